//! NumPy arrays as exact numbers. A float represents its shortest round-trip decimal.

use geom_exact::Estimate;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use redblue_classify::Rational;
use redblue_classify::parsing::{SentinelDetector, to_shortest_decimal};

use crate::error::{Error, Result};
use crate::model::Model;

/// A copy of an array, so that no Python thread can modify it while the GIL is released.
pub enum Column {
    F64(PyBackedBytes),
    F32(PyBackedBytes),
    I64(PyBackedBytes),
    U64(PyBackedBytes),
    Exact(Vec<Rational>),
    WidenedF32(Vec<f64>),
}

impl FromPyObject<'_, '_> for Column {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, '_, PyAny>) -> PyResult<Column> {
        let from_bytes = match array.getattr("dtype")?.str()?.to_str()? {
            "float64" => Column::F64,
            "float32" => Column::F32,
            "int64" => Column::I64,
            "uint64" => Column::U64,
            _ => {
                let parse_number =
                    |text: &str| Ok(text.parse::<Rational>().map_err(Error::from)?);
                let values = array.try_iter()?.map(|text| parse_number(text?.str()?.to_str()?));
                return values.collect::<PyResult<_>>().map(Column::Exact);
            }
        };
        Ok(from_bytes(array.call_method0("tobytes")?.extract()?))
    }
}

#[inline]
fn get_item_bytes<const SIZE: usize>(bytes: &[u8], row: usize) -> [u8; SIZE] {
    bytes.as_chunks().0[row]
}

/// Returns an interval that contains the shortest decimal of `value`. That decimal is within half
/// an ULP of `value`, and half an ULP is at most 2⁻²⁴ · max(|`value`|, `f32::MIN_POSITIVE`).
#[inline]
fn estimate_f32(value: f32) -> Estimate {
    // `Estimate::converted(x)` has an error bound of at least 2⁻⁵¹ · |x|, so the difference below is
    // zero with the required error bound.
    let magnitude = f64::from(value.abs().max(f32::MIN_POSITIVE)) * f64::from(1 << 27);
    Estimate::exact(value.into()) + (Estimate::from_rounded(magnitude) - Estimate::exact(magnitude))
}

impl Column {
    pub fn len(&self) -> usize {
        match self {
            Column::F32(bytes) => bytes.len() / size_of::<f32>(),
            Column::F64(bytes) | Column::I64(bytes) | Column::U64(bytes) => {
                bytes.len() / size_of::<u64>()
            }
            Column::Exact(values) => values.len(),
            Column::WidenedF32(values) => values.len(),
        }
    }

    pub fn value(&self, row: usize) -> Result<Rational> {
        match self {
            Column::F64(bytes) => {
                Ok(to_shortest_decimal(f64::from_ne_bytes(get_item_bytes(bytes, row)))?)
            }
            Column::F32(bytes) => {
                Ok(to_shortest_decimal(f32::from_ne_bytes(get_item_bytes(bytes, row)))?)
            }
            Column::I64(bytes) => Ok(i64::from_ne_bytes(get_item_bytes(bytes, row)).into()),
            Column::U64(bytes) => Ok(u64::from_ne_bytes(get_item_bytes(bytes, row)).into()),
            Column::Exact(values) => Ok(values[row].clone()),
            Column::WidenedF32(values) => Ok(to_shortest_decimal(values[row])?),
        }
    }

    /// Converts each `f32` to the `f64` nearest to its shortest decimal. The exact values do not
    /// change, but their estimates become accurate to 15 digits.
    pub fn into_widened(self) -> Column {
        let Column::F32(bytes) = &self else { return self };
        let widen_value = |&bytes: &[u8; 4]| {
            zmij::Buffer::new().format(f32::from_ne_bytes(bytes)).parse().unwrap_or(f64::NAN)
        };
        Column::WidenedF32(bytes.as_chunks().0.iter().map(widen_value).collect())
    }

    /// Returns an interval that contains [`value`](Column::value) and is much faster to compute. An
    /// `f64` differs from its shortest decimal by one rounding.
    #[inline]
    pub fn estimate(&self, row: usize) -> Estimate {
        match self {
            Column::F64(bytes) => {
                Estimate::from_rounded(f64::from_ne_bytes(get_item_bytes(bytes, row)))
            }
            Column::F32(bytes) => estimate_f32(f32::from_ne_bytes(get_item_bytes(bytes, row))),
            Column::I64(bytes) => {
                Estimate::from_rounded(i64::from_ne_bytes(get_item_bytes(bytes, row)) as f64)
            }
            Column::U64(bytes) => {
                Estimate::from_rounded(u64::from_ne_bytes(get_item_bytes(bytes, row)) as f64)
            }
            Column::Exact(values) => Estimate::from(&values[row]),
            Column::WidenedF32(values) => Estimate::from_rounded(values[row]),
        }
    }
}

/// Returns the length of `columns`, or an error if they are empty or differ in length.
pub fn count_rows<'a>(columns: impl IntoIterator<Item = &'a Column>) -> Result<usize> {
    let mut lengths = columns.into_iter().map(Column::len);
    let first = lengths.next().filter(|&first| lengths.all(|length| length == first));
    first.ok_or_else(|| Error::new_value_error("expected one or more columns of equal length"))
}

/// Replaces the contents of `values` with the values of `row`.
pub fn read_row(columns: &[Column], row: usize, values: &mut Vec<Rational>) -> Result<()> {
    values.clear();
    columns.iter().try_for_each(|column| column.value(row).map(|value| values.push(value)))
}

/// Returns whether `column`, which must be finite, is dropped before feature selection.
#[pyfunction]
pub fn is_constant(py: Python<'_>, column: Column) -> bool {
    py.detach(|| redblue_read::is_constant((0..column.len()).map(|row| column.value(row).ok())))
}

/// Returns the row of the first sentinel in `column`, and a message to append to its value.
///
/// `source` is a model and the index of `column` in its sources, or `None` in training.
#[pyfunction]
#[pyo3(signature = (column, source))]
pub fn find_sentinel(
    py: Python<'_>,
    column: Column,
    source: Option<(Model, usize)>,
) -> Option<(usize, &'static str)> {
    let detector = source.map(|(model, index)| model.0.create_sentinel_detector(index));
    let values = (0..column.len()).map(|row| column.estimate(row).value());
    py.detach(|| detector.unwrap_or_default().find_index(values))
        .map(|row| (row, SentinelDetector::MESSAGE))
}

/// Returns the canonical representation of the number in `text`.
#[pyfunction]
pub fn normalize_number(text: &str) -> Result<String> {
    Ok(text.parse::<Rational>()?.to_string())
}
