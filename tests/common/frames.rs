//! The container's frames, as `docs/container.md` has them.

const START: &[u8] = b"\x89PIPE\r\n\x01";

/// A file of frames, each a kind and a payload, with right checksums.
pub fn sealed(frames: &[(u8, Vec<u8>)]) -> Vec<u8> {
    let (mut file, mut checksum) = (START.to_vec(), crc32fast::Hasher::new());
    for (kind, payload) in frames {
        let frame = [&[*kind][..], &(payload.len() as u32).to_le_bytes(), payload].concat();
        checksum.update(&frame);
        file.extend(frame.into_iter().chain(checksum.clone().finalize().to_le_bytes()));
    }
    file
}

/// The frames at the start of `file`, whatever their checksums.
pub fn frames_of(file: &[u8]) -> Vec<(u8, Vec<u8>)> {
    let mut rest = file.get(START.len()..).unwrap_or_default();
    let next = || {
        let head = rest.split_off(..5)?;
        let payload = rest.split_off(..u32::from_le_bytes(head[1..].try_into().ok()?) as usize)?;
        rest.split_off(..4).map(|_| (head[0], payload.to_vec()))
    };
    std::iter::from_fn(next).collect()
}
