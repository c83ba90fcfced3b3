//! Level maps, which turn samples into the small, ordered numbers that the image models expect.
//!
//! A predictor's errors are as large as the steps between the levels in use, so 8 bits stored in 16
//! would cost twice as much as they should. And a signed sample that crosses zero looks like a jump
//! over the whole range.

mod census;

use super::Layout;
use super::side::{NumberCode, Side};
use pipecoder::binarize::{unzigzag, zigzag};
use pipecoder::{Error, ErrorKind, Result};

const BAD_MAP: Error = Error::new(ErrorKind::Corrupt, "a level map does not fit its image");

/// How a stored sample becomes a level, which rises with what the sample stands for.
#[derive(Clone, Copy, Default, PartialEq)]
struct Order {
    is_little_endian: bool,
    is_signed: bool,
}

impl Order {
    fn level(self, sample: u16, depth: u8) -> u16 {
        let sample = if self.is_little_endian { sample.swap_bytes() } else { sample };
        sample ^ u16::from(self.is_signed) << (depth - 1)
    }

    fn sample(self, level: u16, depth: u8) -> u16 {
        let sample = level ^ u16::from(self.is_signed) << (depth - 1);
        if self.is_little_endian { sample.swap_bytes() } else { sample }
    }
}

/// The default leaves samples as they are.
#[derive(Clone, Default, PartialEq)]
pub struct LevelMap {
    order: Order,
    /// The levels in use, rising: no table, one for all channels, or one for each. With a table, a
    /// sample is replaced by its level's rank.
    tables: Vec<Vec<u16>>,
}

impl LevelMap {
    pub fn is_identity(&self) -> bool {
        *self == Self::default()
    }

    /// The layout of the mapped rows.
    pub fn mapped(&self, layout: Layout) -> Layout {
        let fits_bytes = self.tables.iter().map(Vec::len).max().is_some_and(|count| count <= 256);
        Layout { depth: if fits_bytes { 8 } else { layout.depth }, ..layout }
    }

    /// Sets `mapped` to `rows` through the map, which must have been made for them.
    pub fn apply(&self, layout: Layout, rows: &[u8], mapped: &mut Vec<u8>) {
        let depths = [layout.depth, self.mapped(layout).depth];
        mapped.resize(rows.len() / usize::from(depths[0] / depths[1]), 0);
        if self.tables.is_empty() {
            return translate(rows, mapped, depths, 0, 1, |sample| {
                self.order.level(sample, depths[0])
            });
        }
        let mut ranks = lookup_table();
        for (channel, table) in self.tables.iter().enumerate() {
            for (rank, &level) in table.iter().enumerate() {
                ranks[usize::from(self.order.sample(level, layout.depth))] = rank as u16;
            }
            let ranks = &*ranks;
            let rank = move |sample| ranks[usize::from(sample)];
            translate(rows, mapped, depths, channel, self.tables.len(), rank);
        }
    }

    /// The inverse of [`apply`](Self::apply). It fails at a rank that its table does not have.
    pub fn restore(&self, layout: Layout, mapped: &[u8], rows: &mut [u8]) -> Result<()> {
        let depths = [self.mapped(layout).depth, layout.depth];
        if self.tables.is_empty() {
            translate(mapped, rows, depths, 0, 1, |level| self.order.sample(level, layout.depth));
        }
        for (channel, table) in self.tables.iter().enumerate() {
            if usize::from(highest(mapped, depths[0], channel, self.tables.len())) >= table.len() {
                return Err(BAD_MAP);
            }
            let mut samples = lookup_table();
            for (sample, &level) in samples.iter_mut().zip(table) {
                *sample = self.order.sample(level, layout.depth);
            }
            let samples = &*samples;
            let sample = move |rank| samples[usize::from(rank)];
            translate(mapped, rows, depths, channel, self.tables.len(), sample);
        }
        Ok(())
    }

