//! Inside one date of a backtest: its tree, the wealth that the plan expects, and the shortfall.

use super::backtest::convergence_chart;
use super::basket::basket_table;
use crate::base::Format::{Count, Money, Percent};
use crate::base::SortByNumber;
use crate::base::statistics::quantile;
use crate::base::{Code, Error, Result, Stamp, counted};
use crate::engine::{Backtest, BasketReport, DecisionContext, Policy, Step};
use crate::forecast::Tree;
use crate::optimise::Objective;
use crate::portfolio::{Anchor, Portfolio};
use crate::present::{Axis, Block, Chart, Colour, Mark, Point, Trace};
use crate::study::today::{planned_floor, survival};
use serde::{Deserialize, Serialize};

const MAX_BRANCHES_DRAWN: usize = 700;
const BINS: usize = 24;

/// One strategy at one date, as its result has it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Arrival {
    pub strategy: usize,
    pub step: usize,
    /// The step before, if there was one.
    pub before: Option<Step>,
    /// What it did on this date, unless it failed there.
    pub taken: Option<Step>,
    /// At every date.
    pub wealth: Vec<f64>,
}

struct Inside<'a> {
    tree: &'a Tree,
    /// Periods ahead at each stage, from 0 at the root.
    ahead: Vec<usize>,
    wealth: Vec<f64>,
    benchmark: Vec<f64>,
    /// Each floor's level at the end of each stage. The decision of `protect` can have less.
    floors: Vec<Vec<Option<f64>>>,
    arrival: &'a Arrival,
    x: Axis,
    /// The strategy's name, and the date.
    whose: (&'a str, Stamp),
    /// Whether the benchmark starts from that date's wealth, and not from its own level.
    is_rebased: bool,
}

pub fn look_inside(backtest: &Backtest, arrival: &Arrival) -> Result<Vec<Block>> {
    let gone = || {
        Error::input(
            Code::NoLongerInStudy,
            "",
            "this date or strategy is no longer in the study",
            "Run again",
        )
    };
    let rule = backtest
        .rules
        .get(arrival.strategy)
        .filter(|_| arrival.step < backtest.steps.min(arrival.wealth.len()))
        .ok_or_else(gone)?;
    let (past, period) = (
        backtest.past(arrival.step),
        backtest.market.frequency.period_name(),
    );
    let wealth_so_far = &arrival.wealth[..=arrival.step];
    let account = backtest.recalled_account(wealth_so_far, arrival.before.as_ref());
    if matches!(rule.policy, Policy::Track(_) | Policy::Largest(_)) {
        let position = arrival
            .taken
            .as_ref()
            .map_or(account.portfolio, |it| it.position());
        let story = format!(
            "{} goes by the benchmark's weights. For a tree of scenarios, choose or add one of the \
             papers' strategies.",
            rule.name
        );
        let table =
            BasketReport::of(rule, &past, &position).map(|it| Block::Table(basket_table(&it)));
        return Ok([Block::Story(story)].into_iter().chain(table).collect());
    }
    let context = DecisionContext::new(rule, &account, &past, &backtest.costs);
    let Some(decision) = context
        .decision()
        .filter(|_| !matches!(rule.policy, Policy::Cppi { .. }))
    else {
        return Ok(vec![Block::Story(format!(
            "{} follows a fixed rule, and plans on no scenarios. Choose another strategy.",
            rule.name
        ))]);
    };
    let (date, name) = (past.date(), &rule.name);
    let unplanned = arrival
        .taken
        .as_ref()
        .filter(|taken| taken.objective.is_none());
    let (wealth, convergence) = match unplanned {
        Some(taken) => (
            held(&decision.tree, &taken.position().select(&context.eligible)),
            None,
        ),
        None => {
            let solved = crate::optimise::solve::solve(&decision, backtest.solver)
                .map_err(|error| error.within(&date.to_string()))?;
            (solved.plan.wealth(&decision), solved.solution.convergence)
        }
    };
    let is_one_stage =
        unplanned.is_some() || matches!(decision.model.objective, Objective::Static { .. });
    let stages = if is_one_stage {
        1
    } else {
        decision.tree.stages()
    };
    let floors = context
        .true_floors()
        .map(|floor| context.staged_levels(floor));
    let inside = Inside {
        ahead: [0]
            .into_iter()
            .chain(past.horizons(rule.scenario_config))
            .take(stages + 1)
            .collect(),
        wealth,
        benchmark: decision.tree.benchmark_levels(context.benchmark_value()),
        floors: floors.filter(|levels| levels[0].is_some()).collect(),
        x: Axis::new(
            format!("{}{}s ahead", period[..1].to_uppercase(), &period[1..]),
            Count,
        ),
        tree: &decision.tree,
        arrival,
        whose: (name, date),
        is_rebased: rule.anchor == Anchor::Step && arrival.step > 0,
    };
    let scenarios = format!(
        "{} over {}",
        counted(inside.at_stage(stages).count(), "scenario"),
        counted(inside.ahead[stages], period)
    );
    let mut story = match unplanned.map(|taken| &taken.out_of_reach) {
        None => format!("On {date}, {name} planned on {scenarios}."),
        Some(None) => {
            format!("On {date}, {name} made no decision. What it kept is shown in {scenarios}.")
        }
        Some(Some(_)) => {
            format!(
                "On {date}, {name} could only come near its limits. What it then held is shown in \
                 {scenarios}."
            )
        }
    };
    let survived = arrival
        .taken
        .as_ref()
        .and_then(|taken| survival(&context, &taken.position()));
    story.extend(survived.map(|sentence| format!(" {sentence}")));
    let notes = Some(planned_floor(&context, period))
        .filter(|notes| !notes.is_empty())
        .map(Block::Notes);
    let convergence = convergence_chart(
        convergence
            .iter()
            .map(|convergence| (arrival.strategy, name.as_str(), convergence)),
    );
    let charts = [inside.fan(), inside.tree(), inside.shortfall()]
        .into_iter()
        .chain(convergence);
    Ok([Block::Story(story)]
        .into_iter()
        .chain(notes)
        .chain(charts.map(Block::from))
        .collect())
}

