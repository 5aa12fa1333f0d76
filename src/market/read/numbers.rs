//! Cells to numbers.

use super::digits::short_decimal;
use super::grid::TYPED;
use crate::base::json::file_format;

file_format! {
    #[derive(Copy)]
    pub enum Decimal { Point, Comma }
}

impl Decimal {
    pub(super) fn mark(self) -> u8 {
        if self == Self::Point { b'.' } else { b',' }
    }
}

const MISSING: [&str; 24] = [
    "na",
    "n/a",
    "n.a.",
    "n.a",
    "nan",
    "nat",
    "null",
    "nil",
    "none",
    "missing",
    "nd",
    "n/d",
    "n.d.",
    "k.a.",
    "<na>",
    "\\n",
    "nc",
    "no data",
    "not available",
    "holiday",
    "closed",
    "bank holiday",
    "market closed",
    "?",
];

pub fn is_missing(cell: &str) -> bool {
    cell.chars().all(|letter| matches!(letter, '.' | '-' | '–' | '—' | '*' | ':'))
        // A spreadsheet's errors, such as #N/A and #VALUE!
        || cell.strip_prefix('#').is_some_and(|rest| rest.starts_with(char::is_alphabetic))
        || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// The codes that data libraries put in place of a missing number.
pub fn is_missing_code(value: f64) -> bool {
    value < -99.0 && [-99.99, -999.0, -999.99, -9999.0, -99999.0].contains(&value)
}

fn is_currency(text: &str) -> bool {
    const CODES: &str = "usd eur gbp gbx chf jpy cad aud nzd sek nok dkk pln czk huf cny rmb hkd \
                         sgd inr krw brl mxn zar try rub twd ils kr kr. zł kč ft fr. rs rs. p 円 \
                         元";
    let signs = |letter: char| {
        matches!(
            letter,
            '$' | '£' | '¥' | '¢' | '￥' | '\u{20a0}'..='\u{20bf}'
        )
    };
    let letters = text.trim_end_matches(signs);
    text.is_empty()
        || letters.len() < text.len()
            && letters.len() <= 3
            && letters.bytes().all(|byte| byte.is_ascii_alphabetic())
        || CODES.split(' ').any(|code| text.to_lowercase() == code)
}

/// The digits and marks of a number, its sign, and whether it has a percent sign.
fn unwrap(cell: &str) -> Option<(&str, f64, bool)> {
    let cell = cell
        .strip_prefix('\'')
        .or(cell
            .strip_prefix("=\"")
            .and_then(|rest| rest.strip_suffix('"')))
        .unwrap_or(cell);
    let (first, last) = (
        cell.find(|letter: char| letter.is_ascii_digit())?,
        cell.rfind(|letter: char| letter.is_ascii_digit())? + 1,
    );
    let first = first
        - usize::from(
            cell[..first].ends_with(['.', ','])
                && !cell[..first - 1].ends_with(char::is_alphabetic),
        );
    let last = last + usize::from(&cell[last..] == ".");
    let (before, after) = (&cell[..first], &cell[last..]);
    if before.len() + after.len() > 12 || before.contains('(') != after.contains(')') {
        return None;
    }
    let is_minus = |letter: char| matches!(letter, '-' | '−' | '–' | '(');
    let is_sign = |letter: char| {
        is_minus(letter) || letter.is_whitespace() || matches!(letter, '+' | ')' | '%')
    };
    let minuses = before
        .chars()
        .chain(after.chars())
        .filter(|letter| is_minus(*letter))
        .count();
    let is_plain = minuses < 2
        && is_currency(before.trim_matches(is_sign))
        && is_currency(after.trim_matches(is_sign));
    is_plain.then(|| {
        (
            &cell[first..last],
            if minuses == 1 { -1.0 } else { 1.0 },
            before.contains('%') || after.contains('%'),
        )
    })
}

fn is_spacing(letter: char) -> bool {
    matches!(
        letter,
        ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}' | '\'' | '’'
    )
}

/// The value, and whether it had a percent sign. Thousands marks must stand where they belong.
#[inline]
pub fn read_number(cell: &str, decimal: Decimal) -> Option<(f64, bool)> {
    short_decimal(cell, decimal.mark())
        .map(|value| (value, false))
        .or_else(|| read_any(cell, decimal))
}

fn read_any(cell: &str, decimal: Decimal) -> Option<(f64, bool)> {
    let plain = cell
        .strip_prefix(TYPED)
        .or((decimal == Decimal::Point).then_some(cell));
    match plain.and_then(|plain| fast_float2::parse::<f64, _>(plain).ok()) {
        Some(value) => value.is_finite().then_some((value, false)),
        None => read_dressed(cell, decimal),
    }
}

fn read_dressed(cell: &str, decimal: Decimal) -> Option<(f64, bool)> {
    let (digits, sign, is_percent) = unwrap(cell)?;
    let (mark, thousands) = if decimal == Decimal::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let (whole, fraction) = digits.split_at(digits.find([mark, 'e', 'E']).unwrap_or(digits.len()));
    let groups: Vec<&str> = whole
        .split(|letter| letter == thousands || is_spacing(letter))
        .collect();
    // Indian numbers have groups of two before the last.
    let is_grouped = |first: &str, middle: &[&str], last: &str| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && last.len() == 3
            && middle.iter().all(|group| (2..=3).contains(&group.len()))
    };
    if matches!(&groups[..], [first, middle @ .., last] if !is_grouped(first, middle, last))
        || fraction.contains(thousands)
    {
        return None;
    }
    let value: f64 = fast_float2::parse(groups.concat() + &fraction.replace(mark, ".")).ok()?;
    value.is_finite().then_some((sign * value, is_percent))
}

pub fn is_number(cell: &str) -> bool {
    read_number(cell, Decimal::Point)
        .or_else(|| read_number(cell, Decimal::Comma))
        .is_some()
}

/// What a cell says about the decimal mark.
pub enum Evidence {
    None,
    Shows(Decimal),
    /// As in 1.234, where this mark may part thousands.
    Doubtful(Decimal),
}

pub fn evidence(cell: &str) -> Evidence {
    if cell.starts_with(TYPED) || !cell.contains(['.', ',']) {
        return Evidence::None;
    }
    match (
        read_number(cell, Decimal::Point),
        read_number(cell, Decimal::Comma),
    ) {
        (Some(_), None) => Evidence::Shows(Decimal::Point),
        (None, Some(_)) => Evidence::Shows(Decimal::Comma),
        (Some(point), Some(comma)) if point != comma => Evidence::Doubtful(if cell.contains('.') {
            Decimal::Point
        } else {
            Decimal::Comma
        }),
        _ => Evidence::None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_marks_must_stand_where_they_belong() {
        let read = |cell| read_number(cell, Decimal::Point).map(|number| number.0);
        assert_eq!(read("$1,234.50"), Some(1234.5));
        assert_eq!(read("12,34,567"), Some(1_234_567.0));
        assert_eq!([read("1,23"), read("0,123"), read("inf")], [None; 3]);
        assert_eq!(read_number("(3,5%)", Decimal::Comma), Some((-3.5, true)));
    }

    #[test]
    fn three_digits_after_a_mark_leave_it_in_doubt() {
        assert!(matches!(
            evidence("1.234"),
            Evidence::Doubtful(Decimal::Point)
        ));
        assert!(matches!(evidence("1,23"), Evidence::Shows(Decimal::Comma)));
        assert!(matches!(evidence("123"), Evidence::None));
    }
}
