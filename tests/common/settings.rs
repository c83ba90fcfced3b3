//! Random presets and multiplexers.

use fastrand::Rng;
use pipecoder::pipe::{Mux, Preset};
use pipecoder::v2v::{Code, Word};

/// The paths to the leaves of a random full tree.
fn tree(rng: &mut Rng, leaves: usize, height: usize) -> Vec<Vec<bool>> {
    let (mut paths, is_deep) = (vec![Vec::new()], rng.bool());
    while paths.len() < leaves {
        let pick =
            if is_deep && rng.u8(..8) > 0 { paths.len() - 1 } else { rng.usize(..paths.len()) };
        if paths[pick].len() < height {
            let (path, first) = (paths.swap_remove(pick), rng.u8(..4) > 0);
            paths.extend([first, !first].map(|digit| [&path[..], &[digit]].concat()));
        }
    }
    rng.shuffle(&mut paths);
    paths
}

/// Any valid code, good or absurd.
pub fn code(rng: &mut Rng) -> Code {
    if rng.u8(..4) == 0 {
        return Code::run_length(rng.u32(1..300)).unwrap();
    }
    let leaves = if rng.u8(..6) == 0 { rng.usize(2..200) } else { rng.usize(2..20) };
    let pairs = tree(rng, leaves, 2048).into_iter().zip(tree(rng, leaves, 24));
    Code::new(pairs.map(|(source, code)| Word::new(source, code)).collect()).unwrap()
}

pub fn mux(rng: &mut Rng) -> Mux {
    let ring = [rng.u32(1..6), rng.u32(1..40), 512][rng.usize(..3)];
    let chunk_bits = 8 * [rng.u32(1..=4), rng.u32(1..=4), rng.u32(5..40), 1024][rng.usize(..4)];
    let growth = [0, 1, 4, 64][rng.usize(..4)];
    let chunked = Mux::chunked().with_chunk_bits(chunk_bits).with_growth(growth);
    let period = [rng.u32(1..8), rng.u32(1..200), rng.u32(200..6000), 4096][rng.usize(..4)];
    match rng.u8(..13) {
        0 => Mux::interleaved(),
        1 => Mux::interleaved().with_ring(ring),
        2 | 3 => Mux::partitioned(),
        4..=6 => chunked,
        7 => chunked.with_threshold([1, rng.u32(..80), 2 * chunk_bits + 24][rng.usize(..3)]),
        8 | 9 => chunked.with_threshold(rng.u32(..30)).with_ring(ring),
        _ => chunked.with_chunk_bits(8 * rng.u32(1..=4)).with_growth(growth).with_bin_ring(period),
    }
}

/// A built-in or random code set with a random multiplexer.
pub fn preset(seed: u64) -> Preset {
    let rng = &mut Rng::with_seed(seed);
    let codes = if rng.bool() {
        Preset::named(rng.choice(Preset::names().collect::<Vec<_>>()).unwrap()).unwrap()
    } else {
        let count = if rng.u8(..16) == 0 { 31 } else { rng.u8(1..6) };
        let states = std::array::from_fn(|_| rng.u8(..count));
        Preset::builder("random", (0..count).map(|_| code(rng)).collect(), states).build().unwrap()
    };
    std::iter::repeat_with(|| codes.with_mux(mux(rng))).find_map(Result::ok).unwrap()
}
