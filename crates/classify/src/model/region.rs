//! A rule of up to three features, viewed as a region of space.

use itertools::Itertools;

use crate::data::points::{pad_to_3d, validate_dimension};
use crate::parsing::to_shortest_decimal;
use crate::{Boundary, Colour, Counts, Error, Hyperplane, Plane, Point, Points};
use crate::{Rational, Rule, Shape, Sign};

/// A halfspace, slice, wedge or diwedge in space: a [`Rule`] of up to three features.
///
/// A region of any shape may have one plane, and is then that halfspace.
///
/// ```
/// use redblue_classify::{Plane, Point, Region, Shape};
///
/// let planes = vec![Plane::new([1, 0, 0], -2)?, Plane::new([-1, 0, 0], 5)?];
/// let between = Region::new(Shape::Slice, 1, planes)?;
/// assert!(between.contains(&Point::new([3, 0, 0])));
/// assert!(!between.contains_f64(&[5.5])?);
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Region {
    rule: Rule,
    /// The planes of `rule`, padded to three dimensions.
    planes: Vec<Plane>,
}

impl Region {
    /// Creates the region of `shape` over `dimension` features, on the positive sides of `planes`.
    ///
    /// # Errors
    ///
    /// [`Error::Dimension`], and [`Error::Region`] if the planes do not fit the shape or use a
    /// coordinate beyond the dimension.
    pub fn new(shape: Shape, dimension: usize, planes: Vec<Plane>) -> Result<Region, Error> {
        validate_dimension(dimension)?;
        let to_hyperplane = |plane: &Plane| {
            let (normal, padding) = plane.normal().split_at(dimension);
            if !padding.iter().all(Rational::is_zero) {
                let reason = "a normal has more entries than there are features";
                return Err(Error::Region { reason });
            }
            Hyperplane::new(normal.to_vec(), plane.offset().clone())
        };
        let rule = Rule::new(shape, planes.iter().map(to_hyperplane).collect::<Result<_, _>>()?)?;
        Ok(Region { rule, planes })
    }

    /// Records the boundary that the region was fitted under, which is strict by default.
    ///
    /// It affects only the region's text, which has `≤` if lenient and `<` if strict.
    #[must_use]
    pub fn with_boundary(self, boundary: Boundary) -> Region {
        Region { rule: self.rule.with_boundary(boundary), ..self }
    }

    pub(crate) fn as_rule(&self) -> &Rule {
        &self.rule
    }

    /// The shape.
    pub fn shape(&self) -> Shape {
        self.rule.shape()
    }

    /// The number of features. The normals are zero beyond it.
    pub fn dimension(&self) -> usize {
        self.rule.dimension()
    }

    /// The one or two planes.
    pub fn planes(&self) -> &[Plane] {
        &self.planes
    }

    /// Returns a sign that is positive inside, zero on the boundary and negative outside.
    pub fn side(&self, point: &Point) -> Sign {
        self.rule.compute_side(point.coordinates())
    }

    /// Returns whether `point` is inside or on the boundary.
    pub fn contains(&self, point: &Point) -> bool {
        self.side(point) != Sign::Negative
    }

    /// Returns blue if the region [`contains`](Region::contains) `point`, and otherwise red.
    pub fn predict(&self, point: &Point) -> Colour {
        if self.contains(point) { Colour::Blue } else { Colour::Red }
    }

    /// Returns the colour that is predicted for all `points`, or `None` if the predictions differ
    /// or there are no points.
    pub fn constant_prediction(&self, points: &Points) -> Option<Colour> {
        points.iter().map(|(_, point, _)| self.predict(point)).all_equal_value().ok()
    }

    /// Like [`contains`](Region::contains), for one float per feature. Each is converted to the
    /// decimal that it prints as.
    ///
    /// # Errors
    ///
    /// [`Error::Length`], and [`Error::Number`] for NaN or an infinity.
    pub fn contains_f64(&self, coordinates: &[f64]) -> Result<bool, Error> {
        let values: Vec<_> = coordinates.iter().map(|&x| to_shortest_decimal(x)).try_collect()?;
        Ok(self.rule.predict(&values)? == Colour::Blue)
    }

    /// Counts the red points strictly inside and the blue points strictly outside.
    pub fn outliers(&self, points: &Points) -> Counts {
        (points.as_table().iter())
            .filter(|(colour, values, _)| self.rule.compute_side(values) == colour.outlier_side())
            .map(|(colour, ..)| colour)
            .collect()
    }
}

impl From<&Region> for Rule {
    fn from(region: &Region) -> Rule {
        region.rule.clone()
    }
}

impl TryFrom<&Rule> for Region {
    type Error = Error;

    /// # Errors
    ///
    /// [`Error::Dimension`] if the rule has more than three features.
    fn try_from(rule: &Rule) -> Result<Region, Error> {
        validate_dimension(rule.dimension())?;
        let to_plane =
            |plane: &Hyperplane| Plane::new(pad_to_3d(plane.normal()), plane.offset().clone());
        Ok(Region { rule: rule.clone(), planes: rule.planes().iter().map(to_plane).try_collect()? })
    }
}
