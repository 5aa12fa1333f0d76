//! A scenario tree: a flat arena in which parents come first.

use crate::base::SortByNumber;
use crate::base::vectors::inner;
use crate::base::{Code, Error, Result};
use crate::market::{Outcome, Returns};

pub const MAX_NODES: usize = 1_000_000;
/// The most nodes times assets.
pub const MAX_CELLS: usize = 25_000_000;
pub const MAX_STAGES: usize = 50;

/// How a node follows from its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Branch {
    pub parent: usize,
    /// Conditional on the parent.
    pub probability: f64,
    /// A row of the tree's outcomes. Nodes that draw the same row share it.
    pub outcome: usize,
}

/// Node 0 is the root, and branch i leads to node i + 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    outcomes: Returns,
    branches: Vec<Branch>,
    stage: Vec<u8>,
    path_probability: Vec<f64>,
    /// The children of node k are `children[first_child[k]..first_child[k + 1]]`.
    first_child: Vec<usize>,
    children: Vec<usize>,
}

/// Refuses a tree that would not fit in memory, before it is built.
pub fn check_size(nodes: f64, assets: usize, key: &str) -> Result<()> {
    let most = MAX_NODES.min(MAX_CELLS / assets.max(1));
    if nodes <= most as f64 {
        return Ok(());
    }
    let count = if nodes < 1e12 {
        format!("{nodes:.0}")
    } else {
        format!("{nodes:.1e}")
    };
    let cause =
        format!("the tree would have {count} nodes, and the limit with {assets} assets is {most}");
    Err(Error::at_key(
        Code::TreeTooLarge,
        key,
        cause,
        "Use fewer children or fewer stages",
    ))
}

impl Tree {
    /// Parents must come before their children.
    pub fn new(outcomes: Returns, branches: Vec<Branch>) -> Self {
        let nodes = branches.len() + 1;
        let (mut stage, mut path_probability) = (vec![0u8; nodes], vec![1.0; nodes]);
        let mut first_child = vec![0; nodes + 1];
        for (index, branch) in branches.iter().enumerate() {
            stage[index + 1] = stage[branch.parent].saturating_add(1);
            path_probability[index + 1] = path_probability[branch.parent] * branch.probability;
            first_child[branch.parent + 1] += 1;
        }
        for node in 0..nodes {
            first_child[node + 1] += first_child[node];
        }
        let mut children: Vec<usize> = (1..nodes).collect();
        children.sort_by_number(|node| branches[node - 1].parent as f64);
        Self {
            outcomes,
            branches,
            stage,
            path_probability,
            first_child,
            children,
        }
    }

    /// One stage in which each row is equally likely.
    pub fn of_rows(rows: Returns) -> Self {
        let probability = 1.0 / rows.count() as f64;
        let branches = (0..rows.count())
            .map(|outcome| Branch {
                parent: 0,
                probability,
                outcome,
            })
            .collect();
        Self::new(rows, branches)
    }

    /// Appends the tree as plain numbers, which another worker can be sent.
    pub fn write(&self, numbers: &mut Vec<f64>) {
        numbers.extend(
            [self.assets(), self.outcomes.count(), self.branches.len()].map(|count| count as f64),
        );
        self.outcomes
            .rows()
            .for_each(|row| numbers.extend_from_slice(row));
        for branch in &self.branches {
            numbers.extend_from_slice(&[
                branch.parent as f64,
                branch.probability,
                branch.outcome as f64,
            ]);
        }
    }

    /// Takes from the front of `numbers` what `write` put there.
    pub fn read(numbers: &mut &[f64]) -> Option<Self> {
        let [assets, rows, branches] = numbers
            .split_off(..3)?
            .first_chunk()?
            .map(|count| count as usize);
        let mut outcomes = Returns::new(assets);
        outcomes.push(
            numbers
                .split_off(..rows * outcomes.width())?
                .iter()
                .copied(),
        );
        let branch = |&[parent, probability, outcome]: &[f64; 3]| Branch {
            parent: parent as usize,
            probability,
            outcome: outcome as usize,
        };
        Some(Self::new(
            outcomes,
            numbers
                .split_off(..3 * branches)?
                .as_chunks()
                .0
                .iter()
                .map(branch)
                .collect(),
        ))
    }

    /// The count of nodes, with the root.
    pub fn nodes(&self) -> usize {
        self.stage.len()
    }

    pub fn assets(&self) -> usize {
        self.outcomes.assets()
    }

    /// The depth of the leaves.
    pub fn stages(&self) -> usize {
        self.stage(self.nodes() - 1)
    }

    pub fn stage(&self, node: usize) -> usize {
        self.stage[node].into()
    }

    /// The unconditional probability.
    pub fn path_probability(&self, node: usize) -> f64 {
        self.path_probability[node]
    }

    /// The branch that leads to a node other than the root.
    pub fn branch(&self, node: usize) -> Branch {
        self.branches[node - 1]
    }

    pub fn outcome(&self, node: usize) -> Outcome<'_> {
        self.outcomes.outcome(self.branch(node).outcome)
    }

    pub fn children(&self, node: usize) -> &[usize] {
        &self.children[self.first_child[node]..self.first_child[node + 1]]
    }

    /// The probability of each of a node's children, given that node.
    pub fn chances(&self, node: usize) -> impl Iterator<Item = f64> + '_ {
        self.children(node)
            .iter()
            .map(|&child| self.branch(child).probability)
    }

    /// The benchmark's level at every node, from `start` at the root.
    pub fn benchmark_levels(&self, start: f64) -> Vec<f64> {
        let mut levels = vec![start; self.nodes()];
        for node in 1..self.nodes() {
            levels[node] = levels[self.branch(node).parent] * (1.0 + self.outcome(node).benchmark);
        }
        levels
    }

    /// The same tree, in which the benchmark is a basket with these weights.
    pub fn with_basket(mut self, weights: &[f64]) -> Self {
        let mut outcomes = Returns::new(self.assets());
        for row in self.outcomes.rows() {
            let basket = inner(&row[..weights.len()], weights);
            outcomes.push(row[..row.len() - 1].iter().copied().chain([basket]));
        }
        self.outcomes = outcomes;
        self
    }

    /// The root and its children.
    pub fn first_stage(&self) -> Self {
        Self::new(
            self.outcomes.clone(),
            self.children(0)
                .iter()
                .map(|&child| self.branch(child))
                .collect(),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn children_may_be_listed_in_any_order() {
        let mut outcomes = Returns::new(0);
        outcomes.push([0.0, 0.0]);
        let branch = |(parent, probability)| Branch {
            parent,
            probability,
            outcome: 0,
        };
        let branches = [(0, 0.25), (0, 0.75), (2, 0.5), (1, 1.0), (2, 0.5)].map(branch);
        let tree = Tree::new(outcomes, branches.into());
        assert_eq!(tree.children(1), [4]);
        assert_eq!(tree.children(2), [3, 5]);
        assert_eq!((tree.stage(5), tree.path_probability(5)), (2, 0.375));
    }

    #[test]
    fn more_assets_allow_fewer_nodes() {
        assert!(check_size(1e6, 25, "tree").is_ok());
        assert_eq!(
            check_size(1e6, 26, "tree").unwrap_err().code(),
            Code::TreeTooLarge
        );
    }
}
