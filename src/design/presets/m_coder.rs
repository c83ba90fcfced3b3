//! The M coder's predicted rate (Kirchhoffer 2016, section 6.1.3).

use super::Statistics;
use crate::mcoder::LPS_RANGE;

const STEPS: usize = 400;

impl Statistics {
    /// How far the M coder's rate lies above the entropy, as a fraction of the entropy.
    ///
    /// With independent bins its range is a Markov chain, and a bin costs the cross entropy of the
    /// split, averaged over that chain's stationary distribution (equation 6.45).
    pub fn m_coder_overhead(&self) -> f64 {
        let (mut chances, mut rate) = ([0.0; 512], 0.0);
        chances[510] = 1.0;
        for step in 1..=STEPS {
            let mut next = chances.map(|chance| chance * self.bypass_share());
            for range in 256..511 {
                for (class, lps_ranges) in self.classes().iter().zip(LPS_RANGE) {
                    let lps = usize::from(lps_ranges[range / 64 % 4]);
                    for (part, p) in [(lps, class.p), (range - lps, 1.0 - class.p)] {
                        let chance = chances[range] * class.share * p;
                        next[part << (8 - part.ilog2())] += chance;
                        if step == STEPS {
                            rate += chance * (range as f64 / part as f64).log2();
                        }
                    }
                }
            }
            chances = next;
        }
        self.overhead(rate + self.bypass_share())
    }
}
