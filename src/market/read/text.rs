//! Bytes to text.

use super::settings::Context;
use crate::base::{Code, Error, Result};
use std::borrow::Cow;

const ENCODINGS: [&str; 12] = [
    "utf-8",
    "utf-16le",
    "utf-16be",
    "windows-1252",
    "windows-1250",
    "windows-1251",
    "windows-1254",
    "macintosh",
    "shift_jis",
    "gbk",
    "big5",
    "euc-kr",
];

/// UTF-8 and UTF-16, with or without a byte-order mark.
fn unicode(bytes: &[u8]) -> Option<(Cow<'_, str>, &'static str)> {
    let head = &bytes[..bytes.len().min(400)];
    let is_mostly_zero = |first: usize| {
        4 * head
            .iter()
            .skip(first)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
            > head.len()
    };
    let (unit, name): (fn([u8; 2]) -> u16, _) = match bytes {
        [0xff, 0xfe, ..] => (u16::from_le_bytes, "utf-16le"),
        [0xfe, 0xff, ..] => (u16::from_be_bytes, "utf-16be"),
        _ if is_mostly_zero(1) => (u16::from_le_bytes, "utf-16le"),
        _ if is_mostly_zero(0) => (u16::from_be_bytes, "utf-16be"),
        _ => {
            return std::str::from_utf8(bytes)
                .ok()
                .map(|text| (text.trim_start_matches('\u{feff}').into(), "utf-8"));
        }
    };
    let letters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
    let text: String = letters
        .skip_while(|letter| *letter == Ok('\u{feff}'))
        .collect::<std::result::Result<_, _>>()
        .ok()?;
    Some((text.into(), name))
}

/// The text of a study, a decision or a project.
pub fn decode_document(name: &str, bytes: &[u8]) -> Result<String> {
    let not_unicode = || {
        Error::input(
            Code::NotText,
            name,
            "it is not text in UTF-8 or UTF-16",
            "Save it as UTF-8",
        )
    };
    unicode(bytes)
        .map(|decoded| decoded.0.into_owned())
        .ok_or_else(not_unicode)
}

pub fn decode<'a>(bytes: &'a [u8], context: &mut Context) -> Result<Cow<'a, str>> {
    let not_a_table = |context: &Context, what: &str| {
        context.error(
            Code::NotATable,
            None,
            format!("this is {what}, not a table"),
            "Give a CSV or text file, or an xlsx, xls or ods workbook",
        )
    };
    if bytes.starts_with(b"%PDF") || bytes.starts_with(&[0x1f, 0x8b]) {
        return Err(not_a_table(context, "a PDF or compressed file"));
    }
    let asked = context.settings.encoding.as_deref();
    let (text, name) = match unicode(bytes)
        .filter(|found| asked.is_none_or(|asked| asked.eq_ignore_ascii_case(found.1)))
    {
        Some(found) => found,
        None if asked.is_none() && bytes[..bytes.len().min(2000)].contains(&0) => {
            return Err(not_a_table(context, "a binary file"));
        }
        None => legacy(bytes, context)?,
    };
    let start: String = text
        .trim_start()
        .chars()
        .take(2000)
        .collect::<String>()
        .to_lowercase();
    if start.contains('\0') {
        return Err(not_a_table(context, "a binary file"));
    }
    if ["<!doctype", "<html", "<?xml", "<table", "{", "[{", "[["]
        .iter()
        .any(|mark| start.starts_with(mark))
    {
        return Err(not_a_table(context, "a web page, XML or JSON"));
    }
    context.assume_text(
        "encoding",
        "Encoding",
        &name.to_lowercase(),
        ENCODINGS.map(|name| (name.into(), name.into())).into(),
    );
    Ok(text)
}

fn legacy<'a>(bytes: &'a [u8], context: &mut Context) -> Result<(Cow<'a, str>, &'static str)> {
    crate::base::needs_extras!("legacy code pages");
    let encoding = match &context.settings.encoding {
        Some(label) => encoding_rs::Encoding::for_label(label.as_bytes()).ok_or_else(|| {
            context.error(
                Code::UnknownEncoding,
                None,
                format!("\"{label}\" is not an encoding"),
                format!("Use one such as {}", ENCODINGS.join(", ")),
            )
        })?,
        None => {
            let mut detector = chardetng::EncodingDetector::new();
            for line in bytes
                .split(|byte| *byte == b'\n')
                .filter(|line| !line.is_ascii())
                .take(200)
            {
                detector.feed(&line[..line.len().min(10_000)], false);
                detector.feed(b"\n", false);
            }
            let guess = detector.guess(None, false);
            context.note(
                Code::EncodingGuessed,
                format!(
                    "it is not Unicode, and is read as {}. If names look wrong, set its encoding.",
                    guess.name()
                ),
            );
            guess
        }
    };
    match encoding.decode_with_bom_removal(bytes) {
        (text, false) => Ok((text, encoding.name())),
        _ => {
            let (cause, choices) = (
                format!("it is not text in {}", encoding.name()),
                ENCODINGS.map(|name| (name.into(), name.into())).into(),
            );
            Err(context.ask(
                context.at(None),
                cause,
                "Which encoding is it in?",
                "encoding",
                choices,
            ))
        }
    }
}
