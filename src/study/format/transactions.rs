//! A transaction as a study lists it.

use crate::base::json::{file_format, spelling};
use crate::base::{Code, Day, Error, Result, require};
use crate::portfolio::{ByTerm, Execution, Lot, MAX_MONEY, NamedLot, Origin, Transaction};

file_format! {
    /// Something that happened to the account. Amounts and shares are above zero.
    #[derive(Default)]
    pub struct TransactionFile {
        /// Such as "2020-03-02".
        pub date: String,
        #[serde(rename = "type")]
        pub kind: TransactionKind,
        #[serde(skip_serializing_if = "Option::is_none")]
        pub asset: Option<String>,
        /// Of a split or a spin-off, those that it adds, which count before the ratio; a reverse
        /// split adds less than zero. Of a merger, those that are given up.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub shares: Option<f64>,
        /// Of one share.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub price: Option<f64>,
        /// What a unit of the price is in the account's currency; 1 when absent.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub rate: Option<f64>,
        /// That of its price, fee and amount, if not the account's. The data's rate of that day counts.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub currency: Option<String>,
        /// All that an order cost.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub fee: Option<f64>,
        /// In the account's currency. Only a correction may be below zero. Of a trade it is the cash
        /// that was paid or received, where a rounded price does not give that to the cent.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub amount: Option<f64>,
        /// The new shares for one old share.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub ratio: Option<f64>,
        /// The asset that the new shares are of.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub into: Option<String>,
        /// The share of the cost that goes to the shares of a spin-off; by that day's prices when absent.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub cost_share: Option<f64>,
        /// When shares that are moved in were bought.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub acquired: Option<String>,
        /// The lots that a sale takes; by `tax.relief` when absent.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub lots: Option<Vec<LotChoice>>,
        /// The losses that are carried into the year.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub losses: Option<ByTerm>,
        /// Set on what tracktree has written itself.
        #[serde(skip_serializing_if = "Option::is_none")]
        pub source: Option<EntrySource>,
    }
}

file_format! {
    #[derive(Copy, Default)]
    pub enum TransactionKind {
        #[default]
        Deposit,
        Withdrawal,
        Buy,
        Sell,
        Dividend,
        Split,
        Interest,
        Fee,
        /// Tax that the broker took from the cash.
        Tax,
        TaxRefund,
        TransferIn,
        TransferOut,
        /// A new ticker.
        Rename,
        Merger,
        SpinOff,
        /// The difference between the book's cash and a statement's.
        Correction,
        LossesCarried,
        /// Earlier losses that are known only by the tax that they will cancel.
        TaxCarried,
    }
}

file_format! {
    #[derive(Copy)]
    pub enum EntrySource {
        /// Orders that were recorded.
        Orders,
        /// A dividend or a split in the prices.
        Data,
        /// The holdings, lots or cash that were given.
        Statement,
    }
}

file_format! {
    /// So many shares of what was bought on a day.
    pub struct LotChoice {
        pub date: String,
        pub shares: f64,
    }
}

pub fn read_day(text: &str, key: &str) -> Result<Day> {
    Day::from_iso(text).ok_or_else(|| {
        Error::at_key(
            Code::BadDate,
            key,
            format!("\"{text:.40}\" is not a date"),
            "Write it as 2023-03-01",
        )
    })
}

