//! Decodes bytes to text in chunks.
//!
//! `encoding_rs` recognises a byte-order mark and decodes. If there is no mark and no encoding is
//! given, `chardetng` chooses one from the first chunk that is not ASCII. Invalid bytes are an
//! error, and are never replaced.

use std::io::{self, Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use super::source::ByteStream;
use crate::notes::NoteLog;
use crate::{Error, ErrorKind, NoteKind};

const CHUNK_BYTES: usize = 64 << 10;

pub struct TextDecoder {
    bytes: ByteStream,
    chunk: Vec<u8>,
    /// `None` while no encoding is given and all input so far is ASCII.
    decoder: Option<Decoder>,
    notes: NoteLog,
    is_first_chunk: bool,
    pub is_eof: bool,
}

impl TextDecoder {
    /// A byte-order mark takes precedence over `encoding`.
    pub fn new(bytes: ByteStream, encoding: Option<&'static Encoding>, notes: NoteLog) -> Self {
        Self {
            bytes,
            chunk: Vec::with_capacity(CHUNK_BYTES),
            decoder: encoding.map(Encoding::new_decoder),
            notes,
            is_first_chunk: true,
            is_eof: false,
        }
    }

    /// Creates a decoder for UTF-8 text that this crate generated.
    pub fn from_utf8(bytes: impl Read + Send + 'static) -> Self {
        let decoder = Some(UTF_8.new_decoder_without_bom_handling());
        Self { decoder, ..Self::new(Box::new(bytes), None, NoteLog::default()) }
    }

    /// Appends the next chunk to `out`. After an error, `out` ends at the position of the error, so
    /// the caller can compute its row number.
    pub fn read_into(&mut self, out: &mut String) -> io::Result<()> {
        self.chunk.clear();
        self.extend_chunk().inspect_err(|_| *out += &String::from_utf8_lossy(&self.chunk))?;
        if self.decoder.is_none() {
            self.decoder = self.detect_encoding()?;
        }
        self.is_first_chunk = false;
        let mut ascii_decoder = UTF_8.new_decoder_without_bom_handling();
        let decoder = self.decoder.as_mut().unwrap_or(&mut ascii_decoder);
        out.reserve(3 * self.chunk.len() + 16);
        match decoder.decode_to_string_without_replacement(&self.chunk, out, self.is_eof).0 {
            DecoderResult::InputEmpty => Ok(()),
            _ => {
                let message =
                    format!("a byte is not valid {}; correct it", decoder.encoding().name());
                Err(io::Error::other(Error::new(ErrorKind::Encoding, message)))
            }
        }
    }

    /// Appends up to [`CHUNK_BYTES`] bytes of input to `chunk`.
    fn extend_chunk(&mut self) -> io::Result<()> {
        let byte_count =
            self.bytes.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut self.chunk)?;
        self.is_eof = byte_count < CHUNK_BYTES;
        Ok(())
    }

    /// Returns a decoder for the detected encoding, or `None` if `chunk` is ASCII.
    fn detect_encoding(&mut self) -> io::Result<Option<Decoder>> {
        if self.is_first_chunk
            && let Some((encoding, _)) = Encoding::for_bom(&self.chunk)
        {
            return Ok(Some(encoding.new_decoder()));
        }
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let has_non_ascii = detector.feed(&self.chunk, self.is_eof);
        if !has_non_ascii {
            return Ok(None);
        }
        // The first non-ASCII byte may be the last of the chunk, so feed one more chunk.
        if !self.is_eof {
            self.extend_chunk()?;
            detector.feed(&self.chunk[CHUNK_BYTES..], self.is_eof);
        }
        let encoding = detector.guess(None, Utf8Detection::Allow);
        if encoding != UTF_8 {
            let note = format!("the file is not UTF-8, and was read as {}", encoding.name());
            self.notes.add(NoteKind::Encoding, note);
        }
        Ok(Some(encoding.new_decoder_without_bom_handling()))
    }
}
