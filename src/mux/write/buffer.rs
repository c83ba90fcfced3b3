//! Growing a buffer that may come to hold a whole segment.

use alloc::vec::Vec;

/// Below this size a buffer doubles, as any `Vec` does.
const DOUBLING_BYTES: usize = 1 << 16;

/// Makes room for `additional` bytes. A large buffer grows by an eighth: that wastes little, and
/// each byte is still moved only a bounded number of times.
#[inline]
pub(super) fn reserve_tightly(buffer: &mut Vec<u8>, additional: usize) {
    if buffer.capacity() - buffer.len() < additional {
        let step = (buffer.len() / 8).max(buffer.len().min(DOUBLING_BYTES));
        buffer.reserve_exact(additional.max(step));
    }
}
