//! Converts rows to distinct integer points with integer costs.
//!
//! The result depends only on the set of weighted rows, not on their order or number format.

mod axis;

use std::ops::Deref;

use geom_exact::Grid;
use rayon::prelude::*;
use redblue_search::parallel::{self, MIN_PARALLEL_ROWS};
use redblue_search::{CoefficientConstraints, IntegerPlane, IntegerVec, PointSet};

use crate::data::rows::Rows;
use crate::{Constraints, Error, Hyperplane, Integer, Rational, Rule, Sign};
pub(crate) use axis::AxisScale;
use axis::{IntegerColumn, compute_gcd};

/// The search's integer points, with the scales that map back to the user's units.
#[derive(Clone, Debug)]
pub(crate) struct ScaledPoints {
    points: PointSet,
    /// One for each feature.
    axes: Vec<AxisScale>,
    cost_unit: Rational,
}

impl Deref for ScaledPoints {
    type Target = PointSet;

    fn deref(&self) -> &PointSet {
        &self.points
    }
}

impl ScaledPoints {
    pub fn new(rows: &impl Rows, colour_costs: &[Rational; 2]) -> Result<ScaledPoints, Error> {
        let min_chunk_len = if rows.len() < MIN_PARALLEL_ROWS { Rule::MAX_FEATURES } else { 1 };
        let column = |feature| IntegerColumn::new(rows, feature);
        let columns: Vec<IntegerColumn> =
            parallel::map(rows.dimension(), min_chunk_len, column).collect();
        let (indices, costs, cost_unit) = merge_duplicates(rows, &columns, colour_costs);
        let centre = |feature: usize| columns[feature].centre_on_median(&indices);
        let (axes, coordinates) = parallel::map(columns.len(), min_chunk_len, centre).unzip();
        let points = PointSet::from_sorted_columns(coordinates, costs)?;
        Ok(ScaledPoints { points, axes, cost_unit })
    }

    /// Converts `constraints` to the points' coordinates. Integer coefficients apply in the user's
    /// units, so each axis is scaled by its step, up to a common factor.
    pub fn scale_constraints(&self, constraints: &Constraints) -> CoefficientConstraints {
        let mut scaled = CoefficientConstraints {
            signs: std::array::from_fn(|feature| constraints.required_sign(feature)),
            max_coefficient: constraints.points(),
            ..Default::default()
        };
        if constraints.points().is_some() {
            let grid = Grid::from_values(self.axes.iter().map(|axis| &axis.step));
            for (scale, axis) in scaled.scales.iter_mut().zip(&self.axes) {
                *scale = grid.count_steps(&axis.step);
            }
        }
        scaled
    }

    pub fn axes(&self) -> &[AxisScale] {
        &self.axes
    }

    /// The user's cost for an integer cost of 1. It is positive.
    pub fn cost_unit(&self) -> &Rational {
        &self.cost_unit
    }

    pub fn unscale_plane(&self, plane: &IntegerPlane) -> Result<Hyperplane, Error> {
        let mut normal = Vec::new();
        let mut offset = Rational::from(plane.offset.clone());
        for (index, axis) in self.axes.iter().enumerate() {
            let entry = Rational::from(plane.coefficient(index)) / &axis.step;
            offset -= &entry * &axis.origin;
            normal.push(entry);
        }
        Hyperplane::new(normal, offset)
    }

    /// Returns an integer threshold on the first feature that has all points on `side`. Its
    /// coefficient has `sign`, or `side` if `sign` is zero.
    pub fn build_plane_beyond_points(&self, side: Sign, sign: Sign) -> Result<Hyperplane, Error> {
        let axis = &self.axes[0];
        let [min, max] =
            self.columns()[0].min_max().map(|end| &axis.origin + &axis.step * Rational::from(end));
        let sign = if sign == Sign::Zero { side } else { sign };
        let threshold =
            if sign == side { min.ceil() - Integer::ONE } else { max.floor() + Integer::ONE };
        let normal = (0..self.dimension()).map(|axis| Rational::from(u8::from(axis == 0)));
        let above = Hyperplane::new(normal.collect(), -threshold)?;
        Ok(if sign == Sign::Positive { above } else { above.reversed() })
    }
}

/// Returns one row index for each distinct location, sorted; their costs by colour; the cost unit.
fn merge_duplicates(
    rows: &impl Rows,
    columns: &[IntegerColumn],
    colour_costs: &[Rational; 2],
) -> (Vec<usize>, [IntegerVec; 2], Rational) {
    let is_key_exact = columns.iter().map(|column| column.bits).sum::<u64>() <= SORT_KEY_BITS;
    let location = |row: usize| columns.iter().map(move |column| column.values.get(row));
    let compare = |a: &(u64, usize), b: &(u64, usize)| match a.0.cmp(&b.0) {
        tie if tie.is_eq() && !is_key_exact => location(a.1).cmp(location(b.1)),
        ordering => ordering,
    };
    let row_range = (0..rows.len()).into_par_iter().with_min_len(MIN_PARALLEL_ROWS);
    let mut keyed: Vec<_> = row_range.map(|row| (compute_sort_key(columns, row), row)).collect();
    keyed.par_sort_unstable_by(compare);

    let weights = rows.is_weighted().then(|| Grid::from_values(rows.rows().map(|row| row.2)));
    let colours = Grid::from_values(colour_costs);
    let colour_steps = colour_costs.each_ref().map(|cost| colours.count_steps(cost));
    let mut indices = Vec::with_capacity(rows.len());
    let mut costs = [(); 2].map(|()| IntegerVec::with_capacity(rows.len()));
    for group in keyed.chunk_by(|a, b| compare(a, b).is_eq()) {
        let mut sums = [Integer::ZERO; 2];
        for (colour, _, weight) in group.iter().map(|&(_, row)| rows.row(row)) {
            sums[colour] += &weights.as_ref().map_or(Integer::ONE, |w| w.count_steps(weight));
        }
        indices.push(group[0].1);
        for colour in 0..2 {
            costs[colour].push(&sums[colour] * &colour_steps[colour]);
        }
    }
    let divisor = compute_gcd(costs[0].iter().chain(costs[1].iter()));
    if divisor != Integer::ONE {
        costs = costs.map(|costs| costs.iter().map(|cost| cost / &divisor).collect());
    }
    let weight_step = weights.map_or(Rational::ONE, |grid| grid.step());
    (indices, costs, colours.step() * weight_step * Rational::from(divisor))
}

const SORT_KEY_BITS: u64 = 63;

/// Returns the leading bits of the row's concatenated coordinates, which sort as the rows do.
#[inline]
fn compute_sort_key(columns: &[IntegerColumn], row: usize) -> u64 {
    let mut key = 0;
    let mut free_bits = SORT_KEY_BITS;
    for column in columns {
        let bits = column.bits.min(free_bits);
        key = key << bits | column.values.leading_bits(row, column.bits - bits);
        free_bits -= bits;
    }
    key
}
