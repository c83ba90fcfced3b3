//! The M coder one bit at a time, in the order of the standards' flow charts.

use pipecoder::{BinDecoder, BinEncoder, Context, Error, Probability, Result};

/// `rangeTabLps` by quarter and state. The real traces and the slice of x264 check these figures.
#[rustfmt::skip]
const LPS_RANGE: [[u32; 63]; 4] = [
    [
        128, 128, 128, 123, 116, 111, 105, 100, 95, 90, 85, 81, 77, 73, 69, 66,
        62, 59, 56, 53, 51, 48, 46, 43, 41, 39, 37, 35, 33, 32, 30, 29,
        27, 26, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 14, 13, 12,
        12, 11, 11, 10, 10, 9, 9, 8, 8, 7, 7, 7, 6, 6, 6,
    ],
    [
        176, 167, 158, 150, 142, 135, 128, 122, 116, 110, 104, 99, 94, 89, 85, 80,
        76, 72, 69, 65, 62, 59, 56, 53, 50, 48, 45, 43, 41, 39, 37, 35,
        33, 31, 30, 28, 27, 26, 24, 23, 22, 21, 20, 19, 18, 17, 16, 15,
        14, 14, 13, 12, 12, 11, 11, 10, 9, 9, 9, 8, 8, 7, 7,
    ],
    [
        208, 197, 187, 178, 169, 160, 152, 144, 137, 130, 123, 117, 111, 105, 100, 95,
        90, 86, 81, 77, 73, 69, 66, 63, 59, 56, 54, 51, 48, 46, 43, 41,
        39, 37, 35, 33, 32, 30, 29, 27, 26, 25, 23, 22, 21, 20, 19, 18,
        17, 16, 15, 15, 14, 13, 12, 12, 11, 11, 10, 10, 9, 9, 8,
    ],
    [
        240, 227, 216, 205, 195, 185, 175, 166, 158, 150, 142, 135, 128, 122, 116, 110,
        104, 99, 94, 89, 85, 80, 76, 72, 69, 65, 62, 59, 56, 53, 50, 48,
        45, 43, 41, 39, 37, 35, 33, 31, 30, 28, 27, 25, 24, 23, 22, 21,
        20, 19, 18, 17, 16, 15, 14, 14, 13, 12, 12, 11, 11, 10, 9,
    ],
];

/// `transIdxLps` by state.
#[rustfmt::skip]
const AFTER_LPS: [u8; 63] = [
     0,  0,  1,  2,  2,  4,  4,  5,  6,  7,  8,  9,  9, 11, 11, 12,
    13, 13, 15, 15, 16, 16, 18, 18, 19, 19, 21, 21, 22, 22, 23, 24,
    24, 25, 26, 26, 27, 27, 28, 29, 29, 30, 30, 30, 31, 32, 32, 33,
    33, 33, 34, 34, 35, 35, 35, 36, 36, 36, 37, 37, 37, 38, 38,
];

/// The standards' state transition, which owes nothing to the library's.
fn update(context: &mut Context, bin: bool) {
    let (mut state, mut mps) = (context.state(), context.mps());
    if bin == mps {
        state = (state + 1).min(62);
    } else {
        mps ^= state == 0;
        state = AFTER_LPS[usize::from(state)];
    }
    *context = Context::new(state, mps).unwrap();
}

fn lps_range(range: u32, context: Context) -> u32 {
    LPS_RANGE[(range as usize >> 6) - 4][usize::from(context.state())]
}

pub struct Encoder {
    low: u32,
    range: u32,
    first_bit: bool,
    outstanding: usize,
    pub longest_outstanding: usize,
    just_flushed: bool,
    segment_start: usize,
    bits: Vec<bool>,
}

impl Encoder {
    pub fn new() -> Self {
        Self {
            low: 0,
            range: 510,
            first_bit: true,
            outstanding: 0,
            longest_outstanding: 0,
            just_flushed: false,
            segment_start: 0,
            bits: Vec::new(),
        }
    }

    pub fn bytes(&self) -> Vec<u8> {
        let pack = |bits: &[bool]| bits.iter().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
        self.bits.chunks(8).map(pack).collect()
    }

