//! The order of day, month and year. One holds for a whole file, and the file must show which.

use super::{DatePart, DateParts, LAST_YEAR, YEARS};
use crate::base::{Code, Day, Result, SortByNumber};
use crate::market::read::settings::{Context, DateOrder, quoted};

/// Whether days are spaced as a market's are, with no gap far above the usual one.
pub fn is_regular(days: &[Day]) -> bool {
    let mut days = days.to_vec();
    days.sort_by_number(|day| day.0.into());
    days.dedup();
    let mut gaps: Vec<i32> = days.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    gaps.sort_by_number(|gap| (*gap).into());
    gaps.last().is_none_or(|longest| {
        *longest <= 3 * gaps[(gaps.len() - 1) / 2] + 9 && gaps[(gaps.len() - 1) / 2] <= 45
    })
}

/// The day of each shape. `source` gives a shape's line and cell, for messages.
pub fn resolve<'a>(
    shapes: &[DateParts],
    source: impl Fn(usize) -> (usize, &'a str),
    context: &mut Context,
) -> Result<Vec<Day>> {
    let last_year = context
        .settings
        .last_year
        .unwrap_or(LAST_YEAR)
        .clamp(*YEARS.start() + 99, *YEARS.end());
    if shapes.iter().any(DateParts::has_short_year) {
        context.assume_text(
            "last_year",
            "Two-digit years end in",
            &last_year.to_string(),
            Vec::new(),
        );
    }
    let open = shapes.iter().position(DateParts::needs_order);
    let orders = match (context.settings.dates, open) {
        (_, None) => vec![DateOrder::YearFirst],
        (Some(order), _) => vec![order],
        (None, _) => vec![
            DateOrder::DayFirst,
            DateOrder::MonthFirst,
            DateOrder::YearFirst,
        ],
    };
    let under = |order: DateOrder| {
        (
            order,
            shapes
                .iter()
                .map(|shape| shape.day(order, last_year))
                .collect::<Vec<_>>(),
        )
    };
    let tried: Vec<_> = orders.into_iter().map(under).collect();
    let mut fits: Vec<(DateOrder, Vec<Day>)> = tried
        .iter()
        .filter_map(|(order, days)| Some((*order, days.iter().copied().collect::<Option<_>>()?)))
        .collect();
    if fits.is_empty() {
        let best = tried
            .iter()
            .rev()
            .max_by_key(|tried| tried.1.iter().flatten().count());
        let (line, cell) = source(
            best.and_then(|best| best.1.iter().position(Option::is_none))
                .unwrap_or(0),
        );
        return Err(context.error(
            Code::BadDate,
            Some(line),
            format!(
                "{} is not a date in the order of the file's other dates",
                quoted(cell)
            ),
            "Correct it",
        ));
    }
    fits.dedup_by(|later, earlier| later.1 == earlier.1);
    if fits.iter().any(|fit| is_regular(&fit.1)) {
        fits.retain(|fit| is_regular(&fit.1));
    } else if fits.len() > 1 {
        fits.retain(|fit| fit.0 != DateOrder::YearFirst);
    }
    if fits.len() > 1 {
        let differs = (0..shapes.len())
            .find(|&at| fits[0].1[at] != fits[1].1[at])
            .unwrap_or(0);
        let (line, cell) = source(differs);
        let cause = format!(
            "{} may be {} or {}, and no other date settles it",
            quoted(cell),
            fits[0].1[differs],
            fits[1].1[differs]
        );
        return Err(context.ask_among(
            Some(line),
            cause,
            "In which order are its dates?",
            &fits.iter().map(|fit| fit.0).collect::<Vec<_>>(),
        ));
    }
    let (order, days) = fits.swap_remove(0);
    match shapes.first().map(|shape| shape.parts) {
        Some([DatePart::Month(_), ..]) if open.is_none() => context.assume(DateOrder::MonthFirst),
        Some([DatePart::Digits(_, 1 | 2), ..]) if open.is_none() => {
            context.assume(DateOrder::DayFirst)
        }
        _ => context.assume(order),
    };
    Ok(days)
}
