//! Output files, which are validated before the work starts and replaced atomically.

mod kind;
mod target;

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use same_file::{Handle, is_same_file};
use tempfile::NamedTempFile;

use redblue_read::Separator;

use crate::error::{Error, Result};
use crate::interrupt;
pub use kind::OutputKind;
use target::OutputTarget;

const WORKBOOK_EXTENSIONS: [&str; 5] = ["xlsx", "xlsm", "xlsb", "xls", "ods"];

/// The flags of every command that writes a file.
#[derive(Debug, clap::Args)]
pub struct OutputOptions {
    /// Replace an existing file even if it is not an earlier output of the same kind
    #[arg(long)]
    force: bool,
}

impl OutputOptions {
    /// Checks that `path` is writable, is not one of `inputs`, and may be replaced by an output of
    /// `kind`. Leaves no file on disk.
    pub fn validate_file(
        &self,
        path: &Path,
        kind: OutputKind,
        inputs: &[&Path],
    ) -> Result<OutputFile> {
        let file = OutputFile::new(path, inputs)?;
        if WORKBOOK_EXTENSIONS.contains(&get_extension(path).as_str()) {
            return Err(Error::Usage(format!(
                "{} has a workbook's extension, but the output is text; use .csv for a table",
                path.display()
            )));
        }
        match file.find_conflict(kind) {
            Some(conflict) if !self.force => {
                Err(Error::Usage(format!("{conflict}, or give --force to replace it")))
            }
            _ => Ok(file),
        }
    }
}

/// An output path that has been checked to be writable.
#[derive(Debug)]
pub struct OutputFile {
    path: PathBuf,
    target: OutputTarget,
}

impl OutputFile {
    /// Checks that `path` is writable and is not one of `inputs`. Leaves no file on disk.
    fn new(path: &Path, inputs: &[&Path]) -> Result<OutputFile> {
        if path == Path::new("-") {
            return Err(Error::Usage("an output needs a file name, not \"-\"".into()));
        }
        if path.is_file() && inputs.iter().any(|input| is_same_as_input(path, input)) {
            return Err(Error::Usage(format!(
                "{} is an input of this command and would be overwritten; choose another output",
                path.display()
            )));
        }
        let target =
            OutputTarget::from_path(path).map_err(|error| convert_write_error(path, error))?;
        let output = OutputFile { path: path.into(), target };
        output.check_writable().map_err(|error| output.convert_error(error))?;
        Ok(output)
    }

    /// Returns a message if writing would destroy a file that is not an output of `kind`.
    fn find_conflict(&self, kind: OutputKind) -> Option<String> {
        let OutputTarget::File(path) = &self.target else { return None };
        let reason = match kind.can_replace(path) {
            Ok(true) => return None,
            Err(error) if error.kind() == io::ErrorKind::NotFound => return None,
            Ok(false) => format!("is not {}", kind.description()),
            Err(error) => format!("cannot be read ({error})"),
        };
        Some(format!("{} exists and {reason}; choose another name", self.path.display()))
    }

    /// Returns the delimiter for a table: a tab if the extension is `.tsv`, and otherwise a comma.
    pub fn separator(&self) -> Separator {
        if get_extension(self.path()) == "tsv" { Separator::TAB } else { Separator::COMMA }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_same_as(&self, other: &OutputFile) -> bool {
        self.target == other.target
    }

    pub fn write(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write_with_io(|file| file.write_all(bytes.as_ref()))
    }

    /// Like [`OutputFile::write_with`], for a `write_contents` whose only errors are write errors.
    pub fn write_with_io(
        &self,
        write_contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        self.write_with(|file| write_contents(file).map_err(|error| self.convert_error(error)))
    }

    /// Writes the output of `write_contents`. On an error, a regular file is left unchanged.
    pub fn write_with(
        &self,
        write_contents: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<()> {
        let convert_error = |error| self.convert_error(error);
        let write_to_file = |file: &File| {
            let mut writer = BufWriter::new(file);
            write_contents(&mut writer)?;
            writer.flush().map_err(convert_error)
        };
        match &self.target {
            OutputTarget::Descriptor(descriptor) => {
                write_to_file(&target::duplicate_descriptor(*descriptor).map_err(convert_error)?)
            }
            OutputTarget::Stream(path) => {
                write_to_file(&open_for_append(path).map_err(convert_error)?)
            }
            OutputTarget::File(path) => {
                let temp_file = create_sibling_temp_file(path).map_err(convert_error)?;
                write_to_file(temp_file.as_file())?;
                replace_file(path, temp_file).map_err(convert_error)
            }
        }
    }

    pub fn convert_error(&self, error: io::Error) -> Error {
        convert_write_error(&self.path, error)
    }

    fn check_writable(&self) -> io::Result<()> {
        match &self.target {
            // An empty write fails on a read-only descriptor.
            OutputTarget::Descriptor(descriptor) => {
                target::duplicate_descriptor(*descriptor)?.write(&[]).map(drop)
            }
            // Opening a named pipe would block, or send EOF to its reader.
            OutputTarget::Stream(path) => fs::metadata(path).map(drop),
            OutputTarget::File(path) => match open_for_append(path) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
                _ => create_sibling_temp_file(path).map(drop),
            },
        }
    }
}

/// Writes `text` to `path` atomically, for a caller that has `force` as a parameter and not a flag.
pub fn save_text(path: &Path, text: &str, kind: OutputKind, force: bool) -> io::Result<()> {
    let file = OutputFile::new(path, &[]).map_err(io::Error::other)?;
    match file.find_conflict(kind) {
        Some(conflict) if !force => Err(io::Error::new(io::ErrorKind::AlreadyExists, conflict)),
        _ => file.write(text).map_err(io::Error::other),
    }
}

/// Returns the extension of `path` in lower case, or `""` if it has none.
pub fn get_extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn convert_write_error(path: &Path, error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => Error::ClosedPipe,
        _ => Error::Data(format!("cannot write {}: {error}", path.display())),
    }
}

fn open_for_append(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

/// Creates a temporary file in the directory of `target`. If `target` exists, it may be private,
/// so the new file has mode 0600.
fn create_sibling_temp_file(target: &Path) -> io::Result<NamedTempFile> {
    let mut options = File::options();
    options.write(true).create_new(true);
    #[cfg(unix)]
    if target.exists() {
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let directory = target.parent().unwrap_or(Path::new("."));
    interrupt::create_tracked_temp_file(|| {
        tempfile::Builder::new().prefix(".redblue-").make_in(directory, |path| options.open(path))
    })
}

fn replace_file(target: &Path, temp_file: NamedTempFile) -> io::Result<()> {
    let file = temp_file.as_file();
    if let Ok(old) = fs::metadata(target) {
        // The old permissions refer to the old owner and group. `fchown` may be denied.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(file, None, Some(old.gid()));
            let _ = fchown(file, Some(old.uid()), None);
        }
        file.set_permissions(old.permissions())?;
    }
    file.sync_all()?;
    temp_file.persist(target).map(drop).map_err(|failure| failure.error)
}

fn is_same_as_input(output: &Path, input: &Path) -> bool {
    if input == Path::new("-") {
        return Handle::stdin().is_ok_and(|a| Handle::from_path(output).is_ok_and(|b| a == b));
    }
    // `is_same_file` opens both paths, which must not happen to a named pipe.
    input.is_file() && is_same_file(output, input).unwrap_or(false)
}
