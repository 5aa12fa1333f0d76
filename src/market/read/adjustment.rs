//! Finds what a vendor's close is already adjusted for, and undoes that.
//!
//! The headings do not say: yfinance fills its columns of dividends and splits even where its close
//! has both in it. So the evidence is in the prices. A close as it was traded jumps at a split, falls
//! against the adjusted close at a dividend, and is a whole number of cents.

use super::events::EventColumns;
use super::settings::{CloseKind, Context};
use crate::base::Result;
use crate::market::{CorporateAction, Traded};

/// A split of at least this size stands out from a day's move.
const CLEAR_SPLIT: f64 = 1.2;
/// A dividend below this share of the price is lost in the rounding of an adjusted close.
const CLEAR_DIVIDEND: f64 = 1e-3;

/// One series as its file gives it.
pub struct Quotes {
    pub closes: Vec<f64>,
    /// For each close, if the file has them all.
    pub adjusted: Option<Vec<f64>>,
    /// Each with the place of its close.
    pub actions: Vec<(usize, CorporateAction)>,
    pub columns: EventColumns,
}

/// Whether a price has no more decimals than a quote, within single precision.
fn is_quote(price: f64) -> bool {
    (100.0 * price - (100.0 * price).round()).abs() < 2e-5 * price
}

fn are_quotes(prices: &[f64]) -> bool {
    4 * prices.iter().filter(|price| is_quote(**price)).count() > 3 * prices.len()
}

/// The verdict of most, if there is one.
fn majority(votes: impl Iterator<Item = bool>) -> Option<bool> {
    let lead: i64 = votes.map(|vote| if vote { 1 } else { -1 }).sum();
    (lead != 0).then_some(lead > 0)
}

impl Quotes {
    /// The events that have a close before them.
    fn later_actions(&self) -> impl Iterator<Item = (usize, CorporateAction)> {
        self.actions.iter().copied().filter(|(place, _)| *place > 0)
    }

    /// The logarithm of the close's growth into a place, beyond the adjusted close's if there is one.
    fn jump(&self, place: usize) -> f64 {
        let growth = |prices: &[f64]| prices[place] / prices[place - 1];
        libm::log(growth(&self.closes) / self.adjusted.as_deref().map_or(1.0, growth))
    }

    /// For each split that can tell, whether the close falls by it.
    fn falls_at_splits(&self) -> impl Iterator<Item = bool> {
        self.later_actions().filter_map(|(place, action)| {
            let size = libm::log(action.split);
            let least = if self.adjusted.is_some() {
                0.005
            } else {
                libm::log(CLEAR_SPLIT)
            };
            (size.abs() >= least).then(|| (self.jump(place) + size).abs() < self.jump(place).abs())
        })
    }

    /// For each dividend that can tell, whether the close falls by it against the adjusted one.
    fn falls_at_dividends(&self) -> impl Iterator<Item = bool> {
        self.later_actions().filter_map(|(place, action)| {
            let size = action.dividend / self.closes[place];
            let can_tell = self.adjusted.is_some() && action.split == 1.0 && size >= CLEAR_DIVIDEND;
            can_tell.then(|| self.jump(place) < -0.5 * libm::log1p(size))
        })
    }

    /// The latest closes before the last dividend that no split parts from it, and those from it on.
    fn around_the_last_dividend(&self) -> Option<[&[f64]; 2]> {
        let (last, _) = self
            .later_actions()
            .filter(|it| it.1.dividend > 0.0)
            .last()?;
        let splits = self
            .later_actions()
            .filter(|it| it.1.split != 1.0 && it.0 < last);
        let start = splits
            .last()
            .map_or(0, |it| it.0)
            .max(last.saturating_sub(40));
        Some([&self.closes[start..last], &self.closes[last..]])
    }

