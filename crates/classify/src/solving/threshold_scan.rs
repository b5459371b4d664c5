//! Scans all thresholds along a normal, with one sort.
//!
//! The points are sorted by level, and the outlier costs are updated one level at a time. A rule's
//! other plane stays fixed. On one feature, the two directions give all halfspaces.

use rayon::prelude::*;
use redblue_search::IntegerVec;
use redblue_search::parallel::{self, MIN_PARALLEL_ROWS};

use super::PreparedProblem;
use super::recount::count_outliers_per_offset;
use crate::data::rows::Rows;
use crate::postprocess::Projection;
use crate::{Boundary, Colour, Error, Fit, Hyperplane, Integer, Rational, Rule, Sign};

pub(super) const MIN_PARALLEL_RULES: usize = 256;

/// The rules that consist of the plane `fixed` and any plane with `normal`.
pub(crate) struct ThresholdScan<'a> {
    pub fixed: Option<&'a Hyperplane>,
    pub normal: &'a [Rational],
}

pub(crate) struct ThresholdCandidate {
    /// The outliers' integer costs, by colour.
    pub costs: [Integer; 2],
    scan_index: usize,
    /// The number of levels below the plane. Under the lenient boundary it passes through the next.
    levels_below: usize,
}

struct SortedScan<'a> {
    fixed: Option<Hyperplane>,
    normal: &'a [Rational],
    projection: Projection,
    /// Distinct and ascending.
    levels: IntegerVec,
}

impl<R: Rows> PreparedProblem<'_, R> {
    /// Returns the Pareto-optimal rules of `scans` that `filter` keeps, by ascending red weight.
    ///
    /// Each has its red weight as its budget. The points' costs must not include the colour costs.
    pub fn scan_thresholds(
        &self,
        scans: &[ThresholdScan],
        filter: impl FnOnce(&mut Vec<ThresholdCandidate>),
    ) -> Result<Vec<Fit<Rule>>, Error> {
        let mut thresholds = Vec::new();
        let run_scan = |(index, scan)| self.run_scan(index, scan, &mut thresholds);
        let sorted: Vec<_> = scans.iter().enumerate().map(run_scan).collect();
        thresholds.sort_by(|a, b| a.costs.cmp(&b.costs));
        thresholds.dedup_by(|next, kept| next.costs[Colour::Blue] >= kept.costs[Colour::Blue]);
        filter(&mut thresholds);
        thresholds.sort_by_key(|t| (t.scan_index, std::cmp::Reverse(t.levels_below)));
        let mut fits = Vec::with_capacity(thresholds.len());
        for group in thresholds.chunk_by(|a, b| a.scan_index == b.scan_index) {
            let rule =
                |i: usize| self.build_rule(&sorted[group[i].scan_index], group[i].levels_below);
            let rules = parallel::map(group.len(), MIN_PARALLEL_RULES, rule);
            let rules: Vec<Rule> = rules.collect::<Result<_, _>>()?;
            let counts = count_outliers_per_offset(&rules, self.rows)?;
            for (rule, counts, threshold) in itertools::izip!(rules, counts, group) {
                fits.push(self.build_curve_fit(rule, counts, &threshold.costs)?);
            }
        }
        fits.sort_by(|a, b| a.outlier_weights.cmp(&b.outlier_weights));
        Ok(fits)
    }

    /// Adds the thresholds of `scan` that their neighbours do not dominate to `output`.
    fn run_scan<'s>(
        &self,
        index: usize,
        scan: &'s ThresholdScan,
        output: &mut Vec<ThresholdCandidate>,
    ) -> SortedScan<'s> {
        let points = &self.points;
        let projection = Projection::new(points.axes(), scan.normal);
        let indices = (0..points.len()).into_par_iter().with_min_len(MIN_PARALLEL_ROWS);
        let mut order: Vec<_> = indices.map(|i| (projection.compute_level(points, i), i)).collect();
        order.par_sort_unstable_by(|a, b| a.0.cmp(&b.0));

        let fixed = scan.fixed.map(|plane| self.shift_plane_off_points(plane));
        let sides = fixed.as_ref().map(|plane| self.build_side_predicate(plane));
        let move_point = |costs: &mut [Integer; 2], point: usize, from: Option<Sign>, to: Sign| {
            let fixed = sides.as_ref().map(|side| side(point));
            let side = |moving| self.problem.shape.combine_signs(fixed.into_iter().chain([moving]));
            for colour in [Colour::Red, Colour::Blue] {
                let is_outlier = |moving| side(moving) == colour.outlier_side();
                match (from.is_some_and(is_outlier), is_outlier(to)) {
                    (false, true) => costs[colour] += &points.cost(point, colour),
                    (true, false) => costs[colour] -= &points.cost(point, colour),
                    _ => {}
                }
            }
        };
        let mut costs = Default::default();
        let mut levels = IntegerVec::with_capacity(points.len());
        (0..points.len()).for_each(|point| move_point(&mut costs, point, None, Sign::Positive));
        let mut push =
            |costs: &_, levels_below| push_undominated(output, costs, index, levels_below);
        let is_lenient = self.boundary == Boundary::Lenient && !points.is_empty();
        let level_side = if is_lenient { Sign::Zero } else { Sign::Positive };
        for group in order.chunk_by(|a, b| a.0 == b.0) {
            if is_lenient {
                group.iter().for_each(|&(_, i)| {
                    move_point(&mut costs, i, Some(Sign::Positive), level_side)
                });
            }
            push(&costs, levels.len());
            group
                .iter()
                .for_each(|&(_, i)| move_point(&mut costs, i, Some(level_side), Sign::Negative));
            levels.push(group[0].0.clone());
        }
        if !is_lenient {
            push(&costs, levels.len());
        }
        SortedScan { fixed, normal: scan.normal, projection, levels }
    }

    /// A `plane` that was fitted to other rows may contain points. The strict boundary forbids
    /// that.
    fn shift_plane_off_points(&self, plane: &Hyperplane) -> Hyperplane {
        let mut sides = (0..self.points.len()).map(self.build_side_predicate(plane));
        if self.boundary == Boundary::Lenient || sides.all(|side| side != Sign::Zero) {
            return plane.clone();
        }
        let projection = Projection::new(self.points.axes(), plane.normal());
        let (level, _) = projection.to_level(&-plane.offset());
        let threshold = projection.choose_threshold(&level - Integer::ONE, level);
        Hyperplane::with_nonzero_normal(plane.normal().to_vec(), -threshold.unwrap_or_default())
    }

    fn build_side_predicate(&self, plane: &Hyperplane) -> impl Fn(usize) -> Sign + use<'_, R> {
        let projection = Projection::new(self.points.axes(), plane.normal());
        projection.to_plane(&-plane.offset()).side_predicate(self.points.columns())
    }

    fn build_rule(&self, scan: &SortedScan, levels_below: usize) -> Result<Rule, Error> {
        let SortedScan { fixed, normal, projection, levels } = scan;
        let below = levels_below.checked_sub(1).map(|index| levels.get(index));
        let above = (levels_below < levels.len()).then(|| levels.get(levels_below));
        let threshold = match (below, above, self.boundary) {
            (_, Some(level), Boundary::Lenient) => projection.to_value(level),
            (Some(low), Some(high), _) => {
                projection.choose_threshold(low, high).unwrap_or_default()
            }
            (None, Some(min), _) => (projection.to_value(min).ceil() - Integer::ONE).into(),
            (Some(max), None, _) => (projection.to_value(max).floor() + Integer::ONE).into(),
            (None, None, _) => Rational::ZERO,
        };
        let moving = Hyperplane::new(normal.to_vec(), -threshold)?;
        Rule::new(self.problem.shape, fixed.iter().cloned().chain([moving]).collect())
    }
}

