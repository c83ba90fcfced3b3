//! Outside evidence that the M coder is bit-exact: an H.264 slice that x264 wrote.
//!
//! `x264.264` holds the picture of [`sample`], without the encoder's text message, from x264
//! 0.164.3095 with `--preset ultrafast --cabac --qp 0 --demuxer raw --input-res 96x64
//! --input-csp i400 --output-csp i400`. That is lossless and has only Intra 16x16 macroblocks, so a
//! small parser gets the picture back, and any wrong bin shows in it.

use crate::twin;
use pipecoder::mcoder::{Decoder, Encoder};
use pipecoder::{BinDecoder, BinEncoder, Context};

const WIDTH: usize = 96;
const HEIGHT: usize = 64;

/// A ramp, stripes, noise and a nearly flat area, so that the contexts visit every state.
fn sample(x: usize, y: usize) -> i32 {
    let noise = (x * 73 + y * 151) * (x + 3 * y + 1) % 251;
    let value = match y / 16 {
        0 => 40 + x + 2 * y + usize::from(noise.is_multiple_of(23)),
        1 if x < 48 => 100 + x % 16 * 5 + noise % 3,
        1 => 60 + y % 16 * 7 + noise % 2,
        2 => 90 + noise % (1 + x * x / 100),
        _ => 128 + usize::from(noise.is_multiple_of(29) && x >= 32) * (1 + noise % 2),
    };
    value as i32
}

/// The bytes after the slice header, without those that prevent start codes.
fn slice_data() -> Vec<u8> {
    const START_CODE_AND_HEADER: [u8; 7] = [0, 0, 1, 0x65, 0x88, 0x84, 0xAF];
    let file = include_bytes!("x264.264");
    let start = file.windows(7).position(|bytes| bytes == START_CODE_AND_HEADER).unwrap() + 7;
    let is_kept = |&at: &usize| file[at - 2..=at] != [0, 0, 3];
    (start..file.len()).filter(is_kept).map(|at| file[at]).collect()
}

/// The standard's `m` and `n` for I slices (9.3.1.1), in runs from the given `ctxIdx` on.
#[rustfmt::skip]
const INITIAL: [(usize, &[(i8, i8)]); 6] = [
    (3, &[
        (20, -15), (2, 54), (3, 74), (-28, 127), (-23, 104), (-6, 53), (-1, 54), (7, 51),
    ]),
    (60, &[
        (0, 41),
    ]),
    (85, &[
        (-17, 123), (-12, 115), (-16, 122), (-11, 115), (-12, 63), (-2, 68), (-15, 84), (-13, 104),
    ]),
    (105, &[
        (-7, 93), (-11, 87), (-3, 77), (-5, 71), (-4, 63), (-4, 68), (-12, 84), (-7, 62),
        (-7, 65), (8, 61), (5, 56), (-2, 66), (1, 64), (0, 61), (-2, 78), (1, 50),
        (7, 52), (10, 35), (0, 44), (11, 38), (1, 45), (0, 46), (5, 44), (31, 17),
        (1, 51), (7, 50), (28, 19), (16, 33), (14, 62),
    ]),
    (166, &[
        (24, 0), (15, 9), (8, 25), (13, 18), (15, 9), (13, 19), (10, 37), (12, 18),
        (6, 29), (20, 33), (15, 30), (4, 45), (1, 58), (0, 62), (7, 61), (12, 38),
        (11, 45), (15, 39), (11, 42), (13, 44), (16, 45), (12, 41), (10, 49), (30, 34),
        (18, 42), (10, 55), (17, 51), (17, 46), (0, 89),
    ]),
    (227, &[
        (-3, 71), (-6, 42), (-5, 50), (-3, 54), (-2, 62), (0, 58), (1, 63), (-2, 72),
        (-1, 74), (-9, 91), (-5, 67), (-5, 27), (-3, 39), (-2, 44), (0, 46), (-16, 64),
        (-8, 68), (-10, 78), (-6, 77), (-10, 86),
    ]),
];
const MB_TYPE: usize = 3;
const QP_DELTA: usize = 60;

