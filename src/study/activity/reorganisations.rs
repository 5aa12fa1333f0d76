//! Splits, new tickers, mergers and spin-offs. A broker shows one as shares that come, or as shares
//! that go and others that come.
use super::entries::Entries;
use super::movement::{Movement, tidy};
use super::tickers::ticker_at_start;
use crate::portfolio::RowType;
use crate::study::format::transactions::{TransactionFile, TransactionKind as Kind};

/// The ratio in "Split 4 for 1" or "Spinoff 1 for 5".
fn stated_ratio(row: &Movement) -> Option<f64> {
    let words: Vec<&str> = row.description.split_whitespace().collect();
    let ratio = |three: &[&str]| {
        Some(three[0].parse::<f64>().ok()? / three[2].parse::<f64>().ok()?)
            .filter(|it| it.is_normal())
    };
    row.ratio.or_else(|| {
        words
            .windows(3)
            .filter(|three| three[1].eq_ignore_ascii_case("for"))
            .find_map(ratio)
    })
}

fn change(row: &Movement) -> f64 {
    if row.kind == Some(RowType::SplitClose) {
        -row.shares.abs()
    } else {
        row.shares
    }
}

impl Entries {
    /// Writes the rows of one day's reorganisations.
    pub fn reorganise(&mut self, rows: &[Movement]) {
        let (spun_off, rows): (Vec<&Movement>, Vec<&Movement>) = rows
            .iter()
            .partition(|row| row.kind == Some(RowType::SpinOff));
        let (given, legs): (Vec<&Movement>, Vec<&Movement>) = rows
            .into_iter()
            .partition(|row| row.ratio.is_some() || !row.into.is_empty());
        given.into_iter().for_each(|row| self.as_given(row));
        let mut coming: Vec<&Movement> = legs
            .iter()
            .copied()
            .filter(|row| change(row) > 0.0)
            .collect();
        let mut paying: Vec<&Movement> = legs
            .iter()
            .copied()
            .filter(|row| change(row) == 0.0)
            .collect();
        let going: Vec<&Movement> = legs
            .iter()
            .copied()
            .filter(|row| change(row) < 0.0)
            .collect();
        for old in &going {
            let is_only_pair = going.len() == 1 && coming.len() == 1;
            let paid = paying
                .iter()
                .position(|row| row.asset == old.asset)
                .map(|place| paying.remove(place));
            // Shares that are paid for in cash have no other leg, unless one names them.
            let is_paid = paid.is_some() || old.cash() > 0.0;
            let best = (0..coming.len()).max_by_key(|&place| likeness(old, coming[place]));
            match best
                .filter(|&place| likeness(old, coming[place]) >= 4 || is_only_pair && !is_paid)
            {
                Some(place) => {
                    paying.extend(paid);
                    self.exchange(old, coming.remove(place))
                }
                None => self.give_up(old, paid.unwrap_or(old)),
            }
        }
        for new in coming {
            self.split(new, &new.asset, new.shares);
        }
        spun_off.into_iter().for_each(|row| self.spin_off(row));
        paying
            .into_iter()
            .for_each(|row| self.cash(row, row.cash(), [Kind::Correction; 2]));
    }

    /// A row of a table of our own, or of OFX, which says all.
    fn as_given(&mut self, row: &Movement) {
        let (held, ratio) = (self.shares_of(&row.asset), row.ratio.unwrap_or(1.0));
        let into = Some(row.into.clone()).filter(|it| !it.is_empty());
        self.add_shares(&row.asset, -held);
        self.add_shares(into.as_ref().unwrap_or(&row.asset), held * ratio);
        let kind = match (&into, row.ratio) {
            (None, _) => Kind::Split,
            (_, None) => Kind::Rename,
            _ => Kind::Merger,
        };
        self.entries.push(TransactionFile {
            ratio: row.ratio,
            into,
            ..row.begun(kind)
        });
    }

    /// The ratio is right only if the history has all the shares, so the count goes with it.
    fn split(&mut self, row: &Movement, asset: &str, added: f64) {
        let held = self.shares_of(asset);
        let ratio = stated_ratio(row)
            .or((held > 0.0 && held + added > 0.0).then(|| tidy((held + added) / held)));
        self.entries.extend((added != 0.0).then(|| TransactionFile {
            ratio,
            shares: Some(tidy(added)),
            ..row.begun(Kind::Split).of(asset)
        }));
        self.add_shares(asset, added);
    }

