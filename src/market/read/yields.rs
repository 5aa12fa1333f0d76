//! Yearly yields, as they are published, to the interest between their dates.

use super::settings::Context;
use super::table::DataTable;
use crate::base::{Code, Frequency, Result};
use crate::market::Series;

/// Each yield is earned from its own date to the next, so none is used before it is known.
pub fn to_interest(series: &mut Series, table: &DataTable, context: &mut Context) -> Result<()> {
    if !table.is_dated() {
        let cause = format!(
            "{} has yearly yields, and no dates to earn them between",
            series.name
        );
        return Err(context.error(
            Code::NeedsDates,
            None,
            cause,
            "Add dates, or give each period's interest and read it as returns",
        ));
    }
    let frequency = Frequency::of_days(&series.days).unwrap_or(Frequency::Monthly);
    let interest = |place: usize| {
        let (rate, years) = match place.checked_sub(1) {
            Some(before) => (
                series.values[before],
                f64::from(series.days[place].0 - series.days[before].0) / 365.0,
            ),
            None => (series.values[0], 1.0 / frequency.periods_a_year()),
        };
        libm::pow(1.0 + rate, years) - 1.0
    };
    if let Some(last) = series
        .values
        .last()
        .filter(|_| context.settings.values.is_none())
    {
        let text = format!(
            "{} is read as yearly yields, the last of {:.2}%.",
            series.name,
            100.0 * last
        );
        context.note(Code::YieldsRead, text);
    }
    series.values = (0..series.values.len()).map(interest).collect();
    Ok(())
}
