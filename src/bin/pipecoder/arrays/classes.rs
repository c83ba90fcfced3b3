//! Reading the file of `--classes`, and putting its items in the memory order of the values.
//!
//! A *class* is a number that both sides know for each value. It chooses the value's distribution.

use super::{Array, Dtype, npy};
use crate::limits::MAX_CLASS_ARRAY;
use pipecoder::array::Classes;
use pipecoder::{Error, ErrorKind, Result};
use std::borrow::Cow;
use std::io::Read;
use std::ops::Range;

/// The classes that are converted at a time.
const PIECE: usize = 1 << 14;

/// Classes in the narrowest type that holds them all, whatever their file's.
#[derive(Clone)]
pub enum ClassList {
    Narrow(Vec<u8>),
    Wide(Vec<u16>),
}

impl ClassList {
    pub fn slice(&self, range: Range<usize>) -> Classes<'_> {
        match self {
            Self::Narrow(classes) => classes[range].into(),
            Self::Wide(classes) => classes[range].into(),
        }
    }

    pub fn checksum(&self) -> u32 {
        let mut checksum = crc32fast::Hasher::new();
        match self {
            Self::Narrow(classes) => checksum.update(classes),
            Self::Wide(classes) => {
                for piece in classes.chunks(PIECE) {
                    let pairs = Vec::from_iter(piece.iter().map(|class| class.to_le_bytes()));
                    checksum.update(pairs.as_flattened());
                }
            }
        }
        checksum.finalize()
    }

    fn extend(&mut self, more: &[u16]) {
        match self {
            Self::Narrow(classes) if more.iter().fold(0, |all, class| all | class) < 256 => {
                classes.extend(more.iter().map(|&class| class as u8));
            }
            Self::Narrow(classes) => {
                let earlier = classes.iter().map(|&class| u16::from(class));
                *self = Self::Wide(earlier.chain(more.iter().copied()).collect());
            }
            Self::Wide(classes) => classes.extend(more),
        }
    }

    /// The same array in the other memory order. In `lengths`, the axis that runs fastest now is last.
    fn transposed(&self, lengths: &[u64]) -> Self {
        match self {
            Self::Narrow(classes) => Self::Narrow(transposed(classes, lengths)),
            Self::Wide(classes) => Self::Wide(transposed(classes, lengths)),
        }
    }
}

fn transposed<T: Copy>(items: &[T], lengths: &[u64]) -> Vec<T> {
    // Where each of the new lines starts. Their items lie a step of the slowest axis apart.
    let line_step = items.len() / lengths[0] as usize;
    let (mut starts, mut step) = (vec![0u32], line_step);
    for &length in &lengths[1..] {
        step /= length as usize;
        let offsets = (0..length as usize).map(|index| (index * step) as u32);
        starts =
            offsets.flat_map(|offset| starts.iter().map(move |start| start + offset)).collect();
    }
    let mut result = Vec::with_capacity(items.len());
    for start in starts {
        result.extend(items[start as usize..].iter().step_by(line_step));
    }
    result
}

pub struct ClassArray {
    array: Array,
    list: ClassList,
}

impl ClassArray {
    /// A class for each of `values`, in their memory order. The shapes must agree but for axes of
    /// length 1, or one array must be flat; the other is then flattened as by NumPy's `ravel`.
    pub fn arranged_like(&self, values: &Array) -> Result<Cow<'_, ClassList>> {
        let long_axes = |array: &Array| {
            Vec::from_iter(array.shape.iter().copied().filter(|&length| length != 1))
        };
        let (ours, theirs) = (long_axes(&self.array), long_axes(values));
        let is_flat = ours.len() < 2 || theirs.len() < 2;
        if self.array.count() != values.count() || !(is_flat || ours == theirs) {
            let (ours, theirs) = (self.array.shape_text(), values.shape_text());
            let message = format!("the classes have shape {ours}, and the values {theirs}");
            return Err(Error::formatted(ErrorKind::InvalidValue, message));
        }
        let is_reversed =
            |array: &Array, axes: &[u64]| array.is_fortran && axes.len() > 1 && array.count() > 0;
        Ok(match (is_reversed(&self.array, &ours), is_reversed(values, &theirs)) {
            (true, false) => {
                Cow::Owned(self.list.transposed(&Vec::from_iter(ours.into_iter().rev())))
            }
            (false, true) => Cow::Owned(self.list.transposed(&theirs)),
            _ => Cow::Borrowed(&self.list),
        })
    }
}

/// Reads a `.npy` file of classes, in any integer type.
pub fn read_classes(input: &mut dyn Read) -> Result<ClassArray> {
    let blame = |error: Error| match error.kind() {
        ErrorKind::Io => error,
        kind => Error::formatted(kind, format!("these are no classes ({error})")),
    };
    let mut bytes = Vec::new();
    input.take(npy::START_LEN as u64).read_to_end(&mut bytes)?;
    let rest = npy::header_len(&bytes).map_err(blame)?.saturating_sub(bytes.len());
    input.take(rest as u64).read_to_end(&mut bytes)?;
    let array = npy::parse_header(&bytes).map_err(blame)?;
    if array.count() > MAX_CLASS_ARRAY {
        let message = format!("there are more than {MAX_CLASS_ARRAY} classes");
        return Err(Error::formatted(ErrorKind::LimitExceeded, message));
    }
    let (mut list, mut piece) = (ClassList::Narrow(Vec::new()), Vec::new());
    for first in (0..array.count()).step_by(PIECE) {
        bytes.resize((array.count() - first).min(PIECE as u64) as usize * array.dtype.size, 0);
        input.read_exact(&mut bytes).map_err(|error| match error.kind() {
            std::io::ErrorKind::UnexpectedEof => {
                Error::new(ErrorKind::Truncated, "the file ends before its last classes")
            }
            _ => error.into(),
        })?;
        match array.dtype.size {
            1 => convert::<1>(array.dtype, &bytes, &mut piece),
            2 => convert::<2>(array.dtype, &bytes, &mut piece),
            4 => convert::<4>(array.dtype, &bytes, &mut piece),
            _ => convert::<8>(array.dtype, &bytes, &mut piece),
        }?;
        list.extend(&piece);
    }
    Ok(ClassArray { array, list })
}

fn convert<const SIZE: usize>(dtype: Dtype, bytes: &[u8], classes: &mut Vec<u16>) -> Result<()> {
    let items = bytes.as_chunks::<SIZE>().0.iter().map(|item| {
        let mut wide = [0; 8];
        wide[..SIZE].copy_from_slice(item);
        let little = u64::from_le_bytes(wide);
        if dtype.is_big_endian { little.swap_bytes() >> (64 - 8 * SIZE) } else { little }
    });
    // A negative item has its top bit set, which the largest class leaves clear.
    let most = (u64::MAX >> (64 - 8 * SIZE + usize::from(dtype.is_signed))).min(u16::MAX.into());
    if items.clone().fold(0, |all, item| all | item) > most {
        let item = items.clone().find(|&item| item > most).unwrap_or(0);
        let signed = (item << (64 - 8 * SIZE)) as i64 >> (64 - 8 * SIZE);
        let item = if dtype.is_signed { i128::from(signed) } else { item.into() };
        let message = format!("classes run from 0 to 65535, and one is {item}");
        return Err(Error::formatted(ErrorKind::InvalidValue, message));
    }
    classes.clear();
    classes.extend(items.map(|item| item as u16));
    Ok(())
}
