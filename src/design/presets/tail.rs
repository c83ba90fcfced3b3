//! What a code loses at the end of a segment, where it must write a whole codeword for a source
//! word that has only begun. Training charges each code that, since it decides the size of short
//! segments.

use crate::v2v::{Code, Word};

/// What lies below a node of the source tree, given that the node is reached.
struct Subtree {
    mean_bits: f64,
    mean_bins: f64,
    shortest_word: f64,
    /// Over its inner nodes, weighted by the chance to reach them: what a flush there wastes.
    waste: f64,
}

/// The bits by which a long segment of n bins, each the LPS with probability `p`, is expected to
/// exceed n times the rate.
///
/// The segment stops at some inner node, and the shortest word below that node is written. The
/// bins so far were worth the mean word below it, less the rate for each bin that never came.
pub(super) fn tail_bits(code: &Code, p: f64) -> f64 {
    let root = subtree(code.words(), 0, p, code.rate(p));
    root.waste / root.mean_bins
}

/// The subtree of `words`, which are sorted and share their first `depth` bins.
fn subtree(words: &[Word], depth: usize, p: f64, rate: f64) -> Subtree {
    if let [word] = words {
        let bits = word.code().len() as f64;
        return Subtree { mean_bits: bits, mean_bins: 0.0, shortest_word: bits, waste: 0.0 };
    }
    let (mps, lps) = words.split_at(words.partition_point(|word| !word.source()[depth]));
    let (mps, lps) = (subtree(mps, depth + 1, p, rate), subtree(lps, depth + 1, p, rate));
    let mean = |of_mps: f64, of_lps: f64| (1.0 - p) * of_mps + p * of_lps;
    let mean_bits = mean(mps.mean_bits, lps.mean_bits);
    let mean_bins = 1.0 + mean(mps.mean_bins, lps.mean_bins);
    let shortest_word = mps.shortest_word.min(lps.shortest_word);
    // At the root no word has begun, so none is written.
    let here = if depth == 0 { 0.0 } else { shortest_word - (mean_bits - rate * mean_bins) };
    Subtree { mean_bits, mean_bins, shortest_word, waste: here + mean(mps.waste, lps.waste) }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected bits for `bins` bins and a flush, by recursion on the first word.
    fn expected_bits(code: &Code, p: f64, bins: usize) -> f64 {
        let chance = |source: &[bool]| -> f64 {
            source.iter().map(|&lps| if lps { p } else { 1.0 - p }).product()
        };
        let mut totals = vec![0.0];
        for count in 1..=bins {
            let word_bits = |word: &Word| {
                let bits = match count.checked_sub(word.source().len()) {
                    Some(rest) => word.code().len() as f64 + totals[rest],
                    None => {
                        let begun = &word.source()[..count];
                        let fitting = code.words().iter().filter(|w| w.source().starts_with(begun));
                        fitting.map(|w| w.code().len()).min().unwrap() as f64
                    }
                };
                chance(word.source()) * bits
            };
            totals.push(code.words().iter().map(word_bits).sum());
        }
        totals[bins]
    }

    #[test]
    fn the_tail_is_what_a_long_segment_takes_beyond_the_rate() {
        for (code, p) in [
            (Code::identity(), 0.4),
            (Code::unary_to_rice(3).unwrap(), 0.09),
            (Code::bin_pipe(3).unwrap(), 0.38),
        ] {
            let excess = expected_bits(&code, p, 400) - 400.0 * code.rate(p);
            assert!((tail_bits(&code, p) - excess).abs() < 1e-9, "p = {p}");
        }
    }
}