impl TransactionKind {
    /// The keys that it needs, and those that it may have.
    pub fn keys(self, has_shares: bool) -> [&'static [&'static str]; 2] {
        match self {
            Self::Deposit | Self::Withdrawal | Self::Correction | Self::TaxCarried => {
                [&["amount"], &[]]
            }
            Self::Interest | Self::Fee | Self::Tax | Self::TaxRefund => [&["amount"], &["asset"]],
            Self::Buy => [&["asset", "shares", "price"], &["rate", "fee", "amount"]],
            Self::Sell => [
                &["asset", "shares", "price"],
                &["rate", "fee", "amount", "lots"],
            ],
            Self::Dividend => [&["asset", "amount"], &[]],
            Self::Split if has_shares => [&["asset", "shares"], &["ratio"]],
            Self::Split => [&["asset", "ratio"], &[]],
            Self::TransferIn => [&["asset", "shares"], &["price", "rate", "acquired"]],
            Self::TransferOut => [&["asset", "shares"], &[]],
            Self::Rename => [&["asset", "into"], &["shares"]],
            Self::Merger => [&["asset", "into", "ratio"], &["shares"]],
            Self::SpinOff => [&["asset", "into", "ratio", "cost_share"], &["shares"]],
            Self::LossesCarried => [&["losses"], &[]],
        }
    }
}

impl TransactionFile {
    /// One that tracktree writes.
    pub fn made(day: Day, kind: TransactionKind, source: EntrySource) -> Self {
        Self {
            date: day.into(),
            kind,
            source: Some(source),
            ..Self::default()
        }
    }

    pub fn of(self, asset: &str) -> Self {
        Self {
            asset: Some(asset.into()),
            ..self
        }
    }

    pub fn with_amount(self, amount: f64) -> Self {
        Self {
            amount: Some(amount),
            ..self
        }
    }

    pub fn day(&self) -> Result<Day> {
        read_day(&self.date, "date")
    }

    fn check_keys(&self) -> Result<()> {
        let [needed, optional] = self.kind.keys(self.shares.is_some());
        let given = [
            ("asset", self.asset.is_some()),
            ("shares", self.shares.is_some()),
            ("price", self.price.is_some()),
            ("rate", self.rate.is_some()),
            ("fee", self.fee.is_some()),
            ("amount", self.amount.is_some()),
            ("ratio", self.ratio.is_some()),
            ("into", self.into.is_some()),
            ("cost_share", self.cost_share.is_some()),
            ("acquired", self.acquired.is_some()),
            ("lots", self.lots.is_some()),
            ("losses", self.losses.is_some()),
        ];
        for (key, is_given) in given {
            let (code, what, remedy) = match (is_given, needed.contains(&key)) {
                (false, true) => (Code::MissingKey, "needs", "Add it"),
                (true, false) if !optional.contains(&key) => (
                    Code::KeyNotTaken,
                    "takes no",
                    "Remove it, or change the type",
                ),
                _ => continue,
            };
            return Err(Error::at_key(
                code,
                key,
                format!("the type {} {what} \"{key}\"", spelling(&self.kind)),
                remedy,
            ));
        }
        Ok(())
    }

