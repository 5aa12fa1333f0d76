//! Cells to days.

mod order;

pub use order::{is_regular, resolve};

use super::grid::visible;
use super::settings::DateOrder;
use crate::base::Day;

const YEARS: std::ops::RangeInclusive<u32> = 1600..=2200;
const LAST_YEAR: u32 = 2039;

/// The beginnings of each month's names, in the main European languages.
const MONTHS: [&str; 12] = [
    "jan jän ene gen sty",
    "feb fév fev lut",
    "mar mär mrz mrt maa",
    "apr avr abr kwi",
    "may mai mag mei maj",
    "jun juin giu cze",
    "jul juil lug lip",
    "aug aoû aou ago sie",
    "sep set wrz",
    "oct okt ott out paź",
    "nov lis",
    "dec déc dez dic des gru",
];
const FILLERS: &str = "st nd rd th er de del of t m z utc gmt mon tue tues wed thu thur thurs fri \
                       sat sun monday tuesday wednesday thursday friday saturday sunday 年 月 日 \
                       년 월 일";

#[derive(Clone, Copy, Debug, PartialEq)]
enum DatePart {
    /// A number and its count of digits.
    Digits(u32, usize),
    Month(u32),
}

/// A date before its order is known.
#[derive(Clone, Copy, Debug)]
pub struct DateParts {
    parts: [DatePart; 3],
    count: usize,
    /// Seconds after midnight, as written.
    pub time: u32,
}

/// Takes a time of day, and any zone after it, off the end.
fn without_time(cell: &str) -> Option<(&str, u32)> {
    let Some(colon) = cell.find(':') else {
        return Some((cell, 0));
    };
    let digits = cell[..colon]
        .bytes()
        .rev()
        .take(2)
        .take_while(u8::is_ascii_digit)
        .count();
    let (date, time) = cell.split_at(colon - digits);
    // Only AM, PM or a zone may follow, or a wrong separator would hide whole cells here.
    let is_clock = |word: &str| {
        word.bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b":.+-".contains(&byte))
    };
    let is_zone =
        |word: &str| word.len() <= 9 && !word.starts_with(|letter: char| letter.is_ascii_digit());
    if !time.split(' ').all(is_clock) || !time.split(' ').skip(1).all(is_zone) {
        return None;
    }
    let mut numbers = time
        .split(|letter: char| !letter.is_ascii_digit() && letter != ':')
        .next()?
        .split(':')
        .map(|number| number.parse::<u32>().ok().filter(|number| *number <= 60));
    let (mut hour, minute, second) = (
        numbers.next()??,
        numbers.next()??,
        numbers.next().flatten().unwrap_or(0),
    );
    if time.contains(['m', 'M']) && !time.contains(['t', 'T']) {
        hour = hour % 12 + if time.contains(['p', 'P']) { 12 } else { 0 };
    }
    Some((date, 3600 * hour + 60 * minute + second))
}

fn word(text: &str) -> Option<Option<DatePart>> {
    let text = text.to_lowercase();
    if FILLERS.split(' ').any(|filler| filler == text) {
        return Some(None);
    }
    let month = MONTHS
        .iter()
        .position(|names| names.split(' ').any(|start| text.starts_with(start)))?;
    // "Market 2020" is no date.
    let ending = text.char_indices().nth(3).map_or("", |(at, _)| &text[at..]);
    let is_a_month = ending.len() < 2
        || [
            "ry", "ar", "er", "re", "ro", "io", "il", "ch", "st", "to", "et", "le", "no", "ho",
            "co", "ço", "ri", "us", "rt", "zo", "ût", "ut",
        ]
        .iter()
        .any(|end| ending.ends_with(end));
    (is_a_month && text != "market").then_some(Some(DatePart::Month(month as u32 + 1)))
}

