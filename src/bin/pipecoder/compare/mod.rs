//! `pipecoder compare`.

mod arrays;
mod codecs;
mod race;
mod report;
pub mod traces;

use crate::arrays::values::{self, Word, with_word};
use crate::arrays::{ClassArray, ClassList, npy};
use crate::compress::load_classes;
use crate::engine::{Threads, load_preset};
use crate::failure::{Failure, Outcome};
use crate::limits::MAX_WHOLE_FILE;
use crate::model::Model;
use crate::{files, pictures};
use codecs::Job;
use pipecoder::limits::MAX_THREADS;
use pipecoder::pipe::{Kernel, Preset};
use pipecoder::trace::Trace;
use race::Entry;
use report::{Arrays, Engines};
use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::time::Duration;

const GENERATED_BINS: usize = 2_000_000;
const GENERATED_VALUES: usize = 1_000_000;
const ENGINE_BUDGET: Duration = Duration::from_millis(2500);
const ARRAY_BUDGET: Duration = Duration::from_millis(1000);

#[derive(clap::Args)]
pub struct Command {
    /// A trace, an image, an integer array (.npy) or any other file; without one, generated data
    file: Option<PathBuf>,
    /// A class for each value of the array; only the array coder is measured then
    #[arg(long, value_name = "CLASSES.npy", requires = "file", conflicts_with = "presets")]
    classes: Option<PathBuf>,
    /// One more row, for a built-in or trained preset; may be repeated
    #[arg(long = "preset", value_name = "NAME|PRESET.json")]
    presets: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// The batch and array rows' kernel: portable, shuffle, avx2 or avx512 [default: the CPU's best]
    #[arg(long, value_parser = parse_kernel)]
    kernel: Option<Kernel>,
    #[command(flatten)]
    threads: Threads,
}

fn parse_kernel(name: &str) -> Result<Kernel, String> {
    let known = Vec::from_iter(Kernel::available().map(Kernel::name)).join(", ");
    Kernel::named(name).ok_or(format!("this CPU has no such kernel; it has {known}"))
}

/// What all races of one run share.
struct Track {
    /// For the rows that use threads by their nature, and for arrays.
    threads: usize,
    array_threads: usize,
    kernel: Kernel,
    presets: Vec<Preset>,
}

pub fn run(Command { file, classes, presets, json, kernel, threads }: Command) -> Outcome {
    threads.start_pool()?;
    let track = Track {
        threads: rayon::current_num_threads().min(MAX_THREADS),
        array_threads: threads.or_one(),
        kernel: kernel.unwrap_or_else(Kernel::best),
        presets: presets.iter().map(|name| load_preset(name)).collect::<Outcome<_>>()?,
    };
    let classes = load_classes(classes.as_deref(), file.as_deref().as_slice())?;
    let (engines, arrays) = match &file {
        None => track.generated().map(|(engines, arrays)| (Some(engines), Some(arrays)))?,
        Some(path) => {
            let bytes = files::read(path, MAX_WHOLE_FILE)?;
            let has_values = npy::parse_header(&bytes).is_ok_and(|array| {
                let rest = bytes.len() - npy::header_len(&bytes).unwrap_or(0);
                (1..=(rest / array.dtype.size) as u64).contains(&array.count())
            });
            let engines = classes.is_none().then(|| track.file(path, &bytes));
            let arrays = (classes.is_some() || has_values)
                .then(|| track.array_file(path, &bytes, classes.as_ref()));
            (engines.transpose()?, arrays.transpose()?)
        }
    };
    let setting = |threads: usize| {
        format!(
            "{threads} thread{}, kernel {}",
            if threads == 1 { "" } else { "s" },
            track.kernel.name()
        )
    };
    let engine_section = engines.iter().map(|engines| {
        (
            format!("{}: {} bins; {}", engines.source, engines.bins, setting(track.threads)),
            engines.as_table(),
        )
    });
    let array_section = arrays.iter().map(|arrays| {
        (
            format!("{}: {} values; {}", arrays.source, arrays.values, setting(arrays.threads)),
            arrays.as_table(),
        )
    });
    for (heading, table) in engine_section.chain(array_section) {
        match json {
            true => files::remark(heading),
            false => files::print(format_args!("{heading}\n\n{table}\n"))?,
        }
    }
    if !json {
        return files::print("Every round trip was checked.");
    }
    let mut object = engines.as_ref().map(Engines::as_json).unwrap_or_default();
    match (engines, arrays) {
        (Some(_), Some(arrays)) => object["array"] = arrays.as_json(),
        (None, Some(arrays)) => object = arrays.as_json(),
        _ => {}
    }
    files::print(object)
}

