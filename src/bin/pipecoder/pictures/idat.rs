//! Writing an image's rows as PNG's `IDAT` chunks, as they are decoded.
//!
//! A blank page decodes many times as fast as it deflates. So a long run of equal rows is deflated
//! only once, into a piece that refers to nothing before it, and that piece is written again and
//! again. This is why the zlib header and checksum are written here, and not by the deflater.

use super::png::write_chunk;
use crate::model::Layout;
use flate2::{Compression, write::DeflateEncoder};
use simd_adler32::Adler32;
use std::io::{self, Write};

/// Deflate with a window of 32 KiB, at a fast level.
const ZLIB_HEADER: [u8; 2] = [0x78, 0x5E];
/// The filters that subtract the byte above, and the best of three neighbours.
const UP: u8 = 2;
const PAETH: u8 = 4;
/// Enough bytes in a run that its block header, and the loss of the window, cost little.
const RUN_BYTES: usize = 1 << 18;

fn new_deflater(output: Vec<u8>) -> DeflateEncoder<Vec<u8>> {
    DeflateEncoder::new(output, Compression::new(3))
}

pub struct IdatWriter {
    pixel_len: usize,
    previous: Vec<u8>,
    /// Rows that are filtered and not deflated. The last `repeats` of them equal the row above.
    filtered: Vec<u8>,
    repeats: usize,
    deflater: DeflateEncoder<Vec<u8>>,
    /// Whether the deflater has taken any rows.
    is_used: bool,
    deflated_run: Option<Vec<u8>>,
    checksum: Adler32,
}

impl IdatWriter {
    pub fn new(layout: Layout) -> Self {
        Self {
            pixel_len: layout.pixel_len(),
            previous: vec![0; layout.row_len()],
            filtered: Vec::new(),
            repeats: 0,
            deflater: new_deflater(ZLIB_HEADER.into()),
            is_used: false,
            deflated_run: None,
            checksum: Adler32::new(),
        }
    }

    pub fn write_rows(&mut self, rows: &[u8], output: &mut dyn Write) -> io::Result<()> {
        for row in rows.chunks_exact(self.previous.len()) {
            self.filter(row);
            if self.repeats_len() >= RUN_BYTES {
                self.deflate_run()?;
            }
        }
        // The repeats wait, since the next rows may make a run of them.
        self.deflate_all_but(self.repeats_len())?;
        self.write_deflated(output)
    }

    pub fn finish(mut self, output: &mut dyn Write) -> io::Result<()> {
        self.deflate_all_but(0)?;
        self.deflater.try_finish()?;
        self.deflater.get_mut().extend(self.checksum.finish().to_be_bytes());
        self.write_deflated(output)
    }

    fn repeats_len(&self) -> usize {
        self.repeats * (1 + self.previous.len())
    }

    fn filter(&mut self, row: &[u8]) {
        let (filtered, above, back) = (&mut self.filtered, &mut self.previous, self.pixel_len);
        if row == *above {
            filtered.push(UP);
            filtered.resize(filtered.len() + row.len(), 0);
            self.repeats += 1;
            return;
        }
        filtered.push(PAETH);
        // With nothing to the left, the filter takes the byte above.
        filtered.extend(row[..back].iter().zip(&*above).map(|(byte, &up)| byte.wrapping_sub(up)));
        let near = row.iter().zip(&above[back..]).zip(&*above);
        let guesses = near.map(|((&left, &up), &corner)| paeth(left, up, corner));
        filtered
            .extend(row[back..].iter().zip(guesses).map(|(byte, guess)| byte.wrapping_sub(guess)));
        above.copy_from_slice(row);
        self.repeats = 0;
    }

    fn deflate_all_but(&mut self, kept: usize) -> io::Result<()> {
        let ready = self.filtered.len() - kept;
        self.is_used |= ready > 0;
        self.checksum.write(&self.filtered[..ready]);
        self.deflater.write_all(self.filtered.drain(..ready).as_slice())
    }

    /// Every run has the same number of rows, and so the same filtered bytes.
    fn deflate_run(&mut self) -> io::Result<()> {
        self.deflate_all_but(self.repeats_len())?;
        if std::mem::take(&mut self.is_used) {
            // Flushing ends on a whole byte. A new deflater cannot refer back across the run.
            self.deflater.flush()?;
            self.deflater = new_deflater(std::mem::take(self.deflater.get_mut()));
        }
        let run = match &mut self.deflated_run {
            Some(run) => run,
            unknown => {
                let mut deflater = new_deflater(Vec::new());
                deflater.write_all(&self.filtered)?;
                unknown.insert(deflater.flush_finish()?)
            }
        };
        self.deflater.get_mut().extend_from_slice(run);
        self.checksum.write(&self.filtered);
        self.filtered.clear();
        self.repeats = 0;
        Ok(())
    }

    fn write_deflated(&mut self, output: &mut dyn Write) -> io::Result<()> {
        match std::mem::take(self.deflater.get_mut()) {
            data if data.is_empty() => Ok(()),
            data => write_chunk(output, b"IDAT", &data),
        }
    }
}

#[inline]
fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let estimate = i16::from(left) + i16::from(above) - i16::from(corner);
    let nearer = |a: u8, b: u8| std::cmp::min_by_key(a, b, |&byte| estimate.abs_diff(byte.into()));
    nearer(nearer(left, above), corner)
}
