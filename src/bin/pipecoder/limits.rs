//! The limits of the command, beside the library's.

/// Most bytes in a trace or raw stream, which are read whole.
pub const MAX_TRACE_FILE: usize = u32::MAX as usize;
/// Most bytes in a file that `compare` codes, or in a PNG that `compress` treats as an image.
pub const MAX_WHOLE_FILE: usize = 1 << 30;
/// Most pixels across an image, which bounds a thread's memory, and most down it.
pub const MAX_IMAGE_WIDTH: u32 = 1 << 16;
pub const MAX_IMAGE_HEIGHT: u32 = 1 << 24;
/// Most bytes in an image's pixels.
pub const MAX_RASTER: u64 = 1 << 30;
/// Most bytes in the header of a PNM or `.npy` file.
pub const MAX_HEADER: usize = 1 << 20;
/// Most axes of an array, as in NumPy.
pub const MAX_AXES: usize = 64;
/// Most classes in a file of them, which is read whole.
pub const MAX_CLASS_ARRAY: u64 = u32::MAX as u64;
/// Most pixels or array values in a block of the container.
pub const MAX_BLOCK_ITEMS: usize = 1 << 21;
/// Most bytes in a frame of the container.
pub const MAX_FRAME: usize = 1 << 25;
/// Most bytes that `decompress` writes unless it is told otherwise.
pub const MAX_OUTPUT: u64 = 1 << 40;
