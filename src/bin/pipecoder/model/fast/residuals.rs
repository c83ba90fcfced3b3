//! A stripe's residuals, stored in the order in which they are coded.
//!
//! A residual's class comes from the lines just before it, so one array call can hold only lines
//! that do not depend on each other, and one line is far too short for a call. So the lines are cut
//! into *bands*, which start without a context, and call number s takes line s of every band: a
//! *step*. Only the classes start afresh in a band. Prediction is a pass of its own, and runs on.

use super::grid::{GROUP, Grid};
use super::word::Word;
use std::ops::Range;

/// The most lines in a band. A full stripe then has calls of 32,768 values or more. Twice as many
/// lines would save 0.1 to 0.5%, and take up to a tenth longer.
const BAND_LINES: usize = 32;

#[derive(Default)]
pub struct Residuals<W: Word> {
    pub order: Order,
    pub planes: [Vec<W::Residual>; 4],
}

/// Where the lines lie in a plane's residuals, and in its classes.
///
/// A step's lines follow each other without a gap. Whole groups are written all the same: what
/// runs over lands on a later line, which is written later, or on the gap after the step.
#[derive(Default)]
pub struct Order {
    line_starts: Vec<usize>,
    pub steps: Vec<Range<usize>>,
    padded_lanes: usize,
    /// With the gaps.
    pub len: usize,
}

impl Order {
    fn arrange(&mut self, grid: &Grid) {
        let steps = grid.lines.div_ceil(grid.lines.div_ceil(BAND_LINES));
        self.line_starts.resize(grid.lines, 0);
        self.steps.clear();
        (self.padded_lanes, self.len) = (grid.padded_lanes(), 0);
        for step in 0..steps {
            let start = self.len;
            for line in (step..grid.lines).step_by(steps) {
                self.line_starts[line] = self.len;
                self.len += grid.lanes_in(line);
            }
            self.steps.push(start..self.len);
            self.len += GROUP;
        }
    }
}

impl<W: Word> Residuals<W> {
    pub fn arrange(&mut self, grid: &Grid, channels: u8) {
        self.order.arrange(grid);
        for plane in &mut self.planes[..channels.into()] {
            plane.resize(self.order.len, Default::default());
        }
    }

    #[inline(always)]
    pub fn padded_line_mut(&mut self, plane: usize, line: usize) -> &mut [W::Residual] {
        &mut self.planes[plane][self.order.line_starts[line]..][..self.order.padded_lanes]
    }
}
