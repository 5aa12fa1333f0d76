//! Bytes to text.

use super::settings::Context;
use crate::base::{Code, Error, HAS_EXTRAS, Result};
use encoding_rs::Encoding;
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

/// The text, its encoding's name, and whether every byte fits that encoding. A byte-order mark
/// overrules the `label`. `None` for a label that names no encoding.
pub fn to_text<'a>(
    bytes: &'a [u8],
    label: Option<&str>,
) -> Result<Option<(Cow<'a, str>, &'static str, bool)>> {
    // The tables of the code pages are too large for the lean worker.
    if !HAS_EXTRAS {
        let text = std::str::from_utf8(bytes).ok().filter(|_| label.is_none());
        let text = text.ok_or_else(|| Error::needs_extras("code pages"))?;
        return Ok(Some((
            text.trim_start_matches('\u{feff}').into(),
            "UTF-8",
            true,
        )));
    }
    let encoding = label.map_or_else(
        || Some(guess(bytes)),
        |it| Encoding::for_label(it.as_bytes()),
    );
    let decoded = encoding.map(|encoding| encoding.decode(bytes));
    Ok(decoded.map(|(text, encoding, is_malformed)| (text, encoding.name(), !is_malformed)))
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // The detector is slow past the first letter that is not ASCII.
    let end = bytes
        .len()
        .min(Encoding::ascii_valid_up_to(bytes) + 100_000);
    let mut detector = chardetng::EncodingDetector::new();
    detector.feed(&bytes[..end], end == bytes.len());
    detector.guess(None, true)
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
    to_text(bytes, Some("utf-8"))?
        .filter(|decoded| decoded.2)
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
    let (text, name, is_whole) = to_text(bytes, asked)?.ok_or_else(|| {
        let cause = format!("\"{}\" is not an encoding", asked.unwrap_or_default());
        context.error(
            Code::UnknownEncoding,
            None,
            cause,
            format!("Use one such as {}", ENCODINGS.join(", ")),
        )
    })?;
    let start: String = text
        .trim_start()
        .chars()
        .take(2000)
        .collect::<String>()
        .to_lowercase();
    if start.contains('\0') {
        return Err(not_a_table(
            context,
            "a binary file, or UTF-16 without its byte-order mark",
        ));
    }
    if ["<!doctype", "<html", "<?xml", "<table", "{", "[{", "[["]
        .iter()
        .any(|mark| start.starts_with(mark))
    {
        return Err(not_a_table(context, "a web page, XML or JSON"));
    }
    let choices = ENCODINGS.map(|name| (name.into(), name.into())).into();
    if !is_whole {
        let (place, cause) = (context.at(None), format!("it is not text in {name}"));
        return Err(context.ask(
            place,
            cause,
            "Which encoding is it in?",
            "encoding",
            choices,
        ));
    }
    if asked.is_none() && !name.starts_with("UTF") {
        let text = format!(
            "it is not Unicode, and is read as {name}. If names look wrong, set its encoding."
        );
        context.note(Code::EncodingGuessed, text);
    }
    context.assume_text("encoding", "Encoding", &name.to_lowercase(), choices);
    Ok(text)
}
