//! Excel 2003's XML workbooks, which iShares offers under the name xls.

use super::sheets::damaged;
use crate::market::Source;
use crate::market::read::grid::{CellGrid, TYPED};
use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

/// Excel's own limit.
const MAX_COLUMNS: usize = 16_384;

pub fn is_xml_workbook(bytes: &[u8]) -> bool {
    let start = &bytes[..bytes.len().min(2000)];
    memchr::memmem::find(start, b"urn:schemas-microsoft-com:office:spreadsheet").is_some()
}

pub(super) fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut all = tag.attributes().flatten();
    let found = all.find(|it| it.key.local_name().as_ref() == name.as_bytes())?;
    Some(String::from_utf8_lossy(&found.value).into())
}

/// Each sheet with its name. There is at least one.
pub fn xml_sheets(source: &Source) -> crate::base::Result<Vec<(String, CellGrid<'static>)>> {
    parse(&String::from_utf8_lossy(source.bytes)).map_err(|why| damaged(source.name, why))
}

fn parse(text: &str) -> Result<Vec<(String, CellGrid<'static>)>, String> {
    let (mut reader, mut sheets) = (Reader::from_str(text), Vec::<(String, CellGrid)>::new());
    reader.config_mut().expand_empty_elements = true;
    // Funds write a bare & in names.
    reader.config_mut().allow_dangling_amp = true;
    let (mut cells, mut line) = (Vec::<String>::new(), 0);
    loop {
        match reader.read_event().map_err(|error| error.to_string())? {
            Event::Start(tag) => match tag.local_name().as_ref() {
                b"Worksheet" => {
                    sheets.push((
                        attribute(&tag, "Name").unwrap_or_default(),
                        CellGrid::default(),
                    ));
                    line = 0;
                }
                b"Cell" => {
                    // An index skips empty cells.
                    let index = attribute(&tag, "Index").and_then(|index| index.parse().ok());
                    cells.resize(
                        index.unwrap_or(cells.len() + 1).min(MAX_COLUMNS),
                        String::new(),
                    );
                }
                b"Data" => {
                    let raw = reader
                        .read_text(tag.name())
                        .map_err(|error| error.to_string())?;
                    let value = unescape(&raw).unwrap_or(raw.clone());
                    let is_number = attribute(&tag, "Type").is_some_and(|kind| kind == "Number");
                    if let Some(cell) = cells.last_mut() {
                        *cell = if is_number {
                            format!("{TYPED}{value}")
                        } else {
                            value.into()
                        };
                    }
                }
                _ => {}
            },
            Event::End(tag) if tag.local_name().as_ref() == b"Row" => {
                line += 1;
                let (_, grid) = sheets.last_mut().ok_or("a row is outside any sheet")?;
                grid.push_row(line, std::mem::take(&mut cells).iter().map(String::as_str))?;
            }
            Event::Eof => break,
            _ => {}
        }
    }
    if sheets.is_empty() {
        return Err("it has no sheet".into());
    }
    Ok(sheets)
}
