//! The rows of a table of positions: holdings, lots, cash, and what is none of these.

use super::headings::{PositionColumns, is_product, number};
use crate::base::{Code, Error, Result, listing, note};
use crate::market::{
    Decimal, Evidence, evidence, is_missing, plain, read_days, read_number, visible,
};
use crate::portfolio::list::{AMBIGUOUS, HoldingsList, TaxLot, has_currency};

const TOTALS: [&str; 8] = [
    "total", "totals", "subtotal", "summe", "gesamt", "totaal", "totale", "balances",
];
const CASH: [&str; 9] = [
    "cash",
    "pendingactivity",
    "fcash",
    "bargeld",
    "barmittel",
    "contanti",
    "efectivo",
    "liquidit",
    "especes",
];

type Line = (usize, Vec<String>);

struct Position<'a> {
    place: &'a str,
    line: usize,
    cells: &'a [String],
    columns: &'a PositionColumns,
    /// The decimal mark, if the table shows it.
    mark: Option<Decimal>,
    usual_mark: Decimal,
}

pub fn read(
    place: &str,
    lines: &[&Line],
    columns: &PositionColumns,
    width: usize,
    usual_mark: Decimal,
) -> Result<HoldingsList> {
    let mark = decimal_mark(lines, columns);
    let rows = lines.iter().map(|(line, cells)| Position {
        place,
        line: *line,
        cells,
        columns,
        mark,
        usual_mark,
    });
    let (mut list, mut left_out, mut lots) = (HoldingsList::default(), Vec::new(), Vec::new());
    let (mut last_name, mut without_amount) = ("", Vec::new());
    for row in rows {
        let name = row.name();
        if row
            .cells
            .iter()
            .skip(width)
            .any(|cell| number(cell).is_some())
        {
            let remedy = "Put quotes around an amount with a thousands mark, or leave the mark out";
            return Err(row.error(
                Code::BadRow,
                format!("this line has more cells than the {width} headings"),
                remedy,
            ));
        }
        if row.is_total() || !row.has_amount() {
            without_amount.extend(row.is_ticker_with_a_price().then_some(name));
            continue;
        }
        if row.is_derivative() {
            left_out.push(name);
        } else if row.is_cash() {
            *list.cash.get_or_insert_default() += row.cash()?;
        } else if name.is_empty() && (row.is_filled(columns.bought) || row.is_lot()) {
            // A position's lots stand under it, without its name.
            lots.push((last_name, row));
        } else if name.is_empty() {
            // A row of sums has no name. A position without one has a quantity.
            if row.is_filled(columns.quantity) && row.is_filled(columns.price) {
                return Err(row.error(
                    Code::BadRow,
                    "this line has shares and no name".into(),
                    "Fill in its symbol",
                ));
            }
        } else {
            last_name = name;
            if !row.is_lot() {
                row.add_to(&mut list)?;
            }
            if row.is_filled(columns.bought) {
                lots.push((name, row));
            }
        }
    }
    if !without_amount.is_empty() {
        let names = listing(&without_amount);
        list.notes.push(note!(
            RowsLeftOut,
            "Lines without a quantity are left out: {names}. Fill it in if you hold them."
        ));
    }
    list.shares.retain(|_, shares| *shares > 0.0);
    list.money.retain(|_, money| *money > 0.0);
    list.cash = list.cash.map(|cash| (1e8 * cash).round() / 1e8);
    if !left_out.is_empty() {
        list.notes.push(note!(
            RowsLeftOut,
            "Options and futures are left out: {}.",
            listing(&left_out)
        ));
    }
    // Whoever minds no tax must not be stopped by its details.
    match tax_lots(place, &lots, lines) {
        Ok(lots) => list.tax_lots = lots,
        Err(error) => list
            .notes
            .push(note!(RowsLeftOut, "The tax lots are left out. {error}")),
    }
    Ok(list)
}

fn decimal_mark(lines: &[&Line], columns: &PositionColumns) -> Option<Decimal> {
    let numeric = [
        columns.quantity,
        columns.price,
        columns.value,
        columns.basis.map(|basis| basis.0),
    ];
    let cells = lines
        .iter()
        .flat_map(|line| numeric.iter().filter_map(|column| line.1.get((*column)?)));
    let mut shown = cells.filter_map(|cell| match evidence(cell) {
        Evidence::Shows(mark) => Some(mark),
        _ => None,
    });
    let first = shown.next()?;
    shown.all(|mark| mark == first).then_some(first)
}

