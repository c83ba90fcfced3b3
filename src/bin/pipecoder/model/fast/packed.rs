//! Samples of 1, 2 or 4 bits, which share bytes, the first in the highest bits.

pub fn unpack(bytes: &[u8], depth: u8, samples: &mut [u8]) {
    match depth {
        1 => unpack_by::<8>(bytes, samples),
        2 => unpack_by::<4>(bytes, samples),
        _ => unpack_by::<2>(bytes, samples),
    }
}

pub fn pack(samples: &[u8], depth: u8, bytes: &mut [u8]) {
    match depth {
        1 => pack_by::<8>(samples, bytes),
        2 => pack_by::<4>(samples, bytes),
        _ => pack_by::<2>(samples, bytes),
    }
}

// With a constant number of samples in a byte, these loops become vector code.

fn unpack_by<const COUNT: usize>(bytes: &[u8], samples: &mut [u8]) {
    let depth = 8 / COUNT;
    for (samples, byte) in samples.as_chunks_mut::<COUNT>().0.iter_mut().zip(bytes) {
        *samples = std::array::from_fn(|index| byte << (index * depth) >> (8 - depth));
    }
}

fn pack_by<const COUNT: usize>(samples: &[u8], bytes: &mut [u8]) {
    for (samples, byte) in samples.as_chunks::<COUNT>().0.iter().zip(bytes) {
        *byte = samples.iter().fold(0, |byte, sample| byte << (8 / COUNT) | sample);
    }
}
