//! Probabilities at which two rates cross. They are mostly irrational, so each is held as a
//! polynomial together with an interval, a *cell*, in which it has only that root. Two such points
//! can be compared exactly.

use super::Polynomial;
use dashu_int::IBig;
use std::cmp::Ordering;
use std::sync::Arc;

/// Roots are narrowed to an interval of 2^-`PRECISION` as soon as they are found.
const PRECISION: usize = 60;

/// The probabilities from `index` / 2^`bits` to (`index` + 1) / 2^`bits`.
#[derive(Clone, Debug)]
pub struct Cell {
    index: IBig,
    bits: usize,
}

impl Cell {
    /// Every LPS probability: 0 to 0.5.
    pub const ALL: Self = Self { index: IBig::ZERO, bits: 1 };

    pub fn bits(&self) -> usize {
        self.bits
    }

    pub fn halves(&self) -> [Self; 2] {
        [0, 1].map(|half| Self { index: &self.index * 2 + half, bits: self.bits + 1 })
    }

    pub fn start(&self) -> Point {
        Point::new(self.clone(), None)
    }

    pub fn end(&self) -> Point {
        Point::new(Self { index: &self.index + 1, bits: self.bits }, None)
    }

    fn signs(&self, polynomial: &Polynomial) -> Vec<Ordering> {
        polynomial.bernstein_signs(&self.index, self.bits)
    }

    fn sign_at_start(&self, polynomial: &Polynomial) -> Ordering {
        polynomial.sign_at(&self.index, self.bits)
    }

    /// The sign of a nonzero polynomial just after the start, and the rising points strictly inside
    /// the cell where that sign flips.
    pub(super) fn sign_changes(&self, polynomial: &Polynomial) -> (Ordering, Vec<Point>) {
        let signs = self.signs(polynomial);
        let mut roots = Vec::new();
        if changes(&signs) < 2 {
            self.isolate(&Arc::new(polynomial.clone()), &mut roots);
            return (signs[0], roots);
        }
        self.isolate(&Arc::new(polynomial.square_free()), &mut roots);
        let mut before = signs[0];
        roots.retain(|root| {
            let nearby = root.cell.signs(polynomial);
            let after = nearby[if root.inside.is_some() { nearby.len() - 1 } else { 0 }];
            std::mem::replace(&mut before, after) != after
        });
        (signs[0], roots)
    }

    /// Appends the roots strictly inside the cell, which must all be simple.
    fn isolate(&self, polynomial: &Arc<Polynomial>, roots: &mut Vec<Point>) {
        let signs = self.signs(polynomial);
        match changes(&signs) {
            0 => {}
            1 => {
                let inside = Crossing { polynomial: polynomial.clone(), sign_before: signs[0] };
                roots.push(Point::new(self.clone(), Some(inside)));
            }
            _ => {
                let [lower, upper] = self.halves();
                lower.isolate(polynomial, roots);
                if upper.sign_at_start(polynomial).is_eq() {
                    roots.push(upper.start());
                }
                upper.isolate(polynomial, roots);
            }
        }
    }
}

