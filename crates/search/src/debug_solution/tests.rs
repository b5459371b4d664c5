//! The audit for every shape, boundary, objective and weight type, in one to six dimensions.

use geom_exact::Rational;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::{ContainsSolution, Mode, audit_strategy};
use crate::evaluation::compute_outlier_costs;
use crate::instance::Instance;
use crate::integer_coefficients::IntegerCoefficients;
use crate::parallel_planes::{ParallelPlanes, RegionType};
use crate::plane_pairs::PlanePairs;
use crate::schedule::{SearchConfig, SearchRequest, run_search};
use crate::simd::{Portable, SimdOps};
use crate::solution::Solution;
use crate::test_data::{ColumnType, WeightType, generate_rows, make_budget, to_point_set};
use crate::whitening::WhiteningTransform;
use crate::{Boundary, CoefficientConstraints, Colour, Control, CostBudget, Deadline, Integer};
use crate::{IntegerPlane, Objective, PointSet, Shape, Sign, Task};

#[derive(Clone, Copy, Debug)]
pub(super) enum ObjectiveKind {
    Minimize(Objective),
    /// A tenth of this colour may be outliers.
    Budget(Colour),
}

const TOTAL: ObjectiveKind = ObjectiveKind::Minimize(Objective::Total);
const OBJECTIVE_KINDS: [ObjectiveKind; 5] = [
    TOTAL,
    ObjectiveKind::Minimize(Objective::Red),
    ObjectiveKind::Minimize(Objective::Blue),
    ObjectiveKind::Budget(Colour::Red),
    ObjectiveKind::Budget(Colour::Blue),
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    pub seed: u64,
    pub row_count: usize,
    pub dimension: usize,
    pub column_type: ColumnType,
    pub weight_type: WeightType,
    pub objective_kind: ObjectiveKind,
}

impl Case {
    pub fn generate_points(self) -> PointSet {
        // A test's output is shown only if it fails, and then its last line identifies the case.
        println!("{self:?}");
        let Case { seed, row_count, dimension, column_type, weight_type, .. } = self;
        to_point_set(&generate_rows(seed, row_count, dimension, column_type, weight_type))
    }
}

/// Returns 30 cases, every objective in every dimension, times the environment variable `AUDIT_ROUNDS`.
pub(super) fn generate_cases(first_seed: u64) -> impl Iterator<Item = Case> {
    use ColumnType::*;
    let column_types = [Continuous, Binary, Ordinal, Mixed, Polynomial, Sparse, WideRange];
    let weight_types = [WeightType::Equal, WeightType::Small, WeightType::Large];
    let round_count = std::env::var("AUDIT_ROUNDS").map_or(1, |text| text.parse().unwrap());
    (0..30 * round_count).map(move |index: usize| {
        let seed = first_seed + 8 * index as u64;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Case {
            seed,
            row_count: if rng.random_bool(0.3) { 30 } else { rng.random_range(100..300) },
            dimension: 1 + index / 5 % 6,
            column_type: *column_types.choose(&mut rng).unwrap(),
            weight_type: weight_types[(index + index / 30) % 3],
            objective_kind: OBJECTIVE_KINDS[index % 5],
        }
    })
}

/// The audited solution, and the number of expansions checked.
#[derive(Default)]
struct AuditResult {
    cost: Integer,
    planes: Vec<IntegerPlane>,
    checked_count: u64,
}

enum SolutionSource {
    Search { epoch_count: u32 },
    Given(Solution),
}

