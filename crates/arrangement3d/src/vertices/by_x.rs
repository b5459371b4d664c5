//! Enumerates the vertices in lexicographic order, by a space sweep.
//!
//! Each plane is the *host* of the lines in which later planes intersect it, and all hosts are
//! swept together. Invariant: a host's lines are listed in the order in which they cross the sweep
//! plane, so its next vertex is the intersection of two adjacent lines. Ties in x are broken by y
//! and z, as if the sweep plane were tilted infinitesimally, so no line is parallel to it. A
//! tournament tree selects the earliest event. That takes O(log n) time per simple vertex and O(n²)
//! memory.

use std::cmp::Ordering;
use std::iter::FusedIterator;
use std::ops::Range;

use geom_exact::ring::det2;
use smallvec::SmallVec;

use crate::line::{Line, PlaneIncidence};
use crate::memory::list_heap_bytes;
use crate::{Arrangement, Error, Homogeneous, PlaneId, Sign, Vertex};

/// In tree nodes. A node is one comparison of points, which costs little more than a stop check.
const STOP_CHECK_INTERVAL: usize = 1024;

/// A line within its host plane.
#[derive(Clone, Debug)]
struct SweepLine {
    host_plane: PlaneId,
    /// The later planes that contain it.
    planes: SmallVec<PlaneId, 2>,
    /// Its position before the sweep. Two lines that are still in that order have not yet crossed.
    initial_rank: usize,
}

/// The iterator returned by [`Arrangement::vertices_by_x`].
#[derive(Clone, Debug)]
pub struct VerticesByX<'a> {
    arrangement: &'a Arrangement,
    /// Grouped by host.
    lines: Vec<SweepLine>,
    /// The future intersection of each line with the next in `lines`.
    events: Vec<Option<Homogeneous>>,
    /// The earliest event under each node. The root is node 1, and the leaves are the second half.
    tournament: Vec<usize>,
}

impl Arrangement {
    /// Yields each vertex once, in order of x, then y, then z. It takes O(n³ log n) time in total
    /// and O(n²) memory.
    ///
    /// ```
    /// use arrangement3d::Arrangement;
    ///
    /// let planes = [[1, 0, 0, -5], [2, 0, 0, -1], [0, 1, 0, 0], [0, 0, 1, 0]];
    /// let arrangement = Arrangement::from_coefficients(planes)?;
    /// let points: Vec<_> = arrangement.vertices_by_x()?.map(|v| v.point().to_string()).collect();
    /// assert_eq!(points, ["(0.5, 0, 0)", "(5, 0, 0)"]);
    /// # Ok::<(), arrangement3d::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`], and [`Error::Stopped`] while the sweep is set up.
    pub fn vertices_by_x(&self) -> Result<VerticesByX<'_>, Error> {
        let bytes_per_line = size_of::<(SweepLine, Option<Homogeneous>, [usize; 4])>() as f64;
        let bytes_per_line = bytes_per_line + self.point_heap_bytes();
        let budget = self.memory_budget().check_estimate(|flats| flats.lines * bytes_per_line)?;
        let (lines, events, tournament) = Default::default();
        let mut sweep = VerticesByX { arrangement: self, lines, events, tournament };
        let mut plane_list_bytes = 0;
        for (index, &host_plane) in self.distinct().iter().enumerate() {
            sweep
                .lines
                .extend(self.collect_sorted_lines(host_plane, &self.distinct()[index + 1..]));
            let new_lines = &sweep.lines[sweep.events.len()..];
            plane_list_bytes +=
                new_lines.iter().map(|line| list_heap_bytes(&line.planes)).sum::<usize>();
            budget.check_limits(
                sweep.lines.len() as f64 * bytes_per_line + plane_list_bytes as f64,
            )?;
            for slot in sweep.events.len()..sweep.lines.len() {
                sweep.events.push(sweep.compute_event(slot));
            }
        }
        let leaf_count = sweep.lines.len().next_power_of_two();
        sweep.tournament = (0..leaf_count).chain(0..leaf_count).collect();
        for node in (1..leaf_count).rev() {
            if node % STOP_CHECK_INTERVAL == 0 {
                self.check_stop()?;
            }
            sweep.update_winner(node);
        }
        Ok(sweep)
    }

    /// Returns the lines in which `others` intersect `host_plane`, in initial left-to-right order.
    fn collect_sorted_lines(&self, host_plane: PlaneId, others: &[PlaneId]) -> Vec<SweepLine> {
        let intersect = |&other: &PlaneId| Some((other, Line::new(self, [host_plane, other])?));
        let order = |(plane, line): &(PlaneId, Line), (_, other): &(PlaneId, Line)| {
            let side = match other.incidence(*plane) {
                PlaneIncidence::Crosses(crossing) => -crossing.entered_side,
                PlaneIncidence::Parallel(side) => side,
            };
            Ordering::from(if line.planes[0] == host_plane { -side } else { side })
        };
        let mut lines: Vec<_> = others.iter().filter_map(intersect).collect();
        lines.sort_by(order);
        let line = |(initial_rank, coincident): (usize, &[(PlaneId, Line)])| SweepLine {
            host_plane,
            planes: coincident.iter().map(|(plane, _)| *plane).collect(),
            initial_rank,
        };
        lines.chunk_by(|a, b| order(a, b).is_eq()).enumerate().map(line).collect()
    }
}

