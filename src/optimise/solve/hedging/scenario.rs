//! One scenario's problem, solved by the discrete Maximum Principle.
//!
//! The state moves by y(t) = A y(t-1) + B u(t), and a stage costs y'Qy/2 + q'y + R |u - w|^2/2,
//! penalties included. The control that minimises the Hamiltonian is u = w - B'l/R, and the costate
//! obeys l(t) = Q y(t) + q + A'l(t+1). Both are linear, so l(t) = P y(t) + p. With S = BB'/R and M
//! = inverse(inverse(P) + S), one sweep back finds p and one sweep forward finds l = M (A y(t-1) +
//! Bw) + M inverse(P) p.

use super::stage::{Control, StageLayout};
use crate::base::linear::{Matrix, dot};
use crate::optimise::program::{Node, Program, TermKind};

pub struct Scenario {
    pub probability: f64,
    /// The program's nodes on the path, from the root.
    pub nodes: Vec<usize>,
    /// For each of them, the probability of all the scenarios through it.
    pub mass: Vec<f64>,
    /// For each of them, the square that the next step of the path adds.
    terms: Vec<usize>,
    riccati: Vec<RiccatiStage>,
    pub outputs: Vec<f64>,
    /// The multiplier of each output's agreement with the consensus, over the penalty.
    pub scaled_duals: Vec<f64>,
    /// For each stage, the part of the costate that does not depend on the state.
    offsets: Vec<f64>,
}

/// One stage of the Riccati recursion, in the letters above.
struct RiccatiStage {
    m: Matrix,
    /// M inverse(P).
    m_over_p: Matrix,
    r: f64,
}

fn squares(node: &Node) -> impl Iterator<Item = usize> + '_ {
    (0..node.terms.len()).filter(|&term| node.terms[term].kind == TermKind::Square)
}

impl Scenario {
    pub fn count(program: &Program) -> usize {
        program
            .nodes
            .iter()
            .filter(|node| node.children.is_empty())
            .map(|node| squares(node).count())
            .sum()
    }

    pub fn stages(program: &Program) -> usize {
        path_to(program, program.nodes.len() - 1).len()
    }

    pub fn all(program: &Program, layout: &StageLayout) -> Vec<Self> {
        let mut scenarios = Vec::new();
        for (index, last) in program
            .nodes
            .iter()
            .enumerate()
            .filter(|(_, node)| node.children.is_empty())
        {
            let nodes = path_to(program, index);
            let towards = |pair: &[usize]| {
                let parent = &program.nodes[pair[0]];
                squares(parent)
                    .nth(pair[1] - parent.children.start)
                    .expect("each child has a square")
            };
            let shared: Vec<usize> = nodes.windows(2).map(towards).collect();
            let total: f64 = squares(last).map(|term| last.terms[term].weight).sum();
            for term in squares(last) {
                scenarios.push(Self {
                    probability: last.probability * last.terms[term].weight / total,
                    mass: nodes
                        .iter()
                        .map(|&node| program.nodes[node].probability)
                        .collect(),
                    terms: shared.iter().copied().chain([term]).collect(),
                    riccati: Vec::new(),
                    outputs: vec![0.0; nodes.len() * layout.outputs],
                    scaled_duals: vec![0.0; nodes.len() * layout.outputs],
                    offsets: vec![0.0; nodes.len() * program.width()],
                    nodes: nodes.clone(),
                });
            }
        }
        scenarios
    }

