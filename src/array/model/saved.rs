//! A model as bytes: its kind, its shapes and classes as a string of bits, and a CRC-32.

use super::centres::{CentreTable, Centres};
use super::fixed::FixedModel;
use crate::array::bins::{CODERS, Route};
use crate::array::shape::{Leaf, MAX_DEPTH, MAX_SHAPES, MAX_WIDTH, Node, Shape};
use crate::limits::MAX_CLASSES;
use crate::{Error, ErrorKind, Result};
use alloc::{vec, vec::Vec};

const ADAPTIVE: u8 = b'A';
const FIXED: u8 = b'F';

const INVALID: Error = Error::new(ErrorKind::Corrupt, "the bytes do not describe an array model");

/// The CRC-32 of zlib and PNG. A model is too short to be worth a table.
fn crc32(bytes: &[u8]) -> u32 {
    let add_bit = |crc: u32, _| crc >> 1 ^ (0xEDB8_8320 * (crc & 1));
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), add_bit))
}

/// `None` is the adaptive model.
pub(super) fn save(model: Option<&FixedModel>) -> Vec<u8> {
    let mut writer =
        Writer { bytes: vec![if model.is_some() { FIXED } else { ADAPTIVE }], position: 8 };
    if let Some(model) = model {
        writer.model(model);
    }
    let checksum = crc32(&writer.bytes);
    writer.bytes.extend(checksum.to_le_bytes());
    writer.bytes
}

pub(super) fn load(bytes: &[u8]) -> Result<Option<FixedModel>> {
    let Some((content @ [kind, bits @ ..], checksum)) = bytes.split_last_chunk() else {
        return Err(Error::new(ErrorKind::Truncated, "an array model has at least five bytes"));
    };
    if crc32(content) != u32::from_le_bytes(*checksum) {
        return Err(Error::new(
            ErrorKind::Corrupt,
            "the array model is damaged or cut short: its checksum fails",
        ));
    }
    let mut reader = Reader { bytes: bits, position: 0 };
    let model = match *kind {
        ADAPTIVE => None,
        FIXED => Some(reader.model()?),
        _ => return Err(INVALID),
    };
    if reader.position.div_ceil(8) == bits.len() { Ok(model) } else { Err(INVALID) }
}

struct Writer {
    bytes: Vec<u8>,
    position: usize,
}

impl Writer {
    fn bits(&mut self, bits: u64, count: u32) {
        for place in 0..count {
            self.bytes.resize(self.position / 8 + 1, 0);
            self.bytes[self.position / 8] |= ((bits >> place & 1) as u8) << (self.position % 8);
            self.position += 1;
        }
    }

    fn flag(&mut self, flag: bool) -> bool {
        self.bits(flag.into(), 1);
        flag
    }

    /// Exp-Golomb: `width` zeros, a one, and the low `width` bits of `number` + 1.
    fn number(&mut self, number: u32) {
        let (successor, width) = (u64::from(number) + 1, (u64::from(number) + 1).ilog2());
        self.bits(1 << width, width + 1);
        self.bits(successor, width);
    }

    fn signed(&mut self, number: i32) {
        self.number((number << 1 ^ number >> 31) as u32);
    }

    fn route(&mut self, route: Route) {
        if self.flag(route != Route::RAW) {
            self.bits(route.coder() as u64, 5);
            self.flag(route.mps());
        }
    }

    fn model(&mut self, model: &FixedModel) {
        self.number(model.shapes.len() as u32 - 1);
        for node in model.shapes.iter().flat_map(|shape| &shape.nodes) {
            self.flag(matches!(node, Node::Branch { .. }));
            match *node {
                Node::Branch { route, .. } => self.route(route),
                Node::Leaf(Leaf { width, routes, .. }) => {
                    self.number(width.into());
                    if width > 0 && self.flag(routes != [Route::RAW; MAX_WIDTH]) {
                        routes[..width.into()].iter().for_each(|&route| self.route(route));
                    }
                }
            }
        }
        self.number(model.class_count as u32 - 1);
        for run in model.shape_of_class[..model.class_count].chunk_by(|a, b| a == b) {
            self.bits(run[0].into(), shape_bits(model.shapes.len()));
            self.number(run.len() as u32 - 1);
        }
        self.flag(matches!(model.centres(), Centres::ByClass(_)));
        match model.centres() {
            Centres::Common(centre) => self.signed(centre),
            Centres::ByClass(centres) => {
                let previous = [0].iter().chain(centres);
                centres
                    .iter()
                    .zip(previous)
                    .for_each(|(centre, &previous)| self.signed(centre.wrapping_sub(previous)));
            }
        }
    }
}

