//! A slow PIPE decoder that follows `docs/format.md` and uses nothing of the library.

use serde_json::Value;
use std::collections::{HashMap, VecDeque};

const AFTER_LPS: [u8; 63] = [
    0, 0, 1, 2, 2, 4, 4, 5, 6, 7, 8, 9, 9, 11, 11, 12, 13, 13, 15, 15, 16, 16, 18, 18, 19, 19, 21,
    21, 22, 22, 23, 24, 24, 25, 26, 26, 27, 27, 28, 29, 29, 30, 30, 30, 31, 32, 32, 33, 33, 33, 34,
    34, 35, 35, 35, 36, 36, 36, 37, 37, 37, 38, 38,
];

#[derive(Default)]
struct Coder {
    /// Source words by code word.
    words: HashMap<Vec<bool>, Vec<bool>>,
    height: usize,
    bits: VecDeque<bool>,
    bins: VecDeque<bool>,
    taken: usize,
    word_start: usize,
    latest_word: Option<usize>,
    took_in_period: bool,
}

impl Coder {
    fn consumed(&self) -> usize {
        8 * self.taken - self.bits.len()
    }

    fn whole_word(&self) -> Option<Vec<bool>> {
        let lengths = 1..=self.bits.len().min(self.height);
        let mut prefixes = lengths.map(|length| self.bits.range(..length).copied().collect());
        prefixes.find(|prefix| self.words.contains_key(prefix))
    }
}

pub fn adapt(context: &mut u8, bin: bool) {
    let (state, mps) = (*context / 2, *context % 2);
    *context = match (bin != (mps == 1), state) {
        (false, _) => 2 * (state + 1).min(62) + mps,
        (true, 0) => 1 - mps,
        (true, _) => 2 * AFTER_LPS[usize::from(state)] + mps,
    };
}

/// The decoder of one segment. Its calls give `None` for a stream that must be refused.
pub struct Stranger<'a> {
    preset: &'a Value,
    coders: Vec<Coder>,
    input: &'a [u8],
    pub used: usize,
    /// The rest of the last byte, with interleaved words.
    shared_bits: VecDeque<bool>,
    words: usize,
    symbols: usize,
    /// Each chunk's coder, and that coder's bits up to the chunk's end.
    chunks: Vec<(usize, usize)>,
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap_or(0) as usize
}

fn bits_of(byte: u8) -> impl Iterator<Item = bool> {
    (0..8).map(move |place| byte >> place & 1 == 1)
}

/// Reads a LEB128 number at `*used`.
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

/// The segments behind an index.
pub fn segments(input: &[u8]) -> Option<Vec<&[u8]>> {
    let mut used = 0;
    let lengths: Option<Vec<_>> =
        (0..leb128(input, &mut used)?).map(|_| leb128(input, &mut used)).collect();
    let mut rest = &input[used..];
    lengths?.into_iter().map(|length| rest.split_off(..length)).collect()
}

impl<'a> Stranger<'a> {
    pub fn new(preset: &'a Value, input: &'a [u8]) -> Option<Self> {
        let digits =
            |text: &Value| text.as_str().unwrap().chars().map(|digit| digit == '1').collect();
        let coder = |code: &Value| {
            let pairs = code["words"].as_array().unwrap().iter();
            let words: HashMap<Vec<bool>, _> =
                pairs.map(|pair| (digits(&pair[1]), digits(&pair[0]))).collect();
            Coder { height: words.keys().map(Vec::len).max().unwrap(), words, ..Coder::default() }
        };
        let coders = preset["codes"].as_array().unwrap().iter().map(coder).collect();
        let (used, shared_bits, words, symbols, chunks) = Default::default();
        let mut decoder = Self { preset, coders, input, used, shared_bits, words, symbols, chunks };
        if preset["mux"]["kind"] == "partitioned" {
            let count = decoder.coders.len();
            let lengths: Option<Vec<_>> =
                (0..count).map(|_| leb128(input, &mut decoder.used)).collect();
            for (coder, length) in lengths?.into_iter().enumerate() {
                decoder.take(coder, length)?;
            }
        }
        Some(decoder)
    }

    /// A bin with a context, which is `2 * state + mps`.
    pub fn context(&mut self, context: &mut u8) -> Option<bool> {
        let (state, mps) = (*context / 2, *context % 2);
        let is_lps = self.symbol(number(&self.preset["states"][usize::from(state)]))?;
        Some(is_lps != (mps == 1)).inspect(|&bin| adapt(context, bin))
    }

