//! xlsx, xls and ods workbooks.

pub fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0])
}

#[cfg(not(feature = "extras"))]
pub fn read(_: &super::Source) -> crate::error::Result<super::merge::File> {
    Err(crate::Error::needs_extras("workbook support"))
}

#[cfg(feature = "extras")]
pub use sheets::read;

#[cfg(feature = "extras")]
mod sheets;
