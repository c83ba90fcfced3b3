//! `.npy` files as values and as classes: the same file comes back, or the classes are refused.
#![no_main]

use pipecoder_fuzz::arrays;
use pipecoder_fuzz::container::{self, Restoring, Settings};

/// A file with a well-formed header that `format` chooses, or with `body`'s own text in it.
fn file_of(format: u8, lengths: [u8; 3], body: &[u8]) -> Vec<u8> {
    let [order, kind, fortran] = [("<>", 0), ("iu", 1), ("01", 2)]
        .map(|(letters, bit)| &letters[usize::from(format >> bit & 1)..][..1]);
    let (size, fortran) = (1 << (format >> 3 & 3), if fortran == "1" { "True" } else { "False" });
    let shape = match lengths.map(|length| usize::from(length % 9)) {
        [a, b, c] if format & 32 == 0 => format!("{a}, {b}, {c}"),
        [a, b, c] => format!("{},", a * b * c),
    };
    let mut text = format!(
        "{{'descr': '{order}{kind}{size}', 'fortran_order': {fortran}, 'shape': ({shape})}}"
    )
    .into_bytes();
    if format >= 192 {
        let place = usize::from(lengths[0]) % text.len();
        text.splice(place..place + 1, body.iter().copied().take(lengths[1].into()));
    }
    [b"\x93NUMPY\x01\0", &(text.len() as u16).to_le_bytes()[..], &text, body].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let _ = arrays::read_classes(&mut &data[..]);
    let &[format, class_format, a, b, c, ref body @ ..] = data else { return };
    let file = file_of(format, [a, b, c], body);
    // Mostly zeros, so that wide types hold classes too.
    let sparse = Vec::from_iter(body.iter().flat_map(|&byte| [byte, 0, 0, 0, 0, 0, 0, 0]));
    let classes = arrays::read_classes(&mut &file_of(class_format, [a, b, c], &sparse)[..]).ok();
    let (classes, adaptive) = (classes.as_ref(), body.len() % 2 == 1);
    let settings = Settings {
        adaptive,
        array_only: format < 192 || classes.is_some(),
        classes,
        ..Settings::default()
    };
    let (mut packed, mut restored) = (Vec::new(), Vec::new());
    if container::pack(&mut &file[..], &mut packed, &settings, &|_| {}).is_err() {
        return assert!(format >= 192 || class_format >= 192);
    }
    container::unpack(&mut &packed[..], &mut restored, &Restoring { limit: u64::MAX, classes })
        .unwrap();
    assert!(restored == file);
});
