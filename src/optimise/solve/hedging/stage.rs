//! What every stage of every scenario has in common.

use crate::optimise::program::{ConvexTerm, Program, TermKind};

/// A stage's outputs, on which scenarios must agree: the position y, the value of each limit, then
/// the controls.
pub struct StageLayout {
    pub outputs: usize,
    pub limits: Vec<Constraint>,
    pub controls: Vec<Control>,
    width: usize,
}

/// Requires form . y + offset to be zero, or at most zero.
pub struct Constraint {
    pub form: Vec<f64>,
    pub offset: f64,
    is_equality: bool,
}

/// A purchase, a sale, or a free change of either sign. One unit changes a holding by `sign` and
/// wealth by `-cost`.
pub struct Control {
    pub asset: usize,
    pub sign: f64,
    pub cost: f64,
    is_free: bool,
}

pub fn is_limit(term: &ConvexTerm) -> bool {
    matches!(term.kind, TermKind::AtMostZero | TermKind::Zero)
}

impl StageLayout {
    pub fn new(program: &Program) -> Self {
        let (root, width) = (&program.nodes[0], program.width());
        let of_term = |term: &ConvexTerm| Constraint {
            form: root
                .form(term.form)
                .iter()
                .map(|value| term.sign * value)
                .collect(),
            offset: term.offset,
            is_equality: term.kind == TermKind::Zero,
        };
        let mut limits: Vec<Constraint> = root
            .terms
            .iter()
            .filter(|term| is_limit(term))
            .map(of_term)
            .collect();
        for share in &program.shares {
            let mut form = vec![0.0; width];
            (form[share.asset], form[program.assets]) = (share.sign, -share.sign * share.share);
            limits.push(Constraint {
                form,
                offset: 0.0,
                is_equality: false,
            });
        }
        let mut controls = Vec::new();
        for asset in 0..program.assets {
            match program.costs().filter(|costs| !costs.is_free(asset)) {
                Some(costs) => {
                    controls.extend([(1.0, costs.buy[asset]), (-1.0, costs.sell[asset])].map(
                        |(sign, cost)| Control {
                            asset,
                            sign,
                            cost,
                            is_free: false,
                        },
                    ))
                }
                None => controls.push(Control {
                    asset,
                    sign: 1.0,
                    cost: 0.0,
                    is_free: true,
                }),
            }
        }
        Self {
            outputs: width + limits.len() + controls.len(),
            limits,
            controls,
            width,
        }
    }

    pub fn first_control(&self) -> usize {
        self.width + self.limits.len()
    }

    /// The least and the most that an output may be.
    pub fn range(&self, output: usize) -> (f64, f64) {
        if output < self.width {
            return (0.0, f64::INFINITY);
        }
        match self.limits.get(output - self.width) {
            Some(limit) if limit.is_equality => (0.0, 0.0),
            Some(_) => (f64::NEG_INFINITY, 0.0),
            None if self.controls[output - self.first_control()].is_free => {
                (f64::NEG_INFINITY, f64::INFINITY)
            }
            None => (0.0, f64::INFINITY),
        }
    }
}

/// The objective's mean curvature along one holding today: the natural size for the penalty.
pub fn curvature(program: &Program) -> f64 {
    let root = &program.nodes[0];
    let along_holdings = |term: &ConvexTerm| {
        term.weight
            * root.form(term.form)[..program.assets]
                .iter()
                .map(|value| value * value)
                .sum::<f64>()
    };
    let squares: f64 = root
        .terms
        .iter()
        .filter(|term| term.kind == TermKind::Square)
        .map(along_holdings)
        .sum();
    (2.0 * (squares / program.assets as f64 + root.proximal_weight)).max(1e-6)
}
