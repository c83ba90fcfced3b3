//! Predicting a sample from its neighbours: JPEG-LS's median predictor, and a linear one whose
//! weights adapt after each sample.

const INPUTS: usize = 8;

/// LOCO-I's guess, which is exact on flat areas and along their edges.
#[inline(always)]
pub fn median_edge(west: i32, north: i32, north_west: i32) -> i32 {
    (west + north - north_west).min(west.max(north)).max(west.min(north))
}

/// A linear predictor that adapts by normalised least mean squares, in integers. Samples are
/// doubled, so that the mean of two is whole. Sums wrap, so that no input can overflow.
#[derive(Clone, Copy)]
pub struct Predictor {
    /// In units of 2^-16.
    weights: [i64; INPUTS],
}

pub struct Guess {
    pub value: i32,
    /// −1 if `value` was rounded down, which makes positive errors the likelier; else 1.
    pub sign: i32,
    /// In units of 2^-17.
    exact: i64,
    inputs: [i64; INPUTS],
}

impl Predictor {
    pub const NEW: Self = Self { weights: [0, -20_000, 12_000, 0, 0, 0, 0, 0] };

    /// `near` starts with the sample to the north. `guides` are the earlier planes' errors.
    #[inline(always)]
    pub fn guess(
        &self,
        west: i32,
        near: [i32; 6],
        guides: [i32; 2],
        (least, most): (i32, i32),
    ) -> Guess {
        let base = west + near[0];
        let input =
            |index: usize| if index < 6 { 2 * near[index] - base } else { 2 * guides[index - 6] };
        let inputs: [i64; INPUTS] = std::array::from_fn(|index| input(index).into());
        let terms =
            inputs.iter().zip(self.weights).map(|(input, weight)| input.wrapping_mul(weight));
        let exact = terms.fold(i64::from(base) << 16, i64::wrapping_add);
        let exact = exact.max(i64::from(least) << 17).min(i64::from(most) << 17);
        let value = (exact + (1 << 16)) >> 17;
        Guess { value: value as i32, sign: if exact > value << 17 { -1 } else { 1 }, exact, inputs }
    }

    #[inline(always)]
    pub fn learn(&mut self, guess: &Guess, sample: i32) {
        let energy = guess.inputs.iter().fold(16, |sum, input| sum + input * input);
        let step = (((i64::from(sample) << 17) - guess.exact) << 10) >> energy.ilog2();
        for (weight, input) in self.weights.iter_mut().zip(guess.inputs) {
            *weight = weight.wrapping_add((step * input + (1 << 16)) >> 17);
        }
    }
}
