//! Counts a rule's outliers on the original rows, independently of the solvers.

use std::cell::LazyCell;

use geom_exact::Estimate;
use rayon::prelude::*;
use redblue_search::parallel::MIN_PARALLEL_ROWS;

use crate::data::rows::{Row, Rows};
use crate::{Colour, Counts, Error, Hyperplane, Rational, Rule, Shape, Sign};

#[derive(Clone, Debug, Default)]
pub(crate) struct OutlierCounts {
    pub outliers: Counts,
    pub on_planes: usize,
    /// The outliers' weights, by colour.
    pub weights: [Rational; 2],
}

impl OutlierCounts {
    #[inline]
    fn add_row(
        &mut self,
        (colour, _, weight): Row,
        shape: Shape,
        signs: impl Iterator<Item = Sign>,
    ) {
        let mut on_plane = false;
        let side = shape.combine_signs(signs.inspect(|&sign| on_plane |= sign == Sign::Zero));
        self.on_planes += usize::from(on_plane);
        if side == colour.outlier_side() {
            self.outliers.red += usize::from(colour == Colour::Red);
            self.outliers.blue += usize::from(colour == Colour::Blue);
            self.weights[colour] = &self.weights[colour] + weight;
        }
    }

    fn merge(&self, other: &OutlierCounts) -> OutlierCounts {
        OutlierCounts {
            outliers: Counts {
                red: self.outliers.red + other.outliers.red,
                blue: self.outliers.blue + other.outliers.blue,
            },
            on_planes: self.on_planes + other.on_planes,
            weights: [0, 1].map(|colour| &self.weights[colour] + &other.weights[colour]),
        }
    }
}

pub(crate) fn count_outliers(rule: &Rule, rows: &impl Rows) -> OutlierCounts {
    let add_row = |mut counts: OutlierCounts, row: usize| {
        let row = rows.row(row);
        counts.add_row(row, rule.shape(), rule.planes().iter().map(|plane| plane.side(row.1)));
        counts
    };
    let indices = (0..rows.len()).into_par_iter().with_min_len(MIN_PARALLEL_ROWS);
    indices.fold(OutlierCounts::default, add_row).reduce(OutlierCounts::default, |a, b| a.merge(&b))
}

/// [`count_outliers`] for `rules` that differ only in their last plane's offset, in ascending
/// order.
///
/// A row is below that plane in a prefix of `rules`, on it in at most one, and above it in the
/// rest. So it is counted once for each range, and prefix sums give each rule's counts.
pub(crate) fn count_outliers_per_offset(
    rules: &[Rule],
    rows: &impl Rows,
) -> Result<Vec<OutlierCounts>, Error> {
    let split: Vec<_> = rules.iter().filter_map(|rule| rule.planes().split_last()).collect();
    let Some(&(first, fixed)) = split.first() else { return Ok(Vec::new()) };
    if !split.is_sorted_by(|(a, _), (b, _)| a.offset() < b.offset())
        || split.iter().any(|&(last, others)| last.normal() != first.normal() || others != fixed)
    {
        return Err(Error::Internal { reason: "the thresholds are not sorted".into() });
    }
    let planes = ParallelPlanes::new(split.iter().map(|&(plane, _)| plane));
    let indices = (0..rows.len()).into_par_iter().with_min_len(MIN_PARALLEL_ROWS);
    let positions: Vec<(usize, bool)> =
        indices.map(|row| planes.locate_row(rows.row(row).1)).collect();

    let [mut below, mut totals, mut above] =
        [(); 3].map(|()| vec![OutlierCounts::default(); rules.len() + 1]);
    for (row, (position, is_on)) in rows.rows().zip(positions) {
        let shape = rules[0].shape();
        let fixed = fixed.first().map(|plane| plane.side(row.1));
        let signs = |last: Sign| fixed.into_iter().chain([last]);
        below[position].add_row(row, shape, signs(Sign::Negative));
        above[position + usize::from(is_on)].add_row(row, shape, signs(Sign::Positive));
        if is_on {
            totals[position].add_row(row, shape, signs(Sign::Zero));
        }
    }
    totals.pop();
    let add = |sum: OutlierCounts, (counts, more): (&mut OutlierCounts, &OutlierCounts)| {
        let sum = sum.merge(more);
        *counts = counts.merge(&sum);
        sum
    };
    totals.iter_mut().zip(&above).fold(OutlierCounts::default(), add);
    totals.iter_mut().zip(&below[1..]).rev().fold(OutlierCounts::default(), add);
    Ok(totals)
}

/// One or more planes with the same normal, by ascending offset.
struct ParallelPlanes<'a> {
    normal: Vec<Estimate>,
    planes: Vec<(Estimate, &'a Hyperplane)>,
    /// Used only to estimate a row's position.
    offsets: Vec<f64>,
}

impl<'a> ParallelPlanes<'a> {
    fn new(planes: impl Iterator<Item = &'a Hyperplane>) -> ParallelPlanes<'a> {
        let planes = Vec::from_iter(planes.map(|plane| (Estimate::from(plane.offset()), plane)));
        let offsets = planes.iter().map(|(offset, _)| offset.value()).collect();
        ParallelPlanes {
            normal: planes[0].1.normal().iter().map(Estimate::from).collect(),
            planes,
            offsets,
        }
    }

    /// Returns the number of planes that a row is below, and whether it is on the next.
    fn locate_row(&self, values: &[Rational]) -> (usize, bool) {
        let terms = self.normal.iter().zip(values).map(|(&entry, x)| entry * Estimate::from(x));
        let sum = terms.fold(Estimate::from(&Rational::ZERO), |sum, term| sum + term);
        // The offset at which the row is on the plane.
        let exact = self.planes[0].1.normal().iter().zip(values).map(|(entry, x)| entry * x);
        let zero_offset = LazyCell::new(|| -exact.sum::<Rational>());
        let side = |&(offset, plane): &(Estimate, &Hyperplane)| {
            (sum + offset).sign().unwrap_or_else(|| plane.offset().cmp(&zero_offset).into())
        };
        let estimate = self.offsets.partition_point(|offset| sum.value() + offset < 0.0);
        let (below, rest) = self.planes.split_at(estimate);
        if let (None | Some(Sign::Negative), None | Some(Sign::Positive)) =
            (below.last().map(side), rest.first().map(side))
        {
            return (estimate, false);
        }
        let position = self.planes.partition_point(|plane| side(plane) == Sign::Negative);
        (position, self.planes.get(position).map(side) == Some(Sign::Zero))
    }
}
