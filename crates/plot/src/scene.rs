//! The rows with their exact sides, the sample that is drawn, and each feature's axis.

use std::array::from_fn;

use rayon::prelude::*;
use redblue_classify::Colour::{self, Blue, Red};
use redblue_classify::{Boundary, Counts, Hyperplane, Model, Rational, Sign, Table};

use crate::axis::Axis;
use crate::clipping::{AffineFunction, Region};
use crate::scale::Scale;
use crate::{Titles, sampling};

/// Offsets of planes are clamped to this, which keeps a distant plane finite and out of view.
const MAX_PLANE_OFFSET: f64 = 1e15;

/// The input of a [`Scene`].
#[derive(Clone, Debug)]
pub struct SceneInput<'a> {
    pub model: &'a Model,
    /// Has one column per feature of `model`.
    pub table: &'a Table,
    /// Each row's source row number and class label. May be empty.
    pub origins: Vec<(usize, &'a str)>,
    /// The number of rows skipped for a missing value.
    pub skipped: usize,
    pub titles: Titles,
}

#[derive(Debug)]
pub struct SceneRow<'a> {
    pub colour: Colour,
    pub values: &'a [Rational],
}

/// The rows with one colour and outlier status, which share a marker style.
#[derive(Debug)]
pub struct RowGroup {
    pub colour: Colour,
    pub is_outlier: bool,
    /// Indices into [`Scene::rows`].
    pub rows: Vec<usize>,
    /// The number of `rows` within the axis limits.
    pub visible_count: usize,
    /// The sample of those rows that is drawn.
    pub drawn_rows: Vec<usize>,
}

#[derive(Debug)]
pub struct Scene<'a> {
    pub model: &'a Model,
    pub rows: Vec<SceneRow<'a>>,
    /// As in [`SceneInput`].
    pub origins: &'a [(usize, &'a str)],
    pub skipped: usize,
    pub titles: &'a Titles,
    /// One for each feature, fitted to the drawn rows.
    pub axes: Vec<Axis>,
    /// The features' standard deviations, which determine the first term of a sum.
    pub std_devs: Vec<f64>,
    /// In drawing order: correct blues, correct reds, blue outliers, red outliers.
    pub groups: [RowGroup; 4],
    /// The rows on the boundary of a lenient model, which are never outliers.
    pub boundary_counts: Counts,
    max_marks: usize,
}

