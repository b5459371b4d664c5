//! The line where two planes meet, and the order in which other planes cross it.
//!
//! Vertices, counts and graphs are all built from this operation. A line is directed towards
//! greater x, or greater y if x is constant on it, or else greater z. Crossings are sorted in
//! floating point, and exact comparisons of adjacent pairs verify the order.

use std::cmp::Ordering;

use geom_exact::Estimate;
use geom_exact::ring::{cross3, det2, dot};

use crate::vectors::unit_vector;
use crate::{Arrangement, Homogeneous, Integer, PlaneId, Sign};

/// The points `origin + t · direction`.
#[derive(Clone, Debug)]
pub(crate) struct Line<'a> {
    arrangement: &'a Arrangement,
    /// Ordered so that the cross product of their normals is `direction`.
    pub planes: [PlaneId; 2],
    pub direction: Homogeneous,
    pub origin: Homogeneous,
}

/// The intersection of a plane with a line, at `t = −value_at_origin / slope`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Crossing {
    pub plane: PlaneId,
    /// The side of the plane that the line enters.
    pub entered_side: Sign,
    value_at_origin: Estimate,
    slope: Estimate,
}

/// The position of a plane relative to a line.
pub(crate) enum PlaneIncidence {
    Crosses(Crossing),
    /// The whole line has this sign, which is zero if the plane contains it.
    Parallel(Sign),
}

/// The part of a line between two crossings, with `None` for an end at infinity.
pub(crate) type Interval = [Option<Crossing>; 2];

/// The planes that contain a line, and the vertices on it in order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Subdivision {
    pub containing_planes: Vec<PlaneId>,
    crossings: Vec<Crossing>,
    /// For each vertex, the end of its range in `crossings`.
    ends: Vec<usize>,
}

impl<'a> Line<'a> {
    /// Returns the intersection of `planes`, or `None` if they are parallel.
    pub fn new(arrangement: &'a Arrangement, mut planes: [PlaneId; 2]) -> Option<Line<'a>> {
        let [a, b] = planes.map(|plane| arrangement.normal(plane));
        let mut direction = cross3(a, b);
        let axis = direction.iter().position(|entry| !entry.is_zero())?;
        if direction[axis].sign() == Sign::Negative {
            planes.reverse();
            direction = direction.map(|entry| -entry);
        }
        let [a, b] = planes.map(|plane| arrangement.coefficients(plane));
        let [x, y, z] = direction;
        let direction = Homogeneous::new([x, y, z, Integer::ZERO]);
        Some(Line {
            arrangement,
            planes,
            direction,
            origin: Homogeneous::cross(a, b, &unit_vector(axis)),
        })
    }

    #[inline(always)]
    pub fn incidence(&self, plane: PlaneId) -> PlaneIncidence {
        if self.planes.contains(&plane) {
            return PlaneIncidence::Parallel(Sign::Zero);
        }
        let coefficients = self.arrangement.coefficients(plane);
        let ([normal @ .., _], [direction @ .., _]) =
            (coefficients.estimates(), self.direction.estimates());
        let slope = dot(normal, direction);
        match Sign::filtered(slope, || dot(coefficients.exact(), self.direction.exact())) {
            Sign::Zero => PlaneIncidence::Parallel(coefficients.dot_sign(&self.origin)),
            entered_side => {
                let value_at_origin = dot(coefficients.estimates(), self.origin.estimates());
                PlaneIncidence::Crosses(Crossing { plane, entered_side, value_at_origin, slope })
            }
        }
    }

    /// Compares the positions of `a` and `b` along the line, exactly.
    #[inline]
    pub fn compare(&self, a: &Crossing, b: &Crossing) -> Ordering {
        let estimate = det2(&b.value_at_origin, &a.value_at_origin, &b.slope, &a.slope);
        let difference =
            Sign::filtered(estimate, || self.compute_position_determinant(a.plane, b.plane));
        (difference * a.entered_side * b.entered_side).into()
    }

    #[cold]
    fn compute_position_determinant(&self, a: PlaneId, b: PlaneId) -> Integer {
        if a == b {
            return Integer::ZERO;
        }
        let [a, b] = [a, b].map(|plane| self.arrangement.coefficients(plane).exact());
        let (origin, direction) = (self.origin.exact(), self.direction.exact());
        det2(&dot(b, origin), &dot(a, origin), &dot(b, direction), &dot(a, direction))
    }

    /// Returns the point of `crossing`, with a positive `w`.
    pub fn point(&self, crossing: &Crossing) -> Homogeneous {
        let [a, b] = self.planes.map(|plane| self.arrangement.coefficients(plane));
        let (a, b) = if crossing.entered_side == Sign::Positive { (a, b) } else { (b, a) };
        Homogeneous::cross(a, b, self.arrangement.coefficients(crossing.plane))
    }

    /// Intersects the line with closed `halfspaces`. Returns `None` if the result is empty.
    pub fn clip(&self, halfspaces: impl IntoIterator<Item = (PlaneId, Sign)>) -> Option<Interval> {
        let mut interval: Interval = [None, None];
        for (plane, side) in halfspaces {
            match self.incidence(plane) {
                PlaneIncidence::Parallel(sign) if sign == -side => return None,
                PlaneIncidence::Parallel(_) => {}
                PlaneIncidence::Crosses(crossing) => {
                    let (end, tighter) = if crossing.entered_side == side {
                        (&mut interval[0], Ordering::Greater)
                    } else {
                        (&mut interval[1], Ordering::Less)
                    };
                    if end.is_none_or(|end| self.compare(&crossing, &end) == tighter) {
                        *end = Some(crossing);
                    }
                }
            }
        }
        match &interval {
            [Some(start), Some(end)] if self.compare(start, end).is_gt() => None,
            _ => Some(interval),
        }
    }

    /// Subdivides the interval from `start` to `end` by `planes`, in O(n + k log k) for k
    /// crossings.
    pub fn subdivide(&self, planes: &[PlaneId], [start, end]: &Interval) -> Subdivision {
        let mut containing_planes = Vec::new();
        let mut crossings = Vec::with_capacity(planes.len());
        for &plane in planes {
            match self.incidence(plane) {
                PlaneIncidence::Parallel(Sign::Zero) => containing_planes.push(plane),
                PlaneIncidence::Parallel(_) => {}
                PlaneIncidence::Crosses(crossing) => {
                    if start.is_none_or(|start| self.compare(&start, &crossing).is_le())
                        && end.is_none_or(|end| self.compare(&crossing, &end).is_le())
                    {
                        crossings.push(crossing);
                    }
                }
            }
        }
        let mut crossings = sort_approximately(&crossings);
        let ends = loop {
            match self.find_run_ends(&crossings) {
                Some(ends) => break ends,
                None => crossings.sort_by(|a, b| self.compare(a, b)),
            }
        };
        Subdivision { containing_planes, crossings, ends }
    }

    /// Returns the end of each run of equal `crossings`, or `None` if they are not sorted.
    fn find_run_ends(&self, crossings: &[Crossing]) -> Option<Vec<usize>> {
        let mut ends = Vec::with_capacity(crossings.len());
        for (index, crossing) in crossings.iter().enumerate() {
            match crossings.get(index + 1).map(|next| self.compare(crossing, next)) {
                Some(Ordering::Greater) => return None,
                Some(Ordering::Equal) => {}
                Some(Ordering::Less) | None => ends.push(index + 1),
            }
        }
        Some(ends)
    }
}

/// Sorts by the floating-point estimate of `t`. The lowest bits of each key hold its index.
fn sort_approximately(crossings: &[Crossing]) -> Vec<Crossing> {
    let index_mask = crossings.len().next_power_of_two() as i64 - 1;
    let key = |(index, crossing): (usize, &Crossing)| {
        let bits = (-crossing.value_at_origin.value() / crossing.slope.value()).to_bits() as i64;
        let ordered = if bits < 0 { bits ^ i64::MAX } else { bits };
        ordered & !index_mask | index as i64
    };
    let mut keys: Vec<i64> = crossings.iter().enumerate().map(key).collect();
    keys.sort_unstable();
    keys.iter().map(|key| crossings[(key & index_mask) as usize]).collect()
}

impl Subdivision {
    /// Returns the number of vertices.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Returns the crossings at `vertex`.
    #[inline]
    pub fn crossings(&self, vertex: usize) -> &[Crossing] {
        let start = vertex.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.crossings[start..self.ends[vertex]]
    }

