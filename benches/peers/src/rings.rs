//! What rings cost in speed and size.

use crate::race::Entry;
use crate::traces::{per_bin, workers};
use pipecoder::pipe::{Encoder, Mux, Preset};
use pipecoder::trace::{EventKind, Trace};
use pipecoder::{BinEncoder, Result};
use std::path::PathBuf;

/// Each kind of ring beside the same settings without one, with x264 and FFmpeg as the yardstick.
pub fn entries(trace: &Trace) -> Result<Vec<Entry<'_>>> {
    let mut entries = vec![
        crate::assembly::entry(trace)?,
        per_bin("default", trace, Preset::default()),
        per_bin("stream", trace, Preset::stream()),
        workers("default, two threads", trace, Preset::default(), 2)?,
        workers("stream, two threads", trace, Preset::stream(), 2)?,
    ];
    let bytes = Mux::chunked().with_chunk_bits(8);
    let others = [
        ("ring of 512 chunks", Mux::chunked().with_ring(512)),
        ("8-bit chunks", bytes),
        ("ring of 512 8-bit chunks", bytes.with_ring(512)),
        ("words", Mux::interleaved()),
        ("ring of 512 words", Mux::interleaved().with_ring(512)),
    ];
    for (name, mux) in others {
        entries.push(per_bin(name, trace, Preset::default().with_mux(mux)?));
    }
    Ok(entries)
}

/// The percentage that `with` takes over `without`.
fn excess(traces: &[&Trace], codes: &Preset, with: Mux, without: Mux) -> Result<f64> {
    let size = |mux| -> Result<usize> {
        let mut encoder = Encoder::new(Vec::new(), &codes.with_mux(mux)?);
        traces.iter().map(|trace| trace.encode(&mut encoder)).sum()
    };
    Ok(100.0 * (size(with)? as f64 / size(without)? as f64 - 1.0))
}

/// Prints what rings of 8-bit chunks and of code words cost over no ring.
pub fn print_slot_costs(traces: &[(PathBuf, Trace)]) -> Result<()> {
    let traces = Vec::from_iter(traces.iter().map(|(_, trace)| trace));
    println!(
        "| Slots | `systematic`, chunks | `systematic`, words | `default`, chunks | `default`, words |"
    );
    for slots in [16, 32, 64, 128, 256, 512, 1024, 4096] {
        print!("| {slots} |");
        for codes in [Preset::named("systematic")?, Preset::default()] {
            for mux in [Mux::chunked().with_chunk_bits(8).with_threshold(1), Mux::interleaved()] {
                print!(" {:+.2}% |", excess(&traces, &codes, mux.with_ring(slots), mux)?);
            }
        }
        println!();
    }
    Ok(())
}

/// Prints for each trace what rings of bins cost over `default`, and last a ring of chunks.
pub fn print_period_costs<'a>(traces: impl Iterator<Item = &'a (PathBuf, Trace)>) -> Result<()> {
    let (plain, periods) = (Mux::chunked(), [256, 512, 1024, 2048, 4096]);
    let heads = String::from_iter(periods.map(|period| format!(" {period} bins |")));
    println!("\n| Trace |{heads} 512 chunks |");
    for (path, trace) in traces {
        print!("| {} |", path.file_stem().unwrap_or_default().display());
        let rings = periods.into_iter().map(|period| plain.with_bin_ring(period));
        for mux in rings.chain([plain.with_ring(512)]) {
            print!(" {:+.3}% |", excess(&[trace], &Preset::default(), mux, plain)?);
        }
        println!();
    }
    Ok(())
}

/// Codes the traces with `stream`, and ends a segment at least every `most_bins` bins without
/// resetting the contexts. It returns the bytes and the number of segments.
fn size_in_packets(traces: &[(PathBuf, Trace)], most_bins: usize) -> Result<(f64, f64)> {
    let (mut encoder, mut packets) = (Encoder::new(Vec::new(), &Preset::stream()), 0);
    for segment in traces.iter().flat_map(|(_, trace)| trace.segments()) {
        let mut contexts = segment.contexts().to_vec();
        for packet in segment.events().chunks(most_bins) {
            for event in packet {
                match event.kind() {
                    EventKind::Context(index) => {
                        encoder.encode(&mut contexts[usize::from(index)], event.bin())
                    }
                    EventKind::Bypass => encoder.encode_bypass(event.bin()),
                    EventKind::Terminate => encoder.encode_terminate(event.bin()),
                }
            }
            encoder.finish()?;
            packets += 1;
        }
    }
    Ok((encoder.output().len() as f64, packets.into()))
}

/// Prints what it costs to get every bin out with `finish`.
pub fn print_finish_costs(traces: &[(PathBuf, Trace)]) -> Result<()> {
    let (whole, segments) = size_in_packets(traces, usize::MAX)?;
    println!("\n| `finish` every | Size | Bytes for each |");
    for bins in [100, 1000, 10_000, 100_000] {
        let (bytes, packets) = size_in_packets(traces, bins)?;
        let (percent, each) =
            (100.0 * (bytes / whole - 1.0), (bytes - whole) / (packets - segments));
        println!("| {bins} bins | {percent:+.2}% | {each:.1} |");
    }
    Ok(())
}
