//! Walks strategies through the dates together, and keeps their books.

use super::backtest::Backtest;
use super::basket_report::BasketReport;
use super::decide::{Decided, decide};
use super::ledger::{Failure, Ledger, Step};
use super::past::Past;
use super::policy::{Policy, Rule};
use super::scores::Scores;
use super::situation::Situation;
use crate::base::json::spelling;
use crate::base::{Code, Error, ErrorKind, Note, Result, Stamp, threads};
use crate::forecast::Tree;
use crate::optimise::solve::{Solution, Solved};
use crate::portfolio::Portfolio;
use std::sync::Arc;

/// A first position with more than this share of wealth in cash, beyond its limits, is remarked.
const IDLE_CASH: f64 = 0.15;

pub struct Simulator {
    pub backtest: Backtest,
    pub ledgers: Vec<Ledger>,
    /// The count of steps taken.
    pub step: usize,
}

impl Simulator {
    /// Runs the rules with these indices. A strategy's numbers do not depend on which others run
    /// beside it.
    pub fn new(backtest: Backtest, rules: impl IntoIterator<Item = usize>) -> Self {
        let open = |rule| Ledger::open(&backtest, rule);
        Self {
            ledgers: rules.into_iter().map(open).collect(),
            step: 0,
            backtest,
        }
    }

    pub fn is_done(&self) -> bool {
        self.step == self.backtest.steps
    }

    /// Takes one step, with the trees that are at hand for some recipes. A failed solve ends only
    /// its own strategy.
    pub fn advance(&mut self, trees: Vec<(usize, Arc<Tree>)>) -> Result<()> {
        let (backtest, step) = (&self.backtest, self.step);
        let mut past = backtest.past(step);
        for (recipe, tree) in trees {
            past.supply(recipe, tree);
        }
        let advance = |ledger: &mut Ledger| match ledger.failure {
            None => ledger.advance(backtest, &past, step),
            Some(_) => Ok(()),
        };
        let outcomes = threads::map_mut(&mut self.ledgers, advance);
        outcomes.into_iter().collect::<Result<()>>()?;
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
    fn advance(&mut self, backtest: &Backtest, past: &Past, step: usize) -> Result<()> {
        let (rule, date) = (&backtest.rules[self.rule], past.date());
        let decided = match decide(rule, &self.account, past, backtest.dealing()) {
            Ok(decided) => decided,
            Err(error) if error.kind() == ErrorKind::NeedsExtras => return Err(error),
            Err(error) => {
                self.fail(error, backtest, past);
                return Ok(());
            }
        };
        let entry = Step::of(&decided);
        self.note_forced_trades(&decided, past);
        if let Some(solved) = decided.choice.as_ref().and_then(|own| own.solved.as_ref()) {
            if step == 0 {
                self.report_first(backtest, solved, &entry.position(), past)?;
            }
            self.note_solution(&solved.solution, date);
        }
        if decided.choice.is_some() {
            self.basket = BasketReport::of(rule, past, &entry.position());
        }
        if let Some(warning) = &decided.wrong_risk {
            self.note_once(warning, date);
        }
        self.stuck_since = decided.is_stuck.then(|| self.stuck_since.unwrap_or(date));
        self.steps.push(entry);
        self.account = self.account.next(&decided, backtest.outcome(step));
        self.enter_arrival(rule);
        Ok(())
    }

    fn fail(&mut self, error: Error, backtest: &Backtest, past: &Past) {
        let (rule, date) = (&backtest.rules[self.rule], past.date());
        self.failure = Some(Failure {
            date,
            error: error.within(&format!("{}, {date}", rule.name)),
            decision: Situation::new(rule, &self.account, past, &backtest.costs).decision(),
        });
    }

    /// Trades that were not the model's choice.
    fn note_forced_trades(&mut self, decided: &Decided, past: &Past) {
        let date = past.date();
        for &asset in &decided.stopped {
            let (name, held) = (&past.names()[asset], self.account.portfolio.holdings[asset]);
            let text = format!(
                "it has stopped trading, so the holding of {held:.2} is sold at its last price."
            );
            let note = Note::on(Code::SoldAtLastPrice, name, date, text);
            self.notes.push(note);
        }
        if let Some(why) = decided.out_of_reach().map(Error::without_remedy) {
            let text = format!("{why}, so the trades only come as near as they can.");
            let note = Note::at(Code::LimitsOutOfReach, date, text);
            self.notes.push(note);
        }
    }

    /// What is reported of the first decision only.
    fn report_first(
        &mut self,
        backtest: &Backtest,
        solved: &Solved,
        position: &Portfolio,
        past: &Past,
    ) -> Result<()> {
        let rule = &backtest.rules[self.rule];
        let assets = past.eligible(rule.recipe);
        self.first_value = Some(solved.value);
        self.notes.extend(idle_cash(rule, position, past.date()));
        self.scores = Scores::of(backtest, rule, &assets, solved.plan.today())?;
        Ok(())
    }

    fn note_once(&mut self, note: &Note, date: Stamp) {
        if self.notes.iter().all(|known| known.code != note.code) {
            self.notes.push(Note {
                date: Some(date),
                ..note.clone()
            });
        }
    }

    fn note_solution(&mut self, solution: &Solution, date: Stamp) {
        self.solving_seconds += solution.seconds;
        if let Some(why) = &solution.fallback {
            let solver = spelling(&solution.solver);
            let text = format!("{why}, so the {solver} solver decided.");
            self.notes.push(Note::at(Code::SolverFallback, date, text));
        }
        let Some(convergence) = &solution.convergence else {
            return;
        };
        if !convergence.converged {
            let (objective, gap) = (solution.objective, solution.gap.unwrap_or(f64::INFINITY));
            let text = format!(
                "the hedging solver has not converged: its objective of {objective:.4e} may be \
                 {gap:.1e} too high."
            );
            self.notes.push(Note::at(Code::NotConverged, date, text));
        }
        self.convergence.get_or_insert_with(|| convergence.clone());
    }
}

/// A short tree weighs all the cost of investing against only a few periods of tracking, which
/// surprises people.
fn idle_cash(rule: &Rule, position: &Portfolio, date: Stamp) -> Option<Note> {
    let Policy::Optimise(model) = &rule.policy else {
        return None;
    };
    let share = position.cash / position.wealth();
    (share > IDLE_CASH + model.mandate.min_cash()).then(|| {
        let text = format!(
            "it keeps {:.0}% in cash: a floor or a cap holds it back, or investing would not \
             repay its cost within the tree.",
            100.0 * share
        );
        Note::at(Code::IdleCash, date, text)
    })
}
