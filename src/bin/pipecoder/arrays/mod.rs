//! Integer arrays in NumPy's `.npy` files.

mod classes;
pub mod npy;
pub mod values;

pub use classes::{ClassArray, ClassList, read_classes};

/// An integer type. Booleans are unsigned bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dtype {
    /// In bytes: 1, 2, 4 or 8.
    pub size: usize,
    pub is_signed: bool,
    pub is_big_endian: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub dtype: Dtype,
    pub shape: Vec<u64>,
    /// Whether the first axis runs fastest, and not the last.
    pub is_fortran: bool,
}

impl Array {
    /// `None` if its bytes cannot be counted in 64 bits.
    pub fn new(dtype: Dtype, shape: Vec<u64>, is_fortran: bool) -> Option<Self> {
        shape.iter().try_fold(dtype.size as u64, |bytes, &length| bytes.checked_mul(length))?;
        Some(Self { dtype, shape, is_fortran })
    }

    pub fn count(&self) -> u64 {
        self.shape.iter().product()
    }

    /// As NumPy prints it.
    pub fn shape_text(&self) -> String {
        let lengths = Vec::from_iter(self.shape.iter().map(u64::to_string));
        format!("({}{})", lengths.join(", "), if lengths.len() == 1 { "," } else { "" })
    }
}

impl std::fmt::Display for Array {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (sign, bits) = (if self.dtype.is_signed { "" } else { "u" }, 8 * self.dtype.size);
        write!(f, "{sign}int{bits} array of shape {}", self.shape_text())
    }
}
