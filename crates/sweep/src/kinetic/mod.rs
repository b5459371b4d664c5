//! The x*-plane sweep, for either colour. The crate's README works through one event.
//!
//! The plane x = t moves through the dual planes, which intersect it in lines: the *section*. A
//! vertical segment in the section represents a slice. Lines of the colour that may have no outlier
//! are *constraint lines*, and the others are weighted. The sweep maximises the *depth*.
//!
//! - For `blue`, a slice is a vertical segment across one cell of the red lines, and contains the
//!   blue lines that it intersects.
//! - For `red`, a slice is the vertical segment between the blue envelopes, and a red line is
//!   classified correctly where it is on or beyond one of them. So the cells above and below all
//!   blue lines are merged, with the upper envelope as floor and the lower as ceiling. No other
//!   cell matters.
//!
//! | Term | Meaning |
//! |---|---|
//! | cell | A face of the arrangement of constraint lines: a union of the section's faces |
//! | floor, ceiling | The chains of constraint lines that bound a cell from below and from above |
//! | range | The closed interval of y over which a weighted line lies in a cell |
//! | depth | The weight of the ranges that contain one y, which that slice classifies correctly |
//! | vertex | An intersection of lines in the section. It moves as x increases |
//! | corner | A vertex on a constraint line, as seen from one cell. Ranges start and end at corners |
//! | list | A cell's corners in order of y, with the depth after each |
//! | vertex event | The sweep reaches a vertex of the plane arrangement, so section vertices coincide |
//! | swap | The event at which a floor corner and a ceiling corner of one cell pass each other in y |
//! | tie | The corners of one list that have the same y at an event |
//!
//! Ranges are closed, so the maximum depth is attained in the first section ([`initialize`]) or at
//! a tie ([`step`]).
//!
//! Invariant: a cell has a list if the total weight of its ranges exceeds the best depth. Other
//! cells need none, which avoids most swaps. A list is dropped only after as many updates as it has
//! corners, which amortises the cost of sorting it again.
//!
//! Complexity: O(log n) amortised per event in general position, so O((n³ + s) log n) for s swaps,
//! in O(n²) memory. For `red`, s is O(n³) and the list is sorted only once.

mod cells;
mod corner;
mod initialize;
mod lines;
mod lists;
mod memory;
mod rounded_weights;
mod step;
mod tie;

use arrangement3d::Arrangement;
use arrangement3d::envelope::Side;
use arrangement3d::section::{Fraction, MovingSection};

use crate::chart::{Chart, DualPlane};
use crate::context::{EarlyExit, SweepContext};
use crate::distinct_points::DistinctPoints;
use crate::{Colour, Integer, Rational};
use cells::Cells;
use lines::SectionLines;
use lists::KineticLists;
pub(crate) use memory::estimate_memory;
use rounded_weights::RoundedWeights;
use step::VertexEvents;

struct SweepState<'a, 'b> {
    chart: &'a Chart,
    lines: &'a SectionLines<'a>,
    rounded_weights: RoundedWeights,
    /// The best depth, rounded down. A cell of at most this weight cannot improve on it.
    rounded_best_depth: u64,
    moving_section: MovingSection,
    cells: Cells,
    lists: KineticLists<'a>,
    vertex_events: VertexEvents,
    /// The fraction of all triples of planes whose vertex has been processed.
    progress_fraction: f64,
    context: &'a mut SweepContext<'b>,
}

/// Updates the incumbent in `context` to the best slice whose normal is in `chart`, with outliers
/// of colour `minimize` only.
pub(crate) fn sweep(
    points: &DistinctPoints,
    minimize: Colour,
    chart: &Chart,
    context: &mut SweepContext,
) -> Result<(), EarlyExit> {
    context.exit_if_zero_cost()?;
    let mut duals = chart.dualize(points);
    if minimize == Colour::Red {
        duals = remove_redundant_blues(duals, context)?;
    }
    let lines = SectionLines { duals: &duals, minimized_colour: minimize };
    let moving_section =
        build_arrangement(&duals, context).moving_section_at(&compute_start_x(&duals))?;
    let rounded_weights = RoundedWeights::new(moving_section.section(), &lines, context)?;
    let mut state = SweepState {
        rounded_best_depth: rounded_weights.round_down(&context.best_depth),
        rounded_weights,
        chart,
        lines: &lines,
        cells: Cells::new(moving_section.section()),
        lists: KineticLists::new(&lines, moving_section.section()),
        vertex_events: VertexEvents::default(),
        progress_fraction: 0.0,
        moving_section,
        context,
    };
    state.initialize()?;
    while let Some(x) = state.next_event_x() {
        state.process_events(&x)?;
    }
    Ok(())
}

fn build_arrangement<'a>(
    duals: impl IntoIterator<Item = &'a DualPlane<'a>>,
    context: &SweepContext,
) -> Arrangement {
    let stop = context.stop.clone();
    // The memory limit was already checked for the entire sweep.
    let planes =
        Arrangement::new(duals.into_iter().map(DualPlane::to_plane)).memory_limit(u64::MAX);
    planes.stop_when(move || stop())
}

/// Drops the blue planes that have a face on neither envelope, unless they are also red.
fn remove_redundant_blues<'a>(
    duals: Vec<DualPlane<'a>>,
    context: &SweepContext,
) -> Result<Vec<DualPlane<'a>>, EarlyExit> {
    let blues: Vec<usize> =
        (0..duals.len()).filter(|&i| duals[i].point.has_colour(Colour::Blue)).collect();
    let planes = build_arrangement(blues.iter().map(|&index| &duals[index]), context);
    let mut is_needed: Vec<bool> =
        duals.iter().map(|dual| dual.point.has_colour(Colour::Red)).collect();
    for side in [Side::Upper, Side::Lower] {
        for face in planes.envelope(side)?.faces() {
            is_needed[blues[face.plane().index()]] = true;
        }
    }
    Ok(duals
        .into_iter()
        .zip(is_needed)
        .filter_map(|(dual, is_needed)| is_needed.then_some(dual))
        .collect())
}

/// Returns an x before all events. An event time is a ratio of two 2 × 2 determinants of differences
/// of coefficients. With coefficients below 2^b, each is below 2 · 2^(b + 1) · 2^(b + 1).
fn compute_start_x(duals: &[DualPlane]) -> Rational {
    let bits = duals.iter().flat_map(|dual| &dual.coefficients).map(Integer::bits).max();
    Rational::from(-(&Integer::ONE << (2 * bits.unwrap_or(0) + 3)))
}

impl SweepState<'_, '_> {
    fn next_event_x(&self) -> Option<Fraction> {
        self.moving_section.next_x().into_iter().chain(self.lists.next_swap_time()).min().cloned()
    }
}