/// Audits a solution under each strategy and mode of the spaces that `create_spaces` returns for it.
fn audit_spaces<S: ContainsSolution>(
    instance: &Instance,
    incumbent: &Solution,
    source: SolutionSource,
    create_spaces: impl Fn(&Solution) -> Vec<S>,
) -> AuditResult {
    let solution = match source {
        SolutionSource::Given(solution) => solution,
        SolutionSource::Search { epoch_count } => {
            let config = SearchConfig::primal_only(0..epoch_count);
            let request = SearchRequest::new(instance, incumbent, instance.big_m_weight, &config);
            run_search(&mut create_spaces(incumbent).swap_remove(0), request).incumbent
        }
    };
    // No node has to contain a plane with all points strictly on one side.
    let splits_points = |plane: &IntegerPlane| {
        let side = plane.side_predicate(&instance.coordinates);
        (0..instance.point_count()).any(|id| side(id) != side(0) || side(id) == Sign::Zero)
    };
    let mut checked_count = 0;
    if solution.cost < incumbent.cost && solution.planes.iter().all(splits_points) {
        for index in 0..create_spaces(incumbent)[0].create_all_strategies().len() {
            for mode in [Mode::SinglePath, Mode::WithoutBeam, Mode::Full] {
                for space in create_spaces(&solution) {
                    checked_count +=
                        audit_strategy(space, index, mode, instance, [&solution, incumbent]);
                }
            }
        }
    }
    AuditResult { cost: solution.cost, planes: solution.planes, checked_count }
}

/// Returns whether `slice` is better than either of its planes alone, and the weights show that.
fn is_proper_slice(instance: &Instance, slice: &Solution) -> bool {
    let total_cost = |planes| instance.compute_outlier_costs(planes).into_iter().sum::<Integer>();
    instance.task.objective == Objective::Total
        && instance.task.budget.is_none()
        && instance.is_exact()
        // Costs that are clamped to the big-M weight would not add up as they do here.
        && instance.weights.iter().all(|&weight| weight < instance.big_m_weight)
        && slice.planes.chunks(1).all(|plane| total_cost(plane) > total_cost(&slice.planes))
}

fn audit_problem(
    points: &PointSet,
    shape: Shape,
    constraints: &CoefficientConstraints,
    boundary: Boundary,
    objective_kind: ObjectiveKind,
    epoch_count: u32,
) -> AuditResult {
    let (objective, budget) = match objective_kind {
        ObjectiveKind::Minimize(objective) => (objective, None),
        ObjectiveKind::Budget(colour) => (Objective::Total, Some(&make_budget(points, colour))),
    };
    // This memory limit leaves two planes the minimum stack count, and so the narrowest beams.
    let control = &Control::new(Deadline::default(), 100 << 20, points.len());
    let task = Task { points, shape, objective, budget, constraints, boundary, control };
    let transform = &WhiteningTransform::new(points, constraints);
    let result = audit_task(task, transform, SolutionSource::Search { epoch_count });
    // A search that prunes incorrectly at the budget finds no solution there, so make the budget tight.
    if let Some(&CostBudget { colour, .. }) = budget.filter(|_| result.checked_count > 0) {
        let costs = compute_outlier_costs(task, transform, &result.planes);
        let budget = CostBudget { colour, max_cost: costs[colour].clone().max(Integer::ONE) };
        let task = Task { budget: Some(&budget), ..task };
        let cost = task.evaluate_objective(&costs).unwrap();
        let solution = Solution { planes: result.planes.clone(), cost };
        audit_task(task, transform, SolutionSource::Given(solution));
    }
    result
}

fn audit_optimum(
    points: &PointSet,
    shape: Shape,
    boundary: Boundary,
    objective_kind: ObjectiveKind,
) -> AuditResult {
    audit_problem(points, shape, &Default::default(), boundary, objective_kind, u32::MAX)
}

fn audit_task(task: Task, transform: &WhiteningTransform, source: SolutionSource) -> AuditResult {
    let trivial = task.solve_trivially();
    if transform.containing_plane.is_some() && task.boundary == Boundary::Lenient {
        return AuditResult::default();
    }
    if transform.dimension() == 0 || trivial.cost.is_zero() {
        return AuditResult { cost: trivial.cost, ..AuditResult::default() };
    }
    let incumbent = &Solution { planes: trivial.planes, cost: trivial.cost };
    let instance = &Instance::new(task, transform, incumbent);
    if let Some(max) = task.constraints.max_coefficient {
        let create_spaces = |_: &_| vec![IntegerCoefficients::new(instance, max)];
        return audit_spaces(instance, incumbent, source, create_spaces);
    }
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = crate::simd::x86::Avx2::try_new() {
        return audit_with(simd, instance, incumbent, source);
    }
    audit_with(Portable, instance, incumbent, source)
}

