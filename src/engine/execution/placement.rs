//! Runs the search from each of its starts, and keeps the best orders.

use super::bounds::Bounds;
use super::check;
use super::criterion::Criterion;
use super::floor_rule::FloorDemand;
use super::options::ExecutionOptions;
use super::search::{OrderDraft, OrderProblem, OrderScore, descend, rounded};
use super::sizes::OrderSizes;
use super::wish::{Occasion, Wish};
use crate::engine::context::decision_context::DecisionContext;
use crate::engine::context::rule::Policy;
use crate::optimise::solve::{Failing, nearest_in_lots};
use crate::portfolio::{Limit, Mandate, Portfolio, SLACK, Trades};

/// The work of forced moves, in trials: so much for any search, and so much more for each asset.
const BUDGET: [usize; 2] = [30_000, 80];
/// The bounds are stated at most this often.
const MAX_STATEMENTS: usize = 7;
/// Where the search leaves a limit broken, branch and bound gives another start, up to this many
/// assets.
const MAX_EXACT: usize = 30;

pub struct Placed {
    pub trades: Trades,
    /// Whether the position survives a smaller fall than the strategy wants.
    pub cuts_margin: bool,
}

struct Placement<'a> {
    problem: OrderProblem<'a>,
    occasion: Occasion,
    floor: FloorDemand<'a>,
}

/// The orders that best serve a wish.
pub fn place(context: &DecisionContext, execution: ExecutionOptions, wish: &Wish) -> Placed {
    let has_risk_model =
        context.rule.limited_model().is_some() || matches!(context.rule.policy, Policy::Largest(_));
    let index = has_risk_model.then(|| context.index());
    let sizes = OrderSizes::of(
        context,
        execution,
        wish,
        &context.limits_for(&wish.position),
    );
    let criterion = Criterion::of(context, execution, wish, index.as_deref());
    let placement = Placement {
        problem: OrderProblem {
            context,
            sizes: &sizes,
            criterion: &criterion,
            spends_saved_tax: wish.occasion == Occasion::Decision,
        },
        occasion: wish.occasion,
        floor: FloorDemand::of(context, execution, wish),
    };
    let budget = BUDGET[0] + BUDGET[1] * context.eligible.len();
    let wealth = wish.position.wealth();
    let bounds = placement.bounds(&wish.changes, &wish.position, [wealth; 2]);
    let near = rounded(placement.problem, &bounds, &wish.changes);
    let none: Vec<f64> = (0..near.len())
        .map(|asset| sizes.at_most(asset, 0.0))
        .collect();

    // Where most wished orders are less than a share, what is held is the better start.
    let distance = |changes: &[f64]| {
        changes
            .iter()
            .zip(&wish.changes)
            .map(|it| (it.0 - it.1).abs())
            .sum::<f64>()
    };
    let is_invested = execution.has_lots() && context.portfolio.cash < 0.5 * wealth;
    let prefers_holding = is_invested && distance(&near) > 0.7 * distance(&none);
    let [first, second] = if prefers_holding {
        [none, near]
    } else {
        [near, none]
    };
    let mut best = placement.search(first, budget);
    let has_fees = context.costs.fee > 0.0 && context.rule.weighs_fees();
    let is_few = execution.has_lots() && context.eligible.len() <= MAX_EXACT;
    if has_fees || is_few || !best.1.is_sound() {
        best = placement.better(best, placement.search(second, budget / 2));
    }
    if criterion.forbid_idling(check::trades(context, &best.0).position().cash) {
        best = placement.search(best.0, budget / 2);
    }
    let breaks_a_limit = best.1.faults[..3]
        .iter()
        .any(|fault| *fault > SLACK * wealth);
    if let Some(start) = breaks_a_limit
        .then(|| placement.exact_start(wish, &best.0))
        .flatten()
    {
        best = placement.better(best, placement.search(start, budget / 2));
    }
    Placed {
        trades: check::trades(context, &best.0),
        cuts_margin: best.1.faults[3] > SLACK * wealth,
    }
}

/// The changes of the holdings, and their score.
type Candidate = (Vec<f64>, OrderScore);

