//! Coding one block of an image's rows, with any of the models that take rows.

use super::frames::{Frame, Kind};
use super::{Choice, corrupt, segments};
use crate::limits::MAX_BLOCK_ITEMS;
use crate::model::{Layout, LevelMap, Model, fast};
use pipecoder::Result;
use std::cell::RefCell;

thread_local! {
    /// Fresh pages for each block would cost a good part of the fast model's time.
    static FAST: RefCell<fast::Coder> = RefCell::default();
    static MAPPED: RefCell<Vec<u8>> = RefCell::default();
}

#[derive(Clone, Copy, PartialEq)]
pub enum RowModel {
    Stored,
    Bytes,
    Photo,
    Drawing,
    Fast,
}

impl RowModel {
    pub fn of(kind: Kind) -> Option<Self> {
        let all = [Self::Stored, Self::Bytes, Self::Photo, Self::Drawing, Self::Fast];
        all.into_iter().find(|model| model.kind() == kind)
    }

    fn kind(self) -> Kind {
        match self {
            Self::Stored => Kind::StoredRows,
            Self::Bytes => Kind::ByteRows,
            Self::Photo => Kind::PhotoRows,
            Self::Drawing => Kind::DrawnRows,
            Self::Fast => Kind::FastRows,
        }
    }

    /// The rows that the encoder puts in one block.
    pub fn block_rows(self, layout: Layout) -> usize {
        let most = MAX_BLOCK_ITEMS / layout.width as usize;
        match self {
            Self::Stored | Self::Drawing => most,
            Self::Bytes => most.min(Model::Bytes.block_len() / layout.row_len()),
            Self::Photo => layout.stripe_rows(),
            Self::Fast => fast::stripe_rows(layout),
        }
    }

    /// The frame of `rows`, which are stored if the model would enlarge them.
    pub fn encode(self, choice: &Choice, layout: Layout, rows: &[u8]) -> Result<Frame> {
        let mut frame = Frame::counting(self.kind(), rows.len() / layout.row_len());
        let stored_len = frame.payload.len() + rows.len();
        let coded = match self {
            Self::Stored => {
                frame.payload.extend(rows);
                return Ok(frame);
            }
            Self::Bytes => segments::encode(choice, Model::Bytes, rows, frame)?,
            Self::Photo => segments::encode(choice, Model::Rows(layout), rows, frame)?,
            Self::Drawing => {
                segments::encode_drawing(choice, layout, rows, &mut frame.payload)?;
                Some(frame)
            }
            Self::Fast => {
                FAST.with_borrow_mut(|coder| coder.encode(layout, rows, &mut frame.payload))?;
                Some(frame)
            }
        };
        match coded.filter(|frame| frame.payload.len() < stored_len) {
            Some(frame) => Ok(frame),
            None => Self::Stored.encode(choice, layout, rows),
        }
    }

    /// Fills `rows` from the payload behind its count of rows.
    pub fn decode(
        self,
        choice: &Choice,
        layout: Layout,
        map: &LevelMap,
        bytes: &[u8],
        rows: &mut [u8],
    ) -> Result<()> {
        if map.is_identity() {
            return self.decode_mapped(choice, layout, bytes, rows);
        }
        MAPPED.with_borrow_mut(|mapped| {
            mapped.resize(rows.len() / layout.row_len() * map.mapped(layout).row_len(), 0);
            self.decode_mapped(choice, map.mapped(layout), bytes, mapped)?;
            map.restore(layout, mapped, rows)
        })
    }

    fn decode_mapped(
        self,
        choice: &Choice,
        layout: Layout,
        bytes: &[u8],
        rows: &mut [u8],
    ) -> Result<()> {
        match self {
            Self::Stored if bytes.len() == rows.len() => {
                rows.copy_from_slice(bytes);
                Ok(())
            }
            Self::Stored => Err(corrupt("stored rows have a wrong length")),
            Self::Bytes => segments::decode(choice, Model::Bytes, bytes, rows),
            Self::Photo => segments::decode(choice, Model::Rows(layout), bytes, rows),
            Self::Drawing => segments::decode_drawing(choice, layout, bytes, rows),
            Self::Fast => FAST.with_borrow_mut(|coder| coder.decode(layout, bytes, rows)),
        }
    }
}