/// The wealth of a position at the root and in the first stage.
fn held(tree: &Tree, position: &Portfolio) -> Vec<f64> {
    let mut wealth = vec![position.wealth(); tree.nodes()];
    tree.children(0)
        .iter()
        .for_each(|&child| wealth[child] = position.after(tree.outcome(child)));
    wealth
}

impl Inside<'_> {
    fn at_stage(&self, stage: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.tree.nodes()).filter(move |&node| self.tree.stage(node) == stage)
    }

    /// A stage's values with their probabilities, sorted.
    fn distribution(&self, stage: usize, value: impl Fn(usize) -> f64) -> Vec<(f64, f64)> {
        let mut values: Vec<(f64, f64)> = self
            .at_stage(stage)
            .map(|node| (value(node), self.tree.path_probability(node)))
            .collect();
        values.sort_by_number(|it| it.0);
        values
    }

    fn fan(&self) -> Chart {
        let caption =
            "The wealth that the plan expects in its scenarios, and the path that really followed.";
        let mut chart = Chart {
            is_lead: true,
            ..Chart::new(
                "fan",
                format!("Wealth that {} planned on {}", self.whose.0, self.whose.1),
                caption,
                self.x.clone(),
                Axis::new("Wealth", Money),
            )
        };
        let colour = Colour::Nth(self.arrival.strategy);
        let spread = |name: &str, colour: Colour, mark: Mark, values: &[f64], tail: f64| {
            let point = |(stage, ahead): (usize, &usize)| {
                let sorted = self.distribution(stage, |node| values[node]);
                Point {
                    range: (mark == Mark::Band)
                        .then(|| (quantile(&sorted, tail), quantile(&sorted, 1.0 - tail))),
                    ..Point::at(*ahead as f64, quantile(&sorted, 0.5))
                }
            };
            Trace {
                name: name.into(),
                colour,
                mark,
                points: self.ahead.iter().enumerate().map(point).collect(),
            }
        };
        chart.traces = [("Every scenario", 0.0), ("9 in 10", 0.05), ("Half", 0.25)]
            .map(|(name, tail)| spread(name, colour, Mark::Band, &self.wealth, tail))
            .into();
        chart.traces.extend([
            spread("Median plan", colour, Mark::Dashed, &self.wealth, 0.5),
            spread(
                if self.is_rebased {
                    "Benchmark's median, rebased"
                } else {
                    "Benchmark's median"
                },
                Colour::Ink,
                Mark::Dashed,
                &self.benchmark,
                0.5,
            ),
        ]);
        for (index, levels) in self.floors.iter().enumerate() {
            let points = self.ahead.iter().enumerate().map(|(stage, ahead)| {
                (
                    *ahead as f64,
                    levels[stage.saturating_sub(1)].unwrap_or(f64::NAN),
                )
            });
            chart.traces.push(Trace::new(
                if index == 0 {
                    "Floor".into()
                } else {
                    format!("Floor {}", index + 1)
                },
                Colour::Muted,
                Mark::Dashed,
                points,
            ));
        }
        let followed = self.arrival.wealth[self.arrival.step..]
            .iter()
            .take(self.ahead[self.ahead.len() - 1] + 1);
        chart.traces.push(Trace::new(
            "What followed",
            colour,
            Mark::Line,
            (0..).map(f64::from).zip(followed.copied()),
        ));
        chart
    }

    fn tree(&self) -> Chart {
        let (tree, stages) = (self.tree, self.ahead.len() - 1);
        let leaves: Vec<usize> = self.at_stage(stages).collect();
        let every = (leaves.len() * stages).div_ceil(MAX_BRANCHES_DRAWN);
        let paths = leaves.iter().step_by(every).flat_map(|&leaf| {
            std::iter::successors(Some(leaf), |&node| {
                Some(tree.branch(node).parent).filter(|parent| *parent > 0)
            })
        });
        let nodes: std::collections::BTreeSet<usize> = paths.collect();
        let spot = |node: usize| (self.ahead[tree.stage(node)] as f64, self.benchmark[node]);
        let threads = nodes.iter().flat_map(|&node| {
            [
                spot(tree.branch(node).parent),
                spot(node),
                (f64::NAN, f64::NAN),
            ]
        });
        let points = nodes.iter().map(|&node| Point {
            label: format!("probability {}", Percent.show(tree.path_probability(node))),
            ..Point::at(spot(node).0, spot(node).1)
        });
        let traces = vec![
            Trace::new("Branches", Colour::Muted, Mark::Threads, threads),
            Trace {
                name: "Nodes".into(),
                colour: Colour::Ink,
                mark: Mark::Dots,
                points: points.collect(),
            },
        ];
        let caption = format!(
            "The benchmark's level in each scenario{}{}.",
            if self.is_rebased {
                ", rebased to that date's wealth"
            } else {
                ""
            },
            if every > 1 {
                format!("; one in {every} is drawn")
            } else {
                String::new()
            }
        );
        Chart {
            traces,
            is_scatter: true,
            ..Chart::new(
                "tree",
                "The tree",
                caption,
                self.x.clone(),
                Axis::new("Benchmark", Money),
            )
        }
    }

    fn shortfall(&self) -> Chart {
        let floor_at = |stage: usize| {
            self.floors
                .iter()
                .filter_map(|levels| levels[stage - 1])
                .reduce(f64::max)
        };
        let last = self.ahead.len() - 1;
        let stage = (1..=last)
            .rfind(|&stage| floor_at(stage).is_some())
            .unwrap_or(last);
        let floor = floor_at(stage);
        let gaps = self.distribution(stage, |node| {
            floor.unwrap_or(self.benchmark[node]) - self.wealth[node]
        });
        let width = ((gaps[gaps.len() - 1].0 - gaps[0].0) / BINS as f64).max(1e-6 * self.wealth[0]);
        // Zero is an edge, so that no bar mixes shortfalls with surpluses. A plan that just
        // reaches its floor is not short.
        let bin = |gap: f64| (gap / width - 1e-4).floor();
        let bars = gaps.chunk_by(|a, b| bin(a.0) == bin(b.0)).map(|same| {
            (
                (bin(same[0].0) + 0.5) * width,
                same.iter().map(|gap| gap.1).sum::<f64>(),
            )
        });
        let (short, ahead): (Vec<_>, Vec<_>) = bars.partition(|bar| bar.0 > 0.0);
        let of = if floor.is_some() {
            "floor"
        } else {
            "benchmark"
        };
        let caption = format!(
            "{}, wealth is below the {of} with a probability of {}. Plans are fitted to such \
             scenarios, so expect real outcomes to be worse.",
            if stage == last {
                "At the plan's end"
            } else {
                "When the floor is due"
            },
            Percent.show(short.iter().map(|bar| bar.1).sum())
        );
        let traces = vec![
            Trace::new("Above it", Colour::Muted, Mark::Bars, ahead),
            Trace::new(
                "Short of it",
                Colour::Nth(self.arrival.strategy),
                Mark::Bars,
                short,
            ),
        ];
        Chart {
            traces,
            ..Chart::new(
                "shortfall",
                "Shortfall",
                caption,
                Axis::new(format!("The {of} less wealth"), Money),
                Axis::new("Probability", Percent).with_zero(),
            )
        }
    }
}
