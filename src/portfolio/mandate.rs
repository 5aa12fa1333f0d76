//! Limits, checked and tied to assets; what each says, and by how much a trade breaks it.

use super::holdings::{Portfolio, Trades};
use crate::base::json::plain_number;

/// A limit is kept if it is missed by no more than this share of wealth.
pub const SLACK: f64 = 1e-6;
/// The name of each ban that `limits.sell` stands for.
pub const ANY_ASSET: &str = "anything";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mandate {
    pub limits: Vec<Limit>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Limit {
    /// On one asset or on a group.
    Weight {
        name: String,
        assets: Vec<usize>,
        is_least: bool,
        share: f64,
    },
    /// A group's weight stays within `width` of the benchmark's. It binds once [`Mandate::around`]
    /// has made it limits on weight.
    Band {
        name: String,
        assets: Vec<usize>,
        width: f64,
    },
    Cash {
        is_least: bool,
        share: f64,
    },
    Forbidden {
        name: String,
        asset: usize,
        buying: bool,
    },
    Turnover(f64),
    MinTrade(f64),
    MinHolding(f64),
    /// A strategy's `max_weight`.
    Cap(f64),
    /// A strategy's `max_assets`.
    Names(usize),
    /// A model without cash holds no more than this share in it.
    Invested(f64),
    /// On today's money in an asset: what the wash-sale rule keeps from being sold, or how a solve
    /// holds on to a choice about smallest trades.
    Holding {
        asset: usize,
        is_least: bool,
        money: f64,
    },
}

fn side(is_least: bool) -> &'static str {
    if is_least { "at least" } else { "at most" }
}

impl std::fmt::Display for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let percent = |share: &f64| plain_number((1e5 * share).round() / 1e3) + "%";
        match self {
            Self::Weight {
                name,
                is_least,
                share,
                ..
            } => write!(f, "{name} {} {}", side(*is_least), percent(share)),
            Self::Cash { is_least, share } => {
                write!(f, "cash {} {}", side(*is_least), percent(share))
            }
            Self::Forbidden { name, buying, .. } => {
                write!(
                    f,
                    "no {} of {name}",
                    if *buying { "buying" } else { "selling" }
                )
            }
            Self::Band { name, width, .. } => write!(f, "{name} within {}", percent(width)),
            Self::Turnover(cap) => write!(f, "turnover at most {}", percent(cap)),
            Self::MinTrade(least) => write!(f, "trades of at least {}", plain_number(*least)),
            Self::MinHolding(share) => write!(f, "holdings of at least {}", percent(share)),
            Self::Cap(share) => write!(f, "each asset at most {}", percent(share)),
            Self::Names(count) => write!(
                f,
                "at most {count} asset{}",
                if *count == 1 { "" } else { "s" }
            ),
            Self::Invested(_) => write!(f, "a fully invested model"),
            // A solve's own choices never reach a message.
            Self::Holding { .. } => write!(f, "the wash-sale rule"),
        }
    }
}

impl Limit {
    /// Whether it is about the way to a position, and not the position itself.
    pub fn is_on_trading(&self) -> bool {
        matches!(
            self,
            Self::Forbidden { .. } | Self::Turnover(_) | Self::MinTrade(_) | Self::Holding { .. }
        )
    }

    /// Its key under `limits`. A group's is given by its name, since its place is not known here.
    pub fn field(&self) -> Option<String> {
        let named = |list: &str, name: &str, key: &str| {
            format!("{list}[{}].{key}", serde_json::Value::from(name))
        };
        Some(match self {
            Self::Weight {
                name,
                assets,
                is_least,
                ..
            } => named(
                if assets.len() == 1 {
                    "assets"
                } else {
                    "groups"
                },
                name,
                if *is_least { "min" } else { "max" },
            ),
            Self::Forbidden { name, .. } if name == ANY_ASSET => "sell".into(),
            Self::Forbidden { name, buying, .. } => {
                named("assets", name, if *buying { "buy" } else { "sell" })
            }
            Self::Cash { is_least, .. } => if *is_least { "min_cash" } else { "max_cash" }.into(),
            Self::MinHolding(_) => "min_holding".into(),
            _ => return None,
        })
    }

    /// Whether several dates get past it, as they never do past a ban.
    pub fn is_on_pace(&self) -> bool {
        matches!(self, Self::Turnover(_) | Self::MinTrade(_))
    }

