//! The files that the command wrote, and those that it must refuse.

use crate::sandbox::Sandbox;
use crate::{container, frames, golden, source};
use pipecoder::pipe::Preset;

pub fn picture(header: &str, length: usize, byte: impl Fn(usize) -> usize) -> Vec<u8> {
    header.bytes().chain((0..length).map(|at| byte(at) as u8)).collect()
}

#[test]
fn containers() {
    let sandbox = Sandbox::new();
    sandbox.write("own.json", Preset::fast().to_json().replace("fast", "own").as_bytes());
    let text =
        || (0..300).flat_map(|n| format!("{} squared is {}\n", n, n * n).into_bytes()).collect();
    let cases: [(&str, &str, Vec<u8>); 8] = [
        ("empty", "", Vec::new()),
        ("text", "", text()),
        ("text-m", "--engine m", text()),
        ("text-own", "--preset own.json", text()),
        ("text-ring", "--preset compact --ring 20", text()),
        (
            "colour",
            "",
            picture("P6 31 20 255\n", 1860, |at| {
                at % 93 * (1 + at % 3) + at / 93 * 3 + at * at % 7
            }),
        ),
        (
            "deep",
            "--preset fast",
            picture("P5 24 20 65535\n", 960, |at| {
                if at % 2 == 0 { at % 48 + at / 48 } else { at * at / 7 }
            }),
        ),
        (
            "flat",
            "",
            picture("P4 77 60\n", 600, |at| if at % 10 < at / 70 { 255 } else { at / 300 * 3 }),
        ),
    ];
    for (name, options, content) in cases {
        sandbox.write("in", &content);
        let file =
            golden(&format!("{name}.pipe"), || sandbox.ok(&format!("compress in -o - {options}")));
        sandbox.write("packed", &file);
        assert!(sandbox.ok("decompress packed -o -") == content, "{name}");
        assert!(name == "text-m" || container::content(&file) == Some(content), "{name}");
    }
}

#[test]
fn a_container_of_a_png() {
    let sandbox = Sandbox::new();
    let raster = picture("", 4 * 19 * 23, |at| at % 76 * 2 + at / 76 * (at % 4) + at * at % 11);
    let file = golden("alpha.pipe", || {
        let mut encoder =
            png::Encoder::new(std::fs::File::create(sandbox.path("in")).unwrap(), 19, 23);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::NoCompression);
        encoder.write_header().unwrap().write_image_data(&raster).unwrap();
        sandbox.ok("compress in -o -")
    });
    sandbox.write("packed", &file);
    sandbox.ok("decompress packed -o out");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(sandbox.read("out"))).read_info().unwrap();
    let mut decoded = vec![0; raster.len()];
    reader.next_frame(&mut decoded).unwrap();
    assert!(
        decoded == raster && container::content(&file).unwrap()[33..][..raster.len()] == raster
    );
}

#[test]
fn streams_that_must_be_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("like", &source().to_bytes());
    let raw = [
        ("short", sandbox.ok("trace encode like -o - --preset fast")[..99].to_vec(), "truncated"),
        ("overrun", vec![0; 4], "partition ends"),
        ("padded-length", vec![0x80, 0, 0, 0, 0], "shortest form"),
    ];
    for (name, bytes, cause) in raw {
        sandbox.write("bad", &golden(&format!("refused-{name}.raw"), || bytes));
        sandbox.fails("trace decode bad --like like -o out --preset fast", 1, cause);
    }
    let header = || (b'H', vec![0]);
    let containers = [
        ("no-end", frames::sealed(1, &[header(), (b'S', vec![1])]), "truncated"),
        (
            "wrong-end",
            frames::sealed(1, &[header(), (b'S', vec![1]), (b'E', vec![0; 12])]),
            "checksum",
        ),
        ("two-headers", frames::sealed(1, &[header(), header()]), "out of place"),
    ];
    for (name, bytes, cause) in containers {
        sandbox.write("bad", &golden(&format!("refused-{name}.pipe"), || bytes));
        sandbox.fails("decompress bad -o out", 1, cause);
    }
}
