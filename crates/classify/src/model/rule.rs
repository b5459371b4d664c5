//! A classification rule over up to six features, in the units of the data.

use crate::error::validate_length;
use crate::{Boundary, Colour, Error, Hyperplane, Rational, Shape, Sign};

/// A halfspace, slice, wedge or diwedge over one to six features. Rows in it are predicted blue.
///
/// A rule of any shape may have one plane, and is then that halfspace. [`Region`](crate::Region) is
/// the same in three dimensions.
///
/// ```
/// use redblue_classify::{Colour, Hyperplane, Rational, Rule, Shape};
///
/// let sum_over_ten = Hyperplane::new(vec![Rational::ONE; 4], -10)?;
/// let rule = Rule::new(Shape::Halfspace, vec![sum_over_ten])?;
/// assert_eq!(rule.predict(&[1, 2, 3, 5].map(Rational::from))?, Colour::Blue);
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub(crate) shape: Shape,
    /// One or two, with normals of the same dimension.
    pub(crate) planes: Vec<Hyperplane>,
    pub(crate) boundary: Boundary,
}

impl Rule {
    /// The maximum feature count of a rule.
    pub const MAX_FEATURES: usize = redblue_search::MAX_DIMENSION;

    /// Creates the region of `shape` on the positive sides of `planes`.
    ///
    /// # Errors
    ///
    /// [`Error::Features`], and [`Error::Region`] if the planes do not fit the shape or each other.
    pub fn new(shape: Shape, planes: Vec<Hyperplane>) -> Result<Rule, Error> {
        let reason = match (shape, planes.as_slice()) {
            (_, [] | [_, _, _, ..]) => "it needs one or two planes",
            (Shape::Halfspace, [_, _]) => "a halfspace has one plane",
            (_, [a, b]) if a.normal().len() != b.normal().len() => "its normals differ in length",
            (Shape::Slice, [a, b]) if a.reversed().normal() != b.normal() => {
                "a slice's normals must be opposite"
            }
            (_, [first, ..]) => {
                Rule::validate_dimension(first.normal().len())?;
                return Ok(Rule { shape, planes, boundary: Boundary::Strict });
            }
        };
        Err(Error::Region { reason })
    }

    pub(crate) fn validate_dimension(dimension: usize) -> Result<usize, Error> {
        match dimension {
            1..=Rule::MAX_FEATURES => Ok(dimension),
            found => Err(Error::Features { found }),
        }
    }

    /// Records the boundary that it was fitted under, which is strict by default.
    #[must_use]
    pub fn with_boundary(self, boundary: Boundary) -> Rule {
        Rule { boundary, ..self }
    }

    /// The boundary that it was fitted under. Predictions do not depend on it.
    pub fn boundary(&self) -> Boundary {
        self.boundary
    }

    /// The shape.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The number of features.
    pub fn dimension(&self) -> usize {
        self.planes[0].normal().len()
    }

    /// The one or two planes.
    pub fn planes(&self) -> &[Hyperplane] {
        &self.planes
    }

    /// Returns a sign that is positive inside, zero on the boundary and negative outside.
    ///
    /// # Errors
    ///
    /// [`Error::Length`] unless there is one value for each feature.
    #[inline]
    pub fn side(&self, values: &[Rational]) -> Result<Sign, Error> {
        validate_length(self.dimension(), values.len())?;
        Ok(self.compute_side(values))
    }

    /// Like [`side`](Rule::side), but ignores extra `values` and treats absent ones as zero.
    #[inline]
    pub(crate) fn compute_side(&self, values: &[Rational]) -> Sign {
        self.shape.combine_signs(self.planes.iter().map(|plane| plane.side(values)))
    }

    /// Returns blue inside and on the boundary, and red outside.
    ///
    /// # Errors
    ///
    /// As for [`side`](Rule::side).
    #[inline]
    pub fn predict(&self, values: &[Rational]) -> Result<Colour, Error> {
        Ok(if self.side(values)? == Sign::Negative { Colour::Red } else { Colour::Blue })
    }
}