impl Placement<'_> {
    fn mandate(&self, position: &Portfolio) -> Mandate {
        match self.occasion {
            Occasion::Debt => Mandate::default(),
            Occasion::Decision | Occasion::Flow => self.problem.context.limits_for(position),
        }
    }

    /// For orders near these changes, which lead to this position.
    fn bounds(&self, changes: &[f64], position: &Portfolio, wealth: [f64; 2]) -> Bounds {
        let context = self.problem.context;
        let falls = self.floor.falls(context, changes, wealth[0]);
        Bounds::of(
            &self.mandate(position),
            changes.len(),
            context.account.wealth(),
            wealth,
            falls,
        )
    }

    /// The orders change the wealth that the limits are shares of. So the search goes on until its
    /// orders keep the bounds of their own wealth, or until that stands still.
    fn search(&self, mut changes: Vec<f64>, budget: usize) -> Candidate {
        let context = self.problem.context;
        let (mut range, mut last) = ([0.0; 2], None::<OrderScore>);
        let mut statements = 0;
        loop {
            let position = check::trades(context, &changes).position();
            let wealth = position.wealth();
            let own = self.bounds(&changes, &position, [wealth; 2]);
            let mut draft = OrderDraft::new(self.problem, &own, &changes);
            let is_settled =
                |last: OrderScore| draft.score.more_fault(&last, 0.1 * SLACK * wealth) <= 0.0;
            if last.is_some_and(is_settled) || statements == MAX_STATEMENTS {
                return (changes, draft.score);
            }
            // Orders that go back and forth get bounds that hold for all of their wealths.
            range = if statements < 3 {
                [wealth; 2]
            } else {
                [range[0].min(wealth), range[1].max(wealth)]
            };
            let wider;
            if statements >= 3 {
                let spread = (range[1] - range[0]).max(1e-7 * wealth) * (statements - 2) as f64;
                wider = self.bounds(&changes, &position, [range[0] - spread, range[1] + spread]);
                draft = OrderDraft::new(self.problem, &wider, &changes);
            }
            descend(&mut draft, if statements == 0 { budget } else { 0 });
            (changes, last) = (draft.changes(), Some(draft.score));
            statements += 1;
        }
    }

    fn better(&self, one: Candidate, other: Candidate) -> Candidate {
        // Costs alone move a limit that is out of reach by about this share of wealth.
        let tolerance = 1e-4 * self.problem.context.account.wealth();
        if other.1.beats(&one.1, tolerance, 0.0) {
            other
        } else {
            one
        }
    }

    /// Orders that keep every limit by branch and bound, which knows no fees or tax. So it sets
    /// aside what those come to in `known` orders.
    fn exact_start(&self, wish: &Wish, known: &[f64]) -> Option<Vec<f64>> {
        let OrderProblem { context, sizes, .. } = self.problem;
        if context.eligible.len() > MAX_EXACT || self.occasion != Occasion::Decision {
            return None;
        }
        let (held, eligible) = (&context.account.portfolio, &context.eligible);
        let mut mandate = self.mandate(&wish.position).select(eligible);
        mandate
            .limits
            .retain(|limit| !matches!(limit, Limit::MinTrade(_)));
        let least = sizes.rules[*eligible.first()?].least_sale;
        mandate
            .limits
            .extend((least > SLACK * held.wealth()).then_some(Limit::MinTrade(least)));
        let mut portfolio = context.portfolio.select(eligible);
        portfolio.cash -= context.charges(known) + context.account.reserved;
        let lots: Vec<f64> = eligible
            .iter()
            .map(|&asset| sizes.rules[asset].lot)
            .collect();
        let (costs, wished) = (
            context.costs.select(eligible),
            wish.position.select(eligible).holdings,
        );
        let found = (portfolio.wealth() > 0.0).then(|| {
            nearest_in_lots(
                &mandate,
                &portfolio,
                &costs,
                &wished,
                Failing::GiveUp,
                &lots,
            )
        });
        let mut changes = known.to_vec();
        for (&asset, holding) in eligible.iter().zip(found?.ok()??) {
            let change = holding - held.holdings[asset];
            let [below, above] = [sizes.at_most(asset, change), sizes.at_least(asset, change)];
            changes[asset] = if change - below < above - change {
                below
            } else {
                above
            };
        }
        Some(changes)
    }
}
