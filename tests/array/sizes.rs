//! Sizes against the ideal, on drawn values.

use crate::samples::{self, draw, entropy, exponential, gaussian, laplace, percent_over};
use crate::{LAYOUTS, encode};
use fastrand::Rng;
use pipecoder::array::{Layout, Model};

fn size(values: &[i32], classes: &[u16], model: &Model) -> usize {
    encode(Layout::Blocks, values, classes, model).len()
}

/// The probability that a Gaussian rounds to `value`, by Simpson's rule.
fn gaussian_mass(value: i32, scale: f64) -> f64 {
    let density = |step: i32| {
        let x = (f64::from(value) - 0.5 + f64::from(step) / 400.0) / scale;
        (-x * x / 2.0).exp() / (scale * std::f64::consts::TAU.sqrt())
    };
    let pair = |pair: i32| density(2 * pair) + 4.0 * density(2 * pair + 1) + density(2 * pair + 2);
    (0..200).map(pair).sum::<f64>() / 1200.0
}

/// A converged learned codec has most of its values in the narrowest class.
#[test]
fn a_gaussian_model_on_its_own_values() {
    let (scales, mut rng) = (samples::scale_table(), Rng::with_seed(1));
    let model = Model::gaussian(&scales).unwrap();
    for highest in [12, 24, 40, 63] {
        let class = |_| if rng.u8(..10) > 0 { 0 } else { rng.u16(1..=highest) };
        let classes = Vec::from_iter((0..1_000_000).map(class));
        let values = Vec::from_iter(
            classes.iter().map(|&class| gaussian(&mut rng, scales[usize::from(class)])),
        );
        let mut costs = std::collections::HashMap::new();
        let bits = |(&value, &class): (&i32, &u16)| {
            let bits = || -gaussian_mass(value, scales[usize::from(class)]).log2();
            *costs.entry((value, class)).or_insert_with(bits)
        };
        let ideal = values.iter().zip(&classes).map(bits).sum::<f64>() / 8.0;
        let over = percent_over(size(&values, &classes, &model), ideal);
        assert!(over < 1.5, "up to class {highest}: {over:.2}%");
    }
}

#[test]
fn the_other_families_on_their_own_values() {
    let scales = [0.3, 0.8, 2.0, 7.0, 30.0];
    // The difference of two geometric variables is two-sided geometric.
    let geometric =
        |rng: &mut Rng, scale| exponential(rng, scale) as i32 - exponential(rng, scale) as i32;
    type Source = fn(&mut Rng, f64) -> i32;
    let families: [(_, Source); 2] =
        [(Model::laplace(&scales), laplace), (Model::two_sided_geometric(&scales), geometric)];
    for (model, value) in families {
        let (values, classes) =
            draw(2, 200_000, 5, |rng, class| value(rng, scales[usize::from(class)]));
        for layout in LAYOUTS {
            let bytes = encode(layout, &values, &classes, model.as_ref().unwrap());
            let over = percent_over(bytes.len(), entropy(&values, &classes));
            assert!(over < 1.5, "{over:.2}%");
        }
    }
}

#[test]
fn awkward_classes_are_fitted_and_learnt() {
    type Source = fn(&mut Rng, u16) -> i32;
    // The most percent over the entropy when fitted and, with one centre for all classes, adaptive.
    let sources: [(&str, Source, f64, Option<f64>); 11] = [
        ("off-centre", |rng, class| 128 + gaussian(rng, 2.0 + f64::from(class)), 1.5, Some(4.0)),
        ("far apart", |rng, class| 5000 * i32::from(class) + laplace(rng, 3.0), 1.5, None),
        ("near each other", |rng, class| 4 * i32::from(class) + gaussian(rng, 1.5), 1.5, None),
        ("one-sided", |rng, class| exponential(rng, 0.5 + f64::from(class)) as i32, 2.0, Some(4.0)),
        (
            "lopsided",
            |rng, _| laplace(rng, 2.0).abs() * if rng.u8(..5) == 0 { -1 } else { 1 },
            1.5,
            Some(4.0),
        ),
        (
            "heavy-tailed",
            |rng, _| {
                // Close to a tangent, and so to Cauchy's distribution, up to about 100.
                let share = 1.974 * (rng.f64() - 0.5);
                (2.6 * share / (1.0 - share * share)).round() as i32
            },
            1.5,
            Some(4.0),
        ),
        (
            "spike and slab",
            |rng, _| if rng.u8(..10) == 0 { gaussian(rng, 20.0) } else { 0 },
            1.5,
            Some(4.0),
        ),
        (
            "two peaks",
            |rng, class| gaussian(rng, 1.0) + (9 + i32::from(class)) * (2 * rng.i32(0..2) - 1),
            1.5,
            None,
        ),
        (
            "wide and off-centre",
            |rng, class| 300 * i32::from(class) + gaussian(rng, 150.0),
            1.5,
            None,
        ),
        ("few levels", |rng, _| 4 * gaussian(rng, 2.0), 1.5, None),
        ("flat", |rng, _| rng.i32(0..256), 1.5, Some(4.0)),
    ];
    let mut misses = Vec::new();
    for (name, source, most_fitted, most_adaptive) in sources {
        let (values, classes) = draw(3, 300_000, 8, source);
        let (model, ideal) = (Model::fit(&values, &classes).unwrap(), entropy(&values, &classes));
        let fitted = percent_over(size(&values, &classes, &model) + model.to_bytes().len(), ideal);
        let adaptive = percent_over(size(&values, &classes, &Model::adaptive()), ideal);
        if fitted > most_fitted || most_adaptive.is_some_and(|most| adaptive > most) {
            misses.push((name, fitted, adaptive));
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn the_adaptive_model_follows_a_change() {
    let (mut values, classes) = draw(4, 200_000, 2, |rng, _| laplace(rng, 0.3));
    values[100_000..].copy_from_slice(&draw(5, 100_000, 1, |rng, _| laplace(rng, 20.0)).0);
    assert!(
        (size(&values, &classes, &Model::adaptive()) as f64) < 0.92 * entropy(&values, &classes)
    );
}

#[test]
fn a_constant_array_takes_next_to_nothing() {
    for value in [0, 255, -70_000] {
        let (values, classes) = (vec![value; 1_000_000], vec![0; 1_000_000]);
        let model = Model::fit(&values, &classes).unwrap();
        assert!(size(&values, &classes, &model) + model.to_bytes().len() < 40);
        let adaptive = size(&values, &classes, &Model::adaptive());
        assert!(adaptive < 200, "{value}: {adaptive}");
    }
}
