//! Choosing the level map and the model for a *band* of an image's rows.
//!
//! Cheap probes say which models have a chance, and of those the smallest result is kept. Nothing
//! here depends on the number of threads.

use super::Choice;
use super::frames::Frame;
use super::rows::RowModel;
use crate::limits::MAX_BLOCK_ITEMS;
use crate::model::{Layout, LevelMap, drawing};
use pipecoder::Result;
use rayon::prelude::*;
use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

thread_local! {
    /// Kept from band to band, since fresh pages cost as much as the mapping. It is taken and not
    /// borrowed: a thread that waits for the blocks of one band may start on another.
    static MAPPED: Cell<Vec<u8>> = Cell::default();
}

#[derive(Clone, Copy)]
pub struct BandCoder<'a> {
    pub choice: &'a Choice,
    pub is_fast: bool,
    /// Whether the samples are indices into a palette.
    pub is_indexed: bool,
    pub layout: Layout,
}

impl BandCoder<'_> {
    /// One block of the fast model, or as many of the photograph's as one block of a drawing holds.
    pub fn band_len(self) -> usize {
        let layout = self.layout;
        let rows = if self.is_fast {
            RowModel::Fast.block_rows(layout)
        } else {
            let (block, most) =
                (RowModel::Photo.block_rows(layout), MAX_BLOCK_ITEMS / layout.width as usize);
            (most / block).max(1) * block
        };
        rows * layout.row_len()
    }

    /// The band's level map, and the frames of its mapped rows.
    pub fn encode(self, rows: &[u8]) -> Result<(LevelMap, Vec<Frame>)> {
        let map = LevelMap::for_rows(self.layout, rows);
        if map.is_identity() {
            return Ok((map, self.smallest_frames(self.layout, rows)?));
        }
        let mut mapped = MAPPED.take();
        map.apply(self.layout, rows, &mut mapped);
        let frames = self.smallest_frames(map.mapped(self.layout), &mapped)?;
        MAPPED.set(mapped);
        Ok((map, frames))
    }

    fn smallest_frames(self, layout: Layout, rows: &[u8]) -> Result<Vec<Frame>> {
        let mut contest =
            Contest { choice: self.choice, layout, rows, best: Vec::new(), size: usize::MAX };
        if self.is_fast {
            let is_drawn = drawing::flat_share(layout, rows) >= 33
                && drawing::repeated_share(layout, rows) >= 75;
            if is_drawn {
                contest.enter(RowModel::Drawing)?;
            }
            if !contest.is_below(1, 1) {
                contest.enter(RowModel::Fast)?;
            }
            return Ok(contest.best);
        }
        let mut is_drawn =
            layout.depth < 8 || self.is_indexed || drawing::repeated_share(layout, rows) >= 25;
        if is_drawn {
            contest.enter(RowModel::Drawing)?;
        }
        // The other two take at least a bin for each sample or byte, which is seldom below 1/32 bit.
        if !contest.is_below(1, 32) {
            contest.enter(RowModel::Photo)?;
        }
        // No camera's picture is this smooth, but a computed ramp is, without any repeats.
        if !is_drawn && contest.is_below(1, 1) {
            is_drawn = true;
            contest.enter(RowModel::Drawing)?;
        }
        if is_drawn && contest.size > rows.len() / 512 {
            contest.enter(RowModel::Bytes)?;
        }
        Ok(contest.best)
    }
}

/// The smallest frames so far for some rows.
struct Contest<'a> {
    choice: &'a Choice,
    layout: Layout,
    rows: &'a [u8],
    best: Vec<Frame>,
    size: usize,
}

impl Contest<'_> {
    /// Whether the best takes fewer than `bits` for every so many `samples`.
    fn is_below(&self, bits: usize, samples: usize) -> bool {
        let all_samples = 8 * self.rows.len() / usize::from(self.layout.depth);
        self.size < all_samples / samples * bits / 8
    }

    /// A model is given up once it has lost. That saves time and changes no outcome.
    fn enter(&mut self, model: RowModel) -> Result<()> {
        let size = AtomicUsize::new(0);
        let blocks = self.rows.par_chunks(model.block_rows(self.layout) * self.layout.row_len());
        let frames = blocks.filter(|_| size.load(Relaxed) < self.size).map(|rows| {
            let frame = model.encode(self.choice, self.layout, rows)?;
            size.fetch_add(frame.size(), Relaxed);
            Ok(frame)
        });
        let frames = frames.collect::<Result<_>>()?;
        if size.load(Relaxed) < self.size {
            (self.best, self.size) = (frames, size.into_inner());
        }
        Ok(())
    }
}
