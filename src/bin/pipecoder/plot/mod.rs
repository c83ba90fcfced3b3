//! `pipecoder plot`.

mod chart;
mod trees;

use crate::design::codes::Class;
use crate::design::train::{self, Sources};
use crate::engine::{load_preset, preset_file};
use crate::failure::{Failure, Outcome};
use crate::files::{self, Destination, Inputs, Overwrite};
use chart::{Chart, Mark, Series, svg};
use pipecoder::Context;
use pipecoder::design::presets::{CodeLimits, IdealCoder};
use pipecoder::v2v::Code;
use pipecoder::{Probability, limits};
use std::path::{Path, PathBuf};

const SIZE: (u32, u32) = (900, 520);

#[derive(clap::Args)]
pub struct Command {
    #[command(subcommand)]
    subject: Subject,
    /// The SVG file, or - for standard output
    #[arg(short, long, global = true, value_name = "OUT.svg", default_value = "-")]
    output: PathBuf,
    /// Replace even a trace
    #[arg(short, long, global = true)]
    force: bool,
}

#[derive(clap::Subcommand)]
enum Subject {
    /// The redundancy envelope of the best codes of a class
    Family(Class),
    /// The redundancy of presets at each explicit probability
    Redundancy {
        /// Built-in presets, or preset files
        #[arg(value_name = "NAME|PRESET.json", default_values = ["default", "compact", "fast"])]
        presets: Vec<PathBuf>,
    },
    /// The overhead on traces against the number of coders
    Overhead(Sources),
    /// A histogram of traces' states, and each state's LPS rate
    States(Sources),
    /// The source tree and the code tree of a preset's code
    Code {
        /// A built-in preset, or a preset file
        #[arg(long, value_name = "NAME|PRESET.json", default_value = "default")]
        preset: PathBuf,
        /// The code's index, from 0
        #[arg(long, default_value_t = 1)]
        coder: usize,
    },
    /// Size against speed, from the output of `compare --json`
    Speed {
        /// The results, or - for standard input
        #[arg(value_name = "COMPARE.json")]
        results: PathBuf,
    },
}

pub fn run(Command { subject, output, force }: Command) -> Outcome {
    let inputs: Vec<_> = match &subject {
        Subject::Family(_) => Vec::new(),
        Subject::Redundancy { presets } => {
            presets.iter().filter_map(|name| preset_file(name)).collect()
        }
        Subject::Overhead(Sources { traces: paths, .. })
        | Subject::States(Sources { traces: paths, .. }) => {
            paths.iter().map(PathBuf::as_path).collect()
        }
        Subject::Code { preset, .. } => Vec::from_iter(preset_file(preset)),
        Subject::Speed { results } => vec![results],
    };
    let output = Destination::new(&output, &Inputs::of(inputs), Overwrite::AllButTraces, force)?;
    let text = match &subject {
        Subject::Family(class) => family(class),
        Subject::Redundancy { presets } => redundancy(presets),
        Subject::Overhead(sources) => overhead(sources),
        Subject::States(sources) => states(sources),
        Subject::Code { preset, coder } => {
            let preset = load_preset(preset)?;
            let missing =
                || Failure::usage(format_args!("the preset has {} codes", preset.codes().len()));
            trees::draw(
                &format!("Code {coder} of {}", preset.name()),
                preset.codes().get(*coder).ok_or_else(missing)?,
            )
        }
        Subject::Speed { results } => speed(results),
    };
    output.write(text?.as_bytes())
}

fn envelope<'a>(name: &str, code_for: impl Fn(f64) -> &'a Code) -> Series {
    let point = |step: u32| f64::from(step) / 2000.0;
    let points = (2..=1000).map(point).map(|p| (p, 100.0 * code_for(p).redundancy(p))).collect();
    Series { name: name.into(), mark: Mark::Line, points }
}

fn draw_envelopes(title: &str, series: Vec<Series>) -> Outcome<String> {
    // Every finite code's redundancy soars towards p = 0, which would flatten the rest.
    let points = series.iter().flat_map(|series| &series.points).filter(|point| point.0 > 0.15);
    let y_most = 1.6 * points.fold(0.1, |most, point| point.1.max(most));
    let chart = Chart {
        x_title: "LPS probability",
        y_title: "redundancy, % of the entropy",
        y_most,
        series,
    };
    svg(title, SIZE, |area| chart.draw(area))
}

fn family(class: &Class) -> Outcome<String> {
    let family = class.family()?;
    let title = format!("The envelope of {} optimal codes", family.members().len());
    draw_envelopes(&title, vec![envelope("", |p| family.code_at(p))])
}

fn redundancy(presets: &[PathBuf]) -> Outcome<String> {
    let series = |name: &PathBuf| {
        let preset = load_preset(name)?;
        let coder = |p: f64| usize::from(preset.coder_for(Probability::new((p * 65536.0) as u16)));
        Ok(envelope(preset.name(), |p| &preset.codes()[coder(p)]))
    };
    draw_envelopes(
        "Redundancy with explicit probabilities",
        presets.iter().map(series).collect::<Outcome<_>>()?,
    )
}

