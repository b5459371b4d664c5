//! The two classes.

use std::fmt;
use std::ops::{Index, IndexMut};

use geom_exact::Sign;

/// The class of a point. A region should hold the blue points and exclude the red ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Colour {
    /// Belongs outside the region.
    Red,
    /// Belongs inside the region.
    Blue,
}

impl Colour {
    /// The other colour.
    pub fn opposite(self) -> Colour {
        match self {
            Colour::Red => Colour::Blue,
            Colour::Blue => Colour::Red,
        }
    }

    /// The sign of a region's value at which a point of this colour is an outlier.
    pub fn outlier_side(self) -> Sign {
        match self {
            Colour::Red => Sign::Positive,
            Colour::Blue => Sign::Negative,
        }
    }
}

/// Indexes a `[red, blue]` pair by colour.
impl<T> Index<Colour> for [T; 2] {
    type Output = T;

    #[inline(always)]
    fn index(&self, colour: Colour) -> &T {
        &self[colour as usize]
    }
}

impl<T> IndexMut<Colour> for [T; 2] {
    #[inline(always)]
    fn index_mut(&mut self, colour: Colour) -> &mut T {
        &mut self[colour as usize]
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Colour::Red => "red",
            Colour::Blue => "blue",
        })
    }
}
