//! The `redblue` command.

use std::process::ExitCode;

/// The search allocates many small blocks from several threads, where the system allocator is slow.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ExitCode::from(redblue::embedded::run_command(std::env::args_os()))
}