    /// Checked, for a book in which `place` gives each asset its number.
    pub fn to_transaction(&self, mut place: impl FnMut(&str) -> usize) -> Result<Transaction> {
        use TransactionKind as Kind;
        self.check_keys()?;
        let above_zero = |key: &str, value: Option<f64>| {
            require(
                key,
                value.unwrap_or(1.0),
                f64::MIN_POSITIVE..=MAX_MONEY,
                "a number above zero",
            )
        };
        let not_below_zero = |key: &str, value: Option<f64>| {
            require(
                key,
                value.unwrap_or(0.0),
                0.0..=MAX_MONEY,
                "an amount of zero or more",
            )
        };
        let [asset, into] =
            [&self.asset, &self.into].map(|name| name.as_deref().map_or(0, &mut place));
        let (shares, ratio) = (
            above_zero(
                "shares",
                self.shares.map(|it| {
                    if self.kind == Kind::Split {
                        it.abs()
                    } else {
                        it
                    }
                }),
            )?,
            above_zero("ratio", self.ratio)?,
        );
        let price = not_below_zero("price", self.price)? * above_zero("rate", self.rate)?;
        let fee = not_below_zero("fee", self.fee)?;
        let fill = Execution {
            asset,
            shares,
            price: self.exact_price(shares, price, fee)?,
            fee,
        };
        let amount = || above_zero("amount", self.amount);
        Ok(match self.kind {
            Kind::Deposit => Transaction::Cash(amount()?),
            Kind::Withdrawal | Kind::Fee => Transaction::Cash(-amount()?),
            Kind::Correction => Transaction::Cash(require(
                "amount",
                self.amount.unwrap_or(0.0),
                -MAX_MONEY..=MAX_MONEY,
                "an amount of money",
            )?),
            Kind::Buy => Transaction::Buy(fill),
            Kind::Sell => {
                let named = |lot: &LotChoice| {
                    Ok(NamedLot {
                        bought: read_day(&lot.date, "lots")?,
                        shares: above_zero("lots", Some(lot.shares))?,
                    })
                };
                Transaction::Sell(
                    fill,
                    self.lots
                        .iter()
                        .flatten()
                        .map(named)
                        .collect::<Result<_>>()?,
                )
            }
            Kind::Dividend => Transaction::Dividend {
                asset,
                amount: amount()?,
            },
            Kind::Split => Transaction::Split { asset, ratio },
            Kind::Interest => Transaction::Interest(amount()?),
            Kind::Tax => Transaction::TaxPaid(amount()?),
            Kind::TaxRefund => Transaction::TaxPaid(-amount()?),
            Kind::TransferIn => Transaction::TransferIn {
                asset,
                lot: self.lot(shares, price)?,
            },
            Kind::TransferOut => Transaction::TransferOut { asset, shares },
            Kind::Rename | Kind::Merger => Transaction::Exchange { asset, into, ratio },
            Kind::SpinOff => {
                let cost_share = require(
                    "cost_share",
                    self.cost_share.unwrap_or(0.0),
                    0.0..=1.0,
                    "a share from 0 to 1",
                )?;
                Transaction::SpinOff {
                    asset,
                    into,
                    ratio,
                    cost_share,
                }
            }
            Kind::LossesCarried => {
                let ByTerm { short, long } = self.losses.unwrap_or_default();
                Transaction::LossesCarried(ByTerm {
                    short: not_below_zero("losses.short", Some(short))?,
                    long: not_below_zero("losses.long", Some(long))?,
                })
            }
            Kind::TaxCarried => Transaction::TaxCarried(amount()?),
        })
    }

    /// The price that gives a trade's amount to the cent.
    fn exact_price(&self, shares: f64, quoted: f64, fee: f64) -> Result<f64> {
        let gross = match (self.kind, self.amount) {
            (TransactionKind::Buy, Some(amount)) => amount - fee,
            (TransactionKind::Sell, Some(amount)) => amount + fee,
            _ => return Ok(quoted),
        };
        if gross < 0.0 || (gross - shares * quoted).abs() > 0.02 * gross + 0.05 {
            let cause = "it is not what the shares, the price and the fee come to";
            return Err(Error::at_key(
                Code::OutOfRange,
                "amount",
                cause,
                "Correct it, or leave it out",
            ));
        }
        Ok(gross / shares)
    }

    /// Shares that are moved in. A basis is never guessed, so it needs both a price and a date.
    fn lot(&self, shares: f64, price: f64) -> Result<Lot> {
        match (&self.acquired, self.price) {
            (Some(acquired), Some(_)) => Ok(Lot::new(
                shares,
                price,
                read_day(acquired, "acquired")?,
                Origin::Purchase,
            )),
            // They are taken for the oldest, which is what a history that begins late sells first.
            (None, None) => Ok(Lot::new(shares, 0.0, Day(0), Origin::Unknown)),
            (acquired, _) => {
                let key = if acquired.is_some() {
                    "price"
                } else {
                    "acquired"
                };
                Err(Error::at_key(
                    Code::MissingKey,
                    key,
                    "a lot needs both \"price\" and \"acquired\"",
                    "Give both, or neither",
                ))
            }
        }
    }
}
