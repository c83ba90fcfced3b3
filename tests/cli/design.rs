use crate::{Sandbox, json, with_trace};
use pipecoder::pipe::Preset;

#[test]
fn designs_have_the_promised_keys() {
    let sandbox = Sandbox::new();
    let code = json(&sandbox, "design code -p 0.3 --source-height 2 --code-height 2 --json");
    assert_eq!(code["leaves"], serde_json::json!([[2, 0, 1], [0, 1, 2], [1, 1, 2]]));
    let stem = json(&sandbox, "design stem --prior uniform --samples 0 --sum 0 --json");
    let redundancy = stem["rate"].as_f64().unwrap() / stem["entropy"].as_f64().unwrap() - 1.0;
    assert!((redundancy - 0.0101).abs() < 1e-4 && stem["group_sizes"][3] == 6);
    let tsg = json(&sandbox, "design tsg --theta 0.8 --offset 0 --json");
    assert!(
        tsg["type"] == "IV" && tsg["order"] == 3 && tsg["rate"].as_f64() > tsg["entropy"].as_f64()
    );
    sandbox.fails("design tsg --theta 1 --offset 0", 2, "theta");
    sandbox.fails("design code -p 0.3 --source-height 999 --code-height 8", 2, "64");
}

#[test]
fn a_trained_preset_loads_and_its_name_stays_text() {
    let (sandbox, _) = with_trace();
    sandbox.ok("design train a.bins --codes 5 -o own.JSON --code-height 6 --name <b>&\"\u{1}");
    let preset = Preset::from_json(&sandbox.read("own.JSON")).unwrap();
    assert_eq!((preset.name(), preset.codes().len()), ("<b>&\"\u{1}", 5));
    assert!(preset.codes().iter().all(|code| code.code_height() <= 6));
    let [own, cabac] = ["--preset own.JSON", "--engine m"]
        .map(|engine| sandbox.ok(&format!("trace encode a.bins -o - {engine}")));
    assert!(own.len() < cabac.len() * 103 / 100);
    let svg = String::from_utf8(sandbox.ok("plot code --preset own.JSON")).unwrap();
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains('\u{1}'));
    sandbox.fails("design train a.bins --codes 33 -o more", 2, "--codes");
    sandbox.fails("design train a.bins --codes 3 -o more --weights 1,2", 2, "one weight");
}

#[test]
fn every_plot_is_an_svg() {
    let (sandbox, _) = with_trace();
    for subject in [
        "family --leaves 5",
        "redundancy wide fast",
        "overhead a.bins",
        "states a.bins",
        "code --coder 5",
    ] {
        sandbox.ok(&format!("plot {subject} -o out.svg"));
        let svg = String::from_utf8(sandbox.read("out.svg")).unwrap();
        assert!(
            svg.starts_with("<svg")
                && svg.trim_end().ends_with("</svg>")
                && svg.contains("<polyline")
        );
    }
    sandbox.fails("plot code --coder 6 -o more.svg", 2, "6 codes");
}
