//! Tells options and futures from shares.
use super::headings::number;

/// Whether it is an option or a future. `class` is the broker's word for its kind.
pub fn is_derivative(symbol: &str, description: &str, class: &str) -> bool {
    let class = class.to_lowercase();
    let names_a_side = description
        .split(' ')
        .any(|word| ["CALL", "PUT", "Call", "Put"].contains(&word));
    let is_contract = names_a_side && (description.contains('$') || description.contains(" EXP "));
    // The clearing house's symbol has a date, a side and a strike, as in VTI261218C00090000.
    let before_strike = symbol.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.');
    let before_side = before_strike
        .strip_suffix(['C', 'P'])
        .filter(|_| before_strike != symbol);
    let is_coded = before_side.is_some_and(|it| {
        it.bytes().rev().take_while(u8::is_ascii_digit).count() >= 4 && it.len() > 6
    }) && !is_identifier(symbol);
    // A contract's symbol ends in its strike and its side.
    let mut words = symbol.rsplit(' ');
    let is_side = |word: &str| ["c", "p", "call", "put"].contains(&&word.to_lowercase()[..]);
    let has_strike = words.next().is_some_and(is_side) && words.next().and_then(number).is_some();
    let is_of_class = class.contains("option")
        || class.contains("future")
        || ["opt", "fop", "fut"].contains(&&class[..]);
    is_of_class || is_contract || has_strike || is_coded
}

/// Whether a symbol has the form of an ISIN or a CUSIP.
fn is_identifier(symbol: &str) -> bool {
    let symbol = symbol.as_bytes();
    let is_isin = symbol.len() == 12 && symbol[..2].is_ascii() && symbol[2].is_ascii_digit();
    is_isin || symbol.len() == 9 && symbol[0].is_ascii_digit()
}
