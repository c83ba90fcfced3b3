//! Drawing a code's two trees, with their leaves facing each other.

use super::chart::{Area, Drawn, FONT, colour, svg};
use crate::failure::Outcome;
use pipecoder::v2v::{Code, Word};
use plotters::prelude::*;

const WIDTH: i32 = 900;
const TREE_WIDTH: i32 = 340;
const ROW: i32 = 20;
const TOP: i32 = 50;

/// One tree, which grows from `root_x` by `step` for each digit.
struct Tree<'a> {
    /// Sorted.
    paths: Vec<&'a [bool]>,
    root_x: f64,
    step: f64,
}

impl<'a> Tree<'a> {
    fn new(code: &'a Code, path: fn(&Word) -> &[bool], root_x: i32, width: i32) -> Self {
        let mut paths: Vec<_> = code.words().iter().map(path).collect();
        paths.sort();
        let height = paths.iter().fold(1, |height, path| path.len().max(height));
        Self { paths, root_x: root_x.into(), step: f64::from(width) / height as f64 }
    }

    /// Where the node is that has `depth` digits and the leaves `first..end` below it.
    fn place(&self, depth: usize, first: usize, end: usize) -> (i32, i32) {
        ((self.root_x + self.step * depth as f64) as i32, TOP + ROW * (first + end - 1) as i32 / 2)
    }

    fn leaf(&self, path: &[bool]) -> (i32, i32) {
        let rank = self.paths.partition_point(|other| *other < path);
        self.place(path.len(), rank, rank + 1)
    }

    fn draw(&self, area: &Area) -> Drawn {
        let mut nodes = vec![(0, 0, self.paths.len())];
        while let Some((depth, first, end)) = nodes.pop() {
            let here = self.place(depth, first, end);
            if end - first == 1 {
                area.draw(&Circle::new(here, 4, BLACK.filled()))?;
                continue;
            }
            let split = first + self.paths[first..end].partition_point(|path| !path[depth]);
            for (digit, child) in
                [(depth + 1, first, split), (depth + 1, split, end)].into_iter().enumerate()
            {
                let there = self.place(child.0, child.1, child.2);
                area.draw(&PathElement::new(
                    [here, (here.0, there.1), there],
                    colour(digit).stroke_width(2),
                ))?;
                nodes.push(child);
            }
        }
        Ok(())
    }
}

pub fn draw(title: &str, code: &Code) -> Outcome<String> {
    let source = Tree::new(code, Word::source, 20, TREE_WIDTH);
    let bits = Tree::new(code, Word::code, WIDTH - 20, -TREE_WIDTH);
    svg(title, (WIDTH as u32, (2 * TOP + ROW * code.words().len() as i32) as u32), |area| {
        let headings = [
            ("source tree:", 20, 6),
            ("MPS", 130, 0),
            ("LPS", 180, 1),
            ("code tree:", 720, 6),
            ("0", 820, 0),
            ("1", 845, 1),
        ];
        for (text, x, index) in headings {
            area.draw(&Text::new(text, (x, 14), (FONT, 18).into_font().color(&colour(index))))?;
        }
        for word in code.words() {
            let (from, to) = (source.leaf(word.source()), bits.leaf(word.code()));
            let link = [from, (TREE_WIDTH + 35, from.1), (WIDTH - TREE_WIDTH - 35, to.1), to];
            area.draw(&PathElement::new(link, BLACK.mix(0.3)))?;
        }
        source.draw(area).and_then(|()| bits.draw(area))
    })
}
