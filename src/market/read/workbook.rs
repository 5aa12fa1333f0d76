//! xlsx, xls and ods workbooks.

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0])
}

pub use package::only_table;
pub use sheets::{all_sheets, read};
pub use xml::{is_xml_workbook, xml_sheets};

mod package;
mod sheets;
mod xml;
