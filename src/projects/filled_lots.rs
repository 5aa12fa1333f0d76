//! Corrects the tax lots of a visit for what was really filled.

use super::visits::Fill;
use crate::portfolio::TaxLot;
use crate::study::Today;
use crate::study::today::{Order, Orders, TaxOfSale};

/// Returns how much more tax the fill brings than its order.
pub fn correct(
    after: &mut Today,
    before: &Today,
    orders: &Orders,
    order: &Order,
    fill: &Fill,
) -> f64 {
    if orders.tax.is_none() {
        return 0.0;
    }
    let more_tax = match &order.sale {
        Some(sale) => correct_sale(after, sale, order, fill),
        None => {
            let own = after
                .tax_lots
                .iter_mut()
                .rfind(|lot| lot.asset == fill.asset);
            if let Some(bought) = own {
                bought.shares *= fill.filled / fill.ordered;
                bought.price = (fill.amount() + fill.cost) / bought.shares;
            }
            0.0
        }
    };
    after.tax_lots.retain(|lot| lot.shares > 1e-9);
    if fill.filled == 0.0 {
        after.loss_sales.remove(&fill.asset);
        after.loss_sales.extend(
            before
                .loss_sales
                .get(&fill.asset)
                .map(|date| (fill.asset.clone(), date.clone())),
        );
    } else if order
        .sale
        .as_ref()
        .is_some_and(|sale| sale.tax + more_tax < 0.0)
    {
        // A worse price may have made it a sale at a loss.
        after
            .loss_sales
            .insert(fill.asset.clone(), orders.date.to_string());
    }
    more_tax
}

/// The fill takes the order's lots in their order, and any more from the oldest of the rest.
fn correct_sale(after: &mut Today, sale: &TaxOfSale, order: &Order, fill: &Fill) -> f64 {
    let ordered: f64 = sale.lots.iter().map(|lot| lot.shares).sum();
    let mut left = ordered * fill.filled / fill.ordered;
    let proceeds = if left > 0.0 {
        (-fill.amount() - fill.cost) / left
    } else {
        0.0
    };
    let (mut tax, mut rate) = (0.0, 0.0);
    for lot in &sale.lots {
        let sold = left.min(lot.shares);
        rate = if lot.gain == 0.0 {
            rate
        } else {
            lot.tax / lot.gain
        };
        tax += rate * sold * (proceeds - lot.price);
        left -= sold;
        after.tax_lots.push(TaxLot {
            asset: order.asset.clone(),
            shares: lot.shares - sold,
            price: lot.price,
            date: lot.date.into(),
        });
    }
    for lot in after
        .tax_lots
        .iter_mut()
        .filter(|lot| lot.asset == order.asset)
    {
        let sold = left.min(lot.shares);
        tax += rate * sold * (proceeds - lot.price);
        (lot.shares, left) = (lot.shares - sold, left - sold);
    }
    tax - sale.tax
}

/// Returns how much more is settled from cash. Where losses are carried, they take their part.
pub fn settle(after: &mut Today, orders: &Orders, more_tax: f64) -> f64 {
    let Some(carried) = &mut after.tax_carried else {
        return more_tax;
    };
    let planned = orders.tax.unwrap_or(0.0);
    let balance = planned - *carried + more_tax;
    *carried = (-balance).max(0.0);
    balance.max(0.0) - planned
}
