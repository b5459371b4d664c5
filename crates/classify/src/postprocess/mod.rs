//! Replaces an optimal region by an equivalent one that is easier to read.
//!
//! Invariant: every point stays strictly on its side of the region, and the constraints still hold.
//! The priorities are, in order: one plane if that suffices, the fewest features in each plane, the
//! maximum margin, and few digits that keep most of that margin. With integer coefficients, only
//! the threshold can change.
//!
//! The margin is to all points. At an optimum that equals the margin to the correctly classified
//! ones: if a plane could pass an outlier without meeting one of those, it would not be optimal.
//!
//! Each plane takes about ten floating-point passes over the points. Exact arithmetic is needed
//! only for the few points near it.

mod context;
mod decimal;
mod floats;
mod gaps;
mod max_margin;
mod rounding;
mod scorecard;
mod short_normal;
mod simplex;
mod threshold;
mod wedge;

use redblue_search::{IntegerPlane, Task};

use crate::solving::scaling::ScaledPoints;
use crate::{Error, Hyperplane, Rule, Shape, Sign};
use context::PostprocessContext;
use floats::FloatPlane;
use gaps::LayerGaps;
pub(crate) use threshold::Projection;

/// Converts a solver's `planes` to a rule in the user's units. If `should_simplify`, which needs
/// the strict boundary, it also postprocesses them, unless the time runs out.
pub(crate) fn build_rule(
    task: Task,
    points: &ScaledPoints,
    required_features: &[usize],
    planes: &[IntegerPlane],
    should_simplify: bool,
) -> Result<Rule, Error> {
    let (constants, mut planes): (Vec<_>, Vec<_>) =
        planes.iter().cloned().partition(IntegerPlane::is_constant);
    let constant = task.shape.combine_signs(constants.iter().map(|plane| plane.offset.sign()));
    match planes.first_mut() {
        Some(_) if constant == Sign::Positive => {}
        Some(plane) if task.shape.is_double() => *plane = -&*plane,
        _ => planes.clear(),
    }
    let unscaled = match planes.is_empty() {
        true => vec![points.build_plane_beyond_points(constant, task.constraints.signs[0])?],
        false => {
            planes.iter().map(|plane| points.unscale_plane(plane)).collect::<Result<_, _>>()?
        }
    };
    if task.constraints.max_coefficient.is_some() {
        let plane = scorecard::normalize_plane(&unscaled[0])?;
        let rounded = should_simplify.then(|| scorecard::round_threshold(&plane, points)).flatten();
        return Rule::new(task.shape, vec![rounded.unwrap_or(plane)]);
    }
    if should_simplify
        && !planes.is_empty()
        && let Some(planes) =
            simplify_planes(&PostprocessContext::new(task, points, required_features), planes)
        && let Ok(rule) = Rule::new(task.shape, planes)
    {
        return Ok(rule);
    }
    Rule::new(task.shape, unscaled)
}

fn simplify_planes(
    context: &PostprocessContext,
    planes: Vec<IntegerPlane>,
) -> Option<Vec<Hyperplane>> {
    let PostprocessContext { task, points, .. } = context;
    let planes: Vec<_> = planes.into_iter().map(|plane| FloatPlane::new(points, plane)).collect();
    let [outside, inside] =
        &points.partition(|point| task.shape.combine_signs(planes.iter().map(|p| p.sign(point))));
    if outside.is_empty() || inside.is_empty() {
        let side = if outside.is_empty() { Sign::Positive } else { Sign::Negative };
        return Some(vec![
            points.exact.build_plane_beyond_points(side, task.constraints.signs[0]).ok()?,
        ]);
    }
    if let Some(plane) = separate_layers(context, &[outside, inside], &planes[0]) {
        return Some(plane);
    }
    let [first, second] = &planes[..] else { return None };
    match task.shape {
        Shape::Halfspace => None,
        Shape::Slice => {
            let (below, above): (Vec<_>, Vec<_>) =
                outside.iter().partition(|&&point| first.sign(point) == Sign::Negative);
            separate_layers(context, &[&below, inside, &above], first)
        }
        Shape::Wedge => wedge::simplify_planes(context, [first, second], outside, inside),
        Shape::Diwedge => {
            let simplify_one = |plane: &FloatPlane| {
                let [below, above] = points.partition(|point| plane.sign(point));
                separate_layers(context, &[&below, &above], plane)
            };
            Some([simplify_one(first)?, simplify_one(second)?].concat())
        }
    }
}

/// Returns the simplest parallel planes between consecutive `layers`, if there are any.
fn separate_layers(
    context: &PostprocessContext,
    layers: &[&[usize]],
    initial_plane: &FloatPlane,
) -> Option<Vec<Hyperplane>> {
    let mut gaps = LayerGaps::new(context, layers, initial_plane.normal())?;
    let margin = max_margin::maximize_margin(&mut gaps, context.list_varying_features())?;
    let margin = max_margin::minimize_feature_count(&mut gaps, &margin.features).unwrap_or(margin);
    rounding::round_planes(&mut gaps, &margin, &[])
}
