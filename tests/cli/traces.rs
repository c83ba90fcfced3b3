use crate::{Sandbox, json, prose, with_trace};
use pipecoder::mcoder;
use pipecoder::trace::Trace;

#[test]
fn streams_decode_without_the_layouts_values_and_threads_change_nothing() {
    let (sandbox, trace) = with_trace();
    let blank = trace.segments().iter().map(|segment| {
        let last = segment.events().len() - 1;
        segment.with_bins(&Vec::from_iter((0..=last).map(|place| place == last))).unwrap()
    });
    sandbox.write("blank.bins", &Trace::new(blank.collect()).unwrap().to_bytes());
    let engines = [
        "",
        "--engine M",
        "--preset Compact --ring 9",
        "--preset fast",
        "--preset fast --mux chunked --chunk-bits 16 --threshold 50",
        "--preset tmuc --chunk-bits 8 --ring 512",
    ];
    for engine in engines {
        sandbox.ok(&format!("trace encode a.bins -o stream {engine}"));
        assert!(
            sandbox.ok(&format!("trace encode a.bins -o - {engine} --threads 3"))
                == sandbox.read("stream")
        );
        let decoded =
            sandbox.ok(&format!("trace decode stream --like blank.bins -o - {engine} --threads 2"));
        let decoded = Trace::parse(&decoded).unwrap();
        assert!(
            decoded.bins().eq(trace.bins()) && decoded.statistics().reference_bytes == 0,
            "{engine}"
        );
    }
}

#[test]
fn the_m_engine_writes_plain_cabac_and_stats_count() {
    let ((sandbox, trace), mut cabac) = (with_trace(), Vec::new());
    trace.encode(&mut mcoder::Encoder::new(&mut cabac)).unwrap();
    assert!(sandbox.ok("trace encode a.bins -o - --engine m") == cabac);
    let stats = json(&sandbox, "trace stats a.bins --json");
    assert!(stats["bins"] == trace.bin_count() && stats["segments"] == trace.segments().len());
    assert!(String::from_utf8(sandbox.ok("trace stats a.bins")).unwrap().contains("bypass"));
}

#[test]
fn bad_streams_and_options_name_their_cause() {
    let (sandbox, _) = with_trace();
    let stream = sandbox.ok("trace encode a.bins -o -");
    sandbox.write("short", &stream[..stream.len() - 1]);
    sandbox.write("long", &[&stream[..], &[0]].concat());
    sandbox.fails("trace decode short --like a.bins -o out", 1, "truncated");
    sandbox.fails("trace decode long --like a.bins -o out", 1, "1 bytes follow");
    sandbox.fails("trace stats long", 1, "long");
    sandbox.fails("trace encode absent -o out", 1, "absent");
    sandbox.fails("trace encode a.bins -o ./a.bins", 1, "would replace an input");
    sandbox.fails("trace encode a.bins -o out --preset short", 1, "short");
    let usage = [
        ("--preset best", "there are default"),
        ("--chunk-bits 7", "multiple of 8"),
        ("--threshold 99 --ring 2", "too small"),
        ("--preset fast --ring 9", "no ring"),
        ("--engine m --ring 9", "no preset"),
        ("--threads 0", "--threads"),
    ];
    for (options, cause) in usage {
        sandbox.fails(&format!("trace encode a.bins -o out {options}"), 2, cause);
    }
}

#[test]
fn compare_has_the_promised_rows_for_every_kind_of_file() {
    let (sandbox, _) = with_trace();
    sandbox.write("text", &prose(3000));
    sandbox.write("image", &[b"P5 50 60 255\n", &prose(3000)[..]].concat());
    for (file, source) in [("a.bins", "trace"), ("text", "byte model"), ("image", "image model")] {
        let results = json(&sandbox, &format!("compare {file} --json"));
        let rows = results["rows"].as_array().unwrap();
        let mut names = vec![
            "m",
            "pipe-default",
            "pipe-compact",
            "pipe-fast",
            "pipe-workers",
            "pipe-slices",
            "pipe-batch",
            "mul-free",
        ];
        if file == "image" {
            names.push("image-fast");
            assert!(
                results["samples"] == 3000
                    && rows.iter().all(|row| row["decode_ns_per_sample"].as_f64() > Some(0.0))
            );
        }
        assert!(
            rows.iter().map(|row| &row["name"]).eq(&names)
                && results["source"].as_str().unwrap().contains(source)
        );
        let keys = ["bytes", "encode_ns_per_bin", "decode_ns_per_bin"];
        assert!(rows.iter().all(|row| keys.iter().all(|&key| row[key].as_f64() > Some(0.0))));
        assert!(rows[1]["bytes"] == rows[4]["bytes"] && results["bins"].as_u64() > Some(2999));
        sandbox.write("results.json", results.to_string().as_bytes());
        assert!(
            String::from_utf8(sandbox.ok("plot speed results.json"))
                .unwrap()
                .contains("pipe-batch")
        );
    }
    sandbox.write("empty", b"");
    sandbox.fails("compare empty", 1, "no bins");
}

#[test]
fn compare_says_when_its_source_is_generated() {
    let text = String::from_utf8(Sandbox::new().ok("compare")).unwrap();
    assert!(text.contains("generated") && text.contains("Mbin/s") && text.contains("pipe-fast"));
    assert!(
        text.contains("generated array")
            && text.contains("ns/value")
            && text.contains("array-adaptive")
    );
}

#[test]
fn compare_measures_a_preset_of_ones_own() {
    let (sandbox, _) = with_trace();
    let preset = pipecoder::pipe::Preset::named("systematic").unwrap();
    sandbox.write("own.json", preset.to_json().replace("systematic", "fast").as_bytes());
    let results =
        json(&sandbox, "compare a.bins --json --preset own.json --preset STREAM --preset fast");
    let added = &results["rows"].as_array().unwrap()[8..];
    assert!(added.iter().map(|row| &row["name"]).eq(&["pipe-fast-2", "pipe-stream"]));
    for (row, preset) in added.iter().zip(["own.json", "stream"]) {
        assert_eq!(
            row["bytes"],
            sandbox.ok(&format!("trace encode a.bins -o - --preset {preset}")).len()
        );
    }
}
