//! Tickers inside a row's description.

/// The text in the last brackets, up to a comma, if that could be a ticker.
pub fn ticker_in_brackets(text: &str) -> Option<&str> {
    let inner = text
        .strip_suffix(')')?
        .rsplit_once('(')?
        .1
        .split(',')
        .next()?;
    Some(inner).filter(|it| is_ticker(it))
}

fn is_ticker(text: &str) -> bool {
    let is_plain = |it: char| it.is_ascii_uppercase() || it.is_ascii_digit() || ".- ".contains(it);
    (1..=12).contains(&text.len()) && text.chars().all(is_plain)
}

/// Interactive Brokers begins a description with the ticker and the ISIN, as in VT(US9220427424).
pub fn ticker_at_start(text: &str) -> Option<&str> {
    Some(text.split_once('(')?.0.trim()).filter(|it| is_ticker(it))
}
