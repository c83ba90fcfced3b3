//! Sums and searches over all the integers. A heavy tail has far too many terms that matter to
//! visit each, so a sum turns into an integral after its first few thousand.

/// The sum of `term` over 0, 1, 2, …, which must be smooth and fall at last. It is infinite if the
/// terms fall no faster than 1/x.
pub(super) fn series(term: impl Fn(f64) -> f64) -> f64 {
    const DIRECT: u32 = 4096;
    const STEP: f64 = 1.0 / 64.0;
    const STEPS: u32 = 6400;
    let head: f64 = (0..DIRECT).map(|x| term(x.into())).sum();

    // The rest is an integral. Over ln x, by Simpson's rule, it is short even for a heavy tail.
    let density = |step: u32| {
        let x = (f64::from(DIRECT) - 0.5) * (f64::from(step) * STEP).exp();
        x * term(x)
    };
    let inner: f64 = (1..STEPS).map(|step| f64::from(2 << (step % 2)) * density(step)).sum();
    let last = density(STEPS);
    let body = (density(0) + inner + last) * STEP / 3.0;
    if last <= f64::MIN_POSITIVE.sqrt() {
        return head + body;
    }

    // So far out, only a power law is left.
    let decay = (density(STEPS - 64) / last).ln() / (64.0 * STEP);
    if decay > 1e-9 { head + body + last / decay } else { f64::INFINITY }
}

/// The first number in `low..high` for which `reached` holds, as it does for all later ones, or
/// else `high`.
pub(super) fn first(mut low: u64, mut high: u64, reached: impl Fn(u64) -> bool) -> u64 {
    while low < high {
        let middle = low.midpoint(high);
        if reached(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}

/// ln Γ(x + shift) − ln Γ(x) for x above 0, without the cancellation of two large logarithms.
pub(super) fn ln_gamma_ratio(mut x: f64, shift: f64) -> f64 {
    let mut stepped = 1.0;
    while x < 16.0 {
        stepped *= 1.0 + shift / x;
        x += 1.0;
    }
    let stirling = |x: f64| {
        let square = (x * x).recip();
        (1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0))) / x
    };
    (x - 0.5) * (shift / x).ln_1p() + shift * ((x + shift).ln() - 1.0) - stepped.ln()
        + (stirling(x + shift) - stirling(x))
}

/// −p log₂ p.
pub(super) fn information(probability: f64) -> f64 {
    if probability > 0.0 { -probability * probability.log2() } else { 0.0 }
}

/// The entropy of a bin.
pub(super) fn binary_entropy(probability: f64) -> f64 {
    information(probability) + information(1.0 - probability)
}
