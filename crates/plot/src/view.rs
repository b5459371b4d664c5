//! Projects a scene to one or two axes, so that planes become lines and every row keeps its side.
//!
//! Two intersecting planes are constant along all but two dimensions. Each row is translated along
//! those until all but two features have fixed values. The two that remain, plus correction terms,
//! are the axes. They are the pair with the largest minor, which keeps the corrections small.
//! Parallel planes need only one axis: the sum that the rule compares with its thresholds.

use rayon::prelude::*;
use redblue_classify::{Hyperplane, Rational, Sign};

use crate::AxisLimits;
use crate::axis::Axis;
use crate::clipping::Region;
use crate::number_format::{MAX_SIGNIFICANT_DIGITS, format_number, format_signed_term};
use crate::scale::{Scale, is_on_axis};
use crate::scene::{Scene, compute_dot_product};

/// A default axis is extended to a threshold that is at most this far outside it, in axis lengths.
const MAX_THRESHOLD_DISTANCE: f64 = 0.43;

/// An axis of the view, on which a row has the exact value `coefficients · values + constant`.
#[derive(Debug)]
pub struct AxisProjection {
    pub axis: Axis,
    coefficients: Vec<Rational>,
    constant: Rational,
}

#[derive(Debug)]
pub enum ViewLayout {
    /// One axis along the normal, with the planes' thresholds on it. `count_limits` replaces each
    /// class's count scale.
    Histogram {
        projection: AxisProjection,
        thresholds: Vec<Rational>,
        count_limits: Option<AxisLimits>,
    },
    /// The x and y axes.
    Scatter([AxisProjection; 2]),
}

#[derive(Debug)]
pub struct View {
    pub layout: ViewLayout,
    /// The region, in the coordinates of the view.
    pub region: Region,
}

impl View {
    /// Restricts the drawn rows of `scene` to `limits`, which are for the x and y axes.
    pub fn new(scene: &mut Scene, limits: &[Option<AxisLimits>; 2]) -> View {
        let pair = if scene.axes.len() == 2 { Some([0, 1]) } else { select_feature_pair(scene) };
        match pair {
            Some(pair) => project_onto_pair(scene, pair, limits),
            None => project_onto_normal(scene, limits),
        }
    }

    /// Describes the projection, if there are more than two features.
    pub fn describe_projection(&self, scene: &Scene) -> Option<String> {
        let direction = match (&self.layout, scene.axes.len()) {
            (_, ..=2) => return None,
            (ViewLayout::Histogram { .. }, _) => "edge-on",
            (ViewLayout::Scatter(_), 3) => "along the line where the planes meet",
            (ViewLayout::Scatter(_), _) => "along all directions that the two planes share",
        };
        Some(format!("Seen {direction}, so every row is on its true side."))
    }
}

/// Returns the first pair of features with the largest minor. `None` for one or parallel planes.
fn select_feature_pair(scene: &Scene) -> Option<[usize; 2]> {
    let count = scene.axes.len();
    let pairs = (0..count).flat_map(|a| (a + 1..count).map(move |b| [a, b]));
    let pair = pairs.min_by_key(|&pair| -scene.compute_gradient_minor(pair).abs())?;
    (!scene.compute_gradient_minor(pair).is_zero()).then_some(pair)
}

/// Returns the value at which the projection holds a feature constant: a round value near the centre
/// of a numeric `axis`, and 0 on a categorical one.
fn choose_fixed_value(axis: &Axis) -> Rational {
    let mut tick_values = axis.scale.compute_tick_values(5);
    match axis.is_categorical() {
        true => Rational::ZERO,
        false => tick_values.swap_remove(tick_values.len() / 2),
    }
}

fn project_onto_pair(
    scene: &mut Scene,
    pair: [usize; 2],
    limits: &[Option<AxisLimits>; 2],
) -> View {
    let fixed_values: Vec<Rational> = scene.axes.iter().map(choose_fixed_value).collect();
    let mut projections = [0, 1].map(|k| project_feature(scene, pair, k, &fixed_values));
    fit_scales(scene, &mut projections, limits, &[]);
    let axes = [0, 1].map(|k| (pair[k], &projections[k].axis.scale));
    let region = scene.compute_region(&axes, &fixed_values);
    View { layout: ViewLayout::Scatter(projections), region }
}

/// Returns the value of `pair[axis_index]` after a row is translated, parallel to both planes, until
/// the features outside `pair` have their `fixed_values`.
fn project_feature(
    scene: &Scene,
    pair: [usize; 2],
    axis_index: usize,
    fixed_values: &[Rational],
) -> AxisProjection {
    let base_axis = &scene.axes[pair[axis_index]];
    let mut coefficients = vec![Rational::ZERO; fixed_values.len()];
    let mut corrections = String::new();
    for feature in (0..fixed_values.len()).filter(|feature| !pair.contains(feature)) {
        let other = &scene.axes[feature];
        // By Cramer's rule.
        let mut replaced_pair = pair;
        replaced_pair[axis_index] = feature;
        let ratio =
            scene.compute_gradient_minor(replaced_pair) / scene.compute_gradient_minor(pair);
        if ratio.is_zero() {
            continue;
        }
        coefficients[feature] = ratio * base_axis.scale.span() / other.scale.span();
        corrections += &format_signed_term(&coefficients[feature], 3);
        corrections += &match fixed_values[feature].sign() {
            Sign::Zero => format!("·{}", other.name_in_sum),
            _ => format!(
                "·({}{})",
                other.name_in_sum,
                format_signed_term(&-&fixed_values[feature], MAX_SIGNIFICANT_DIGITS)
            ),
        };
    }
    let constant = -compute_dot_product(&coefficients, fixed_values);
    coefficients[pair[axis_index]] = Rational::ONE;
    let axis = match corrections.is_empty() {
        true => base_axis.clone(),
        false => {
            Axis::numeric(base_axis.name_in_sum.clone() + &corrections, base_axis.scale.clone())
        }
    };
    AxisProjection { axis, coefficients, constant }
}

