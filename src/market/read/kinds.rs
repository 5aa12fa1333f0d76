//! Tells prices from returns, and fractions from percentages.

use super::columns::RawSeries;
use super::grid::TYPED;
use super::settings::{Context, Values};
use super::table::DataTable;
use super::vocabulary::{self, FieldRole};
use crate::base::{Code, Result};

/// A column is judged on this many of its values.
const SAMPLE: usize = 600;
/// A typical return below this size is a fraction: even a month of a wild share rarely moves more.
const LARGEST_TYPICAL_FRACTION: f64 = 0.1;

#[derive(Clone, Copy, PartialEq)]
enum Look {
    Prices,
    Returns,
    /// Positive, small and steady: an interest rate, or a very low price.
    Small,
    /// Near 1, and without memory.
    Growth,
}

fn sample(column: &RawSeries) -> &[f64] {
    &column.values[..column.values.len().min(SAMPLE)]
}

fn median(mut values: Vec<f64>) -> f64 {
    let middle = values.len() / 2;
    if values.is_empty() {
        0.0
    } else {
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}

fn look(column: &RawSeries) -> Look {
    let values = sample(column);
    let negatives = values.iter().filter(|value| **value < 0.0).count();
    let size = median(values.iter().map(|value| value.abs()).collect());
    // Neighbouring prices are near each other in any order of rows, measured against their size.
    let change = median(
        values
            .windows(2)
            .map(|pair| (pair[1].abs() - pair[0].abs()).abs())
            .collect(),
    );
    let is_stray_minus = change < 0.3 * size && size > 1.0 || size > 25.0;
    let is_smooth = change < 0.3 * size && column.percent_signs == 0;
    let role = vocabulary::role(&column.pick.field);
    // A close is a price even below zero, and so is a ticker that is spelt RET.
    let is_close = matches!(role, Some(FieldRole::Adjusted | FieldRole::Close));
    if is_smooth
        && (is_close && negatives > 0 || column.pick.field == "RET" && negatives == 0 && size > 1.0)
    {
        return Look::Prices;
    }
    if column.percent_signs > 0
        || vocabulary::says_returns(&column.pick.field)
        || 10 * negatives >= values.len() && !is_stray_minus && (negatives > 0 || values.is_empty())
    {
        return Look::Returns;
    }
    let spread = median(values.iter().map(|value| (value - size).abs()).collect());
    match size {
        _ if values.iter().all(|value| value.abs() < 0.25)
            && change > 0.3 * size
            && size < LARGEST_TYPICAL_FRACTION =>
        {
            Look::Returns
        }
        _ if values.iter().all(|value| value.abs() < 2.5)
            && (size < 0.05 || values.iter().any(|value| *value <= 0.0)) =>
        {
            Look::Small
        }
        0.97..1.04 if values.len() >= 20 && change > spread && spread > 0.0 => Look::Growth,
        _ => Look::Prices,
    }
}

/// What each column's values are. Returns and yields are made fractions.
pub fn decide(
    columns: &mut [RawSeries],
    table: &DataTable,
    context: &mut Context,
) -> Result<Vec<Values>> {
    let values = match context.settings.values {
        Some(given) => {
            check_given(given, columns, context)?;
            vec![given; columns.len()]
        }
        None => detect_with_yields(columns, table, context)?,
    };
    context.assume(values[0]);
    if let Some(other) = values
        .iter()
        .position(|other| (*other == Values::Prices) != (values[0] == Values::Prices))
        .filter(|&other| !is_yield(values[0]) && !is_yield(values[other]))
    {
        let names = [0, other].map(|at| &columns[at].pick.name);
        let [prices, returns] = if values[0] == Values::Prices {
            names
        } else {
            [names[1], names[0]]
        };
        context.note(
            Code::MixedKinds,
            format!("it mixes prices, such as {prices}, with returns, such as {returns}."),
        );
    }
    for (column, values) in columns.iter_mut().zip(&values) {
        match values {
            // A percent sign says what it means whatever the setting. Going through text keeps
            // 4.46% at 0.0446 exactly.
            _ if matches!(values, Values::Percent | Values::YieldPercent)
                || column.percent_signs > 0 && *values != Values::Prices =>
            {
                column.values.iter_mut().for_each(|value| {
                    *value = fast_float2::parse(format!("{value}e-2")).unwrap_or(*value / 100.0)
                });
            }
            Values::Growth => column.values.iter_mut().for_each(|value| *value -= 1.0),
            _ => {}
        }
    }
    Ok(values)
}

fn is_yield(values: Values) -> bool {
    matches!(values, Values::Yield | Values::YieldPercent)
}

/// Prices that are taken for returns would grow past any number.
fn check_given(given: Values, columns: &[RawSeries], context: &Context) -> Result<()> {
    let least = match given {
        Values::Returns | Values::Yield => 1.0,
        Values::Growth => 2.0,
        Values::Percent => 10.0,
        Values::YieldPercent => 100.0,
        Values::Prices => return Ok(()),
    };
    let is_price = |column: &&RawSeries| {
        sample(column).len() > 5
            && column.percent_signs == 0
            && sample(column).iter().all(|value| *value > least)
    };
    columns.iter().find(is_price).map_or(Ok(()), |column| {
        let cause = format!(
            "{} stays above {least}, which no such returns do",
            column.pick.name
        );
        Err(context.error(
            Code::NotReturns,
            None,
            cause,
            "Read its values as prices, or leave that to be found from the file",
        ))
    })
}

/// Yields look like prices or like returns, so only their names tell them.
fn detect_with_yields(
    columns: &[RawSeries],
    table: &DataTable,
    context: &mut Context,
) -> Result<Vec<Values>> {
    let has_yields = |column: &RawSeries| {
        let is_named =
            vocabulary::says_yield(&column.pick.name) || vocabulary::says_yield(&column.pick.field);
        // Bonds' returns are headed by their terms too, and are often below zero.
        let is_of_treasury = vocabulary::is_treasury_term(&column.pick.field)
            && column.values.iter().all(|value| *value >= 0.0);
        (is_named || is_of_treasury)
            && table.is_dated()
            && column
                .values
                .iter()
                .all(|value| (-5.0..25.0).contains(value))
    };
    let others: Vec<&RawSeries> = columns
        .iter()
        .filter(|column| !has_yields(column))
        .collect();
    let found = if others.is_empty() {
        Vec::new()
    } else {
        detect(&others, table, context)?
    };
    let mut rest = found.iter().copied();
    let values = |column: &RawSeries| match column.values.iter().any(|value| value.abs() > 0.25) {
        _ if !has_yields(column) => Ok(rest.next().unwrap_or(Values::Prices)),
        true => Ok(Values::YieldPercent),
        _ if column.percent_signs > 0 || found.contains(&Values::Percent) => {
            Ok(Values::YieldPercent)
        }
        // Beside other columns, an answer would be taken for theirs too.
        _ if !found.is_empty() => Ok(if vocabulary::says_percent(&column.pick.field) {
            Values::YieldPercent
        } else {
            Values::Yield
        }),
        _ => {
            let cause = format!(
                "{} has yields so low that they may be fractions or percentages",
                column.pick.name
            );
            Err(context.ask_among(
                None,
                cause,
                "What are its values?",
                &[Values::Yield, Values::YieldPercent],
            ))
        }
    };
    columns.iter().map(values).collect()
}

fn detect(columns: &[&RawSeries], table: &DataTable, context: &mut Context) -> Result<Vec<Values>> {
    let looks: Vec<Look> = columns.iter().map(|column| look(column)).collect();
    let count = |wanted: Look| looks.iter().filter(|look| **look == wanted).count();
    let ask = |cause: &str, among: &[Values]| {
        Err(context.ask_among(None, cause.into(), "What are its values?", among))
    };
    let is_headed_as_price = |column: &RawSeries| {
        vocabulary::role(&column.pick.field).is_some_and(|role| role < FieldRole::Return)
    };
    if let Some(mixed) = columns.iter().find(|column| {
        column.percent_signs > 0
            && column.values.iter().filter(|value| **value != 0.0).count() > column.percent_signs
    }) {
        return Err(context.error(
            Code::MixedPercentSigns,
            None,
            format!(
                "only some values of {} have a percent sign",
                mixed.pick.name
            ),
            "Write them all the same way",
        ));
    }
    if count(Look::Returns) == 0 {
        return match (count(Look::Prices), count(Look::Growth)) {
            _ if columns.iter().copied().all(is_headed_as_price) => {
                Ok(vec![Values::Prices; columns.len()])
            }
            (0, 0) => ask(
                "its values are small and steady, as interest, yields and very low prices are",
                &[
                    Values::Prices,
                    Values::Returns,
                    Values::Percent,
                    Values::Yield,
                    Values::YieldPercent,
                ],
            ),
            (prices, growth) if growth > prices => ask(
                "its values stay near 1 without a trend, as growth factors do",
                &[Values::Prices, Values::Growth],
            ),
            _ => Ok(vec![Values::Prices; columns.len()]),
        };
    }
    let unsigned = || {
        columns
            .iter()
            .zip(&looks)
            .filter(|(column, look)| **look == Look::Returns && column.percent_signs == 0)
            .map(|found| *found.0)
    };
    let typical = median(
        unsigned()
            .flat_map(sample)
            .map(|value| value.abs())
            .filter(|size| *size > 0.0)
            .collect(),
    );
    let is_beyond_ruin = unsigned().any(|column| column.values.iter().any(|value| *value < -1.0));
    let says_percent = unsigned().any(|column| vocabulary::says_percent(&column.pick.field));
    // A heading speaks for its own column, so those that are silent must be of the same size.
    let silent = unsigned().filter(|column| !vocabulary::says_percent(&column.pick.field));
    let sizes = silent
        .flat_map(sample)
        .map(|value| value.abs())
        .filter(|size| *size > 0.0);
    let silent_size = median(sizes.collect());
    if says_percent
        && silent_size > 0.0
        && silent_size < LARGEST_TYPICAL_FRACTION
        && !is_beyond_ruin
    {
        return ask(
            "only some of its headings say percent, and the other columns look like fractions",
            &[Values::Returns, Values::Percent],
        );
    }
    let is_typed = |column: &RawSeries| {
        table
            .filled(column.pick.column)
            .next()
            .is_some_and(|cell| cell.starts_with(TYPED))
    };
    // A spreadsheet shows 0.02 as 2%, and its heading then says percent too.
    let may_be_fractions = says_percent
        && typical < LARGEST_TYPICAL_FRACTION
        && !is_beyond_ruin
        && unsigned().any(is_typed);
    let shows_percent = context.shows_percent.filter(|_| may_be_fractions);
    let unit = match typical {
        _ if shows_percent == Some(true) => Values::Returns,
        _ if may_be_fractions && shows_percent.is_none() => {
            return ask(
                "its headings say percent, and its cells may hold fractions that are shown so",
                &[Values::Returns, Values::Percent],
            );
        }
        _ if says_percent => Values::Percent,
        _ if is_beyond_ruin && typical > LARGEST_TYPICAL_FRACTION || typical > 0.6 => {
            Values::Percent
        }
        _ if typical < LARGEST_TYPICAL_FRACTION / if is_beyond_ruin { 3.0 } else { 1.0 } => {
            Values::Returns
        }
        _ => {
            return ask(
                &format!(
                    "a typical return in it is {typical:.2}, which may be a fraction or a \
                     percentage"
                ),
                &[Values::Returns, Values::Percent, Values::YieldPercent],
            );
        }
    };
    if shows_percent == Some(true) {
        context.note(
            Code::PercentCells,
            "its headings say percent, and its cells hold fractions that are shown so: 0.02 is 2%.",
        );
    }
    // Among returns, a steady column no larger than interest is interest.
    let most_interest = if unit == Values::Percent { 2.5 } else { 0.025 };
    let is_interest = |column: &RawSeries| {
        count(Look::Returns) >= count(Look::Prices)
            && column
                .values
                .iter()
                .all(|value| value.abs() < most_interest)
    };
    Ok(columns
        .iter()
        .zip(&looks)
        .map(|(column, look)| {
            if *look == Look::Returns || is_interest(column) {
                unit
            } else {
                Values::Prices
            }
        })
        .collect())
}