fn tax_lots(place: &str, lots: &[(&str, Position)], lines: &[&Line]) -> Result<Vec<TaxLot>> {
    let Some((basis, is_per_share)) = lots.first().and_then(|lot| lot.1.columns.basis) else {
        return Ok(Vec::new());
    };
    // A time of day may follow a comma or a semicolon.
    let date = |row: &Position<'_>| match row.cell(row.columns.bought) {
        cell if cell.contains(':') => cell
            .split([',', ';'])
            .next()
            .unwrap_or_default()
            .to_string(),
        cell => cell.to_string(),
    };
    let texts: Vec<String> = lots.iter().map(|lot| date(&lot.1)).collect();
    let dates: Vec<(usize, &str)> = lots
        .iter()
        .zip(&texts)
        .map(|(lot, text)| (lot.1.line, &text[..]))
        .collect();
    let is_american = lines
        .iter()
        .flat_map(|line| &line.1)
        .any(|cell| cell.starts_with('$'));
    let days = read_days(place, &dates, is_american)?;
    let lot = |((name, row), day): (&(&str, Position), _)| {
        let (shares, paid) = (row.shares()?, row.amount(Some(basis), true)?);
        let price = if is_per_share { paid } else { paid / shares };
        Ok(TaxLot {
            asset: name.to_string(),
            shares,
            price,
            date: String::from(day),
        })
    };
    let mut lots = lots.iter().zip(days).map(lot).collect::<Result<Vec<_>>>()?;
    lots.retain(|lot| lot.shares > 0.0);
    Ok(lots)
}