impl Track {
    fn generated(&self) -> Outcome<(Engines, Arrays)> {
        let source = "a built-in, generated source with the statistics of video";
        let engines = self.trace(source.into(), &Trace::generate(1, GENERATED_BINS))?;
        let (values, classes) = arrays::generate(GENERATED_VALUES);
        let source = "a built-in, generated array of integers in 32 classes".into();
        Ok((engines, self.array(source, &[values.into()], Some(&ClassList::Narrow(classes)))?))
    }

    fn file(&self, path: &Path, bytes: &[u8]) -> Outcome<Engines> {
        let name = path.display();
        if Trace::is_trace(bytes) {
            let trace = Trace::parse(bytes).map_err(|error| Failure::in_file(path, error))?;
            return self.trace(format!("the trace {name}"), &trace);
        }
        let picture = pictures::raster(bytes);
        let (kind, job) = match &picture {
            Some((image, raster)) => {
                ("image", Job { model: Model::Rows(image.layout), raw: raster })
            }
            None => ("byte", Job { model: Model::Bytes, raw: bytes }),
        };
        let (bins, mut entries) = job.entries(self.threads, self.kernel)?;
        self.add_presets(&mut entries, |name, preset| job.entry(name, preset, None));
        entries.extend(
            picture.as_ref().map(|(image, raster)| codecs::fast_image(image.layout, raster)),
        );
        let samples = picture.as_ref().map(|(image, _)| {
            image.width as usize * image.layout.height as usize * usize::from(image.layout.channels)
        });
        race_engines(format!("{name} through the {kind} model"), bins, samples, entries)
    }

    fn trace(&self, source: String, trace: &Trace) -> Outcome<Engines> {
        let mut entries = traces::entries(trace, self.threads, self.kernel)?;
        self.add_presets(&mut entries, |name, preset| traces::per_bin(name, trace, preset));
        race_engines(source, trace.bin_count(), None, entries)
    }

    /// Each row is named after its preset, with a number if that name is taken.
    fn add_presets<'a>(
        &self,
        entries: &mut Vec<Entry<'a>>,
        entry: impl Fn(&str, Preset) -> Entry<'a>,
    ) {
        let standing = [Preset::default(), Preset::compact(), Preset::fast()];
        for preset in self.presets.iter().filter(|preset| !standing.contains(preset)) {
            let (mut name, mut number) = (format!("pipe-{}", preset.name()), 1);
            while entries.iter().any(|(taken, _)| *taken == name) {
                number += 1;
                name = format!("pipe-{}-{number}", preset.name());
            }
            entries.push(entry(&name, preset.clone()));
        }
    }

    fn array_file(
        &self,
        path: &Path,
        bytes: &[u8],
        classes: Option<&ClassArray>,
    ) -> Outcome<Arrays> {
        let blame = |error| Failure::in_file(path, error);
        let array = npy::parse_header(bytes).map_err(blame)?;
        let classes =
            classes.map(|classes| classes.arranged_like(&array)).transpose().map_err(blame)?;
        let length = usize::try_from(array.count() * array.dtype.size as u64).unwrap_or(usize::MAX);
        let bytes = bytes[npy::header_len(bytes).map_err(blame)?..].get(..length);
        let bytes =
            bytes.ok_or_else(|| Failure::in_file(path, "the file ends before its last value"))?;
        let source = format!("{} ({array})", path.display());
        with_word!(array.dtype, |W| self.array(
            source,
            &values::planes::<W>(array.dtype, bytes),
            classes.as_deref()
        ))
    }

    fn array<W: Word>(
        &self,
        source: String,
        planes: &[Cow<[W]>],
        classes: Option<&ClassList>,
    ) -> Outcome<Arrays> {
        let (values, threads) = (planes[0].len(), self.array_threads);
        if values == 0 {
            return Err(Failure::data(format_args!("{source} has no values to compare")));
        }
        let mut entries =
            arrays::Job { planes, classes, threads, kernel: self.kernel }.entries()?;
        Ok(Arrays { source, values, threads, rows: race::run(&mut entries, ARRAY_BUDGET)? })
    }
}

fn race_engines(
    source: String,
    bins: usize,
    samples: Option<usize>,
    mut entries: Vec<Entry>,
) -> Outcome<Engines> {
    if bins == 0 {
        return Err(Failure::data(format_args!("{source} has no bins to compare")));
    }
    Ok(Engines { source, bins, samples, rows: race::run(&mut entries, ENGINE_BUDGET)? })
}
