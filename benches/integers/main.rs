//! Each integer code on PIPE: its bits a value, then its speed. `PIPECODER_IMAGE` names an 8-bit
//! grey PNG, whose residuals are one more source.

mod sources;

use criterion::{Criterion, Throughput};
use pipecoder::binarize::*;
use pipecoder::design::symbols::{Distribution, optimal_stem};
use pipecoder::pipe::{Decoder, Encoder, Preset};
use pipecoder::{BinDecoder, BinEncoder, Context, Error, Probability, Result};
use std::time::Duration;

type Write = Box<dyn Fn(&mut Encoder<Vec<u8>>, &[u64]) -> Result<()>>;
type Read = Box<dyn Fn(&mut Decoder<&[u8]>, &mut [u64]) -> Result<()>>;

struct Case {
    name: String,
    preset: Preset,
    write: Write,
    read: Read,
}

/// A case from its first state, and expressions that write and read one value.
macro_rules! case {
    ($name:expr, $first:expr, |$state:pat_param, $coder:ident, $value:ident| $write:expr, $read:expr) => {{
        let (first, again) = ($first, $first);
        Case {
            name: $name.into(),
            preset: Preset::default(),
            write: Box::new(move |$coder, values| {
                let $state = &mut first.clone();
                values.iter().try_for_each(|&$value| $write)
            }),
            read: Box::new(move |$coder, values| {
                let $state = &mut again.clone();
                values.iter_mut().try_for_each(|slot| $read.map(|value| *slot = value))
            }),
        }
    }};
}

/// Hides the multi-bin calls, so that the trait's default takes one bin at a time.
struct BinByBin<'a, D>(&'a mut D);

impl<D: BinDecoder> BinDecoder for BinByBin<'_, D> {
    fn decode(&mut self, context: &mut Context) -> bool {
        self.0.decode(context)
    }

    fn decode_with(&mut self, probability: Probability) -> bool {
        self.0.decode_with(probability)
    }

    #[inline(always)]
    fn decode_bypass(&mut self) -> bool {
        self.0.decode_bypass()
    }

    fn decode_terminate(&mut self) -> bool {
        self.0.decode_terminate()
    }

    fn error(&self) -> Option<&Error> {
        self.0.error()
    }

    fn finish(&mut self) -> Result<usize> {
        self.0.finish()
    }
}

fn plain(
    name: &str,
    code: impl IntegerCode + Clone + 'static,
    contexts: impl BinContexts + Copy + 'static,
    least: u64,
) -> Case {
    case!(
        name,
        (code.clone(), contexts),
        |(code, contexts), coder, value| code.encode(coder, contexts, value + least),
        code.decode(coder, contexts).map(|value| value - least)
    )
}

fn bin_by_bin(name: &str, code: impl IntegerCode + Copy + 'static) -> Case {
    case!(
        name,
        code,
        |code, coder, value| code.encode_bypass(coder, value),
        code.decode_bypass(&mut BinByBin(coder))
    )
}

fn in_rounds(order: u32) -> Result<Case> {
    const CLASSES: [u8; 1024] = [0; 1024];
    let code = RiceRounds::new(&[order as u8])?;
    let again = code.clone();
    let write: Write = Box::new(move |encoder, values| {
        let mut code = code.clone();
        values.chunks(CLASSES.len()).try_for_each(|row| {
            code.encode(
                encoder,
                &CLASSES[..row.len()],
                &Vec::from_iter(row.iter().map(|&value| value as u32)),
            )
        })
    });
    let read: Read = Box::new(move |decoder, values| {
        let (mut code, mut narrow) = (again.clone(), [0; CLASSES.len()]);
        values.chunks_mut(CLASSES.len()).try_for_each(|row| {
            code.decode(decoder, &CLASSES[..row.len()], &mut narrow[..row.len()])?;
            row.iter_mut().zip(narrow).for_each(|(slot, value)| *slot = value.into());
            Ok(())
        })
    });
    Ok(Case { name: "Rice in rounds".into(), preset: Preset::default(), write, read })
}

