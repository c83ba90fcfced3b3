//! Lets classes with like distributions share a shape.
//!
//! Sharing costs the bits by which one distribution fits each class worse than its own. It saves a
//! split and a merge for each of their values, and a shape in the saved model. Starting from a
//! cluster for each class, the pair with the best bargain is joined for as long as there is one.

use super::math::{binary_bits, log2};
use super::tree::Histogram;
use crate::array::shape::{MAX_SHAPES, octaves};
use crate::array::symbol;
use alloc::collections::BTreeMap;
use alloc::{vec, vec::Vec};

/// What a split and a merge of a value are worth, as a share of the bits of a value.
const SORTING_PRICE: f64 = 0.0075;
/// Added to the bits of a value of a given class. Without it, classes that are nearly always 0 would
/// each keep a shape, to save bits that do not matter beside those of any other class.
const NEGLIGIBLE_BITS: f64 = 0.02;
/// The bits of a typical shape in a saved model.
const SHAPE_BITS: f64 = 120.0;
/// All pairs are compared, so more classes than this are first pooled by their outlines.
const MOST_CLUSTERS: usize = 128;
/// Classes are first compared by their weights in each octave, for each sign.
const CELLS: usize = 2 * octaves::COUNT;
/// A shape follows the differences within those cells only in part, since most planes stay raw.
const DETAIL_SHARE: f64 = 0.75;

/// Whether the weights of different classes say how often they occur.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Weights {
    /// They are counts, and the model will be saved beside the data.
    Counted,
    /// Each class may turn out to be the only one in use, so it is judged by its own bits.
    Nominal,
}

impl Weights {
    /// Scales the prices of time. A given model is rivalled by coders that follow the same tables
    /// exactly, and need not be saved, so it spends more time on size.
    pub fn haste(self) -> f64 {
        match self {
            Self::Counted => 1.0,
            Self::Nominal => 0.3,
        }
    }
}

#[derive(Clone)]
pub(super) struct Cluster {
    cells: [f64; CELLS],
    /// The cells from here on are empty.
    used_cells: usize,
    weight: f64,
    /// The bits that tell the cells apart, and those for the places within the cells.
    cell_bits: f64,
    place_bits: f64,
    /// By the index that [`join`] knows them by.
    pub members: Vec<usize>,
    /// The sum of the members' histograms. It is empty until the classes have been pooled.
    pub symbols: Vec<f64>,
}

impl Cluster {
    fn of_class(index: usize, histogram: &Histogram) -> Self {
        let (mut cells, mut place_bits) = ([0.0; CELLS], 0.0);
        for (symbol, &weight) in histogram.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
            let octave = usize::from(octaves::OF_SYMBOL[symbol]);
            cells[2 * octave + symbol % 2] += weight;
            let width =
                u32::from(octaves::WIDTHS[octave].saturating_sub(1)) + symbol::width(symbol as u8);
            place_bits += weight * f64::from(width);
        }
        let used_cells = cells.iter().rposition(|&weight| weight > 0.0).map_or(0, |last| last + 1);
        let weight = cells.iter().sum();
        let cell_bits = entropy_bits(weight, cells[..used_cells].iter().copied());
        Self {
            cells,
            used_cells,
            weight,
            cell_bits,
            place_bits,
            members: vec![index],
            symbols: Vec::new(),
        }
    }

    pub fn bits_per_value(clusters: &[Self]) -> f64 {
        let [bits, weight] = [Self::bits, |cluster: &Self| cluster.weight]
            .map(|of| clusters.iter().map(of).sum::<f64>());
        bits / weight
    }

    fn bits(&self) -> f64 {
        self.cell_bits + self.place_bits
    }

    fn joint_cell_bits(&self, other: &Self) -> f64 {
        let cells = self.cells[..self.used_cells.max(other.used_cells)].iter().zip(&other.cells);
        entropy_bits(self.weight + other.weight, cells.map(|(ours, theirs)| ours + theirs))
    }

    /// The bits that joining loses, as far as the cells tell.
    fn coarse_loss(&self, other: &Self) -> f64 {
        self.joint_cell_bits(other) - self.cell_bits - other.cell_bits
    }

    /// The same by single symbols. Two narrow classes far from the centre may share a cell and no symbol.
    fn fine_loss(&self, other: &Self, weights: Weights) -> f64 {
        // Two samples of one distribution differ by 0.72 bits for each symbol, on average.
        let chance = if weights == Weights::Counted { 1.0 } else { 0.0 };
        let pairs = self.symbols.iter().zip(&other.symbols).filter(|&(a, b)| a + b > 0.0);
        let confusion: f64 = pairs.map(|(&a, &b)| binary_bits(a, b) + chance).sum();
        DETAIL_SHARE * (binary_bits(self.weight, other.weight) - confusion)
    }

    fn absorb(&mut self, other: Self) {
        self.symbols.iter_mut().zip(&other.symbols).for_each(|(ours, theirs)| *ours += theirs);
        self.cell_bits = self.joint_cell_bits(&other);
        self.cells.iter_mut().zip(other.cells).for_each(|(ours, theirs)| *ours += theirs);
        self.used_cells = self.used_cells.max(other.used_cells);
        self.weight += other.weight;
        self.place_bits += other.place_bits;
        self.members.extend(other.members);
    }

    fn mean_of(&self, of_cell: impl Fn(usize) -> usize) -> f64 {
        let cells = self.cells[..self.used_cells].iter().enumerate();
        cells.map(|(cell, weight)| weight * of_cell(cell) as f64).sum::<f64>() / self.weight
    }

    /// The mean octave, which grows with the logarithm of the scale.
    fn spread(&self) -> f64 {
        self.mean_of(|cell| cell / 2)
    }

    /// Spread, share of zeros and lopsidedness, in fine steps.
    fn outline(&self) -> [u32; 3] {
        let (spread, negative) = (self.spread(), self.mean_of(|cell| cell % 2));
        let others = self.mean_of(|cell| usize::from(cell > 0));
        let lopsidedness = (negative * self.weight + 4.0) / (others * self.weight + 8.0);
        // Sparse classes differ by the logarithm of their spread, and dense ones by the spread itself.
        [
            16.0 * spread + 6.0 * log2(1.0 + 4096.0 * spread),
            16.0 * others,
            12.0 * lopsidedness + 3.0,
        ]
        .map(|x| x as u32)
    }
}

