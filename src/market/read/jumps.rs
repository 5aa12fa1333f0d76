//! Finds the moves in a series that look like a split or a bad tick.

use super::settings::Context;
use super::tidy::MAX_NOTES;
use crate::base::{Code, Note, Stamp};
use crate::market::{Kind, Series};

struct Jump {
    place: usize,
    factor: f64,
    comes_back: bool,
}

fn find(series: &Series, is_dated: bool) -> Vec<Jump> {
    // A fold, unlike `all`, can become vector code.
    let is_calm = |two: &[f64]| (0.7 * two[0] < two[1]) & (two[1] < 1.4 * two[0]);
    if series.kind == Kind::Prices
        && series
            .values
            .windows(2)
            .fold(true, |all, two| all & is_calm(two))
    {
        return Vec::new();
    }
    let growth = |place: usize| match series.kind {
        Kind::Prices => Some(series.values.get(place)? / series.values[place.checked_sub(1)?]),
        Kind::Returns => Some(1.0 + series.values.get(place)?),
    };
    let (mut jumps, mut place) = (Vec::new(), 0);
    while place < series.values.len() {
        if let Some(factor) = growth(place).filter(|factor| !(0.7..1.4).contains(factor)) {
            let comes_back =
                growth(place + 1).is_some_and(|next| (0.9..1.1).contains(&(factor * next)));
            let is_next_day =
                is_dated && place > 0 && series.days[place].0 - series.days[place - 1].0 < 5;
            if comes_back || is_next_day || !(0.55..1.8).contains(&factor) {
                jumps.push(Jump {
                    place,
                    factor,
                    comes_back,
                });
            }
            place += usize::from(comes_back);
        }
        place += 1;
    }
    jumps
}

pub fn note(series: &Series, is_dated: bool, context: &mut Context) {
    let jumps = find(series, is_dated);
    for jump in jumps.iter().take(MAX_NOTES) {
        let (code, verdict) = match jump.comes_back {
            true => (
                Code::PriceSpike,
                "and then back, which looks like a bad tick",
            ),
            false => (Code::PriceJump, "which looks like a split or a bad tick"),
        };
        let text = format!(
            "it jumps by {:+.0}%, {verdict}. It is used as it stands.",
            100.0 * (jump.factor - 1.0)
        );
        let date = Stamp::new(series.days[jump.place], is_dated);
        context.notes.push(Note::on(code, &series.name, date, text));
    }
    if jumps.len() > MAX_NOTES {
        let text = format!(
            "{} more notes like these are not listed.",
            jumps.len() - MAX_NOTES
        );
        context
            .notes
            .push(Note::general(Code::MoreNotes, text).about(&series.name));
    }
}
