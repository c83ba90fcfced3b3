//! Tunstall's algorithm: split the most probable word until there are enough.

use super::exact::{Polynomial, Probe};
use crate::v2v::Leaf;
use std::collections::VecDeque;

pub(super) fn tunstall(code_len: u32, probe: &mut Probe) -> Vec<Leaf> {
    // The MPS counts of the words with each LPS count, rising: only a row's first can be the best.
    let mut rows = vec![VecDeque::from([0])];
    for _ in 1..1 << code_len {
        let heads = rows.iter().zip(0..).map(|(row, lps)| (row[0], lps));
        let likelier = |best: (u32, u32), next: (u32, u32)| {
            // Common factors are left out; `next` has more LPS.
            let wins = next.0 < best.0 && {
                let lps_run = Polynomial::weight(0, next.1 - best.1);
                probe.compare(&lps_run, &Polynomial::weight(best.0 - next.0, 0)).is_gt()
            };
            if wins { next } else { best }
        };
        let (mps, lps) = heads.reduce(likelier).expect("a tree has a word");
        let lps = lps as usize;
        rows[lps].pop_front();
        rows.resize(rows.len().max(lps + 2), VecDeque::new());
        for (row, mps) in rows[lps..].iter_mut().zip([mps + 1, mps]) {
            row.insert(row.partition_point(|&other| other <= mps), mps);
        }
    }
    let leaves = |(row, lps): (VecDeque<u32>, u32)| {
        row.into_iter().map(move |mps| Leaf::new(mps, lps, code_len))
    };
    rows.into_iter().zip(0..).flat_map(leaves).collect()
}