    pub fn explicit(&mut self, ones: u16) -> Option<bool> {
        let mps = ones >= 32768;
        let lps = usize::from(if mps { 65535 - ones } else { ones });
        let step = if lps < 1024 {
            16
        } else if lps < 6144 {
            64
        } else {
            256
        };
        let middle = lps / step * step + step / 2;
        let intervals = self.preset["intervals"].as_array().unwrap();
        let interval = intervals.iter().rfind(|interval| number(&interval[0]) <= middle)?;
        Some(self.symbol(number(&interval[1]))? != mps)
    }

    pub fn bypass(&mut self, count: u32) -> Option<u32> {
        (0..count).try_fold(0, |value, _| Some(value << 1 | u32::from(self.symbol(0)?)))
    }

    pub fn terminate(&mut self) -> Option<bool> {
        self.symbol(number(&self.preset["states"][62]))
    }

    fn symbol(&mut self, index: usize) -> Option<bool> {
        let period = number(&self.preset["mux"]["bin_ring"]);
        if period > 0 && self.symbols.is_multiple_of(period) {
            for coder in &mut self.coders {
                if !std::mem::take(&mut coder.took_in_period) {
                    (coder.bins, coder.bits, coder.taken) = Default::default();
                }
            }
        }
        self.symbols += 1;
        if self.coders[index].bins.is_empty() {
            match self.preset["mux"]["kind"].as_str()? {
                "interleaved" => self.fetch_word(index)?,
                "chunked" => self.fetch_chunks(index)?,
                _ => {}
            }
            let coder = &mut self.coders[index];
            let word = coder.whole_word()?;
            coder.word_start = (8 * coder.taken).wrapping_sub(coder.bits.len());
            coder.bits.drain(..word.len());
            coder.bins.extend(&coder.words[&word]);
        }
        self.coders[index].bins.pop_front()
    }

    fn take(&mut self, index: usize, count: usize) -> Option<()> {
        let bytes = self.input[self.used..].get(..count)?;
        self.coders[index].bits.extend(bytes.iter().copied().flat_map(bits_of));
        self.coders[index].taken += count;
        self.coders[index].took_in_period = true;
        self.used += count;
        Some(())
    }

    /// The number of the slot that opening slot `next` closes.
    fn closed_by(&self, next: usize) -> Option<usize> {
        next.checked_sub(self.preset["mux"]["ring"].as_u64()? as usize)
    }

    fn fetch_word(&mut self, index: usize) -> Option<()> {
        if let Some(closed) = self.closed_by(self.words) {
            let owners = self.coders.iter_mut().filter(|coder| coder.latest_word == Some(closed));
            owners.for_each(|owner| owner.bins.clear());
        }
        self.coders[index].latest_word = Some(self.words);
        self.words += 1;
        while self.coders[index].whole_word().is_none() {
            if self.shared_bits.is_empty() {
                self.shared_bits.extend(bits_of(*self.input.get(self.used)?));
                self.used += 1;
            }
            self.coders[index].bits.push_back(self.shared_bits.pop_front()?);
        }
        Some(())
    }

    fn fetch_chunks(&mut self, index: usize) -> Option<()> {
        let mux = &self.preset["mux"];
        let [chunk_bits, growth, threshold] =
            ["chunk_bits", "growth", "threshold"].map(|key| number(&mux[key]));
        let is_short = |coder: &Coder| match (threshold, mux["ring"].is_null()) {
            (0, true) => coder.whole_word().is_none(),
            _ => coder.bits.len() < threshold.max(coder.height),
        };
        while is_short(&self.coders[index]) {
            if let Some((owner, end)) =
                self.closed_by(self.chunks.len()).map(|slot| self.chunks[slot])
            {
                let owner = &mut self.coders[owner];
                let written =
                    if owner.bins.is_empty() { owner.consumed() } else { owner.word_start };
                if written < end {
                    owner.bins.clear();
                    owner.bits.drain(..end.saturating_sub(owner.consumed()));
                }
            }
            let grown =
                self.coders[index].taken.checked_div(growth).map_or(usize::MAX, |steps| 1 + steps);
            self.take(index, grown.min(chunk_bits / 8))?;
            self.chunks.push((index, 8 * self.coders[index].taken));
        }
        Some(())
    }
}