    /// Returns the planes through `vertex`, unsorted.
    #[inline]
    pub fn planes(&self, vertex: usize) -> impl Iterator<Item = PlaneId> {
        let crossing = self.crossings(vertex).iter().map(|crossing| crossing.plane);
        self.containing_planes.iter().copied().chain(crossing)
    }

    /// Returns whether this is the line of the first two planes of `vertex`, so that it reports it.
    #[inline]
    pub fn owns_vertex(&self, vertex: usize) -> bool {
        self.crossings(vertex).iter().all(|crossing| crossing.plane > self.containing_planes[1])
    }
}

/// Yields one item per pair of distinct planes: their line if they are the first two planes that
/// contain it, and otherwise `None`. Each item takes O(n log n) time.
#[derive(Clone, Debug)]
pub(crate) struct LineIter<'a> {
    arrangement: &'a Arrangement,
    /// The next pair, as indices into the distinct planes.
    pair: (usize, usize),
}

impl<'a> LineIter<'a> {
    pub fn new(arrangement: &'a Arrangement) -> LineIter<'a> {
        LineIter { arrangement, pair: (0, 1) }
    }
}

impl<'a> Iterator for LineIter<'a> {
    type Item = Option<(Line<'a>, Subdivision)>;

    fn next(&mut self) -> Option<Self::Item> {
        let planes = self.arrangement.distinct();
        let (first, second) = self.pair;
        let pair = [*planes.get(first)?, *planes.get(second)?];
        self.pair =
            if second + 1 < planes.len() { (first, second + 1) } else { (first + 1, first + 2) };
        Some(Line::new(self.arrangement, pair).and_then(|line| {
            let subdivision = line.subdivide(planes, &[None, None]);
            (subdivision.containing_planes[..2] == pair).then_some((line, subdivision))
        }))
    }
}
