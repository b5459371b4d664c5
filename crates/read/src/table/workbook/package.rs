//! The zip archive that contains a workbook's parts.

use std::io::{BufRead, BufReader, Cursor, Read};

use memchr::memmem;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use super::{BoxedError, check_workbook_size, make_corrupt_workbook_error};

/// Longer than any search pattern, so that a match across two reads is found.
const SCAN_WINDOW_OVERLAP_BYTES: usize = 32;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    pub flags: PackageFlags,
}

/// The rare features that any part mentions. A sheet is scanned for one only if its flag is set.
#[derive(Clone, Copy, Default)]
pub struct PackageFlags {
    pub has_merged_cells: bool,
    pub has_hidden_ranges: bool,
    pub has_totals_rows: bool,
    /// Whether the workbook requests recalculation on load.
    pub requests_recalculation: bool,
}

impl<'a> Package<'a> {
    /// Opens the archive. Checks the declared sizes against the limit, and then the actual sizes.
    pub fn open(file_bytes: &'a [u8]) -> Result<Package<'a>, BoxedError> {
        let mut archive =
            ZipArchive::new(Cursor::new(file_bytes)).map_err(make_corrupt_workbook_error)?;
        let mut total_size = 0_u64;
        for index in 0..archive.len() {
            let part = archive.by_index_raw(index).map_err(make_corrupt_workbook_error)?;
            if part.encrypted() {
                return Err("it is an encrypted zip archive; unpack it first".into());
            }
            total_size = total_size.saturating_add(part.size());
        }
        check_workbook_size(total_size)?;
        let mut flags = PackageFlags::default();
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(make_corrupt_workbook_error)?;
            let declared_size = part.size();
            if flags.scan_part(part.take(declared_size + 1)).map_err(make_corrupt_workbook_error)?
                != declared_size
            {
                return Err(make_corrupt_workbook_error("a part is not the size that it declares"));
            }
        }
        Ok(Package { archive, flags })
    }

    pub fn has_part(&self, name: &str) -> bool {
        self.find_part(name).is_some()
    }

    /// Finds a part, ignoring case and slash direction, which vary by writer.
    fn find_part(&self, name: &str) -> Option<usize> {
        let is_match = |part_name: &str| {
            part_name.replace('\\', "/").trim_start_matches('/').eq_ignore_ascii_case(name)
        };
        (0..self.archive.len()).find(|&index| {
            self.archive
                .name_for_index(index)
                .is_some_and(|part_name| part_name.is_ok_and(|part_name| is_match(&part_name)))
        })
    }

    pub fn open_part(&mut self, name: &str) -> Result<impl BufRead + use<'_, 'a>, BoxedError> {
        let index = self
            .find_part(name)
            .ok_or_else(|| make_corrupt_workbook_error(format!("it has no part {name}")))?;
        Ok(BufReader::new(self.archive.by_index(index).map_err(make_corrupt_workbook_error)?))
    }

    /// Calls `visit` on each start tag of the XML part `name`.
    pub fn visit_tags(
        &mut self,
        name: &str,
        mut visit: impl FnMut(&BytesStart) -> Result<(), BoxedError>,
    ) -> Result<(), BoxedError> {
        let mut reader = Reader::from_reader(self.open_part(name)?);
        let mut buffer = Vec::new();
        reader.config_mut().check_end_names = false;
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(make_corrupt_workbook_error)? {
                Event::Start(tag) | Event::Empty(tag) => visit(&tag)?,
                Event::Eof => return Ok(()),
                _ => {}
            }
        }
    }

    /// Returns the last part of [`list_related_parts`](Self::list_related_parts).
    pub fn find_related_part(&mut self, source: &str, key: &str) -> Result<String, BoxedError> {
        let part = self.list_related_parts(source, key)?.pop();
        part.ok_or_else(|| make_corrupt_workbook_error(format!("it has no relationship {key}")))
    }

    /// Returns the targets of the relationships of `source` whose ID or last type segment is `key`.
    pub fn list_related_parts(
        &mut self,
        source: &str,
        key: &str,
    ) -> Result<Vec<String>, BoxedError> {
        let (directory, file) = source.split_at(source.rfind('/').map_or(0, |slash| slash + 1));
        let relationships_part = format!("{directory}_rels/{file}.rels");
        let mut parts = Vec::new();
        if self.has_part(&relationships_part) {
            self.visit_tags(&relationships_part, |tag| {
                let is_of_type = get_attribute(tag, "Type")?
                    .is_some_and(|kind| kind.rsplit('/').next() == Some(key));
                if is_of_type || get_attribute(tag, "Id")?.is_some_and(|id| id == key) {
                    let target = get_attribute(tag, "Target")?;
                    parts.extend(target.map(|target| resolve_part_name(directory, &target)));
                }
                Ok(())
            })?;
        }
        Ok(parts)
    }
}

/// Returns the name of the part `target`, which is absolute or relative to `directory`.
fn resolve_part_name(directory: &str, target: &str) -> String {
    let directory = if target.starts_with(['/', '\\']) { "" } else { directory };
    let mut segments = Vec::new();
    for segment in directory.split('/').chain(target.split(['/', '\\'])) {
        match segment {
            "" | "." => {}
            ".." => _ = segments.pop(),
            _ => segments.push(segment),
        }
    }
    segments.join("/")
}

impl PackageFlags {
    /// Sets the flags that `part` mentions, and returns its size in bytes.
    fn scan_part(&mut self, mut part: impl Read) -> std::io::Result<u64> {
        let mut window = Vec::new();
        let mut size = 0;
        loop {
            window.drain(..window.len().saturating_sub(SCAN_WINDOW_OVERLAP_BYTES));
            match part.by_ref().take(64 << 10).read_to_end(&mut window)? {
                0 => return Ok(size),
                count => size += count as u64,
            }
            let is_set = |name: &str| {
                let mut values = memmem::find_iter(&window, name)
                    .map(|offset| window.get(offset + name.len() + 1));
                values.any(|first| matches!(first, Some(b'1' | b't')))
            };
            self.has_merged_cells |= memmem::find(&window, b"mergeCell").is_some();
            self.has_hidden_ranges |= is_set("hidden=");
            self.has_totals_rows |= is_set("totalsRowCount=");
            self.requests_recalculation |= is_set("fullCalcOnLoad=");
        }
    }
}

/// Returns the attribute of `tag` with the local `name`. Namespace prefixes vary by writer.
pub fn get_attribute(tag: &BytesStart, name: &str) -> Result<Option<String>, BoxedError> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(make_corrupt_workbook_error)?;
        if attribute.key.local_name().as_ref() == name
            && attribute.key.as_namespace_binding().is_none()
        {
            return Ok(Some(
                attribute
                    .normalized_value(XmlVersion::Implicit1_0)
                    .map_err(make_corrupt_workbook_error)?
                    .into(),
            ));
        }
    }
    Ok(None)
}
