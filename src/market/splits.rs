//! Prices that were not adjusted for a split. The jump would pass for a return, so it is asked about.
//!
//! A real crash can halve a price too, but it seldom lands on a whole ratio, and it comes among wild
//! days. A split is a whole ratio plus an ordinary day's move, between ordinary days.

use super::series::{Dataset, Kind, Series};
use super::traded::{CorporateAction, Traded, usual_split};
use crate::base::json::plain_number;
use crate::base::{Code, Day, Error, Question, Result, require};
use serde_json::Value;
use std::collections::BTreeMap;

/// For a series and a day, the new shares for one old share. 1 says that the move was real.
pub type SplitAnswers = BTreeMap<String, BTreeMap<String, f64>>;

/// An ordinary move is the mean of so many before the jump, and so many after it must be like them.
const MOVES_BEFORE: usize = 40;
const MOVES_AFTER: usize = 5;
/// A split is at least this many ordinary moves: in data that has real crashes, and in data that has
/// none. On the S&P 500's daily prices since 2013, no real move near a whole ratio is over 19.
const AMONG_CRASHES: f64 = 24.0;
const AMONG_NONE: f64 = 12.0;

struct SplitLike {
    day: Day,
    growth: f64,
    split: f64,
    /// Its size in ordinary moves.
    size: f64,
}

fn is_jump(growth: f64) -> bool {
    !(0.72..1.4).contains(&growth)
}

fn jumps(series: &Series) -> impl Iterator<Item = usize> {
    let places = 1..if series.kind == Kind::Prices {
        series.values.len()
    } else {
        0
    };
    places.filter(|&place| is_jump(series.values[place] / series.values[place - 1]))
}

fn split_like(series: &Series, place: usize) -> Option<SplitLike> {
    let growth = |place: usize| series.values[place] / series.values[place - 1];
    let mean_move = |places: std::ops::Range<usize>| {
        let count = places.len() as f64;
        (count > 0.0).then(|| places.map(|it| libm::log(growth(it)).abs()).sum::<f64>() / count)
    };
    let end = series.values.len();
    let mut neighbours = place.saturating_sub(MOVES_AFTER).max(1)..end.min(place + MOVES_AFTER + 1);
    if neighbours.any(|it| it != place && is_jump(growth(it))) {
        return None;
    }
    let after = mean_move(place + 1..end.min(place + 1 + MOVES_AFTER));
    let ordinary = mean_move(place.saturating_sub(MOVES_BEFORE).max(1)..place)
        .or(after)
        .filter(|it| *it > 0.0 && end > 2 * MOVES_AFTER)?;
    let split = usual_split(1.0 / growth(place), (3.0 * ordinary).clamp(0.035, 0.12))?;
    let size = libm::log(growth(place)).abs() / ordinary;
    // Shares are seldom merged fewer than three into one, and a bid may double a price.
    let is_usual = !(0.35..1.5).contains(&split);
    let is_calm = after.is_none_or(|after| after <= 4.0 * ordinary.max(0.005) || size > 100.0);
    (is_usual && is_calm && size >= AMONG_NONE).then_some(SplitLike {
        day: series.days[place],
        growth: growth(place),
        split,
        size,
    })
}

/// A market that falls takes most series with it, and a split is one company's.
fn is_the_markets(jump: &SplitLike, all: &[&Series]) -> bool {
    let share_of_it = |series: &&Series| {
        let place = series.days.binary_search(&jump.day).ok()?;
        let growth = match series.kind {
            Kind::Prices => series.values[place] / series.values[place.checked_sub(1)?],
            Kind::Returns => 1.0 + series.values[place],
        };
        Some(libm::log(growth) / libm::log(jump.growth))
    };
    let shares: Vec<f64> = all.iter().filter_map(share_of_it).collect();
    let others = shares
        .iter()
        .filter(|share| **share > 0.3)
        .count()
        .saturating_sub(1);
    others > 0 && 2 * others >= shares.len() - 1
}