fn entropy_bits(total: f64, weights: impl Iterator<Item = f64>) -> f64 {
    total * log2(total) - weights.map(|weight| weight * log2(weight)).sum::<f64>()
}

/// Joins `count` classes, each with some weight, into at most [`MAX_SHAPES`] clusters, from the
/// narrowest to the widest.
pub(super) fn join(
    count: usize,
    histogram: impl Fn(usize) -> Histogram,
    weights: Weights,
) -> Vec<Cluster> {
    let classes =
        Vec::from_iter((0..count).map(|index| Cluster::of_class(index, &histogram(index))));
    let mean_bits = Cluster::bits_per_value(&classes);
    let saving = |a: &Cluster, b: &Cluster| {
        let (bits_per_value, model_bits) = match weights {
            Weights::Counted => (
                mean_bits,
                SHAPE_BITS + binary_bits(a.members.len() as f64, b.members.len() as f64),
            ),
            Weights::Nominal => {
                ((a.bits() + b.bits()) / (a.weight + b.weight) + NEGLIGIBLE_BITS, 0.0)
            }
        };
        SORTING_PRICE * weights.haste() * bits_per_value * binary_bits(a.weight, b.weight)
            + model_bits
    };
    // Below 1, joining is a bargain.
    let ratio = |a: &Cluster, b: &Cluster| a.coarse_loss(b) / saving(a, b);
    let mut clusters = pool_by_outline(classes);
    for cluster in &mut clusters {
        cluster.symbols = vec![0.0; 256];
        for &index in &cluster.members {
            cluster
                .symbols
                .iter_mut()
                .zip(histogram(index))
                .for_each(|(sum, weight)| *sum += weight);
        }
    }
    // The ratio of each cluster with each earlier one.
    let mut ratios = Vec::from_iter(
        (0..clusters.len())
            .map(|b| Vec::from_iter((0..b).map(|a| ratio(&clusters[a], &clusters[b])))),
    );
    while clusters.len() > 1 {
        let (mut lowest, mut pair) = (f64::INFINITY, (0, 1));
        for (b, row) in ratios.iter().enumerate() {
            for (a, &ratio) in row.iter().enumerate().filter(|&(_, &ratio)| ratio.is_finite()) {
                if ratio < lowest {
                    (lowest, pair) = (ratio, (a, b));
                }
            }
        }
        if lowest >= 1.0 && clusters.len() <= MAX_SHAPES {
            break;
        }
        // The fine loss is dear, so only a pair that is about to be joined has to stand up to it.
        let (a, b) = pair;
        let fine_ratio =
            clusters[a].fine_loss(&clusters[b], weights) / saving(&clusters[a], &clusters[b]);
        if fine_ratio > lowest.max(1.0) {
            ratios[b][a] = fine_ratio;
            continue;
        }
        let absorbed = clusters.remove(b);
        clusters[a].absorb(absorbed);
        ratios.remove(b);
        ratios[b..].iter_mut().for_each(|row| _ = row.remove(b));
        for other in (0..clusters.len()).filter(|&other| other != a) {
            ratios[a.max(other)][a.min(other)] = ratio(&clusters[a], &clusters[other]);
        }
    }
    clusters.sort_by(|a, b| a.spread().total_cmp(&b.spread()));
    clusters
}

/// Pools classes with the same outline, at the finest resolution that leaves [`MOST_CLUSTERS`].
fn pool_by_outline(mut clusters: Vec<Cluster>) -> Vec<Cluster> {
    let mut step = 1;
    while clusters.len() > MOST_CLUSTERS {
        let mut pools: BTreeMap<[u32; 3], Cluster> = BTreeMap::new();
        for cluster in clusters {
            let outline = cluster.outline().map(|place| place / step);
            match pools.get_mut(&outline) {
                Some(pool) => pool.absorb(cluster),
                None => _ = pools.insert(outline, cluster),
            }
        }
        (clusters, step) = (pools.into_values().collect(), step + step.div_ceil(2));
    }
    clusters
}
