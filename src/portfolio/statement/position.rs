//! One row of a table of positions: what it is, and its amounts.

use super::derivatives::is_derivative;
use super::headings::{PositionColumns, number};
use super::settings::ExportSettings;
use super::shape::is_product;
use crate::base::{Code, Error, Result};
use crate::market::{
    DateOrder, Decimal, is_currency_code, is_date_shaped, is_missing, plain, read_number, visible,
};
use crate::portfolio::list::{AMBIGUOUS, has_currency};

const TOTALS: [&str; 8] = [
    "total", "totals", "subtotal", "summe", "gesamt", "totaal", "totale", "balances",
];
const CASH: [&str; 10] = [
    "cash",
    "futurescash",
    "pendingactivity",
    "fcash",
    "bargeld",
    "barmittel",
    "contanti",
    "efectivo",
    "liquidit",
    "especes",
];

/// What all the rows of a table share.
#[derive(Clone, Copy)]
pub struct Style<'a> {
    /// The file, for messages.
    pub place: &'a str,
    /// The decimal mark, if the table shows it.
    pub mark: Option<Decimal>,
    pub usual_mark: Decimal,
    /// As the user gave it, or as a date anywhere in the file shows it.
    pub date_order: Option<DateOrder>,
    pub settings: &'a ExportSettings,
}

#[derive(Clone, Copy)]
pub struct Position<'a> {
    pub line: usize,
    pub cells: &'a [String],
    pub columns: &'a PositionColumns,
    pub style: Style<'a>,
}

/// How much of an asset is held.
pub enum Size {
    Shares(f64),
    Money(f64),
}

