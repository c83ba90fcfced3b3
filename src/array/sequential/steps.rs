//! A fixed model's trees as one table of uniform steps, for decoding in the values' order.
//!
//! Walking a tree mispredicts its end about once a value. Here branches and planes are the same kind
//! of step, and a value's last step leads on to the next value's first, so one loop without a branch
//! on the data decodes them all.

use crate::array::bins::Route;
use crate::array::shape::{Leaf, MAX_SHAPES, Node, Shape};
use alloc::{vec, vec::Vec};

/// The step after a value's last.
pub(super) const END: u16 = 0;

/// Takes `width` bins from `route`, adds them as a number times `weight` to the symbol, and goes on by
/// the first of them. Only raw planes are taken several at a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(8))]
pub(super) struct Step {
    pub coder: u8,
    pub mps: u8,
    pub width: u8,
    pub weight: u8,
    pub next: [u16; 2],
}

#[derive(Debug, PartialEq, Eq)]
pub struct Steps {
    pub(super) table: Vec<Step>,
    /// By shape, its first step.
    pub(super) roots: [u16; MAX_SHAPES],
}

impl Steps {
    pub fn new(shapes: &[Shape]) -> Self {
        let mut steps = Self { table: vec![Step::default()], roots: [END; _] };
        for (index, shape) in shapes.iter().enumerate() {
            steps.roots[index] = steps.subtree(&shape.nodes, 0, 0);
        }
        steps
    }

    /// A shape has fewer than 2^9 steps, so all indices fit.
    fn push(&mut self, route: Route, width: usize, weight: u8, next: [u16; 2]) -> u16 {
        self.table.push(Step {
            coder: route.coder() as u8,
            mps: route.mps().into(),
            width: width as u8,
            weight,
            next,
        });
        (self.table.len() - 1) as u16
    }

    /// Adds the steps of the subtree whose first symbol is `first`, and returns the one to start at.
    fn subtree(&mut self, nodes: &[Node], node: usize, first: u8) -> u16 {
        match nodes[node] {
            Node::Branch { split, route, upper } => {
                let next = [
                    self.subtree(nodes, node + 1, first),
                    self.subtree(nodes, upper.into(), split),
                ];
                self.push(route, 1, split - first, next)
            }
            Node::Leaf(Leaf { width, routes, .. }) => {
                let (mut plane, mut next) = (usize::from(width), END);
                for group in routes[..plane].chunk_by(|a, b| [*a, *b] == [Route::RAW; 2]).rev() {
                    plane -= group.len();
                    next = self.push(group[0], group.len(), 1 << plane, [next; 2]);
                }
                next
            }
        }
    }
}
