//! Shapes, and the saved models that hold them.

use super::bits;
use super::coders::{Bits, CODERS, RAW, Route};
use std::rc::Rc;

/// Where the bins of a branch or a plane come from.
#[derive(Clone, Copy)]
pub enum Site {
    Route(Route),
    /// By its index among the adaptive model's.
    Estimator(usize),
}

pub enum Node {
    Branch(Site, Box<[Node; 2]>),
    Leaf { first: u8, planes: Vec<Site> },
}

pub struct Model {
    pub bytes: Vec<u8>,
    /// `None` for the adaptive model.
    pub fixed: Option<Fixed>,
}

pub struct Fixed {
    pub shapes: Vec<Rc<Node>>,
    /// Each class's shape and centre.
    pub classes: Vec<(usize, i32)>,
}

pub fn crc32(bytes: &[u8]) -> u32 {
    let mut crc = u32::MAX;
    for bit in Bits::new(bytes).0 {
        crc = if (crc % 2 == 1) != bit { crc >> 1 ^ 0xEDB8_8320 } else { crc >> 1 };
    }
    !crc
}

impl Model {
    pub fn load(bytes: &[u8]) -> Option<Self> {
        let (content, checksum) = bytes.split_last_chunk()?;
        let mut input = Bits::new(content.get(1..)?);
        let fixed = match content[0] {
            _ if crc32(content) != u32::from_le_bytes(*checksum) => return None,
            b'A' => None,
            b'F' => Some(input.fixed_model()?),
            _ => return None,
        };
        (input.0.len() < 8).then(|| Self { bytes: bytes.to_vec(), fixed })
    }
}

impl Bits {
    fn count(&mut self, most: u64) -> Option<u64> {
        let mut width = 0;
        while !self.bit()? {
            width = Some(width + 1).filter(|&width| width <= 32)?;
        }
        Some((1 << width) + self.field(width)? - 1).filter(|&count| count <= most)
    }

    fn signed(&mut self) -> Option<i32> {
        let count = self.count(u32::MAX.into())?;
        Some(if count % 2 == 0 { (count / 2) as i32 } else { -1 - (count / 2) as i32 })
    }

    fn route(&mut self) -> Option<Site> {
        if !self.bit()? {
            return Some(Site::Route(RAW));
        }
        let coder = self.field(5)? as usize;
        (1..CODERS).contains(&coder).then_some(Site::Route((coder, self.bit()?)))
    }

    /// `next` is the first symbol that no leaf covers yet.
    fn node(&mut self, next: &mut usize, depth: usize) -> Option<Node> {
        let first = u8::try_from(*next).ok().filter(|_| depth <= 32)?;
        if self.bit()? {
            let site = self.route()?;
            let children = [self.node(next, depth + 1)?, self.node(next, depth + 1)?];
            return Some(Node::Branch(site, Box::new(children)));
        }
        let width = self.count(8)?;
        *next += 1 << width;
        let has_routes = width > 0 && self.bit()?;
        let plane = |_| if has_routes { self.route() } else { Some(Site::Route(RAW)) };
        Some(Node::Leaf { first, planes: (0..width).map(plane).collect::<Option<_>>()? })
    }

    fn fixed_model(&mut self) -> Option<Fixed> {
        let (last_shape, mut shapes) = (self.count(63)?, Vec::new());
        for _ in 0..=last_shape {
            let mut next = 0;
            shapes.push(Rc::new(self.node(&mut next, 0).filter(|_| next > 255)?));
        }
        let (class_count, mut classes) = (self.count(65_535)? as usize + 1, Vec::new());
        while classes.len() < class_count {
            let shape = self.field(bits(last_shape)).filter(|&shape| shape <= last_shape)?;
            let run = self.count((class_count - classes.len() - 1) as u64)? + 1;
            classes.extend((0..run).map(|_| (shape as usize, 0)));
        }
        let (is_by_class, mut previous) = (self.bit()?, 0i32);
        for (class, (_, centre)) in classes.iter_mut().enumerate() {
            if is_by_class || class == 0 {
                previous = previous.wrapping_add(self.signed()?);
            }
            *centre = previous;
        }
        Some(Fixed { shapes, classes })
    }
}