impl<'a> Position<'a> {
    pub fn cell(&self, column: Option<usize>) -> &'a str {
        column
            .and_then(|column| self.cells.get(column))
            .map_or("", String::as_str)
    }

    pub fn is_filled(&self, column: Option<usize>) -> bool {
        !is_missing(self.cell(column))
    }

    pub fn error(&self, code: Code, cause: String, remedy: &str) -> Error {
        self.style.error(self.line, code, cause, remedy)
    }

    /// Empty if it has none. NA and NAN are tickers, and no words for a missing one.
    fn symbol(&self) -> &'a str {
        // Merrill flags a ticker as "VOO ! Executed Buy".
        let unflagged = visible(self.cell(self.columns.symbol)).split(" !").next();
        match unflagged.unwrap_or_default() {
            "null" | "N/A" | "n/a" => "",
            symbol if is_date_shaped(symbol) && symbol.contains('/') => "",
            symbol => symbol.trim_matches(['-', '*', ' ']),
        }
    }

    /// The cell of the day on which it was bought. E*TRADE puts that in place of a lot's symbol.
    pub fn bought(&self) -> Option<&'a str> {
        let in_place = Some(self.cell(self.columns.symbol)).filter(|cell| is_date_shaped(cell));
        let own = Some(self.cell(self.columns.bought)).filter(|cell| !is_missing(cell));
        own.or(in_place.filter(|_| self.symbol().is_empty()))
    }

    /// That of its value, if the table says.
    pub fn currency(&self) -> Option<&'a str> {
        Some(self.cell(self.columns.currency)).filter(|cell| is_currency_code(cell))
    }

    /// What a unit of that is in the account's.
    pub fn rate(&self) -> Option<f64> {
        number(self.cell(self.columns.rate)).filter(|rate| *rate > 0.0)
    }

    pub fn name(&self) -> &'a str {
        Some(self.symbol())
            .filter(|it| !it.is_empty())
            .unwrap_or(visible(self.cell(self.columns.description)))
    }

    pub fn has_amount(&self) -> bool {
        // A note or a sum below the table may reach these columns with words.
        let name = self.name();
        let is_short = self.columns.value > Some(2 * self.cells.len());
        let is_prose = name.contains(' ') || name.is_empty() || is_short;
        let counts =
            |column| self.is_filled(column) && (!is_prose || number(self.cell(column)).is_some());
        counts(self.columns.quantity) || counts(self.columns.value) || self.is_pending()
    }

    pub fn is_ticker_with_a_price(&self) -> bool {
        let prices = [
            self.columns.price,
            self.columns.basis.map(|basis| basis.column),
        ];
        let is_ticker = !self.symbol().is_empty() && !self.symbol().contains(' ');
        is_ticker && !self.is_total() && prices.iter().any(|it| number(self.cell(*it)).is_some())
    }

    /// Among names and amounts alone, a name by itself is a holding whose amount was forgotten.
    pub fn is_in_a_plain_list(&self) -> bool {
        let columns = self.columns;
        let has_two = columns
            .price
            .or(columns.quantity.and(columns.value))
            .is_none();
        has_two && !self.name().is_empty() && !self.name().contains(' ')
    }

    fn is_pending(&self) -> bool {
        plain(self.name()) == "pendingactivity" && self.cells.iter().any(|cell| cell.contains('$'))
    }

    /// A fund may be named Total Market, but it has a symbol or a price.
    pub fn is_total(&self) -> bool {
        let says_total = |cell: &str| {
            cell.split(' ')
                .any(|word| TOTALS.contains(&plain(word).as_str()))
        };
        let is_position =
            self.is_filled(self.columns.quantity) && self.is_filled(self.columns.price);
        let label = if self.name().is_empty() {
            &self.cells[0]
        } else {
            self.name()
        };
        let has_no_shares =
            self.columns.quantity.is_some() && !self.is_filled(self.columns.quantity);
        !is_position
            && says_total(label)
            && (self.is_named_total() || has_no_shares || label.split(' ').count() <= 2)
    }

    pub fn is_named_total(&self) -> bool {
        TOTALS.contains(&plain(self.name()).as_str())
    }

    /// Fidelity lists a linked account within a plan at a price of 1, and then its positions too.
    pub fn is_linked_account(&self) -> bool {
        plain(self.name()) == "brokeragelink"
    }

    pub fn is_lot(&self) -> bool {
        self.cell(self.columns.level).eq_ignore_ascii_case("lot")
    }

    pub fn is_derivative(&self) -> bool {
        is_derivative(
            self.symbol(),
            self.cell(self.columns.description),
            self.cell(self.columns.class),
        )
    }

    /// Cash has no cost and no date of purchase.
    fn was_bought(&self) -> bool {
        let cost = number(self.cell(self.columns.basis.map(|basis| basis.column)));
        let is_at_par = cost == Some(1.0) || cost == number(self.cell(self.columns.quantity));
        self.is_filled(self.columns.quantity) && cost > Some(0.0) && !is_at_par
    }

    pub fn is_cash(&self) -> bool {
        self.is_balance() || self.is_money_fund()
    }

    /// Money itself, which a row names as cash or by its currency.
    pub fn is_balance(&self) -> bool {
        let (name, price) = (plain(self.name()), number(self.cell(self.columns.price)));
        let is_named_cash = CASH.iter().any(|word| name.starts_with(word));
        // A fund may be named Cash Cows, but it has shares. NOK is Nokia too, but not at 1.
        match price {
            None => {
                is_named_cash
                    && (name == "cash" || !self.is_filled(self.columns.quantity))
                    && !self.was_bought()
            }
            Some(price) => price == 1.0 && (is_named_cash || is_currency_code(self.name())),
        }
    }

    /// A money market fund or a deposit, whose shares are worth 1.
    fn is_money_fund(&self) -> bool {
        let (symbol, price) = (self.symbol(), number(self.cell(self.columns.price)));
        let description = self.cell(self.columns.description).to_lowercase();
        let is_sweep = [
            "money market",
            "sweep",
            "deposit",
            "settlement fund",
            "fdic",
            "savings",
        ]
        .iter()
        .any(|it| description.contains(it));
        // Fidelity puts two stars after the fund that holds the account's cash.
        let is_starred = self.cell(self.columns.symbol).strip_suffix("**") == Some(symbol);
        let has_funds_symbol = symbol.len() == 5 && symbol.ends_with("XX") || is_starred;
        let has_no_ticker = symbol.is_empty() || symbol.contains(' ');
        match price {
            None => has_funds_symbol || is_sweep && !self.is_filled(self.columns.quantity),
            Some(price) => {
                // Nobody holds a stock at exactly 1 in a count of shares with cents.
                let has_cents =
                    number(self.cell(self.columns.quantity)).is_some_and(|it| it.fract() != 0.0);
                price == 1.0
                    && (has_funds_symbol
                        || is_sweep
                        || has_no_ticker
                        || has_cents && !self.was_bought())
            }
        }
    }

    pub fn cash(&self) -> Result<f64> {
        let mut columns = [self.columns.value, self.columns.quantity].into_iter();
        let anywhere = || self.cells.iter().position(|cell| cell.contains('$'));
        let filled = columns.find(|column| self.is_filled(*column));
        let cell = self.cell(filled.unwrap_or_else(anywhere));
        self.style.signed(self.line, cell, true)
    }

    pub fn held(&self) -> Result<Size> {
        match self.cell(self.columns.quantity) {
            cell if is_missing(cell) => self.amount(self.columns.value, true).map(Size::Money),
            cell if has_currency(cell) && number(cell) >= Some(0.0) => {
                self.amount(self.columns.quantity, true).map(Size::Money)
            }
            _ if self.is_bond() => self.amount(self.columns.value, true).map(Size::Money),
            _ => self.shares().map(Size::Shares),
        }
    }

    /// A bond's quantity is its face value, and its price a percentage of that. Shares in pence
    /// have the same arithmetic, but no coupon in their name.
    pub fn is_bond(&self) -> bool {
        let class = self.cell(self.columns.class).to_lowercase();
        let has_coupon =
            self.cell(self.columns.description).contains('%') || self.name().contains('%');
        let is_cusip =
            self.symbol().len() == 9 && self.symbol().ends_with(|it: char| it.is_ascii_digit());
        let [face, price, value] = [
            self.columns.quantity,
            self.columns.price,
            self.columns.value,
        ]
        .map(|column| number(self.cell(column).trim_end_matches('%')));
        let is_in_percent = face
            .zip(price)
            .zip(value)
            .is_some_and(|((face, price), value)| {
                (face * price / 100.0 - value).abs() < 0.05 * value
            });
        is_in_percent
            && (has_coupon || is_cusip || class.contains("bond") || class.contains("fixed income"))
    }

    /// Where its mark is in doubt, the price and the value settle it.
    pub fn shares(&self) -> Result<f64> {
        let (price, value) = (
            number(self.cell(self.columns.price)),
            number(self.cell(self.columns.value)),
        );
        let readings = [Decimal::Point, Decimal::Comma]
            .map(|mark| read_number(self.cell(self.columns.quantity), mark));
        let fits = |shares: &f64| {
            *shares > 0.0
                && price
                    .zip(value)
                    .is_some_and(|it| is_product(*shares, it.0, it.1))
        };
        let settled = readings
            .into_iter()
            .flatten()
            .map(|it| it.0)
            .find(fits)
            .filter(|_| self.style.mark.is_none());
        settled.map_or_else(|| self.amount(self.columns.quantity, false), Ok)
    }

    pub fn amount(&self, column: Option<usize>, is_money: bool) -> Result<f64> {
        let amount = self.style.signed(self.line, self.cell(column), is_money)?;
        if amount < 0.0 {
            let cause = format!(
                "{} has \"{}\", which is not an amount of zero or more",
                self.name(),
                visible(self.cell(column))
            );
            return Err(self.error(
                Code::NotAnAmount,
                cause,
                "Short positions are not supported: remove the line",
            ));
        }
        Ok(amount)
    }
}

impl Style<'_> {
    fn error(&self, line: usize, code: Code, cause: String, remedy: &str) -> Error {
        Error::input(code, format!("{}, line {line}", self.place), cause, remedy)
    }

    pub fn signed(&self, line: usize, cell: &str, is_money: bool) -> Result<f64> {
        // Shares of a fund often have three decimals, and money hardly ever.
        let is_doubtful = cell.contains(',') || self.usual_mark == Decimal::Comma || is_money;
        match (
            read_number(cell, Decimal::Point),
            read_number(cell, Decimal::Comma),
            self.mark,
        ) {
            (_, Some((amount, false)), Some(Decimal::Comma)) => Ok(amount),
            (Some(point), Some(comma), None) if point != comma && is_doubtful => Err(self.error(
                line,
                Code::AmbiguousAmount,
                format!("\"{cell}\" may have decimals or thousands"),
                AMBIGUOUS,
            )),
            (Some((amount, false)), ..) | (None, Some((amount, false)), _) => Ok(amount),
            _ => Err(self.error(
                line,
                Code::NotAnAmount,
                format!("\"{:.40}\" is not an amount", visible(cell)),
                "Correct it",
            )),
        }
    }
}