fn audit_with(
    simd: impl SimdOps,
    instance: &Instance,
    incumbent: &Solution,
    source: SolutionSource,
) -> AuditResult {
    let create_space = |region_type| ParallelPlanes::new(simd, instance, region_type);
    match instance.task.shape {
        Shape::Halfspace => audit_spaces(instance, incumbent, source, |_| {
            vec![create_space(RegionType::Halfspaces)]
        }),
        Shape::Slice => audit_spaces(instance, incumbent, source, |slice| {
            let proper = is_proper_slice(instance, slice).then_some(RegionType::ProperSlices);
            [RegionType::Slices].into_iter().chain(proper).map(create_space).collect()
        }),
        Shape::Wedge | Shape::Diwedge => {
            audit_spaces(instance, incumbent, source, |_| vec![PlanePairs::new(simd, instance)])
        }
    }
}

fn assert_pruning_is_valid(first_seed: u64, shape: Shape, boundary: Boundary) {
    // Two planes are slow to optimise, and a worse solution serves as well. In high dimensions their
    // ties among long numbers take minutes.
    let is_plane_pair = matches!(shape, Shape::Wedge | Shape::Diwedge);
    let epoch_count = if is_plane_pair { 1 } else { 2 };
    let checked_counts = Vec::from_iter(generate_cases(first_seed).map(|mut case| {
        let has_long_ties = matches!(case.column_type, ColumnType::WideRange | ColumnType::Sparse);
        if is_plane_pair && case.dimension > 3 && has_long_ties {
            case.column_type = ColumnType::Ordinal;
        }
        let points = case.generate_points();
        audit_problem(
            &points,
            shape,
            &Default::default(),
            boundary,
            case.objective_kind,
            epoch_count,
        )
        .checked_count
    }));
    let vacuous_count = checked_counts.iter().filter(|&&count| count == 0).count();
    assert!(2 * vacuous_count < checked_counts.len(), "too many vacuous cases: {checked_counts:?}");
}

macro_rules! audit_tests {
    ($($name:ident: $seed:literal, $shape:ident, $boundary:ident;)*) => {$(
        #[test]
        fn $name() {
            assert_pruning_is_valid($seed, Shape::$shape, Boundary::$boundary);
        }
    )*};
}

audit_tests! {
    pruning_keeps_strict_halfspaces: 0, Halfspace, Strict;
    pruning_keeps_lenient_halfspaces: 1, Halfspace, Lenient;
    pruning_keeps_strict_slices: 2, Slice, Strict;
    pruning_keeps_lenient_slices: 3, Slice, Lenient;
    pruning_keeps_strict_wedges: 4, Wedge, Strict;
    pruning_keeps_lenient_wedges: 5, Wedge, Lenient;
    pruning_keeps_strict_diwedges: 6, Diwedge, Strict;
    pruning_keeps_lenient_diwedges: 7, Diwedge, Lenient;
}

#[test]
fn pruning_keeps_solutions_under_coefficient_constraints() {
    let mut checked_counts = [0; 3];
    for (index, case) in generate_cases(8).enumerate() {
        // An integer halfspace, a halfspace with signs, or a wedge with signs.
        let variant = index % 3;
        let last_axis = case.dimension - 1;
        let mut constraints = CoefficientConstraints::default();
        match variant {
            0 => constraints.max_coefficient = Some(1 + index as u32 % 7),
            2 if case.dimension > 3 => continue,
            _ if last_axis >= variant => constraints.signs[0] = Sign::Negative,
            _ => {}
        }
        constraints.signs[last_axis] = Sign::Positive;
        let shape = if variant == 2 { Shape::Wedge } else { Shape::Halfspace };
        let boundary = Boundary::ALL[index % 2];
        let result = audit_problem(
            &case.generate_points(),
            shape,
            &constraints,
            boundary,
            case.objective_kind,
            1,
        );
        checked_counts[variant] += result.checked_count;
    }
    assert!(checked_counts.iter().all(|&count| count > 10), "too few checks: {checked_counts:?}");
}

