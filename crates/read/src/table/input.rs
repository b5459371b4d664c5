//! The input source, and the options that override the inferred format.

use std::fs::File;
use std::path::PathBuf;
use std::str::FromStr;
use std::{fmt, io};

use redblue_classify::parsing::{DecimalSeparator, ParseOptions};

use super::Separator;
use super::source::ByteStream;
use crate::message::escape_controls;
use crate::notes::NoteLog;
use crate::{Error, ErrorKind};

/// An option that is `None` is inferred. [`Reader`](crate::Reader) documents each option.
#[derive(Debug)]
pub struct Input {
    /// The name used in messages.
    pub name: String,
    pub source: InputSource,
    pub separator: Option<Separator>,
    pub decimal: Option<DecimalSeparator>,
    pub encoding: Option<Encoding>,
    pub sheet: Option<String>,
    pub skip: Option<usize>,
    pub header: Option<bool>,
    pub row_names: Option<bool>,
    pub keep_rows: bool,
    pub quotes: Quotes,
    pub missing: Vec<String>,
    pub keep_sentinels: bool,
    /// The options saved in the model that is being applied. `None` for training.
    pub model_options: Option<ParseOptions>,
    pub user_supplied: UserSuppliedNames,
    pub allows_unknown: AllowedUnknowns,
    pub notes: NoteLog,
}

impl Input {
    pub fn new(name: &str, source: InputSource) -> Input {
        Input {
            name: escape_controls(name).into(),
            source,
            separator: None,
            decimal: None,
            encoding: None,
            sheet: None,
            skip: None,
            header: None,
            row_names: None,
            keep_rows: false,
            quotes: Quotes::Checked,
            missing: Vec::new(),
            keep_sentinels: false,
            model_options: None,
            user_supplied: UserSuppliedNames::default(),
            allows_unknown: AllowedUnknowns::default(),
            notes: NoteLog::default(),
        }
    }

    pub fn make_read_error(&self, source: &(dyn std::error::Error + 'static)) -> Error {
        Error::from_source(source).with_context(format_args!("cannot read {}", self.name))
    }
}

/// Which of a model's column names the user supplied. Only those may be column numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct UserSuppliedNames {
    pub features: bool,
    pub label: bool,
}

/// Which values are accepted although a model's training table did not have them.
#[derive(Clone, Copy, Debug, Default)]
pub struct AllowedUnknowns {
    pub levels: bool,
    pub labels: bool,
}

pub enum InputSource {
    File(PathBuf),
    /// `None` after the stream has been opened.
    Stream(Option<ByteStream>),
}

impl InputSource {
    pub fn open(&mut self) -> io::Result<ByteStream> {
        match self {
            InputSource::File(path) => Ok(Box::new(File::open(path)?)),
            InputSource::Stream(bytes) => {
                bytes.take().ok_or_else(|| io::Error::other("the stream was already read"))
            }
        }
    }

    /// Returns the size in bytes of a regular file. Other sources, which cannot be reread, give `None`.
    pub fn size(&self) -> Option<u64> {
        let InputSource::File(path) = self else { return None };
        path.metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
    }
}

impl fmt::Debug for InputSource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            InputSource::File(path) => path.fmt(f),
            InputSource::Stream(_) => f.write_str("a stream"),
        }
    }
}

/// The interpretation of a quote that is not closed on its line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quotes {
    /// It opens a multiline cell. It is an error if the lines resemble rows of the table.
    #[default]
    Checked,
    /// It is literal text, such as a ditto mark. So is a quote that is alone in its cell.
    Stray,
    /// It opens a multiline cell, regardless of the contents.
    Multiline,
}

/// A text encoding. Parse it from a name such as `utf-8`, `windows-1252` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Encoding, Error> {
        // Windows and Python use some aliases that the WHATWG Encoding Standard lacks.
        let name = name.to_ascii_lowercase();
        let whatwg_label = match name.as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            "latin-1" => "latin1",
            "utf-8-sig" => "utf-8",
            other => other,
        };
        let advice = "give a name such as utf-8, utf-16le, windows-1252, gbk or shift_jis";
        let encoding = encoding_rs::Encoding::for_label_no_replacement(whatwg_label.as_bytes());
        encoding.map(Encoding).ok_or_else(|| Error::new(ErrorKind::Request, advice))
    }
}
