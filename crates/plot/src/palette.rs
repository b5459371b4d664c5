//! The colours of all pictures. Marker shapes also differ, so greyscale prints stay readable.

use redblue_classify::Colour;

pub const FOREGROUND_COLOUR: &str = "#1c2430";
pub const MUTED_COLOUR: &str = "#566170";
pub const GRID_COLOUR: &str = "#e4e8ed";
pub const REGION_COLOUR: &str = "#3d8fe0";
pub const CURVE_COLOUR: &str = "#0a2f7d";
pub const UNPROVED_COLOUR: &str = "#b85c00";

/// Outliers are dark, and correct rows light.
pub fn get_marker_colour(colour: Colour, is_outlier: bool) -> &'static str {
    match (colour, is_outlier) {
        (Colour::Blue, false) => "#4a90d9",
        (Colour::Red, false) => "#ee8672",
        (Colour::Blue, true) => "#0a2f7d",
        (Colour::Red, true) => "#a80f1b",
    }
}