impl DateParts {
    /// A date with marks or a month's name in it.
    pub fn written(cell: &str) -> Option<Self> {
        let (mut rest, time) = without_time(Some(cell).filter(|cell| cell.len() < 60)?)?;
        let (mut shape, mut marks) = (
            Self {
                parts: [DatePart::Month(0); 3],
                count: 0,
                time,
            },
            String::new(),
        );
        while let Some(first) = rest.chars().next() {
            let is_same = |letter: char| {
                first.is_ascii_digit() && letter.is_ascii_digit()
                    || first.is_alphabetic() && letter.is_alphabetic()
            };
            let (token, after) = rest.split_at(
                rest.find(|letter| !is_same(letter))
                    .unwrap_or(rest.len())
                    .max(first.len_utf8()),
            );
            rest = after;
            let part = match first {
                '0'..='9' => Some(DatePart::Digits(token.parse().ok()?, token.len())),
                '-' | '/' | '.' | ',' | ' ' | '\u{a0}' | '\'' | '_'
                    if shape.count > 0 || first != '-' =>
                {
                    None
                }
                _ if first.is_alphabetic() => word(token)?,
                _ => return None,
            };
            match part {
                Some(part) => {
                    (*shape.parts.get_mut(shape.count)?, shape.count) = (part, shape.count + 1)
                }
                None if shape.count > 0 => marks.push(first),
                None => {}
            }
        }
        let is_year =
            |part: DatePart| matches!(part, DatePart::Digits(year, 4) if YEARS.contains(&year));
        let is_short =
            |part: DatePart| matches!(part, DatePart::Digits(_, 1 | 2) | DatePart::Month(_));
        let has_name = shape.parts[..shape.count]
            .iter()
            .any(|part| matches!(part, DatePart::Month(_)));
        match shape.parts[..shape.count] {
            [DatePart::Digits(number, 8)] if cell.len() > 8 && cell.contains(':') => {
                Self::compact(number, 8).map(|date| Self { time, ..date })
            }
            // 2020.01 is a number, and 1 234,5 is one too.
            [first, second] => Some(shape).filter(|_| {
                (has_name || !marks.contains(['.', ',', ' ', '\'', '\u{a0}']))
                    && (is_year(first) && is_short(second)
                        || is_short(first) && is_year(second)
                        || has_name
                            && matches!(
                                (first, second),
                                (DatePart::Month(_), DatePart::Digits(_, 2))
                            ))
            }),
            [first, second, third] => Some(shape).filter(|_| {
                is_short(second)
                    && (is_short(first) && (is_year(third) || is_short(third))
                        || is_year(first) && is_short(third))
                    && (has_name || !marks.trim_end_matches([',', ' ']).contains(','))
            }),
            _ => None,
        }
    }

    fn compact(number: u32, digits: usize) -> Option<Self> {
        let (parts, count) = match digits {
            8 => (
                [
                    DatePart::Digits(number / 10_000, 4),
                    DatePart::Digits(number / 100 % 100, 2),
                    DatePart::Digits(number % 100, 2),
                ],
                3,
            ),
            _ => (
                [
                    DatePart::Digits(number / 100, 4),
                    DatePart::Digits(number % 100, 2),
                    DatePart::Month(0),
                ],
                2,
            ),
        };
        Some(Self {
            parts,
            count,
            time: 0,
        })
        .filter(|shape| shape.day(DateOrder::YearFirst, LAST_YEAR).is_some())
    }

    fn of_day(day: Day, time: u32) -> Self {
        let (year, month, day) = day.parts();
        Self {
            parts: [
                DatePart::Digits(year as u32, 4),
                DatePart::Digits(month, 2),
                DatePart::Digits(day, 2),
            ],
            count: 3,
            time,
        }
    }

    /// A date that is written as a number: 20200131, 202001, a spreadsheet's day, or Unix time.
    pub fn numeric(cell: &str) -> Option<(Self, DateOrder)> {
        let cell = visible(cell);
        let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
        let number: u64 = Some(whole)
            .filter(|whole| {
                whole
                    .bytes()
                    .chain(fraction.bytes())
                    .all(|byte| byte.is_ascii_digit())
            })?
            .parse()
            .ok()?;
        let is_whole = fraction.bytes().all(|digit| digit == b'0');
        let of_unix =
            |seconds: u64| Self::of_day(Day::from_unix(seconds), (seconds % 86_400) as u32);
        let shape = match whole.len() {
            5 if number < 80_000 => {
                let time = format!("0.{fraction}0").parse::<f64>().ok()? * 86_400.0;
                return Some((
                    Self::of_day(Day(Day::SPREADSHEET_ZERO.0 + number as i32), time as u32),
                    DateOrder::Serial,
                ));
            }
            4 if fraction.len() == 2 => {
                Self::compact(number as u32 * 100 + fraction.parse::<u32>().ok()?, 6)?
            }
            // As a number, October loses its last digit.
            4 if fraction == "1" => Self::compact(number as u32 * 100 + 10, 6)?,
            6 | 8 if is_whole => Self::compact(number as u32, whole.len())?,
            9 | 10 if number < 4_200_000_000 => of_unix(number),
            12 | 13 if number < 4_200_000_000_000 => of_unix(number / 1000),
            _ => return None,
        };
        Some((shape, DateOrder::YearFirst))
    }