impl<'a> Position<'a> {
    fn cell(&self, column: Option<usize>) -> &'a str {
        column
            .and_then(|column| self.cells.get(column))
            .map_or("", String::as_str)
    }

    fn is_filled(&self, column: Option<usize>) -> bool {
        !is_missing(self.cell(column))
    }

    fn error(&self, code: Code, cause: String, remedy: &str) -> Error {
        Error::input(
            code,
            format!("{}, line {}", self.place, self.line),
            cause,
            remedy,
        )
    }

    /// Empty if it has none. NA and NAN are tickers, and no words for a missing one.
    fn symbol(&self) -> &'a str {
        match visible(self.cell(Some(self.columns.symbol))) {
            "null" | "N/A" | "n/a" => "",
            symbol => symbol.trim_matches(['-', '*', ' ']),
        }
    }

    fn name(&self) -> &'a str {
        Some(self.symbol())
            .filter(|it| !it.is_empty())
            .unwrap_or(visible(self.cell(self.columns.description)))
    }

    fn has_amount(&self) -> bool {
        // A note below the table may have commas in it, and so reach these columns with words.
        let is_prose = self.name().contains(' ') || self.name().is_empty();
        let counts =
            |column| self.is_filled(column) && (!is_prose || number(self.cell(column)).is_some());
        counts(self.columns.quantity) || counts(self.columns.value) || self.is_pending()
    }

    fn is_ticker_with_a_price(&self) -> bool {
        let prices = [self.columns.price, self.columns.basis.map(|basis| basis.0)];
        let is_ticker = !self.symbol().is_empty() && !self.symbol().contains(' ');
        is_ticker && !self.is_total() && prices.iter().any(|it| number(self.cell(*it)).is_some())
    }

    fn is_pending(&self) -> bool {
        plain(self.name()) == "pendingactivity" && self.cells.iter().any(|cell| cell.contains('$'))
    }

    /// A fund may be named Total Market, but it has a symbol or a price.
    fn is_total(&self) -> bool {
        let says_total = |cell: &str| {
            cell.split(' ')
                .any(|word| TOTALS.contains(&plain(word).as_str()))
        };
        let is_position =
            self.is_filled(self.columns.quantity) && self.is_filled(self.columns.price);
        let is_alone = TOTALS.contains(&plain(self.name()).as_str());
        let label = if self.name().is_empty() {
            &self.cells[0]
        } else {
            self.name()
        };
        let has_no_shares =
            self.columns.quantity.is_some() && !self.is_filled(self.columns.quantity);
        !is_position
            && says_total(label)
            && (is_alone || has_no_shares || label.split(' ').count() <= 2)
    }

    fn is_lot(&self) -> bool {
        self.cell(self.columns.level).eq_ignore_ascii_case("lot")
    }

    fn is_derivative(&self) -> bool {
        let class = self.cell(self.columns.class).to_lowercase();
        let description = self.cell(self.columns.description);
        let is_contract = description.contains('$')
            && description
                .split(' ')
                .any(|word| ["CALL", "PUT"].contains(&word));
        class.contains("option") || class.contains("future") || is_contract
    }

    /// Cash itself, or a money market fund whose shares are worth 1.
    fn is_cash(&self) -> bool {
        let (symbol, price) = (self.symbol(), number(self.cell(self.columns.price)));
        let is_unpriced = price.is_none_or(|price| price == 1.0);
        let description = self.cell(self.columns.description).to_lowercase();
        let is_sweep = ["money market", "sweep", "bank deposit", "settlement fund"]
            .iter()
            .any(|it| description.contains(it));
        // Fidelity puts two stars after the fund that holds the account's cash.
        let is_starred = self.cell(Some(self.columns.symbol)).strip_suffix("**") == Some(symbol);
        let is_money_fund = symbol.len() == 5 && symbol.ends_with("XX") || is_starred;
        let is_named_cash = CASH.iter().any(|word| plain(self.name()).starts_with(word));
        // A fund may be named Cash Cows, but it has shares.
        let has_shares = self.is_filled(self.columns.quantity)
            && price.is_none()
            && plain(self.name()) != "cash";
        let is_deposit = symbol.is_empty() && price == Some(1.0);
        is_unpriced
            && (is_named_cash && !has_shares
                || is_money_fund
                || is_sweep && (price.is_some() || !has_shares)
                || is_deposit)
    }

    fn cash(&self) -> Result<f64> {
        let mut columns = [self.columns.value, self.columns.quantity].into_iter();
        let anywhere = || self.cells.iter().position(|cell| cell.contains('$'));
        self.signed(
            columns
                .find(|column| self.is_filled(*column))
                .unwrap_or_else(anywhere),
            true,
        )
    }

    fn add_to(&self, list: &mut HoldingsList) -> Result<()> {
        let (amounts, amount) = match self.cell(self.columns.quantity) {
            cell if is_missing(cell) => (&mut list.money, self.amount(self.columns.value, true)?),
            cell if has_currency(cell) && number(cell) >= Some(0.0) => {
                (&mut list.money, self.amount(self.columns.quantity, true)?)
            }
            _ => (&mut list.shares, self.shares()?),
        };
        let total = amounts.entry(self.name().into()).or_default();
        *total = (1e8 * (*total + amount)).round() / 1e8;
        Ok(())
    }

    /// Where its mark is in doubt, the price and the value settle it.
    fn shares(&self) -> Result<f64> {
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
            .filter(|_| self.mark.is_none());
        settled.map_or_else(|| self.amount(self.columns.quantity, false), Ok)
    }

    fn amount(&self, column: Option<usize>, is_money: bool) -> Result<f64> {
        let amount = self.signed(column, is_money)?;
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

    fn signed(&self, column: Option<usize>, is_money: bool) -> Result<f64> {
        let cell = self.cell(column);
        // Shares of a fund often have three decimals, and money hardly ever.
        let is_doubtful = cell.contains(',') || self.usual_mark == Decimal::Comma || is_money;
        match (
            read_number(cell, Decimal::Point),
            read_number(cell, Decimal::Comma),
            self.mark,
        ) {
            (_, Some((amount, false)), Some(Decimal::Comma)) => Ok(amount),
            (Some(point), Some(comma), None) if point != comma && is_doubtful => Err(self.error(
                Code::AmbiguousAmount,
                format!("\"{cell}\" may have decimals or thousands"),
                AMBIGUOUS,
            )),
            (Some((amount, false)), ..) | (None, Some((amount, false)), _) => Ok(amount),
            _ => Err(self.error(
                Code::NotAnAmount,
                format!("\"{:.40}\" is not an amount", visible(cell)),
                "Correct it",
            )),
        }
    }
}