    fn put(&mut self, bit: bool) {
        if !std::mem::take(&mut self.first_bit) {
            self.bits.push(bit);
        }
        self.longest_outstanding = self.longest_outstanding.max(self.outstanding);
        self.bits.extend(std::iter::repeat_n(!bit, std::mem::take(&mut self.outstanding)));
    }

    /// Takes the top bit off a `low` of twice `half`.
    fn emit(&mut self, half: u32) {
        if self.low < half / 2 {
            self.put(false);
        } else if self.low >= half {
            self.low -= half;
            self.put(true);
        } else {
            self.low -= half / 2;
            self.outstanding += 1;
        }
    }

    fn renormalise(&mut self) {
        self.just_flushed = false;
        while self.range < 256 {
            self.emit(512);
            self.range <<= 1;
            self.low <<= 1;
        }
    }
}

impl BinEncoder for Encoder {
    fn encode(&mut self, context: &mut Context, bin: bool) {
        let lps = lps_range(self.range, *context);
        self.range -= lps;
        if bin != context.mps() {
            self.low += self.range;
            self.range = lps;
        }
        update(context, bin);
        self.renormalise();
    }

    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.encode(&mut Context::from_probability(probability), bin);
    }

    fn encode_bypass(&mut self, bin: bool) {
        self.just_flushed = false;
        self.low = 2 * self.low + if bin { self.range } else { 0 };
        self.emit(1024);
    }

    fn encode_terminate(&mut self, bin: bool) {
        self.range -= 2;
        if !bin {
            return self.renormalise();
        }
        self.low += self.range;
        self.range = 2;
        self.renormalise();
        self.put(self.low >> 9 & 1 == 1);
        self.bits.extend([self.low >> 8 & 1 == 1, true]);
        self.bits.resize(self.bits.len().next_multiple_of(8), false);
        (self.low, self.range, self.first_bit, self.just_flushed) = (0, 510, true, true);
    }

    fn finish(&mut self) -> Result<usize> {
        if !self.just_flushed {
            self.encode_terminate(true);
        }
        self.just_flushed = false;
        Ok((self.bits.len() - std::mem::replace(&mut self.segment_start, self.bits.len())) / 8)
    }
}

/// Decodes one arithmetic code word, and reads zeros past the end.
#[derive(Clone)]
pub struct Decoder<'a> {
    bytes: &'a [u8],
    pub bits_read: usize,
    offset: u32,
    range: u32,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self { bytes, bits_read: 0, offset: 0, range: 510 };
        (0..9).for_each(|_| decoder.read_bit());
        decoder
    }

    pub fn is_on_edge(&self) -> bool {
        self.offset == 0 || self.offset == self.range - 1
    }

    fn read_bit(&mut self) {
        let byte = self.bytes.get(self.bits_read / 8).copied().unwrap_or(0);
        self.offset = self.offset << 1 | u32::from(byte >> (7 - self.bits_read % 8) & 1);
        self.bits_read += 1;
    }

    fn renormalise(&mut self) {
        while self.range < 256 {
            self.range <<= 1;
            self.read_bit();
        }
    }
}

impl BinDecoder for Decoder<'_> {
    fn decode(&mut self, context: &mut Context) -> bool {
        let lps = lps_range(self.range, *context);
        self.range -= lps;
        let is_lps = self.offset >= self.range;
        if is_lps {
            self.offset -= self.range;
            self.range = lps;
        }
        let bin = context.mps() != is_lps;
        update(context, bin);
        self.renormalise();
        bin
    }

    fn decode_with(&mut self, probability: Probability) -> bool {
        self.decode(&mut Context::from_probability(probability))
    }

    fn decode_bypass(&mut self) -> bool {
        self.read_bit();
        let bin = self.offset >= self.range;
        self.offset -= if bin { self.range } else { 0 };
        bin
    }

    fn decode_terminate(&mut self) -> bool {
        self.range -= 2;
        let bin = self.offset >= self.range;
        if !bin {
            self.renormalise();
        }
        bin
    }

    fn error(&self) -> Option<&Error> {
        None
    }

    fn finish(&mut self) -> Result<usize> {
        Ok(self.bits_read.div_ceil(8))
    }
}
