//! What is asked of a workbook's container before its cells are read.

use super::sheets::damaged;
use super::xml::attribute;
use crate::base::{Code, Error, Result};
use crate::market::Source;
use crate::market::read::grid::{MAX_BYTES, check_bytes};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::io::{BufReader, Cursor, Read};

/// An ods sheet is unpacked into a rectangle, at 32 bytes a cell.
const MAX_ODS_CELLS: u64 = 20_000_000;

pub fn check(source: &Source) -> Result<()> {
    check_unpacked_size(source)?;
    if is_cut_short(source.bytes) {
        return Err(damaged(source.name, "it is damaged: its end is missing"));
    }
    if ods_cells(source.bytes) > MAX_ODS_CELLS {
        let cause =
            format!("its repeated rows and cells are past the limit of {MAX_ODS_CELLS} cells");
        return Err(Error::input(
            Code::TableTooLarge,
            source.name,
            cause,
            "Keep fewer series or dates, or save it as CSV",
        ));
    }
    Ok(())
}

/// An archive's own list of sizes refuses quickly; unpacking catches a list that lies.
fn check_unpacked_size(source: &Source) -> Result<()> {
    if !source.bytes.starts_with(b"PK") {
        return Ok(());
    }
    let mut archive = zip::ZipArchive::new(Cursor::new(source.bytes))
        .map_err(|error| damaged(source.name, error))?;
    let unpacked = format!("{}, unpacked", source.name);
    let listed = (0..archive.len())
        .filter_map(|index| Some(archive.by_index_raw(index).ok()?.size()))
        .fold(0, u64::saturating_add);
    check_bytes(&unpacked, listed)?;
    let mut total = 0;
    for index in 0..archive.len() {
        let part = archive
            .by_index(index)
            .map_err(|error| damaged(source.name, error))?;
        total += std::io::copy(&mut part.take(MAX_BYTES + 1 - total), &mut std::io::sink())
            .map_err(|error| damaged(source.name, error))?;
        check_bytes(&unpacked, total)?;
    }
    Ok(())
}

/// The bytes of a zip archive's only file, if that is a table of text. The European Central Bank's
/// rates come so.
pub fn only_table(source: &Source) -> Result<Option<Vec<u8>>> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(source.bytes)) else {
        return Ok(None);
    };
    // macOS adds its own records of each file to an archive.
    let is_content = |name: &&str| {
        !name.ends_with('/') && !name.starts_with("__MACOSX") && !name.ends_with(".DS_Store")
    };
    let is_table = |name: &str| {
        [".csv", ".txt", ".tsv"]
            .iter()
            .any(|end| name.to_lowercase().ends_with(end))
    };
    let name = match Vec::from_iter(archive.file_names().filter(is_content))[..] {
        [only] if is_table(only) => only.to_string(),
        _ => return Ok(None),
    };
    check_unpacked_size(source)?;
    let mut bytes = Vec::new();
    let mut part = archive
        .by_name(&name)
        .map_err(|error| damaged(source.name, error))?;
    part.read_to_end(&mut bytes)
        .map_err(|error| damaged(source.name, error))?;
    // An archive within an archive could go on for ever.
    Ok(Some(bytes).filter(|bytes| !bytes.starts_with(b"PK")))
}

/// Shows each opening tag of one part of an archive, if it has that part.
fn scan(bytes: &[u8], part: &str, mut see: impl FnMut(&[u8], &BytesStart)) -> Option<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let mut reader = Reader::from_reader(BufReader::new(archive.by_name(part).ok()?));
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(tag) | Event::Empty(tag) => see(tag.local_name().as_ref(), &tag),
            Event::Eof => return Some(()),
            _ => buffer.clear(),
        }
    }
}

/// Whether an xlsx workbook has a style that shows a number as a percentage. `None` for others.
pub fn shows_percent(bytes: &[u8]) -> Option<bool> {
    let mut found = false;
    scan(bytes, "xl/styles.xml", |name, tag| {
        // The built-in formats 0% and 0.00%.
        found |= name == b"xf" && matches!(attribute(tag, "numFmtId").as_deref(), Some("9" | "10"));
        found |= name == b"numFmt"
            && attribute(tag, "formatCode")
                .is_some_and(|code| code.ends_with('%') && !code.ends_with("\\%"));
    })?;
    Some(found)
}

/// The cells of the rectangles around an ods workbook's values.
fn ods_cells(bytes: &[u8]) -> u64 {
    let (mut total, mut size, mut at) = (0u64, [0u64; 2], [0u64; 2]);
    scan(bytes, "content.xml", |name, tag| {
        let repeats = |key: &str| {
            attribute(tag, key)
                .and_then(|count| count.parse().ok())
                .unwrap_or(1u64)
        };
        match name {
            b"table" => {
                (total, size, at) = (
                    total.saturating_add(size[0].saturating_mul(size[1])),
                    [0; 2],
                    [0; 2],
                )
            }
            b"table-row" => at = [at[0].saturating_add(repeats("number-rows-repeated")), 0],
            b"table-cell" | b"covered-table-cell" => {
                at[1] = at[1].saturating_add(repeats("number-columns-repeated"));
                if ["value-type", "value", "formula"]
                    .iter()
                    .any(|key| attribute(tag, key).is_some())
                {
                    size = [at[0], size[1].max(at[1])];
                }
            }
            _ => {}
        }
    });
    total.saturating_add(size[0].saturating_mul(size[1]))
}

/// Whether an xls file's table of sectors speaks of one that lies past its end.
fn is_cut_short(bytes: &[u8]) -> bool {
    const FREE: u32 = u32::MAX;
    if bytes.starts_with(b"PK") {
        return false;
    }
    let Some(header) = bytes.get(..512) else {
        return true;
    };
    let size = if header[30] == 12 { 4096 } else { 512 };
    let words = |part: &[u8]| {
        Vec::from_iter(
            part.as_chunks()
                .0
                .iter()
                .map(|word| u32::from_le_bytes(*word)),
        )
    };
    let start = |sector: usize| sector.saturating_add(1).saturating_mul(size);
    let count = words(&header[44..48])[0] as usize;
    let tables = words(&header[76..])
        .into_iter()
        .take(count)
        .filter(|sector| *sector != FREE);
    tables.enumerate().any(|(place, sector)| {
        let Some(table) = bytes
            .get(start(sector as usize)..)
            .and_then(|rest| rest.get(..size))
        else {
            return true;
        };
        let last = words(table).iter().rposition(|next| *next != FREE);
        last.is_some_and(|last| start(place * size / 4 + last) >= bytes.len())
    })
}
