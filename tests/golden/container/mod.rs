//! A slow decoder of containers that follows `docs/container.md` and uses nothing of the library.
//! It gives an image's rows as they are, and knows only PIPE.

mod codes;
mod drawing;
mod fast;
mod levels;
mod photo;
mod values;

use crate::frames::{frames_of, number, sealed, take_count, version_of};
use crate::stranger::Stranger;
use levels::LevelMap;
use serde_json::{Value, json};
use values::Array;

fn preset_of(header: &[u8]) -> Option<Value> {
    if header[0] == 2 {
        return serde_json::from_slice(&header[1..]).ok();
    }
    let mut preset = crate::published_preset(str::from_utf8(header.get(18..)?).ok()?);
    let [chunk_bits, growth, threshold, ring] =
        [2, 6, 10, 14].map(|at| take_count(1, &mut &header[at..]));
    let kind = ["chunked", "interleaved", "partitioned"][usize::from(header[1])];
    preset["mux"] =
        json!({"kind": kind, "chunk_bits": chunk_bits, "growth": growth, "threshold": threshold});
    preset["mux"][if header[0] == 3 { "bin_ring" } else { "ring" }] =
        json!(ring.filter(|&ring| ring > 0));
    Some(preset)
}

/// What `read` makes of the one segment in `bytes`.
fn segment<T>(
    preset: &Value,
    bytes: &[u8],
    read: impl FnOnce(&mut Stranger) -> Option<T>,
) -> Option<T> {
    let mut decoder = Stranger::new(preset, bytes)?;
    read(&mut decoder).filter(|_| decoder.used == bytes.len())
}

pub fn content(file: &[u8]) -> Option<Vec<u8>> {
    content_with_classes(file, &[])
}

pub fn content_with_classes(file: &[u8], classes: &[u16]) -> Option<Vec<u8>> {
    let (version, frames) = (version_of(file), frames_of(file));
    (sealed(version, &frames) == file).then_some(())?;
    let (mut preset, mut content) = (crate::published_preset("default"), Vec::new());
    // The width, the channels and the bits of a sample.
    let (mut image, mut map, mut stripes_end) = ([0; 3], LevelMap::default(), 0);
    let mut array = Array::default();
    for (kind, payload) in &frames {
        let mut rest = &payload[..];
        match kind {
            b'H' => preset = preset_of(payload)?,
            b'S' => content.extend(payload),
            b'C' => {
                let (length, is_stripe) =
                    (take_count(version, &mut rest)?, content.len() < stripes_end);
                content.extend(segment(&preset, rest, |decoder| match is_stripe {
                    true => photo::stripe(decoder, image, length),
                    false => bytes(decoder, length),
                })?);
            }
            b'I' => {
                let width = take_count(version, &mut rest)?;
                let height = if version == 1 { take_count(1, &mut rest)? } else { 0 };
                let [channels, depth] = [rest[0], rest[1]].map(usize::from);
                image = [width.next_multiple_of((8 / depth).max(1)), channels, depth];
                (map, stripes_end) = (LevelMap::default(), content.len() + row_len(image) * height);
            }
            b'L' => map = segment(&preset, rest, |decoder| LevelMap::read(decoder, image[2]))?,
            b'A' => array = Array::new(payload, classes)?,
            b'V' => content.extend(array.block(payload)?),
            b'E' => {
                let length = content.len() as u64;
                let length =
                    if version == 1 { length.to_le_bytes().into() } else { number(length) };
                let end = [&length[..], &crc32fast::hash(&content).to_le_bytes()].concat();
                return (*payload == end).then_some(content);
            }
            _ => {
                let (rows, mapped) = (take_count(version, &mut rest)?, map.mapped(image));
                let length = rows * row_len(mapped);
                let block = match kind {
                    b'R' => Some(rest.to_vec()),
                    b'B' => segment(&preset, rest, |decoder| bytes(decoder, length)),
                    b'P' => {
                        segment(&preset, rest, |decoder| photo::stripe(decoder, mapped, length))
                    }
                    b'D' => drawing::rows(&preset, rest, mapped, rows),
                    b'F' => fast::stripe(rest, mapped, rows),
                    _ => None,
                };
                content.extend(map.restore(image, block?));
            }
        }
    }
    None
}

fn row_len(image: [usize; 3]) -> usize {
    image.iter().product::<usize>() / 8
}

fn bytes(decoder: &mut Stranger, length: usize) -> Option<Vec<u8>> {
    let (mut guesses, mut flags, mut trees) = (vec![0; 65536], [[0; 256]; 8], vec![[0; 256]; 256]);
    let (mut block, mut hits) = (vec![0; 3], 0);
    for at in 0..length {
        let key = u32::from_be_bytes([block[at], block[at + 1], block[at + 2], 0]);
        let guess = &mut guesses[(key.wrapping_mul(0x9E37_79B1) >> 16) as usize];
        let before = *guess;
        if !decoder.context(&mut flags[hits][usize::from(before)])? {
            let tree = &mut trees[usize::from(block[at + 2])];
            *guess = (0..8).try_fold(1, |node, _| {
                Some(2 * node + usize::from(decoder.context(&mut tree[node])?))
            })? as u8;
        }
        hits = (2 * hits + usize::from(*guess == before)) % 8;
        block.push(*guess);
    }
    Some(block.split_off(3))
}