    /// By how much these trades from `before` miss it, as a share of wealth. Zero or less if they
    /// keep it.
    pub fn excess(&self, before: &Portfolio, trades: &Trades) -> f64 {
        let wealth = trades.holdings.iter().sum::<f64>() + trades.cash;
        let over = |is_least: bool, money: f64, limit: f64| {
            if is_least {
                limit - money
            } else {
                money - limit
            }
        };
        let worst = |of: &dyn Fn(usize) -> f64| {
            (0..trades.holdings.len())
                .map(of)
                .map(|money| money.max(0.0))
                .sum::<f64>()
        };
        // What is short of a least amount can be made good by rising to it, or by falling to
        // nothing.
        let short = |amount: f64, least: f64| {
            if amount > 0.0 && amount < least - SLACK * wealth {
                (least - amount).min(amount).max(2.0 * SLACK * wealth)
            } else {
                0.0
            }
        };
        let money = match self {
            Self::Weight {
                assets,
                is_least,
                share,
                ..
            } => over(
                *is_least,
                assets.iter().map(|&asset| trades.holdings[asset]).sum(),
                share * wealth,
            ),
            Self::Cash { is_least, share } => over(*is_least, trades.cash, share * wealth),
            Self::Band { .. } => 0.0,
            Self::Invested(share) => trades.cash - share * wealth,
            Self::Forbidden { asset, buying, .. } => {
                1e3 * if *buying {
                    trades.buys[*asset]
                } else {
                    trades.sells[*asset]
                }
            }
            Self::Turnover(cap) => trades.traded() - cap * before.wealth(),
            Self::MinTrade(least) => worst(&|asset| {
                if trades.holdings[asset] == 0.0 {
                    0.0
                } else {
                    short(trades.buys[asset] + trades.sells[asset], *least)
                }
            }),
            Self::MinHolding(share) => {
                worst(&|asset| short(trades.holdings[asset], share * wealth))
            }
            Self::Cap(share) => {
                trades
                    .holdings
                    .iter()
                    .fold(0.0, |most, held| held.max(most))
                    - share * wealth
            }
            Self::Names(count) => {
                0.01 * wealth
                    * (trades.holdings.iter().filter(|held| **held > 0.0).count() as f64
                        - *count as f64)
            }
            Self::Holding {
                asset,
                is_least,
                money,
            } => over(*is_least, trades.holdings[*asset], *money),
        };
        money / wealth
    }
}

impl Mandate {
    pub fn find<T>(&self, read: impl Fn(&Limit) -> Option<T>) -> Option<T> {
        self.limits.iter().find_map(read)
    }

    pub fn min_cash(&self) -> f64 {
        self.find(|limit| {
            if let Limit::Cash {
                is_least: true,
                share,
            } = limit
            {
                Some(*share)
            } else {
                None
            }
        })
        .unwrap_or(0.0)
    }

    pub fn max_cash(&self) -> f64 {
        let most = self.find(|limit| match limit {
            Limit::Cash {
                is_least: false,
                share,
            } => Some(*share),
            _ => None,
        });
        most.unwrap_or(1.0)
    }

    pub fn max_assets(&self) -> Option<usize> {
        self.find(|limit| match limit {
            Limit::Names(count) => Some(*count),
            _ => None,
        })
    }

    /// For a withdrawal that the cash cannot pay. Whoever never sells then buys nothing instead, so
    /// that no more is sold than it takes.
    pub fn allow_sales_for_cash(&mut self) {
        for limit in &mut self.limits {
            if let Limit::Forbidden { name, buying, .. } = limit
                && name == ANY_ASSET
            {
                *buying = true;
            }
        }
    }

    pub fn has_bands(&self) -> bool {
        self.limits
            .iter()
            .any(|limit| matches!(limit, Limit::Band { .. }))
    }

    /// These limits, with each band around the benchmark's `weights` of all assets.
    pub fn around(&self, weights: &[f64]) -> Self {
        let mut limits = Vec::new();
        for limit in &self.limits {
            let Limit::Band {
                name,
                assets,
                width,
            } = limit
            else {
                limits.push(limit.clone());
                continue;
            };
            let centre: f64 = assets.iter().map(|&asset| weights[asset]).sum();
            let bounds = [(true, centre - width), (false, centre + width)];
            let bounds = bounds
                .into_iter()
                .filter(|it| if it.0 { it.1 > 0.0 } else { it.1 < 1.0 });
            limits.extend(bounds.map(|(is_least, share)| Limit::Weight {
                name: name.clone(),
                assets: assets.clone(),
                is_least,
                share,
            }));
        }
        Self { limits }
    }

    pub fn min_holding(&self) -> Option<f64> {
        self.find(|limit| {
            if let Limit::MinHolding(share) = limit {
                Some(*share)
            } else {
                None
            }
        })
    }

    pub fn min_trade(&self) -> Option<f64> {
        self.find(|limit| {
            if let Limit::MinTrade(least) = limit {
                Some(*least)
            } else {
                None
            }
        })
    }

    pub fn keeping(&self, is_kept: impl Fn(&Limit) -> bool) -> Self {
        Self {
            limits: self
                .limits
                .iter()
                .filter(|limit| is_kept(limit))
                .cloned()
                .collect(),
        }
    }

    /// The same limits when only these assets, in order, can be held.
    pub fn select(&self, kept: &[usize]) -> Self {
        let place = |asset: &usize| kept.binary_search(asset).ok();
        let selected = |mut limit: Limit| {
            match &mut limit {
                Limit::Weight { assets, .. } => *assets = assets.iter().filter_map(place).collect(),
                Limit::Forbidden { asset, .. } | Limit::Holding { asset, .. } => {
                    *asset = place(asset)?
                }
                _ => {}
            }
            Some(limit).filter(|limit| match limit {
                Limit::Weight {
                    assets, is_least, ..
                } => *is_least || !assets.is_empty(),
                _ => true,
            })
        };
        Self {
            limits: self.limits.iter().cloned().filter_map(selected).collect(),
        }
    }

    /// The limits that these trades from `before` do not keep.
    pub fn broken<'a>(
        &'a self,
        before: &'a Portfolio,
        trades: &'a Trades,
    ) -> impl Iterator<Item = &'a Limit> {
        self.limits
            .iter()
            .filter(|limit| limit.excess(before, trades) > SLACK)
    }
}
