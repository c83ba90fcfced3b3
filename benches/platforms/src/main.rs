//! Times each kernel, or does a fixed amount of work for an instruction counter. It needs little of
//! its system, so it runs under qemu and under node too. `run` beside it builds and starts it.

mod arrays;
mod bins;

use arrays::Array;
use bins::Bins;
use pipecoder::pipe::Kernel;
use pipecoder::trace::Trace;
use std::time::Instant;

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const USAGE: &str =
    "usage: platforms time JOB,... FILE... | passes JOB FILE KERNEL ENCODES DECODES";
const PASSES: usize = 9;

/// One way to code one file.
trait Job {
    /// The number of bins or values.
    fn items(&self) -> usize;
    fn encode(&mut self) -> Outcome<()>;
    /// Decodes what was last encoded.
    fn decode(&mut self) -> Outcome<()>;
    /// Whether the decoded items are right. It leaves them all wrong.
    fn check_and_spoil(&mut self) -> bool;
}

enum File {
    Trace(Bins),
    Array(Array),
}

impl File {
    fn load(path: &str) -> Outcome<Self> {
        let read = |path: &str| std::fs::read(path).map_err(|error| format!("{path}: {error}"));
        Ok(match path.strip_suffix("values.npy") {
            Some(stem) => {
                Self::Array(Array::new(&read(path)?, &read(&format!("{stem}classes.npy"))?)?)
            }
            None => Self::Trace(Bins::new(Trace::parse(&read(path)?)?)),
        })
    }

    fn job(&self, name: &str, kernel: Kernel) -> Outcome<Box<dyn Job + '_>> {
        match self {
            Self::Trace(bins) => bins.job(name, kernel),
            Self::Array(array) if name == "array" => Ok(array.job(kernel)),
            Self::Array(_) => Err("the only job for an array is `array`".into()),
        }
    }
}

/// The nanoseconds an item of each job's best pass, to encode and to decode. The jobs take turns.
fn race(jobs: &mut [Box<dyn Job + '_>]) -> Outcome<Vec<[f64; 2]>> {
    let mut best = vec![[f64::INFINITY; 2]; jobs.len()];
    for _ in 0..PASSES {
        for (job, best) in jobs.iter_mut().zip(&mut best) {
            for (step, best) in [Job::encode, Job::decode].into_iter().zip(best) {
                let start = Instant::now();
                step(&mut **job)?;
                *best = best.min(start.elapsed().as_secs_f64() * 1e9 / job.items() as f64);
            }
            job.check_and_spoil().then_some(()).ok_or("a job decoded wrongly")?;
        }
    }
    Ok(best)
}

/// Prints geometric means over the files, and each kernel's speed-up over the portable one.
fn time(names: &str, paths: &[&str]) -> Outcome<()> {
    // The kernels after the best one are those that this CPU runs in microcode.
    let kernels = Kernel::available().position(|kernel| kernel == Kernel::best()).unwrap_or(0) + 1;
    let kernels = Vec::from_iter(Kernel::available().take(kernels));
    let files = paths.iter().map(|path| File::load(path)).collect::<Outcome<Vec<_>>>()?;
    for name in names.split(',') {
        let mut means = vec![[1.0; 2]; kernels.len()];
        for file in &files {
            let jobs = kernels.iter().map(|&kernel| file.job(name, kernel));
            let times = race(&mut jobs.collect::<Outcome<Vec<_>>>()?)?;
            for (mean, time) in means.as_flattened_mut().iter_mut().zip(times.as_flattened()) {
                *mean *= time.powf(1.0 / files.len() as f64);
            }
        }
        for (kernel, [encode, decode]) in kernels.iter().zip(&means) {
            let (kernel, gains) = (kernel.name(), [means[0][0] / encode, means[0][1] / decode]);
            println!(
                "| {name} | {kernel} | {encode:.2} | {:.2}x | {decode:.2} | {:.2}x |",
                gains[0], gains[1]
            );
        }
    }
    Ok(())
}

/// Two runs that differ by one pass differ by that pass's instructions. It prints the items.
fn passes(name: &str, path: &str, kernel: &str, encodes: u32, decodes: u32) -> Outcome<()> {
    let (file, kernel) =
        (File::load(path)?, Kernel::named(kernel).ok_or("this CPU has no such kernel")?);
    let mut job = file.job(name, kernel)?;
    (0..encodes).try_for_each(|_| job.encode())?;
    (0..decodes).try_for_each(|_| job.decode())?;
    job.check_and_spoil().then_some(()).ok_or("the job decoded wrongly")?;
    println!("{}", job.items());
    Ok(())
}

fn main() -> Outcome<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["time", names, ref paths @ ..] if !paths.is_empty() => time(names, paths),
        ["passes", name, path, kernel, encodes, decodes] => {
            passes(name, path, kernel, encodes.parse()?, decodes.parse()?)
        }
        _ => Err(USAGE.into()),
    }
}