    /// The stage's square: twice its weight given this scenario, its form and its offset.
    fn square<'a>(&self, program: &'a Program, stage: usize) -> (f64, &'a [f64], f64) {
        let node = &program.nodes[self.nodes[stage]];
        let term = &node.terms[self.terms[stage]];
        let probability = self.mass.get(stage + 1).unwrap_or(&self.probability);
        (
            2.0 * term.weight / probability,
            node.form(term.form),
            term.sign * term.offset,
        )
    }

    /// Finds the matrices, which depend only on the penalty.
    pub fn prepare(&mut self, program: &Program, layout: &StageLayout, penalty: f64) {
        let (assets, width) = (program.assets, program.width());
        // The Hessian of the penalty on a position and on its limits.
        let of_penalty = Matrix::from_fn(width, |i, j| {
            f64::from(i == j)
                + layout
                    .limits
                    .iter()
                    .map(|limit| limit.form[i] * limit.form[j])
                    .sum::<f64>()
        });
        let effect = |control: &Control, at: usize| {
            if at == assets {
                -control.cost
            } else {
                control.sign * f64::from(at == control.asset)
            }
        };
        let bb = Matrix::from_fn(width, |i, j| {
            layout
                .controls
                .iter()
                .map(|control| effect(control, i) * effect(control, j))
                .sum()
        });
        let mut cost_to_go = Matrix::from_fn(width, |_, _| 0.0);
        self.riccati.clear();
        for stage in (0..self.nodes.len()).rev() {
            let node = &program.nodes[self.nodes[stage]];
            let (weight, form, _) = self.square(program, stage);
            let r = penalty + 2.0 * node.proximal_weight / node.probability;
            let over_p = Matrix::from_fn(width, |i, j| {
                penalty * of_penalty.at(i, j) + weight * form[i] * form[j] + cost_to_go.at(i, j)
            })
            .inverse();
            let m = Matrix::from_fn(width, |i, j| over_p.at(i, j) + bb.at(i, j) / r).inverse();
            let wealth: Vec<f64> = node.arrival_wealth().collect();
            let a = Matrix::from_fn(width, |i, j| {
                if i == assets {
                    wealth[j]
                } else {
                    node.growth[i] * f64::from(i == j)
                }
            });
            cost_to_go = a.transposed().times(&m).times(&a);
            self.riccati.insert(
                0,
                RiccatiStage {
                    m_over_p: m.times(&over_p),
                    m,
                    r,
                },
            );
        }
    }

    /// Fills `outputs` with this scenario's best plan, given the consensus and its multipliers.
    pub fn plan(
        &mut self,
        program: &Program,
        layout: &StageLayout,
        consensus: &[f64],
        penalty: f64,
    ) {
        let (assets, width, outputs) = (program.assets, program.width(), layout.outputs);
        let mut scratch = vec![0.0; 3 * width];
        let (p, rest) = scratch.split_at_mut(width);
        let (state, costate) = rest.split_at_mut(width);
        for stage in (0..self.nodes.len()).rev() {
            let (node, riccati) = (&program.nodes[self.nodes[stage]], &self.riccati[stage]);
            let (weight, form, offset) = self.square(program, stage);
            let (agreed, scaled_duals) = (
                &consensus[self.nodes[stage] * outputs..],
                &self.scaled_duals[stage * outputs..],
            );
            let target = |output: usize| agreed[output] - scaled_duals[output];
            for (at, p) in p.iter_mut().enumerate() {
                *p += node.linear[at] / node.probability + weight * offset * form[at]
                    - penalty * target(at);
            }
            for (output, limit) in (width..).zip(&layout.limits) {
                let gradient = penalty * (limit.offset - target(output));
                p.iter_mut()
                    .zip(&limit.form)
                    .for_each(|(p, value)| *p += gradient * value);
            }
            state.fill(0.0);
            for (output, control) in (layout.first_control()..).zip(&layout.controls) {
                let wanted = penalty * target(output) / riccati.r;
                self.outputs[stage * outputs + output] = wanted;
                state[control.asset] += control.sign * wanted;
                state[assets] -= control.cost * wanted;
            }
            let offset = &mut self.offsets[stage * width..][..width];
            offset.fill(0.0);
            riccati.m.add_product(state, offset);
            riccati.m_over_p.add_product(p, offset);
            for (at, (p, wealth)) in p.iter_mut().zip(node.arrival_wealth()).enumerate() {
                *p = wealth * offset[assets]
                    + if at < assets {
                        node.growth[at] * offset[at]
                    } else {
                        0.0
                    };
            }
        }
        state[..assets].copy_from_slice(&program.start);
        state[assets] = program.start_wealth;
        for (stage, own) in self.outputs.chunks_exact_mut(outputs).enumerate() {
            let (node, riccati) = (&program.nodes[self.nodes[stage]], &self.riccati[stage]);
            state[assets] = node
                .arrival_wealth()
                .zip(&*state)
                .map(|(coefficient, value)| coefficient * value)
                .sum();
            state[..assets]
                .iter_mut()
                .zip(&node.growth)
                .for_each(|(held, growth)| *held *= growth);
            costate.copy_from_slice(&self.offsets[stage * width..][..width]);
            riccati.m.add_product(state, costate);
            for (amount, control) in own[layout.first_control()..]
                .iter_mut()
                .zip(&layout.controls)
            {
                *amount -= (control.sign * costate[control.asset] - control.cost * costate[assets])
                    / riccati.r;
                state[control.asset] += control.sign * *amount;
                state[assets] -= control.cost * *amount;
            }
            own[..width].copy_from_slice(state);
            own[width..]
                .iter_mut()
                .zip(&layout.limits)
                .for_each(|(value, limit)| *value = dot(&limit.form, state) + limit.offset);
        }
    }
}

fn path_to(program: &Program, last: usize) -> Vec<usize> {
    let mut path: Vec<usize> = std::iter::successors(Some(last), |&node| {
        (node > 0).then(|| program.nodes[node].parent)
    })
    .collect();
    path.reverse();
    path
}
