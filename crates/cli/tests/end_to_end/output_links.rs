//! Outputs that are symbolic links or file descriptors. Tests reach a descriptor only through
//! their own link, because a bug could otherwise replace `/dev/stdout` itself.

use std::os::unix::fs::symlink;

use crate::harness::{BASE_TABLE, FIT_ARGS, TestDirectory};

fn create_model_and_stdout_link() -> TestDirectory {
    let directory = TestDirectory::with_base_model();
    symlink("/proc/self/fd/1", directory.path("out")).unwrap();
    directory
}

#[test]
fn output_to_descriptor_shares_file_offset() {
    let directory = create_model_and_stdout_link();
    let rows = directory.run("predict model table").stdout;
    let script = "{ echo before; $0 predict model table --output out; echo after; }";
    directory.write("log", "old\n");
    directory.run_shell(&format!("{script} >> log")).assert_success();
    assert_eq!(directory.read("log"), format!("old\nbefore\n{rows}after\n"));
    directory.run_shell(&format!("{script} > log")).assert_success();
    assert_eq!(directory.read("log"), format!("before\n{rows}after\n"));
    assert_eq!(directory.run("predict model table --output out").assert_success(), rows);
    assert!(directory.path("out").is_symlink());
}

#[test]
fn output_to_descriptor_of_deleted_file_keeps_symlink() {
    let directory = create_model_and_stdout_link();
    directory.run_shell("{ rm log; $0 predict model table --output out; } > log").assert_success();
    assert!(directory.path("out").is_symlink());
    assert_eq!(directory.file_count(), 3);
}

#[test]
fn dangling_symlink_is_followed() {
    let directory = TestDirectory::with_table(BASE_TABLE);
    symlink("second", directory.path("first")).unwrap();
    symlink("real", directory.path("second")).unwrap();
    assert_eq!(
        directory.run(&format!("{FIT_ARGS} --output first")).assert_success(),
        directory.read("real")
    );
    assert!(directory.path("first").is_symlink() && directory.path("second").is_symlink());
    symlink("loop", directory.path("loop")).unwrap();
    directory.run(&format!("{FIT_ARGS} --output loop")).assert_failure(1, "form a loop");
}
