//! Improves a draft until no move gains, or the work is spent.
//!
//! Each round ranks all the assets once, and then moves within a shortlist of them. Only the
//! shortlist's covariances are ever worked out, so a round costs the same among thousands of assets
//! as two products with the risk model.

use super::draft::{OrderDraft, OrderTrial};
use super::moves::Pace;
use crate::base::SortByNumber;
use std::collections::BTreeSet;

const SHORTLIST: usize = 48;
/// Of the assets that best take money and that best give it, so many make up for a forced move.
const PARTNERS: usize = 16;
const LEADS_IN_A_ROUND: usize = 32;
/// Among many assets a ranking is dear, so more moves are made on each.
const ASSETS_FOR_EACH_LISTED: usize = 25;
const MOVES_IN_A_CHAIN: usize = 8;
const MAX_ROUNDS: usize = 2000;
/// Merits that differ by less than this share are the same.
const TIE: f64 = 1e-4;
/// A share of wealth.
const CRUMB: f64 = 1e-4;
/// A draft that still has a fault gets this many times the work.
const PATIENCE: usize = 4;

/// Some assets, and the rows of their covariances that have been needed.
struct Shortlist {
    assets: Vec<usize>,
    rows: Vec<Vec<f64>>,
}

impl Shortlist {
    fn of(assets: impl Iterator<Item = usize>) -> Self {
        let assets = Vec::from_iter(BTreeSet::from_iter(assets));
        Self {
            rows: vec![Vec::new(); assets.len()],
            assets,
        }
    }

    /// Returns the trial that takes it back.
    fn accept(&mut self, draft: &mut OrderDraft, trial: OrderTrial) -> OrderTrial {
        let (terms, own) = (&draft.problem.criterion.assets, trial.asset);
        let row = &mut self.rows[self.assets.partition_point(|asset| *asset < own)];
        if row.is_empty() {
            let covariance = |&other: &usize| {
                if other == own {
                    terms[own].variance()
                } else {
                    terms[own].covariance(&terms[other])
                }
            };
            row.extend(self.assets.iter().map(covariance));
            draft.count_products(row.len());
        }
        let step = trial.entry.change - draft.entries[own].change;
        for (&asset, covariance) in self.assets.iter().zip(row.iter()) {
            draft.slopes[asset] += step * covariance;
        }
        draft.accept(trial)
    }
}

/// Lower is better. Mending a fault comes first, at the least price for each unit that it mends.
/// Other moves go by their gain for each unit of money.
fn merit(draft: &OrderDraft, trial: &OrderTrial) -> (u8, f64) {
    let dearer = trial.score.value - draft.score.value;
    match trial.score.more_fault(&draft.score, draft.tolerance()) {
        0.0 => (
            1,
            dearer / (trial.entry.change - draft.entries[trial.asset].change).abs(),
        ),
        more => (0, dearer / -more),
    }
}

/// The best change of one of these assets' orders, if any gains.
fn best_move(
    draft: &OrderDraft,
    assets: impl Iterator<Item = usize>,
    pace: Pace,
) -> Option<OrderTrial> {
    let mut best: Option<OrderTrial> = None;
    for asset in assets {
        draft.work.set(draft.work.get() + 1);
        draft.single_moves(asset, pace, |change| {
            let trial = draft.trial(asset, change);
            let is_better = |best: &OrderTrial| match pace {
                Pace::Gradual => {
                    // Rounding must not choose between moves that are as good as each other.
                    let (kind, price) = merit(draft, best);
                    merit(draft, &trial) < (kind, price - TIE * price.abs())
                }
                Pace::AllTheWay => trial.score.beats(&best.score, draft.tolerance(), 0.0),
            };
            if draft.is_bettered_by(&trial.score) && best.as_ref().is_none_or(is_better) {
                best = Some(trial);
            }
        });
    }
    best
}

