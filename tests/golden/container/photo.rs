//! "Photographs" of `docs/image-models.md`.

use super::codes::packed;
use crate::stranger::Stranger;

#[derive(Clone, Default)]
struct Plane {
    samples: Vec<Vec<i64>>,
    folded: Vec<Vec<i64>>,
    errors: Vec<i64>,
    weights: [i64; 8],
    /// By column modulo 8, class and round.
    contexts: Vec<[[u8; 12]; 40]>,
}

impl Plane {
    fn folded(&self, x: isize, y: isize) -> i64 {
        self.folded.get(y as usize).and_then(|row| row.get(x as usize)).copied().unwrap_or(0)
    }

    /// Any sample before the current one, or next to a row above.
    fn sample(&self, x: isize, y: isize, row: isize) -> i64 {
        match (x, y) {
            (_, ..0) if row == 0 => 0,
            (_, ..0) => self.sample(x, 0, row),
            (..0, 0) => 0,
            (..0, _) => self.samples[y as usize - 1][0],
            _ => self.samples[y as usize][(x as usize).min(self.samples[y as usize].len() - 1)],
        }
    }

    fn class(&self, guides: &[Plane], x: isize, y: isize) -> usize {
        let (f, s) =
            (|dx, dy| self.folded(x + dx, y + dy), |dx, dy| self.sample(x + dx, y + dy, y));
        let diagonal = f(-1, -1) + f(1, -1);
        let own = if x % 2 == 0 {
            3 * diagonal / 2 + f(-2, -1) + f(2, -1) + f(0, -2)
        } else {
            diagonal + 2 * (f(-1, 0) + f(1, 0))
        };
        let slopes: i64 =
            [s(-1, -1), s(1, -1), s(0, -2)].iter().map(|other| (other - s(0, -1)).abs()).sum();
        let size = 2
            + f(0, -1)
            + (own + slopes) / 2
            + guides.iter().map(|guide| guide.folded(x, y)).sum::<i64>();
        (2 * (size.ilog2() - 1) + u32::from(size >= 3 << (size.ilog2() - 1))) as usize
    }

    fn read_half(
        &mut self,
        decoder: &mut Stranger,
        guides: &[Plane],
        y: usize,
        parity: usize,
    ) -> Option<()> {
        let places = (parity..self.errors.len()).step_by(2);
        let mut items =
            Vec::from_iter(places.map(|x| (x, self.class(guides, x as isize, y as isize), 0)));
        for round in 0..12 {
            for (x, class, quotient) in items.iter_mut().filter(|item| item.2 == round) {
                *quotient +=
                    u32::from(decoder.context(&mut self.contexts[*x % 8][*class][round as usize])?);
            }
        }
        for (_, _, quotient) in items.iter_mut().filter(|item| item.2 == 12) {
            let ones = (0..20).find(|_| decoder.bypass(1) == Some(0))?;
            *quotient += (1 << ones) - 1 + decoder.bypass(ones)?;
        }
        for (x, class, quotient) in items {
            let order = class.saturating_sub(3) as u32 / 2;
            self.folded[y][x] = i64::from(quotient << order | decoder.bypass(order)?);
        }
        Some(())
    }

    fn restore(
        &mut self,
        guides: &[Plane],
        (x, y): (isize, isize),
        is_flat: bool,
        (least, most): (i64, i64),
    ) {
        let s = |dx, dy| {
            self.sample(
                if y == 0 && dy < 0 { x - 1 } else { x + dx },
                if y == 0 { 0 } else { y + dy },
                y,
            )
        };
        let (west, north, folded) = (s(-1, 0), s(0, -1), self.folded(x, y));
        let mut inputs = [north, s(-1, -1), s(1, -1), s(-2, 0), s(0, -2), s(1, -2)]
            .map(|near| 2 * near - west - north)
            .to_vec();
        inputs.extend(
            [0, 1].map(|index| guides.get(index).map_or(0, |guide| 2 * guide.errors[x as usize])),
        );
        let sum: i64 = inputs.iter().zip(self.weights).map(|(input, weight)| input * weight).sum();
        let exact = (((west + north) << 16) + sum).clamp(least << 17, most << 17);
        let mut three = [west, north, west + north - s(-1, -1)];
        three.sort();
        let guess = if is_flat { three[1] } else { (exact + 65536) >> 17 };
        let unfolded = if folded % 2 == 0 { folded / 2 } else { -(folded + 1) / 2 };
        let error = if !is_flat && exact > guess << 17 { -unfolded } else { unfolded };
        (self.samples[y as usize][x as usize], self.errors[x as usize]) = (guess + error, error);
        let energy = 16 + inputs.iter().map(|input| input * input).sum::<i64>();
        let step = ((((guess + error) << 17) - exact) << 10) >> energy.ilog2();
        self.weights
            .iter_mut()
            .zip(inputs)
            .for_each(|(weight, input)| *weight += (step * input + 65536) >> 17);
    }
}

pub fn stripe(
    decoder: &mut Stranger,
    [width, channels, depth]: [usize; 3],
    length: usize,
) -> Option<Vec<u8>> {
    let (rows, is_flat) =
        (vec![vec![0; width]; 8 * length / (width * channels * depth)], decoder.bypass(1)? == 1);
    let (weights, contexts) = ([0, -20_000, 12_000, 0, 0, 0, 0, 0], vec![[[0; 12]; 40]; 8]);
    let plane = Plane {
        samples: rows.clone(),
        folded: rows.clone(),
        errors: vec![0; width],
        weights,
        contexts,
    };
    let (mut planes, mut samples, most) = (vec![plane; channels], Vec::new(), (1 << depth) - 1);
    for y in 0..rows.len() {
        for index in 0..channels {
            let (earlier, later) = planes.split_at_mut(index);
            let (guides, least) =
                (&earlier[..index.min(2)], if channels >= 3 && index % 3 > 0 { -most } else { 0 });
            (0..2).try_for_each(|parity| later[0].read_half(decoder, guides, y, parity))?;
            (0..width).for_each(|x| {
                later[0].restore(guides, (x as isize, y as isize), is_flat, (least, most))
            });
        }
        for x in 0..width {
            let mut pixel = Vec::from_iter(planes.iter().map(|plane| plane.samples[y][x]));
            if let [green, red, blue, ..] = pixel[..] {
                pixel[..3].copy_from_slice(&[red + green, green, blue + green]);
            }
            samples.extend(pixel.iter().map(|&value| value as u64));
        }
    }
    Some(packed(samples.into_iter(), depth))
}
