//! What people expect from gzip and zstd.

use crate::sandbox::PROGRAM;
use crate::{Sandbox, json, photograph, pnm, prose};

fn with_files() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", &prose(5000));
    sandbox.write("b.pgm", &pnm([90, 70, 1, 8], |x, y, _| photograph(x, y, 0, 8)));
    sandbox
}

#[test]
fn outputs_are_named_after_their_inputs() {
    let sandbox = with_files();
    let originals = [sandbox.read("a.txt"), sandbox.read("b.pgm")];
    assert!(sandbox.ok("compress -k a.txt b.pgm").is_empty() && sandbox.file_count() == 4);
    sandbox.fails("decompress a.txt.pipe", 1, "--force");
    sandbox.fails("decompress a.txt", 1, "does not end in .pipe");
    sandbox.fails("compress a.txt b.pgm -o both", 2, "several");
    std::fs::rename(sandbox.path("b.pgm.pipe"), sandbox.path("C.PGM.PIPE")).unwrap();
    sandbox.write("a.txt", b"");
    sandbox.ok("decompress -f a.txt.pipe C.PGM.PIPE");
    assert!([sandbox.read("a.txt"), sandbox.read("C.PGM")] == originals);
}

#[test]
fn a_bad_file_does_not_stop_the_others() {
    let sandbox = with_files();
    let output = sandbox.run("compress absent a.txt . b.pgm");
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(1) && message.contains("absent") && message.contains("2 of 4")
    );
    assert_eq!(sandbox.ok("test a.txt.pipe b.pgm.pipe"), b"a.txt.pipe: OK\nb.pgm.pipe: OK\n");
}

#[test]
fn it_is_a_filter_and_containers_concatenate() {
    let sandbox = with_files();
    sandbox.write(
        "both",
        &[sandbox.ok("compress -c a.txt b.pgm"), sandbox.ok("compress -c a.txt --engine m")]
            .concat(),
    );
    let input = std::fs::File::open(sandbox.path("both")).unwrap();
    let output = sandbox.command(PROGRAM).arg("decompress").stdin(input).output().unwrap();
    assert!(output.stdout == ["a.txt", "b.pgm", "a.txt"].map(|name| sandbox.read(name)).concat());
    sandbox.fails("test both --max-output 12k", 1, "more than 12288 bytes");
    sandbox.ok("test both --max-output 1G");
    sandbox.fails("test both --max-output 1X", 2, "K, M, G");
}

#[test]
fn verbose_names_the_model_and_the_ratio() {
    let sandbox = with_files();
    for (name, options, model) in [
        ("a.txt", "", "byte model"),
        ("b.pgm", "", "image model for photographs"),
        ("b.pgm", "--fast", "fast image model"),
    ] {
        let said = |arguments: String| String::from_utf8(sandbox.run(&arguments).stderr).unwrap();
        let there = said(format!("compress -vf {name} -o packed {options}"));
        let [plain, packed] = [name, "packed"].map(|name| sandbox.read(name).len());
        let ratio = plain as f64 / packed as f64;
        assert_eq!(
            there,
            format!("{name}: {model}; {plain} -> {packed} bytes, ratio {ratio:.3}\n")
        );
        assert_eq!(
            said("decompress -vc packed".into()),
            format!("packed: {model}; {packed} -> {plain} bytes, ratio {ratio:.3}\n")
        );
        assert_eq!(said("decompress -c packed".into()), "");
    }
}

#[test]
fn info_describes_and_test_decodes() {
    let sandbox = with_files();
    sandbox.ok("compress b.pgm -o packed --preset fast");
    let (info, mut packed) = (json(&sandbox, "info packed --json"), sandbox.read("packed"));
    assert_eq!(info["content"], "PNM image, 90 x 70 pixels of 1 x 8 bits");
    assert!(info["engine"] == "PIPE, preset fast, partitioned" && info["version"] == 2);
    assert!(
        info["content_bytes"] == sandbox.read("b.pgm").len()
            && info["compressed_bytes"] == packed.len()
    );
    assert!(
        String::from_utf8(sandbox.ok("info packed"))
            .unwrap()
            .contains("image model for photographs")
    );
    packed[999] ^= 1;
    sandbox.write("bad", &packed);
    for command in ["info", "test"] {
        sandbox.fails(&format!("{command} bad"), 1, "checksum");
        sandbox.fails(&format!("{command} a.txt"), 1, "not a pipecoder file");
    }
    // Behind right checksums, only decoding finds the damage.
    sandbox.write("bad", &crate::frames::sealed(2, &crate::frames::frames_of(&packed)));
    sandbox.ok("info bad");
    sandbox.fails("test bad", 1, "corrupt");
}

#[test]
fn completions_know_the_commands_and_options() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "Zsh", "fish", "powershell", "elvish"] {
        let script = String::from_utf8(sandbox.ok(&format!("completions {shell}"))).unwrap();
        assert!(script.contains("decompress") && script.contains("max-output"), "{shell}");
    }
}
