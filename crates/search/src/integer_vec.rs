//! A compact vector of exact integers.

use geom_exact::Integer;

/// A vector of integers, stored in the narrowest of three types that fits them all.
#[derive(Clone, Debug)]
pub enum IntegerVec {
    /// Every value fits in 64 bits.
    I64(Vec<i64>),
    /// Every value fits in 128 bits.
    I128(Vec<i128>),
    /// Arbitrary precision.
    Big(Vec<Integer>),
}

impl IntegerVec {
    /// An empty vector with space for `capacity` 64-bit values.
    pub fn with_capacity(capacity: usize) -> IntegerVec {
        IntegerVec::I64(Vec::with_capacity(capacity))
    }

    /// Returns whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of values.
    pub fn len(&self) -> usize {
        match self {
            IntegerVec::I64(values) => values.len(),
            IntegerVec::I128(values) => values.len(),
            IntegerVec::Big(values) => values.len(),
        }
    }

    /// The value at `index`. Panics if `index` is out of range.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Integer {
        match self {
            IntegerVec::I64(values) => values[index].into(),
            IntegerVec::I128(values) => values[index].into(),
            IntegerVec::Big(values) => values[index].clone(),
        }
    }

    /// An estimate of the bytes that arbitrary-precision values allocate.
    pub(crate) fn heap_bytes(&self) -> u64 {
        match self {
            IntegerVec::Big(values) => values.iter().map(|value| 64 + value.bits() / 8).sum(),
            _ => 0,
        }
    }

    /// The values, if they are stored in 64 bits.
    pub fn as_i64_slice(&self) -> Option<&[i64]> {
        match self {
            IntegerVec::I64(values) => Some(values),
            _ => None,
        }
    }

    /// Returns `self[index] >> shift`, which must be non-negative and fit in 63 bits.
    #[inline(always)]
    pub fn leading_bits(&self, index: usize, shift: u64) -> u64 {
        match self {
            IntegerVec::I64(values) => values[index].unbounded_shr(shift as u32) as u64,
            _ => (&self.get(index) >> shift).to_i64().unwrap_or_default().unsigned_abs(),
        }
    }

    /// Returns `[min, max]`, or zeros if the vector is empty.
    pub fn min_max(&self) -> [Integer; 2] {
        fn find_min_max<T: Clone + Ord + Into<Integer>>(values: &[T]) -> [Integer; 2] {
            [values.iter().min(), values.iter().max()]
                .map(|end| end.cloned().map_or(Integer::ZERO, Into::into))
        }
        match self {
            IntegerVec::I64(values) => find_min_max(values),
            IntegerVec::I128(values) => find_min_max(values),
            IntegerVec::Big(values) => find_min_max(values),
        }
    }

    /// Iterates over the values.
    pub fn iter(&self) -> impl Iterator<Item = Integer> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Appends `value`, widening the storage if necessary.
    #[inline(always)]
    pub fn push(&mut self, value: Integer) {
        match (&mut *self, value.to_i64(), value.to_i128()) {
            (IntegerVec::I64(values), Some(narrow), _) => values.push(narrow),
            (IntegerVec::I128(values), _, Some(wide)) => values.push(wide),
            (IntegerVec::Big(values), ..) => values.push(value),
            _ => self.widen_and_push(value),
        }
    }

    #[cold]
    fn widen_and_push(&mut self, value: Integer) {
        *self = match &*self {
            IntegerVec::I64(values) => {
                let mut wide = Vec::with_capacity(values.capacity());
                wide.extend(values.iter().map(|&narrow| i128::from(narrow)));
                IntegerVec::I128(wide)
            }
            _ => IntegerVec::Big(self.iter().collect()),
        };
        self.push(value);
    }
}

impl FromIterator<Integer> for IntegerVec {
    fn from_iter<I: IntoIterator<Item = Integer>>(values: I) -> IntegerVec {
        let values = values.into_iter();
        let mut result = IntegerVec::with_capacity(values.size_hint().0);
        values.for_each(|value| result.push(value));
        result
    }
}
