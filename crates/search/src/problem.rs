//! The shapes, objectives and boundary rules that define a problem.

use std::fmt;
use std::str::FromStr;

use geom_exact::Sign;

use crate::{Colour, UnknownName};

/// Implements `ALL`, `name`, `Display` and `FromStr` for an enum.
macro_rules! impl_names {
    ($choice:ident, $kind:literal: $($variant:ident $name:literal),*) => {
        impl $choice {
            /// Every value.
            pub const ALL: &[$choice] = &[$($choice::$variant),*];

            /// The name that `Display` prints and `FromStr` parses.
            pub fn name(self) -> &'static str {
                match self {
                    $($choice::$variant => $name),*
                }
            }
        }

        impl fmt::Display for $choice {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }

        impl FromStr for $choice {
            type Err = UnknownName;

            fn from_str(name: &str) -> Result<$choice, UnknownName> {
                let error = || UnknownName { kind: $kind, name: name.into(), known: &[$($name),*] };
                Self::ALL.iter().copied().find(|value| value.name() == name).ok_or_else(error)
            }
        }
    };
}

/// The form of the region that should contain the blue points. Simpler shapes order first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Shape {
    /// The positive side of one plane.
    #[default]
    Halfspace,
    /// The space between two parallel planes.
    Slice,
    /// The positive side of both of two planes.
    Wedge,
    /// The positive side of both of two planes, or of neither.
    Diwedge,
}
impl_names!(Shape, "shape": Halfspace "halfspace", Slice "slice", Wedge "wedge", Diwedge "diwedge");

impl Shape {
    /// Returns whether the region also contains the points on the negative side of both planes.
    /// Every other region is the intersection of its planes' positive sides.
    #[inline]
    pub fn is_double(self) -> bool {
        match self {
            Shape::Diwedge => true,
            Shape::Halfspace | Shape::Slice | Shape::Wedge => false,
        }
    }

    /// Returns the sign of a region's value at a point, given the `signs` of its planes there.
    #[inline]
    pub fn combine_signs(self, signs: impl IntoIterator<Item = Sign>) -> Sign {
        signs.into_iter().fold(Sign::Positive, |value, sign| match self {
            Shape::Diwedge => value * sign,
            Shape::Halfspace | Shape::Slice | Shape::Wedge => value.min(sign),
        })
    }
}

/// Which outliers to minimise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Objective {
    /// Outliers of both colours.
    #[default]
    Total,
    /// Red points inside the region, with no blue point outside.
    Red,
    /// Blue points outside the region, with no red point inside.
    Blue,
}
impl_names!(Objective, "objective": Total "total", Red "red", Blue "blue");

impl Objective {
    /// The colour that must have no outlier.
    pub fn constrained_colour(self) -> Option<Colour> {
        match self {
            Objective::Total => None,
            Objective::Red => Some(Colour::Blue),
            Objective::Blue => Some(Colour::Red),
        }
    }

    /// Returns the objective that allows no outlier of `colour`.
    pub fn from_constrained_colour(colour: Colour) -> Objective {
        match colour {
            Colour::Red => Objective::Blue,
            Colour::Blue => Objective::Red,
        }
    }
}

/// How a training point on a plane is treated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Boundary {
    /// No training point lies on a plane, so the outliers are exactly the misclassified points.
    #[default]
    Strict,
    /// A point on the boundary is never an outlier. This understates the error on data with ties.
    Lenient,
}
impl_names!(Boundary, "boundary": Strict "strict", Lenient "lenient");