impl<'a> Scene<'a> {
    /// Creates a scene that draws at most `max_marks` rows.
    pub fn new(source: &'a SceneInput, max_marks: usize) -> Scene<'a> {
        let SceneInput { model, table, ref origins, skipped, ref titles } = *source;
        let rows: Vec<SceneRow> =
            table.iter().map(|(colour, values, _)| SceneRow { colour, values }).collect();
        // `side` fails only for a row of the wrong width.
        let compute_side = |row: &SceneRow| model.rule().side(row.values).unwrap_or(Sign::Zero);
        let sides: Vec<Sign> = rows.par_iter().map(compute_side).collect();

        let mut groups =
            [(Blue, false), (Red, false), (Blue, true), (Red, true)].map(|(colour, is_outlier)| {
                RowGroup { colour, is_outlier, rows: vec![], visible_count: 0, drawn_rows: vec![] }
            });
        let mut boundary_colours = Vec::new();
        for (index, (row, side)) in rows.iter().zip(sides).enumerate() {
            let is_on_lenient_boundary = side == Sign::Zero && has_lenient_boundary(model);
            let is_outlier =
                !is_on_lenient_boundary && (side == Sign::Negative) == (row.colour == Blue);
            groups[get_group_index(row.colour, is_outlier)].rows.push(index);
            boundary_colours.extend(is_on_lenient_boundary.then_some(row.colour));
        }
        let mut scene = Scene {
            model,
            rows,
            origins,
            skipped,
            titles,
            axes: Vec::new(),
            std_devs: table.compute_std_devs(),
            groups,
            boundary_counts: boundary_colours.into_iter().collect(),
            max_marks,
        };
        scene.select_drawn_rows(|_| true);
        scene
    }

    /// Samples the rows whose values satisfy `is_visible`, and fits the axes to the sample.
    pub fn select_drawn_rows(&mut self, is_visible: impl Fn(&[Rational]) -> bool + Sync) {
        let rows = &self.rows;
        let visible_rows: [Vec<usize>; 4] = self.groups.each_ref().map(|group| {
            group.rows.par_iter().copied().filter(|&row| is_visible(rows[row].values)).collect()
        });
        let quotas =
            sampling::compute_quotas(visible_rows.each_ref().map(Vec::len), self.max_marks);
        for ((group, visible_rows), quota) in self.groups.iter_mut().zip(visible_rows).zip(quotas) {
            group.visible_count = visible_rows.len();
            group.drawn_rows = sampling::sample_rows(visible_rows, quota);
        }
        let build_axis = |(j, feature)| {
            let values = rows.iter().map(|row| &row.values[j]);
            Axis::from_feature(feature, values, self.iter_drawn_values().map(|values| &values[j]))
        };
        self.axes = self.model.features().iter().enumerate().map(build_axis).collect();
    }

    /// Returns the feature values of each drawn row.
    pub fn iter_drawn_values(&self) -> impl Iterator<Item = &[Rational]> + Clone {
        self.groups.iter().flat_map(|group| &group.drawn_rows).map(|&row| self.rows[row].values)
    }

    pub fn group(&self, colour: Colour, is_outlier: bool) -> &RowGroup {
        &self.groups[get_group_index(colour, is_outlier)]
    }

    /// Counts the outliers if `is_outlier`, and otherwise the correct rows.
    pub fn count_rows(&self, is_outlier: bool) -> usize {
        [Blue, Red].iter().map(|&colour| self.group(colour, is_outlier).rows.len()).sum()
    }

    /// Like [`Scene::count_rows`], but counts only drawn rows.
    pub fn count_drawn_rows(&self, is_outlier: bool) -> usize {
        [Blue, Red].iter().map(|&colour| self.group(colour, is_outlier).drawn_rows.len()).sum()
    }

    /// Returns the region in the positions of `axes`, each given as a feature index and a scale.
    /// There are at most three, and `fixed_values` holds the values of the other features.
    pub fn compute_region(&self, axes: &[(usize, &Scale)], fixed_values: &[Rational]) -> Region {
        let mut origin = fixed_values.to_vec();
        for &(feature, scale) in axes {
            origin[feature] = scale.low().clone();
        }
        let convert_plane = |plane: &Hyperplane| {
            let normal = plane.normal();
            let gradient = axes.iter().map(|&(feature, scale)| &normal[feature] * scale.span());
            let (gradient, max_entry) = normalise_by_max_norm(&Vec::from_iter(gradient));
            let offset = (compute_dot_product(normal, &origin) + plane.offset()) / max_entry;
            let offset = offset.to_f64().clamp(-MAX_PLANE_OFFSET, MAX_PLANE_OFFSET);
            AffineFunction { gradient, offset }
        };
        let rule = self.model.rule();
        Region {
            shape: rule.shape(),
            halfspaces: rule.planes().iter().map(convert_plane).collect(),
        }
    }

    /// Returns the 2 × 2 minor of the planes' normals on features `a` and `b`, in the positions of
    /// their axes. It is zero for one plane.
    pub fn compute_gradient_minor(&self, [a, b]: [usize; 2]) -> Rational {
        let [first, second] = self.model.rule().planes() else { return Rational::ZERO };
        let [first, second] = [first, second].map(Hyperplane::normal);
        let minor = &first[a] * &second[b] - &first[b] * &second[a];
        minor * self.axes[a].scale.span() * self.axes[b].scale.span()
    }
}

pub fn has_lenient_boundary(model: &Model) -> bool {
    model.training().boundary() == Boundary::Lenient
}

/// Returns an index into [`Scene::groups`].
pub fn get_group_index(colour: Colour, is_outlier: bool) -> usize {
    2 * usize::from(is_outlier) + usize::from(colour == Red)
}

pub fn compute_dot_product(coefficients: &[Rational], values: &[Rational]) -> Rational {
    let terms = coefficients.iter().zip(values).filter(|(coefficient, _)| !coefficient.is_zero());
    terms.map(|(coefficient, value)| coefficient * value).sum()
}

/// Divides the nonzero `vector` by its maximum norm and pads it with zeros. Also returns that norm.
pub fn normalise_by_max_norm(vector: &[Rational]) -> ([f64; 3], Rational) {
    let max_entry = vector.iter().map(Rational::abs).max().unwrap_or_default();
    (from_fn(|j| vector.get(j).map_or(0.0, |entry| (entry / &max_entry).to_f64())), max_entry)
}
