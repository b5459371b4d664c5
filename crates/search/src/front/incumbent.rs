//! The incumbent of a front search: the non-dominated outlier weights found so far.
//!
//! Every weight is packed as in `lexicographic`, with red in the low bits and blue in the high bits.
//! Between two adjacent points `(r₀, b₀)` and `(r₁, b₁)` lies the *local upper bound*
//! `(r₁ − 1, b₀ − 1)`. A region improves the front if and only if it is at most one of those in both
//! colours.

use geom_exact::{Grid, Rational};

use crate::lexicographic::{Multiplier, pack_weight, unpack_weight};
use crate::whitening::WhiteningTransform;
use crate::{Integer, IntegerPlane, MAX_DIMENSION};

/// The lookup table has at most this many buckets for each point of the instance.
const BUCKETS_PER_POINT: u64 = 2;

/// A region in whitened coordinates.
pub(crate) enum Region {
    Exact(Vec<IntegerPlane>),
    /// `lower ≤ normal · p ≤ upper` in scaled coordinates. Most are soon dominated, so they are
    /// converted to integers only at the end.
    Scaled {
        normal: [f32; MAX_DIMENSION],
        lower: f64,
        upper: Option<f64>,
    },
}

pub(crate) struct Candidate {
    /// An upper bound on the outliers of `region` in each colour.
    pub weight: u64,
    pub region: Region,
}

pub(crate) struct Front {
    /// By ascending red weight. The first has no red outliers, and the last no blue ones.
    candidates: Vec<Candidate>,
    /// The `[red, blue]` weights of `candidates`, followed by a sentinel of infinite red weight.
    points: Vec<[u32; 2]>,
    /// For each bucket, the last point whose red weight is at most `bucket << bucket_shift`.
    bucket_starts: Vec<u32>,
    bucket_shift: u32,
}

impl Region {
    pub fn to_planes(&self, transform: &WhiteningTransform) -> Vec<IntegerPlane> {
        let (normal, lower, upper) = match self {
            Region::Exact(planes) => return planes.clone(),
            Region::Scaled { normal, lower, upper } => (normal, lower, upper),
        };
        let to_rational = |value: f64| Rational::from_f64(value).unwrap_or_default();
        let normal = Vec::from_iter((0..transform.axis_count()).map(|axis| {
            let scale = &Integer::ONE << transform.exponents[axis].unsigned_abs().into();
            to_rational(normal[axis].into()) / Rational::from(scale)
        }));
        let offsets = Vec::from_iter([lower].into_iter().chain(upper).map(|&x| to_rational(-x)));
        let grid = Grid::from_values(normal.iter().chain(&offsets));
        let build_plane = |(index, offset)| {
            let normal = normal.iter().map(|entry| grid.count_steps(entry)).collect();
            let plane = IntegerPlane { normal, offset: grid.count_steps(offset) };
            if index == 0 { plane } else { -&plane }
        };
        offsets.iter().enumerate().map(build_plane).collect()
    }
}

impl Front {
    /// Returns the front of the empty and the full region. `total_weight` is that of all points.
    pub fn new(total_weight: u64, point_count: usize) -> Front {
        let [red, blue] = unpack_weight(total_weight);
        let bucket_shift = (red / (BUCKETS_PER_POINT * point_count as u64)).bit_width();
        let mut front = Front {
            candidates: Vec::new(),
            points: Vec::new(),
            bucket_starts: vec![0; (red >> bucket_shift) as usize + 1],
            bucket_shift,
        };
        front.merge([([0, blue], -1), ([red, 0], 1)].map(|(weights, offset)| Candidate {
            weight: pack_weight(weights),
            region: Region::Exact(vec![IntegerPlane::constant(offset)]),
        }));
        front
    }

    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// Adds `candidates`, and drops the dominated points. Of equal points, the earliest is kept.
    pub fn merge(&mut self, candidates: impl IntoIterator<Item = Candidate>) {
        let previous_count = self.candidates.len();
        self.candidates.extend(candidates);
        if self.candidates.len() == previous_count {
            return;
        }
        retain_non_dominated(&mut self.candidates, |candidate| candidate.weight);
        let points = self.candidates.iter().map(|c| unpack_weight(c.weight).map(|x| x as u32));
        self.points = points.chain([[u32::MAX, 0]]).collect();
        let mut index = 0;
        for (bucket, start) in (0_u32..).zip(&mut self.bucket_starts) {
            while self.points[index + 1][0] <= bucket << self.bucket_shift {
                index += 1;
            }
            *start = index as u32;
        }
    }

    /// Returns the index of the last point with at most `red` weight.
    #[inline(always)]
    fn find_point(&self, red: u64) -> usize {
        let bucket = ((red >> self.bucket_shift) as usize).min(self.bucket_starts.len() - 1);
        let mut index = self.bucket_starts[bucket] as usize;
        while u64::from(self.points[index + 1][0]) <= red {
            index += 1;
        }
        index
    }

    /// Returns whether some point is at most `weight` in both colours.
    #[inline(always)]
    pub fn dominates(&self, weight: u64) -> bool {
        let [red, blue] = unpack_weight(weight);
        u64::from(self.points[self.find_point(red)][1]) <= blue
    }

    /// Yields each local upper bound that is at least `weight` in both colours, minus `weight`.
    /// These are the further outliers that a region can have and still improve the front.
    #[inline(always)]
    fn iter_slacks(&self, weight: u64) -> impl Iterator<Item = u64> + Clone {
        let [red, blue] = unpack_weight(weight);
        let pairs = self.points[self.find_point(red)..].array_windows();
        pairs.map_while(move |&[[_, previous_blue], [next_red, _]]| {
            let blue_slack = u64::from(previous_blue).checked_sub(blue + 1)?;
            Some(pack_weight([u64::from(next_red) - 1 - red, blue_slack]))
        })
    }

    /// Chooses a multiplier for a node with this `fixed_cost` and `undecided` weight. Returns it with
    /// the greatest Lagrangian weight of further outliers that still improves the front.
    pub fn compute_max_slack(&self, fixed_cost: u64, undecided: u64) -> (Multiplier, u64) {
        let slacks = self.iter_slacks(fixed_cost);
        let max_by_colour = (slacks.clone().map(unpack_weight))
            .fold([0; 2], |max, [red, blue]| [red.max(max[0]), blue.max(max[1])]);
        let multiplier = Multiplier::from_slack(undecided, max_by_colour);
        (multiplier, slacks.map(|slack| multiplier.lagrangian_weight(slack)).max().unwrap_or(0))
    }

    /// Returns whether a region can improve the front if it misclassifies `fixed_cost`, and further
    /// points whose Lagrangian weight under `multiplier` is at least `extra_weight`.
    #[inline(always)]
    pub fn is_improvable(
        &self,
        fixed_cost: u64,
        multiplier: Multiplier,
        extra_weight: u64,
    ) -> bool {
        self.iter_slacks(fixed_cost)
            .any(|slack| multiplier.lagrangian_weight(slack) >= extra_weight)
    }
}

/// Keeps the first of `items` for each non-dominated weight, by ascending red weight.
pub(crate) fn retain_non_dominated<T>(items: &mut Vec<T>, get_weight: impl Fn(&T) -> u64) {
    let get_weights = |item: &T| unpack_weight(get_weight(item));
    items.sort_by_key(get_weights);
    items.dedup_by(|next, kept| get_weights(next)[1] >= get_weights(kept)[1]);
}
