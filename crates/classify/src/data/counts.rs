//! Point counts by colour.

use crate::Colour;

/// A number of points of each colour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Counts {
    /// The red points.
    pub red: usize,
    /// The blue points.
    pub blue: usize,
}

impl Counts {
    /// Returns the sum of both counts.
    pub fn total(self) -> usize {
        self.red + self.blue
    }

    /// Returns the count for `colour`.
    pub fn get(self, colour: Colour) -> usize {
        match colour {
            Colour::Red => self.red,
            Colour::Blue => self.blue,
        }
    }
}

impl FromIterator<Colour> for Counts {
    fn from_iter<I: IntoIterator<Item = Colour>>(colours: I) -> Counts {
        colours.into_iter().fold(Counts::default(), |counts, colour| match colour {
            Colour::Red => Counts { red: counts.red + 1, ..counts },
            Colour::Blue => Counts { blue: counts.blue + 1, ..counts },
        })
    }
}
