//! Times the library beside its peers, from another crate and without link-time optimisation.

mod assembly;
mod crates;
mod paths;
#[path = "../../../src/bin/pipecoder/compare/race.rs"]
mod race;
mod rings;
mod through_c;
#[path = "../../../src/bin/pipecoder/compare/traces.rs"]
mod traces;

use pipecoder::pipe::{Kernel, Preset};
use pipecoder::trace::Trace;
use race::{Entry, Row};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "usage: run FOLDER [peers|paths|c|streams|rings|instructions]";
/// The mean segment of a long trace has at least this many bytes.
const LONG_SEGMENT: u64 = 3000;
/// A trace with fewer bins is only a sample.
const LEAST_BINS: usize = 1_000_000;

fn peers(trace: &Trace) -> pipecoder::Result<Vec<Entry<'_>>> {
    let mut entries = vec![assembly::entry(trace)?];
    entries.extend(traces::entries(trace, 2, Kernel::best())?);
    entries.push(traces::per_bin("pipe-stream", trace, Preset::stream()));
    entries.extend(crates::entries(trace));
    Ok(entries)
}

fn main() -> Outcome {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let (folder, mode) = match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        [folder] => (folder, "peers"),
        [folder, mode] => (folder, mode),
        ["repeat", file, name, encodes, decodes] => {
            return repeat(file, name, encodes.parse()?, decodes.parse()?);
        }
        _ => return Err(USAGE.into()),
    };
    let (mut long, mut short) = (Vec::new(), Vec::new());
    let mut paths =
        std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Outcome<Vec<_>>>()?;
    paths.sort();
    for path in paths
        .into_iter()
        .filter(|path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("bins")))
    {
        let trace = Trace::parse(&std::fs::read(&path)?)?;
        let counts = trace.statistics();
        let group = if counts.reference_bytes >= LONG_SEGMENT * counts.segments {
            &mut long
        } else {
            &mut short
        };
        group.extend((trace.bin_count() >= LEAST_BINS).then_some((path, trace)));
    }
    match mode {
        "peers" => [("long", long), ("short", short)]
            .iter()
            .try_for_each(|(kind, traces)| time(kind, traces, peers)),
        "paths" => time("long", &long, paths::entries),
        "streams" => time("long", &long, rings::entries),
        "c" => time("long", &long, through_c::entries),
        "rings" => {
            rings::print_slot_costs(&long)?;
            rings::print_period_costs(long.iter().chain(&short))?;
            Ok(rings::print_finish_costs(&long)?)
        }
        "instructions" => count_instructions(long.first().ok_or("the folder has no long trace")?),
        _ => Err(USAGE.into()),
    }
}

/// Prints geometric means over the traces. The first entry is the yardstick.
fn time(
    kind: &str,
    traces: &[(PathBuf, Trace)],
    entries: fn(&Trace) -> pipecoder::Result<Vec<Entry<'_>>>,
) -> Outcome {
    let seconds = std::env::var("SECONDS_PER_TRACE").map_or(Ok(6.0), |text| text.parse())?;
    let only = std::env::var("ONLY").ok();
    let is_wanted = |name: &str| {
        only.as_ref().is_none_or(|only| only.split('|').any(|part| name.contains(part)))
    };
    let race = |(_, trace): &(_, Trace)| {
        let mut entries = entries(trace)?;
        entries.retain(|(name, _)| is_wanted(name));
        Ok((trace.bin_count(), race::run(&mut entries, Duration::from_secs_f64(seconds))?))
    };
    let results: Vec<(usize, Vec<Row>)> = traces.iter().map(race).collect::<Outcome<_>>()?;
    let Some((_, first)) = results.first() else { return Ok(()) };
    println!(
        "\n{} {kind} traces\n| {:26} |    Size | Encode ns | Speed-up | Decode ns | Speed-up |",
        traces.len(),
        "Coder"
    );
    let mean = |index: usize, time: fn(&Row) -> Duration| {
        let logs = results
            .iter()
            .map(|(bins, rows)| (time(&rows[index]).as_secs_f64() * 1e9 / *bins as f64).ln());
        (logs.sum::<f64>() / results.len() as f64).exp()
    };
    let bytes =
        |index: usize| results.iter().map(|(_, rows)| rows[index].bytes as f64).sum::<f64>();
    for (index, row) in first.iter().enumerate() {
        let cells = |time| {
            format!("{:9.2} | {:7.2}x", mean(index, time), mean(0, time) / mean(index, time))
        };
        let size = 100.0 * (bytes(index) / bytes(0) - 1.0);
        println!(
            "| {:26} | {size:+6.2}% | {} | {} |",
            row.name,
            cells(|row| row.encode),
            cells(|row| row.decode)
        );
    }
    Ok(())
}

/// Runs one entry, for a profiler to watch.
fn repeat(file: &str, name: &str, encodes: usize, decodes: usize) -> Outcome {
    let (trace, mut stream) = (Trace::parse(&std::fs::read(file)?)?, Vec::new());
    let mut all = peers(&trace)?
        .into_iter()
        .chain(paths::entries(&trace)?)
        .chain(through_c::entries(&trace)?);
    let (_, mut contender) = all.find(|entry| entry.0 == name).ok_or("no such entry")?;
    drop(all);
    for _ in 0..encodes {
        stream.clear();
        contender.encode(&mut stream)?;
    }
    Ok((0..decodes).try_for_each(|_| contender.decode(&stream))?)
}

/// What one more pass adds to valgrind's count. Valgrind lacks AVX-512, so the kernel is AVX2.
fn count_instructions((path, trace): &(PathBuf, Trace)) -> Outcome {
    println!("Instructions a bin on {}\n| {:14} | Encode | Decode |", path.display(), "Coder");
    for (name, _) in peers(trace)?
        .iter()
        .filter(|(name, _)| !name.ends_with("workers") && !name.ends_with("slices"))
    {
        let count = |passes: [&str; 2]| -> Outcome<f64> {
            let (mut valgrind, program) = (Command::new("valgrind"), std::env::current_exe()?);
            let profile = program.with_extension("callgrind");
            valgrind
                .args(["--tool=callgrind", &format!("--callgrind-out-file={}", profile.display())])
                .arg(program);
            let log = String::from_utf8(
                valgrind.arg("repeat").arg(path).arg(name).args(passes).output()?.stderr,
            )?;
            let total = log
                .split("Collected : ")
                .nth(1)
                .and_then(|rest| rest.lines().next())
                .ok_or(log.clone())?;
            Ok(total.parse::<f64>()? / trace.bin_count() as f64)
        };
        let base = count(["1", "0"])?;
        println!(
            "| {name:14} | {:6.1} | {:6.1} |",
            (count(["5", "0"])? - base) / 4.0,
            (count(["1", "4"])? - base) / 4.0
        );
    }
    Ok(())
}