/// Most thresholds are dominated by a neighbour, so they need not be stored or sorted.
fn push_undominated(
    output: &mut Vec<ThresholdCandidate>,
    costs: &[Integer; 2],
    scan_index: usize,
    levels_below: usize,
) {
    let dominates = |a: &[Integer; 2], b: &[Integer; 2]| a[0] <= b[0] && a[1] <= b[1];
    if !output.last().is_some_and(|last| dominates(&last.costs, costs)) {
        output.pop_if(|last| dominates(costs, &last.costs));
        output.push(ThresholdCandidate { costs: costs.clone(), scan_index, levels_below });
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::solving::recount::count_outliers;
    use crate::{Problem, Shape, Table};

    /// All levels are integers, so steps of 0.5 reach every position of the plane.
    #[test]
    fn scan_with_fixed_plane_finds_pareto_front() {
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let mut table = Table::new(2);
        for row in 0..60 {
            let location = [(); 2].map(|()| Rational::from(rng.random_range(0..6)));
            let colour = [Colour::Red, Colour::Blue][row % 2];
            table.push_weighted(colour, &location, rng.random_range(1..5)).unwrap();
        }
        let plane = |normal: [i64; 2], tenths| {
            let offset = Rational::from_decimal(tenths, -1);
            Hyperplane::new(normal.map(Rational::from).into(), offset).unwrap()
        };
        for (shape, normal) in
            [(Shape::Slice, [-1, -2]), (Shape::Wedge, [-3, 1]), (Shape::Diwedge, [-3, 1])]
        {
            for (boundary, offset, step) in [(Boundary::Strict, 75, 10), (Boundary::Lenient, 70, 5)]
            {
                let (fixed, moving) = (plane(normal, offset), plane([1, 2], 0));
                let rule = |tenths| Rule::new(shape, vec![fixed.clone(), plane([1, 2], tenths)]);
                let rules = (-155..=5).step_by(step).map(|tenths| rule(tenths).unwrap());
                let mut expected =
                    Vec::from_iter(rules.map(|r| count_outliers(&r, &table).weights));
                expected.sort();
                expected.dedup_by(|point, kept| point[1] >= kept[1]);

                let problem = Problem::new(shape).boundary(boundary);
                let scans = [ThresholdScan { fixed: Some(&fixed), normal: moving.normal() }];
                let fits = PreparedProblem::new(&problem, &table)
                    .unwrap()
                    .scan_thresholds(&scans, |_| ())
                    .unwrap();
                let actual = fits.iter().map(|fit| &fit.outlier_weights);
                assert!(actual.eq(&expected), "{shape} {boundary}");
                for fit in &fits {
                    let counts = count_outliers(fit.rule(), &table);
                    assert_eq!((counts.outliers, counts.on_planes), (fit.outliers, fit.on_planes));
                }
            }
        }
    }

    #[test]
    fn strict_boundary_moves_fixed_plane_off_rows() {
        let table = Table::from_f64(&[[1.0, 1.0], [2.0, 2.0]], &[[0.0, 3.0], [1.0, 0.0]]).unwrap();
        let fixed = Hyperplane::new(vec![1.into(), 0.into()], -1).unwrap();
        let scans = [ThresholdScan { fixed: Some(&fixed), normal: &[0.into(), 1.into()] }];
        let problem = Problem::new(Shape::Wedge);
        let fits = PreparedProblem::new(&problem, &table)
            .unwrap()
            .scan_thresholds(&scans, |_| ())
            .unwrap();
        assert_eq!((fits[0].outliers.total(), fits[0].on_planes), (0, 0));
    }
}
