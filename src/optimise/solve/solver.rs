//! The solvers by name, and which models each fits.

use super::answer::SolverAnswer;
use crate::base::json::spelling;
use crate::base::{Code, Error, Result, nearest};
use crate::optimise::program::Program;
use crate::optimise::{Model, ModelName};
use crate::portfolio::Limit;

/// The method that solves each decision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Solver {
    /// The fastest that fits.
    #[default]
    Auto,
    /// microlp's simplex method, for linear models.
    Simplex,
    /// Clarabel's interior-point method, for every model.
    Conic,
    /// The interior-point method that follows the tree, for every model.
    Tree,
    /// Progressive Hedging, for `weights` and `quadratic`.
    Hedging,
}

impl std::str::FromStr for Solver {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        const NAMES: [&str; 5] = ["auto", "simplex", "conic", "tree", "hedging"];
        serde_json::from_value(name.into()).map_err(|_| {
            let best = nearest(name, NAMES).unwrap_or_default();
            let remedy = format!(
                "Did you mean \"{best}\"? The solvers are {}",
                NAMES.join(", ")
            );
            Error::at_key(
                Code::UnknownSolver,
                "solver",
                format!("there is no solver named \"{name}\""),
                remedy,
            )
        })
    }
}

impl Solver {
    /// Refuses a solver that does not fit the model.
    pub(crate) fn check_fit(self, model: &Model) -> Result<()> {
        let name = spelling(&model.name());
        let cause = match self {
            Self::Simplex if model.is_quadratic() => {
                format!(
                    "the simplex solver takes linear models, and this {name} model is quadratic"
                )
            }
            Self::Hedging if !matches!(model.name(), ModelName::Weights | ModelName::Quadratic) => {
                format!("the hedging solver takes the weights and quadratic models, not {name}")
            }
            Self::Hedging
                if model.max_assets.is_some()
                    || model.mandate.limits.iter().any(|limit| {
                        limit.is_on_trading() || matches!(limit, Limit::MinHolding(_))
                    }) =>
            {
                "the hedging solver takes limits on weights, not on trades or on the count of \
                 assets"
                    .into()
            }
            _ => return Ok(()),
        };
        Err(Error::at_key(
            Code::SolverDoesNotFit,
            "solver",
            cause,
            "Use the auto, tree or conic solver",
        ))
    }

    /// The solvers to try, in order.
    pub(super) fn attempts(self, model: &Model) -> Vec<Self> {
        match self {
            Self::Auto if model.is_quadratic() => vec![Self::Tree, Self::Conic],
            Self::Auto => vec![Self::Tree, Self::Conic, Self::Simplex],
            named => vec![named],
        }
    }

    pub(super) fn answer(self, program: &Program) -> Result<SolverAnswer> {
        if let Some((shares, kept)) = &program.support {
            let restricted = Program {
                shares: shares.clone(),
                ..program.restricted(kept)
            };
            let answer = self.answer(&restricted)?;
            let mut positions = vec![0.0; program.nodes.len() * program.width()];
            for (all, own) in positions
                .chunks_exact_mut(program.width())
                .zip(answer.positions.chunks_exact(restricted.width()))
            {
                kept.iter()
                    .copied()
                    .chain(program.assets..)
                    .zip(own)
                    .for_each(|(place, value)| all[place] = *value);
            }
            return Ok(SolverAnswer {
                positions,
                ..answer
            });
        }
        match self {
            Self::Simplex => super::simplex::solve(program),
            Self::Conic => super::conic::solve(program),
            Self::Tree | Self::Auto => program.turnover.as_ref().map_or_else(
                || super::tree::solve(program),
                |cap| super::turnover::solve(program, cap),
            ),
            Self::Hedging => {
                crate::base::needs_extras!("hedging solver");
                super::hedging::solve(program)
            }
        }
    }
}