    pub fn as_traded(&self, kind: CloseKind) -> Traded {
        let mut closes = self.closes.clone();
        let mut actions: Vec<CorporateAction> = self.actions.iter().map(|it| it.1).collect();
        // Whoever adjusts a plain close for splits does so to the dividends too.
        let restates_dividends =
            kind != CloseKind::AsTraded && self.columns.likely != CloseKind::Adjusted;
        // What a price of the file is multiplied by, for later splits and for later dividends.
        let (mut for_splits, mut for_dividends) = (1.0, 1.0);
        let mut unmet = actions.len();
        for place in (0..closes.len())
            .rev()
            .filter(|_| kind != CloseKind::AsTraded)
        {
            closes[place] *= for_splits * for_dividends;
            if unmet == 0 || self.actions[unmet - 1].0 != place {
                continue;
            }
            unmet -= 1;
            let action = &mut actions[unmet];
            if restates_dividends {
                action.dividend *= for_splits;
            }
            // Earlier prices were multiplied by 1 - dividend / the previous close.
            if kind == CloseKind::Adjusted && place > 0 {
                for_dividends += action.dividend / for_splits / self.closes[place - 1];
            }
            for_splits *= action.split;
        }
        Traded { closes, actions }
    }

    /// The adjusted closes, if they part from these total-return levels on days without an event.
    pub fn contradicting(&self, levels: &[f64]) -> Option<&[f64]> {
        let adjusted = self.adjusted.as_deref()?;
        let gap = |place: usize| {
            libm::log(levels[place] / levels[place - 1] * adjusted[place - 1] / adjusted[place])
        };
        let is_quiet = |place: &usize| self.actions.binary_search_by_key(place, |it| it.0).is_err();
        let drift: f64 = (1..levels.len()).filter(is_quiet).map(gap).sum();
        let rounding = if self.columns.dividend.is_some() {
            0.02
        } else {
            CLEAR_DIVIDEND
        };
        (drift.abs() > rounding).then_some(adjusted)
    }
}

/// What the closes of a file are: as the study says, as the prices show, or else a question.
pub fn close_kind(all: &[Quotes], context: &mut Context) -> Result<CloseKind> {
    let kind = context.settings.close.or_else(|| shown_kind(all));
    let kind = kind.ok_or_else(|| {
        let cause = "it lists dividends or splits, and its prices do not show whether they are adjusted for them";
        let choices = [CloseKind::AsTraded, CloseKind::SplitAdjusted, CloseKind::Adjusted];
        context.ask_among(None, cause.into(), "What are its closes?", &choices)
    })?;
    Ok(context.assume(kind))
}

fn shown_kind(all: &[Quotes]) -> Option<CloseKind> {
    let likely = all[0].columns.likely;
    let has_splits_in_it = match majority(all.iter().flat_map(Quotes::falls_at_splits)) {
        Some(true) => return Some(CloseKind::AsTraded),
        Some(false) => true,
        None => likely != CloseKind::AsTraded,
    };
    let without_dividends = if has_splits_in_it {
        CloseKind::SplitAdjusted
    } else {
        CloseKind::AsTraded
    };
    let has_dividends_in_it = match majority(all.iter().flat_map(Quotes::falls_at_dividends)) {
        Some(falls) => !falls,
        None if likely == CloseKind::Adjusted => true,
        None if all[0].adjusted.is_some() => false,
        None => shown_by_decimals(all, likely)?,
    };
    Some(if has_dividends_in_it {
        CloseKind::Adjusted
    } else {
        without_dividends
    })
}

/// Without an adjusted close to compare with: whether the closes have the dividends in them.
fn shown_by_decimals(all: &[Quotes], likely: CloseKind) -> Option<bool> {
    let sides = || all.iter().filter_map(Quotes::around_the_last_dividend);
    let [before, after] =
        [0, 1].map(|side| Vec::from_iter(sides().flat_map(|it| it[side]).copied()));
    // Single precision leaves digits after the cents, which rounding would have taken away.
    let is_rounded = before
        .iter()
        .all(|price| (100.0 * price).round() / 100.0 == *price);
    match likely {
        _ if before.is_empty() => Some(false),
        CloseKind::SplitAdjusted if is_rounded => None,
        CloseKind::SplitAdjusted => Some(!are_quotes(&before)),
        _ => Some(after.len() > 2 && are_quotes(&after) && !are_quotes(&before)),
    }
}
