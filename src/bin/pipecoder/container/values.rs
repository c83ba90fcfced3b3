//! Coding one block of an array's values with the library's array coder.

use super::descriptions::CodedArray;
use super::frames::{Frame, Kind, push_number, take_array, take_number};
use super::{corrupt, segments};
use crate::arrays::ClassList;
use crate::arrays::values::{self, Word, with_word};
use pipecoder::Result;
use pipecoder::array::{Classes, Decoder, Encoder, Model};

/// Some values of an array, from the `first` on.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub coded: &'a CodedArray,
    /// The whole array's.
    pub classes: Option<&'a ClassList>,
    pub first: u64,
}

impl<'a> Stretch<'a> {
    fn classes(self, count: usize) -> Classes<'a> {
        let first = self.first as usize;
        self.classes.map_or(Classes::None, |classes| classes.slice(first..first + count))
    }

    /// The frame of the values in `bytes`, which are stored if coding would enlarge them.
    pub fn encode(self, bytes: &[u8]) -> Result<Frame> {
        let dtype = self.coded.array.dtype;
        let mut frame = Frame::counting(Kind::Values, bytes.len() / dtype.size);
        let start = frame.payload.len();
        with_word!(dtype, |W| self.encode_planes::<W>(bytes, &mut frame.payload))?;
        if frame.payload.len() - start > bytes.len() {
            frame.payload.truncate(start);
            frame.payload.push(0);
            frame.payload.extend(bytes);
        }
        Ok(frame)
    }

    fn encode_planes<W: Word>(self, bytes: &[u8], payload: &mut Vec<u8>) -> Result<()> {
        let (planes, mut encoder) =
            (values::planes::<W>(self.coded.array.dtype, bytes), Encoder::new());
        // The container runs whole blocks in parallel.
        encoder.set_threads(1);
        payload.push(planes.len() as u8);
        for plane in &planes {
            let model = match self.coded.is_adaptive {
                true => Model::adaptive(),
                false => Model::fit(plane, self.classes(plane.len()))?,
            };
            if !self.coded.is_adaptive {
                let saved = model.to_bytes();
                push_number(payload, saved.len() as u64);
                payload.extend(saved);
            }
            encoder.encode(plane, self.classes(plane.len()), &model)?;
            encoder.finish(payload)?;
        }
        Ok(())
    }

    /// Fills `bytes` from the payload behind its count of values.
    pub fn decode(self, mut payload: &[u8], bytes: &mut [u8]) -> Result<()> {
        let dtype = self.coded.array.dtype;
        let [planes] = take_array(&mut payload)?;
        if planes == 0 && payload.len() == bytes.len() {
            bytes.copy_from_slice(payload);
            return Ok(());
        }
        if !(1..=dtype.size.div_ceil(4)).contains(&planes.into()) {
            return Err(corrupt("a block of values has a wrong length or number of planes"));
        }
        let whole = payload;
        let decoded = with_word!(dtype, |W| {
            values::join::<W>(dtype, planes.into(), bytes, |plane| {
                self.decode_plane(&mut payload, plane)
            })
        });
        segments::check_end(whole, decoded.map(|()| whole.len() - payload.len()))
    }

    fn decode_plane<W: Word>(self, payload: &mut &[u8], plane: &mut [W]) -> Result<()> {
        let model = match self.coded.is_adaptive {
            true => Model::adaptive(),
            false => {
                let length = take_number(payload)?.try_into().unwrap_or(usize::MAX);
                Model::from_bytes(
                    payload.split_off(..length).ok_or(corrupt("a frame is too short"))?,
                )?
            }
        };
        let (mut decoder, classes) = (Decoder::new(*payload), self.classes(plane.len()));
        decoder.set_threads(1);
        decoder.decode(plane, classes, &model)?;
        *payload = &payload[decoder.finish()?..];
        Ok(())
    }
}
