//! A frame's body: its streams of bits, and the coders that read them.

use std::collections::{BTreeMap, VecDeque};
use std::sync::LazyLock;

/// A coder and an MPS.
pub type Route = (usize, bool);
pub const RAW: Route = (0, false);
pub const CODERS: usize = 28;
const RUNS: [u64; 13] = [64, 90, 128, 181, 256, 362, 512, 1024, 2048, 4096, 8192, 16384, 32768];

/// By coder, the source words by their codewords.
static CODES: LazyLock<Vec<BTreeMap<String, String>>> = LazyLock::new(|| {
    let preset: serde_json::Value =
        serde_json::from_str(include_str!("../../../presets/wide.json")).unwrap();
    let text = |word: &serde_json::Value| word.as_str().unwrap().to_owned();
    let words = |code: &serde_json::Value| {
        let pairs = code["words"].as_array().unwrap().iter();
        pairs.map(|pair| (text(&pair[1]), text(&pair[0]))).collect()
    };
    preset["codes"].as_array().unwrap().iter().map(words).collect()
});

pub fn leb128(input: &[u8], used: &mut usize) -> Option<usize> {
    let mut value = 0;
    for index in 0..8 {
        let byte = u64::from(*input.get(*used)?);
        *used += 1;
        value += (byte % 128) << (7 * index);
        if byte < 128 {
            return usize::try_from(value).ok().filter(|_| byte > 0 || index == 0);
        }
    }
    None
}

pub struct Bits(pub VecDeque<bool>);

impl Bits {
    pub fn new(bytes: &[u8]) -> Self {
        Self(bytes.iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1 == 1)).collect())
    }

    pub fn bit(&mut self) -> Option<bool> {
        self.0.pop_front()
    }

    pub fn field(&mut self, width: u64) -> Option<u64> {
        (0..width).try_fold(0, |field, place| Some(field | u64::from(self.bit()?) << place))
    }

    /// Reads a codeword of `coder`, and returns its source word.
    fn word(&mut self, coder: usize) -> Option<Vec<bool>> {
        if coder == 0 {
            return Some(vec![self.bit()?]);
        }
        if coder <= 14 {
            let mut word = String::new();
            while !CODES[coder].contains_key(&word) {
                word.push(if self.bit()? { '1' } else { '0' });
            }
            return Some(CODES[coder][&word].chars().map(|digit| digit == '1').collect());
        }
        let (run, k) = (RUNS[coder - 15], super::bits(RUNS[coder - 15]) - 1);
        if !self.bit()? {
            return Some(vec![false; run as usize]);
        }
        let mut m = self.field(k)?;
        if m >= (2 << k) - run && self.bit()? {
            m += run - (1 << k);
        }
        Some((0..=m).map(|place| place == m).collect())
    }
}

pub struct Coders {
    /// By coder: its source symbols that have been read and not taken, and its partition.
    coders: Vec<(VecDeque<bool>, Option<Bits>)>,
    common: Bits,
}

impl Coders {
    pub fn new(body: &[u8]) -> Option<Self> {
        let mut used = 0;
        let mask = leb128(body, &mut used).filter(|mask| mask >> CODERS == 0)?;
        let lengths = |coder: usize| {
            let parts = (mask >> coder & 1) * if (1..=14).contains(&coder) { 2 } else { 1 };
            (0..parts).map(|_| leb128(body, &mut used)).collect::<Option<Vec<_>>>()
        };
        let lengths: Vec<_> = (0..CODERS).map(lengths).collect::<Option<_>>()?;
        let (mut rest, mut coders) = (&body[used..], Vec::new());
        for (coder, lengths) in lengths.into_iter().enumerate() {
            let (mut symbols, mut partition) = (VecDeque::new(), None);
            for length in lengths {
                if let Some(mut first_half) =
                    partition.replace(Bits::new(rest.split_off(..length)?))
                {
                    symbols.extend(std::iter::from_fn(|| first_half.word(coder)).flatten());
                    symbols.truncate(symbols.len() / 512 * 512);
                }
            }
            coders.push((symbols, partition));
        }
        Some(Self { coders, common: Bits::new(rest) })
    }

    pub fn bin(&mut self, (coder, mps): Route) -> Option<bool> {
        let (symbols, partition) = &mut self.coders[coder];
        if symbols.is_empty() {
            symbols.extend(partition.as_mut().unwrap_or(&mut self.common).word(coder)?);
        }
        Some(symbols.pop_front()? != mps)
    }
}
