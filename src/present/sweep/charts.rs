//! A sweep's outcomes as charts, with whatever has arrived so far.

use crate::base::Format::{Count, Money, Number, Percent};
use crate::base::{Format, Note, Result, counted, note};
use crate::optimise::Valuation;
use crate::present::views::MEASURES;
use crate::present::{Axis, Block, Cell, Chart, Colour, Mark, Point, Table, Trace};
use crate::study::Analysis;
use crate::study::sweep::{Outcome, Summary, Sweep, SweepPoint};

/// One strategy at one point.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub index: usize,
    pub point: &'a SweepPoint,
    pub outcome: &'a Outcome,
    pub summary: &'a Summary,
}

/// An axis, and how to read its value.
pub type Reader<'a> = (&'a str, Format, &'a dyn Fn(&Item) -> f64);

pub struct Items<'a> {
    pub sweep: &'a Sweep,
    pub all: Vec<Item<'a>>,
}

pub fn view(sweep: &Sweep, outcomes: &[Option<Result<Outcome>>]) -> Vec<Block> {
    let arrived =
        sweep
            .points
            .iter()
            .zip(outcomes)
            .enumerate()
            .filter_map(|(index, (point, outcome))| {
                Some((index, point, outcome.as_ref()?.as_ref().ok()?))
            });
    let items = Items {
        sweep,
        all: arrived
            .flat_map(|(index, point, outcome)| {
                outcome.strategies.iter().map(move |summary| Item {
                    index,
                    point,
                    outcome,
                    summary,
                })
            })
            .collect(),
    };
    let failed = sweep
        .points
        .iter()
        .zip(outcomes)
        .filter_map(|(point, outcome)| {
            Some(note!(
                PointFailed,
                "{} {} did not run. {}",
                sweep.parameter,
                point.label,
                outcome.as_ref()?.as_ref().err()?
            ))
        });
    let (failures, mut blocks): (Vec<Note>, Vec<Block>) = (failed.collect(), Vec::new());
    if !items.all.is_empty() {
        blocks = match sweep.analysis {
            Analysis::Trust => super::trust::view(&items),
            Analysis::StartDates => super::starts::view(&items),
            _ => [
                vec![Block::Story(items.story())],
                items.charts(),
                vec![Block::Table(items.table())],
            ]
            .concat(),
        };
    }
    let done = outcomes.iter().flatten().count();
    if let Some(Block::Story(story)) = blocks.first_mut().filter(|_| done < outcomes.len()) {
        *story += &format!(" Only {done} of {} points have run.", outcomes.len());
    }
    if let Some(Block::Chart(first)) = blocks
        .iter_mut()
        .find(|block| matches!(block, Block::Chart(_)))
    {
        first.is_lead = true;
    }
    let notes: Vec<Note> = sweep.notes.iter().cloned().chain(failures).collect();
    if !notes.is_empty() {
        blocks.insert(blocks.len().min(1), Block::Notes(notes));
    }
    blocks
}

fn planned(read: fn(&Valuation) -> f64) -> impl Fn(&Item) -> f64 {
    move |item| item.summary.first.as_ref().map_or(f64::NAN, read)
}

