//! Handling of SIGTERM and SIGHUP, as a job scheduler sends them.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use crate::harness::{BASE_TABLE, BINARY, RunResult, TestDirectory};
use crate::outputs::create_hard_instance;

/// Spawns the binary with piped stdio. `sighup_flag` is the `env` flag that sets the disposition of
/// SIGHUP, since the tests themselves may run under `nohup`.
fn spawn_binary(directory: &TestDirectory, sighup_flag: &str, arguments: &str) -> Child {
    let mut command = Command::new("env");
    command.args([&format!("{sighup_flag}=HUP"), BINARY]).args(arguments.split(' '));
    command.current_dir(directory.path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
    command.stderr(Stdio::piped()).spawn().unwrap()
}

fn send_signal(directory: &TestDirectory, signal: &str, child: &Child) {
    directory.run_shell(&format!("kill -{signal} {}", child.id())).assert_success();
}

/// Starts a `predict` that will replace the mode-0600 file `out`, and leaves it blocked on standard
/// input. Returns once its temporary file is nonempty, with that file's path.
fn start_blocked_predict(sighup_flag: &str) -> (TestDirectory, Child, PathBuf) {
    let directory = TestDirectory::with_base_model();
    directory.run_shell("echo kept > out; chmod 600 out").assert_success();
    let mut child = spawn_binary(&directory, sighup_flag, "predict model - --output out --force");
    let rows = BASE_TABLE.to_owned() + &"9.5,800,bad\n".repeat(50_000);
    child.stdin.as_mut().unwrap().write_all(rows.as_bytes()).unwrap();
    let is_nonempty_temp_file = |file: &fs::DirEntry| {
        file.file_name().to_string_lossy().starts_with(".redblue-")
            && file.metadata().is_ok_and(|file| file.len() > 0)
    };
    let temp_path = (0..3000).find_map(|_| {
        sleep(Duration::from_millis(10));
        fs::read_dir(directory.path("")).unwrap().flatten().find(is_nonempty_temp_file)
    });
    (directory, child, temp_path.expect("predict writes before its input ends").path())
}

#[test]
fn signal_prints_and_saves_incumbent() {
    for signal in ["TERM", "HUP"] {
        let directory = create_hard_instance();
        let arguments = "fit table --label grade --shape diwedge --output model";
        let mut child = spawn_binary(&directory, "--default-signal", arguments);
        // The note about the blue label is printed once the table has been read.
        let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(notes.next().unwrap().unwrap().contains("as blue"));
        sleep(Duration::from_millis(500));
        send_signal(&directory, signal, &child);
        let run = RunResult::from(child.wait_with_output().unwrap());
        assert_eq!(run.status, Some(130));
        assert!(run.stdout.contains(&format!("stopped by SIG{signal}")), "{}", run.stdout);
        let model: serde_json::Value = serde_json::from_str(&directory.read("model")).unwrap();
        let evaluation = directory.run("evaluate model table --json").parse_json();
        assert_eq!(evaluation["outliers"], model["training"]["outliers"]);
    }
}

#[test]
fn temp_file_is_private_and_removed_on_signal() {
    for signal in ["TERM", "HUP"] {
        let (directory, mut child, temp_path) = start_blocked_predict("--default-signal");
        assert_eq!(fs::metadata(temp_path).unwrap().permissions().mode() & 0o777, 0o600);
        // `wait` would close standard input, which would let the command finish.
        let _input = child.stdin.take();
        send_signal(&directory, signal, &child);
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!((directory.read("out").as_str(), directory.file_count()), ("kept\n", 3));
    }
}

#[test]
fn sighup_is_ignored_under_nohup() {
    let (directory, mut child, _) = start_blocked_predict("--ignore-signal");
    send_signal(&directory, "HUP", &child);
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!(directory.read("out").lines().count(), 50_011);
}