fn shape_bits(shape_count: usize) -> u32 {
    shape_count.next_power_of_two().ilog2()
}

struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Reader<'_> {
    fn flag(&mut self) -> Result<bool> {
        let flag =
            self.bytes.get(self.position / 8).ok_or(INVALID)? >> (self.position % 8) & 1 == 1;
        self.position += 1;
        Ok(flag)
    }

    fn bits(&mut self, count: u32) -> Result<u64> {
        (0..count).try_fold(0, |bits, place| Ok(bits | u64::from(self.flag()?) << place))
    }

    /// A number of at most `highest`.
    fn number(&mut self, highest: usize) -> Result<usize> {
        for width in 0..=32 {
            if self.flag()? {
                let number = (1 << width | self.bits(width)?) - 1;
                return if number <= highest as u64 { Ok(number as usize) } else { Err(INVALID) };
            }
        }
        Err(INVALID)
    }

    fn signed(&mut self) -> Result<i32> {
        let number = self.number(u32::MAX as usize)? as u32;
        Ok((number >> 1) as i32 ^ -((number & 1) as i32))
    }

    fn route(&mut self) -> Result<Route> {
        if !self.flag()? {
            return Ok(Route::RAW);
        }
        match self.bits(5)? as usize {
            coder @ 1..CODERS => Ok(Route::new(coder, self.flag()?)),
            _ => Err(INVALID),
        }
    }

    /// Appends the subtree that starts at the symbol `first`, and returns the symbol after its last.
    fn subtree(&mut self, nodes: &mut Vec<Node>, first: usize, depth: usize) -> Result<usize> {
        if first > 255 || depth > MAX_DEPTH {
            return Err(INVALID);
        }
        if self.flag()? {
            let (index, route) = (nodes.len(), self.route()?);
            nodes.push(Node::Branch { split: 0, route, upper: 0 });
            let split = self.subtree(nodes, first, depth + 1)?;
            nodes[index] = Node::Branch { split: split as u8, route, upper: nodes.len() as u16 };
            return self.subtree(nodes, split, depth + 1);
        }
        let (width, mut routes) = (self.number(MAX_WIDTH)?, [Route::RAW; MAX_WIDTH]);
        if width > 0 && self.flag()? {
            for route in &mut routes[..width] {
                *route = self.route()?;
            }
        }
        nodes.push(Node::Leaf(Leaf { first: first as u8, width: width as u8, routes }));
        Ok(first + (1 << width))
    }

    fn shape(&mut self) -> Result<Shape> {
        let mut shape = Shape::default();
        if self.subtree(&mut shape.nodes, 0, 0)? < 256 { Err(INVALID) } else { Ok(shape) }
    }

    fn model(&mut self) -> Result<FixedModel> {
        let shapes =
            (0..=self.number(MAX_SHAPES - 1)?).map(|_| self.shape()).collect::<Result<Vec<_>>>()?;
        let (class_count, mut shape_of_class) = (self.number(MAX_CLASSES - 1)? + 1, Vec::new());
        while shape_of_class.len() < class_count {
            let shape = self.bits(shape_bits(shapes.len()))? as u8;
            if usize::from(shape) >= shapes.len() {
                return Err(INVALID);
            }
            let run = self.number(class_count - shape_of_class.len() - 1)? + 1;
            shape_of_class.resize(shape_of_class.len() + run, shape);
        }
        let centres = if self.flag()? {
            let mut centre = 0i32;
            let next = |_| {
                centre = centre.wrapping_add(self.signed()?);
                Ok(centre)
            };
            CentreTable::ByClass((0..class_count).map(next).collect::<Result<_>>()?)
        } else {
            CentreTable::Common(self.signed()?)
        };
        Ok(FixedModel::new(shapes, shape_of_class, centres))
    }
}