    /// Writes the map, or reads it into the default one.
    pub fn code(&mut self, side: &mut impl Side, layout: Layout) -> Result<()> {
        let Order { is_little_endian, is_signed } = &mut self.order;
        *is_little_endian = side.bits((*is_little_endian).into(), 1) == 1;
        *is_signed = side.bits((*is_signed).into(), 1) == 1;
        let count = side.bits(self.tables.len() as u32, 3) as usize;
        if layout.depth < 8
            || (*is_little_endian && layout.depth < 16)
            || ![0, 1, layout.channels.into()].contains(&count)
        {
            return Err(BAD_MAP);
        }
        self.tables.resize(count, Vec::new());
        let mut codes = [NumberCode::default(), NumberCode::default()];
        self.tables
            .iter_mut()
            .try_for_each(|table| code_table(side, &mut codes, layout.depth, table))
    }
}

/// The highest of every `stride`th sample from `first` on.
fn highest(rows: &[u8], depth: u8, first: usize, stride: usize) -> u16 {
    fn among<A: Copy>(samples: &[A], first: usize, stride: usize, value: impl Fn(A) -> u16) -> u16 {
        let higher = |highest: u16, &sample: &A| highest.max(value(sample));
        match stride {
            1 => samples.iter().fold(0, higher),
            _ => samples.iter().skip(first).step_by(stride).fold(0, higher),
        }
    }
    match depth {
        8 => among(rows, first, stride, u16::from),
        _ => among(rows.as_chunks().0, first, stride, u16::from_be_bytes),
    }
}

/// An entry for every `u16`, so that looking one up needs no check.
fn lookup_table() -> Box<[u16; 1 << 16]> {
    vec![0; 1 << 16].try_into().expect("the lengths are equal")
}

/// Most tables have even steps, but for rounding and for levels that a picture happens to lack. So
/// each gap is coded as a multiple of the least of the last four, and what remains.
fn code_table(
    side: &mut impl Side,
    [multiples, remainders]: &mut [NumberCode; 2],
    depth: u8,
    table: &mut Vec<u16>,
) -> Result<()> {
    let last = side.bits(table.len().saturating_sub(1) as u32, depth.into());
    table.resize(last as usize + 1, 0);
    table[0] = side.bits(table[0].into(), depth.into()) as u16;
    for index in 1..table.len() {
        let recent = table[index.saturating_sub(5)..index].windows(2);
        let step = recent.map(|pair| i64::from(pair[1] - pair[0])).min().unwrap_or(1);
        let gap = i64::from(table[index]) - i64::from(table[index - 1]);
        let multiple = ((gap + step / 2) / step).max(1);
        let multiple = i64::from(multiples.code(side, multiple as u32 - 1)) + 1;
        let remainder =
            unzigzag(remainders.code(side, zigzag(gap - multiple * step) as u32).into());
        let gap = multiple * step + remainder;
        let level = i64::from(table[index - 1]) + gap;
        side.poll()?;
        if gap < 1 || level >> depth != 0 {
            return Err(BAD_MAP);
        }
        table[index] = level as u16;
    }
    Ok(())
}

/// Passes every `stride`th sample from `first` on through `map`, between rows of the two `depths`.
#[inline(always)]
fn translate(
    from: &[u8],
    to: &mut [u8],
    depths: [u8; 2],
    first: usize,
    stride: usize,
    mut map: impl FnMut(u16) -> u16,
) {
    #[inline(always)]
    fn each<A: Copy, B>(
        from: &[A],
        to: &mut [B],
        first: usize,
        stride: usize,
        mut map: impl FnMut(A) -> B,
    ) {
        let pairs = to.iter_mut().zip(from);
        // The compiler vectorises or unrolls only the loop without a stride.
        match stride {
            1 => pairs.for_each(|(to, &from)| *to = map(from)),
            _ => pairs.skip(first).step_by(stride).for_each(|(to, &from)| *to = map(from)),
        }
    }
    let (pairs, wide) = (from.as_chunks().0, u16::from_be_bytes);
    match depths {
        [8, 8] => each(from, to, first, stride, |byte| map(byte.into()) as u8),
        [8, _] => {
            each(from, to.as_chunks_mut().0, first, stride, |byte| map(byte.into()).to_be_bytes())
        }
        [_, 8] => each(pairs, to, first, stride, |pair| map(wide(pair)) as u8),
        _ => each(pairs, to.as_chunks_mut().0, first, stride, |pair| map(wide(pair)).to_be_bytes()),
    }
}