fn parse_points(case: &Value) -> Option<PointSet> {
    let mut rows = Vec::new();
    for colour in [Colour::Red, Colour::Blue] {
        for point in case[colour.to_string()].as_array().unwrap() {
            let parse = |x: &Value| x.to_string().trim_matches('"').parse().unwrap();
            rows.push((
                colour,
                point.as_array().unwrap().iter().map(parse).collect(),
                Integer::ONE,
            ));
        }
    }
    (!rows.is_empty()).then(|| to_point_set(&rows))
}

/// Each case gets two of the shapes. The objectives and boundaries rotate.
#[test]
fn pruning_keeps_known_optima() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/small.jsonl");
    let mut checked_count = 0;
    for (index, line) in std::fs::read_to_string(path).unwrap().lines().enumerate() {
        let case: Value = serde_json::from_str(line).unwrap();
        let Some(points) = parse_points(&case) else { continue };
        for (k, &shape) in (index / 2..).zip(Shape::ALL.iter().skip(index % 2).step_by(2)) {
            let objective = Objective::ALL[k % 3];
            let boundary = Boundary::ALL[k / 3 % 2];
            println!("{} {shape} {objective} {boundary}", case["name"]);
            let result =
                audit_optimum(&points, shape, boundary, ObjectiveKind::Minimize(objective));
            let expected = case[boundary.name()][shape.name()][objective.name()].as_u64().unwrap();
            assert_eq!(result.cost, expected.into());
            checked_count += result.checked_count;
        }
    }
    assert!(checked_count > 1000, "only {checked_count} expansions were checked");
}

/// One red point lies beyond the blue ones, so the second plane has the minimum possible gain.
#[test]
fn pruning_keeps_a_slice_one_outlier_better_than_the_halfspace() {
    use ColumnType::{Continuous, Ordinal};
    for (dimension, column_type) in [(2, Continuous), (4, Continuous), (5, Ordinal)] {
        for far_x in [900, -900].map(Rational::from) {
            let mut rows = generate_rows(1, 60, dimension, column_type, WeightType::Equal);
            for (colour, point, _) in &mut rows {
                *colour =
                    if &point[0] * &far_x > Rational::ZERO { Colour::Blue } else { Colour::Red };
            }
            let mut far_point = vec![Rational::ZERO; dimension];
            far_point[0] = far_x;
            rows.push((Colour::Red, far_point, Integer::ONE));
            let result = audit_optimum(&to_point_set(&rows), Shape::Slice, Boundary::Strict, TOTAL);
            assert!(result.cost.is_zero() && result.checked_count > 0);
        }
    }
}

/// With an optimum of 0 or 1 a bound has no slack, so a single false conflict fails the audit. The one
/// blue point outside is near both planes, where it could be counted twice.
#[test]
fn pruning_keeps_two_planes_on_nearly_separable_points() {
    for seed in 0..90 {
        println!("seed {seed}");
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let shape = if seed % 3 == 0 { Shape::Diwedge } else { Shape::Wedge };
        let mut rows = Vec::from_iter((0..1500).map(|_| {
            let [x, y] = [(); 2].map(|()| 2 * rng.random_range(-100..100_i64) + 1);
            let signs = [2 * y - x, 2 * y + x].map(|value| Integer::from(value).sign());
            let is_blue = shape.combine_signs(signs) == Sign::Positive;
            (
                if is_blue { Colour::Blue } else { Colour::Red },
                vec![x.into(), y.into()],
                Integer::ONE,
            )
        }));
        let outlier_y = -2 * (seed % 10) as i64 - 2;
        rows.push((Colour::Blue, vec![0.into(), outlier_y.into()], Integer::ONE));
        let result = audit_optimum(&to_point_set(&rows), shape, Boundary::Strict, TOTAL);
        assert!(result.cost <= Integer::ONE && result.checked_count > 0);
    }
}
