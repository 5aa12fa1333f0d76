//! Everything that can happen to an account. Money is in the account's currency.

use super::lots::Lot;
use crate::base::Day;
use crate::portfolio::tax::ByTerm;

#[derive(Clone, Debug, PartialEq)]
pub enum Transaction {
    /// Cash that is no income: a deposit, or below zero a withdrawal, a fee or a correction.
    Cash(f64),
    Buy(Execution),
    /// Shares beyond those of the named lots are taken by the rule of relief.
    Sell(Execution, Vec<NamedLot>),
    Dividend {
        asset: usize,
        amount: f64,
    },
    Interest(f64),
    /// Taken from the cash; below zero, refunded.
    TaxPaid(f64),
    /// Each share becomes `ratio` shares, and each lot keeps its cost.
    Split {
        asset: usize,
        ratio: f64,
    },
    /// Shares that arrive without a trade, such as those that an account opens with.
    TransferIn {
        asset: usize,
        lot: Lot,
    },
    TransferOut {
        asset: usize,
        shares: f64,
    },
    /// A new ticker or a merger: each share becomes `ratio` shares of another asset.
    Exchange {
        asset: usize,
        into: usize,
        ratio: f64,
    },
    /// Each share also gets `ratio` shares of another asset, which take this share of its cost.
    SpinOff {
        asset: usize,
        into: usize,
        ratio: f64,
        cost_share: f64,
    },
    /// The losses that are carried into this day's year, in place of those that the book works out.
    LossesCarried(ByTerm),
    /// Earlier losses that are known only by the tax that they will cancel.
    TaxCarried(f64),
    /// A sale at a loss of which only the day is known.
    LossSale {
        asset: usize,
    },
}

impl Transaction {
    /// What it adds to the cash.
    pub fn cash(&self) -> f64 {
        match *self {
            Self::Cash(amount) | Self::Interest(amount) | Self::Dividend { amount, .. } => amount,
            Self::TaxPaid(amount) => -amount,
            Self::Buy(fill) => -(fill.shares * fill.price + fill.fee),
            Self::Sell(fill, _) => fill.shares * fill.price - fill.fee,
            _ => 0.0,
        }
    }
}

/// An order as it was filled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Execution {
    pub asset: usize,
    /// Above zero.
    pub shares: f64,
    pub price: f64,
    /// All that the order cost.
    pub fee: f64,
}

/// So many shares of what was bought on a day.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NamedLot {
    pub bought: Day,
    pub shares: f64,
}
