//! What to tell the user about a study before its first step.

use super::format::Study;
use crate::backtest::{Backtest, Policy, Rule};
use crate::json::plain_number;
use crate::market::Note;
use crate::model::LEAST_LIKELY_FLOOR;
use crate::report::Format;
use crate::scenario::WindowMode;

pub fn of(study: &Study, backtest: &Backtest) -> Vec<Note> {
    let mut notes = on_data(backtest);
    for rule in &backtest.rules {
        let texts = [on_floor(rule, backtest), rule.slow_to_sell(), on_stress(rule, study)];
        notes.extend(texts.into_iter().flatten().map(Note::general));
    }
    let is_baseline = |rule: &Rule| matches!(rule.policy, Policy::EqualWeight | Policy::Cppi { .. });
    if study.limits.is_some() && backtest.rules.iter().any(is_baseline) {
        notes.push(Note::general("Equal weight and CPPI are baselines, and do not keep the study's limits."));
    }
    notes
}

/// The data's notes that touch this backtest, and the assets that are not there from its start.
fn on_data(backtest: &Backtest) -> Vec<Note> {
    let (market, end) = (&backtest.market, backtest.start + backtest.steps);
    let mut notes: Vec<Note> =
        market.notes.iter().filter(|note| note.date.is_none_or(|date| date <= market.dates[end])).cloned().collect();
    let (recipe, eligible) = (&backtest.recipes[0], backtest.past(0).eligible(0));
    for (asset, name) in market.assets.iter().enumerate().filter(|(asset, _)| eligible.binary_search(asset).is_err()) {
        let mut streak = 0;
        let joins = (0..end).find(|&row| {
            streak = if market.returns.row(row)[asset].is_nan() { 0 } else { streak + 1 };
            row > backtest.start && streak >= recipe.window && recipe.window_mode != WindowMode::Fixed
        });
        notes.push(match joins {
            Some(row) => Note::on(name, market.dates[row], "it joins here, once it has a full window."),
            None => Note::general(format!("{name} has no full window at any decision, so it is never held.")),
        });
    }
    let lists_late = |asset: &usize| market.returns.row(market.first_return)[*asset].is_nan();
    if backtest.recipes.iter().any(|recipe| recipe.window_mode == WindowMode::Expanding)
        && (0..market.assets.len()).any(|asset| lists_late(&asset))
    {
        notes.push(Note::general("Where an expanding window reaches back before an asset's first price, the benchmark's return stands in for it."));
    }
    notes
}

/// A floor that is more likely a slip than a wish.
fn on_floor(rule: &Rule, backtest: &Backtest) -> Option<String> {
    let (name, wealth, cash_return) = (&rule.name, backtest.portfolio.wealth(), backtest.past(0).cash_return());
    let levels = rule.floors.iter().filter_map(|floor| Some((floor.planned(0, 0, wealth, cash_return)?, floor)));
    let (level, floor) = levels.max_by(|a, b| a.0.total_cmp(&b.0))?;
    if level < LEAST_LIKELY_FLOOR * wealth && !floor.is_share {
        let level = plain_number(level);
        return Some(format!(
            "{name}'s floor is {level} in money, far below the starting wealth. For a percentage, write it with its sign: 90%."
        ));
    }
    // For the other models a floor is one penalty among several, and may be a goal to climb to.
    (level >= wealth && !matches!(rule.policy, Policy::Optimise(_))).then(|| {
        format!(
            "{name} invests only what is above its floor. That takes {} at the start, and wealth is {}, so it stays in cash. Lower the floor.",
            Format::rounded(level),
            Format::rounded(wealth)
        )
    })
}

fn on_stress(rule: &Rule, study: &Study) -> Option<String> {
    let has_stress = study.scenarios.stress.as_ref().is_some_and(|rows| !rows.is_empty());
    (has_stress && matches!(rule.policy, Policy::Protect(_))).then(|| {
        format!(
            "{} does not use the study's stress rows. Rows in its own scenarios replace its built-in fall.",
            rule.name
        )
    })
}
