//! The built-in presets, and preset files.

#[path = "../../examples/train_presets/recipes.rs"]
pub mod recipes;
#[allow(dead_code, reason = "only the example writes the counts")]
#[path = "../../examples/train_presets/sources.rs"]
pub mod sources;

use pipecoder::ErrorKind;
use pipecoder::pipe::{Encoder, Mux, Preset};
use pipecoder::v2v::Code;
use serde_json::{Value, json};

#[test]
fn training_on_the_committed_counts_gives_the_built_in_presets() {
    let sources = sources::committed().unwrap();
    for recipe in recipes::all() {
        let trained = recipe.train(&recipe.candidates().unwrap(), &sources).unwrap();
        assert!(trained == Preset::named(trained.name()).unwrap(), "{}", trained.name());
    }
}

#[test]
fn the_published_files_are_the_built_in_presets() {
    for name in Preset::names() {
        let file = std::fs::read(sources::in_crate(&format!("presets/{name}.json"))).unwrap();
        assert_eq!(Preset::from_json(&file).unwrap(), Preset::named(&name.to_uppercase()).unwrap());
    }
    let named = [Preset::default(), Preset::compact(), Preset::fast(), Preset::wide()];
    assert_eq!(named.each_ref().map(Preset::name), ["default", "compact", "fast", "wide"]);
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn sizes_hold_on_traces_that_training_has_not_seen() {
    let traces = sources::read_traces(&crate::data("traces")).unwrap();
    let all = Vec::from_iter(traces.iter().map(|(source, _)| source.clone()));
    assert!(all == sources::committed().unwrap());
    let percents = [(0.4, 2.5), (0.0, 0.75), (1.5, 4.0)];
    for (recipe, (together, each)) in recipes::all().iter().zip(percents) {
        let candidates = recipe.candidates().unwrap();
        for leaves_out in [false, true] {
            let mut excess = 0.0;
            for (source, trace) in &traces {
                let preset = recipe
                    .train(&candidates, all.iter().filter(|&other| !leaves_out || other != source))
                    .unwrap();
                let (size, cabac) = (
                    trace.encode(&mut Encoder::new(Vec::new(), &preset)).unwrap() as f64,
                    source.cabac_bytes as f64,
                );
                assert!(size <= cabac * (1.0 + each / 100.0), "{preset:?} on {}", source.name);
                excess +=
                    if source.is_long() { size - cabac * (1.0 + together / 100.0) } else { 0.0 };
            }
            assert!(excess <= 0.0);
        }
    }
}

#[test]
fn a_file_loads_the_same_however_it_is_saved() {
    let states = std::array::from_fn(|state| u8::from(state < 9));
    let builder =
        Preset::builder("Größe \"1\" 🎞", vec![Code::three_bin(), Code::identity()], states);
    let preset = builder.mux(Mux::chunked().with_ring(77)).build().unwrap();
    let text = preset.to_json();
    let sorted_keys = serde_json::from_str::<Value>(&text).unwrap().to_string();
    for text in [
        text.replace('\n', "\r\n"),
        format!("\u{FEFF}{text}"),
        text.replace("chunked", "Chunked"),
        sorted_keys,
    ] {
        let saved: [Vec<u8>; 5] = [
            text.bytes().collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        saved.iter().for_each(|bytes| assert_eq!(Preset::from_json(bytes).unwrap(), preset));
    }
}

#[test]
fn a_legacy_code_page_spoils_only_the_name() {
    let text = Preset::fast().to_json().replace("fast", "Größe");
    let latin_1 = Vec::from_iter(text.chars().map(|letter| letter as u8));
    let loaded = Preset::from_json(&latin_1).unwrap();
    assert_eq!(loaded.to_json(), text.replace("öß", "\u{FFFD}\u{FFFD}"));
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let good =
        json!({"states": vec![0; 63], "codes": [{"leaves": [[2, 0, 1], [1, 1, 2], [0, 1, 2]]}]});
    assert_eq!(Preset::from_json(good.to_string().as_bytes()).unwrap().codes().len(), 2);
    let with = |key: &str, value: Value| {
        let mut file = good.clone();
        file[key] = value;
        file.to_string().into_bytes()
    };
    let cases = [
        (with("version", json!(3)), "version 3"),
        (with("state", json!([])), "unknown field `state`"),
        (with("states", json!([0])), "not 63"),
        (with("states", json!(vec![1; 63])), "code 1 is used"),
        (with("mux", json!({"kind": "zipped"})), "chunked, interleaved or partitioned"),
        (with("codes", json!([{}])), "either words or leaves"),
        (with("codes", json!([{"words": [["0", "0"], ["10", "1"]]}])), "do not cover"),
        (with("codes", json!([{"leaves": [[u32::MAX, u32::MAX, 1]]}])), "the limit is"),
        (
            good.to_string().replacen('{', "{\"states\": [],", 1).into_bytes(),
            "duplicate field `states`",
        ),
        (b"\xFF\xFE{\0}".into(), "not valid UTF-16"),
        (Vec::new(), "EOF"),
    ];
    for (bytes, cause) in cases {
        let error = Preset::from_json(&bytes).unwrap_err();
        assert!(matches!(error.kind(), ErrorKind::InvalidSettings | ErrorKind::LimitExceeded));
        assert!(error.to_string().contains(cause), "{error}");
    }
}
