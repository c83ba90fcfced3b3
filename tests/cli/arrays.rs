//! `.npy` files through the command.

use crate::{Sandbox, json, kinds, noise, packed};

/// A file as NumPy writes it, in a header version of 1, 2 or 3.
fn npy_with(version: u8, dictionary: &str, data: &[u8]) -> Vec<u8> {
    let field = if version == 1 { 2 } else { 4 };
    let length = (9 + field + dictionary.len()).next_multiple_of(64) - 8 - field;
    let text = format!("{dictionary}{}\n", " ".repeat(length - 1 - dictionary.len()));
    [
        b"\x93NUMPY",
        &[version, 0][..],
        &(length as u32).to_le_bytes()[..field],
        text.as_bytes(),
        data,
    ]
    .concat()
}

/// `item` gives the element at each index in C order, whatever the memory order is.
fn npy(dtype: &str, shape: &[usize], is_fortran: bool, item: impl Fn(usize) -> i64) -> Vec<u8> {
    let c_index = |mut place: usize| {
        shape.iter().fold(0, |index, length| {
            let coordinate = place % length;
            place /= length;
            index * length + coordinate
        })
    };
    let data = (0..shape.iter().product()).flat_map(|place| {
        let value = item(if is_fortran { c_index(place) } else { place });
        let mut bytes = value.to_le_bytes()[..dtype[2..].parse().unwrap()].to_vec();
        if dtype.starts_with('>') {
            bytes.reverse();
        }
        bytes
    });
    let (order, axes) = (
        if is_fortran { "True" } else { "False" },
        String::from_iter(shape.iter().map(|length| format!("{length}, "))),
    );
    npy_with(
        1,
        &format!("{{'descr': '{dtype}', 'fortran_order': {order}, 'shape': ({axes}), }}"),
        &Vec::from_iter(data),
    )
}

fn class(index: usize) -> i64 {
    (noise([index, 0, 1]) % 6) as i64
}

/// So many random bits as its class says, which is 2.5 on average.
fn value(index: usize) -> i64 {
    noise([index, 0, 0]) as i64 % (1 << class(index))
}

/// The container of `values`, which must come back from it given `classes` again.
#[track_caller]
fn packed_with(values: &[u8], classes: [&[u8]; 2], options: &str) -> Vec<u8> {
    let sandbox = Sandbox::new();
    [("v.npy", values), ("c.npy", classes[0]), ("d.npy", classes[1])]
        .iter()
        .for_each(|(name, bytes)| sandbox.write(name, bytes));
    sandbox.ok(&format!("compress v.npy --classes c.npy {options}"));
    assert!(sandbox.ok("decompress v.npy.pipe --classes d.npy -c") == values, "{options}");
    sandbox.read("v.npy.pipe")
}

const DTYPES: [&str; 14] = [
    "|i1", "|u1", "<i2", ">i2", "<u2", ">u2", "<i4", ">i4", "<u4", ">u4", "<i8", ">i8", "<u8",
    ">u8",
];

#[test]
fn every_type_codes_small_values_in_about_their_entropy() {
    let classes = npy("|u1", &[40_000], false, class);
    for dtype in DTYPES {
        let signed =
            |index| value(index) - (1 << class(index)) / 2 * i64::from(dtype.contains('i'));
        let values = npy(dtype, &[40_000], false, signed);
        for model in ["fitted", "Adaptive"] {
            let size = packed_with(&values, [&classes; 2], &format!("--model {model}")).len();
            assert!(size < 14_500, "{dtype} {model}: {size}");
        }
        assert!(kinds(&packed(&values, "")).ends_with("AVE"));
    }
}

#[test]
fn every_value_of_every_type_comes_back() {
    let edges = [7, 8, 15, 16, 31, 32, 63]
        .map(|bit| [-1, 0, 1].map(|step| (1i64 << bit).wrapping_add(step)));
    let edges =
        Vec::from_iter(edges.as_flattened().iter().flat_map(|&edge| [edge, edge.wrapping_neg()]));
    for dtype in DTYPES {
        let with_edges = npy(dtype, &[9000], false, |index| {
            edges.get(index % 3000).copied().unwrap_or(value(index))
        });
        let random = npy(dtype, &[2000], false, |index| {
            (noise([index, 1, 0]) << 32 ^ noise([index, 2, 0])) as i64
        });
        for model in ["--model fitted", "--model adaptive"] {
            assert!(packed(&with_edges, model).len() < with_edges.len() * 2 / 3, "{dtype} {model}");
            assert!(packed(&random, model).len() < random.len() + 40, "{dtype} {model}");
        }
    }
    let far_from_zero =
        npy("<u8", &[9000], false, |index| (5 << 60) + 3_000_000_000 + value(index));
    assert!(packed(&far_from_zero, "").len() < 6000);
}

