//! `pipecoder design family`.

use std::process::{Command, Output};

pub fn pipecoder(arguments: &str, folder: &std::path::Path) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pipecoder"));
    command.args(arguments.split_whitespace()).current_dir(folder).output().unwrap()
}

fn family(flags: &str) -> Output {
    pipecoder(&format!("design family {flags}"), ".".as_ref())
}

#[test]
fn json_and_text_list_the_codes_by_rising_probability() {
    let output = family("--source-height 2 --json");
    assert!(output.stderr.is_empty());
    let json: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let [first, second] = &json["codes"].as_array().unwrap()[..] else { panic!("{json}") };
    assert_eq!(first["leaves"], serde_json::json!([[2, 0, 1], [0, 1, 2], [1, 1, 2]]));
    assert_eq!((&first["p_lo"], &first["p_hi"]), (&0.0.into(), &second["p_lo"]));
    assert_eq!(second["p_hi"], 0.5);
    let text = String::from_utf8(family("--f2v 2").stdout).unwrap();
    assert!(text.contains("0.381966011  0.500000000") && text.contains("2x(1,1):2"), "{text}");
}

#[test]
fn every_combination_of_flags_works_or_is_a_usage_error() {
    let flags = ["--leaves 5", "--source-height 3", "--code-height 3", "--tunstall 2", "--f2v 3"];
    for set in 0..32 {
        let chosen: Vec<_> =
            (0..5).filter(|bit| set >> bit & 1 == 1).map(|bit| flags[bit]).collect();
        let works = matches!(set, 1..=0b01000 | 0b10000 | 0b10100);
        let output = family(&chosen.join(" "));
        assert_eq!(output.status.code(), Some(if works { 0 } else { 2 }), "{chosen:?}");
        assert_eq!(output.stdout.is_empty(), !works);
    }
}

#[test]
fn a_refusal_names_its_cause() {
    for (flags, cause) in [
        ("--source-height 7", "canonical source trees"),
        ("--leaves 4294967295", "canonical source trees"),
        ("--tunstall 40", "the limit is"),
        ("--f2v 0", "at least 1"),
        ("--f2v 4 --code-height 3", "do not fit"),
        ("--leaves 1", "at least 2"),
        ("--leaves NaN", "invalid value"),
    ] {
        let output = family(flags);
        assert_eq!(output.status.code(), Some(2), "{flags}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{flags}");
    }
}
