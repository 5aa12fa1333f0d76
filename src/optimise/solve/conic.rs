//! The `conic` solver: Clarabel.

use super::answer::{SolverAnswer, gave_up, infeasible, make_feasible};
use super::sparse::{OBJECTIVE_SCALE, Row, Sparse};
use crate::base::Result;
use crate::optimise::program::Program;
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

const MAX_COEFFICIENTS: usize = 20_000_000;
const TOLERANCE: f64 = 1e-10;
/// Above this relative gap, the other scale is tried too.
const GOOD_GAP: f64 = 1e-6;
/// A gap is relative to at least this, since an objective may be zero.
const LEAST_OBJECTIVE: f64 = 1e-3;

pub fn solve(program: &Program) -> Result<SolverAnswer> {
    crate::base::needs_extras!("general solvers");
    Sparse::check_size(program, "conic", MAX_COEFFICIENTS)?;
    // Clarabel stalls on a few programs at one scale and solves them at another.
    let Ok(first) = solve_at(program, OBJECTIVE_SCALE) else {
        return solve_at(program, 1.0);
    };
    let gap = relative_gap(program, &first);
    if gap <= GOOD_GAP {
        return Ok(first);
    }
    Ok(solve_at(program, 1.0)
        .ok()
        .filter(|second| relative_gap(program, second) < gap)
        .unwrap_or(first))
}

/// Measured once the books are kept exactly, since a steep penalty magnifies what Clarabel leaves
/// of a residual.
fn relative_gap(program: &Program, answer: &SolverAnswer) -> f64 {
    let mut positions = answer.positions.clone();
    make_feasible(program, &mut positions);
    let objective = program.objective(&positions);
    answer.bound.map_or(f64::INFINITY, |bound| {
        (objective - bound) / (objective.abs() + LEAST_OBJECTIVE)
    })
}

fn solve_at(program: &Program, scale: f64) -> Result<SolverAnswer> {
    let mut sparse = Sparse::new(program, scale);
    let bounded = sparse
        .variables
        .iter()
        .enumerate()
        .filter(|(_, variable)| !variable.is_free);
    sparse.rows.extend(bounded.map(|(index, _)| Row {
        entries: vec![(index, -1.0)],
        is_equality: false,
        limit: 0.0,
    }));
    sparse.rows.sort_by_key(|row| !row.is_equality);
    let equalities = sparse.rows.partition_point(|row| row.is_equality);
    let cones = [
        SupportedConeT::ZeroConeT(equalities),
        SupportedConeT::NonnegativeConeT(sparse.rows.len() - equalities),
    ];

    let diagonal = sparse.variables.iter().enumerate();
    let squares: Vec<_> = diagonal
        .map(|(index, variable)| {
            Vec::from_iter((variable.square > 0.0).then_some((index, 2.0 * variable.square)))
        })
        .collect();
    let costs: Vec<f64> = sparse
        .variables
        .iter()
        .map(|variable| variable.cost)
        .collect();
    let limits: Vec<f64> = sparse.rows.iter().map(|row| row.limit).collect();
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: TOLERANCE,
        tol_gap_rel: TOLERANCE / 100.0,
        tol_feas: TOLERANCE,
        ..DefaultSettings::default()
    };
    let (squares, rows) = (
        matrix(costs.len(), &squares),
        matrix(limits.len(), &sparse.columns()),
    );
    let mut solver = DefaultSolver::new(&squares, &costs, &rows, &limits, &cones, settings)
        .map_err(|error| gave_up("conic", error))?;
    solver.solve();
    let solution = &solver.solution;
    match solution.status {
        // The caller checks the gap and the limits itself.
        SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(SolverAnswer {
            positions: solution.x[..program.nodes.len() * program.width()].to_vec(),
            bound: Some(
                program
                    .least
                    .max(solution.obj_val_dual / scale + program.constant),
            ),
            iterations: solution.iterations as usize,
            ..SolverAnswer::default()
        }),
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Err(infeasible()),
        status => Err(gave_up("conic", format!("{status:?}"))),
    }
}

fn matrix(rows: usize, columns: &[Vec<(usize, f64)>]) -> CscMatrix<f64> {
    let mut starts = vec![0];
    for column in columns {
        starts.push(starts[starts.len() - 1] + column.len());
    }
    let (indices, values) = columns.iter().flatten().copied().unzip();
    CscMatrix::new(rows, columns.len(), starts, indices, values)
}