fn changes(signs: &[Ordering]) -> usize {
    signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

/// A polynomial with one simple root strictly inside a cell, and no other there.
#[derive(Clone, Debug)]
struct Crossing {
    polynomial: Arc<Polynomial>,
    sign_before: Ordering,
}

/// A probability: the root `inside` the cell, or else the cell's start.
#[derive(Clone, Debug)]
pub struct Point {
    cell: Cell,
    inside: Option<Crossing>,
    value: f64,
}

impl Point {
    /// A bound on the error of [`value`](Self::value).
    pub(super) const ERROR: f64 = f64::EPSILON;

    fn new(cell: Cell, inside: Option<Crossing>) -> Self {
        let mut point = Self { cell, inside, value: 0.0 };
        point.narrow_to(PRECISION);
        let leading = &point.cell.index >> (point.cell.bits - PRECISION);
        point.value = leading.to_f64().value() / (1u64 << PRECISION) as f64;
        point
    }

    pub fn value(&self) -> f64 {
        self.value
    }

    fn narrow_to(&mut self, bits: usize) {
        while self.cell.bits < bits {
            let [lower, upper] = self.cell.halves();
            self.cell = match &self.inside {
                None => lower,
                Some(crossing) => match upper.sign_at_start(&crossing.polynomial) {
                    Ordering::Equal => {
                        self.inside = None;
                        upper
                    }
                    sign if sign == crossing.sign_before => upper,
                    _ => lower,
                },
            };
        }
    }

    pub(super) fn compare(&self, other: &Self) -> Ordering {
        if (self.value - other.value).abs() > 2.0 * Self::ERROR {
            return self.value.total_cmp(&other.value);
        }
        let (mut a, mut b) = (self.clone(), other.clone());
        let mut bits = a.cell.bits.max(b.cell.bits);
        loop {
            a.narrow_to(bits);
            b.narrow_to(bits);
            match (&a.inside, &b.inside) {
                (Some(first), Some(second)) if a.cell.index == b.cell.index => {
                    // A common factor can vanish in the cell only at the one root of each.
                    let (first, second) = (&first.polynomial, &second.polynomial);
                    if first == second || changes(&a.cell.signs(&first.gcd(second))) % 2 == 1 {
                        return Ordering::Equal;
                    }
                }
                (first, second) => {
                    return (&a.cell.index, first.is_some())
                        .cmp(&(&b.cell.index, second.is_some()));
                }
            }
            bits *= 2;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_roots(roots: &[(i128, i128)]) -> Polynomial {
        let factor =
            |&(top, bottom): &(i128, i128)| Polynomial::new(vec![(-top).into(), bottom.into()]);
        roots.iter().map(factor).fold(Polynomial::weight(0, 0), |product, next| &product * &next)
    }

    #[test]
    fn only_roots_of_odd_multiplicity_change_the_sign() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            // In 48ths, which puts roots on cell ends as well as inside cells.
            let roots: Vec<_> =
                (0..random.usize(1..12)).map(|_| (random.i128(0..9) * 4, 48)).collect();
            let count = |top| roots.iter().filter(|root| root.0 == top).count();
            let expected: Vec<_> = (1..24).filter(|&top| count(top) % 2 == 1).collect();
            let (first, found) = Cell::ALL.sign_changes(&with_roots(&roots));
            assert_eq!(first.is_gt(), (roots.len() - count(0)) % 2 == 0);
            assert_eq!(found.len(), expected.len(), "{roots:?}");
            for (point, top) in found.iter().zip(expected) {
                assert!((point.value() - top as f64 / 48.0).abs() <= Point::ERROR);
            }
        }
    }

    #[test]
    fn roots_closer_than_floating_point_are_told_apart() {
        let roots = |roots: &[_]| Cell::ALL.sign_changes(&with_roots(roots)).1;
        let huge = 10i128.pow(35);
        for bottom in [3, 4] {
            let close = roots(&[(huge - 1, bottom * huge), (1, bottom), (huge + 1, bottom * huge)]);
            let alone = &roots(&[(1, bottom), (5, 7)])[0];
            let order: Vec<_> = close.iter().map(|root| root.compare(alone)).collect();
            assert_eq!(order, [Ordering::Less, Ordering::Equal, Ordering::Greater]);
        }
    }

    #[test]
    fn an_evident_sign_is_the_exact_one() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut evident = 0;
        for _ in 0..2000 {
            let roots: Vec<_> =
                (0..random.usize(1..20)).map(|_| (random.i128(0..60), 96)).collect();
            let polynomial = with_roots(&roots);
            let bits = random.usize(2..40);
            let cell = Cell { index: ((roots[0].0 << bits) / 96 + random.i128(0..4)).into(), bits };
            if let Some(sign) = polynomial.evident_sign(cell.start().value, cell.end().value) {
                let (first, flips) = cell.sign_changes(&polynomial);
                assert_eq!((first, flips.len()), (sign, 0));
                evident += 1;
            }
        }
        assert!(evident > 200);
    }
}
