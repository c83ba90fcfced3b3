//! Guessing one sample. It has no branch, so a loop of it over a line becomes vector code.

use super::word::Word;

/// The weights of W, N, NW, NE, WW and NN, and then of the guides' errors.
pub type Weights = [i8; INPUTS];
pub const INPUTS: usize = NEIGHBOURS + 2;
pub const NEIGHBOURS: usize = 6;
/// Weights count in units of 2^-6. More bits would not leave room for the sum in a 16-bit word.
pub const WEIGHT_BITS: usize = 6;

/// What a plane is made from.
#[derive(Clone, Copy)]
pub struct Source {
    pub channel: usize,
    /// How many planes before it guide it. If any does, green is subtracted from the channel.
    pub guides: usize,
}

/// The planes in coding order: G, R − G, B − G and alpha, or grey and alpha.
pub fn sources(channels: u8) -> impl Iterator<Item = Source> {
    let planes = if channels < 3 {
        [(0, 0), (1, 0), (2, 0), (3, 0)]
    } else {
        [(1, 0), (0, 1), (2, 2), (3, 0)]
    };
    planes.into_iter().take(channels.into()).map(|(channel, guides)| Source { channel, guides })
}

/// LOCO-I's guess, which is exact on flat areas and along their edges.
#[inline(always)]
pub fn median_edge<W: Word>([west, north, north_west, ..]: [W; NEIGHBOURS]) -> W {
    (west + north - north_west).min(west.max(north)).max(west.min(north))
}

/// A plane's weights and its samples' depth.
#[derive(Clone, Copy)]
pub struct Guesser<W> {
    weights: [W; INPUTS],
    /// Minus the sum of the neighbours' weights. This one product replaces six subtractions.
    median_weight: W,
    largest: W,
    /// The bits of a word above those of a sample.
    spare_bits: usize,
}

#[derive(Clone, Copy)]
pub struct Guess<W> {
    pub sample: W,
    /// −1 if the guess was rounded down, and else 0. Negating the error in that case makes −1
    /// likelier than 1 everywhere, which saves 1% in smooth pictures.
    flip: W,
}

impl<W: Word> Guesser<W> {
    pub fn new(weights: Weights, depth: u8) -> Self {
        Self {
            weights: weights.map(|weight| W::of(weight.into())),
            median_weight: W::of(
                weights[..NEIGHBOURS].iter().map(|&weight| -i32::from(weight)).sum(),
            ),
            largest: W::of((1 << depth) - 1),
            spare_bits: W::BITS - usize::from(depth),
        }
    }

    /// The median, corrected by a weighted sum. `near` has plane values, which lack `green`.
    #[inline(always)]
    pub fn guess<const GUIDES: usize>(
        &self,
        near: [W; NEIGHBOURS],
        guides: [W; GUIDES],
        green: W,
    ) -> Guess<W> {
        let (median, half) = (median_edge(near), W::of(1 << (WEIGHT_BITS - 1)));
        let mut sum = half + self.median_weight * median;
        for (&weight, value) in self.weights.iter().zip(near) {
            sum = sum + weight * value;
        }
        for (&weight, error) in self.weights[NEIGHBOURS..].iter().zip(guides) {
            sum = sum + weight * error;
        }
        Guess {
            sample: (green + median + (sum >> WEIGHT_BITS)).max(W::of(0)).min(self.largest),
            flip: W::of(-i32::from(sum & W::of((1 << WEIGHT_BITS) - 1) > half)),
        }
    }

    /// The guess in line 0, which has only the plane's value in the lane before.
    pub fn guess_at_seam(&self, before: W, green: W) -> Guess<W> {
        Guess { sample: (green + before).max(W::of(0)).min(self.largest), flip: W::of(0) }
    }

    #[inline(always)]
    pub fn residual(&self, guess: Guess<W>, sample: W) -> W::Residual {
        let error = ((sample - guess.sample) ^ guess.flip) - guess.flip;
        (error << self.spare_bits >> self.spare_bits).to_residual()
    }

    #[inline(always)]
    pub fn sample(&self, guess: Guess<W>, residual: W::Residual) -> W {
        (guess.sample + ((W::of_residual(residual) ^ guess.flip) - guess.flip)) & self.largest
    }
}
