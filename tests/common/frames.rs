//! The container's frames, as `docs/container.md` has them.

const MAGIC: &[u8] = b"\x89PIPE\r\n";

/// A number of version 2.
pub fn number(value: u64) -> Vec<u8> {
    match value {
        ..128 => vec![value as u8],
        _ => [vec![value as u8 | 128], number(value >> 7)].concat(),
    }
}

pub fn take_number(bytes: &mut &[u8]) -> Option<u64> {
    let digits = bytes.split_off(..=bytes.iter().position(|&byte| byte < 128)?)?;
    Some(digits.iter().rfold(0, |value, byte| value << 7 | u64::from(byte & 127)))
}

/// Takes what is a `u32` in version 1 and a number in version 2.
pub fn take_count(version: u8, bytes: &mut &[u8]) -> Option<usize> {
    match version {
        1 => Some(u32::from_le_bytes(bytes.split_off(..4)?.try_into().ok()?) as usize),
        _ => take_number(bytes)?.try_into().ok(),
    }
}

/// A file of frames, each a kind and a payload, with right checksums.
pub fn sealed(version: u8, frames: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let (mut file, mut checksum) = ([MAGIC, &[version]].concat(), crc32fast::Hasher::new());
    if version > 1 {
        checksum.update(&[version]);
    }
    for (kind, payload) in frames {
        let length = match version {
            1 => (payload.len() as u32).to_le_bytes().into(),
            _ => number(payload.len() as u64),
        };
        let frame = [&[*kind][..], &length, payload].concat();
        checksum.update(&frame);
        file.extend(frame.into_iter().chain(checksum.clone().finalize().to_le_bytes()));
    }
    file
}

pub fn version_of(file: &[u8]) -> u8 {
    file.get(MAGIC.len()).copied().unwrap_or(1)
}

/// The frames at the start of `file`, whatever their checksums.
pub fn frames_of(file: &[u8]) -> Vec<(u8, Vec<u8>)> {
    let mut rest = file.get(MAGIC.len() + 1..).unwrap_or_default();
    let next = || {
        let (&kind, length) = (rest.split_off_first()?, take_count(version_of(file), &mut rest)?);
        let payload = rest.split_off(..length)?;
        rest.split_off(..4).map(|_| (kind, payload.to_vec()))
    };
    std::iter::from_fn(next).collect()
}
