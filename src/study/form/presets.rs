//! Ready-made strategies: the usual ones, and each paper's family under its own labels.

use crate::optimise::{Cvar, Deviation, Measure, Quadratic, Static, Weights};
use crate::portfolio::{Amount, Anchor, Floor, PerStage, SingleFloor};
use crate::study::format::cppi::Cppi;
use crate::study::format::models::ModelSettings;
use crate::study::format::protect::Protect;
use crate::study::format::strategy::Strategy;
use crate::study::format::track::{Largest, Track};

#[derive(Clone, Debug)]
pub struct Family {
    pub title: &'static str,
    /// Each has a name.
    pub presets: Vec<Strategy>,
}

/// `floors` holds each floor's level in percent, and its penalties for being below and above.
fn deviation(name: &str, above: i32, below: i32, floors: &[(i32, i32, i32)]) -> Strategy {
    let floor = |&(level, below, above): &(i32, i32, i32)| Floor {
        above: Some(above.into()),
        ..Floor::at(Amount::percent(level.into()), below.into())
    };
    let settings = Deviation {
        above: Some(above.into()),
        below: Some(below.into()),
        floors: Some(floors.iter().map(floor).collect()),
        ..Deviation::default()
    };
    Strategy::named(name, ModelSettings::Deviation(settings))
}

fn usual() -> Vec<Strategy> {
    let tracker = |above: f64| {
        ModelSettings::Deviation(Deviation {
            above: Some(above),
            below: Some(1.0),
            turnover_penalty: Some(1.0),
            ..Deviation::default()
        })
    };
    let floor = SingleFloor::from(&Floor::usual());
    let protect = Protect {
        floor: floor.clone(),
        ..Protect::default()
    };
    let mut few = Static::default();
    few.restrictions.max_assets = Some(5);
    let squares = Quadratic {
        turnover_penalty: Some(10.0),
        ..Quadratic::default()
    };
    let steady = Weights {
        turnover_penalty: Some(0.001),
        ..Weights::default()
    };
    let cppi = Cppi {
        floor,
        multiplier: Some(4.0),
    };
    vec![
        Strategy::named("Track", ModelSettings::Track(Track::default())),
        Strategy::named(
            "Largest",
            ModelSettings::Largest(Largest {
                max_assets: Some(10),
            }),
        ),
        Strategy {
            anchor: Some(Anchor::Step),
            ..Strategy::named("Multistage", tracker(1.0))
        },
        Strategy::named("Protect", ModelSettings::Protect(protect)),
        Strategy::named("Five names", ModelSettings::Static(few)),
        Strategy::named("Never far behind", tracker(0.0)),
        Strategy::named("Least squares", ModelSettings::Quadratic(squares)),
        Strategy::named("Steady weights", ModelSettings::Weights(steady)),
        Strategy::named("CPPI", ModelSettings::Cppi(cppi)),
        Strategy::named("Equal weight", ModelSettings::EqualWeight),
    ]
}

fn shortfall_control() -> Vec<Strategy> {
    let both = |lower: i32| [(99, 1, 0), (97, lower, 0)];
    vec![
        deviation("Track (1a)", 1, 1, &[]),
        deviation("Track, two floors (1b)", 1, 1, &both(1)),
        deviation("Keep up, two floors (2a)", 0, 1, &both(1)),
        deviation("Keep up, firm low floor (2b)", 0, 1, &both(10)),
        deviation("Keep up, hard low floor (2c)", 0, 1, &both(100)),
        deviation("High floor only (3a)", 0, 0, &[(99, 1, 0)]),
        deviation("Two floors only (3b)", 0, 0, &both(1)),
    ]
}

fn downside_risk() -> Vec<Strategy> {
    let floor = |below: i32| [(95, below, 0)];
    vec![
        deviation("Keep up (A)", 0, 1, &[]),
        deviation("Floor only (B)", 0, 0, &floor(1)),
        deviation("Keep up, floor (AB)", 0, 1, &floor(1)),
        deviation("Keep up, firm floor (AB10)", 0, 1, &floor(10)),
        deviation("Keep up, hard floor (AB100)", 0, 1, &floor(100)),
        deviation("Track both ways (C)", 1, 1, &[]),
        deviation("Track, firmly behind (C10)", 1, 10, &[]),
        deviation("Track, hard behind (C100)", 1, 100, &[]),
        deviation("Track benchmark and floor (CD)", 1, 1, &[(95, 1, 1)]),
    ]
}

pub fn families() -> Vec<Family> {
    let cvar = |(name, aversion): (&str, f64)| {
        let settings = Cvar {
            risk_aversion: Some(aversion),
            confidence: Some(PerStage::Same(0.9)),
            ..Cvar::default()
        };
        Strategy::named(name, ModelSettings::Cvar(settings))
    };
    let fitted = |(name, measure): (&str, Measure)| {
        let settings = Static {
            measure: Some(measure),
            ..Static::default()
        };
        Strategy::named(format!("Static {name}"), ModelSettings::Static(settings))
    };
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
            presets: [
                ("MAD", Measure::Mad),
                ("MADD", Measure::Madd),
                ("MinMax", Measure::Minmax),
                ("DMinMax", Measure::Dminmax),
                ("Quadratic", Measure::Quadratic),
            ]
            .map(fitted)
            .into(),
        },
    ]
}
