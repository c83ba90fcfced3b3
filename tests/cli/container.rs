use crate::frames::{frames_of, number, sealed};
use crate::sandbox::PROGRAM;
use crate::{Sandbox, kinds, packed, photograph, pnm, prose};
use pipecoder::pipe::Preset;
use pipecoder::v2v::Code;

#[test]
fn files_come_back_on_every_engine_and_threads_change_nothing() {
    let sandbox = Sandbox::new();
    // It has a built-in name and other codes, so only recording it in full can work.
    let own = Preset::builder("default", vec![Code::three_bin()], [0; 63]).build().unwrap();
    for (length, engine) in [
        (0, ""),
        (1, ""),
        (2_300_000, ""),
        (9000, "--engine m"),
        (9000, "--preset own"),
        (90_000, "--preset stream"),
        (9000, "--bin-ring 64"),
        (9000, "--preset stream --ring 99"),
        (9000, "--preset wide --ring 99"),
    ] {
        sandbox.write("own", own.to_json().as_bytes());
        sandbox.write("in", &prose(length));
        sandbox.ok(&format!("compress in -o packed --force --threads 1 {engine}"));
        let packed = sandbox.read("packed");
        assert!(packed == sandbox.ok(&format!("compress in -o - --threads 3 {engine}")));
        assert!(packed.len() < 100 + length * 2 / 3);
        sandbox.write("own", b"");
        assert!(sandbox.ok("decompress packed -o -") == prose(length));
    }
}

#[test]
fn noise_grows_by_its_frames_alone() {
    let (sandbox, mut noise) = (Sandbox::new(), vec![0; 1_200_000]);
    fastrand::Rng::with_seed(1).fill(&mut noise);
    sandbox.write("in", &noise);
    sandbox.ok("compress in -o packed");
    assert!(
        sandbox.read("packed").len() < noise.len() + 100
            && sandbox.ok("decompress packed -o -") == noise
    );
}

#[test]
fn the_smaller_model_is_chosen_with_its_frames_counted() {
    for side in [1, 2, 3, 5, 8, 12, 16, 24, 300] {
        let smooth = pnm([side, side, 1, 8], |x, y, _| photograph(x, y, 0, 8));
        let random = pnm([side, side, 1, 8], |x, y, _| crate::noise([x, y, 0]) % 256);
        for file in [smooth, random] {
            // With another first letter, it is no image.
            let as_bytes = packed(&[b"Q", &file[1..]].concat(), "").len();
            assert!(packed(&file, "").len() <= as_bytes + 1, "{side}");
        }
    }
}

#[test]
fn standard_streams_and_unusual_names_work() {
    let (sandbox, name) = (Sandbox::new(), "Ünï cödé 图.TXT");
    sandbox.write("in", &prose(5000));
    let input = std::fs::File::open(sandbox.path("in")).unwrap();
    assert!(
        sandbox
            .command(PROGRAM)
            .args(["compress", "-", "-o", name])
            .stdin(input)
            .status()
            .unwrap()
            .success()
    );
    assert!(
        sandbox.command(PROGRAM).args(["decompress", name, "-o", "-"]).output().unwrap().stdout
            == prose(5000)
    );
}

#[test]
fn every_truncation_and_flipped_bit_is_refused() {
    let sandbox = Sandbox::new();
    let packed = packed(&pnm([400, 90, 1, 8], |_, _, _| 7), "--engine m");
    assert_eq!(kinds(&packed), "HSIDE");
    let refuses = |bytes: &[u8], cause| {
        sandbox.write("bad", bytes);
        sandbox.fails("decompress bad -o out --threads 1", 1, cause);
    };
    (0..packed.len()).for_each(|length| refuses(&packed[..length], "truncated"));
    for bit in 0..8 * packed.len() {
        let mut flipped = packed.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        refuses(&flipped, " input: ");
    }
    refuses(&[&packed[..], &[0]].concat(), "data follows");
    refuses(b"hello", "not a pipecoder file");
    refuses(b"\x89PIPE\r\n\x03", "version 3");
    let mut frames = frames_of(&packed);
    frames[1].1[0] = b'Q';
    refuses(&sealed(2, &frames), "content's length or checksum");
    frames.swap(1, 2);
    refuses(&sealed(2, &frames), "out of place");
    refuses(&sealed(1, &frames_of(&packed)), "corrupt");
}

#[test]
#[cfg(target_os = "linux")]
fn huge_claims_are_refused_in_little_memory() {
    let sandbox = Sandbox::new();
    let image =
        |side: u32| (b'I', [&side.to_le_bytes()[..], &side.to_le_bytes(), &[1, 8, 1]].concat());
    let block = |length: u32| (b'C', [&length.to_le_bytes()[..], &[0; 20]].concat());
    let cases = [
        (vec![image(u32::MAX)], "the limit is"),
        (vec![image(1 << 20)], "the limit is"),
        ([vec![image(1 << 15)], vec![block(1 << 17); 600]].concat(), "do not end"),
        (
            [vec![(b'I', vec![0, 0, 1, 0, 0, 8, 0, 0, 4, 16, 1])], vec![block(1 << 20); 600]]
                .concat(),
            "do not end",
        ),
        (vec![block(u32::MAX)], "longer than"),
        (vec![block(1 << 20); 3000], "do not end"),
    ];
    let widest = || vec![(b'I', [number(1 << 16), vec![4, 16, 1]].concat())];
    let array = |length: u64| vec![(b'A', [vec![8, 0], number(length)].concat())];
    let blocks = |kind, count: u64| vec![(kind, [number(count), vec![1; 20]].concat()); 600];
    let newer = [
        (vec![(b'I', [number(u64::MAX), vec![1, 8, 0]].concat())], "the limit is"),
        ([widest(), blocks(b'D', 33)].concat(), "longer than"),
        ([widest(), blocks(b'D', 32)].concat(), "corrupt"),
        ([widest(), blocks(b'P', 32)].concat(), "corrupt"),
        ([widest(), blocks(b'F', 32)].concat(), "corrupt"),
        ([widest(), blocks(b'R', 32)].concat(), "wrong length"),
        (array(u64::MAX), "impossible"),
        ([array(1 << 50), blocks(b'V', 1 << 40)].concat(), "longer than"),
        ([array(1 << 50), blocks(b'V', 1 << 21)].concat(), "corrupt"),
        ([array(5), blocks(b'V', 6)].concat(), "longer than"),
    ];
    for (version, (frames, cause)) in
        cases.map(|case| (1, case)).into_iter().chain(newer.map(|case| (2, case)))
    {
        sandbox.write("claim", &sealed(version, &[vec![(b'H', vec![0])], frames].concat()));
        for threads in ["--threads 1", "--threads 2"] {
            let script = format!("ulimit -v 262144; exec \"$0\" decompress claim -o out {threads}");
            let output = sandbox.command("sh").args(["-c", &script, PROGRAM]).output().unwrap();
            let message = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.code() == Some(1) && message.contains(cause), "{message}");
        }
    }
    sandbox.write("in", &[0; 5000]);
    sandbox.ok("compress in -o packed");
    sandbox.fails("decompress packed -o out --max-output 4999", 1, "--max-output");
}
