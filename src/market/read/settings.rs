//! What a user can say about a file, and the record of what was assumed where they said nothing.

use super::numbers::Decimal;
use crate::base::json::{file_format, spelling};
use crate::base::{Code, Error, Note, Question};
use serde::{Deserialize, Serialize};

file_format! {
    /// How to read one file. Whatever is absent is found from the file itself.
    #[derive(Default)]
    pub struct ReadSettings {
        /// The sheet of a workbook.
        pub sheet: Option<String>,
        /// A text encoding, such as "windows-1252" or "shift_jis".
        pub encoding: Option<String>,
        pub separator: Option<Separator>,
        pub decimal: Option<Decimal>,
        pub dates: Option<DateOrder>,
        /// The last year that two digits may mean; 2039 when absent.
        pub last_year: Option<u32>,
        pub layout: Option<LayoutKind>,
        /// The heading of the column to take, where each series has several.
        pub column: Option<String>,
        pub values: Option<Values>,
/// Beside a column of dividends or splits: what the close is already adjusted for.
pub close: Option<CloseKind>,
        /// The name of a file's only series.
        pub name: Option<String>,
        /// The date of a fund's holdings, where their file does not say.
        pub as_of: Option<String>,
        /// Moves every date this many weekdays later, or earlier if below zero.
        pub shift: Option<i32>,
        /// Which value to keep of several on one date; they are refused when absent.
        pub duplicates: Option<Duplicates>,
        /// What to do with text that is no number and with prices of zero or less; they are refused
        /// when absent.
        pub bad_values: Option<BadValues>,
        /// What to do where it differs from an earlier file with the same series; refused when absent.
        pub overlap: Option<crate::market::Overlap>,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum Separator { Comma, Semicolon, Tab, Bar, Space }
}

file_format! {
    #[derive(Copy)]
    pub enum DateOrder { YearFirst, DayFirst, MonthFirst, Serial, None }
}

file_format! {
    #[derive(Copy)]
    pub enum LayoutKind {
        /// Each column is a series.
        Wide,
        /// A column names each row's series.
        Long,
        /// The columns are fields, such as open, high, low and close.
        Fields,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum Values { Prices, Returns, Percent, Growth, Yield, YieldPercent }
}

file_format! {
    #[derive(Copy)]
    pub enum CloseKind {
        AsTraded,
        /// For splits alone. So are the dividends.
        SplitAdjusted,
        /// For splits and dividends.
        Adjusted,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum Duplicates { Refuse, First, Last }
}

file_format! {
    #[derive(Copy)]
    pub enum BadValues { Refuse, Skip }
}

/// A setting with a fixed list of values.
pub trait SettingChoice: Copy + PartialEq + Serialize + 'static {
    const KEY: &'static str;
    const LABEL: &'static str;
    const ALL: &'static [(Self, &'static str)];

    fn choices(among: impl Fn(Self) -> bool) -> Vec<(String, String)> {
        Self::ALL
            .iter()
            .filter(|choice| among(choice.0))
            .map(|(value, label)| (spelling(value), (*label).into()))
            .collect()
    }
}

macro_rules! choice {
    ($name:ident, $key:literal, $label:literal, $($value:ident => $text:literal,)*) => {
        impl SettingChoice for $name {
            const KEY: &'static str = $key;
            const LABEL: &'static str = $label;
            const ALL: &'static [(Self, &'static str)] = &[$((Self::$value, $text)),*];
        }
    };
}
choice! {
    Separator, "separator", "Separator",
    Tab => "tabs",
    Semicolon => "semicolons",
    Bar => "bars",
    Comma => "commas",
    Space => "spaces",
}
choice! {
    Decimal, "decimal", "Decimal mark",
    Point => "a point, as in 1,234.5",
    Comma => "a comma, as in 1.234,5",
}
choice! {
    DateOrder, "dates", "Dates",
    YearFirst => "year first",
    DayFirst => "day first",
    MonthFirst => "month first",
    Serial => "spreadsheet day numbers",
    None => "no dates",
}
choice! {
    LayoutKind, "layout", "Layout",
    Wide => "a series in each column",
    Long => "a series named in each row",
    Fields => "fields, such as open and close",
}
choice! {
    Values, "values", "Values",
    Prices => "prices",
    Returns => "returns (0.01 is 1%)",
    Percent => "returns in percent (1 is 1%)",
    Growth => "growth factors (1.01 is 1%)",
    Yield => "yearly yields (0.04 is 4%)",
    YieldPercent => "yearly yields in percent (4 is 4%)",
}
choice! {
    CloseKind, "close", "Closes",
    AsTraded => "as they were traded",
    SplitAdjusted => "adjusted for splits",
    Adjusted => "adjusted for splits and dividends",
}

choice! {
    Duplicates, "duplicates", "Different values on one date",
    Refuse => "refuse them",
    First => "keep the first",
    Last => "keep the last",
}
choice! {
    BadValues, "bad_values", "Impossible values",
    Refuse => "refuse them",
    Skip => "treat them as missing",
}

