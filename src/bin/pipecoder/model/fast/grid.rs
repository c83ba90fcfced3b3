//! A stripe's pixels, rearranged so that many can be decoded side by side.
//!
//! A pixel is predicted from the one on its left, so a row cannot be decoded by vectors. Instead
//! the stripe, in raster order, is cut into *lanes* of one length. A *line* is the pixels that have
//! the same position in every lane, and lines are decoded one after the other.
//!
//! With lanes two pixels shorter than a row, each starts two columns left of the one above, and a
//! line is a wavefront. These are the lines of the pixels in a stripe of width 8:
//!
//! ```text
//! 0 1 2 3 4 5 0 1
//! 2 3 4 5 0 1 2 3
//! 4 5 0 1 2 3 4 5
//! ```
//!
//! The neighbours left, above and above right of a pixel are all in earlier lines. Since lanes run
//! on from one row into the next, the wavefront has its full length from the first line to the
//! last. The price is the seam at line 0, about three bits a row. A narrow stripe cannot pay that,
//! so its lanes are many whole rows each.

/// Lanes are worked on in groups of this many, which fill whole vectors.
pub const GROUP: usize = 16;
/// Lanes kept before lane 0, for the neighbours above the stripe.
pub const MARGIN: usize = 2;

/// The narrowest stripe that is coded along a wavefront.
const WAVEFRONT_WIDTH: usize = 40;
/// A narrower one has lanes of at least this many pixels.
const NARROW_LANE: usize = 4096;
/// Enough pixels for long array calls, and to pay for fitting weights and models.
const STRIPE_PIXELS: usize = 1 << 20;

/// How far back a neighbour is.
#[derive(Clone, Copy)]
pub struct Lag {
    pub lanes: usize,
    pub lines: usize,
}

const LEFT: Lag = Lag { lanes: 0, lines: 1 };

#[derive(Clone, Copy)]
pub struct Grid {
    pub pixels: usize,
    /// The pixels in each lane but the last, which may be shorter.
    pub lines: usize,
    pub lanes: usize,
    /// Of W, N, NW, NE, WW and NN, named by the compass.
    lags: [Lag; 6],
}

impl Grid {
    pub fn new(width: usize, rows: usize) -> Self {
        // A single row is no wavefront. It has the same neighbours as a column.
        let (pixels, width) = (width * rows, if rows == 1 { 1 } else { width });
        let length = lane_length(width);
        let lags = [1, width, width + 1, (width - 1).max(1), 2, 2 * width]
            .map(|distance| Lag { lanes: distance / length, lines: distance % length });
        Self { pixels, lines: length.min(pixels), lanes: pixels.div_ceil(length), lags }
    }

    /// The lanes that reach `line`.
    #[inline(always)]
    pub fn lanes_in(&self, line: usize) -> usize {
        self.lanes - usize::from((self.lanes - 1) * self.lines + line >= self.pixels)
    }

    /// The lanes, rounded up to whole groups.
    pub fn padded_lanes(&self) -> usize {
        self.lanes.next_multiple_of(GROUP)
    }

    /// The most lines that a neighbour is back. None is further than NN.
    #[inline(always)]
    pub fn longest_lag(&self) -> usize {
        self.lags[5].lines
    }

    /// The lags of W, N, NW, NE, WW and NN, if there are `known` lines to look back on. W stands in
    /// for a neighbour beyond those.
    #[inline(always)]
    pub fn lags(&self, known: usize) -> [Lag; 6] {
        let mut lags = self.lags;
        if known < self.longest_lag() {
            lags.iter_mut().filter(|lag| lag.lines > known).for_each(|lag| *lag = LEFT);
        }
        lags
    }
}

fn lane_length(width: usize) -> usize {
    if width >= WAVEFRONT_WIDTH { width - 2 } else { NARROW_LANE.next_multiple_of(width) }
}

/// The rows of a stripe that just fills whole groups of lanes.
pub fn full_rows(width: usize) -> usize {
    let length = lane_length(width);
    (STRIPE_PIXELS / length).next_multiple_of(2 * GROUP) * length / width
}