impl VerticesByX<'_> {
    fn compute_event(&self, slot: usize) -> Option<Homogeneous> {
        let (left, right) = (&self.lines[slot], self.lines.get(slot + 1)?);
        if left.host_plane != right.host_plane || left.initial_rank > right.initial_rank {
            return None;
        }
        self.arrangement.intersect_planes([left.host_plane, left.planes[0], right.planes[0]])
    }

    fn event_at(&self, slot: usize) -> Option<&Homogeneous> {
        self.events.get(slot)?.as_ref()
    }

    /// The left child wins ties, so a vertex is first found in its first plane, at its first line.
    fn update_winner(&mut self, node: usize) {
        let (left, right) = (self.tournament[2 * node], self.tournament[2 * node + 1]);
        self.tournament[node] = match (self.event_at(left), self.event_at(right)) {
            (Some(a), Some(b)) if compare_points(a, b).is_gt() => right,
            (None, _) => right,
            _ => left,
        };
    }

    fn has_event_at(&self, slot: usize, point: &Homogeneous) -> bool {
        self.event_at(slot).is_some_and(|event| compare_points(event, point).is_eq())
    }

    /// Reverses the consecutive lines through `point`, starting at `first`, and returns their
    /// range.
    fn process_event(&mut self, first: usize, point: &Homogeneous) -> Range<usize> {
        let mut last = first + 1;
        while self.has_event_at(last, point) {
            last += 1;
        }
        self.lines[first..=last].reverse();
        let before = first.saturating_sub(1);
        for slot in before..=last {
            self.events[slot] = self.compute_event(slot);
        }
        let leaf_count = self.tournament.len() / 2;
        let (mut low, mut high) = (leaf_count + before, leaf_count + last);
        while low > 1 {
            (low, high) = (low / 2, high / 2);
            (low..=high).for_each(|node| self.update_winner(node));
        }
        first..last + 1
    }
}

impl Iterator for VerticesByX<'_> {
    type Item = Vertex;

    fn next(&mut self) -> Option<Vertex> {
        let point = self.events.get_mut(self.tournament[1])?.take()?;
        let crossed = self.process_event(self.tournament[1], &point);
        // Later hosts find the same vertex with a subset of its planes.
        while self.has_event_at(self.tournament[1], &point) {
            self.process_event(self.tournament[1], &point);
        }
        let lines = &self.lines[crossed];
        let others = lines.iter().flat_map(|line| line.planes.iter().copied());
        Some(Vertex::new(self.arrangement, point, others.chain([lines[0].host_plane])))
    }
}

impl FusedIterator for VerticesByX<'_> {}

/// Compares two points with positive `w` by x, then y, then z.
#[inline]
fn compare_points(a: &Homogeneous, b: &Homogeneous) -> Ordering {
    let compare_on_axis = |axis: usize| {
        let (estimate_a, estimate_b) = (a.estimates(), b.estimates());
        let (a, b) = (a.exact(), b.exact());
        let estimate = det2(&estimate_a[axis], &estimate_b[axis], &estimate_a[3], &estimate_b[3]);
        Ordering::from(Sign::filtered(estimate, || det2(&a[axis], &b[axis], &a[3], &b[3])))
    };
    compare_on_axis(0).then_with(|| compare_on_axis(1)).then_with(|| compare_on_axis(2))
}
