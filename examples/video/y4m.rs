//! Reading Y4M: a line of tagged fields, and then each picture behind a line that starts `FRAME`.

use crate::Outcome;
use crate::clip::Clip;
use std::io::Read;

/// Most samples in a picture, and most bytes in a clip, which is held whole.
const MAX_PICTURE: usize = 1 << 26;
const MAX_CLIP: usize = 1 << 30;

/// They differ only in where the chroma samples are sited.
const FORMATS: [&str; 4] = ["420", "420jpeg", "420mpeg2", "420paldv"];

pub fn read(file: impl Read) -> Outcome<Clip> {
    let mut bytes = Vec::new();
    if file.take(MAX_CLIP as u64 + 1).read_to_end(&mut bytes)? > MAX_CLIP {
        return Err(format!("a clip has at most {MAX_CLIP} bytes").into());
    }
    let mut rest = &bytes[..];
    let header = take_line(&mut rest, "YUV4MPEG2").ok_or("there is no YUV4MPEG2 header line")?;
    let (width, height) = parse_header(&String::from_utf8_lossy(header))?;
    let chroma_width = width.div_ceil(2);
    let (luma_len, chroma_len) = (width * height, chroma_width * height.div_ceil(2));
    let mut clip = Clip { width, height, pictures: Vec::new() };
    while !rest.is_empty() {
        let (number, length) = (clip.pictures.len(), luma_len + 2 * chroma_len);
        take_line(&mut rest, "FRAME")
            .ok_or_else(|| format!("picture {number} has no FRAME line"))?;
        let Some(samples) = rest.split_off(..length) else {
            return Err(format!("picture {number} has {} of its {length} bytes", rest.len()).into());
        };
        clip.push(|plane, x, y| match plane {
            0 => samples[y * width + x],
            _ => samples[luma_len + (plane - 1) * chroma_len + y * chroma_width + x],
        });
    }
    if clip.pictures.is_empty() { Err("the clip has no pictures".into()) } else { Ok(clip) }
}

/// Takes a line that starts with `word`, and returns the rest of that line.
fn take_line<'a>(rest: &mut &'a [u8], word: &str) -> Option<&'a [u8]> {
    let line = rest.split_off(..=rest.iter().position(|&byte| byte == b'\n')?)?;
    line.strip_prefix(word.as_bytes())
}

/// The width and the height. Fields that coding does not need, such as the frame rate, may hold anything.
fn parse_header(header: &str) -> Outcome<(usize, usize)> {
    let field =
        |tag| header.split_ascii_whitespace().rev().find_map(|field| field.strip_prefix(tag));
    let side = |tag, name| -> Outcome<usize> {
        let text = field(tag).ok_or(format!("the header has no {name}"))?;
        Ok(text.parse().map_err(|error| format!("the {name} is {text:.24?}: {error}"))?)
    };
    let (width, height) = (side('W', "width")?, side('H', "height")?);
    if !(1..=MAX_PICTURE).contains(&width.saturating_mul(height)) {
        return Err(format!(
            "a picture has {width} x {height} samples; 1 to {MAX_PICTURE} are coded"
        )
        .into());
    }
    match field('C') {
        Some(format) if !FORMATS.iter().any(|known| known.eq_ignore_ascii_case(format)) => {
            let format = format.escape_debug().to_string();
            Err(format!("the colour format is C{format:.24}; only 8-bit 4:2:0 is coded").into())
        }
        _ => Ok((width, height)),
    }
}
