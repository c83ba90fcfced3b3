//! How fast the counts of each kind of table grow with the budget.

use super::analysis::ITERATIONS;
use super::{Steps, Table};
use crate::baseline::MAX_LETTERS;

/// λ, the factor by which the counts grow with each step, and η, how many steps' growth lies
/// between the states' least and largest counts.
pub(super) fn growth_of(steps: &Steps, table: Table) -> (f64, f64) {
    if table == Table::Shared {
        return (shared_growth(steps), 0.0);
    }
    let (growth, least) = exact_growth(steps);
    let by_rounding = match table {
        Table::Rounded(bits) => (mean_log_growth(steps, bits) - mean_log_growth(steps, 64)).exp2(),
        _ => 1.0,
    };
    (growth * by_rounding, -least.log2() / growth.log2())
}

/// The shared row takes the largest sum that any state makes of it. So it grows as the fastest
/// state would if all its letters led back to itself, and that λ has Σ λ^−step = 1.
fn shared_growth(steps: &Steps) -> f64 {
    let (mut low, mut high) = (0.0, 2.0 * MAX_LETTERS as f64);
    for _ in 0..50 {
        let exponent = (low + high) / 2.0;
        let sum = |&state: &usize| -> f64 {
            steps.edges(state).map(|edge| f64::exp2(-exponent * f64::from(edge.2))).sum()
        };
        let is_too_slow = steps.order.iter().map(sum).any(|sum| sum > 1.0);
        *(if is_too_slow { &mut low } else { &mut high }) = exponent;
    }
    high.exp2()
}

/// The λ at which the matrix of λ^−step has spectral radius 1, and the least entry of that
/// eigenvector when its largest is 1.
fn exact_growth(steps: &Steps) -> (f64, f64) {
    let (mut low, mut high, mut vector) =
        (0.0, 2.0 * MAX_LETTERS as f64, vec![1.0; steps.order.len()]);
    for _ in 0..50 {
        let (exponent, mut radius) = ((low + high) / 2.0, 0.0);
        let weighted = |state| {
            steps
                .edges(state)
                .map(|(_, next, step)| (next, f64::exp2(-exponent * f64::from(step))))
                .collect()
        };
        let matrix: Vec<Vec<_>> = (0..vector.len()).map(weighted).collect();
        vector.fill(1.0);
        for _ in 0..ITERATIONS {
            let image = |(row, own): (&Vec<(usize, f64)>, &f64)| {
                own + row.iter().map(|&(next, weight)| weight * vector[next]).sum::<f64>()
            };
            let next: Vec<_> = matrix.iter().zip(&vector).map(image).collect();
            let largest = next.iter().copied().fold(0.0, f64::max);
            (vector, radius) = (next.iter().map(|entry| entry / largest).collect(), largest - 1.0);
        }
        *(if radius > 1.0 { &mut low } else { &mut high }) = exponent;
    }
    (high.exp2(), vector.into_iter().fold(1.0, f64::min))
}

/// The bits a step by which counts grow that are rounded up to `precision` bits. Rounding has no
/// closed form, so this runs the table's recurrence far past any budget, in floating point.
fn mean_log_growth(steps: &Steps, precision: u32) -> f64 {
    const WORK: usize = 1 << 22;
    let edges: usize = steps.order.iter().map(|&state| steps.edges(state).count()).sum();
    let horizon = (WORK / edges).clamp(1 << 9, 1 << 16);
    // By state, then steps left: a mantissa and a power of two, as counts outgrow an `f64`.
    let mut counts = vec![vec![(1.0, 0); horizon + 1]; steps.order.len()];
    let places = f64::from(precision - 1).exp2();
    for left in 1..=horizon {
        for &state in &steps.order {
            let parts = || {
                let edges = steps.edges(state);
                edges.map(|(_, next, step)| counts[next][left.saturating_sub(step as usize)])
            };
            let power: i32 = parts().fold(0, |most, part| part.1.max(most));
            let sum: f64 = parts().map(|part| part.0 * f64::from(part.1 - power).exp2()).sum();
            let carry = (sum as u32).ilog2();
            let mantissa = (sum / f64::from(1 << carry) * places).ceil() / places;
            counts[state][left] = (mantissa, power + carry as i32);
        }
    }
    let log_of_largest = |left: usize| {
        counts.iter().map(|row| row[left].0.log2() + f64::from(row[left].1)).fold(0.0, f64::max)
    };
    (log_of_largest(horizon) - log_of_largest(horizon / 2)) / (horizon - horizon / 2) as f64
}
