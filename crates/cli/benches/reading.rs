//! Measures the binary's reading time and memory: `cargo bench -p redblue --bench reading`.
//!
//! Each time is the minimum of three process runs. The `read` column times a `fit` whose blue label
//! occurs in no row, so it loads every row and then fails before the search.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Clone, Copy)]
enum CellFormat {
    Bytes,
    Floats,
    /// As NumPy's `savetxt` writes floats.
    Scientific,
    /// Semicolons, decimal commas, thousands and a currency sign.
    Money,
}

const TABLES: [(&str, usize, CellFormat); 5] = [
    ("integers to 255", 250_000, CellFormat::Bytes),
    ("17 digits", 1_000_000, CellFormat::Floats),
    ("17 digits", 10_000_000, CellFormat::Floats),
    ("%.18e", 1_000_000, CellFormat::Scientific),
    ("1.234,56 €", 1_000_000, CellFormat::Money),
];

fn main() -> io::Result<()> {
    let directory = tempfile::tempdir()?;
    let directory = directory.path();
    let table = directory.join("table");
    write_table(&table, 100, CellFormat::Floats)?;
    measure_run(directory, "fit table --label class --blue a --output model", 0)?;
    println!("| Three numbers | Rows | MB | read | evaluate | predict | predict's memory |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for (name, row_count, format) in TABLES {
        write_table(&table, row_count, format)?;
        let size = fs::metadata(&table)?.len() / 1_000_000;
        let (read, _) =
            measure_best_of_three(directory, "fit table --label class --blue absent", 1)?;
        let (evaluate, _) = measure_best_of_three(directory, "evaluate model table", 0)?;
        let (predict, memory) = measure_best_of_three(directory, "predict model table", 0)?;
        let memory = memory.map_or("unknown".into(), |kb| format!("{} MB", kb.div_ceil(1000)));
        println!(
            "| {name} | {row_count} | {size} | {read:.3} s | {evaluate:.3} s | {predict:.3} s | {memory} |"
        );
    }
    Ok(())
}

fn write_table(path: &Path, row_count: usize, format: CellFormat) -> io::Result<()> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut file = BufWriter::new(File::create(path)?);
    let separator = if matches!(format, CellFormat::Money) { ";" } else { "," };
    writeln!(file, "{}", ["x", "y", "z", "class"].join(separator))?;
    for _ in 0..row_count {
        for _ in 0..3 {
            let bits: u64 = rng.random();
            match format {
                CellFormat::Bytes => write!(file, "{}", bits % 256),
                CellFormat::Floats => write!(file, "0.{:017}", bits % 10_u64.pow(17)),
                CellFormat::Scientific => write!(file, "{:.18e}", bits as f64 / 1e20),
                CellFormat::Money => {
                    write!(file, "{}.{:03},{:02} €", 1 + bits % 97, bits % 997, bits % 100)
                }
            }?;
            file.write_all(separator.as_bytes())?;
        }
        writeln!(file, "{}", if rng.random() { "a" } else { "b" })?;
    }
    file.flush()
}

fn measure_best_of_three(
    directory: &Path,
    arguments: &str,
    expected_status: i32,
) -> io::Result<(f64, Option<u64>)> {
    let runs = (0..3)
        .map(|_| measure_run(directory, arguments, expected_status))
        .collect::<io::Result<Vec<_>>>()?;
    let seconds = runs.iter().map(|&(seconds, _)| seconds).fold(f64::INFINITY, f64::min);
    Ok((seconds, runs.iter().filter_map(|&(_, peak_memory_kb)| peak_memory_kb).max()))
}

/// Returns the wall time in seconds, and the peak resident memory in kB if `/proc` reports it.
fn measure_run(
    directory: &Path,
    arguments: &str,
    expected_status: i32,
) -> io::Result<(f64, Option<u64>)> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_redblue"));
    command.current_dir(directory).args(arguments.split(' '));
    let start = Instant::now();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    let mut peak_memory_kb = None;
    while child.try_wait()?.is_none() {
        peak_memory_kb = peak_memory_kb.max(read_peak_memory_kb(child.id()));
        std::thread::sleep(Duration::from_millis(1));
    }
    let seconds = start.elapsed().as_secs_f64();
    assert_eq!(child.wait()?.code(), Some(expected_status), "{arguments}");
    Ok((seconds, peak_memory_kb))
}

fn read_peak_memory_kb(pid: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}
