//! A slow decoder of arrays that follows `docs/array-format.md` and uses nothing of the library.
//! Its calls give `None` for bytes that must be refused.
#![allow(dead_code, unused_imports, reason = "each user needs a part")]

mod adaptive;
mod coders;
mod shapes;

use adaptive::Learner;
use coders::{Coders, RAW, leb128};
pub use shapes::{Model, crc32};
use shapes::{Node, Site};
use std::collections::{BTreeMap, VecDeque};
use std::sync::LazyLock;

const FRAME: usize = 1 << 20;
const BLOCK: usize = 1 << 16;

/// Each bucket's first magnitude and its number of extra bits.
static BUCKETS: LazyLock<Vec<(u64, u64)>> = LazyLock::new(|| {
    let width = |first: u64| match bits(first) {
        ..=6 => 0,
        b @ ..=17 => b - 3,
        b @ ..=23 => b - 2,
        b => b - 1,
    };
    let firsts = std::iter::successors(Some(0), |&first| Some(first + (1 << width(first))));
    firsts.take(128).map(|first| (first, width(first))).collect()
});

fn symbol(residual: i32) -> u8 {
    let magnitude = if residual < 0 { -1 - residual } else { residual } as u64;
    2 * (BUCKETS.partition_point(|&(first, _)| first <= magnitude) - 1) as u8
        + u8::from(residual < 0)
}

/// The number of binary digits of `number`.
fn bits(number: u64) -> u64 {
    u64::from(u64::BITS - number.leading_zeros())
}

pub struct Segment<'a> {
    input: &'a [u8],
    used: usize,
    frame: Option<Frame>,
}

impl<'a> Segment<'a> {
    pub fn new(input: &'a [u8]) -> Self {
        Self { input, used: 0, frame: None }
    }

    /// The next array, with a value for each of `classes`.
    pub fn array(&mut self, mut classes: &[u16], model: &Model) -> Option<Vec<i32>> {
        let mut values = Vec::new();
        while !classes.is_empty() {
            let frame = self.open_frame().filter(|frame| frame.left > 0)?;
            let piece = classes.split_off(..classes.len().min(frame.left))?;
            values.extend(frame.values(piece, model)?);
        }
        Some(values)
    }

    /// The segment's length, if all its values have been decoded.
    pub fn finish(mut self) -> Option<usize> {
        (self.open_frame()?.left == 0).then_some(self.used)
    }

    /// The frame that has the next value, or else the last.
    fn open_frame(&mut self) -> Option<&mut Frame> {
        if self.frame.as_ref().is_none_or(|frame| frame.left == 0 && !frame.is_last) {
            let first = leb128(self.input, &mut self.used)?;
            let (values, length) = (first / 2, leb128(self.input, &mut self.used)?);
            if values > FRAME || length > 96 * values + 256 {
                return None;
            }
            let coders = Coders::new(self.input[self.used..].get(..length)?)?;
            self.used += length;
            let (is_last, is_sequential) = (values < FRAME, first % 2 == 1);
            let (learner, queues) = Default::default();
            self.frame = Some(Frame {
                left: values,
                is_last,
                is_sequential,
                coders,
                learner,
                queues,
                unqueued: values,
                batch_limit: 0,
            });
        }
        self.frame.as_mut()
    }
}

struct Frame {
    left: usize,
    is_last: bool,
    is_sequential: bool,
    coders: Coders,
    learner: Learner,
    /// The open models of the sequential layout, by their saved bytes, with their shapes' queues.
    queues: BTreeMap<Vec<u8>, BTreeMap<usize, VecDeque<i32>>>,
    /// The entries that further queues may have.
    unqueued: usize,
    /// For the shape that is being visited.
    batch_limit: u64,
}

impl Frame {
    fn values(&mut self, mut classes: &[u16], model: &Model) -> Option<Vec<i32>> {
        self.left -= classes.len();
        let mut values = Vec::new();
        while !classes.is_empty() {
            let count = match model.fixed {
                _ if self.is_sequential => 1,
                None => self.learner.block_length(classes),
                Some(_) => classes.len().min(BLOCK),
            };
            values.extend(self.next_values(classes.split_off(..count)?, model)?);
        }
        Some(values)
    }

