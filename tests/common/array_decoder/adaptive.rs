//! What the adaptive model learns within a frame.

use super::bits;
use super::coders::{RAW, Route};
use super::shapes::{Node, Site};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::rc::Rc;

const RUNGS: [u64; 12] = [0, 64, 400, 1500, 4000, 9000, 18000, 32000, 50000, 72000, 100000, 131072];
const LIMITS: [u64; 27] = [
    479000, 401400, 323600, 270300, 213000, 159700, 118800, 82900, 61400, 51200, 43000, 32800,
    25600, 19500, 13600, 9500, 6740, 4760, 3370, 2380, 1690, 990, 493, 247, 123, 62, 31,
];

fn leaf_width(leaf: usize) -> usize {
    *[0, 1, 1, 2, 3, 4, 5, 6].get(leaf).unwrap_or(&3)
}

fn first_symbol(leaf: usize) -> usize {
    (0..leaf).map(|earlier| 1 << leaf_width(earlier)).sum()
}

pub struct Estimator {
    weights: [u64; 2],
    raw_share: u64,
    pub route: Route,
    batch: u64,
    bins_in_batch: u64,
}

impl Estimator {
    fn choose_route(&mut self) {
        let [z, o] = self.weights.map(|weight| weight + 64);
        let coder = LIMITS.iter().filter(|&&h| z.min(o) << 20 < h * (z + o)).count();
        let is_raw = 64 * z.min(o) >= self.raw_share * (z + o) || coder == 0;
        self.route = if is_raw { RAW } else { (coder, o > z) };
    }

