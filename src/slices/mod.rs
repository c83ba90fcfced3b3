//! Independent segments, coded in parallel, behind an index that finds any of them.
//!
//! The bytes are the number of segments, each segment's length, and the segments; the numbers are
//! in LEB128. They do not depend on the number of threads.
//!
//! The caller's thread works too. Inside a [`rayon`] pool, that pool's free threads help it.
//! Elsewhere, threads are started for the call: as many as rayon's global pool has, so
//! `RAYON_NUM_THREADS` limits them. A call never waits for a busy pool, and works after a `fork`.
//!
//! ```
//! use pipecoder::slices::{self, Index};
//! use pipecoder::{BinDecoder, BinEncoder, pipe::Preset};
//!
//! let (preset, mut bytes) = (Preset::default(), Vec::new());
//! slices::encode(&preset, 3, &mut bytes, |slice, encoder| {
//!     encoder.encode_bypass_bits(10 * slice as u32, 8);
//!     Ok(())
//! })?;
//! let index = Index::parse(&bytes)?;
//! assert_eq!(index.decode(&preset, |_, decoder| Ok(decoder.decode_bypass_bits(8)))?, [0, 10, 20]);
//! assert_eq!(index.segment(2).map(<[u8]>::len), Some(1));
//! # Ok::<(), pipecoder::Error>(())
//! ```

mod threads;

use crate::error::error;
use crate::limits::MAX_SEGMENTS;
use crate::{BinDecoder, BinEncoder, Engine, Error, ErrorKind, Result, varint};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

const TRUNCATED: Error = Error::new(ErrorKind::Truncated, "the input ends before its last segment");

/// Calls `code` for each of `count` segments, finishes them, and appends index and segments to
/// `output`. It returns what the calls returned, or the error of the first segment that failed.
pub fn encode<E: Engine, T: Send>(
    engine: &E,
    count: usize,
    output: &mut Vec<u8>,
    code: impl Fn(usize, &mut E::Encoder<Vec<u8>>) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    check_count(count as u64)?;
    let segments = share_out(
        count,
        || engine.encoder(Vec::new()),
        |index, encoder| {
            let result = code(index, encoder)?;
            encoder.finish()?;
            Ok((E::reset_encoder(encoder, Vec::new()), result))
        },
    )?;
    varint::push(output, count as u64);
    segments.iter().for_each(|(bytes, _)| varint::push(output, bytes.len() as u64));
    segments.iter().for_each(|(bytes, _)| output.extend_from_slice(bytes));
    Ok(segments.into_iter().map(|(_, result)| result).collect())
}

/// The segments that [`encode`] wrote.
#[derive(Clone, Debug)]
pub struct Index<'a> {
    bytes: &'a [u8],
    /// Where each segment starts, then where the last ends.
    bounds: Vec<usize>,
}

impl<'a> Index<'a> {
    /// Reads the index at the start of `bytes`, and checks that all its segments are there.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let mut rest = bytes.iter();
        let mut number = || varint::read(|| rest.next().copied().ok_or(TRUNCATED));
        let count = number()?;
        check_count(count)?;
        let mut ends = vec![0u64];
        for index in 0..count as usize {
            ends.push(ends[index].saturating_add(number()?));
        }
        if ends[count as usize] > rest.len() as u64 {
            return Err(TRUNCATED);
        }
        let start = bytes.len() - rest.len();
        Ok(Self { bytes, bounds: ends.into_iter().map(|end| start + end as usize).collect() })
    }

    /// The number of segments.
    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    /// The bytes of index and segments together. Other data may follow them.
    pub fn encoded_len(&self) -> usize {
        self.bounds[self.count()]
    }

    /// The bytes of one segment, for any decoder.
    pub fn segment(&self, index: usize) -> Option<&'a [u8]> {
        let &[start, end] = self.bounds.get(index..)?.first_chunk()?;
        Some(&self.bytes[start..end])
    }

    /// Calls `code` for each segment, finishes it, and checks that it had its stated length. It
    /// returns what the calls returned, or the error of the first segment that failed.
    pub fn decode<E: Engine, T: Send>(
        &self,
        engine: &E,
        code: impl Fn(usize, &mut E::Decoder<&'a [u8]>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        share_out(
            self.count(),
            || engine.decoder(&self.bytes[..0]),
            |index, decoder| {
                let segment = self.segment(index).ok_or(TRUNCATED)?;
                E::reset_decoder(decoder, segment);
                let result = code(index, decoder)?;
                if decoder.finish()? != segment.len() {
                    return Err(error!(Corrupt, "segment {index} goes on after its last bin"));
                }
                Ok(result)
            },
        )
    }
}

fn check_count(count: u64) -> Result<()> {
    if count > MAX_SEGMENTS as u64 {
        return Err(error!(LimitExceeded, "{count} segments; an index has at most {MAX_SEGMENTS}"));
    }
    Ok(())
}

/// Each thread makes one coder and takes the next free segment, which evens out unequal lengths.
fn share_out<C, T: Send>(
    count: usize,
    new_coder: impl Fn() -> C + Sync,
    work: impl Fn(usize, &mut C) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let done = Mutex::new(Vec::new());
    let has_work = || next.load(Ordering::Relaxed) < count;
    threads::share(count.saturating_sub(1), has_work, || {
        let (mut coder, mut results) = (None, Vec::new());
        while let Some(index) = Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&i| i < count) {
            let result = work(index, coder.get_or_insert_with(&new_coder));
            if result.is_err() {
                next.fetch_max(count, Ordering::Relaxed);
            }
            results.push((index, result));
        }
        done.lock().unwrap_or_else(PoisonError::into_inner).append(&mut results);
    });
    let mut done = done.into_inner().unwrap_or_else(PoisonError::into_inner);
    done.sort_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}
