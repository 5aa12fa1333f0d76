//! Leaves out the orders that are not worth their fee.

use super::balancing::Urgency;
use super::checks::excess;
use super::settling::Settling;
use crate::base::SortByNumber;
use crate::engine::context::rule::Policy;
use crate::optimise::tracking::AVERSION;

/// The best of these orders, of ever fewer of the largest, and of none. An order that the floor or
/// a limit needs is never left out.
pub(crate) fn worth_placing(settling: &Settling, all: Vec<f64>) -> Vec<f64> {
    let (balancing, context) = (&settling.balancing, settling.balancing.context);
    let is_forced = |asset: &usize| context.eligible.binary_search(asset).is_err();
    let mut orders: Vec<usize> = (0..all.len())
        .filter(|it| all[*it] != 0.0 && !is_forced(it))
        .collect();
    orders.retain(|asset| Some(*asset) != context.rule.safe);
    orders.sort_by_number(|it| -all[*it].abs());
    let badness = |changes: &[f64]| {
        let trades = context.trades(changes);
        let error = context.tracking_error(&trades.position())?;
        let charges = AVERSION * trades.costs + context.rule.tax_aversion * context.tax_on(changes);
        Some(error + charges / context.account.wealth())
    };
    // Without a forecast, nothing shows that an order is idle.
    let Some(mut least) = badness(&all) else {
        return all;
    };
    let (whole, mut best) = (context.trades(&all), all.clone());
    let missed = excess(context, &whole);
    let mut count = orders.len();
    loop {
        // `track` has weighed its orders one against another already.
        count = if matches!(context.rule.policy, Policy::Track(_)) {
            0
        } else {
            2 * count / 3
        };
        let mut fewer = all.clone();
        orders[count..].iter().for_each(|&asset| fewer[asset] = 0.0);
        if count > 0 {
            let spare = balancing.cash(&fewer) - whole.cash;
            balancing.scale_purchases(&mut fewer, spare.max(0.0));
            balancing.raise_cash_to(&mut fewer, whole.cash, Urgency::Wish);
        }
        settling.complete(&mut fewer);
        let trades = context.trades(&fewer);
        let is_sound = trades.cash >= -1e-11 * context.account.wealth()
            && excess(context, &trades) <= missed
            && settling.share_to_keep(&fewer).is_none();
        if let Some(value) = badness(&fewer).filter(|value| is_sound && *value <= least) {
            (least, best) = (value, fewer);
        }
        if count == 0 {
            return best;
        }
    }
}