impl Items<'_> {
    fn series_of<'b>(&self, item: &Item<'b>) -> &'b str {
        if item.point.series.is_empty() {
            &item.summary.name
        } else {
            &item.point.series
        }
    }

    pub fn scatter(
        &self,
        (id, title, caption): (&str, &str, &str),
        mark: Mark,
        x: Reader,
        y: Reader,
    ) -> Chart {
        let mut chart = Chart {
            is_scatter: true,
            ..Chart::new(id, title, caption, Axis::new(x.0, x.1), Axis::new(y.0, y.1))
        };
        for item in &self.all {
            let name = self.series_of(item);
            let at = chart
                .traces
                .iter()
                .position(|trace| trace.name == name)
                .unwrap_or_else(|| {
                    let first = if self.sweep.analysis == Analysis::Custom {
                        0
                    } else {
                        self.sweep.colour
                    };
                    chart.traces.push(Trace::new(
                        name,
                        Colour::Nth(first + chart.traces.len()),
                        mark,
                        [],
                    ));
                    chart.traces.len() - 1
                });
            chart.traces[at].points.push(Point {
                label: item.point.label.clone(),
                link: Some(item.index),
                ..Point::at(x.2(item), y.2(item))
            });
        }
        chart
    }

    /// A scatter in which only the labels show the value that is varied.
    fn labelled(
        &self,
        (id, title, caption): (&str, &str, &str),
        mark: Mark,
        x: Reader,
        y: Reader,
    ) -> Block {
        let caption = format!(
            "{caption} Labels give the {}.",
            self.sweep.parameter.to_lowercase()
        );
        Chart {
            is_labelled: true,
            ..self.scatter((id, title, &caption), mark, x, y)
        }
        .into()
    }

    /// The same two measures, as planned at the first date and as they came out.
    fn frontier(&self, title: &str, planned: [Reader; 2], real: [Reader; 2]) -> Vec<Block> {
        let inside = (
            "frontier-in-sample",
            &*format!("{title}, in sample"),
            "What the first decision expects on its own tree.",
        );
        let outside = (
            "frontier-backtest",
            &*format!("{title}, in the backtest"),
            "What then happened, over all the dates.",
        );
        vec![
            self.labelled(inside, Mark::Path, planned[0], planned[1]),
            self.labelled(outside, Mark::Dots, real[0], real[1]),
        ]
    }

    fn charts(&self) -> Vec<Block> {
        let parameter: Reader = (
            &self.sweep.parameter,
            match self.sweep.analysis {
                Analysis::Custom => Number,
                Analysis::FloorLevel => Percent,
                _ => Count,
            },
            &|item| item.point.value,
        );
        let error: Reader = ("Tracking error", Percent, &|item| {
            item.summary.measure("tracking_error")
        });
        let wealth: Reader = ("Final wealth", Money, &|item| {
            item.summary.measure("final_wealth")
        });
        let against = |id: &str, title: &str, y: Reader| {
            Block::from(self.scatter((id, title, ""), Mark::Path, parameter, y))
        };
        match self.sweep.analysis {
            // These keep their floors by rule, so there is no shortfall to trade against.
            Analysis::FloorLevel if self.sweep.model.takes("floor") => vec![
                against("by-value", "Tracking error", error),
                against("wealth-by-value", "Final wealth", wealth),
                against(
                    "breach-by-value",
                    "Deepest breach of the floor",
                    ("Breach", Money, &|item| {
                        item.summary.deepest_breach.unwrap_or(0.0)
                    }),
                ),
            ],
            Analysis::FloorWeight | Analysis::FloorLevel => self.frontier(
                "Tracking against shortfall",
                [
                    (
                        "Expected shortfall below the floor",
                        Money,
                        &planned(|value| value.shortfall),
                    ),
                    (
                        "Expected penalty for tracking and trading",
                        Money,
                        &planned(|value| value.objective - value.floor_penalty),
                    ),
                ],
                [
                    ("Mean shortfall below the floor", Money, &|item| {
                        item.summary.shortfall
                    }),
                    ("Mean distance from the benchmark", Money, &|item| {
                        item.summary.measure("mae")
                    }),
                ],
            ),
            Analysis::RiskAversion => self.frontier(
                "Return against CVaR",
                [
                    (
                        "CVaR of the shortfall from the benchmark",
                        Money,
                        &planned(|value| value.risk),
                    ),
                    ("Expected wealth", Money, &planned(|value| value.wealth)),
                ],
                [
                    ("Mean of the worst tenth of shortfalls", Money, &|item| {
                        item.summary.tail
                    }),
                    ("Mean return a year", Percent, &|item| {
                        item.summary.measure("mean")
                    }),
                ],
            ),
            Analysis::Regret => self.frontier(
                "Gain against regret",
                [
                    (
                        "Expected shortfall from the benchmark",
                        Money,
                        &planned(|value| value.behind),
                    ),
                    (
                        "Expected gain over the benchmark",
                        Money,
                        &planned(|value| value.ahead - value.behind),
                    ),
                ],
                [
                    ("Mean shortfall from the benchmark", Money, &|item| {
                        item.summary.behind
                    }),
                    ("Mean gain over the benchmark", Money, &|item| {
                        item.summary.ahead - item.summary.behind
                    }),
                ],
            ),
            Analysis::Costs | Analysis::TurnoverPenalty => {
                let heading = (
                    "frontier-backtest",
                    "Tracking error against turnover",
                    "Over all the dates of the backtest.",
                );
                vec![self.labelled(
                    heading,
                    Mark::Path,
                    ("Turnover a year", Percent, &|item| {
                        item.summary.measure("turnover")
                    }),
                    error,
                )]
            }
            Analysis::Correlation => [
                vec![against(
                    "by-assets",
                    "Tracking error by the number of assets",
                    error,
                )],
                self.weight_ranks(),
            ]
            .concat(),
            Analysis::Names => {
                let heading = (
                    "by-names",
                    "Tracking error by the number of names",
                    "In sample is the first portfolio over its own window; out of sample is the \
                     backtest.",
                );
                let mut chart = self.scatter(heading, Mark::Path, parameter, error);
                let fitted = self.scatter(
                    heading,
                    Mark::Path,
                    parameter,
                    ("", Percent, &|item| {
                        item.summary.fitted_tracking_error.unwrap_or(f64::NAN)
                    }),
                );
                chart.traces[0].name = "Out of sample".into();
                chart
                    .traces
                    .extend(fitted.traces.into_iter().map(|trace| Trace {
                        name: "In sample".into(),
                        colour: Colour::Muted,
                        ..trace
                    }));
                vec![chart.into()]
            }
            _ => vec![
                against("by-value", "Tracking error", error),
                against("wealth-by-value", "Final wealth", wealth),
            ],
        }
    }

    fn weight_ranks(&self) -> Vec<Block> {
        let Some(widest) = self
            .all
            .iter()
            .max_by(|a, b| a.point.value.total_cmp(&b.point.value))
        else {
            return Vec::new();
        };
        let mut weights = widest.summary.weights.clone();
        weights.sort_by(|a, b| b.2.total_cmp(&a.2));
        let caption = format!(
            "Each asset's mean weight over the backtest, when {} may be held.",
            widest.point.value
        );
        let mut chart = Chart::new(
            "weight-ranks",
            "Weights by rank",
            caption,
            Axis::new("Rank", Count),
            Axis::new("Share of wealth", Percent).with_zero(),
        );
        chart.is_scatter = true;
        for (name, colour, mark, from) in [
            ("Weight", Colour::Nth(self.sweep.colour), Mark::Bars, false),
            ("Cumulative share", Colour::Ink, Mark::Path, true),
        ] {
            let share = |rank: usize| {
                weights[if from { 0 } else { rank }..=rank]
                    .iter()
                    .map(|weight| weight.2)
                    .sum()
            };
            let points = (0..weights.len())
                .map(|rank| Point {
                    label: weights[rank].0.clone(),
                    ..Point::at(rank as f64 + 1.0, share(rank))
                })
                .collect();
            chart.traces.push(Trace {
                name: name.into(),
                colour,
                mark,
                points,
            });
        }
        vec![chart.into()]
    }

    fn story(&self) -> String {
        let error = |item: &&Item| item.summary.measure("tracking_error");
        let measured = || self.all.iter().filter(|item| error(item).is_finite());
        let (Some(best), Some(worst)) = (
            measured().min_by(|a, b| error(a).total_cmp(&error(b))),
            measured().max_by(|a, b| error(a).total_cmp(&error(b))),
        ) else {
            return String::new();
        };
        let at = |item: &Item| match self.sweep.analysis {
            Analysis::Stages => {
                format!("{}, {}", item.point.label, item.point.series.to_lowercase())
            }
            Analysis::Correlation => {
                format!(
                    "{}, {}",
                    counted(item.point.value as usize, "asset"),
                    item.point.series.to_lowercase()
                )
            }
            Analysis::Custom => format!(
                "{} with {} at {}",
                item.summary.name, self.sweep.parameter, item.point.label
            ),
            _ => format!(
                "{}: {}",
                self.sweep.parameter.to_lowercase(),
                item.point.label
            ),
        };
        let whose = if self.sweep.analysis == Analysis::Custom {
            "The".into()
        } else {
            format!("{}'s", self.sweep.subject)
        };
        let mut story = format!(
            "{whose} tracking error in the backtest runs from {} ({}) to {} ({}).",
            Percent.show(error(&best)),
            at(best),
            Percent.show(error(&worst)),
            at(worst)
        );
        if let Some(single) = measured().find(|item| {
            item.index == 0 && item.point.value == 1.0 && self.sweep.analysis == Analysis::Stages
        }) {
            let deeper = measured()
                .filter(|item| item.point.series == single.point.series)
                .map(|item| error(&item))
                .fold(f64::INFINITY, f64::min);
            story += if deeper < 0.95 * error(&single) {
                " More stages lowered it here."
            } else {
                " More stages made little or no gain here."
            };
        }
        story
    }

    pub fn table(&self) -> Table {
        let shown = || {
            MEASURES.iter().enumerate().filter(|(_, measure)| {
                [
                    "final_wealth",
                    "tracking_error",
                    "mae",
                    "turnover",
                    "costs",
                    "max_drawdown",
                ]
                .contains(&measure.key)
            })
        };
        let first = [
            (self.sweep.parameter.as_str(), ""),
            ("Series", ""),
            ("First objective", "The optimum of the first decision."),
        ];
        let mut table = Table::new(
            "points",
            "Every point",
            "",
            &first
                .into_iter()
                .chain(shown().map(|(_, measure)| (measure.name, measure.help)))
                .collect::<Vec<_>>(),
        );
        for item in &self.all {
            let label = match self.sweep.analysis {
                Analysis::Trust => format!("{}, {}", item.point.value, item.point.label),
                Analysis::Correlation => item.point.value.to_string(),
                _ => item.point.label.clone(),
            };
            let start = [
                Cell::text(label),
                Cell::text(self.series_of(item)),
                Cell::measure(item.summary.first.map(|value| value.objective), Number),
            ];
            table.rows.push(
                start
                    .into_iter()
                    .chain(shown().map(|(at, measure)| {
                        Cell::measure(item.summary.measures[at], measure.format)
                    }))
                    .collect(),
            );
        }
        table
    }
}
