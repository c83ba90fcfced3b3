//! Pictures in 4:2:0, and their blocks of 8 x 8 samples.

pub type Block = [i32; 64];

#[derive(Clone, PartialEq)]
pub struct Plane {
    pub width: usize,
    pub samples: Vec<u8>,
}

/// Luma, then the two chroma planes. Its size is whole macroblocks of 16 x 16.
#[derive(Clone, PartialEq)]
pub struct Picture(pub [Plane; 3]);

/// A block's plane, and the position of its top left sample.
#[derive(Clone, Copy)]
pub struct Place {
    pub plane: usize,
    pub x: usize,
    pub y: usize,
}

/// The six blocks of a macroblock.
pub fn places(column: usize, row: usize) -> [Place; 6] {
    std::array::from_fn(|block| match block {
        0..4 => Place { plane: 0, x: 16 * column + 8 * (block % 2), y: 16 * row + 8 * (block / 2) },
        _ => Place { plane: block - 3, x: 8 * column, y: 8 * row },
    })
}

impl Picture {
    pub fn grey(columns: usize, rows: usize) -> Self {
        Self([16, 8, 8].map(|side| Plane {
            width: side * columns,
            samples: vec![128; side * side * columns * rows],
        }))
    }

    /// The macroblocks across and down.
    pub fn size(&self) -> (usize, usize) {
        let Plane { width, samples } = &self.0[0];
        (width / 16, samples.len() / width / 16)
    }

    /// Strips of one width, from top to bottom.
    pub fn stack(strips: &[Self]) -> Self {
        Self(std::array::from_fn(|plane| Plane {
            width: strips[0].0[plane].width,
            samples: Vec::from_iter(strips.iter().map(|strip| &strip.0[plane].samples[..]))
                .concat(),
        }))
    }

    /// The block at `place`, moved by a vector in luma samples, but no further than the edge.
    pub fn block(&self, place: Place, vector: [i32; 2]) -> Block {
        let (Plane { width, samples }, shift) = (&self.0[place.plane], u32::from(place.plane > 0));
        let moved = |start: usize, by: i32, size: usize| {
            start.saturating_add_signed((by >> shift) as isize).min(size - 8)
        };
        let start = moved(place.y, vector[1], samples.len() / width) * width
            + moved(place.x, vector[0], *width);
        let mut block = [0; 64];
        for (row, source) in
            block.as_chunks_mut::<8>().0.iter_mut().zip(samples[start..].chunks(*width))
        {
            *row = std::array::from_fn(|x| source[..8][x].into());
        }
        block
    }

    pub fn put(&mut self, place: Place, block: &Block) {
        let Plane { width, samples } = &mut self.0[place.plane];
        for (row, target) in block
            .as_chunks::<8>()
            .0
            .iter()
            .zip(samples[place.y * *width + place.x..].chunks_mut(*width))
        {
            target[..8].copy_from_slice(&row.map(|sample| sample.clamp(0, 255) as u8));
        }
    }

    /// The samples above a block and left of it, or grey outside the picture.
    pub fn edges(&self, Place { plane, x, y }: Place) -> [[i32; 8]; 2] {
        let Plane { width, samples } = &self.0[plane];
        let above = |i: usize| if y > 0 { samples[(y - 1) * width + x + i].into() } else { 128 };
        let left = |i: usize| if x > 0 { samples[(y + i) * width + x - 1].into() } else { 128 };
        [std::array::from_fn(above), std::array::from_fn(left)]
    }
}
