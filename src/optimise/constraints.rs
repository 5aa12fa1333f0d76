//! Adds a decision's continuous limits to its program. Limits on weights hold at every node, and
//! those on trading today.

use super::decision::Decision;
use crate::optimise::program::{Node, Program, Share, TermKind, Turnover};
use crate::portfolio::Limit;

impl Program {
    pub(super) fn add_limits(&mut self, decision: &Decision) {
        let (assets, in_weights) = (self.assets, decision.model.is_fully_invested());
        // A model without cash shares out what the least cash leaves.
        let scale = if in_weights {
            1.0 / (1.0 - decision.model.mandate.min_cash()).max(1e-9)
        } else {
            1.0
        };
        let in_units = |money: f64| scale * money / decision.portfolio.wealth();
        let sign_of = |is_least: bool| if is_least { -1.0 } else { 1.0 };
        let unit_vector = |asset: usize| {
            (0..=asset)
                .map(|at| f64::from(at == asset))
                .collect::<Vec<f64>>()
        };
        let add = |node: &mut Node, form: &[f64], sign: f64, offset: f64| {
            let form = node.add_form(form.iter().copied());
            node.add_term(TermKind::AtMostZero, form, sign, offset, node.probability);
        };
        for limit in decision.mandate().limits {
            let (form, sign) = match limit {
                Limit::Cap(share) if scale * share < 1.0 => {
                    self.shares.extend((0..assets).map(|asset| Share {
                        asset,
                        sign: 1.0,
                        share: scale * share,
                    }));
                    continue;
                }
                Limit::Weight {
                    assets: members,
                    is_least,
                    share,
                    ..
                } => {
                    if let [asset] = &members[..] {
                        self.shares.push(Share {
                            asset: *asset,
                            sign: sign_of(is_least),
                            share: scale * share,
                        });
                        continue;
                    }
                    let form = (0..assets).map(|asset| f64::from(members.contains(&asset)));
                    (
                        form.chain([-scale * share]).collect::<Vec<f64>>(),
                        sign_of(is_least),
                    )
                }
                Limit::Cash { is_least, share } if !in_weights => (
                    std::iter::repeat_n(-1.0, assets)
                        .chain([1.0 - share])
                        .collect(),
                    sign_of(is_least),
                ),
                Limit::Forbidden { asset, buying, .. } => {
                    let sign = sign_of(!buying);
                    add(
                        &mut self.nodes[0],
                        &unit_vector(asset),
                        sign,
                        -sign * in_units(decision.portfolio.holdings[asset]),
                    );
                    continue;
                }
                Limit::Holding {
                    asset,
                    is_least,
                    money,
                } => {
                    add(
                        &mut self.nodes[0],
                        &unit_vector(asset),
                        sign_of(is_least),
                        -sign_of(is_least) * in_units(money),
                    );
                    continue;
                }
                Limit::Turnover(cap) => {
                    self.turnover = Some(Turnover {
                        from: decision
                            .portfolio
                            .holdings
                            .iter()
                            .copied()
                            .map(in_units)
                            .collect(),
                        cap: scale * cap,
                    });
                    continue;
                }
                _ => continue,
            };
            self.nodes
                .iter_mut()
                .for_each(|node| add(node, &form, sign, 0.0));
        }
    }

    /// The program in which only `kept` assets, in order, are ever held. The others are sold today.
    pub fn restricted(&self, kept: &[usize]) -> Self {
        let dropped = || (0..self.assets).filter(|asset| kept.binary_search(asset).is_err());
        let columns = |row: &[f64]| {
            kept.iter()
                .map(|&asset| row[asset])
                .chain(row[self.assets..].iter().copied())
                .collect::<Vec<f64>>()
        };
        let node = |node: &Node| Node {
            growth: columns(&node.growth),
            linear: columns(&node.linear),
            forms: node
                .forms
                .chunks_exact(self.width())
                .flat_map(columns)
                .collect(),
            terms: node.terms.clone(),
            children: node.children.clone(),
            ..*node
        };
        let share = |share: &Share| {
            Some(Share {
                asset: kept.binary_search(&share.asset).ok()?,
                ..*share
            })
        };
        let sale_costs = self.costs().map_or(0.0, |costs| {
            dropped()
                .map(|asset| costs.sell[asset] * self.start[asset])
                .sum()
        });
        Self {
            assets: kept.len(),
            trading: self.costs().map_or(self.trading.clone(), |costs| {
                crate::optimise::program::Trading::Money(costs.select(kept))
            }),
            start: columns(&self.start),
            start_wealth: self.start_wealth - sale_costs,
            nodes: self.nodes.iter().map(node).collect(),
            shares: self.shares.iter().filter_map(share).collect(),
            turnover: self.turnover.as_ref().map(|all| Turnover {
                from: columns(&all.from),
                cap: all.cap - dropped().map(|asset| all.from[asset]).sum::<f64>(),
            }),
            constant: self.constant
                + self.nodes[0].proximal_weight
                    * dropped()
                        .map(|asset| self.start[asset] * self.start[asset])
                        .sum::<f64>(),
            support: None,
            ..*self
        }
    }
}
