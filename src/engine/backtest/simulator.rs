//! Walks strategies through the dates together, and keeps their books.

use super::plan::Backtest;
use super::record::{BacktestRecord, Failure};
use super::scores::Scores;
use crate::base::json::spelling;
use crate::base::{Code, Error, ErrorKind, Format, Note, Result, Stamp, threads};

use crate::engine::context::decision_context::DecisionContext;
use crate::engine::context::past::Past;
use crate::engine::context::rule::{Policy, Rule};
use crate::engine::execution::decide::{Decided, decide};
use crate::engine::report::basket::BasketReport;
use crate::engine::report::step::Step;
use crate::forecast::Tree;
use crate::optimise::solve::{Solution, Solved};
use crate::portfolio::{Portfolio, Transaction};
use std::sync::Arc;

/// A first position with more than this share of wealth in cash, beyond its limits, is remarked.
const IDLE_CASH: f64 = 0.15;

pub struct Simulator {
    pub backtest: Backtest,
    pub records: Vec<BacktestRecord>,
    /// The count of steps taken.
    pub step: usize,
}

impl Simulator {
    /// Runs the rules with these indices. A strategy's numbers do not depend on which others run
    /// beside it.
    pub fn new(backtest: Backtest, rules: impl IntoIterator<Item = usize>) -> Self {
        let is_taxed =
            backtest.tax.is_some_and(|rules| rules.has_rates()) && backtest.under_way.is_none();
        let open = |rule: usize| {
            let minds_tax = is_taxed && backtest.rules[rule].tax_aversion > 0.0;
            BacktestRecord {
                tax_blind: minds_tax.then(|| Box::new(BacktestRecord::open(&backtest, rule))),
                ..BacktestRecord::open(&backtest, rule)
            }
        };
        Self {
            records: rules.into_iter().map(open).collect(),
            step: 0,
            backtest,
        }
    }

    pub fn is_done(&self) -> bool {
        self.step == self.backtest.steps
    }

