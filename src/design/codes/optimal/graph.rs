//! One of two ways to hold the search's candidates: a graph in which all codes within a source
//! height and a code height share their subtrees. It covers far more codes than could be listed.
//!
//! A *state* is a node of the source tree together with a *budget*: the Kraft sum of the codewords
//! below it, in units of 2^-(code height). A state can be a leaf if its budget is a power of two,
//! or it can *fork* and divide the budget between its two children. Dynamic programming over the
//! states then minimises any cost that is a sum over leaves.
//!
//! The rate is a ratio and not such a sum. But a code's *excess* over a given rate, bits − rate ·
//! bins, is one. So the rate is lowered until no code has a negative excess.

use super::Candidates;
use super::screen::{Coefficient, Screen, node_index, nodes};
use crate::design::codes::envelope::{self, Envelope, Rated};
use crate::design::codes::exact::{Cell, Polynomial, Sweep};
use crate::design::codes::lengths::Weight;
use crate::v2v::Leaf;
use std::cmp::Ordering;

#[derive(Clone, Copy)]
struct Fork {
    parent: u32,
    children: [u32; 2],
}

/// The root is the last state.
pub struct Graph {
    /// By state: the leaf that it may be.
    leaves: Vec<Option<Leaf>>,
    /// The forks of a state come before any fork that leads to it.
    forks: Vec<Fork>,
}

/// The best subtree of a state.
#[derive(Clone)]
struct Subtree<W> {
    cost: W,
    leaves: u32,
    children: Option<[u32; 2]>,
}

impl Graph {
    pub fn new(source_height: u32, code_height: u32) -> Self {
        let whole = 1usize << code_height;
        let mut graph = Self { leaves: Vec::new(), forks: Vec::new() };
        // By node and budget: the state, if some subtree has that Kraft sum.
        let mut states = vec![vec![None; whole + 1]; nodes(source_height).count()];
        for (mps, lps) in nodes(source_height).rev() {
            let depth = mps + lps;
            // Each node on the way from the root has a sibling, which needs a unit at least.
            let budgets = if depth == 0 { whole..=whole } else { 1..=whole - depth as usize };
            for budget in budgets {
                let (parent, forks_before) = (graph.leaves.len() as u32, graph.forks.len());
                if depth < source_height {
                    let (zero, one) =
                        (&states[node_index(mps + 1, lps)], &states[node_index(mps, lps + 1)]);
                    let fork = |share: usize| {
                        Some(Fork { parent, children: [zero[share]?, one[budget - share]?] })
                    };
                    graph.forks.extend((1..budget).filter_map(fork));
                }
                let leaf = (depth > 0 && budget.is_power_of_two())
                    .then(|| Leaf::new(mps, lps, code_height - budget.ilog2()));
                if leaf.is_some() || graph.forks.len() > forks_before {
                    graph.leaves.push(leaf);
                    states[node_index(mps, lps)][budget] = Some(parent);
                }
            }
        }
        graph
    }

    /// The code of least cost, and of those one with the fewest leaves.
    fn cheapest<W: Weight>(
        &self,
        cost: impl Fn(Leaf) -> W,
        mut compare: impl FnMut(&W, &W) -> Ordering,
    ) -> Vec<Leaf> {
        let alone = |leaf| Subtree { cost: cost(leaf), leaves: 1, children: None };
        let mut best: Vec<_> = self.leaves.iter().map(|leaf| leaf.map(alone)).collect();
        for &Fork { parent, children } in &self.forks {
            let [Some(zero), Some(one)] = children.map(|child| &best[child as usize]) else {
                continue;
            };
            let (cost, leaves) = (zero.cost.plus(&one.cost), zero.leaves + one.leaves);
            let slot = &mut best[parent as usize];
            if slot
                .as_ref()
                .is_none_or(|old| compare(&cost, &old.cost).then(leaves.cmp(&old.leaves)).is_lt())
            {
                *slot = Some(Subtree { cost, leaves, children: Some(children) });
            }
        }
        let (mut leaves, mut pending) = (Vec::new(), vec![best.len() - 1]);
        while let Some(state) = pending.pop() {
            match best[state].as_ref().and_then(|subtree| subtree.children) {
                Some(children) => pending.extend(children.map(|child| child as usize)),
                None => leaves.extend(self.leaves[state]),
            }
        }
        leaves.sort_unstable();
        leaves
    }