/// How one file was read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub file: String,
    /// The names of the series that it gave.
    pub series: Vec<String>,
    pub assumptions: Vec<Assumption>,
    /// The first cells, as they stand in the file.
    pub preview: Vec<Vec<String>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Assumption {
    /// The key in [`ReadSettings`] that changes it.
    pub setting: String,
    pub label: String,
    /// What was taken, in words.
    pub taken: String,
    /// Values and their labels; none where any text will do.
    pub choices: Vec<(String, String)>,
}

impl Reading {
    pub fn summary(&self) -> String {
        let parts: Vec<String> = self
            .assumptions
            .iter()
            .filter(|assumed| assumed.setting != "shift" || assumed.taken != "0")
            .map(|assumed| format!("{}: {}", assumed.setting, assumed.taken))
            .collect();
        format!("{} is read with {}.", self.file, parts.join("; "))
    }
}

/// The file that is being read.
pub struct Context<'a> {
    pub settings: &'a ReadSettings,
    pub reading: Reading,
    pub notes: Vec<Note>,
    /// The file's name, and its sheet's.
    pub place: String,
    pub separator: Option<Separator>,
    pub decimal: Decimal,
    /// Whether a workbook shows any of its numbers as percentages, where that can be told.
    pub shows_percent: Option<bool>,
}

impl<'a> Context<'a> {
    pub fn new(file: &str, settings: &'a ReadSettings) -> Self {
        Self {
            settings,
            reading: Reading {
                file: file.into(),
                ..Reading::default()
            },
            notes: Vec::new(),
            place: file.into(),
            separator: None,
            decimal: Decimal::Point,
            shows_percent: Some(false),
        }
    }

    pub fn stem(&self) -> &str {
        super::stem_and_extension(&self.reading.file).0
    }

    pub fn assume_text(
        &mut self,
        setting: &str,
        label: &str,
        taken: &str,
        choices: Vec<(String, String)>,
    ) {
        self.reading
            .assumptions
            .retain(|earlier| earlier.setting != setting);
        self.reading.assumptions.push(Assumption {
            setting: setting.into(),
            label: label.into(),
            taken: taken.into(),
            choices,
        });
    }

    pub fn assume<T: SettingChoice>(&mut self, value: T) -> T {
        let taken = T::ALL
            .iter()
            .find(|choice| choice.0 == value)
            .map_or("", |choice| choice.1);
        self.assume_text(T::KEY, T::LABEL, taken, T::choices(|_| true));
        value
    }

    pub fn note(&mut self, code: Code, text: impl std::fmt::Display) {
        self.notes
            .push(Note::general(code, format!("{}: {text}", self.place)));
    }

    pub fn at(&self, line: Option<usize>) -> String {
        let unit = if self.separator.is_some() {
            "line"
        } else {
            "row"
        };
        line.map_or(self.place.clone(), |line| {
            format!("{}, {unit} {line}", self.place)
        })
    }

    pub fn error(
        &self,
        code: Code,
        line: Option<usize>,
        cause: impl Into<String>,
        remedy: impl Into<String>,
    ) -> Error {
        Error::input(code, self.at(line), cause.into(), remedy.into())
    }

    /// An error that one setting settles.
    pub fn ask(
        &self,
        place: String,
        cause: String,
        text: &str,
        setting: &str,
        choices: Vec<(String, String)>,
    ) -> Error {
        let values: Vec<String> = choices
            .iter()
            .map(|choice| format!("\"{}\"", choice.0))
            .collect();
        let (file, flag) = (&self.reading.file, setting.replace('_', "-"));
        let remedy = format!(
            "Set data.read[\"{file}\"].{setting} in the study, or --{flag} for inspect, to one of \
             {}",
            crate::base::listing(&values)
        );
        let code = match setting {
            "sheet" => Code::WhichSheet,
            "encoding" => Code::WhichEncoding,
            "decimal" => Code::WhichDecimalMark,
            "dates" => Code::WhichDateOrder,
            "column" => Code::WhichColumn,
            "values" => Code::WhichValues,
            "close" => Code::WhichClose,
            "duplicates" => Code::DuplicateDate,
            _ => Code::BadValue,
        };
        let choices = choices
            .into_iter()
            .map(|(value, label)| (value.into(), label));
        Error::input(code, place, cause, remedy).asking(Question::at(
            read_key(file, setting),
            text,
            choices,
        ))
    }

    pub fn ask_among<T: SettingChoice>(
        &self,
        line: Option<usize>,
        cause: String,
        text: &str,
        among: &[T],
    ) -> Error {
        self.ask(
            self.at(line),
            cause,
            text,
            T::KEY,
            T::choices(|choice| among.contains(&choice)),
        )
    }
}

/// The study's key for one setting of how a file is read.
pub fn read_key(file: &str, setting: &str) -> String {
    format!("data.read[{}].{setting}", serde_json::Value::from(file))
}

/// A cell in a message.
pub fn quoted(cell: &str) -> String {
    let shown: String = super::grid::visible(cell).chars().take(40).collect();
    format!(
        "\"{shown}{}\"",
        if cell.chars().nth(41).is_some() {
            "…"
        } else {
            ""
        }
    )
}
