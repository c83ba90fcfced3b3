//! The coders of the `cabac` and `constriction` crates.

use crate::race::{Contender, Entry};
use crate::traces::{Known, check_and_spoil, known_probabilities};
use cabac::fpaq0::{Fpaq0Decoder, Fpaq0Encoder};
use cabac::h265::{H265Context, H265Reader, H265Writer};
use cabac::rans32::{RansReader32, RansWriter32};
use cabac::vp8::{VP8Context, VP8Reader, VP8Writer};
use cabac::{CabacReader, CabacWriter};
use constriction::stream::model::{DecoderModel, EncoderModel, EntropyModel};
use constriction::stream::stack::DefaultAnsCoder;
use constriction::stream::{Decode, Encode};
use pipecoder::trace::{EventKind, Segment, Trace};
use pipecoder::{Probability, Result};
use std::borrow::Borrow;
use std::io;
use std::num::NonZeroU32;

/// The crate has no terminate bins and no first states, so such a bin takes a spare context, and
/// all contexts start at even odds.
#[inline(never)]
fn put<C: Default>(segment: &Segment, mut writer: impl CabacWriter<C>) -> io::Result<()> {
    let (mut contexts, mut spare) =
        (Vec::from_iter(segment.contexts().iter().map(|_| C::default())), C::default());
    for event in segment.events() {
        match event.kind() {
            EventKind::Context(index) => writer.put(event.bin(), &mut contexts[usize::from(index)]),
            EventKind::Bypass => writer.put_bypass(event.bin()),
            EventKind::Terminate => writer.put(event.bin(), &mut spare),
        }?;
    }
    writer.finish()
}

#[inline(never)]
fn get<C: Default>(
    segment: &Segment,
    mut reader: impl CabacReader<C>,
    bins: &mut [bool],
) -> io::Result<()> {
    let (mut contexts, mut spare) =
        (Vec::from_iter(segment.contexts().iter().map(|_| C::default())), C::default());
    for (event, bin) in segment.events().iter().zip(bins) {
        *bin = match event.kind() {
            EventKind::Context(index) => reader.get(&mut contexts[usize::from(index)]),
            EventKind::Bypass => reader.get_bypass(),
            EventKind::Terminate => reader.get(&mut spare),
        }?;
    }
    Ok(())
}

type Put = fn(&Segment, &mut Vec<u8>) -> io::Result<()>;
type Get = fn(&Segment, &[u8], &mut [bool]) -> io::Result<()>;

struct Cabac<'a> {
    trace: &'a Trace,
    put: Put,
    get: Get,
    starts: Vec<usize>,
    decoded: Vec<bool>,
}

pub fn entries(trace: &Trace) -> Vec<Entry<'_>> {
    let coders: [(&str, Put, Get); 4] = [
        (
            "cabac-h265",
            |s, out| put::<H265Context>(s, H265Writer::new(out)),
            |s, from, bins| get(s, H265Reader::new(from)?, bins),
        ),
        (
            "cabac-vp8",
            |s, out| put::<VP8Context>(s, VP8Writer::new(out)?),
            |s, from, bins| get(s, VP8Reader::new(from)?, bins),
        ),
        (
            "cabac-rans",
            |s, out| put(s, RansWriter32::new(out)),
            |s, from, bins| get(s, RansReader32::new(from)?, bins),
        ),
        (
            "cabac-fpaq0",
            |s, out| put(s, Fpaq0Encoder::new(out)),
            |s, from, bins| get(s, Fpaq0Decoder::new(from)?, bins),
        ),
    ];
    let decoded = || vec![false; trace.bin_count()];
    let entry = |(name, put, get): (&str, Put, Get)| -> Entry {
        (name.into(), Box::new(Cabac { trace, put, get, starts: Vec::new(), decoded: decoded() }))
    };
    let ans = Ans { segments: known_probabilities(trace), words: Vec::new(), decoded: decoded() };
    coders
        .into_iter()
        .map(entry)
        .chain([("constriction".into(), Box::new(ans) as Box<dyn Contender>)])
        .collect()
}

impl Contender for Cabac<'_> {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        self.starts.clear();
        for segment in self.trace.segments() {
            self.starts.push(stream.len());
            (self.put)(segment, stream)?;
        }
        self.starts.push(stream.len());
        Ok(())
    }

    fn decode(&mut self, stream: &[u8]) -> Result<()> {
        let mut done = 0;
        for (segment, bounds) in self.trace.segments().iter().zip(self.starts.windows(2)) {
            // A reader may look past its segment, where it expects zeros.
            let padded = [&stream[bounds[0]..bounds[1]], &[0; 8]].concat();
            (self.get)(segment, &padded, &mut self.decoded[done..])?;
            done += segment.events().len();
        }
        Ok(())
    }

    fn check(&mut self) -> bool {
        check_and_spoil(&mut self.decoded, self.trace.bins())
    }
}

/// The cheapest model that `constriction` can be given: no table and no floating point.
#[derive(Clone, Copy)]
struct Bernoulli(Probability);

impl EntropyModel<16> for Bernoulli {
    type Symbol = bool;
    type Probability = u32;
}

impl Bernoulli {
    #[inline(always)]
    fn interval(self, bin: bool) -> (u32, NonZeroU32) {
        let ones = u32::from(self.0.get()).max(1);
        let (start, width) = std::hint::select_unpredictable(bin, (0, ones), (ones, 65536 - ones));
        (start, NonZeroU32::new(width).unwrap_or(NonZeroU32::MIN))
    }
}

impl EncoderModel<16> for Bernoulli {
    #[inline(always)]
    fn left_cumulative_and_probability(&self, bin: impl Borrow<bool>) -> Option<(u32, NonZeroU32)> {
        Some(self.interval(*bin.borrow()))
    }
}

impl DecoderModel<16> for Bernoulli {
    #[inline(always)]
    fn quantile_function(&self, quantile: u32) -> (bool, u32, NonZeroU32) {
        let bin = quantile < self.interval(true).1.get();
        let (start, width) = self.interval(bin);
        (bin, start, width)
    }
}

struct Ans {
    segments: Known,
    words: Vec<Vec<u32>>,
    decoded: Vec<bool>,
}

impl Contender for Ans {
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()> {
        self.words.clear();
        for (probabilities, bins) in &self.segments {
            let mut coder = DefaultAnsCoder::new();
            for (&odds, bin) in probabilities.iter().zip(bins).rev() {
                coder.encode_symbol(bin, Bernoulli(odds)).expect("both values are possible");
            }
            self.words.push(coder.into_compressed().expect("a vector can grow"));
        }
        // Only its length is used.
        stream.resize(4 * self.words.iter().map(Vec::len).sum::<usize>(), 0);
        Ok(())
    }

    fn decode(&mut self, _: &[u8]) -> Result<()> {
        let mut bins = self.decoded.iter_mut();
        for ((probabilities, _), words) in self.segments.iter().zip(&self.words) {
            let mut coder =
                constriction::stream::stack::AnsCoder::<u32, u64, _>::from_compressed_slice(words)
                    .expect("it was just made");
            for (&odds, bin) in probabilities.iter().zip(&mut bins) {
                *bin = coder.decode_symbol(Bernoulli(odds)).expect("decoding cannot fail");
            }
        }
        Ok(())
    }

    fn check(&mut self) -> bool {
        check_and_spoil(&mut self.decoded, self.segments.iter().flat_map(|(_, bins)| bins).copied())
    }
}
