//! A program as variables and rows, for general solvers. Leaves have no variables but their
//! penalties'.

use crate::base::Code;
use crate::optimise::program::{Program, TermKind};

/// Objectives are hundredths or less, and general solvers have absolute tolerances.
pub const OBJECTIVE_SCALE: f64 = 1e3;

/// Adds cost x + square x^2 to the objective.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub cost: f64,
    pub square: f64,
    /// Otherwise it is never negative.
    pub is_free: bool,
}

/// The entries times their variables equal `limit`, or are at most `limit`.
#[derive(Clone, Debug)]
pub struct Row {
    pub entries: Vec<(usize, f64)>,
    pub is_equality: bool,
    pub limit: f64,
}

/// The first variables are the nodes' positions, in the program's order.
#[derive(Clone, Debug, Default)]
pub struct Sparse {
    pub variables: Vec<Variable>,
    pub rows: Vec<Row>,
}

impl Sparse {
    /// The program with its objective, less the constant, times `scale`.
    pub fn new(program: &Program, scale: f64) -> Self {
        let mut sparse = Self::default();
        for cost in program.nodes.iter().flat_map(|node| &node.linear) {
            sparse.add_variable(scale * cost, 0.0, false);
        }
        for node in 0..program.nodes.len() {
            sparse.add_trading(program, node, scale);
            sparse.add_terms(program, node, scale);
        }
        if let Some(turnover) = &program.turnover {
            let distances: Vec<usize> = turnover
                .from
                .iter()
                .map(|_| sparse.add_variable(0.0, 0.0, false))
                .collect();
            for (asset, (from, distance)) in turnover.from.iter().zip(&distances).enumerate() {
                [1.0, -1.0].into_iter().for_each(|sign| {
                    sparse.add_row([(asset, sign), (*distance, -1.0)], false, sign * from)
                });
            }
            sparse.add_row(
                distances.into_iter().map(|distance| (distance, 1.0)),
                false,
                turnover.cap,
            );
        }
        sparse
    }

    /// Refuses a program that would keep a general solver busy for hours.
    pub fn check_size(program: &Program, solver: &str, most: usize) -> crate::base::Result<()> {
        let entries = program
            .nodes
            .iter()
            .map(|node| (node.terms.len() + 6) * program.width())
            .sum::<usize>();
        if entries <= most {
            return Ok(());
        }
        let cause = format!(
            "this decision has about {entries} coefficients, and the {solver} solver's limit is \
             {most}"
        );
        Err(crate::base::Error::at_key(
            Code::ProblemTooLarge,
            "solver",
            cause,
            "Use the tree solver, or a smaller tree",
        ))
    }

    fn add_variable(&mut self, cost: f64, square: f64, is_free: bool) -> usize {
        self.variables.push(Variable {
            cost,
            square,
            is_free,
        });
        self.variables.len() - 1
    }

    fn add_row(
        &mut self,
        entries: impl IntoIterator<Item = (usize, f64)>,
        is_equality: bool,
        limit: f64,
    ) {
        let entries = entries.into_iter().filter(|entry| entry.1 != 0.0).collect();
        self.rows.push(Row {
            entries,
            is_equality,
            limit,
        });
    }

    fn add_trading(&mut self, program: &Program, index: usize, scale: f64) {
        let node = &program.nodes[index];
        let (own, parent) = (index * program.width(), node.parent * program.width());
        // A holding less what arrives, which at the root is a constant.
        let change = |asset: usize| match index {
            0 => (vec![(own + asset, 1.0)], program.start[asset]),
            _ => (
                vec![(own + asset, 1.0), (parent + asset, -node.growth[asset])],
                0.0,
            ),
        };
        for asset in (0..program.assets).filter(|_| node.proximal_weight > 0.0) {
            let moved = self.add_variable(0.0, scale * node.proximal_weight, true);
            let (entries, limit) = change(asset);
            self.add_row(entries.into_iter().chain([(moved, -1.0)]), true, limit);
        }
        let mut wealth = vec![(own + program.assets, 1.0)];
        let Some(costs) = program.costs() else {
            return self.add_row(wealth, true, 1.0);
        };
        for asset in program.costly_assets() {
            let (buy, sell) = (
                self.add_variable(0.0, 0.0, false),
                self.add_variable(0.0, 0.0, false),
            );
            let (entries, limit) = change(asset);
            self.add_row(
                entries.into_iter().chain([(buy, -1.0), (sell, 1.0)]),
                true,
                limit,
            );
            wealth.extend([(buy, costs.buy[asset]), (sell, costs.sell[asset])]);
        }
        if index > 0 {
            wealth.extend((parent..).zip(node.arrival_wealth().map(|coefficient| -coefficient)));
        }
        self.add_row(
            wealth,
            true,
            if index == 0 {
                program.start_wealth
            } else {
                0.0
            },
        );
    }

    fn add_terms(&mut self, program: &Program, index: usize, scale: f64) {
        let (node, own) = (&program.nodes[index], index * program.width());
        for term in &node.terms {
            let excess = match term.kind {
                TermKind::Hinge => Some(self.add_variable(scale * term.weight, 0.0, false)),
                TermKind::Square => Some(self.add_variable(0.0, scale * term.weight, true)),
                TermKind::AtMostZero | TermKind::Zero => None,
            };
            let form = (own..).zip(
                node.form(term.form)
                    .iter()
                    .map(|coefficient| term.sign * coefficient),
            );
            let is_equality = matches!(term.kind, TermKind::Square | TermKind::Zero);
            self.add_row(
                form.chain(excess.map(|excess| (excess, -1.0))),
                is_equality,
                -term.offset,
            );
        }
        for share in &program.shares {
            self.add_row(
                [
                    (own + share.asset, share.sign),
                    (own + program.assets, -share.sign * share.share),
                ],
                false,
                0.0,
            );
        }
    }

    /// The rows' entries by variable: for each, its rows and coefficients.
    pub fn columns(&self) -> Vec<Vec<(usize, f64)>> {
        let mut columns = vec![Vec::new(); self.variables.len()];
        for (index, row) in self.rows.iter().enumerate() {
            row.entries
                .iter()
                .for_each(|&(variable, value)| columns[variable].push((index, value)));
        }
        columns
    }
}
