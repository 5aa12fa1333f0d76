//! The charts of the analyses that vary one setting.

use super::items::{Item, Items, Reader};
use crate::base::Format::{Count, Money, Number, Percent};
use crate::base::SortByNumber;
use crate::optimise::Valuation;
use crate::present::{Axis, Block, Chart, Colour, Mark, Point, Trace};
use crate::study::Analysis;

fn planned(read: fn(&Valuation) -> f64) -> impl Fn(&Item) -> f64 {
    move |item| item.summary.first.as_ref().map_or(f64::NAN, read)
}

impl Items<'_> {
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

    pub fn charts(&self) -> Vec<Block> {
        let parameter: Reader = (
            &self.sweep.parameter,
            match self.sweep.analysis {
                Analysis::Custom
                    if self
                        .sweep
                        .points
                        .iter()
                        .all(|point| point.label.ends_with('%')) =>
                {
                    Percent
                }
                Analysis::Custom => Number,
                Analysis::FloorLevel => Percent,
                _ => Count,
            },
            &|item| item.point.value,
        );
        let error: Reader = ("Tracking error", Percent, &|item| item.tracking_error());
        let wealth: Reader = ("Final wealth", Money, &|item| item.summary.final_wealth);
        let against = |id: &str, title: &str, y: Reader| {
            let mut chart = self.scatter((id, title, ""), Mark::Path, parameter, y);
            chart
                .traces
                .iter_mut()
                .for_each(|trace| trace.points.sort_by_number(|point| point.x));
            let is_word = |label: &str| label.trim_end_matches('%').parse::<f64>().is_err();
            // Nothing lies between two words, so no line joins them.
            if self.sweep.analysis == Analysis::Custom
                && self.sweep.points.iter().any(|point| is_word(&point.label))
            {
                chart.x.names = self
                    .sweep
                    .points
                    .iter()
                    .map(|point| (point.value, point.label.clone()))
                    .collect();
                chart
                    .traces
                    .iter_mut()
                    .for_each(|trace| trace.mark = Mark::Dots);
            }
            Block::from(chart)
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
                        item.summary.metrics.mae.unwrap_or(f64::NAN)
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
                        item.summary.metrics.mean.unwrap_or(f64::NAN)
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
                        item.summary.metrics.turnover.unwrap_or(f64::NAN)
                    }),
                    error,
                )]
            }
            Analysis::TaxAversion => {
                let tax: Reader = ("Tax paid; below zero, saved", Money, &|item| {
                    item.summary.metrics.tax
                });
                let sold: Reader = ("Wealth after selling everything", Money, &|item| {
                    item.summary.metrics.after_sale
                });
                let caption =
                    "Harvesting mostly defers tax: what is saved now is largely due on selling.";
                vec![
                    self.labelled(
                        (
                            "frontier-backtest",
                            "Tracking error against tax",
                            "Over all the dates of the backtest.",
                        ),
                        Mark::Path,
                        tax,
                        error,
                    ),
                    self.labelled(
                        (
                            "frontier-after-sale",
                            "Tracking error against wealth after tax",
                            caption,
                        ),
                        Mark::Path,
                        sold,
                        error,
                    ),
                ]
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
        weights.sort_by_number(|it| -it.2);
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
            ("Weight", Colour::Nth(self.sweep.place), Mark::Bars, false),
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
}
