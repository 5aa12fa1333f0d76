//! Names a smallest set of limits that cannot hold together: without any one of them, the rest can.

use super::comply::{Failing, nearest};
use crate::base::{Code, Error, Result};
use crate::portfolio::{Costs, Limit, Mandate, Portfolio};

/// The error that explains why no trades from `portfolio` keep the mandate, or `None` if some do.
pub fn explain(mandate: &Mandate, portfolio: &Portfolio, costs: &Costs) -> Result<Option<Error>> {
    let can_hold = |limits: &[Limit]| {
        Ok::<_, Error>(
            nearest(
                &Mandate {
                    limits: limits.to_vec(),
                },
                portfolio,
                costs,
                &portfolio.holdings,
                Failing::GiveUp,
            )?
            .is_some(),
        )
    };
    let mut needed = mandate.limits.clone();
    if can_hold(&needed)? {
        return Ok(None);
    }
    // Drops limits by halves, then by quarters and so on, which is quick when few of many are at
    // fault.
    let mut size = needed.len();
    while size > 1 {
        size = size.div_ceil(2);
        for start in (0..needed.len()).step_by(size).rev() {
            let rest = [&needed[..start], &needed[needed.len().min(start + size)..]].concat();
            if !can_hold(&rest)? {
                needed = rest;
            }
        }
    }
    Ok(Some(
        Error::no_solution(
            Code::LimitsConflict,
            sentence(&needed),
            if needed.len() == 1 {
                "Loosen it"
            } else {
                "Loosen one of these"
            },
        )
        .with_key("limits")
        .also_at(needed.iter().filter_map(Limit::field)),
    ))
}

fn sentence(limits: &[Limit]) -> String {
    let joined = |limits: &[&Limit]| {
        let mut words: Vec<String> = limits.iter().map(ToString::to_string).collect();
        words.dedup();
        words.split_last().map_or(String::new(), |(last, others)| {
            if others.is_empty() {
                last.clone()
            } else {
                format!("{} and {last}", others.join(", "))
            }
        })
    };
    let is_demand = |limit: &&Limit| {
        matches!(
            limit,
            Limit::Weight { is_least: true, .. }
                | Limit::Cash { is_least: true, .. }
                | Limit::Invested(_)
        )
    };
    match limits.iter().partition::<Vec<&Limit>, _>(is_demand) {
        (demands, others) if others.is_empty() && demands.len() > 1 => {
            format!("{} need more than the whole portfolio", joined(&demands))
        }
        (demands, others) if !demands.is_empty() && !others.is_empty() => {
            format!(
                "{} {} more than {} {}",
                joined(&demands),
                if demands.len() == 1 { "needs" } else { "need" },
                joined(&others),
                if others.len() == 1 { "allows" } else { "allow" }
            )
        }
        _ => format!(
            "{} cannot hold{}",
            joined(&limits.iter().collect::<Vec<_>>()),
            if limits.len() > 1 { " together" } else { "" }
        ),
    }
}