    /// Takes one step, with the trees that are at hand for some scenario configs. A failed solve ends only
    /// its own strategy.
    pub fn advance(&mut self, trees: Vec<(usize, Arc<Tree>)>) -> Result<()> {
        let (backtest, step) = (&self.backtest, self.step);
        let mut past = backtest.past(step);
        for (scenario_config, tree) in trees {
            past.supply(scenario_config, tree);
        }
        let advance = |record: &mut BacktestRecord| {
            let rule = &backtest.rules[record.rule];
            if let Some(twin) = &mut record.tax_blind {
                let ignoring = Rule {
                    tax_aversion: 0.0,
                    ignores_tax: true,
                    ..rule.clone()
                };
                twin.advance(&ignoring, backtest, &past, step)?;
                // Only its money is reported.
                twin.steps
                    .last_mut()
                    .into_iter()
                    .for_each(Step::forget_holdings);
            }
            record.advance(rule, backtest, &past, step)
        };
        let outcomes = threads::map_mut(&mut self.records, advance);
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

impl BacktestRecord {
    pub(crate) fn advance(
        &mut self,
        rule: &Rule,
        backtest: &Backtest,
        past: &Past,
        step: usize,
    ) -> Result<()> {
        if self.failure.is_some() {
            return Ok(());
        }
        let (date, flow) = (past.date(), backtest.flows[step]);
        let on_income = if self.exhausted_at.is_none() {
            self.account.settle_tax()
        } else {
            0.0
        };
        if self.exhausted_at.is_some() || flow < 0.0 && self.is_emptied_by(flow, backtest) {
            self.enter_sold_out(rule, backtest, step, on_income);
            return Ok(());
        }
        if flow != 0.0 {
            self.account.pay_in(flow);
        }
        self.account.reserved = backtest.tax_reserve(rule, step, self.account.wealth());
        let decided = match decide(rule, &self.account, past, backtest.execution()) {
            Ok(decided) => decided,
            Err(error) if error.kind() == ErrorKind::NeedsExtras => return Err(error),
            Err(error) => {
                self.fail(error, backtest, past);
                return Ok(());
            }
        };
        let entry = Step::of(&decided, flow);
        self.note_forced_trades(&decided, past);
        let solved = decided.choice.as_ref().and_then(|own| own.solved.as_ref());
        let is_first = step == 0 && backtest.under_way.is_none();
        if is_first && decided.shortfall.out_of_reach.is_none() {
            self.notes.extend(idle_cash(rule, &entry.position(), date));
        }
        if let Some(solved) = solved {
            if is_first {
                self.report_first(backtest, solved, past)?;
            }
            self.note_solution(&solved.solution, date);
        }
        if decided.choice.is_some() && backtest.under_way.is_none() {
            self.basket = BasketReport::of(rule, past, &entry.position());
        }
        if let Some(warning) = &decided.wrong_risk {
            self.note_once(warning, date);
        }
        self.stuck_since = decided.is_stuck.then(|| self.stuck_since.unwrap_or(date));
        self.account.remember(&decided);
        self.account.trade(&decided.trades, backtest.execution());
        let tax = on_income + self.account.settle_tax();
        self.enter_step(Step { tax, ..entry }, rule, backtest, step);
        Ok(())
    }

    /// Enters a date whose trades are booked, and goes on to the next.
    fn enter_step(&mut self, entry: Step, rule: &Rule, backtest: &Backtest, step: usize) {
        let (account, market) = (&mut self.account, &backtest.market);
        let has_shares = &market.prices.has_shares;
        let count =
            |(asset, has_shares): (usize, &bool)| has_shares.then(|| account.book.shares(asset));
        let shares = has_shares
            .iter()
            .enumerate()
            .map(count)
            .filter(|_| has_shares.contains(&true));
        self.steps.push(Step {
            shares: shares.collect(),
            dividends: self.dividends,
            ..entry
        });
        self.dividends =
            account.live_through(market, backtest.start + step + 1, backtest.dividends);
        self.enter_arrival(rule);
    }

    fn is_emptied_by(&self, flow: f64, backtest: &Backtest) -> bool {
        let proceeds = self.account.sold_out(&backtest.costs).0.cash;
        proceeds.min(self.account.wealth()) + flow <= 1e-9 * self.account.wealth()
    }

    /// Everything is sold for a withdrawal. Unless the tax that this saves leaves something, the
    /// account ends, and no later flow arrives.
    fn enter_sold_out(&mut self, rule: &Rule, backtest: &Backtest, step: usize, on_income: f64) {
        let (mut trades, _) = self.account.sold_out(&backtest.costs);
        self.account.trade(&trades, backtest.execution());
        let tax = if self.exhausted_at.is_none() {
            on_income + self.account.settle_tax()
        } else {
            0.0
        };
        let (asked, cash) = (-backtest.flows[step], self.account.portfolio.cash);
        let is_exhausted = self.exhausted_at.is_some() || cash - asked <= 1e-9 * cash;
        let paid_out = if is_exhausted { cash } else { asked };
        if is_exhausted {
            self.account.post(
                self.account.day,
                Transaction::Cash(-self.account.book.cash()),
            );
            self.account.revalue();
        } else {
            self.account.pay_in(-asked);
        }
        if is_exhausted && self.exhausted_at.is_none() {
            let [asked, paid] = [asked, paid_out].map(|money| Format::Cents.show(money));
            let text = format!(
                "the withdrawal of {asked} exhausts the account. Everything is sold, {paid} is \
                 paid out, and the measures end here."
            );
            self.notes.push(Note::at(
                Code::AccountExhausted,
                backtest.dates()[step],
                text,
            ));
            (self.exhausted_at, self.stuck_since) = (Some(step), None);
        }
        trades.cash = cash - paid_out;
        self.enter_step(
            Step::plain(trades, 0.0 - paid_out, tax),
            rule,
            backtest,
            step,
        );
    }

    fn fail(&mut self, error: Error, backtest: &Backtest, past: &Past) {
        let (rule, date) = (&backtest.rules[self.rule], past.date());
        // A decision that is too large to solve is too large to print.
        let is_repeatable = error.code() != Code::ProblemTooLarge;
        self.failure = Some(Failure {
            date,
            error: error.within(&format!("{}, {date}", rule.name)),
            decision: DecisionContext::new(rule, &self.account, past, &backtest.costs)
                .decision()
                .filter(|_| is_repeatable),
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
        if let Some(why) = decided
            .shortfall
            .out_of_reach
            .as_ref()
            .map(Error::without_remedy)
        {
            let text = format!("{why}, so the trades only come as near as they can.");
            let note = Note::at(Code::LimitsOutOfReach, date, text);
            self.notes.push(note);
        }
    }

    /// What is reported of the first decision only.
    fn report_first(&mut self, backtest: &Backtest, solved: &Solved, past: &Past) -> Result<()> {
        let rule = &backtest.rules[self.rule];
        let assets = past.eligible(rule.scenario_config);
        self.first_value = Some(solved.value);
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
/// surprises people. So do fees that are large for the account.
fn idle_cash(rule: &Rule, position: &Portfolio, date: Stamp) -> Option<Note> {
    let (model, why) = match &rule.policy {
        Policy::Optimise(model) => (
            model,
            "a floor or a cap holds it back, or investing would not repay its cost within the tree",
        ),
        Policy::Track(model) if !rule.has_floor() => {
            (model, "its orders would not repay their fees")
        }
        _ => return None,
    };
    let share = position.cash / position.wealth();
    (share > IDLE_CASH + model.mandate.min_cash()).then(|| {
        let text = format!("it keeps {:.0}% in cash: {why}.", 100.0 * share);
        Note::at(Code::IdleCash, date, text)
    })
}
