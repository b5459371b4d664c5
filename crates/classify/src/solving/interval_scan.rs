//! The Pareto front of slices on one feature, which are intervals.
//!
//! An optimal interval can be shrunk until it starts and ends at a blue point, and prefix sums give
//! its outliers. A *block* is a range of starts and a range of ends. Its shortest interval has the
//! fewest red outliers and its longest the fewest blue ones, so the block is pruned if the front
//! dominates that pair, and is otherwise bisected. The worst case, where the colours alternate, is
//! quadratic.

use std::collections::{BTreeMap, VecDeque};

use redblue_search::{Deadline, parallel};

use super::PreparedProblem;
use super::recount::OutlierCounts;
use super::threshold_scan::MIN_PARALLEL_RULES;
use crate::data::rows::{Row, Rows};
use crate::postprocess::Projection;
use crate::{Boundary, Colour, Error, Fit, Hyperplane, Integer, Rational, Rule, Shape, Sign};

/// Blocks are expanded breadth-first, which improves the whole front early, up to this many.
const MAX_BREADTH_FIRST_BLOCKS: usize = 1 << 16;
/// The blocks between two checks of the deadline. Even a stopped run expands this many.
const POLL_INTERVAL_BLOCKS: usize = 1 << 12;

/// A point with blue weight, as the start or the end of an interval.
struct Endpoint {
    point: usize,
    /// An interval's red cost is `red_to_end` of its end minus `red_to_start` of its start.
    red_to_start: Integer,
    red_to_end: Integer,
    blue_below: Integer,
    blue_above: Integer,
}

/// The first and the last index of the starts, and of the ends, among the endpoints.
type Block = [[usize; 2]; 2];

/// Maps a red cost to a blue cost and its interval's first and last point, or `None` for the empty
/// interval. Blue costs fall as red costs rise.
struct IntervalFront(BTreeMap<Integer, (Integer, Option<[usize; 2]>)>);

impl IntervalFront {
    fn dominates(&self, [red, blue]: &[Integer; 2]) -> bool {
        self.0.range(..=red).next_back().is_some_and(|(_, (best, _))| best <= blue)
    }

    fn try_insert(&mut self, costs: [Integer; 2], interval: [usize; 2]) {
        if self.dominates(&costs) {
            return;
        }
        let [red, blue] = costs;
        while let Some((key, _)) = self.0.range(&red..).next().filter(|(_, (b, _))| *b >= blue) {
            self.0.remove(&key.clone());
        }
        self.0.insert(red, (blue, Some(interval)));
    }

    /// Adds every interval of `endpoints`. Returns false if `deadline` expires first.
    fn add_intervals(&mut self, endpoints: &[Endpoint], deadline: &Deadline) -> bool {
        let compute_bound = |[starts, ends]: Block| {
            let red = &endpoints[ends[0]].red_to_end - &endpoints[starts[1]].red_to_start;
            let blue = &endpoints[starts[0]].blue_below + &endpoints[ends[1]].blue_above;
            [red.max(Integer::ZERO), blue]
        };
        let try_interval = |front: &mut Self, interval: [usize; 2]| {
            let costs = compute_bound(interval.map(|index| [index; 2]));
            front.try_insert(costs, interval.map(|index| endpoints[index].point));
        };
        let Some(last) = endpoints.len().checked_sub(1) else { return true };
        try_interval(self, [0, last]);
        let mut blocks = VecDeque::from([[[0, last]; 2]]);
        for block_count in 1_usize.. {
            let is_breadth_first = blocks.len() <= MAX_BREADTH_FIRST_BLOCKS;
            let next = if is_breadth_first { blocks.pop_front() } else { blocks.pop_back() };
            let Some(block @ [starts, ends]) = next else { break };
            if block_count.is_multiple_of(POLL_INTERVAL_BLOCKS) && deadline.is_expired() {
                return false;
            }
            if starts[0] > ends[1] || self.dominates(&compute_bound(block)) {
                continue;
            }
            let middle = block.map(|[first, last]| first.midpoint(last));
            if middle[0] <= middle[1] {
                try_interval(self, middle);
            }
            let side = usize::from(ends[1] - ends[0] > starts[1] - starts[0]);
            if block[side][0] < block[side][1] {
                let [mut lower, mut upper] = [block; 2];
                lower[side][1] = middle[side];
                upper[side][0] = middle[side] + 1;
                blocks.extend([lower, upper]);
            }
        }
        true
    }
}

