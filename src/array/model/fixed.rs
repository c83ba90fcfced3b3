//! A given or fitted model: a shape and a centre for each class.

use super::centres::{CentreTable, Centres};
use super::cluster::{self, Cluster, Weights};
use super::leaves::{self, Histogram};
use crate::array::shape::Shape;
use alloc::{vec, vec::Vec};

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
        let classes = (0..known.len()).map(|index| Cluster::of_class(index, &histogram(index)));
        let (mut shapes, mut chosen) = (Vec::new(), vec![None; class_count]);
        for cluster in cluster::join(classes.collect(), weights) {
            let mut sum = [0.0; 256];
            for &index in &cluster.members {
                sum.iter_mut().zip(histogram(index)).for_each(|(sum, weight)| *sum += weight);
                chosen[known[index]] = Some(shapes.len() as u8);
            }
            if weights == Weights::Nominal {
                sum.iter_mut().for_each(|weight| *weight /= cluster.members.len() as f64);
            }
            shapes.push(leaves::design(&sum));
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