#[test]
fn classes_may_have_any_type_and_order() {
    let shape = [7, 1, 50, 3, 20];
    for is_fortran in [false, true] {
        let values = npy("<i2", &shape, is_fortran, value);
        let same = npy("|u1", &shape, is_fortran, class);
        let expected = packed_with(&values, [&same; 2], "");
        assert!(expected.len() < 7500);
        let typed = DTYPES.map(|dtype| npy(dtype, &shape, !is_fortran, class));
        let reshaped =
            [npy("<i8", &[21_000], false, class), npy("<i4", &[7, 50, 3, 20], true, class)];
        for other in typed.iter().chain(&reshaped) {
            assert!(packed_with(&values, [other, &same], "") == expected);
        }
    }
    let wide = |dtype, is_fortran| {
        npy(dtype, &[210, 100], is_fortran, |index| {
            if index > 17_000 { 13_107 * class(index) } else { class(index) }
        })
    };
    let flat = npy("<i2", &[21_000], false, value);
    for model in ["", "--model adaptive"] {
        assert!(packed_with(&flat, [&wide("<u2", true), &wide(">i8", false)], model).len() < 9000);
    }
}

#[test]
fn every_header_and_shape() {
    let data = Vec::from_iter((0..6000).flat_map(|index| (value(index) as i16).to_le_bytes()));
    let padded = format!(
        "{{'descr': '<i2', 'fortran_order': False, 'shape': (6000,)}}{}",
        " ".repeat(70_000)
    );
    let dictionaries = [
        (1, "{'descr': '<i2', 'fortran_order': False, 'shape': (60L, 100L), }"),
        (2, "{\"shape\":(6000,),\"fortran_order\":True,\"descr\":\"=i2\"}"),
        (3, "{ 'fortran_order' : False ,\r\n 'descr' : '|b1' , 'shape' : ( 3 , 4000 , ) }"),
        (2, &padded),
    ];
    for (version, dictionary) in dictionaries {
        let file = npy_with(version, dictionary, &data);
        // Whole, followed by a second array, and cut inside a value.
        for file in [&file[..], &file.repeat(2), &file[..file.len() - 1001]] {
            assert!(kinds(&packed(file, "")).contains("AV"), "{}", dictionary.trim());
        }
    }
    for shape in [&[][..], &[0], &[3, 0, 2], &[1], &[1; 32]] {
        let (values, classes) = (npy("<i8", shape, true, |_| -5), npy("<i4", shape, false, class));
        assert!(kinds(&packed_with(&values, [&classes; 2], "")).contains('A'));
    }
}

#[test]
fn an_array_of_several_blocks_on_any_number_of_threads() {
    let (values, classes) =
        (npy("|i1", &[70_001], false, value), npy("|u1", &[70_001], false, class));
    let header = "{'descr': '|i1', 'fortran_order': False, 'shape': (31, 70001)}";
    let [values, classes] =
        [values, classes].map(|file| npy_with(1, header, &file[file.len() - 70_001..].repeat(31)));
    let one = packed_with(&values, [&classes; 2], "--threads 1");
    assert!(kinds(&one).ends_with("AVVE") && one.len() < values.len() / 3);
    assert!(one == packed_with(&values, [&classes; 2], "--threads 3"));
}

#[test]
fn wrong_or_missing_classes_are_named() {
    let sandbox = Sandbox::new();
    let (shape, right) = ([30, 40], npy("|u1", &[30, 40], false, class));
    sandbox.write("v.npy", &npy("<i2", &shape, false, value));
    sandbox.write("c.npy", &right);
    sandbox.ok("compress v.npy --classes c.npy -o packed");
    let info = json(&sandbox, "info packed --json");
    assert!(info["needs_classes"] == true && info["content"] == "int16 array of shape (30, 40)");
    sandbox.fails("decompress packed -o out", 1, "give them with --classes");
    sandbox.fails("test packed", 1, "give them with --classes");
    sandbox.fails("decompress packed --classes c.npy -o c.npy -f", 1, "replace an input");
    sandbox.fails("compress v.npy --classes c.npy -o c.npy -f", 1, "replace an input");
    sandbox.fails("compress - --classes -", 2, "both");
    sandbox
        .write("bad", &npy("|u1", &shape, false, |index| class(index) + i64::from(index == 1199)));
    sandbox.fails("decompress packed --classes bad -o out", 1, "wrong classes");
    let unusable = [
        (npy("|u1", &[1199], false, class), "classes have shape (1199,), and the values (30, 40)"),
        (npy("|u1", &[40, 30], false, class), "classes have shape (40, 30)"),
        (
            npy("|i1", &shape, false, |index| class(index) - 1),
            "classes run from 0 to 65535, and one is -1",
        ),
        (npy(">u4", &shape, false, |index| index as i64 * 64), "one is 65536"),
        (npy("<f4", &shape, false, class), "no classes (invalid value: the array's type is <f4"),
        (right[..right.len() - 1].into(), "before its last classes"),
        (
            npy_with(1, "{'descr': '|u1', 'fortran_order': False, 'shape': (99999999999,)}", &[]),
            "more than",
        ),
        (b"0 1 2".into(), "not a .npy file"),
    ];
    for (classes, cause) in unusable {
        sandbox.write("bad", &classes);
        for command in ["compress v.npy -o out", "decompress packed -o out", "compare v.npy"] {
            sandbox.fails(&format!("{command} --classes bad"), 1, cause);
        }
    }
    sandbox.ok("compress v.npy");
    let output = sandbox.run("decompress v.npy.pipe --classes c.npy -c");
    assert!(
        output.stdout == sandbox.read("v.npy")
            && String::from_utf8_lossy(&output.stderr).contains("without classes")
    );
}

