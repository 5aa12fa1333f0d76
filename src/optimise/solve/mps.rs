//! A decision's program in free MPS format, for any other solver.

use super::sparse::{OBJECTIVE_SCALE, Sparse};
use crate::base::{Code, Error, Result};
use crate::optimise::Decision;
use crate::optimise::program::Program;
use crate::portfolio::Limit;

/// The file's objective is scaled for solvers' tolerances; its first line gives the factor back to
/// the model's.
pub fn to_mps(decision: &Decision) -> Result<String> {
    let is_discrete = |limit: &Limit| {
        matches!(
            limit,
            Limit::Names(_) | Limit::MinTrade(_) | Limit::MinHolding(_)
        )
    };
    if let Some(limit) = decision.mandate().limits.into_iter().find(is_discrete) {
        return Err(Error::at_key(
            Code::NotExportable,
            "strategy",
            format!("the export has no whole-number variables for \"{limit}\""),
            "Remove that limit to export the rest",
        ));
    }
    let program = Program::state(decision);
    let sparse = Sparse::new(&program, OBJECTIVE_SCALE);
    let scale = if decision.model.is_fully_invested() {
        1.0
    } else {
        decision.portfolio.wealth()
    };
    let mut lines = vec![
        format!(
            "* model objective = {:e} x this objective",
            program.unit / OBJECTIVE_SCALE
        ),
        format!(
            "* x0 to x{} are the root's holdings after trading, in units of {scale:e}",
            program.assets - 1
        ),
        "NAME tracktree\nROWS\n N cost".into(),
    ];
    let rows = || sparse.rows.iter().enumerate();
    lines.extend(
        rows().map(|(index, row)| format!(" {} r{index}", if row.is_equality { 'E' } else { 'L' })),
    );
    lines.push("COLUMNS".into());
    for (index, column) in sparse.columns().iter().enumerate() {
        lines.push(format!(" x{index} cost {:e}", sparse.variables[index].cost));
        lines.extend(
            column
                .iter()
                .map(|(row, value)| format!(" x{index} r{row} {value:e}")),
        );
    }
    // MPS reads the objective's right-hand side as minus its constant.
    lines.push(format!(
        "RHS\n rhs cost {:e}",
        -OBJECTIVE_SCALE * (program.constant + program.offset)
    ));
    lines.extend(
        rows()
            .filter(|(_, row)| row.limit != 0.0)
            .map(|(index, row)| format!(" rhs r{index} {:e}", row.limit)),
    );
    lines.push("BOUNDS".into());
    let variables = || sparse.variables.iter().enumerate();
    lines.extend(
        variables()
            .filter(|(_, variable)| variable.is_free)
            .map(|(index, _)| format!(" FR bound x{index}")),
    );
    if variables().any(|(_, variable)| variable.square > 0.0) {
        lines.push("QUADOBJ".into());
        let squared = variables().filter(|(_, variable)| variable.square > 0.0);
        lines
            .extend(squared.map(|(index, variable)| {
                format!(" x{index} x{index} {:e}", 2.0 * variable.square)
            }));
    }
    lines.push("ENDATA\n".into());
    Ok(lines.join("\n"))
}
