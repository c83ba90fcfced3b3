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

/// Packs those of eight bytes whose bit is clear into the low half, and the others into the high.
pub(super) static SPLIT: Shuffles = {
    let mut table = [[0; 16]; 256];
    let mut index: usize = 0;
    while index < 256 * 8 {
        let (mask, place) = (index / 8, index % 8);
        let ones = (mask & ((1 << place) - 1)).count_ones() as usize;
        table[mask][if mask >> place & 1 == 1 { 8 + ones } else { place - ones }] = place as u8;
        index += 1;
    }
    Shuffles(table)
};