/// One round of moves that gain by themselves. Returns how many there were.
fn take_single_moves(draft: &mut OrderDraft) -> usize {
    let each = (0..draft.entries.len())
        .filter_map(|asset| best_move(draft, std::iter::once(asset), Pace::Gradual));
    let mut ranked: Vec<(usize, (u8, f64))> = each
        .map(|trial| (trial.asset, merit(draft, &trial)))
        .collect();
    ranked.sort_by_number(|it| it.1.1);
    ranked.sort_by_number(|it| it.1.0.into());
    let length = SHORTLIST.max(draft.entries.len() / ASSETS_FOR_EACH_LISTED);
    let mut shortlist = Shortlist::of(ranked.iter().take(length).map(|it| it.0));
    for moves in 0..length {
        let Some(trial) = best_move(draft, shortlist.assets.iter().copied(), Pace::Gradual) else {
            return moves;
        };
        shortlist.accept(draft, trial);
    }
    length
}

/// A move that is forced, in the hope that others make up for it.
#[derive(Clone, Copy)]
struct Lead {
    asset: usize,
    from: f64,
    to: f64,
    mends: bool,
    /// What it would add to the value, if its money came or went at the usual price and risk.
    estimate: f64,
}

impl Lead {
    fn key(&self) -> (usize, u64) {
        (self.asset, self.to.to_bits())
    }
}

/// The mean slope and marginal price of the holdings, by their money.
fn worth_of_money(draft: &OrderDraft) -> (f64, f64) {
    let (mut slope, mut price, mut total) = (0.0, 0.0, f64::MIN_POSITIVE);
    for (asset, entry) in draft.entries.iter().enumerate() {
        let ordered = if entry.change == 0.0 {
            0.0
        } else {
            draft.marginal_price(asset, true)
        };
        slope += entry.holding * draft.slopes[asset];
        price += entry.holding * ordered;
        total += entry.holding;
    }
    (slope / total, price / total)
}

/// The most promising first.
fn leads(draft: &OrderDraft) -> Vec<Lead> {
    let (criterion, (usual_slope, usual_price)) = (draft.problem.criterion, worth_of_money(draft));
    let mut leads = Vec::new();
    for (asset, now) in draft.entries.iter().enumerate() {
        let slope = draft.slopes[asset] - usual_slope;
        draft.leading_moves(asset, slope - draft.risk * usual_price, |to| {
            let (trial, step) = (draft.trial(asset, to), to - now.change);
            let variance = draft.totals.variance
                + step * (2.0 * slope + step * criterion.assets[asset].own_variance);
            let estimate = criterion.risk(variance) - draft.risk + trial.entry.price
                - now.price
                - usual_price * step;
            let mends = trial
                .score
                .faults
                .iter()
                .zip(draft.score.faults)
                .any(|(new, old)| *new < old - draft.tolerance());
            if mends || trial.entry.excess <= now.excess + draft.tolerance() {
                leads.push(Lead {
                    asset,
                    from: now.change,
                    to,
                    mends,
                    estimate,
                });
            }
        });
    }
    leads.sort_by_number(|lead| lead.estimate);
    leads.sort_by_number(|lead| f64::from(!lead.mends));
    leads
}

/// The assets that best take money, and those that best give it.
fn partners(draft: &OrderDraft) -> Vec<usize> {
    let rules = &draft.problem.sizes.rules;
    let mut partners = Vec::new();
    for sign in [1.0, -1.0] {
        let can_move = |&asset: &usize| match draft.entries[asset] {
            _ if rules[asset].must_close => false,
            now if sign > 0.0 => rules[asset].may_buy || now.change < 0.0,
            now => now.change > 0.0 || now.holding > 0.0 && rules[asset].may_sell,
        };
        // The price of a unit of money, in the smallest step that the asset can take.
        let dearness = |&asset: &usize| {
            let terms = &draft.problem.criterion.assets[asset];
            let fee = if draft.entries[asset].change == 0.0 {
                terms.ordering / (0.02 * draft.wealth)
            } else {
                0.0
            };
            let risk = sign * draft.slopes[asset] + 0.5 * rules[asset].lot * terms.own_variance;
            risk / draft.risk + sign * draft.marginal_price(asset, sign > 0.0) + fee
        };
        let mut ranked: Vec<usize> = (0..rules.len()).filter(can_move).collect();
        ranked.sort_by_number(dearness);
        partners.extend(ranked.iter().take(PARTNERS));
        // At the most names, only one that is held can take money, unless another leaves.
        if sign > 0.0 && draft.totals.names >= draft.bounds.names {
            partners.extend(
                ranked
                    .iter()
                    .filter(|&&it| draft.entries[it].holding > 0.0)
                    .take(PARTNERS),
            );
        }
        // Within a band, it is another member of the group that makes up for a move.
        let mut has_one = vec![false; draft.groups.len()];
        let is_first = |asset: &&usize| {
            draft.bounds.groups_of[**asset]
                .iter()
                .any(|&it| !std::mem::replace(&mut has_one[it], true))
        };
        partners.extend(ranked.iter().filter(is_first).take(PARTNERS));
    }
    partners
}

