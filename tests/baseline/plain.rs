//! The binary engine's plain twin: the whole code value as a list of bits, and table searches.

use std::sync::LazyLock;

const LEN: usize = 1024;
const CARRY_BITS: usize = 16;

/// A[i]. These values, and the sums taken of them, are exact in an `f64`.
static TABLE: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let entry = |index: usize| (12.0 - (index % LEN) as f64 / LEN as f64).exp2().ceil();
    (0..18 * LEN).map(|index| entry(index) / f64::from(4096 << (index / LEN))).collect()
});

fn first_within(value: f64) -> usize {
    TABLE.partition_point(|&entry| entry > value)
}

#[derive(Clone, Default)]
pub struct PlainEncoder {
    /// The low end's binary digits behind the point.
    low: Vec<bool>,
    position: usize,
    shifts: usize,
    pub blocked_carries: usize,
}

impl PlainEncoder {
    /// Codes a bin whose LPS has the probability `lps` / 65536.
    pub fn encode(&mut self, lps: u16, is_mps: bool) {
        let beta = 1.0 + 1.0 / 2048.0f64;
        let margin = first_within(1.0 / ((2.0 / LEN as f64).exp2() * beta.powi(3)));
        let split = TABLE[self.position + margin + first_within(f64::from(lps.max(1)) / 65536.0)];
        if is_mps {
            self.narrow(split, TABLE[self.position] - split);
        } else {
            self.narrow(0.0, split);
        }
    }

    pub fn encode_bypass(&mut self, bin: bool) {
        let half = TABLE[self.position + LEN];
        self.narrow(if bin { half } else { 0.0 }, half);
    }

    fn narrow(&mut self, mut offset: f64, room: f64) {
        self.low.resize(self.shifts + 96, false);
        for digit in self.shifts..self.shifts + 40 {
            offset *= 2.0;
            if offset >= 1.0 {
                offset -= 1.0;
                self.add_one_at(digit);
            }
        }
        let index = first_within(room);
        self.position = index % LEN;
        self.shifts += index / LEN;
        while self.low[..self.shifts].ends_with(&[true; CARRY_BITS]) {
            self.shifts += 1;
            self.blocked_carries += 1;
        }
    }

    fn add_one_at(&mut self, digit: usize) {
        let zero = self.low[..=digit].iter().rposition(|&bit| !bit).unwrap();
        self.low[zero] = true;
        self.low[zero + 1..=digit].fill(false);
    }

    pub fn finish(mut self) -> Vec<u8> {
        let length = self.shifts + 2;
        self.low.resize(length + 96, false);
        if self.low[length..].contains(&true) {
            self.add_one_at(length - 1);
        }
        let byte =
            |bits: &[bool]| (0..).zip(bits).map(|(at, &bit)| u8::from(bit) << (7 - at)).sum();
        self.low[..length].chunks(8).map(byte).collect()
    }
}
