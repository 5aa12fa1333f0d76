//! Walks strategies through the dates together, and keeps their books.

use super::ledger::{Failure, Ledger, Step};
use super::past::Past;
use super::policy::{Choice, Policy, Rule, Situation};
use super::scores::Scores;
use super::triggers::Mark;
use crate::base::json::spelling;
use crate::base::{Code, Error, ErrorKind, Note, Result, Stamp};
use crate::forecast::{Recipe, Tree};
use crate::market::Market;
use crate::optimise::solve::{Solution, Solver};
use crate::portfolio::{Costs, Portfolio};
use std::sync::Arc;

/// A study, checked against its data.
#[derive(Clone, Debug)]
pub struct Backtest {
    pub market: Arc<Market>,
    /// The market's row of the first decision.
    pub start: usize,
    pub steps: usize,
    pub portfolio: Portfolio,
    pub costs: Costs,
    /// Each is different; strategies with the same recipe share its trees.
    pub recipes: Vec<Recipe>,
    pub rules: Vec<Rule>,
    pub solver: Solver,
    pub notes: Vec<Note>,
}

pub struct Simulator {
    pub backtest: Backtest,
    pub ledgers: Vec<Ledger>,
    /// The count of steps taken.
    pub step: usize,
    benchmark: Vec<f64>,
}

impl Backtest {
    pub fn dates(&self) -> &[Stamp] {
        &self.market.dates[self.start..=self.start + self.steps]
    }

    /// The benchmark at each date, scaled to the starting wealth.
    pub fn benchmark(&self) -> Vec<f64> {
        let mut levels = vec![self.portfolio.wealth()];
        for step in 0..self.steps {
            levels.push(
                levels[step] * (1.0 + self.market.returns.outcome(self.start + step + 1).benchmark),
            );
        }
        levels
    }

    /// The index of the strategy that the study's `key` names.
    pub fn rule_named(&self, name: &str, key: &str) -> Result<usize> {
        let names: Vec<&str> = self.rules.iter().map(|rule| rule.name.as_str()).collect();
        let unknown = || {
            Error::at_key(
                Code::UnknownStrategy,
                key,
                format!("there is no strategy named \"{name}\""),
                format!("Use one of {}", crate::base::listing(&names)),
            )
        };
        names
            .iter()
            .position(|known| *known == name)
            .ok_or_else(unknown)
    }

    pub fn past(&self, step: usize) -> Past<'_> {
        Past::new(&self.market, self.start, self.start + step, &self.recipes)
    }

    /// A position at `step`, on arrival at the next date. An asset without a price keeps its last.
    pub fn carry(&self, position: &Portfolio, step: usize) -> Portfolio {
        let outcome = self.market.returns.outcome(self.start + step + 1);
        let grown = position
            .holdings
            .iter()
            .zip(outcome.assets)
            .map(|(held, gain)| {
                if gain.is_nan() {
                    *held
                } else {
                    held * (1.0 + gain)
                }
            });
        Portfolio {
            holdings: grown.collect(),
            cash: position.cash * (1.0 + outcome.cash),
        }
    }
}

impl Simulator {
    /// Runs the rules with these indices. A strategy's numbers do not depend on which others run beside it.
    pub fn new(backtest: Backtest, rules: impl IntoIterator<Item = usize>) -> Self {
        let open = |rule: usize| Ledger {
            rule,
            portfolio: backtest.portfolio.clone(),
            wealth: vec![backtest.portfolio.wealth()],
            steps: Vec::new(),
            floors: backtest.rules[rule]
                .floors
                .iter()
                .map(|floor| vec![floor.at(0, backtest.portfolio.wealth())])
                .collect(),
            stuck_since: None,
            last_decision: None,
            first_value: None,
            solving_seconds: 0.0,
            notes: Vec::new(),
            failure: None,
            convergence: None,
            scores: None,
        };
        Self {
            ledgers: rules.into_iter().map(open).collect(),
            step: 0,
            benchmark: backtest.benchmark(),
            backtest,
        }
    }

    pub fn is_done(&self) -> bool {
        self.step == self.backtest.steps
    }

    /// Takes one step, with the trees that are at hand for some recipes. A failed solve ends only its own strategy.
    pub fn advance(&mut self, trees: Vec<(usize, Arc<Tree>)>) -> Result<()> {
        let (backtest, benchmark) = (&self.backtest, self.benchmark[self.step]);
        let mut past = backtest.past(self.step);
        trees
            .into_iter()
            .for_each(|(recipe, tree)| past.supply(recipe, tree));
        let advance = |ledger: &mut Ledger| {
            if ledger.failure.is_none() {
                ledger.advance(backtest, &past, benchmark)
            } else {
                Ok(())
            }
        };
        crate::base::threads::map_mut(&mut self.ledgers, advance)
            .into_iter()
            .collect::<Result<()>>()?;
        self.step += 1;
        Ok(())
    }

    pub fn finish(mut self) -> Result<Self> {
        while !self.is_done() {
            self.advance(Vec::new())?;
        }
        Ok(self)
    }
}

impl Ledger {
    fn peak(&self) -> f64 {
        self.wealth.iter().copied().fold(0.0, f64::max)
    }

