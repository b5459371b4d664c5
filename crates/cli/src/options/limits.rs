//! Limits on time, memory and threads.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use redblue_classify::{Problem, Table};

use crate::{interrupt, terminal};

/// Peak memory per cell while reading: its text, and its value in both a column and a row.
const PEAK_BYTES_PER_TABLE_CELL: u64 = 56;

static START_TIME: LazyLock<Instant> = LazyLock::new(Instant::now);

/// Marks the moment from which `--time-limit` counts.
pub fn start_time_limit_clock() {
    LazyLock::force(&START_TIME);
}

#[derive(Clone, Debug, clap::Args)]
pub struct LimitOptions {
    /// Stop this long after the start, with the best result so far and a proved lower bound
    #[arg(long, value_name = "SECONDS", value_parser = parse_duration, help_heading = "Limits")]
    #[arg(allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// The memory that the algorithm may use, such as 500M or 2GiB [default: 4GiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_byte_size, help_heading = "Limits")]
    pub memory_limit: Option<u64>,
    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

impl LimitOptions {
    /// Sets the limits and the cancel handle. The problem gets the time that remains now, so call
    /// this just before solving.
    pub fn apply(&self, problem: Problem, table: &Table) -> Problem {
        let mut problem =
            self.apply_remaining_time(problem.cancel_with(interrupt::get_cancel_handle()));
        if let Some(limit) = self.memory_limit {
            problem = problem.memory_limit(limit);
            let read_bytes = PEAK_BYTES_PER_TABLE_CELL * (table.len() * table.width()) as u64;
            warn_if_memory_exceeded(
                problem.estimate_min_memory(table).max(read_bytes),
                limit,
                table.len(),
            );
        }
        problem.threads(self.threads.map_or(0, usize::from))
    }

    pub fn apply_remaining_time(&self, problem: Problem) -> Problem {
        let remaining = self.time_limit.map(|limit| limit.saturating_sub(START_TIME.elapsed()));
        remaining.into_iter().fold(problem, Problem::time_limit)
    }
}

/// This is only a warning: the rows are already in memory, and the search can still give a result.
fn warn_if_memory_exceeded(required_bytes: u64, limit: u64, row_count: usize) {
    if required_bytes > limit {
        terminal::print_note(format_args!(
            "{row_count} rows need about {} MiB, which is above --memory-limit; the search will use as little as it can",
            required_bytes.div_ceil(1 << 20)
        ));
    }
}

fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    (text.trim_suffix('s').parse::<f64>().ok())
        .filter(|seconds| seconds.is_finite() && *seconds >= 0.0)
        .map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        .ok_or("give a number of seconds, such as 30 or 0.5")
}

/// Parses a size in bytes. `K`, `M`, `G` and `T` are powers of 1024, with or without `B` or `iB`.
pub fn parse_byte_size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let prefix = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(unit);
    let power = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix);
    let size = number.trim().parse::<f64>().ok().zip(power);
    size.map(|(number, power)| (number * 1024_f64.powi(power as i32)) as u64)
        .filter(|&size| size > 0)
        .ok_or("give a size above zero, such as 500M or 2GiB")
}