    /// Marks the leaves and forks that are part of some code that `coefficient` admits.
    fn mark(&self, coefficient: &Coefficient, leaves: &mut [bool], forks: &mut [bool]) {
        let alone = |state: usize| {
            self.leaves[state].map_or(f64::INFINITY, |leaf| coefficient.of_leaf(leaf))
        };
        // The least sums over a state's subtree, and over the rest of a code that has the state.
        let mut below: Vec<_> = (0..self.leaves.len()).map(alone).collect();
        let mut around = vec![f64::INFINITY; below.len()];
        around[below.len() - 1] = 0.0;
        let lower = |least: &mut f64, sum: f64| *least = if sum < *least { sum } else { *least };
        for fork in &self.forks {
            let [zero, one] = fork.children.map(|child| below[child as usize]);
            lower(&mut below[fork.parent as usize], zero + one);
        }
        for (fork, marked) in self.forks.iter().zip(forks).rev() {
            let [zero, one] = fork.children.map(|child| child as usize);
            let outside = around[fork.parent as usize];
            if coefficient.admits(outside + below[zero] + below[one]) {
                *marked = true;
                lower(&mut around[zero], outside + below[one]);
                lower(&mut around[one], outside + below[zero]);
            }
        }
        for (state, marked) in leaves.iter_mut().enumerate() {
            *marked |= coefficient.admits(around[state] + alone(state));
        }
    }
}

impl Candidates for Graph {
    const MIN_BITS: usize = 9;

    fn size(&self) -> usize {
        self.forks.len()
    }

    fn best_at(&self, p: f64) -> Vec<Leaf> {
        let improve = |rate: f64| {
            let excess = |Leaf { mps, lps, code_len }| {
                super::weight_at(p, mps, lps) * (f64::from(code_len) - rate * f64::from(mps + lps))
            };
            self.cheapest(excess, f64::total_cmp)
        };
        let mut best = improve(crate::v2v::entropy(p));
        loop {
            let rate = Leaf::rate(&best, p);
            let next = improve(rate);
            if Leaf::rate(&next, p) >= rate {
                return best;
            }
            best = next;
        }
    }

    fn screened(&self, screen: &Screen) -> Self {
        let (mut leaves, mut forks) =
            (vec![false; self.leaves.len()], vec![false; self.forks.len()]);
        screen
            .coefficients
            .iter()
            .for_each(|coefficient| self.mark(coefficient, &mut leaves, &mut forks));
        let kept = self.forks.iter().zip(forks).filter_map(|(&fork, kept)| kept.then_some(fork));
        Self {
            leaves: self
                .leaves
                .iter()
                .zip(leaves)
                .map(|(leaf, kept)| leaf.filter(|_| kept))
                .collect(),
            forks: kept.collect(),
        }
    }

    fn solve(&self, cell: &Cell, reference: Vec<Leaf>) -> Envelope {
        let mut best = Rated::new(reference);
        envelope::design(&mut Sweep::new(cell), |probe| {
            loop {
                let excess = |Leaf { mps, lps, code_len }| {
                    let mut per_weight = Polynomial::default();
                    per_weight.add_multiple(&best.bins, code_len);
                    per_weight.add_multiple(&best.bits, -i64::from(mps + lps));
                    &per_weight * &Polynomial::weight(mps, lps)
                };
                let next = Rated::new(self.cheapest(excess, |a, b| probe.compare(a, b)));
                if next.compare_rate(&best, probe).is_ge() {
                    return next.leaves.clone();
                }
                best = next;
            }
        })
    }
}
