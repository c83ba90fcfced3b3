//! Shuffle indices for each eight bits of a mask. An index with its top bit set gives a zero.

#[repr(align(64))]
pub(super) struct Shuffles(pub [[u8; 16]; 256]);

/// The sum of an entry of each table, for the low and the high byte of 16 mask bits, merges 16
/// bytes. Where the bit is set, the sum is the byte's place `r` among the ones. Elsewhere it is
/// `255 - z` for its place `z` among the zeros, so the complement is the shuffle of the zeros.
///
/// In the high half, `r` grows by the low byte's number of ones, `n`, and `z` by `8 - n`. So both
/// kinds of index grow by `n`, which the low byte's entry holds in its high half.
pub(super) static MERGE: [Shuffles; 2] = {
    let (mut low, mut high) = ([[0; 16]; 256], [[0; 16]; 256]);
    let mut index: usize = 0;
    while index < 256 * 8 {
        let (mask, place) = (index / 8, index % 8);
        let ones = (mask & ((1 << place) - 1)).count_ones() as u8;
        let (is_one, zeros) = (mask >> place & 1 == 1, place as u8 - ones);
        low[mask][place] = if is_one { ones } else { 255 - zeros };
        low[mask][8 + place] = mask.count_ones() as u8;
        high[mask][8 + place] = if is_one { ones } else { 255 - zeros - 8 };
        index += 1;
    }
    [Shuffles(low), Shuffles(high)]
};

/// The shuffle that splits 16 bytes puts the ones at the front, and the zeros at the back in reverse.
/// If the low byte of the mask has `n` ones, the places of the low eight bytes are the first `n` and
/// the last `8 - n`. This table has those, with zeros in the gap of eight between them.
pub(super) static SPLIT_LOW: Shuffles = {
    let mut table = [[0; 16]; 256];
    let mut index: usize = 0;
    while index < 256 * 8 {
        let (mask, place) = (index / 8, index % 8);
        table[mask][split_place(mask, place, 16)] = place as u8;
        index += 1;
    }
    Shuffles(table)
};

/// The high eight bytes fill that gap. Their entry stands at `16 * mask + 8` with eight zeros on either
/// side, so a load from `n` bytes before it has them in place.
pub(super) static SPLIT_HIGH: [u8; 257 * 16] = {
    let mut table = [0; 257 * 16];
    let mut index: usize = 0;
    while index < 256 * 8 {
        let (mask, place) = (index / 8, index % 8);
        table[16 * mask + 8 + split_place(mask, place, 8)] = 8 + place as u8;
        index += 1;
    }
    table
};

/// Where the byte at `place` goes among `len`: ones count from the front, and zeros from the back.
const fn split_place(mask: usize, place: usize, len: usize) -> usize {
    let ones = (mask & ((1 << place) - 1)).count_ones() as usize;
    if mask >> place & 1 == 1 { ones } else { len - 1 - (place - ones) }
}
