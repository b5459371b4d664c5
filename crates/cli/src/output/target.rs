//! Resolves an output path to a regular file, a stream or a file descriptor.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// The same limit as Linux's `MAXSYMLINKS`.
const MAX_SYMLINK_DEPTH: usize = 40;

#[derive(Debug, PartialEq, Eq)]
pub enum OutputTarget {
    /// The absolute, symlink-free path of a regular file, which need not exist yet.
    File(PathBuf),
    /// A pipe, a device or another process's descriptor. It is written in place, and must never be
    /// replaced by a regular file.
    Stream(PathBuf),
    /// A file descriptor of this process, such as `/dev/stdout`.
    Descriptor(i32),
}

impl OutputTarget {
    /// Follows symbolic links one at a time, because the last may be dangling, and because a link in
    /// `/proc/*/fd` must not be followed: its file belongs to the process that opened it.
    pub fn from_path(path: &Path) -> io::Result<OutputTarget> {
        let mut path = std::path::absolute(path)?;
        for _ in 0..MAX_SYMLINK_DEPTH {
            let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
            let is_directory = ends_in_separator || path.is_dir();
            let (false, Some(directory), Some(name)) =
                (is_directory, path.parent(), path.file_name())
            else {
                return Err(io::Error::other("the path names a directory, not a file"));
            };
            let directory = directory.canonicalize()?;
            let entry = directory.join(name);
            if is_descriptor_directory(&directory) {
                let number = name.to_str().and_then(|name| name.parse().ok());
                let descriptor = number.filter(|_| is_of_current_process(&directory));
                return Ok(descriptor.map_or(OutputTarget::Stream(entry), OutputTarget::Descriptor));
            }
            match fs::read_link(&entry) {
                Ok(next) => path = directory.join(next),
                Err(_) if entry.exists() && !entry.is_file() => {
                    return Ok(OutputTarget::Stream(entry));
                }
                Err(_) => return Ok(OutputTarget::File(entry)),
            }
        }
        Err(io::Error::other("its symbolic links form a loop"))
    }
}

fn is_descriptor_directory(directory: &Path) -> bool {
    directory == Path::new("/dev/fd")
        || (directory.starts_with("/proc") && directory.ends_with("fd"))
}

fn is_of_current_process(directory: &Path) -> bool {
    directory.starts_with("/dev")
        || fs::canonicalize("/proc/self")
            .is_ok_and(|process_directory| directory.starts_with(process_directory))
}

/// Duplicates `descriptor`. Reopening its path would not share its file offset.
#[cfg(unix)]
pub fn duplicate_descriptor(descriptor: i32) -> io::Result<File> {
    let copy = filedescriptor::FileDescriptor::dup(&descriptor).and_then(|copy| copy.as_file());
    let copy = copy.ok().filter(|_| !is_close_on_exec(descriptor));
    copy.ok_or_else(|| io::Error::other(format!("descriptor {descriptor} is not open")))
}

/// An inherited descriptor cannot have `O_CLOEXEC`. One that has it was opened by this process, as
/// the signal handler's pipe is, and output to it would be lost. Always false outside Linux.
#[cfg(unix)]
fn is_close_on_exec(descriptor: i32) -> bool {
    const CLOSE_ON_EXEC: u32 = 0o2_000_000;
    let info = fs::read_to_string(format!("/proc/self/fdinfo/{descriptor}")).unwrap_or_default();
    let flags = info.lines().find_map(|line| line.strip_prefix("flags:"));
    let flags = flags.and_then(|flags| u32::from_str_radix(flags.trim(), 8).ok());
    flags.is_some_and(|flags| flags & CLOSE_ON_EXEC != 0)
}

#[cfg(not(unix))]
pub fn duplicate_descriptor(_: i32) -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::os::fd::AsRawFd;

    #[test]
    fn descriptor_opened_by_the_process_is_rejected() {
        let file = tempfile::tempfile().unwrap();
        let error = super::duplicate_descriptor(file.as_raw_fd()).unwrap_err();
        assert!(error.to_string().contains("is not open"));
    }
}