    /// Unix time of any size or sign, in so many parts of a second.
    pub fn unix(cell: &str, parts: i64) -> Option<Self> {
        let seconds = Some(visible(cell).parse::<i64>().ok()? / parts)
            .filter(|it| (-10_000_000_000..4_200_000_000).contains(it))?;
        let day = Day(Day::from_unix(0).0 + seconds.div_euclid(86_400) as i32);
        Some(Self::of_day(day, seconds.rem_euclid(86_400) as u32))
    }

    /// The day of a date that was written as a number.
    pub fn fixed_day(&self) -> Option<Day> {
        self.day(DateOrder::YearFirst, LAST_YEAR)
    }

    /// Whether the order of its parts is open.
    fn needs_order(&self) -> bool {
        self.count == 3
            && !matches!(
                self.parts,
                [DatePart::Digits(_, 4) | DatePart::Month(_), ..]
                    | [_, DatePart::Month(_), DatePart::Digits(_, 4)]
            )
    }

    fn has_short_year(&self) -> bool {
        !self.parts[..self.count]
            .iter()
            .any(|part| matches!(part, DatePart::Digits(_, 4)))
    }

    fn day(&self, order: DateOrder, last_year: u32) -> Option<Day> {
        let [first, second, third] = self.parts;
        let (year, month, day) = match (self.count, first, second, order) {
            (2, DatePart::Digits(_, 4), ..) => (first, second, None),
            (2, ..) => (second, first, None),
            (_, DatePart::Digits(_, 4), ..) => (first, second, Some(third)),
            (_, DatePart::Month(_), ..) => (third, first, Some(second)),
            _ if !self.needs_order() => (third, second, Some(first)),
            (.., DateOrder::YearFirst) => (first, second, Some(third)),
            (.., DateOrder::MonthFirst) => (third, first, Some(second)),
            _ => (third, second, Some(first)),
        };
        let year = match year {
            DatePart::Digits(year, 4) if YEARS.contains(&year) => year,
            DatePart::Digits(short, 2) => last_year - (last_year + 100 - short) % 100,
            _ => return None,
        } as i32;
        let (DatePart::Digits(month, _) | DatePart::Month(month)) = month;
        match day {
            None => Day::month_end(year, month),
            Some(DatePart::Digits(day, 1 | 2)) => Day::from_parts(year, month, day),
            Some(_) => None,
        }
    }
}

pub fn is_date_shaped(cell: &str) -> bool {
    DateParts::written(cell).is_some()
}

/// The number of the month that a cell names.
pub fn month_named(cell: &str) -> Option<u32> {
    match word(cell.trim_end_matches('.'))
        .filter(|_| cell.chars().all(|it| it.is_alphabetic() || it == '.'))??
    {
        DatePart::Month(month) => Some(month),
        DatePart::Digits(..) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(cell: &str, order: DateOrder) -> Option<Day> {
        DateParts::written(cell)?.day(order, LAST_YEAR)
    }

    #[test]
    fn the_order_settles_only_what_the_cell_leaves_open() {
        assert_eq!(
            read("01/02/2020", DateOrder::DayFirst),
            Day::from_iso("2020-02-01")
        );
        assert_eq!(
            read("01/02/2020", DateOrder::MonthFirst),
            Day::from_iso("2020-01-02")
        );
        assert_eq!(
            read("1 Feb 2020", DateOrder::MonthFirst),
            Day::from_iso("2020-02-01")
        );
    }

    #[test]
    fn a_short_year_is_the_latest_that_fits() {
        assert_eq!(
            read("1.2.39", DateOrder::DayFirst),
            Day::from_iso("2039-02-01")
        );
        assert_eq!(
            read("1.2.40", DateOrder::DayFirst),
            Day::from_iso("1940-02-01")
        );
    }
}