    pub fn add(&mut self, bin: bool, limit: u64, ends_list: bool) {
        self.weights[usize::from(bin)] += 256;
        self.bins_in_batch += 1;
        let is_full =
            self.bins_in_batch == self.batch.min(limit) * if self.route == RAW { 2 } else { 1 };
        if is_full || ends_list {
            self.choose_route();
            let [zeros, ones] = self.weights;
            let shift = bits(zeros.min(ones) >> 14).max(bits((zeros + ones) >> 23));
            self.weights = [zeros >> shift, ones >> shift];
            let batch = if is_full { 2 * self.batch } else { self.batch };
            self.batch = batch.min(2048);
            self.bins_in_batch = 0;
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Class {
    shape: usize,
    count: u64,
    sum: u64,
}

#[derive(Default)]
pub struct Learner {
    classes: BTreeMap<u16, Class>,
    centre: i32,
    trees: BTreeMap<usize, Rc<Node>>,
    pub estimators: Vec<Estimator>,
    before_block: usize,
    block: Vec<i32>,
    young_in_block: usize,
    sampled_in_block: BTreeSet<u16>,
}

impl Learner {
    pub fn shape_and_centre(&self, class: u16) -> (usize, i32) {
        (self.classes.get(&class).map_or(0, |class| class.shape), self.centre)
    }

    /// The most values in this block, and the most young ones.
    fn limits(&self) -> (usize, usize) {
        ((self.before_block / 2).clamp(64, 65_536), (self.before_block / 512).max(32))
    }

    /// The length of the block that starts with `classes`.
    pub fn block_length(&self, classes: &[u16]) -> usize {
        let (most, most_young) = self.limits();
        let length = most.min(classes.len());
        let mut young = (0..length).filter(|&place| self.shape_and_centre(classes[place]).0 == 0);
        young.nth(most_young - 1).map_or(length, |place| place + 1)
    }

    pub fn learn(&mut self, class: u16, symbol: u8, value: i32, ends_block: bool) {
        let (number, state) =
            (self.before_block + self.block.len(), self.classes.entry(class).or_default());
        if state.shape == 0 || number < 2048 || number % 37 == 0 {
            let leaf = (1..24).take_while(|&leaf| first_symbol(leaf) <= symbol.into()).count();
            (state.count, state.sum) = (state.count + 1, state.sum + leaf as u64);
            self.sampled_in_block.insert(class);
        }
        self.young_in_block += usize::from(state.shape == 0);
        self.block.push(value);
        let (most, most_young) = self.limits();
        if ends_block || self.block.len() == most || self.young_in_block == most_young {
            self.move_classes();
            let old_centre = self.centre;
            self.move_centre((most / 31) | 1);
            if self.centre != old_centre {
                self.classes.clear();
            }
            self.before_block += std::mem::take(&mut self.block).len();
            self.young_in_block = 0;
        }
    }

    fn move_classes(&mut self) {
        for class in std::mem::take(&mut self.sampled_in_block) {
            let Class { shape, count, sum } = self.classes.get_mut(&class).unwrap();
            if *count >= 6 {
                let spread = (2 * *sum + 1) * 32768 / *count;
                *shape = RUNGS.iter().filter(|&&rung| rung <= spread).count()
                    + (spread.saturating_sub(131072) / 65536) as usize;
            }
            while *sum >= 256 || *count >= 16384 {
                (*sum, *count) = (*sum / 2, count.div_ceil(2));
            }
        }
    }

    fn move_centre(&mut self, stride: usize) {
        let mut sample = Vec::from_iter(self.block.iter().copied().step_by(stride).take(31));
        sample.sort();
        let (m, median) = (sample.len() as u64, sample[sample.len() / 2]);
        let price = |centre: i32| {
            sample.iter().map(|&value| bits(centre.abs_diff(value).into())).sum::<u64>()
        };
        if m >= 8 && price(median) + 2 * m <= price(self.centre) {
            self.centre = median;
        }
        if m >= 8 && price(0) <= price(self.centre) + m / 2 {
            self.centre = 0;
        }
    }

    pub fn tree(&mut self, shape: usize) -> Rc<Node> {
        if !self.trees.contains_key(&shape) {
            let t = match shape {
                0 => 98304,
                1..=11 => (RUNGS[shape - 1] + RUNGS[shape]) / 2,
                _ => 163840 + 65536 * (shape as u64 - 12),
            };
            let (j, total) = (t / 65536, 256 * (65536 / t).max(16));
            let a = total * (t % 65536) / 65536;
            let (u, v) = if j == 0 { (total - a, a) } else { (total - a / 2, (total + a) / 2) };
            let weight = |i: u64| {
                1 + if i <= j { u >> (j - i) } else { (0..i - j - 1).fold(v, |v, _| v / 8) }
            };
            let raw_share = [(65536, 29), (163840, 26)].into_iter().find(|&(limit, _)| t < limit);
            let raw_share = raw_share.map_or(24, |(_, share)| share);
            let tree = self.subtree(&Vec::from_iter((0..24).map(weight)), 0..24, raw_share);
            self.trees.insert(shape, Rc::new(tree));
        }
        self.trees[&shape].clone()
    }

    fn subtree(&mut self, weights: &[u64], leaves: Range<usize>, raw_share: u64) -> Node {
        let Range { start, end } = leaves;
        if leaves.len() == 1 {
            let planes = (0..leaf_width(start)).map(|_| self.site([2048; 2], raw_share)).collect();
            return Node::Leaf { first: first_symbol(start) as u8, planes };
        }
        let weight = |leaves: Range<usize>| weights[leaves].iter().sum::<u64>();
        let mut split = start + 1;
        while split + 1 < end && 2 * weight(start..split) + weights[split] < weight(start..end) {
            split += 1;
        }
        let site = self.site([weight(start..split), weight(split..end)], raw_share);
        let children =
            [start..split, split..end].map(|side| self.subtree(weights, side, raw_share));
        Node::Branch(site, Box::new(children))
    }

    fn site(&mut self, weights: [u64; 2], raw_share: u64) -> Site {
        let mut estimator =
            Estimator { weights, raw_share, route: RAW, batch: 64, bins_in_batch: 0 };
        estimator.choose_route();
        self.estimators.push(estimator);
        Site::Estimator(self.estimators.len() - 1)
    }
}
