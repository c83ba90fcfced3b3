//! The frames of an array.

use crate::array_decoder::{Model, Segment};
use crate::frames::take_number;

#[derive(Default)]
pub struct Array {
    size: usize,
    is_big_endian: bool,
    is_adaptive: bool,
    /// One for each value that is still to come.
    classes: Vec<u16>,
}

impl Array {
    /// From the payload of `A`, and the user's classes in the values' memory order.
    pub fn new(payload: &[u8], classes: &[u16]) -> Option<Self> {
        let &[size, flags, ref rest @ ..] = payload else { return None };
        let (mut rest, has_classes) = (rest, flags & 16 != 0);
        if has_classes {
            let width = if classes.iter().all(|&class| class < 256) { 1 } else { 2 };
            let bytes =
                classes.iter().flat_map(|class| class.to_le_bytes().into_iter().take(width));
            rest = rest.strip_prefix(&crc32fast::hash(&Vec::from_iter(bytes)).to_le_bytes())?;
        }
        let count = std::iter::from_fn(|| take_number(&mut rest)).product::<u64>() as usize;
        let classes = if has_classes { classes.into() } else { vec![0; count] };
        let (is_big_endian, is_adaptive) = (flags & 2 != 0, flags & 8 != 0);
        (classes.len() == count).then_some(Self {
            size: size.into(),
            is_big_endian,
            is_adaptive,
            classes,
        })
    }

    /// The content of a `V`.
    pub fn block(&mut self, mut payload: &[u8]) -> Option<Vec<u8>> {
        let classes = Vec::from_iter(self.classes.drain(..take_number(&mut payload)? as usize));
        let planes = *payload.split_off_first()?;
        if planes == 0 {
            return (payload.len() == self.size * classes.len()).then(|| payload.into());
        }
        let mut values = vec![0i64; classes.len()];
        for plane in 0..planes {
            let model = match self.is_adaptive {
                true => Model::load(&[&b"A"[..], &crc32fast::hash(b"A").to_le_bytes()].concat())?,
                false => {
                    let length = take_number(&mut payload)? as usize;
                    Model::load(payload.split_off(..length)?)?
                }
            };
            let mut segment = Segment::new(payload);
            for (value, term) in values.iter_mut().zip(segment.array(&classes, &model)?) {
                *value = value.wrapping_add(i64::from(term) << (32 * plane));
            }
            payload = &payload[segment.finish()?..];
        }
        let bytes = |value: &i64| match self.is_big_endian {
            true => value.to_be_bytes()[8 - self.size..].to_vec(),
            false => value.to_le_bytes()[..self.size].to_vec(),
        };
        payload.is_empty().then(|| values.iter().flat_map(bytes).collect())
    }
}
