//! Frequencies that sum to a power of two, as table-driven ANS coders need them.

/// Scales `counts` to sum to `total`, with at least 1 for each count that is not 0.
///
/// Each unit goes where it saves the most bits. The saving of one more unit, count · log((f + 1) /
/// f), falls as f grows, so the greedy choice is the best one.
pub fn normalise(counts: &[u64], total: u32) -> Vec<u32> {
    let mut frequencies = Vec::from_iter(counts.iter().map(|&count| u32::from(count > 0)));
    // Positive floats order as their bits do.
    let saving = |symbol: usize, frequency: u32| {
        ((counts[symbol] as f64 * f64::from(frequency).recip().ln_1p()).to_bits(), symbol)
    };
    let used = (0..counts.len()).filter(|&symbol| counts[symbol] > 0);
    let mut candidates = std::collections::BinaryHeap::from_iter(used.map(|used| saving(used, 1)));
    for _ in candidates.len() as u32..total {
        let (_, symbol) = candidates.pop().expect("some count is not 0");
        frequencies[symbol] += 1;
        candidates.push(saving(symbol, frequencies[symbol]));
    }
    frequencies
}