    /// The old leg may stand under a CUSIP or a ticker such as XYZ.OLD. It is then known by its count.
    fn owner(&self, old: &Movement, new: Option<&Movement>) -> String {
        let has_as_many = |asset: &&str| (self.shares_of(asset) + change(old)).abs() < 1e-6;
        let named = [
            Some(&old.asset[..]),
            old.asset.strip_suffix(".OLD"),
            ticker_at_start(&old.description),
        ];
        let by_name = named
            .into_iter()
            .flatten()
            .find(|asset| self.shares_of(asset) > 0.0);
        let same = new.map(|row| &row.asset[..]).filter(has_as_many);
        let is_a_code = old.asset.len() >= 8 && old.asset.contains(char::is_numeric);
        let by_count: Vec<&str> = self
            .held
            .keys()
            .map(String::as_str)
            .filter(|it| is_a_code && has_as_many(it))
            .collect();
        let only = by_count.first().copied().filter(|_| by_count.len() == 1);
        by_name
            .or(same)
            .or(only)
            .or(named[1])
            .unwrap_or(&old.asset)
            .into()
    }

    fn exchange(&mut self, old: &Movement, new: &Movement) {
        let (asset, given_up) = (self.owner(old, Some(new)), -change(old));
        let ratio = new.shares / given_up;
        if asset == new.asset {
            self.split(
                &Movement {
                    ratio: Some(tidy(ratio)),
                    ..new.clone()
                },
                &asset,
                new.shares - given_up,
            );
        } else {
            let entry = TransactionFile {
                into: Some(new.asset.clone()),
                shares: Some(given_up),
                ..new.begun(Kind::Rename).of(&asset)
            };
            self.entries.push(if ratio == 1.0 {
                entry
            } else {
                TransactionFile {
                    kind: Kind::Merger,
                    ratio: Some(ratio),
                    ..entry
                }
            });
            self.add_shares(&asset, -given_up);
            self.add_shares(&new.asset, new.shares);
        }
        if old.is_gross {
            self.cash(old, old.amount + new.amount, [Kind::Correction; 2]);
        }
    }

    /// Shares that go for cash are sold. Without cash it is a reverse split, unless none are left.
    fn give_up(&mut self, old: &Movement, paid: &Movement) {
        let (asset, shares) = (self.owner(old, None), -change(old));
        if paid.cash() > 0.0 {
            let sale = paid.with_money(Kind::Sell).of(&asset);
            self.entries.push(TransactionFile {
                shares: Some(shares),
                price: Some(paid.cash() / shares),
                rate: paid.rate,
                ..sale
            });
            self.add_shares(&asset, -shares);
        } else if (self.shares_of(&asset) - shares).abs() > 1e-8 {
            self.split(old, &asset, -shares);
        } else {
            self.transfer(
                &Movement {
                    asset,
                    ..old.clone()
                },
                -shares,
            );
        }
    }

    /// Where no parent is named, the new shares come in without a cost.
    fn spin_off(&mut self, row: &Movement) {
        let (parent, child, shares) = if row.into.is_empty() {
            let words = row
                .description
                .split([' ', '(', ')', ':'])
                .chain(row.word.split([' ', '(', ')', ':']));
            let named = ticker_at_start(&row.description)
                .into_iter()
                .chain(words.filter(|word| word.len() > 2));
            (
                named
                    .into_iter()
                    .find(|word| *word != row.asset && self.shares_of(word) > 0.0),
                &row.asset,
                row.shares,
            )
        } else {
            (
                Some(&row.asset[..]),
                &row.into,
                self.shares_of(&row.asset) * row.ratio.unwrap_or(0.0),
            )
        };
        let Some(parent) = parent.filter(|_| shares > 0.0 || row.ratio.is_some()) else {
            return self.transfer(row, shares);
        };
        self.entries.push(TransactionFile {
            into: Some(child.clone()),
            ratio: row.ratio.or(Some(tidy(shares / self.shares_of(parent)))),
            shares: row.ratio.is_none().then_some(shares),
            cost_share: row.cost_share,
            ..row.begun(Kind::SpinOff).of(parent)
        });
        self.add_shares(child, shares);
    }
}

/// How much two legs have in common: their asset, or else so many letters of their descriptions.
fn likeness(old: &Movement, new: &Movement) -> usize {
    let names_it = old.asset.len() > 2
        && (new.word.contains(&old.asset) || new.description.contains(&old.asset));
    if old.asset.trim_end_matches(".OLD") == new.asset || names_it {
        return usize::MAX;
    }
    old.description
        .chars()
        .zip(new.description.chars())
        .take_while(|it| it.0 == it.1)
        .count()
}
