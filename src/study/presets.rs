//! Ready-made strategies: the usual ones, and each paper's family under its own labels.

use serde_json::{Value, json};

pub struct Family {
    pub title: &'static str,
    pub presets: Vec<Preset>,
}

/// A strategy as a study spells it, with its `name`.
pub type Preset = Value;

/// `floors` holds each floor's level, its penalty for being below and its penalty for being above.
fn deviation(name: &str, above: i32, below: i32, floors: &[(&str, i32, i32)]) -> Preset {
    let floor = |&(level, below, above): &(&str, i32, i32)| json!({"level": level, "below": below, "above": above});
    json!({"name": name, "model": "deviation", "above": above, "below": below, "floors": floors.iter().map(floor).collect::<Vec<_>>()})
}

fn usual() -> Vec<Preset> {
    vec![
        json!({"name": "Track", "model": "deviation", "above": 1, "below": 1, "turnover_penalty": 1, "anchor": "step"}),
        json!({"name": "Protect", "model": "protect", "floor": "90%"}),
        json!({"name": "Five names", "model": "static", "max_assets": 5}),
        json!({"name": "Never far behind", "model": "deviation", "above": 0, "below": 1, "turnover_penalty": 1}),
        json!({"name": "Least squares", "model": "quadratic", "turnover_penalty": 10}),
        json!({"name": "Steady weights", "model": "weights", "turnover_penalty": 0.001}),
        json!({"name": "CPPI", "model": "cppi", "floor": "90%", "multiplier": 4}),
        json!({"name": "Equal weight", "model": "equal_weight"}),
    ]
}

fn shortfall_control() -> Vec<Preset> {
    let both = |lower: i32| [("99%", 1, 0), ("97%", lower, 0)];
    vec![
        deviation("Track (1a)", 1, 1, &[]),
        deviation("Track, two floors (1b)", 1, 1, &both(1)),
        deviation("Keep up, two floors (2a)", 0, 1, &both(1)),
        deviation("Keep up, firm low floor (2b)", 0, 1, &both(10)),
        deviation("Keep up, hard low floor (2c)", 0, 1, &both(100)),
        deviation("High floor only (3a)", 0, 0, &[("99%", 1, 0)]),
        deviation("Two floors only (3b)", 0, 0, &both(1)),
    ]
}

fn downside_risk() -> Vec<Preset> {
    let floor = |below: i32| [("95%", below, 0)];
    vec![
        deviation("Keep up (A)", 0, 1, &[]),
        deviation("Floor only (B)", 0, 0, &floor(1)),
        deviation("Keep up, floor (AB)", 0, 1, &floor(1)),
        deviation("Keep up, firm floor (AB10)", 0, 1, &floor(10)),
        deviation("Keep up, hard floor (AB100)", 0, 1, &floor(100)),
        deviation("Track both ways (C)", 1, 1, &[]),
        deviation("Track, firmly behind (C10)", 1, 10, &[]),
        deviation("Track, hard behind (C100)", 1, 100, &[]),
        deviation("Track benchmark and floor (CD)", 1, 1, &[("95%", 1, 1)]),
    ]
}

pub fn families() -> Vec<Family> {
    let cvar = |(name, aversion): (&str, f64)| json!({"name": name, "model": "cvar", "risk_aversion": aversion, "confidence": 0.9});
    let fitted = |name: &str| json!({"name": format!("Static {name}"), "model": "static", "measure": name.to_lowercase()});
    vec![
        Family {
            title: "Usual",
            presets: usual(),
        },
        Family {
            title: "Shortfall control (Barro and Canestrelli)",
            presets: shortfall_control(),
        },
        Family {
            title: "Downside risk (Barro and Canestrelli)",
            presets: downside_risk(),
        },
        Family {
            title: "CVaR (Beraldi and others)",
            presets: [
                ("Seek wealth (λ = 0)", 0.0),
                ("Balanced CVaR (λ = 0.5)", 0.5),
                ("Least CVaR (λ = 1)", 1.0),
            ]
            .map(cvar)
            .into(),
        },
        Family {
            title: "Static (Rudolf, Wolter and Zimmermann)",
            presets: ["MAD", "MADD", "MinMax", "DMinMax", "Quadratic"]
                .map(fitted)
                .into(),
        },
    ]
}
