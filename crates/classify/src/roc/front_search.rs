//! The whole curve from one search, whose incumbent is the Pareto front.
//!
//! Converting a point to a rule takes several passes over the rows, so a stopped run cannot convert
//! them all. The points are converted from coarse to fine, and threshold scans of the first rules
//! fill the gaps.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use redblue_search::{Control, FrontPoint, memory, parallel};

use super::fallback::FallbackCurve;
use crate::solving::PreparedProblem;
use crate::{Error, Fit, Problem, Rule, Shape, Table};

/// The time allowed after the deadline for converting points, and again for threshold scans.
const DEADLINE_EXTENSION: Duration = Duration::from_millis(100);
/// Even a cancelled run converts the first and the last point, and one between them.
const ENDPOINT_COUNT: usize = 2;
const MAX_SCANNED_RULES: usize = 32;
/// One round of the front search has about 32 nodes that each hold every row.
const ROUND_BYTES_PER_ROW: u64 = 1024;

/// The fits, and whether they are the complete curve.
type FrontFits = (Vec<Fit<Rule>>, bool);

/// With more features a run is usually stopped. The budget sweep then suits it better, because it
/// starts with a beam search at each part of the curve. It also needs less memory.
pub(super) fn is_preferred(problem: &Problem, table: &Table) -> bool {
    let max_feature_count = match problem.shape {
        Shape::Halfspace => 4,
        Shape::Slice => 3,
        Shape::Wedge | Shape::Diwedge => return false,
    };
    let required_bytes = memory::estimate_ample_bytes(problem.shape, table.len(), table.width())
        + ROUND_BYTES_PER_ROW * table.len() as u64;
    table.width() <= max_feature_count && required_bytes <= problem.memory_limit
}

/// Returns `None` if the search does not support the problem.
pub(super) fn search_front(
    prepared: &PreparedProblem<Table>,
    fallback: &FallbackCurve,
    control: &Control,
) -> Result<Option<FrontFits>, Error> {
    let Some(front) = prepared.solve_front(control)? else { return Ok(None) };
    let fits = convert_points(prepared, &front.points, control)?;
    let is_complete = front.is_complete && fits.len() == front.points.len();
    if !is_complete {
        let deadline = control.deadline.with_extension(DEADLINE_EXTENSION);
        let scanned = fits.iter().skip(ENDPOINT_COUNT).take(MAX_SCANNED_RULES);
        for (index, fit) in scanned.enumerate() {
            if index == 0 || !deadline.is_expired() {
                fallback.add_rule(fit.rule())?;
            }
        }
    }
    Ok(Some((fits, is_complete)))
}

/// Returns the fits of as many `points` as time allows, from coarse to fine.
fn convert_points(
    prepared: &PreparedProblem<Table>,
    points: &[FrontPoint],
    control: &Control,
) -> Result<Vec<Fit<Rule>>, Error> {
    let mut order = Vec::from_iter(0..points.len());
    order.sort_by_key(|&index| (index + 1 < points.len(), Reverse(index.trailing_zeros())));
    let deadline = control.deadline.with_forced_extension(DEADLINE_EXTENSION);
    let next_rank = AtomicUsize::new(0);
    let fits = Mutex::new(Vec::with_capacity(points.len()));
    let run_worker = |_| loop {
        let rank = next_rank.fetch_add(1, Ordering::Relaxed);
        if rank >= order.len() || rank > ENDPOINT_COUNT && deadline.is_expired() {
            return Ok(());
        }
        let fit = prepared.build_front_fit(&points[order[rank]], control)?;
        fits.lock().unwrap_or_else(PoisonError::into_inner).push((rank, fit));
    };
    parallel::map(rayon::current_num_threads(), 1, run_worker).collect::<Result<(), Error>>()?;
    let mut fits = fits.into_inner().unwrap_or_else(PoisonError::into_inner);
    fits.sort_unstable_by_key(|&(rank, _)| rank);
    Ok(fits.into_iter().map(|(_, fit)| fit).collect())
}
