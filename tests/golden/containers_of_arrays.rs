//! The containers of `.npy` files, with each flag of the frame `A` and each number of planes.

use crate::container::content_with_classes;
use crate::frames::frames_of;
use crate::golden;
use crate::sandbox::Sandbox;

const COUNT: usize = 600;

/// A file of 20 x 30 items, in memory order.
fn npy(dtype: &str, fortran_order: &str, item: impl Fn(usize) -> i64) -> Vec<u8> {
    let text =
        format!("{{'descr': '{dtype}', 'fortran_order': {fortran_order}, 'shape': (20, 30)}}\n");
    let size = dtype[2..].parse().unwrap();
    let bytes = |index| match dtype.starts_with('>') {
        true => item(index).to_be_bytes()[8 - size..].to_vec(),
        false => item(index).to_le_bytes()[..size].to_vec(),
    };
    let header = [b"\x93NUMPY\x01\0", &(text.len() as u16).to_le_bytes()[..], text.as_bytes()];
    header.concat().into_iter().chain((0..COUNT).flat_map(bytes)).collect()
}

/// A well-mixed number of so many bits, with a sign.
fn scatter(index: usize, bits: usize) -> i64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) as i64 >> (64 - bits)
}

struct Case {
    name: &'static str,
    dtype: &'static str,
    fortran_order: &'static str,
    model: &'static str,
    /// The classes are multiples of it. With 0, there are none.
    class_step: u16,
    value: fn(usize) -> i64,
    planes: u8,
}

fn check(Case { name, dtype, fortran_order, model, class_step, value, planes }: Case) {
    let (sandbox, values) = (Sandbox::new(), npy(dtype, fortran_order, value));
    let classes = Vec::from_iter((0..COUNT).map(|index| index as u16 % 3 * class_step));
    sandbox.write("v.npy", &values);
    sandbox.write("c.npy", &npy("<u2", fortran_order, |index| classes[index].into()));
    let option = if class_step > 0 { "--classes c.npy" } else { "" };
    let fresh = sandbox.ok(&format!("compress v.npy -c --model {model} {option}"));
    let frozen = golden(&format!("npy-{name}.pipe"), || fresh.clone());
    for file in [fresh, frozen] {
        sandbox.write("packed", &file);
        assert!(sandbox.ok(&format!("decompress packed -c {option}")) == values, "{name}");
        assert!(content_with_classes(&file, &classes).as_ref() == Some(&values), "{name}");
        // The count of values takes two bytes.
        let (_, block) = frames_of(&file).into_iter().find(|frame| frame.0 == b'V').unwrap();
        assert_eq!(block[2], planes, "{name}");
    }
}

const FITTED: Case = Case {
    name: "fitted",
    dtype: "<i2",
    fortran_order: "False",
    model: "fitted",
    class_step: 1,
    value: |index| scatter(index, 1 + index % 3 * 2),
    planes: 1,
};

#[test]
fn models_and_classes() {
    check(FITTED);
    check(Case { name: "adaptive", model: "adaptive", dtype: "|i1", ..FITTED });
    check(Case { name: "no-classes", class_step: 0, dtype: "<i8", ..FITTED });
    check(Case { name: "wide-classes", class_step: 300, fortran_order: "True", ..FITTED });
}

#[test]
fn types_and_planes() {
    let high = |index| 4_000_000_000 + scatter(index, 4);
    check(Case { name: "unsigned", dtype: ">u4", value: high, ..FITTED });
    let long = |index| (scatter(index, 3) << 32) + scatter(index + COUNT, 5);
    check(Case { name: "two-planes", dtype: ">i8", value: long, planes: 2, ..FITTED });
    let noise = |index| scatter(index, 8);
    check(Case { name: "stored", dtype: "|u1", value: noise, planes: 0, ..FITTED });
}
