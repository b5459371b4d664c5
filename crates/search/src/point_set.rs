//! The input points: distinct integer locations with a cost for each colour.

use std::collections::BTreeMap;

use geom_exact::{Homogeneous, Integer, Sign};

use crate::{Colour, Error, IntegerVec, MAX_DIMENSION};

/// Distinct points in lexicographic order, each with the cost of misclassifying it as either colour.
#[derive(Clone, Debug)]
pub struct PointSet {
    /// One column for each axis.
    columns: Vec<IntegerVec>,
    /// Indexed by colour.
    costs: [IntegerVec; 2],
}

impl PointSet {
    /// Sorts `(colour, coordinates, cost)` triples, and merges those at the same location.
    ///
    /// # Errors
    ///
    /// If a cost is negative, or the points do not all have `dimension` coordinates, from 1 to 6.
    pub fn new(
        dimension: usize,
        points: impl IntoIterator<Item = (Colour, Vec<Integer>, Integer)>,
    ) -> Result<PointSet, Error> {
        validate_dimension(dimension)?;
        let mut merged = BTreeMap::<_, [Integer; 2]>::new();
        for (index, (colour, coordinates, cost)) in points.into_iter().enumerate() {
            if coordinates.len() != dimension {
                return Err(Error::LengthMismatch);
            } else if cost.sign() == Sign::Negative {
                return Err(Error::NegativeCost(index));
            }
            merged.entry(coordinates).or_default()[colour] += &cost;
        }
        let column = |axis: usize| merged.keys().map(|point| point[axis].clone()).collect();
        let costs = [0, 1].map(|colour| merged.values().map(|pair| pair[colour].clone()).collect());
        PointSet::from_sorted_columns((0..dimension).map(column).collect(), costs)
    }

    /// Takes one column of coordinates for each axis, and the `[red, blue]` costs of each point.
    ///
    /// # Errors
    ///
    /// As for [`new`](PointSet::new), and if the points are not distinct and in lexicographic order.
    pub fn from_sorted_columns(
        columns: Vec<IntegerVec>,
        costs: [IntegerVec; 2],
    ) -> Result<PointSet, Error> {
        let len = costs[0].len();
        validate_dimension(columns.len())?;
        if columns.iter().chain(&costs).any(|column| column.len() != len) {
            return Err(Error::LengthMismatch);
        }
        let find_negative = |costs: &IntegerVec| costs.iter().position(|cost| cost < Integer::ZERO);
        if let Some(index) = costs.iter().find_map(find_negative) {
            return Err(Error::NegativeCost(index));
        }
        let point = |index: usize| columns.iter().map(move |column| column.get(index));
        match (1..len).find(|&index| point(index - 1).ge(point(index))) {
            Some(index) => Err(Error::Unsorted(index)),
            None => Ok(PointSet { columns, costs }),
        }
    }

    /// The number of distinct points.
    pub fn len(&self) -> usize {
        self.costs[0].len()
    }

    /// Returns whether there are no points.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of coordinates of each point.
    pub fn dimension(&self) -> usize {
        self.columns.len()
    }

    /// Returns a systematic sample of about `count` points.
    pub(crate) fn sample(&self, count: usize) -> PointSet {
        // The jitter `k * k % step` avoids aliasing with periodic patterns in the points.
        let step = self.len() / count + 1;
        let sample_column = |column: &IntegerVec| {
            (0..self.len() / step).map(|k| column.get(k * step + k * k % step)).collect()
        };
        PointSet {
            columns: self.columns.iter().map(sample_column).collect(),
            costs: self.costs.each_ref().map(sample_column),
        }
    }

    /// The coordinates, as one column for each axis.
    pub fn columns(&self) -> &[IntegerVec] {
        &self.columns
    }

    /// The coordinate of point `index` on `axis`. Panics if either is out of range.
    #[inline]
    pub fn coordinate(&self, index: usize, axis: usize) -> Integer {
        self.columns[axis].get(index)
    }

    /// The first three coordinates of point `index`, padded with zeros.
    #[inline]
    pub fn location(&self, index: usize) -> [Integer; 3] {
        let mut location = [Integer::ZERO; 3];
        for (coordinate, column) in location.iter_mut().zip(&self.columns) {
            *coordinate = column.get(index);
        }
        location
    }

    /// The [`location`](PointSet::location) of point `index` as `[x, y, z, 1]`.
    pub fn homogeneous(&self, index: usize) -> Homogeneous {
        let [x, y, z] = self.location(index);
        Homogeneous::new([x, y, z, Integer::ONE])
    }

    /// The cost incurred if point `index` is on the outlier side for `colour`. It may be zero.
    #[inline]
    pub fn cost(&self, index: usize, colour: Colour) -> Integer {
        self.costs[colour].get(index)
    }

    /// The sum of the costs of `colour`.
    pub fn total_cost(&self, colour: Colour) -> Integer {
        self.costs[colour].iter().sum()
    }
}

fn validate_dimension(dimension: usize) -> Result<(), Error> {
    if (1..=MAX_DIMENSION).contains(&dimension) { Ok(()) } else { Err(Error::Dimension(dimension)) }
}
