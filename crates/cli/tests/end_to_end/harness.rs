//! Runs the binary in a temporary directory, and asserts on its output.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::Value;
use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_redblue");

/// The reference table, which tests rewrite in other formats. It is not linearly separable.
pub const BASE_TABLE: &str = "\
length,mass,grade
0.5,1200,good
1.25,3400,good
-2.5,950,good
3.75,2100,good
2.5,4800,good
6.5,1500,bad
7.25,5200,bad
1.5,2500,bad
9.5,800,bad
5.5,3900,bad
";
pub const FIT_ARGS: &str = "fit table --label grade --blue good --json";

pub fn get_fixture_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name)
}

pub fn read_table_fixture(name: &str) -> Vec<u8> {
    fs::read(get_fixture_path(&format!("tables/{name}"))).unwrap()
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

/// Returns `header`, then `format_row(index, length, mass, grade)` for each row of [`BASE_TABLE`].
pub fn rewrite_rows(
    header: &str,
    format_row: impl Fn(usize, &str, &str, &str) -> String,
) -> String {
    let rows = BASE_TABLE.lines().skip(1).enumerate().map(|(index, line)| {
        let cells: Vec<_> = line.split(',').collect();
        format_row(index, cells[0], cells[1], cells[2]) + "\n"
    });
    header.to_owned() + &rows.collect::<String>()
}

/// Returns a command that runs the binary in `directory`. `arguments` is split at whitespace.
pub fn build_command_in(directory: &Path, arguments: &str) -> Command {
    let mut command = Command::new(BINARY);
    command.current_dir(directory).args(arguments.split_whitespace());
    command.env_remove("COLUMNS").env_remove("CLICOLOR_FORCE");
    command
}

pub struct TestDirectory(TempDir);

impl TestDirectory {
    /// Creates a directory with one file, named `table`.
    pub fn with_table(bytes: impl AsRef<[u8]>) -> TestDirectory {
        let directory = TestDirectory(TempDir::new().unwrap());
        directory.write("table", bytes);
        directory
    }

    pub fn with_fixture(name: &str) -> TestDirectory {
        TestDirectory::with_table(fs::read(get_fixture_path(name)).unwrap())
    }

    /// Creates a directory with `table`, and with the `model` fitted to it with `flags`.
    pub fn with_fitted_model(table: impl AsRef<[u8]>, flags: &str) -> TestDirectory {
        let directory = TestDirectory::with_table(table);
        directory.run(&format!("fit table --output model {flags}")).assert_success();
        directory
    }

    /// Creates a directory with [`BASE_TABLE`] as `table`, and its `model`.
    pub fn with_base_model() -> TestDirectory {
        TestDirectory::with_fitted_model(BASE_TABLE, "--label grade --blue good --json")
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn file_count(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    /// Returns a command that runs the binary in this directory.
    pub fn build_command(&self, arguments: &str) -> Command {
        build_command_in(self.0.path(), arguments)
    }

    pub fn run(&self, arguments: &str) -> RunResult {
        self.build_command(arguments).output().unwrap().into()
    }

    /// Saves `table` as `new`, and runs `predict model new` with `flags`.
    pub fn run_predict(&self, table: impl AsRef<[u8]>, flags: &str) -> RunResult {
        self.write("new", table);
        self.run(&format!("predict model new {flags}"))
    }

    /// Runs a shell script, in which `$0` is the binary.
    #[cfg(unix)]
    pub fn run_shell(&self, script: &str) -> RunResult {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, BINARY]).current_dir(self.0.path()).output().unwrap().into()
    }
}

#[derive(Debug)]
pub struct RunResult {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for RunResult {
    fn from(output: Output) -> RunResult {
        let decode = |bytes| String::from_utf8(bytes).unwrap();
        RunResult {
            status: output.status.code(),
            stdout: decode(output.stdout),
            stderr: decode(output.stderr),
        }
    }
}

impl RunResult {
    /// Asserts exit status 0, and returns standard output.
    #[track_caller]
    pub fn assert_success(&self) -> &str {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        &self.stdout
    }

    #[track_caller]
    pub fn parse_json(&self) -> Value {
        serde_json::from_str(self.assert_success()).unwrap()
    }

    /// Parses the printed model, without the `reading` field that records its number formats.
    #[track_caller]
    pub fn parse_rule(&self) -> Value {
        let mut model = self.parse_json();
        model.as_object_mut().unwrap().remove("reading");
        model
    }

    /// Returns the last cell of each data row of `predict`'s output, joined by spaces.
    #[track_caller]
    pub fn join_predictions(&self) -> String {
        let cells =
            self.assert_success().lines().map(|line| line.rsplit([',', ';', '\t']).next().unwrap());
        cells.filter(|cell| *cell != "predicted").collect::<Vec<_>>().join(" ")
    }

    /// Asserts exit status 0, and that standard output contains `expected`.
    #[track_caller]
    pub fn assert_stdout_contains(&self, expected: &str) -> &RunResult {
        assert!(
            self.assert_success().contains(expected),
            "expected {expected:?} in {:?}",
            self.stdout
        );
        self
    }

    #[track_caller]
    pub fn assert_stderr_contains(&self, expected: &str) -> &RunResult {
        assert!(self.stderr.contains(expected), "expected {expected:?} in {:?}", self.stderr);
        self
    }

    #[track_caller]
    pub fn assert_failure(&self, status: i32, expected: &str) -> &RunResult {
        assert_eq!(self.status, Some(status), "{self:?}");
        self.assert_stderr_contains(expected)
    }
}

/// Runs [`FIT_ARGS`] and `flags` on `table`.
pub fn run_fit(table: impl AsRef<[u8]>, flags: &str) -> RunResult {
    TestDirectory::with_table(table).run(&format!("{FIT_ARGS} {flags}"))
}

/// Asserts that `table` gives a model that is byte-identical to that of [`BASE_TABLE`].
#[track_caller]
pub fn assert_same_model(table: impl AsRef<[u8]>, flags: &str) -> RunResult {
    static EXPECTED: std::sync::LazyLock<RunResult> =
        std::sync::LazyLock::new(|| run_fit(BASE_TABLE, ""));
    let run = run_fit(table, flags);
    assert_eq!(run.assert_success(), EXPECTED.assert_success());
    run
}

/// Asserts that `run` printed the planes and training record of [`BASE_TABLE`], under any names.
#[track_caller]
pub fn assert_same_rule(run: &RunResult) {
    let actual = run.parse_json();
    let expected = run_fit(BASE_TABLE, "").parse_json();
    assert_eq!(
        (&actual["planes"], &actual["training"]),
        (&expected["planes"], &expected["training"])
    );
}