/// The codes, with parameters that suit `values`.
fn cases(values: &[u64]) -> Result<Vec<Case>> {
    let (sum, count, contexts) =
        (values.iter().sum(), values.len() as u64, [Context::default(); 16]);
    let mut histogram = vec![0; 1 << 16];
    values.iter().for_each(|&value| histogram[value as usize] += 1);
    let bits =
        |code: &ExpGolomb| values.iter().filter_map(|&value| code.length(value)).sum::<u64>();
    let exp_golomb = (0..12).flat_map(ExpGolomb::new).min_by_key(bits).unwrap();
    let (rice, runs) = (Rice::for_mean(sum, count), RunLevel::new(UniversalCode::Gamma));
    let stem = AdaptiveStem::new(Estimator::Dirichlet, GroupSizes::ThreeDyadic, 4)?;
    let (adaptive_rice, model) =
        (AdaptiveRice::new(RiceRule::LocoI).halving_at(32)?, TsgModel::new().halving_at(64)?);
    Ok(vec![
        plain("Rice, bypassed", rice, Bypass, 0),
        plain("Golomb, bypassed", Golomb::for_mean(sum, count, GroupSizes::Any), Bypass, 0),
        plain("Exp-Golomb, bypassed", exp_golomb, Bypass, 0),
        plain(
            "Optimal stem, bypassed",
            optimal_stem(&Distribution::histogram(&histogram)?, GroupSizes::Any)?,
            Bypass,
            0,
        ),
        plain("Elias delta, bypassed", UniversalCode::Delta, Bypass, 1),
        plain("Exp-Golomb, contexts", exp_golomb, contexts, 0),
        plain("UEG0, contexts", UnaryExpGolomb::H264_LEVEL, contexts, 0),
        in_rounds(exp_golomb.order())?,
        case!(
            "Adaptive stem, bypassed",
            stem,
            |code, coder, value| code.encode(coder, &mut Bypass, value),
            code.decode(coder, &mut Bypass)
        ),
        case!(
            "Adaptive Rice, bypassed",
            adaptive_rice,
            |code, coder, value| code.encode(coder, &mut Bypass, unzigzag(value)),
            code.decode(coder, &mut Bypass).map(zigzag)
        ),
        Case {
            preset: Preset::wide(),
            ..case!(
                "Two-sided model",
                model,
                |model, coder, value| model.encode(coder, unzigzag(value)),
                model.decode(coder).map(zigzag)
            )
        },
        Case {
            name: "Runs and levels, contexts".into(),
            preset: Preset::default(),
            write: Box::new(move |encoder, block| {
                runs.encode(encoder, &mut { contexts }, &mut { contexts }, block)
            }),
            read: Box::new(move |decoder, block| {
                runs.decode(decoder, &mut { contexts }, &mut { contexts }, block)
            }),
        },
    ])
}

impl Case {
    fn encode(&self, values: &[u64]) -> Vec<u8> {
        let mut encoder = Encoder::new(Vec::new(), &self.preset);
        (self.write)(&mut encoder, values).and_then(|()| encoder.finish()).unwrap();
        encoder.into_output()
    }

    fn time(&self, criterion: &mut Criterion, values: &[u64]) {
        let (bytes, mut decoded) = (self.encode(values), vec![0; values.len()]);
        let decode = |into: &mut [u64]| {
            (self.read)(&mut Decoder::new(&bytes[..], &self.preset), into).unwrap()
        };
        decode(&mut decoded);
        assert!(decoded == values, "{}", self.name);
        let mut group = criterion.benchmark_group(&self.name);
        group.throughput(Throughput::Elements(values.len() as u64));
        group.bench_function("encode", |bencher| bencher.iter(|| self.encode(values)));
        group.bench_function("decode", |bencher| bencher.iter(|| decode(&mut decoded)));
    }
}

fn main() -> Result<()> {
    for (name, values) in sources::all() {
        println!("{name}: entropy {:.3} bits a value", sources::entropy(&values));
        for case in cases(&values)? {
            println!(
                "  {:26} {:.3}",
                case.name,
                8.0 * case.encode(&values).len() as f64 / values.len() as f64
            );
        }
    }
    let quick = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(300));
    let mut criterion = quick.measurement_time(Duration::from_secs(1)).configure_from_args();
    let small = sources::geometric(0.9);
    cases(&small)?.iter().for_each(|case| case.time(&mut criterion, &small));

    for order in [4, 8, 12] {
        let values = sources::geometric(1.0 - 0.5f64.powi(order as i32 + 1));
        let (rice, exp_golomb) = (Rice::new(order)?, ExpGolomb::new(order)?);
        let suffixes = [
            plain(&format!("Rice {order}"), rice, Bypass, 0),
            bin_by_bin(&format!("Rice {order}, bin by bin"), rice),
            plain(&format!("Exp-Golomb {order}"), exp_golomb, Bypass, 0),
            bin_by_bin(&format!("Exp-Golomb {order}, bin by bin"), exp_golomb),
        ];
        suffixes.iter().for_each(|case| case.time(&mut criterion, &values));
    }
    criterion.final_summary();
    Ok(())
}