    /// A block, or one value of the sequential layout.
    fn next_values(&mut self, classes: &[u16], model: &Model) -> Option<Vec<i32>> {
        let shape_and_centre = |&class: &u16| match &model.fixed {
            None => Some(self.learner.shape_and_centre(class)),
            Some(fixed) => fixed.classes.get(usize::from(class)).copied(),
        };
        let (shapes, centres): (Vec<_>, Vec<_>) =
            classes.iter().map(shape_and_centre).collect::<Option<_>>()?;
        let residuals = match self.is_sequential {
            true => vec![self.next_in_queue(shapes[0], model)?],
            false => self.block(&shapes, model)?,
        };
        let value = |(centre, &residual): (i32, _)| centre.wrapping_add(residual);
        let values = Vec::from_iter(centres.into_iter().zip(&residuals).map(value));
        for (place, &class) in classes.iter().enumerate().filter(|_| model.fixed.is_none()) {
            let is_last = !self.is_sequential && place + 1 == classes.len();
            self.learner.learn(class, symbol(residuals[place]), values[place], is_last);
        }
        Some(values)
    }

    fn next_in_queue(&mut self, shape: usize, model: &Model) -> Option<i32> {
        if !self.queues.contains_key(&model.bytes) {
            if self.queues.len() == 16 {
                self.queues.clear();
            }
            self.queues.insert(model.bytes.clone(), BTreeMap::new());
        }
        if !self.queues[&model.bytes].contains_key(&shape) {
            let width = self.raw_field(5)?;
            let length = usize::try_from((1 << width) + self.raw_field(width)?).ok()?;
            self.unqueued = self.unqueued.checked_sub(length)?;
            let mut queue = VecDeque::new();
            for shapes in vec![shape; length].chunks(BLOCK) {
                queue.extend(self.block(shapes, model)?);
            }
            self.queues.get_mut(&model.bytes)?.insert(shape, queue);
        }
        self.queues.get_mut(&model.bytes)?.get_mut(&shape)?.pop_front()
    }

    /// The residuals of a block whose values have these shapes.
    fn block(&mut self, shapes: &[usize], model: &Model) -> Option<Vec<i32>> {
        let mut lists = BTreeMap::<usize, Vec<usize>>::new();
        for (place, &shape) in shapes.iter().enumerate() {
            lists.entry(shape).or_default().push(place);
        }
        let mut symbols = vec![0; shapes.len()];
        for (shape, list) in lists {
            let root = match &model.fixed {
                None => self.learner.tree(shape),
                Some(fixed) => fixed.shapes[shape].clone(),
            };
            self.batch_limit = 64 * (list.len() as u64 / 32).div_ceil(64).max(1);
            self.visit(&root, &list, &mut symbols)?;
        }
        let residual = |symbol: u8| {
            let (first, width) = BUCKETS[usize::from(symbol / 2)];
            let magnitude = (first + self.raw_field(width)?) as i32;
            Some(if symbol % 2 == 1 { -1 - magnitude } else { magnitude })
        };
        symbols.into_iter().map(residual).collect()
    }

    fn visit(&mut self, node: &Node, list: &[usize], symbols: &mut [u8]) -> Option<()> {
        match node {
            _ if list.is_empty() => {}
            Node::Branch(site, children) => {
                let mut sides = [Vec::new(), Vec::new()];
                for (&place, bin) in list.iter().zip(self.bins(*site, list.len())?) {
                    sides[usize::from(bin)].push(place);
                }
                self.visit(&children[0], &sides[0], symbols)?;
                self.visit(&children[1], &sides[1], symbols)?;
            }
            Node::Leaf { first, planes } => {
                list.iter().for_each(|&place| symbols[place] = *first);
                for plane in (0..planes.len()).rev() {
                    for (&place, bin) in list.iter().zip(self.bins(planes[plane], list.len())?) {
                        symbols[place] = symbols[place].wrapping_add(u8::from(bin) << plane);
                    }
                }
            }
        }
        Some(())
    }

    /// The bins of a branch or a plane for a list of `count` values.
    fn bins(&mut self, site: Site, count: usize) -> Option<Vec<bool>> {
        let bin = |place: usize| match site {
            Site::Route(route) => self.coders.bin(route),
            Site::Estimator(index) => {
                let estimator = &mut self.learner.estimators[index];
                let bin = self.coders.bin(estimator.route)?;
                estimator.add(bin, self.batch_limit, place + 1 == count);
                Some(bin)
            }
        };
        (0..count).map(bin).collect()
    }

    fn raw_field(&mut self, width: u64) -> Option<u64> {
        (0..width)
            .try_fold(0, |field, place| Some(field | u64::from(self.coders.bin(RAW)?) << place))
    }
}