fn overhead(sources: &Sources) -> Outcome<String> {
    let (statistics, candidates) = (sources.statistics()?, train::search(CodeLimits::default())?);
    let series =
        |name: &str, mark, overhead: &dyn Fn(usize) -> pipecoder::Result<f64>| -> Outcome<_> {
            let point = |count| overhead(count).map(|overhead| (count as f64, 100.0 * overhead));
            Ok(Series {
                name: name.into(),
                mark,
                points: (3..=16).map(point).collect::<Result<_, _>>()?,
            })
        };
    let series = vec![
        series("trained V2V codes", Mark::LineWithDots, &|count| {
            Ok(candidates.train(count, &statistics)?.overhead(&statistics))
        })?,
        series("ideal bin coders", Mark::LineWithDots, &|count| {
            Ok(IdealCoder::new(count, &statistics)?.overhead(&statistics))
        })?,
        series("M coder", Mark::Line, &|_| Ok(statistics.m_coder_overhead()))?,
    ];
    let chart =
        Chart { x_title: "coders", y_title: "overhead, % of the entropy", y_most: 100.0, series };
    svg("Overhead against the number of coders", SIZE, |area| chart.draw(area))
}

fn states(sources: &Sources) -> Outcome<String> {
    let statistics = sources.statistics()?;
    let series = |name: &str, mark, values: [f64; 63]| Series {
        name: name.into(),
        mark,
        points: (0..).map(f64::from).zip(values.map(|value| 100.0 * value)).collect(),
    };
    let mut nominal = [0.0; Context::STATES];
    for (state, rate) in (0..).zip(&mut nominal) {
        *rate = f64::from(Context::new(state, false)?.probability().get()) / 65536.0;
    }
    let chart = |y_title, series| Chart { x_title: "state", y_title, y_most: 100.0, series };
    let shares = chart("% of all bins", vec![series("", Mark::Bars, statistics.shares())]);
    let rates = [("in the traces", statistics.lps_rates()), ("nominal", nominal)];
    let rates = chart("LPS, %", rates.map(|(name, rates)| series(name, Mark::Line, rates)).into());
    let title = format!("States, beside {:.1}% bypass bins", 100.0 * statistics.bypass_share());
    svg(&title, (SIZE.0, 700), |area| {
        let (top, bottom) = area.split_vertically(330);
        shares.draw(&top).and_then(|()| rates.draw(&bottom))
    })
}

fn speed(path: &Path) -> Outcome<String> {
    #[derive(serde::Deserialize)]
    struct Results {
        rows: Vec<Row>,
    }
    #[derive(serde::Deserialize)]
    struct Row {
        name: String,
        bytes: u64,
        #[serde(alias = "encode_ns_per_value")]
        encode_ns_per_bin: f64,
        #[serde(alias = "decode_ns_per_value")]
        decode_ns_per_bin: f64,
    }
    let text = crate::text::decode(&files::read(path, limits::MAX_PRESET_FILE)?);
    let text = text.map_err(|error| Failure::in_file(path, error))?;
    let Results { rows } =
        serde_json::from_str(&text).map_err(|error| Failure::in_file(path, error))?;
    let is_sane = |row: &Row| {
        row.bytes > 0
            && [row.encode_ns_per_bin, row.decode_ns_per_bin]
                .iter()
                .all(|time| (1e-6..1e12).contains(time))
    };
    let yardstick =
        ["m", "array-given"].iter().find_map(|name| rows.iter().find(|row| row.name == *name));
    let yardstick = yardstick.filter(|_| rows.iter().all(is_sane)).ok_or_else(|| {
        Failure::in_file(path, "the row m or array-given is missing, or a figure is out of range")
    })?;
    let base = if yardstick.name == "m" { "the M coder" } else { "array-given" };
    let y_title = &format!("bytes over {base}, %");
    let [encoding, decoding] =
        &["encoding", "decoding"].map(|work| format!("{work} speed, times {base}'s"));
    let chart = |x_title, time: fn(&Row) -> f64| {
        let point = |row: &Row| {
            (time(yardstick) / time(row), 100.0 * (row.bytes as f64 / yardstick.bytes as f64 - 1.0))
        };
        let series = rows.iter().map(|row| Series {
            name: row.name.clone(),
            mark: Mark::Rings,
            points: vec![point(row)],
        });
        Chart { x_title, y_title, y_most: f64::MAX, series: series.collect() }
    };
    let encoding = chart(encoding, |row| row.encode_ns_per_bin);
    let decoding = chart(decoding, |row| row.decode_ns_per_bin);
    svg("Size against speed", (SIZE.0, 760), |area| {
        let (top, bottom) = area.split_vertically(360);
        encoding.draw(&top).and_then(|()| decoding.draw(&bottom))
    })
}
