//! Optimal codeword lengths for given source words: Huffman's algorithm, and package merge where
//! the length is limited. The words' probabilities may be numbers, or polynomials in the LPS
//! probability.

use super::exact::Polynomial;
use std::cmp::Ordering;

/// Something to add up. Its order is given separately, since a polynomial's depends on p.
pub(super) trait Weight: Clone {
    fn plus(&self, other: &Self) -> Self;
}

impl Weight for f64 {
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

impl Weight for Polynomial {
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

/// The lengths with the least weighted sum, for 2 to 2^`max_len` weights.
pub(super) fn code_lengths<W: Weight>(
    weights: &[W],
    max_len: Option<u32>,
    mut compare: impl FnMut(&W, &W) -> Ordering,
) -> Vec<u32> {
    let mut order: Vec<_> = (0..weights.len()).collect();
    order.sort_by(|&a, &b| compare(&weights[a], &weights[b]));
    let rising: Vec<_> = order.iter().map(|&index| &weights[index]).collect();
    let mut by_rank = huffman(&rising, &mut compare);
    if let Some(max_len) = max_len.filter(|&max_len| by_rank[0] > max_len) {
        by_rank = package_merge(&rising, max_len, &mut compare);
    }
    let mut lengths = vec![0; weights.len()];
    order.into_iter().zip(by_rank).for_each(|(index, len)| lengths[index] = len);
    lengths
}

/// Huffman's algorithm with two queues. Nodes are numbered leaves first, then sums as they arise.
fn huffman<W: Weight>(rising: &[&W], compare: &mut impl FnMut(&W, &W) -> Ordering) -> Vec<u32> {
    let count = rising.len();
    let mut sums: Vec<W> = Vec::with_capacity(count);
    let mut parents = vec![0; 2 * count - 2];
    let (mut leaf, mut sum) = (0, 0);
    for parent in count..2 * count - 1 {
        let mut lightest = || {
            let take_leaf =
                leaf < count && sums.get(sum).is_none_or(|sum| compare(rising[leaf], sum).is_le());
            let (node, weight) =
                if take_leaf { (leaf, rising[leaf]) } else { (count + sum, &sums[sum]) };
            *(if take_leaf { &mut leaf } else { &mut sum }) += 1;
            parents[node] = parent;
            weight
        };
        let merged = lightest().plus(lightest());
        sums.push(merged);
    }
    let mut depths = vec![0; 2 * count - 1];
    for (node, &parent) in parents.iter().enumerate().rev() {
        depths[node] = depths[parent] + 1;
    }
    depths.truncate(count);
    depths
}

/// The package merge algorithm of Larmore and Hirschberg.
fn package_merge<W: Weight>(
    rising: &[&W],
    max_len: u32,
    compare: &mut impl FnMut(&W, &W) -> Ordering,
) -> Vec<u32> {
    // Each row merges the leaves with the pairs of the row before; only their pattern is kept.
    let mut leaf_patterns = Vec::new();
    let mut row: Vec<W> = Vec::new();
    for _ in 0..max_len {
        let mut packages = row.chunks_exact(2).map(|pair| pair[0].plus(&pair[1])).peekable();
        let mut merged = Vec::with_capacity(2 * rising.len());
        for &leaf in rising {
            while let Some(package) = packages.next_if(|package| compare(package, leaf).is_lt()) {
                merged.push((package, false));
            }
            merged.push((leaf.clone(), true));
        }
        merged.extend(packages.map(|package| (package, false)));
        let is_leaf: Vec<bool>;
        (row, is_leaf) = merged.into_iter().unzip();
        leaf_patterns.push(is_leaf);
    }
    let mut lengths = vec![0; rising.len()];
    let mut taken = 2 * rising.len() - 2;
    for is_leaf in leaf_patterns.iter().rev() {
        let leaves = is_leaf[..taken].iter().filter(|&&is_leaf| is_leaf).count();
        lengths[..leaves].iter_mut().for_each(|len| *len += 1);
        taken = 2 * (taken - leaves);
    }
    lengths
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least cost over every assignment of lengths within a Kraft budget in 2^-`max_len`.
    fn least_cost(weights: &[f64], max_len: u32, budget: u32) -> f64 {
        let Some((first, rest)) = weights.split_first() else { return 0.0 };
        let cost = |len: u32| {
            let left = budget.checked_sub(1 << (max_len - len))?;
            Some(first * f64::from(len) + least_cost(rest, max_len, left))
        };
        (1..=max_len).filter_map(cost).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn lengths_are_as_good_as_any() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..300 {
            let weights: Vec<_> = (0..random.usize(2..8))
                .map(|_| f64::from(random.u32(0..4) << random.u32(0..6)))
                .collect();
            let limit = random.bool().then(|| random.u32(3..5));
            let max_len = limit.unwrap_or(6);
            let lengths = code_lengths(&weights, limit, f64::total_cmp);
            assert_eq!(lengths.iter().map(|len| 1 << (max_len - len)).sum::<u32>(), 1 << max_len);
            let cost: f64 = weights.iter().zip(lengths).map(|(w, len)| w * f64::from(len)).sum();
            assert_eq!(cost, least_cost(&weights, max_len, 1 << max_len));
        }
    }
}
