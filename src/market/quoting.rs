//! Asks what prices are quoted in, where their files do not say and their tickers leave a doubt.

use super::currency::{Currencies, is_subunit};
use super::series::{Kind, Series};
use super::ticker::Ticker;
use crate::base::{Code, Error, Question, Result};
use serde_json::Value;

/// With this key in `data.quoted_in`, a ticker that names an exchange is quoted as that one quotes.
pub const BY_EXCHANGE: &str = "*.*";
const KEY: &str = "data.quoted_in";

/// The currency that a name suggests. Beside tickers of other exchanges, a bare one is American.
fn suggested(series: &Series) -> Option<(&'static str, bool)> {
    let ticker = Ticker::parse(&series.name);
    let is_bare = ticker.letters().len() <= 5 && !series.name.contains(char::is_lowercase);
    ticker
        .exchange
        .map(|it| (it.currency, true))
        .or(is_bare.then_some(("USD", false)))
}

/// `unquoted` are the series whose currency nothing gives, and `known` is the account's or the
/// others'. `has_idle_rates` says that there are exchange rates, which nothing would use.
pub fn check_quotes(
    unquoted: &[&Series],
    known: Option<&str>,
    has_idle_rates: bool,
    study: Currencies,
) -> Result<()> {
    let priced = || {
        unquoted
            .iter()
            .filter(|it| it.kind == Kind::Prices && !it.is_rate && !it.values.is_empty())
    };
    let all = || priced().filter_map(|series| Some((&series.name, suggested(series)?)));
    let listed = all()
        .find(|it| it.1.1)
        .map(|(name, (currency, _))| (name, currency));
    let cause = match listed {
        Some((name, currency)) => match all().find(|it| it.1.0 != currency) {
            Some((other, (second, _))) => {
                format!("by their tickers, {name} is quoted in {currency} and {other} in {second}")
            }
            None if is_subunit(currency)
                && known != Some(currency)
                && (study.has_orders || known.is_some()) =>
            {
                format!(
                    "{name}'s exchange quotes most prices in {currency}, a hundredth of its currency"
                )
            }
            None if known.is_some_and(|known| known != currency) => {
                format!(
                    "by its ticker, {name} is quoted in {currency}, and the account is in {}",
                    known.unwrap_or_default()
                )
            }
            None => return Ok(()),
        },
        None if has_idle_rates && !unquoted.is_empty() => {
            "there are exchange rates, and no file says what currency its prices are in".into()
        }
        None => return Ok(()),
    };
    let answer = |entries: &[(&str, &str)]| -> Value {
        let given = study.quoted_in.iter().map(|it| (&it.0[..], &it.1[..]));
        given
            .chain(entries.iter().copied())
            .map(|(name, unit)| (name.to_string(), Value::from(unit)))
            .collect()
    };
    let mut choices = Vec::new();
    let mut remedy =
        format!("Set {KEY} to {{\"*\": \"USD\"}}, or to whichever currency they are all in");
    if let Some((_, currency)) = listed {
        let rest = if all().any(|it| !it.1.1) {
            "USD"
        } else {
            currency
        };
        choices.push((
            answer(&[(BY_EXCHANGE, "exchange"), ("*", rest)]),
            "As each one's exchange quotes".to_string(),
        ));
        remedy = format!(
            "Set {KEY} to {{\"{BY_EXCHANGE}\": \"exchange\", \"*\": \"{rest}\"}} if each is as its exchange quotes, or give each one's currency there"
        );
    }
    let whole = listed.map(|it| if it.1 == "GBX" { "GBP" } else { it.1 });
    for currency in known.into_iter().chain(whole).chain(["USD", "EUR", "GBP"]) {
        let label = format!("All in {currency}");
        if choices.iter().all(|choice| choice.1 != label) {
            choices.push((answer(&[("*", currency)]), label));
        }
    }
    let question = Question::at(KEY.into(), "What currency are the prices in?", choices);
    Err(Error::at_key(Code::WhichCurrency, KEY, cause, remedy).asking(question))
}
