use super::*;

fn y4m(width: usize, height: usize, tags: &str) -> Vec<u8> {
    let mut file = format!("YUV4MPEG2 W{width} H{height} F25:1{tags}\n").into_bytes();
    for time in 0..3 {
        let count = width * height + 2 * width.div_ceil(2) * height.div_ceil(2);
        file.extend(b"FRAME Xnote\n");
        file.extend((0..count).map(|at| (at % width * 5 + at / width * time) as u8));
    }
    file
}

#[test]
fn odd_sizes_and_extra_tags_decode_to_the_encoders_pictures() {
    let (preset, tags) =
        (Preset::default(), " Ip A1:1 C420MPEG2 XYSCSS=420MPEG2 XCOLORRANGE=FULL\r");
    for (width, height, qp, least_psnr) in [(1, 1, 22, 38.0), (33, 97, 0, 55.0), (17, 5, 51, 15.0)]
    {
        let clip = y4m::read(&y4m(width, height, tags)[..]).unwrap();
        assert!(clip.pictures == y4m::read(&y4m(width, height, "")[..]).unwrap().pictures);
        let coded = encode(&preset, &clip, qp, &Rates::of(&preset)).unwrap();
        assert!(decode(&preset, &coded.stream, &clip, qp, true).unwrap() == coded.pictures);
        let as_arrays = arrays::encode(&coded.macroblocks).unwrap();
        assert!(decode_arrays(&as_arrays, &clip, qp, true).unwrap() == coded.pictures);
        assert!(decode_arrays(&as_arrays[..as_arrays.len() - 1], &clip, qp, false).is_err());
        assert!(clip.psnr(&coded.pictures) > least_psnr);
    }
}

#[test]
fn bad_clips_name_their_cause() {
    let whole = y4m(8, 8, "");
    let cases = [
        (&whole[..whole.len() - 1], "picture 2 has 95 of its 96 bytes"),
        (&[&whole[..], b"FRAM"].concat(), "picture 3 has no FRAME line"),
        (&y4m(8, 8, " C444"), "colour format is C444;"),
        (&y4m(8, 8, " C411"), "colour format is C411;"),
        (&y4m(8, 8, " C420p10"), "colour format is C420p10;"),
        (b"YUV4MPEG2 W999999999 H999999999 F1:1\n", "999999999 x 999999999 samples"),
        (b"YUV4MPEG2 W0 H8\n", "0 x 8 samples"),
        (b"YUV4MPEG2 W8 H-8\n", "the height is \"-8\""),
        (b"YUV4MPEG2 H8\n", "no width"),
        (b"YUV4MPEG2 W8 H8\n", "no pictures"),
        (b"P5 W8 H8\n", "no YUV4MPEG2 header"),
        (b"", "no YUV4MPEG2 header"),
    ];
    for (file, cause) in cases {
        let message = y4m::read(file).err().expect(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
}