/// The first `ctxIdx` of each syntax element of a kind of residual block.
struct BlockKind {
    coded: usize,
    significant: usize,
    last: usize,
    level: usize,
}

const DC: BlockKind = BlockKind { coded: 85, significant: 105, last: 166, level: 227 };
const AC: BlockKind = BlockKind { coded: 89, significant: 120, last: 181, level: 237 };
/// Places in a block of 4 by 4, as `4 * y + x`.
const ZIGZAG: [usize; 16] = [0, 1, 4, 8, 5, 2, 3, 6, 9, 12, 13, 10, 7, 11, 14, 15];
const BLOCK_ORDER: [usize; 16] = [0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15];

/// Decodes the slice, and hands each bin on to an encoder.
struct Parser<'a, D, E> {
    decoder: &'a mut D,
    encoder: &'a mut E,
    contexts: [Context; 256],
    is_state_seen: [bool; Context::STATES],
    /// By row and column, of macroblocks and of blocks: their `coded_block_flag`.
    has_dc: [[bool; WIDTH / 16]; HEIGHT / 16],
    has_ac: [[bool; WIDTH / 4]; HEIGHT / 4],
    picture: [[i32; WIDTH]; HEIGHT],
}

/// The context's offset for a `coded_block_flag`. Blocks outside the picture count as coded.
fn coded_neighbours<const N: usize>(flags: &[[bool; N]], x: usize, y: usize) -> usize {
    usize::from(x == 0 || flags[y][x - 1]) + 2 * usize::from(y == 0 || flags[y - 1][x])
}

impl<D: BinDecoder, E: BinEncoder> Parser<'_, D, E> {
    fn bin(&mut self, index: usize) -> bool {
        let mut copy = self.contexts[index];
        self.is_state_seen[usize::from(copy.state())] = true;
        let bin = self.decoder.decode(&mut self.contexts[index]);
        self.encoder.encode(&mut copy, bin);
        assert_eq!(copy, self.contexts[index]);
        bin
    }

    fn bypass(&mut self, count: u32) -> u32 {
        let bins = self.decoder.decode_bypass_bits(count);
        self.encoder.encode_bypass_bits(bins, count);
        bins
    }

    fn terminate(&mut self) -> bool {
        let bin = self.decoder.decode_terminate();
        self.encoder.encode_terminate(bin);
        bin
    }

    /// Reads a block's levels in scan order, and returns whether it has any.
    fn block(&mut self, kind: &BlockKind, neighbours: usize, levels: &mut [i32]) -> bool {
        if !self.bin(kind.coded + neighbours) {
            return false;
        }
        let mut places = Vec::new();
        for place in 0..levels.len() {
            let is_final = place == levels.len() - 1;
            if is_final || self.bin(kind.significant + place) {
                places.push(place);
                if is_final || self.bin(kind.last + place) {
                    break;
                }
            }
        }
        let (mut ones, mut larger) = (0, 0);
        for place in places.into_iter().rev() {
            let mut level = 1;
            if self.bin(kind.level + if larger > 0 { 0 } else { (1 + ones).min(4) }) {
                level = 2;
                while level < 15 && self.bin(kind.level + 5 + larger.min(4)) {
                    level += 1;
                }
                larger += 1;
            } else {
                ones += 1;
            }
            if level == 15 {
                let bits = (0..16).find(|_| self.bypass(1) == 0).expect("a level has 8 bits");
                level += (1 << bits) - 1 + self.bypass(bits) as i32;
            }
            levels[place] = if self.bypass(1) == 1 { -level } else { level };
        }
        true
    }

    fn macroblock(&mut self, column: usize, row: usize) {
        let is_16x16 = self.bin(MB_TYPE + usize::from(column > 0) + usize::from(row > 0));
        assert!(is_16x16 && !self.terminate());
        let [has_ac, has_chroma, mode_high, mode_low] = [3, 4, 6, 7].map(|i| self.bin(MB_TYPE + i));
        assert!(!has_chroma && !self.bin(QP_DELTA));

        let (mut residual, mut dc) = ([[0; 16]; 16], [0; 16]);
        let neighbours = coded_neighbours(&self.has_dc, column, row);
        self.has_dc[row][column] = self.block(&DC, neighbours, &mut dc);
        for (block, level) in ZIGZAG.into_iter().zip(dc) {
            residual[block / 4 * 4][block % 4 * 4] = level;
        }
        for block in BLOCK_ORDER.into_iter().filter(|_| has_ac) {
            let (x, y, mut ac) = (4 * column + block % 4, 4 * row + block / 4, [0; 15]);
            self.has_ac[y][x] = self.block(&AC, coded_neighbours(&self.has_ac, x, y), &mut ac);
            for (place, level) in ZIGZAG[1..].iter().zip(ac) {
                residual[y % 4 * 4 + place / 4][x % 4 * 4 + place % 4] = level;
            }
        }

        let (left, top, picture) = (16 * column, 16 * row, &mut self.picture);
        let above = (0..16).filter(|_| top > 0).map(|x| picture[top - 1][left + x]);
        let beside = (0..16).filter(|_| left > 0).map(|y| picture[top + y][left - 1]);
        let (sum, count) = above.chain(beside).fold((0, 0), |(sum, n), value| (sum + value, n + 1));
        let mean = if count == 0 { 128 } else { (sum + count / 2) / count };
        for (x, y) in (0..256).map(|place| (left + place % 16, top + place / 16)) {
            // Without a transform, the two directions predict from the very next sample.
            let prediction = match (mode_high, mode_low) {
                (false, false) => picture[y - 1][x],
                (false, true) => picture[y][x - 1],
                (true, false) => mean,
                (true, true) => panic!("no macroblock of this slice is predicted as a plane"),
            };
            picture[y][x] = prediction + residual[y % 16][x % 16];
        }
    }
}