impl<R: Rows> PreparedProblem<'_, R> {
    /// Returns the Pareto-optimal slices on the only feature, by ascending red weight. All are
    /// proved, unless `deadline` expires. There must be at least one point.
    pub fn scan_intervals(&self, deadline: &Deadline) -> Result<Vec<Fit<Rule>>, Error> {
        let total_blue = self.points.total_cost(Colour::Blue);
        let mut front = IntervalFront(BTreeMap::from([(Integer::ZERO, (total_blue, None))]));
        let is_complete = front.add_intervals(&self.list_endpoints(), deadline);
        let front = Vec::from_iter(front.0);
        let projection = Projection::new(self.points.axes(), &[Rational::ONE]);
        let sorted_rows = SortedRows::new(self.rows);
        let build_fit = |index: usize| {
            let (red, (blue, interval)) = &front[index];
            let rule = self.build_interval_rule(&projection, *interval)?;
            let counts = sorted_rows.count_outliers(&rule);
            let fit = self.build_curve_fit(rule, counts, &[red.clone(), blue.clone()])?;
            Ok(if is_complete { fit.into_proved() } else { fit })
        };
        parallel::map(front.len(), MIN_PARALLEL_RULES, build_fit).collect()
    }

    /// The points are sorted by their only coordinate.
    fn list_endpoints(&self) -> Vec<Endpoint> {
        let mut endpoints = Vec::new();
        let mut red_below = Integer::ZERO;
        let mut blue_below = Integer::ZERO;
        let total_blue = self.points.total_cost(Colour::Blue);
        for point in 0..self.points.len() {
            let red_through = &red_below + self.points.cost(point, Colour::Red);
            let blue_through = &blue_below + self.points.cost(point, Colour::Blue);
            if blue_through > blue_below {
                // A lenient plane passes through its point, whose red rows are then no outliers.
                let [red_to_start, red_to_end] = match self.boundary {
                    Boundary::Strict => [red_below, red_through.clone()],
                    Boundary::Lenient => [red_through.clone(), red_below],
                };
                let blue_above = &total_blue - &blue_through;
                endpoints.push(Endpoint {
                    point,
                    red_to_start,
                    red_to_end,
                    blue_below,
                    blue_above,
                });
            }
            red_below = red_through;
            blue_below = blue_through;
        }
        endpoints
    }

    /// Returns a rule with one plane if that suffices.
    fn build_interval_rule(
        &self,
        projection: &Projection,
        interval: Option<[usize; 2]>,
    ) -> Result<Rule, Error> {
        let points = &self.points;
        let Some([first, last]) = interval else {
            let plane = points.build_plane_beyond_points(Sign::Negative, Sign::Zero)?;
            return Rule::new(Shape::Slice, vec![plane]);
        };
        let get_level = |point: usize| projection.compute_level(points, point);
        let choose_threshold = |point: usize, outer_point: Option<usize>| match self.boundary {
            Boundary::Strict => {
                let outer_point = outer_point?;
                let [low, high] = [point.min(outer_point), point.max(outer_point)].map(get_level);
                projection.choose_threshold(low, high)
            }
            Boundary::Lenient => (outer_point.is_some()
                || !points.cost(point, Colour::Red).is_zero())
            .then(|| projection.to_value(get_level(point))),
        };
        let mut planes = Vec::new();
        if let Some(threshold) = choose_threshold(first, first.checked_sub(1)) {
            planes.push(Hyperplane::new(vec![Rational::ONE], -threshold)?);
        }
        if let Some(threshold) =
            choose_threshold(last, Some(last + 1).filter(|&i| i < points.len()))
        {
            planes.push(Hyperplane::new(vec![-Rational::ONE], threshold)?);
        }
        if planes.is_empty() {
            planes.push(points.build_plane_beyond_points(Sign::Positive, Sign::Zero)?);
        }
        Rule::new(Shape::Slice, planes)
    }
}

/// The original rows by ascending value, for a recount that is independent of the scan.
struct SortedRows<'a> {
    rows: Vec<Row<'a>>,
    /// For each prefix of `rows`, the number of rows and their weight, by colour.
    prefix_sums: Vec<[(usize, Rational); 2]>,
}

impl<'a> SortedRows<'a> {
    fn new(rows: &'a impl Rows) -> Self {
        let mut rows = Vec::from_iter(rows.rows());
        rows.sort_unstable_by_key(|&(_, values, _)| values);
        let mut sums = <[(usize, Rational); 2]>::default();
        let mut prefix_sums = vec![sums.clone()];
        for &(colour, _, weight) in &rows {
            sums[colour] = (sums[colour].0 + 1, &sums[colour].1 + weight);
            prefix_sums.push(sums.clone());
        }
        SortedRows { rows, prefix_sums }
    }

    /// Each plane's sign is monotone, so a binary search finds each run of rows with equal signs.
    fn count_outliers(&self, rule: &Rule) -> OutlierCounts {
        let mut counts = OutlierCounts::default();
        let mut start = 0;
        while let Some(&(_, values, _)) = self.rows.get(start) {
            let signs = Vec::from_iter(rule.planes().iter().map(|plane| plane.side(values)));
            let has_same_signs = |&(_, values, _): &Row| {
                rule.planes().iter().zip(&signs).all(|(plane, &sign)| plane.side(values) == sign)
            };
            let end = start + self.rows[start..].partition_point(has_same_signs);
            counts.on_planes += if signs.contains(&Sign::Zero) { end - start } else { 0 };
            let side = rule.shape().combine_signs(signs);
            let outliers = &mut counts.outliers;
            for (colour, count) in
                [(Colour::Red, &mut outliers.red), (Colour::Blue, &mut outliers.blue)]
            {
                if side == colour.outlier_side() {
                    let [before, after] =
                        [start, end].map(|index| &self.prefix_sums[index][colour]);
                    *count += after.0 - before.0;
                    counts.weights[colour] = &counts.weights[colour] + (&after.1 - &before.1);
                }
            }
            start = end;
        }
        counts
    }
}
