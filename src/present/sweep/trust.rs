//! Can I trust this tree? The spread over seeds and sizes, and a verdict on overfitting.

use super::items::{Item, Items, Reader};
use crate::base::Format::{Count, Number, Percent};
use crate::base::Result;
use crate::base::statistics::mean;
use crate::present::{Block, Colour, Mark, Trace};
use crate::study::sweep::{Curve, Fresh, PointResult, Sweep};

/// A tree overfits when its decision is surely worse on fresh scenarios by more than this share.
const TOLERATED: f64 = 0.2;

fn peers<'a>(items: &'a Items, of: &'a Item) -> impl Iterator<Item = &'a Item<'a>> + Clone {
    items
        .all
        .iter()
        .filter(|other| (other.point.curve, other.point.value) == (of.point.curve, of.point.value))
}

/// The share of wealth by which the first position differs from those of other seeds, on average.
fn disagreement(items: &Items, of: &Item) -> f64 {
    let weight = |item: &Item, name: &str| {
        item.summary
            .weights
            .iter()
            .find(|weight| weight.0 == name)
            .map_or(0.0, |weight| weight.1)
    };
    let beyond = |one: &Item, other: &Item| {
        one.summary
            .weights
            .iter()
            .map(|own| (own.1 - weight(other, &own.0)).max(0.0))
            .sum::<f64>()
    };
    mean(
        peers(items, of)
            .filter(|other| other.index != of.index)
            .map(|other| beyond(of, other).max(beyond(other, of))),
    )
    .unwrap_or(f64::NAN)
}

/// What the strategy's own tree comes to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    TreeOverfits,
    /// The tracking errors over the first window and in the backtest.
    WindowOverfits {
        fitted: f64,
        real: f64,
    },
    NoSignOfOverfitting,
}

/// Of a sweep of the analysis `trust`, once a point of the strategy's own tree has run.
pub fn verdict(sweep: &Sweep, results: &[Option<Result<PointResult>>]) -> Option<Verdict> {
    Some(judge(&Items::new(sweep, results))?.0)
}

/// The verdict, and the mean values behind it.
fn judge(items: &Items) -> Option<(Verdict, Fresh)> {
    let is_as_set = |item: &&Item| item.point.curve == Some(Curve::AsSet);
    let as_set = || items.all.iter().filter(is_as_set);
    let values = || as_set().filter_map(|item| item.summary.fresh);
    let value = Fresh {
        own: mean(values().map(|value| value.own))?,
        fresh: mean(values().map(|value| value.fresh))?,
        margin: mean(values().map(|value| value.margin))?,
    };
    if value.fresh - value.margin - value.own > TOLERATED * value.own.abs() + 1e-12 {
        return Some((Verdict::TreeOverfits, value));
    }
    // Fresh scenarios share the window's luck, and only the backtest does not. A floor gives up
    // tracking on purpose.
    let trackers = || as_set().filter(|item| item.summary.deepest_breach.is_none());
    let fitted = mean(trackers().filter_map(|item| item.summary.fitted_tracking_error));
    let verdict = match fitted.zip(mean(trackers().map(Item::tracking_error))) {
        Some((fitted, real)) if real > 2.0 * fitted + 1e-3 => {
            Verdict::WindowOverfits { fitted, real }
        }
        _ => Verdict::NoSignOfOverfitting,
    };
    Some((verdict, value))
}

fn story(items: &Items) -> String {
    let Some((verdict, value)) = judge(items) else {
        return String::new();
    };
    let subject = &items.sweep.subject;
    let [own, fresh, margin] = [value.own, value.fresh, value.margin].map(|x| Number.show(x));
    let values = format!("{own} on its own scenarios and {fresh} ± {margin} on fresh ones");
    match verdict {
        Verdict::TreeOverfits => format!(
            "This tree overfits. {subject}'s first decision scores {values}, where lower is \
             better. Use more children in the first stage, or fewer assets."
        ),
        Verdict::WindowOverfits { fitted, real } => format!(
            "This window overfits, or the market changed. {subject}'s first portfolio has a \
             tracking error of {} over its own window, and the backtest has {}. Use a longer \
             window, or fewer assets. The tree itself is large enough: the decision scores \
             {values} from that window.",
            Percent.show(fitted),
            Percent.show(real)
        ),
        Verdict::NoSignOfOverfitting => format!(
            "No sign of overfitting: {subject}'s first decision scores {values}. Both come from \
             one window, so this says nothing of a market that changes."
        ),
    }
}

pub fn view(items: &Items) -> Vec<Block> {
    let size: Reader = ("Scenarios in the tree", Count, &|item| item.point.value);
    let dots = |id: &str, title: &str, caption: &str, y: Reader| {
        items.scatter((id, title, caption), Mark::Dots, size, y)
    };
    let value = |item: &Item, read: fn(Fresh) -> f64| item.summary.fresh.map_or(f64::NAN, read);
    let caption = "The first decision's objective over its first stage, for each seed. Whiskers \
                   are 95% confidence intervals; lower is better.";
    let mut fresh = dots(
        "fresh",
        "On its own scenarios, and on fresh ones",
        caption,
        ("Objective", Number, &|item| {
            value(item, |value| value.fresh)
        }),
    );
    for trace in &mut fresh.traces {
        trace.name += ", on fresh scenarios";
        for point in &mut trace.points {
            let margin = items
                .all
                .iter()
                .find(|item| Some(item.index) == point.link)
                .and_then(|item| item.summary.fresh)
                .map(|value| value.margin);
            point.range = margin.map(|margin| (point.y - margin, point.y + margin));
        }
    }
    let own = dots(
        "",
        "",
        "",
        ("", Number, &|item| value(item, |value| value.own)),
    )
    .traces
    .into_iter()
    .flat_map(|trace| trace.points)
    .collect();
    fresh.traces.insert(
        0,
        Trace {
            name: "On its own tree".into(),
            colour: Colour::Muted,
            mark: Mark::Dots,
            points: own,
        },
    );
    let charts = [
        fresh,
        dots(
            "objective-spread",
            "The objective",
            "The first decision's optimum, for each seed.",
            ("Objective", Number, &|item| {
                item.summary.first.map_or(f64::NAN, |value| value.objective)
            }),
        ),
        dots(
            "trade-spread",
            "The first trades",
            "The share of wealth that each seed puts elsewhere than the other seeds do.",
            ("Disagreement", Percent, &|item| disagreement(items, item)),
        ),
        dots(
            "backtest-spread",
            "The backtest",
            "The tracking error that followed, for each seed.",
            ("Tracking error", Percent, &|item| item.tracking_error()),
        ),
    ];
    [Block::Story(story(items))]
        .into_iter()
        .chain(charts.map(Block::from))
        .chain([Block::Table(items.table())])
        .collect()
}
