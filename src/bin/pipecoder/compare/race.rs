//! Timing several coders side by side.

use pipecoder::{Error, ErrorKind, Result};
use std::time::{Duration, Instant};

/// One way to code a fixed input.
pub trait Contender {
    /// Appends the coded input to an empty `stream`.
    fn encode(&mut self, stream: &mut Vec<u8>) -> Result<()>;
    /// Decodes `stream`, and keeps the result.
    fn decode(&mut self, stream: &[u8]) -> Result<()>;
    /// Whether that result is the input. It is spoilt afterwards, so that no pass can coast.
    fn check(&mut self) -> bool;
}

pub type Entry<'a> = (String, Box<dyn Contender + 'a>);

pub struct Row {
    pub name: String,
    pub bytes: usize,
    pub encode: Duration,
    pub decode: Duration,
}

/// Gives each entry its best times. The entries take turns, so that noise hits them alike, for at
/// least three passes and then until `budget` is spent. Every pass is checked.
pub fn run(entries: &mut [Entry], budget: Duration) -> Result<Vec<Row>> {
    let row = |(name, _): &Entry| Row {
        name: name.clone(),
        bytes: 0,
        encode: Duration::MAX,
        decode: Duration::MAX,
    };
    let mut rows: Vec<_> = entries.iter().map(row).collect();
    let (start, mut stream) = (Instant::now(), Vec::new());
    for _ in (0..200).take_while(|&pass| pass < 3 || start.elapsed() < budget) {
        for ((name, contender), row) in entries.iter_mut().zip(&mut rows) {
            // Twice, so that encoding finds the threads and caches as warm as decoding does.
            for _ in 0..2 {
                stream.clear();
                row.encode = row.encode.min(time(|| contender.encode(&mut stream))?);
            }
            row.decode = row.decode.min(time(|| contender.decode(&stream))?);
            row.bytes = stream.len();
            if !contender.check() {
                let message = format!("{name} did not decode what it encoded");
                return Err(Error::formatted(ErrorKind::Corrupt, message));
            }
        }
    }
    Ok(rows)
}

fn time(work: impl FnOnce() -> Result<()>) -> Result<Duration> {
    let start = Instant::now();
    work().map(|()| start.elapsed().max(Duration::from_nanos(1)))
}