fn transcode(decoder: &mut impl BinDecoder, encoder: &mut impl BinEncoder) {
    let mut contexts = [Context::default(); 256];
    for (first, run) in INITIAL {
        for (context, &(m, n)) in contexts[first..].iter_mut().zip(run) {
            *context = Context::from_h264(m, n, 0);
        }
    }
    let mut parser = Parser {
        decoder,
        encoder,
        contexts,
        is_state_seen: [false; _],
        has_dc: [[false; _]; _],
        has_ac: [[false; _]; _],
        picture: [[0; _]; _],
    };
    let count = WIDTH / 16 * HEIGHT / 16;
    for index in 0..count {
        parser.macroblock(index % (WIDTH / 16), index / (WIDTH / 16));
        assert_eq!(parser.terminate(), index == count - 1);
    }
    for (y, row) in parser.picture.into_iter().enumerate() {
        assert!(row.into_iter().eq((0..WIDTH).map(|x| sample(x, y))), "row {y}");
    }
    assert_eq!(parser.is_state_seen, [true; _]);
}

/// The first `bits` bits of `bytes`, and zeros up to a whole byte.
fn without_padding(bytes: &[u8], bits: usize) -> Vec<u8> {
    let mut bytes = bytes[..bits.div_ceil(8)].to_vec();
    *bytes.last_mut().unwrap() &= u8::MAX << (bits.next_multiple_of(8) - bits);
    bytes
}

#[test]
fn the_slice_gives_its_picture_and_is_written_again() {
    let data = slice_data();
    let mut twin = twin::Decoder::new(&data);
    let mut twin_encoder = twin::Encoder::new();
    transcode(&mut twin, &mut twin_encoder);
    let expected = without_padding(&data, twin.bits_read);
    assert!(expected.len() == data.len() && twin_encoder.bytes() == expected);

    let (mut decoder, mut encoder) = (Decoder::new(&data[..]), Encoder::new(Vec::new()));
    transcode(&mut decoder, &mut encoder);
    assert_eq!((decoder.finish().unwrap(), encoder.finish().unwrap()), (data.len(), data.len()));
    assert!(encoder.into_output() == expected);
}