impl Dataset {
    /// Takes the splits that the user has confirmed, where the prices still jump by them.
    pub fn apply_splits(&mut self, answers: &SplitAnswers) -> Result<()> {
        for series in self.series.iter_mut().filter(|it| it.kind == Kind::Prices) {
            let mut actions = series.actions().to_vec();
            for (date, &split) in answers.get(&series.name).into_iter().flatten() {
                require(
                    "data.splits",
                    split,
                    1e-6..=1e6,
                    "the new shares for one old share",
                )?;
                let day = Day::from_iso(date).ok_or_else(|| {
                    let cause = format!("\"{date:.40}\" is not a date");
                    Error::at_key(
                        Code::BadDate,
                        "data.splits",
                        cause,
                        "Write it as 2023-03-01",
                    )
                })?;
                let place = series.days.partition_point(|it| *it < day);
                let Some(two) = series
                    .values
                    .get(place.saturating_sub(1)..=place)
                    .filter(|it| it.len() == 2)
                else {
                    continue;
                };
                // A later download may be adjusted for it.
                if libm::log(two[1] / two[0] * split).abs() < libm::log(two[1] / two[0]).abs() {
                    let day = series.days[place];
                    match actions.binary_search_by_key(&day, |it| it.day) {
                        Ok(same) => actions[same].split *= split,
                        Err(next) => actions.insert(
                            next,
                            CorporateAction {
                                day,
                                dividend: 0.0,
                                split,
                            },
                        ),
                    }
                }
            }
            if actions != series.actions() {
                series.set_traded(Traded {
                    closes: series.quoted().to_vec(),
                    actions,
                });
            }
            let answered = answers.get(&series.name);
            self.notes.retain(|note| {
                let is_its =
                    note.code == Code::PriceJump && note.series.as_ref() == Some(&series.name);
                !(is_its
                    && answered
                        .zip(note.date)
                        .is_some_and(|(days, date)| days.contains_key(&date.to_string())))
            });
        }
        Ok(())
    }
}

/// Asks about the first jump in the `used` series that looks like a split and has no answer.
pub fn ask_about_splits(used: &[&Series], answers: &SplitAnswers) -> Result<()> {
    if used.iter().all(|series| jumps(series).next().is_none()) {
        return Ok(());
    }
    crate::base::needs_extras!("test for splits");
    let (mut suspects, mut has_crashes) = (Vec::new(), false);
    for series in used {
        for place in jumps(series) {
            match split_like(series, place).filter(|found| !is_the_markets(found, used)) {
                Some(found) => suspects.push((series, found)),
                None => has_crashes = true,
            }
        }
    }
    let is_open = |(series, found): &(&&Series, SplitLike)| {
        let is_answered = answers
            .get(&series.name)
            .is_some_and(|days| days.contains_key(&found.day.to_string()));
        let stands_out =
            found.size >= AMONG_CRASHES && !(1.0..2.0).contains(&found.split) && found.split != 2.5;
        !is_answered && (stands_out || !has_crashes)
    };
    suspects.retain(is_open);
    let Some((
        series,
        SplitLike {
            day, growth, split, ..
        },
    )) = suspects.first()
    else {
        return Ok(());
    };
    let ratio = match *split {
        1.5 => "3 for 2".into(),
        1.0.. => format!("{} for 1", plain_number(*split)),
        _ => format!("1 for {}", plain_number((1.0 / split).round())),
    };
    let mut cause = format!(
        "{} moves by {:+.0}% on {day}, as prices do that are not adjusted for a split of {ratio}",
        series.name,
        100.0 * (growth - 1.0)
    );
    if suspects.len() > 1 {
        cause += &format!(
            ". So do {} more: adjusted prices would settle them all",
            suspects.len() - 1
        );
    }
    let key = format!("data.splits[{}][\"{day}\"]", Value::from(&series.name[..]));
    let remedy = format!(
        "Set {key} to {} if it split, or to 1 if the move was real. A bad price is to be corrected in the file",
        plain_number(*split)
    );
    let choices = [
        ((*split).into(), format!("It split {ratio}")),
        (1.into(), "The move was real".into()),
    ];
    let question = Question::at(key, format!("Did {} split?", series.name), choices);
    Err(
        Error::input(Code::PossibleSplit, &series.file, cause, remedy)
            .with_key("data.files")
            .asking(question),
    )
}
