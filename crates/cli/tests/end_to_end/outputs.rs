//! Output handling: no failure loses a result or corrupts a file.

use crate::harness::{BASE_TABLE, FIT_ARGS, TestDirectory};

/// Random points on which a diwedge takes far longer to prove than any test runs.
pub fn create_hard_instance() -> TestDirectory {
    let mut state = 1_u64;
    let mut next_random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        state >> 44
    };
    let format_row = |i: usize| {
        format!(
            "{},{},{},{}\n",
            next_random(),
            next_random(),
            next_random(),
            ["good", "bad"][i % 2]
        )
    };
    TestDirectory::with_table(
        "x,y,z,grade\n".to_owned() + &(0..3000).map(format_row).collect::<String>(),
    )
}

#[test]
fn saved_model_equals_printed_model() {
    let directory = TestDirectory::with_table(BASE_TABLE);
    assert_eq!(
        directory.run(&format!("{FIT_ARGS} --output model")).assert_success(),
        directory.read("model")
    );
    assert_eq!(directory.file_count(), 2);
}

#[test]
fn output_never_overwrites_input() {
    let directory = TestDirectory::with_base_model();
    std::fs::hard_link(directory.path("table"), directory.path("link")).unwrap();
    for output in ["table", "./table", "link"] {
        directory
            .run(&format!("{FIT_ARGS} --output {output}"))
            .assert_failure(2, "would be overwritten");
    }
    directory.run("predict model table --output model").assert_failure(2, "would be overwritten");
    directory
        .run(&format!("{FIT_ARGS} --output a.svg --plot ./a.svg"))
        .assert_failure(2, "the same file");
    #[cfg(unix)]
    directory
        .run_shell("$0 fit - --label grade --output table < table")
        .assert_failure(2, "would be overwritten");
    assert_eq!(directory.read("table"), BASE_TABLE);
}

#[test]
fn unwritable_path_fails_before_search() {
    for output in ["--output absent/model", "--output .", "--plot absent/plot.svg"] {
        let run = create_hard_instance().run(&format!("{FIT_ARGS} --shape diwedge {output}"));
        assert_eq!(run.assert_failure(1, "cannot write").stdout, "");
    }
}

#[test]
fn failed_predict_keeps_existing_file() {
    let directory = TestDirectory::with_base_model();
    directory.write("table", format!("{BASE_TABLE}oops,1,bad\n"));
    directory.write("old", "kept");
    directory.run("predict model table --output old --force").assert_failure(1, "row 12");
    assert_eq!((directory.read("old").as_str(), directory.file_count()), ("kept", 3));
}

#[test]
fn time_limit_gives_unproved_rule() {
    let run =
        create_hard_instance().run("fit table --label grade --shape diwedge --time-limit 0.1");
    run.assert_stdout_contains("unproved");
}

#[cfg(unix)]
#[test]
fn failed_write_keeps_existing_file_and_prints_result() {
    let directory = TestDirectory::with_table(BASE_TABLE);
    directory.write("model", "kept");
    let run = directory.run_shell(&format!("ulimit -f 0; $0 {FIT_ARGS} --output model --force"));
    assert!(run.assert_failure(1, "cannot write model").stdout.contains("\"planes\""));
    assert_eq!((directory.read("model").as_str(), directory.file_count()), ("kept", 2));
}

#[cfg(unix)]
#[test]
fn saving_preserves_symlink_and_permissions() {
    let directory = TestDirectory::with_table(BASE_TABLE);
    let script = format!(
        "touch real; chmod 640 real; ln -s real link; $0 {FIT_ARGS} --output link > shown && cmp shown real && \
         test -L link && ls -l real"
    );
    assert!(directory.run_shell(&script).assert_success().starts_with("-rw-r-----"));
}

#[test]
fn closed_pipe_exits_silently_and_saves_model() {
    let directory = TestDirectory::with_table(BASE_TABLE);
    for command in [&format!("{FIT_ARGS} --output model"), "predict model table", "completions zsh"]
    {
        let (_, pipe) = std::io::pipe().unwrap();
        let output = directory.build_command(command).stdout(pipe).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_and_saves_incumbent() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let directory = create_hard_instance();
    let mut command =
        directory.build_command("fit table --label grade --shape diwedge --output model");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The note about the blue label is printed once the table has been read.
    let mut notes = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(notes.next().unwrap().unwrap().contains("as blue"));
    std::thread::sleep(std::time::Duration::from_millis(500));
    directory.run_shell(&format!("kill -INT {}", child.id())).assert_success();
    let run = crate::harness::RunResult::from(child.wait_with_output().unwrap());
    assert_eq!(run.status, Some(130));
    assert!(run.stdout.contains("unproved, stopped by Ctrl-C"), "{}", run.stdout);
    let model: serde_json::Value = serde_json::from_str(&directory.read("model")).unwrap();
    assert_eq!(model["training"]["optimal"], false);
    let evaluation = directory.run("evaluate model table --json").parse_json();
    assert_eq!(evaluation["outliers"], model["training"]["outliers"]);
}