/// Forces a move, lets the others answer it, and takes all back unless that gains.
fn follow(draft: &mut OrderDraft, shortlist: &mut Shortlist, lead: Lead) -> bool {
    let (before, least_gain) = (draft.score, draft.least_gain());
    let trial = draft.trial(lead.asset, lead.to);
    let mut way_back = vec![shortlist.accept(draft, trial)];
    while way_back.len() <= MOVES_IN_A_CHAIN {
        let others = shortlist
            .assets
            .iter()
            .copied()
            .filter(|asset| *asset != lead.asset);
        let Some(trial) = best_move(draft, others, Pace::AllTheWay) else {
            break;
        };
        way_back.push(shortlist.accept(draft, trial));
    }
    let gains = draft.score.beats(&before, draft.tolerance(), least_gain);
    for trial in way_back.into_iter().rev().filter(|_| !gains) {
        shortlist.accept(draft, trial);
    }
    gains
}

/// `budget` is the work that polishing and forced moves may take.
pub fn descend(draft: &mut OrderDraft, budget: usize) {
    search(draft, budget);
    spend_the_crumb(draft);
}

/// Too little cash to count as a gain joins an order in fractions that is placed anyway.
fn spend_the_crumb(draft: &mut OrderDraft) {
    let (sizes, wanted) = (draft.problem.sizes, draft.problem.criterion.wanted_cash);
    if !(1e-12..CRUMB).contains(&((draft.cash - wanted) / draft.wealth)) {
        return;
    }
    let placed = draft.entries.iter().enumerate().filter(|(asset, it)| {
        it.change != 0.0 && it.holding > 0.0 && sizes.rules[*asset].lot == 0.0
    });
    let trials = placed.map(|(asset, now)| {
        draft.trial(
            asset,
            sizes.within(asset, now.change, draft.change_for_cash(asset, wanted)),
        )
    });
    let better = trials.filter(|trial| trial.score.beats(&draft.score, draft.tolerance(), 0.0));
    if let Some(best) = better.min_by(|a, b| a.score.value.total_cmp(&b.score.value)) {
        draft.accept(best);
    }
}

fn search(draft: &mut OrderDraft, budget: usize) {
    let (mut tried, mut has_gained, mut spent) = (BTreeSet::new(), false, 0);
    for _ in 0..MAX_ROUNDS {
        let started = draft.work.get();
        let moves = take_single_moves(draft);
        let allowed = if draft.score.is_sound() {
            budget
        } else {
            PATIENCE * budget.max(10_000)
        };
        if moves > 0 {
            draft.recount();
            // A round that ends early has only polished, which counts against the budget.
            let has_only_polished = moves < SHORTLIST / 4 && draft.score.is_sound();
            spent += if has_only_polished {
                draft.work.get() - started
            } else {
                0
            };
            if spent <= allowed || !has_only_polished {
                continue;
            }
        }
        if spent >= allowed {
            return;
        }
        let mut leads = leads(draft);
        // In fractions the estimate is sure enough. In whole shares, any move may find a partner.
        let rules = &draft.problem.sizes.rules;
        leads.retain(|it| {
            it.mends || it.estimate < -draft.least_gain() || rules[it.asset].lot > 0.0
        });
        if leads.iter().all(|lead| tried.contains(&lead.key())) {
            if !std::mem::take(&mut has_gained) {
                return;
            }
            tried.clear();
        }
        leads.retain(|lead| !tried.contains(&lead.key()));
        leads.truncate(LEADS_IN_A_ROUND);
        let mut shortlist = Shortlist::of(
            partners(draft)
                .into_iter()
                .chain(leads.iter().map(|it| it.asset)),
        );
        for lead in leads {
            tried.insert(lead.key());
            has_gained |= draft.entries[lead.asset].change == lead.from
                && follow(draft, &mut shortlist, lead);
        }
        draft.recount();
        spent += draft.work.get() - started;
    }
}