    fn advance(&mut self, backtest: &Backtest, past: &Past, benchmark: f64) -> Result<()> {
        let rule = &backtest.rules[self.rule];
        let eligible = past.eligible(rule.recipe);
        let portfolio = self.without_stopped_assets(backtest, past, &eligible);
        let situation = Situation {
            past,
            portfolio: &portfolio,
            costs: &backtest.costs,
            benchmark,
            peak: self.peak(),
        };
        let watched = rule.triggers.as_ref().zip(self.last_decision.as_ref());
        let event = watched.map(|(triggers, last)| {
            triggers.fired(last, &portfolio, benchmark, rule.floor(&situation, 0))
        });
        let decides = rule.is_due(past.step())
            && event != Some(None)
            && !eligible.is_empty()
            && portfolio.wealth() > 0.0;
        let choice = match decides
            .then(|| rule.choose(&situation, &eligible, backtest.solver))
            .transpose()
        {
            Ok(choice) => choice.unwrap_or(Choice {
                target: portfolio.holdings.clone(),
                solved: None,
                out_of_reach: None,
            }),
            Err(error) => return self.fail(error, rule, &situation),
        };
        let holds = choice.target == self.portfolio.holdings;
        let mut step = Step::new(if holds {
            self.portfolio.hold()
        } else {
            self.portfolio.trade_to(&choice.target, &backtest.costs)
        });
        (step.trigger, step.out_of_reach) = (
            event.flatten().filter(|_| decides),
            choice
                .out_of_reach
                .map(|why| why.without_remedy().to_string()),
        );
        self.notes.extend(step.out_of_reach.iter().map(|why| {
            Note::at(
                Code::LimitsOutOfReach,
                past.date(),
                format!("{why}, so the trades only come as near as they can."),
            )
        }));
        let position = step.position();
        if let Some(solved) = choice.solved {
            step.objective = Some(solved.solution.objective);
            self.solving_seconds += solved.solution.seconds;
            if past.step() == 0 {
                self.first_value = Some(solved.value);
                self.notes.extend(idle_cash(rule, &position, past.date()));
                self.scores = Scores::of(backtest, rule, &eligible, solved.plan.today())?;
            }
            self.note_solution(solved.solution, past.date());
        }
        if decides {
            let is_new = |new: &Note| self.notes.iter().all(|note| note.code != new.code);
            let warning = rule.wrong_risk(&situation, &position).filter(is_new);
            self.notes.extend(warning.map(|note| Note {
                date: Some(past.date()),
                ..note
            }));
            self.last_decision = Some(Mark {
                position: position.clone(),
                benchmark,
            });
        }
        let is_stuck = rule
            .floor(&situation, 0)
            .is_some_and(|floor| position.is_stuck_at(floor));
        self.stuck_since = is_stuck.then(|| self.stuck_since.unwrap_or(past.date()));
        self.portfolio = backtest.carry(&position, past.step());
        self.wealth.push(self.portfolio.wealth());
        self.steps.push(step);
        let peak = self.peak();
        self.floors
            .iter_mut()
            .zip(&rule.floors)
            .for_each(|(levels, floor)| levels.push(floor.at(past.step() + 1, peak)));
        Ok(())
    }

    /// The portfolio after selling, at its last price, whatever no longer has one.
    fn without_stopped_assets(
        &mut self,
        backtest: &Backtest,
        past: &Past,
        eligible: &[usize],
    ) -> Portfolio {
        for (asset, held) in self
            .portfolio
            .holdings
            .iter()
            .enumerate()
            .filter(|(asset, held)| **held > 0.0 && eligible.binary_search(asset).is_err())
        {
            let text = format!(
                "it has stopped trading, so the holding of {held:.2} is sold at its last price."
            );
            self.notes.push(Note::on(
                Code::SoldAtLastPrice,
                &past.names()[asset],
                past.date(),
                text,
            ));
        }
        self.portfolio.holding_only(eligible, &backtest.costs)
    }

    fn fail(&mut self, error: Error, rule: &Rule, situation: &Situation) -> Result<()> {
        if error.kind() == ErrorKind::NeedsExtras {
            return Err(error);
        }
        let date = situation.past.date();
        let decision = rule.decision(situation).map(|decision| decision.to_json());
        self.failure = Some(Failure {
            date,
            error: error.within(&format!("{}, {date}", rule.name)),
            decision,
        });
        Ok(())
    }

    fn note_solution(&mut self, solution: Solution, date: Stamp) {
        if let Some(why) = &solution.fallback {
            self.notes.push(Note::at(
                Code::SolverFallback,
                date,
                format!(
                    "{why}, so the {} solver decided.",
                    spelling(&solution.solver)
                ),
            ));
        }
        if let Some(convergence) = solution.convergence {
            if !convergence.converged {
                let gap = solution.gap.unwrap_or(f64::INFINITY);
                self.notes.push(Note::at(
                    Code::NotConverged,
                    date,
                    format!(
                        "the hedging solver has not converged: its objective of {:.4e} may be \
                         {gap:.1e} too high.",
                        solution.objective
                    ),
                ));
            }
            self.convergence.get_or_insert(convergence);
        }
    }
}

/// A short tree weighs all the cost of investing against only a few periods of tracking, which surprises people.
fn idle_cash(rule: &Rule, position: &Portfolio, date: Stamp) -> Option<Note> {
    let Policy::Optimise(model) = &rule.policy else {
        return None;
    };
    let share = position.cash / position.wealth();
    (share > 0.15 + model.mandate.min_cash()).then(|| {
        let why =
            "a floor or a cap holds it back, or investing would not repay its cost within the tree";
        Note::at(
            Code::IdleCash,
            date,
            format!("it keeps {:.0}% in cash: {why}.", 100.0 * share),
        )
    })
}
