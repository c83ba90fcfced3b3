//! Tests whether a canonical form is *prime*: whether no code with these leaves is one code nested
//! in another. That is harder than for one code, because many codes have the same leaves.
//!
//! Subtrees whose roots have the same MPS and LPS counts can change places, and so can codewords of
//! one length. So an inner code exists just if some of the leaves, with some of the inner nodes,
//! form a proper source subtree, and the Kraft sum of those leaves, Σ 2^−length, is a power of two.
//! They can then be a subtree of the code tree too.

use super::Split;
use crate::limits::MAX_CODE_HEIGHT;
use crate::v2v::{Code, Leaf};
use std::collections::{BTreeMap, VecDeque};

/// The search is exponential at worst, and gives up after this many steps.
const MAX_STEPS: u32 = 1 << 20;

/// The answer of [`canonical_primality`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Primality {
    /// Every code with these leaves is prime.
    Prime,
    /// These parts [`compose`](super::compose) to a code with the same leaves.
    Composite(Split),
    /// No inner code was found in a million steps, smallest first, but larger ones were left untried.
    Undecided,
}

/// A node's MPS and LPS counts.
type Node = (u32, u32);

/// What a node of the subtree can be: a leaf with some code length, or an inner node (`None`).
type Role = Option<u32>;

struct Search {
    /// How many nodes of each kind and role are still unused.
    stock: BTreeMap<Node, Vec<(Role, u32)>>,
    chosen: Vec<Leaf>,
    steps: u32,
    /// Whether a subtree was cut short by the bound on its size.
    cut_short: bool,
}

/// Tests whether any code with the [`leaves`](Code::leaves) of `code` is composite.
pub fn canonical_primality(code: &Code) -> Primality {
    let mut search = Search::new(code);
    let roots: Vec<Node> = search.stock.keys().copied().filter(|&node| node != (0, 0)).collect();
    for forks in 1.. {
        search.cut_short = false;
        for &root in &roots {
            if search.grow(&mut VecDeque::from([root]), None, forks) {
                return Primality::Composite(split_off(code, root, &search.chosen));
            }
        }
        if search.steps > MAX_STEPS {
            return Primality::Undecided;
        }
        if !search.cut_short {
            break;
        }
    }
    Primality::Prime
}

fn kraft_sum(leaves: &[Leaf]) -> u32 {
    leaves.iter().map(|leaf| 1 << (MAX_CODE_HEIGHT - leaf.code_len)).sum()
}

impl Search {
    fn new(code: &Code) -> Self {
        let mut counts: BTreeMap<(Node, Role), u32> = BTreeMap::new();
        for word in code.words() {
            let mut node = (0, 0);
            // An inner node is counted by the one word that leaves it by MPS alone.
            let last_lps = word.source().iter().rposition(|&bin| bin);
            for (depth, &bin) in word.source().iter().enumerate() {
                if Some(depth) > last_lps {
                    *counts.entry((node, None)).or_default() += 1;
                }
                node = (node.0 + u32::from(!bin), node.1 + u32::from(bin));
            }
            *counts.entry((node, Some(word.code().len() as u32))).or_default() += 1;
        }
        let mut stock: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for ((node, role), count) in counts {
            stock.entry(node).or_default().push((role, count));
        }
        Self { stock, chosen: Vec::new(), steps: 0, cut_short: false }
    }

    /// Gives each `pending` node a role, using at most `forks` more inner nodes. Equal nodes in a
    /// row take their roles in order, from that of `previous`. On success `chosen` has the leaves.
    fn grow(
        &mut self,
        pending: &mut VecDeque<Node>,
        previous: Option<(Node, usize)>,
        forks: u32,
    ) -> bool {
        let Some(node @ (mps, lps)) = pending.pop_front() else {
            return self.chosen.len() > 1 && kraft_sum(&self.chosen).is_power_of_two();
        };
        self.steps = self.steps.saturating_add(1);
        let first = previous.filter(|previous| previous.0 == node).map_or(0, |previous| previous.1);
        for index in first..self.stock[&node].len() {
            let (role, left) = self.stock[&node][index];
            if left == 0 || self.steps > MAX_STEPS {
                continue;
            }
            self.set_stock(node, index, left - 1);
            let previous = Some((node, index));
            match role {
                Some(code_len) => {
                    self.chosen.push(Leaf::new(mps, lps, code_len));
                    if self.grow(pending, previous, forks) {
                        return true;
                    }
                    self.chosen.pop();
                }
                None if forks == 0 => self.cut_short = true,
                None => {
                    let mut longer = pending.clone();
                    for child in [(mps + 1, lps), (mps, lps + 1)] {
                        let key = |&(mps, lps): &Node| (mps + lps, lps);
                        longer.insert(longer.partition_point(|n| key(n) <= key(&child)), child);
                    }
                    if self.grow(&mut longer, previous, forks - 1) {
                        return true;
                    }
                }
            }
            self.set_stock(node, index, left);
        }
        pending.push_front(node);
        false
    }

    fn set_stock(&mut self, node: Node, index: usize, count: u32) {
        self.stock.entry(node).and_modify(|roles| roles[index].1 = count);
    }
}

fn split_off(code: &Code, (mps, lps): Node, chosen: &[Leaf]) -> Split {
    let joint = Leaf::new(mps, lps, MAX_CODE_HEIGHT - kraft_sum(chosen).ilog2());
    let mut outer = code.leaves();
    for leaf in chosen {
        outer.remove(outer.partition_point(|other| other < leaf));
    }
    outer.push(joint);
    let below =
        |leaf: &Leaf| Leaf::new(leaf.mps - mps, leaf.lps - lps, leaf.code_len - joint.code_len);
    let [outer, inner] = [outer, chosen.iter().map(below).collect()]
        .map(|leaves| Code::from_leaves(&leaves).expect("each node still has its parent"));
    let word = outer.words().iter().position(|word| {
        let ones = word.source().iter().filter(|&&bin| bin).count() as u32;
        Leaf::new(word.source().len() as u32 - ones, ones, word.code().len() as u32) == joint
    });
    Split { word: word.expect("the joint is a leaf of the outer code"), outer, inner }
}
