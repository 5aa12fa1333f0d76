//! How much a policy puts at risk, and in what.

/// The safe asset is no part of what is at risk.
pub(crate) fn without_safe(mut weights: Vec<f64>, safe: Option<usize>) -> Vec<f64> {
    let Some(safe) = safe else { return weights };
    weights[safe] = 0.0;
    if weights.iter().sum::<f64>() < 1e-6 {
        weights.fill(1.0);
        weights[safe] = 0.0;
    }
    let sum = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| weight / sum).collect()
}

pub(crate) fn cppi_exposure(wealth: f64, floor: Option<f64>, multiplier: f64) -> f64 {
    let cushion = floor.map(|floor| (wealth - floor).max(0.0));
    cushion.map_or(wealth, |cushion| wealth.min(multiplier * cushion))
}