fn project_onto_normal(scene: &mut Scene, limits: &[Option<AxisLimits>; 2]) -> View {
    let planes = scene.model.rule().planes();
    let normal = planes[0].normal();
    let features = order_nonzero_features(normal, &scene.std_devs);
    // As in the rule's text, the first coefficient is positive, and 1 if it is the only one.
    let first_coefficient = &normal[features[0]];
    let divisor = if features.len() == 1 {
        first_coefficient.clone()
    } else {
        first_coefficient / first_coefficient.abs()
    };
    let sum: Vec<Rational> = normal.iter().map(|entry| entry / &divisor).collect();
    let scale_factor = |plane: &Hyperplane| &plane.normal()[features[0]] / &sum[features[0]];
    let thresholds: Vec<_> =
        planes.iter().map(|plane| -plane.offset() / scale_factor(plane)).collect();

    let base_axis = &scene.axes[features[0]];
    let axis = match features[..] {
        [_] => base_axis.clone(),
        _ => Axis::numeric(
            format_linear_combination(scene, &sum, &features),
            base_axis.scale.clone(),
        ),
    };
    let mut projection = AxisProjection { axis, coefficients: sum, constant: Rational::ZERO };
    fit_scales(scene, std::slice::from_mut(&mut projection), limits, &thresholds);

    // With the other features at zero, the first one is the sum divided by its positive coefficient.
    let scale = &projection.axis.scale;
    let first_coefficient = &projection.coefficients[features[0]];
    let first_scale = Scale::new(scale.low() / first_coefficient, scale.span() / first_coefficient);
    let zeros = vec![Rational::ZERO; normal.len()];
    let region = scene.compute_region(&[(features[0], &first_scale)], &zeros);
    let count_limits = limits[1].clone();
    View { layout: ViewLayout::Histogram { projection, thresholds, count_limits }, region }
}

/// Sets the scale of each of `projections` to its `limits`, and restricts the drawn rows of `scene` to
/// them. A scale without limits is fitted to those rows and to the nearby `thresholds`.
fn fit_scales(
    scene: &mut Scene,
    projections: &mut [AxisProjection],
    limits: &[Option<AxisLimits>],
    thresholds: &[Rational],
) {
    let mut limited = Vec::new();
    let mut unlimited = Vec::new();
    for (projection, limits) in projections.iter_mut().zip(limits) {
        match limits.as_ref().and_then(|limits| projection.axis.convert_limits(limits)) {
            Some(scale) => {
                projection.axis.scale = scale;
                limited.push(projection);
            }
            None => unlimited.push(projection),
        }
    }
    if !limited.is_empty() {
        scene.select_drawn_rows(|values| {
            limited.iter().all(|projection| is_on_axis(projection.compute_position(values)))
        });
    }
    let drawn_values = Vec::from_iter(scene.iter_drawn_values());
    for projection in unlimited.into_iter().filter(|projection| !projection.axis.is_categorical()) {
        let values: Vec<Rational> =
            drawn_values.par_iter().map(|values| projection.evaluate(values)).collect();
        let row_scale = Scale::from_values(values.iter());
        let nearby_thresholds = thresholds.iter().filter(|threshold| {
            (row_scale.position(threshold) - 0.5).abs() < 0.5 + MAX_THRESHOLD_DISTANCE
        });
        projection.axis.scale = Scale::from_values(values.iter().chain(nearby_thresholds));
    }
}

/// Returns the nonzero features of `normal` in the order of the rule's text: the one with the largest
/// standardised coefficient comes first.
fn order_nonzero_features(normal: &[Rational], std_devs: &[f64]) -> Vec<usize> {
    let mut features: Vec<usize> = (0..normal.len()).filter(|&j| !normal[j].is_zero()).collect();
    let weight = |index: usize| normal[features[index]].abs().to_f64() * std_devs[features[index]];
    let dominant_index =
        (0..features.len()).fold(0, |a, b| if weight(b) > weight(a) { b } else { a });
    features[..=dominant_index].rotate_right(1);
    features
}

fn format_linear_combination(scene: &Scene, sum: &[Rational], features: &[usize]) -> String {
    let mut name = String::new();
    for &feature in features {
        if !name.is_empty() {
            name += if sum[feature].sign() == Sign::Negative { " − " } else { " + " };
        }
        if sum[feature].abs() != Rational::ONE {
            name += &format!("{}·", format_number(&sum[feature].abs(), 6));
        }
        name += &scene.axes[feature].name_in_sum;
    }
    name
}

impl AxisProjection {
    fn evaluate(&self, values: &[Rational]) -> Rational {
        compute_dot_product(&self.coefficients, values) + &self.constant
    }

    /// Returns the position along the axis of the row with `values`.
    pub fn compute_position(&self, values: &[Rational]) -> f64 {
        self.axis.scale.position(&self.evaluate(values))
    }
}
