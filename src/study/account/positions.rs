//! What the account holds today: beside the index, and lot by lot.
use super::HoldingTerm;
use crate::base::{Day, SortByNumber};
use crate::forecast::IndexModel;
use crate::portfolio::{Book, ByTerm, Origin};
use crate::study::today::Listings;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// An asset or a sector.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Weighting {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shares: Option<f64>,
    pub value: f64,
    pub weight: f64,
    /// Its weight there.
    pub benchmark: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeldLot {
    pub asset: String,
    pub shares: f64,
    /// What one share cost.
    pub price: f64,
    /// The start of its holding period.
    pub date: Day,
    /// At today's price.
    pub gain: Option<f64>,
    pub term: HoldingTerm,
    /// The last day on which the wash-sale rule forbids buying more.
    pub no_purchase_until: Option<Day>,
}

/// By asset and by sector, the largest first.
pub fn weightings(
    listings: &Listings,
    book: &Book,
    index: Option<&IndexModel>,
) -> (Vec<Weighting>, Vec<Weighting>) {
    let (market, all) = (listings.market, Vec::from_iter(0..listings.prices.len()));
    let held = book.valued(&Vec::from_iter(
        listings.prices.iter().map(|price| price.unwrap_or(1.0)),
    ));
    let in_index = index.map(|index| index.weights_of(&all));
    let of = |asset: usize| Weighting {
        name: market.assets[asset].clone(),
        shares: listings.prices[asset].map(|_| book.shares(asset)),
        value: held.holdings[asset],
        weight: held.holdings[asset] / held.wealth().max(f64::MIN_POSITIVE),
        benchmark: in_index.as_ref().map(|weights| weights[asset]),
    };
    let mut assets: Vec<Weighting> = all.iter().copied().map(of).collect();
    let mut sectors = BTreeMap::<&str, Weighting>::new();
    for (own, sector) in assets
        .iter()
        .zip(market.labels.of_each("sector", all.len()))
    {
        let name = sector.unwrap_or("Other");
        let sum = sectors.entry(name).or_insert_with(|| Weighting {
            name: name.into(),
            ..Weighting::default()
        });
        (sum.value, sum.weight) = (sum.value + own.value, sum.weight + own.weight);
        sum.benchmark = own
            .benchmark
            .map(|weight| weight + sum.benchmark.unwrap_or(0.0));
    }
    let has_sectors = sectors.len() > 1;
    let mut sectors = Vec::from_iter(sectors.into_values().filter(|_| has_sectors));
    for list in [&mut assets, &mut sectors] {
        list.retain(|it| it.value > 0.0 || it.benchmark > Some(0.0));
        list.sort_by_number(|it| -it.benchmark.unwrap_or(0.0));
        list.sort_by_number(|it| -it.value);
    }
    (assets, sectors)
}

/// Those whose cost is known.
pub fn lots(listings: &Listings, book: &Book, day: Day) -> Vec<HeldLot> {
    let of_asset = |(asset, name): (usize, &String)| {
        let known = book.lots(asset).filter(|lot| lot.origin != Origin::Unknown);
        Vec::from_iter(known.map(|lot| HeldLot {
            asset: name.clone(),
            shares: lot.shares,
            price: lot.cost,
            date: lot.held_since,
            gain: listings.prices[asset].map(|price| lot.shares * (price - lot.cost)),
            term: HoldingTerm::of(book.rules().is_long(lot.held_since, day)),
            no_purchase_until: book.banned_until(asset, day),
        }))
    };
    listings
        .market
        .assets
        .iter()
        .enumerate()
        .flat_map(of_asset)
        .collect()
}

/// The value after selling everything, and paying the tax on that sale.
pub fn after_sale(listings: &Listings, book: &Book, day: Day) -> f64 {
    let mut gains = ByTerm::default();
    lots(listings, book, day)
        .iter()
        .for_each(|lot| gains.add(lot.term == HoldingTerm::Long, lot.gain.unwrap_or(0.0)));
    let (year, prices) = (
        book.tax_return(day),
        Vec::from_iter(listings.prices.iter().map(|price| price.unwrap_or(1.0))),
    );
    book.valued(&prices).wealth() - (year.with_gains(gains, &book.rules()).tax - year.tax)
}
