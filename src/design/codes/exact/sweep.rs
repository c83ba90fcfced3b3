//! Runs an algorithm for every probability at once, by forking on its comparisons.
//!
//! The algorithm is ordinary code that asks a [`Probe`] to compare polynomials. The probe answers
//! for the probabilities just above its start, and notes where the first answer would change. Up
//! to there the result holds; from there the algorithm is run again and takes the other branch.

use super::point::Point;
use super::{Cell, Polynomial};
use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

/// A result that holds from the end of the piece before, or the start of the cell, up to `end`.
#[derive(Clone, Debug)]
pub struct Piece<T> {
    pub end: Arc<Point>,
    pub value: T,
}

/// A cell of probabilities, with the roots found in it so far.
pub struct Sweep {
    cell: Cell,
    start: Arc<Point>,
    end: Arc<Point>,
    sign_changes: HashMap<Polynomial, (Ordering, Vec<Arc<Point>>)>,
    /// Sorted. Equal roots share one allocation, so their equality is proved only once.
    points: Vec<Arc<Point>>,
}

fn precedes(a: &Arc<Point>, b: &Arc<Point>) -> bool {
    !Arc::ptr_eq(a, b) && a.compare(b).is_lt()
}

impl Sweep {
    pub fn new(cell: &Cell) -> Self {
        let (start, end) = (Arc::new(cell.start()), Arc::new(cell.end()));
        Self { cell: cell.clone(), start, end, sign_changes: HashMap::new(), points: Vec::new() }
    }

    /// The results of `algorithm` across the cell. Equal neighbours are joined.
    pub fn run<T: PartialEq>(
        &mut self,
        mut algorithm: impl FnMut(&mut Probe) -> T,
    ) -> Vec<Piece<T>> {
        let mut pieces: Vec<Piece<T>> = Vec::new();
        let mut start = self.start.clone();
        while precedes(&start, &self.end) {
            let mut probe = Probe { start, end: self.end.clone(), sweep: self };
            let value = algorithm(&mut probe);
            start = probe.end;
            pieces.pop_if(|last| last.value == value);
            pieces.push(Piece { end: start.clone(), value });
        }
        pieces
    }

    fn sign_changes(&mut self, polynomial: Polynomial) -> &(Ordering, Vec<Arc<Point>>) {
        self.sign_changes.entry(polynomial).or_insert_with_key(|polynomial| {
            let (first, roots) = self.cell.sign_changes(polynomial);
            let share = |root: Point| {
                let found = self.points.binary_search_by(|known| known.compare(&root));
                let index = found.unwrap_or_else(|index| {
                    self.points.insert(index, Arc::new(root));
                    index
                });
                self.points[index].clone()
            };
            (first, roots.into_iter().map(share).collect())
        })
    }
}

/// One run of an algorithm: every answer given so far holds between `start` and `end`.
pub struct Probe<'a> {
    sweep: &'a mut Sweep,
    start: Arc<Point>,
    end: Arc<Point>,
}

impl Probe<'_> {
    /// Only identical polynomials are equal.
    pub fn compare(&mut self, a: &Polynomial, b: &Polynomial) -> Ordering {
        if a == b {
            return Ordering::Equal;
        }
        let difference = a - b;
        let (low, high) = (self.start.value() - Point::ERROR, self.end.value() + Point::ERROR);
        if let Some(sign) = difference.evident_sign(low.max(0.0), high) {
            return sign;
        }
        let (first, flips) = self.sweep.sign_changes(difference);
        let passed = flips.partition_point(|flip| !precedes(&self.start, flip));
        let sign = if passed % 2 == 0 { *first } else { first.reverse() };
        if let Some(next) = flips.get(passed).cloned() {
            self.stop_at(&next);
        }
        sign
    }

    /// The current value of an earlier result for the same cell.
    pub fn select<'p, T>(&mut self, pieces: &'p [Piece<T>]) -> &'p T {
        let piece = &pieces[pieces.partition_point(|piece| !precedes(&self.start, &piece.end))];
        self.stop_at(&piece.end);
        &piece.value
    }

    fn stop_at(&mut self, point: &Arc<Point>) {
        if precedes(point, &self.end) {
            self.end = point.clone();
        }
    }
}
