//! Moving a few lines at a time between a stripe's rows and vectors.
//!
//! A stripe is a matrix of bytes with a row for each lane. Transposing it does three jobs at once:
//! it gathers the lines, separates the channels, and separates the bytes of 16-bit samples.

use super::grid::Grid;
use super::kernel::{TILE, transposed, vectorised};
use std::ops::Range;

/// The lines in a window. Their bytes in one lane fill whole cache lines.
const LINES: usize = 64;

/// The lines of each of a stripe's windows.
pub fn windows(grid: &Grid) -> impl Iterator<Item = Range<usize>> {
    (0..grid.lines).step_by(LINES).map(|first| first..grid.lines.min(first + LINES))
}

/// Some consecutive lines, each as one vector of lanes for every byte of a pixel.
#[derive(Default)]
pub struct Window {
    bytes: Vec<u8>,
    pixel_len: usize,
    /// The bytes of a lane in the stripe.
    lane_len: usize,
    lanes: usize,
    /// The distance between the vectors.
    stride: usize,
}

impl Window {
    pub fn start(&mut self, grid: &Grid, pixel_len: usize) {
        (self.pixel_len, self.lane_len) = (pixel_len, grid.lines * pixel_len);
        (self.lanes, self.stride) = (grid.lanes, grid.padded_lanes());
        self.bytes.resize(LINES * pixel_len * self.stride, 0);
    }

    /// The vectors of `count` bytes of the pixels in `line`, from byte `first` on.
    #[inline(always)]
    pub fn vectors(&mut self, line: usize, first: usize, count: usize) -> &mut [u8] {
        let vector = line % LINES * self.pixel_len + first;
        &mut self.bytes[vector * self.stride..][..count * self.stride]
    }

    pub fn read(&mut self, stripe: &[u8], lines: Range<usize>) {
        vectorised(
            #[inline(always)]
            || self.read_tiles(stripe, lines),
        )
    }

    pub fn write(&self, stripe: &mut [u8], lines: Range<usize>) {
        vectorised(
            #[inline(always)]
            || self.write_tiles(stripe, lines),
        )
    }

    #[inline(always)]
    fn read_tiles(&mut self, stripe: &[u8], lines: Range<usize>) {
        let (lane_len, stride) = (self.lane_len, self.stride);
        for (in_stripe, in_window, _) in self.tiles(lines) {
            // Bytes past a lane's end go to lines or lanes that do not exist, so any will do.
            let mut tile = [[0; TILE]; TILE];
            if let Some(source) = stripe.get(in_stripe..in_stripe + (TILE - 1) * lane_len + TILE) {
                for (lane, row) in tile.iter_mut().enumerate() {
                    row.copy_from_slice(&source[lane * lane_len..][..TILE]);
                }
            } else {
                tile = clipped_tile(stripe.get(in_stripe..).unwrap_or_default(), lane_len);
            }
            for (vector, row) in transposed(tile).iter().enumerate() {
                self.bytes[in_window + vector * stride..][..TILE].copy_from_slice(row);
            }
        }
    }

    #[inline(always)]
    fn write_tiles(&self, stripe: &mut [u8], lines: Range<usize>) {
        let (lane_len, stride) = (self.lane_len, self.stride);
        for (in_stripe, in_window, width) in self.tiles(lines) {
            let mut tile = [[0; TILE]; TILE];
            for (vector, row) in tile.iter_mut().enumerate() {
                row.copy_from_slice(&self.bytes[in_window + vector * stride..][..TILE]);
            }
            let tile = transposed(tile);
            let target = stripe.get_mut(in_stripe..).unwrap_or_default();
            if width == TILE && target.len() >= (TILE - 1) * lane_len + TILE {
                for (lane, row) in tile.iter().enumerate() {
                    target[lane * lane_len..][..TILE].copy_from_slice(row);
                }
            } else {
                put_clipped_tile(target, lane_len, width, tile);
            }
        }
    }

    /// Where each tile starts in the stripe and in the window, and its bytes in each lane.
    #[inline(always)]
    fn tiles(&self, lines: Range<usize>) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
        let Self { pixel_len, lane_len, lanes, stride, .. } = *self;
        let (start, length) = (lines.start * pixel_len, lines.len() * pixel_len);
        (0..lanes).step_by(TILE).flat_map(move |lane| {
            (0..length).step_by(TILE).map(move |byte| {
                (lane * lane_len + start + byte, byte * stride + lane, TILE.min(length - byte))
            })
        })
    }
}

/// A tile that the end of the stripe cuts short.
#[inline(never)]
fn clipped_tile(source: &[u8], lane_len: usize) -> [[u8; TILE]; TILE] {
    let mut tile = [[0; TILE]; TILE];
    for (row, lane) in tile.iter_mut().zip(source.chunks(lane_len)) {
        let length = lane.len().min(TILE);
        row[..length].copy_from_slice(&lane[..length]);
    }
    tile
}

#[inline(never)]
fn put_clipped_tile(target: &mut [u8], lane_len: usize, width: usize, tile: [[u8; TILE]; TILE]) {
    for (row, lane) in tile.iter().zip(target.chunks_mut(lane_len)) {
        let length = lane.len().min(width);
        lane[..length].copy_from_slice(&row[..length]);
    }
}
