//! A given or fitted model: a shape and a centre for each class.

use super::centres::{CentreTable, Centres};
use super::cluster::{self, Cluster, Weights};
use super::tree::{self, Histogram, Prices};
use crate::array::shape::Shape;
use alloc::{vec, vec::Vec};

/// The [`Prices`] of time, as shares of the bits of a value.
const BRANCH_PRICE: f64 = 0.005;
const CODED_BIT_PRICE: f64 = 0.007;

#[derive(Debug, PartialEq, Eq)]
pub struct FixedModel {
    pub shapes: Vec<Shape>,
    /// By class. It has at least 256 entries, for the vector look-up.
    pub shape_of_class: Vec<u8>,
    pub class_count: usize,
    centres: CentreTable,
}

impl FixedModel {
    pub(super) fn new(
        shapes: Vec<Shape>,
        mut shape_of_class: Vec<u8>,
        centres: CentreTable,
    ) -> Self {
        let class_count = shape_of_class.len();
        shape_of_class.resize(class_count.max(256), 0);
        Self { shapes, shape_of_class, class_count, centres }
    }

    /// Builds the model for `class_count` classes, of which those in the rising list `known` have a
    /// histogram. It gets their index in that list.
    pub(super) fn design(
        class_count: usize,
        known: &[usize],
        histogram: impl Fn(usize) -> Histogram,
        weights: Weights,
        centres: CentreTable,
    ) -> Self {
        let (mut shapes, mut chosen) = (Vec::new(), vec![None; class_count]);
        let clusters = cluster::join(known.len(), histogram, weights);
        for cluster in &clusters {
            cluster
                .members
                .iter()
                .for_each(|&index| chosen[known[index]] = Some(shapes.len() as u8));
            let divisor = if weights == Weights::Nominal { cluster.members.len() } else { 1 };
            let sum = core::array::from_fn(|symbol| cluster.symbols[symbol] / divisor as f64);
            let judged = if weights == Weights::Counted {
                &clusters[..]
            } else {
                core::slice::from_ref(cluster)
            };
            let bits = Cluster::bits_per_value(judged) * weights.haste();
            shapes.push(tree::design(
                &sum,
                Prices { branch: BRANCH_PRICE * bits, coded_bit: CODED_BIT_PRICE * bits },
            ));
        }
        // An unknown class is taken to resemble the one before it, which is also the cheapest to save.
        let mut previous = chosen[known[0]];
        let shape_of_class = chosen.into_iter().filter_map(|shape| {
            previous = shape.or(previous);
            previous
        });
        Self::new(shapes, shape_of_class.collect(), centres)
    }

    pub fn centres(&self) -> Centres<'_> {
        self.centres.centres()
    }
}