#[test]
fn other_npy_files_are_bytes_unless_an_array_was_asked_for() {
    let sandbox = Sandbox::new();
    let with = |dictionary: &str| npy_with(1, dictionary, &[0; 8000]);
    let files = [
        (npy("<f8", &[1000], false, value), "<f8, not an integer"),
        (with("{'descr': [('a', '<i2')], 'fortran_order': False, 'shape': (9,)}"), "a record"),
        (with("{'descr': '<i2', 'shape': (9,)}"), "malformed"),
        (
            with("{'descr': '<i8', 'fortran_order': False, 'shape': (4294967296, 4294967296)}"),
            "malformed",
        ),
        (with("{'descr': '<i2'")[..40].into(), "ends in its .npy header"),
        (b"\x93NUMPY\x09\0\0\0\0\0".into(), "version"),
    ];
    for (file, cause) in files {
        assert!(!kinds(&packed(&file, "")).contains('A'));
        sandbox.write("v.npy", &file);
        sandbox.fails("compress v.npy --model fitted", 1, cause);
    }
    sandbox.fails("compress v.npy --model fitted --engine m", 2, "M coder");
}

#[test]
fn compare_has_the_array_rows() {
    let sandbox = Sandbox::new();
    sandbox.write("v.npy", &npy(">i8", &[100, 200], true, value));
    sandbox.write("c.npy", &npy("<i4", &[100, 200], false, class));
    let (with, without) = (
        json(&sandbox, "compare v.npy --classes c.npy --json --threads 2"),
        json(&sandbox, "compare v.npy --json"),
    );
    sandbox.write("rows.json", with.to_string().as_bytes());
    assert!(
        String::from_utf8(sandbox.ok("plot speed rows.json")).unwrap().contains("array-adaptive")
    );
    assert!(without["rows"][0]["name"] == "m" && with["values"] == 20_000);
    let [with, without] = [&with, &without["array"]].map(|results| {
        let rows = results["rows"].as_array().unwrap();
        assert!(rows.iter().map(|row| &row["name"]).eq(&[
            "array-given",
            "array-fitted",
            "array-adaptive"
        ]));
        let keys = ["encode_ns_per_value", "decode_ns_per_value"];
        assert!(rows.iter().all(|row| keys.iter().all(|&key| row[key].as_f64() > Some(0.0))));
        [0, 1].map(|index| rows[index]["bytes"].as_u64().unwrap())
    });
    let entropy = (0..20_000).map(class).sum::<i64>() as u64 / 8;
    assert!(with[0].abs_diff(entropy) < entropy / 50, "{with:?}, and an entropy of {entropy}");
    assert!(with[0] < with[1] && with[1] < without[0], "{with:?} {without:?}");
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn real_arrays_come_near_their_entropy() {
    let folder =
        std::path::PathBuf::from(std::env::var_os("PIPECODER_DATA").expect("set PIPECODER_DATA"));
    let entropies = [
        ("latents-low", 54_932),
        ("latents-high", 248_202),
        ("dct", 107_769),
        ("weights", 657_405),
        ("residuals", 544_577),
    ];
    for (name, entropy) in entropies {
        let [values, classes] = ["values", "classes"]
            .map(|part| std::fs::read(folder.join(format!("arrays/{name}.{part}.npy"))).unwrap());
        for (model, per_mille) in [("--model fitted", 1025), ("--model adaptive", 1030)] {
            let size = packed_with(&values, [&classes; 2], model).len();
            assert!(size <= entropy * per_mille / 1000 + 150, "{name} {model}: {size}");
        }
    }
}
