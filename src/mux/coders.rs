//! The tables of a code set.

use crate::v2v::Code;
use crate::v2v::{decode_table::DecodeTable, encode_table::EncodeTable};
use alloc::sync::Arc;

/// A code, ready for use in both directions.
#[derive(Debug)]
pub(crate) struct Coder {
    pub encode: EncodeTable,
    pub decode: DecodeTable,
    pub code_height: u32,
}

/// A preset's coders. The first has the identity code.
pub(crate) type Coders = Arc<[Coder]>;

impl Coder {
    pub fn new(code: &Code) -> Self {
        let (encode, decode) = (EncodeTable::new(code), DecodeTable::new(code));
        Self { encode, decode, code_height: code.code_height() }
    }
}
