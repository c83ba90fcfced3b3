//! The families in the appendix of Kirchhoffer's thesis, from `$PIPECODER_DATA/oracle`.

use pipecoder::design::codes::{Family, Limits};
use pipecoder::v2v::{Code, Leaf};
use serde_json::Value;

pub fn leaves_of(code: &Value) -> Vec<Leaf> {
    let leaves: Vec<[u32; 3]> = serde_json::from_value(code["leaves"].clone()).unwrap();
    leaves.into_iter().map(|[mps, lps, len]| Leaf::new(mps, lps, len)).collect()
}

fn design(constraint: &Value, codes: &[Value]) -> pipecoder::Result<Family> {
    let number = |key: &str| constraint[key].as_u64().map(|number| number as u32);
    match constraint["kind"].as_str().unwrap() {
        "f2v" => Family::fixed_to_variable(number("source_len").unwrap(), None),
        "tunstall" => Family::tunstall(number("code_len").unwrap()),
        "fixed-set" => {
            let codes = codes.iter().map(|code| Code::from_leaves(&leaves_of(code)));
            Family::envelope(&codes.collect::<Result<Vec<_>, _>>()?)
        }
        _ => {
            let limit = |key| number(key).unwrap_or(u32::MAX);
            let heights = crate::heights(limit("max_source_height"), limit("max_code_height"));
            Family::optimal(Limits::leaves(heights, limit("max_leaves")))
        }
    }
}

#[test]
#[ignore = "needs PIPECODER_DATA"]
fn every_published_family_is_reproduced() {
    let folder = std::env::var("PIPECODER_DATA").expect("set PIPECODER_DATA to the data folder");
    let text = std::fs::read_to_string(format!("{folder}/oracle/v2v-codes.json")).unwrap();
    let oracle: Value = serde_json::from_str(&text).unwrap();
    let families = oracle["families"].as_array().unwrap();
    assert!(families.len() >= 24);
    for published in families {
        let codes = published["codes"].as_array().unwrap();
        let family = design(&published["constraint"], codes).unwrap();
        assert_eq!(family.members().len(), codes.len(), "{}", published["name"]);
        for (member, code) in family.members().iter().zip(codes) {
            let (name, leaves) = (&code["name"], leaves_of(code));
            assert!((member.p_hi() - code["p_hi_exact"].as_f64().unwrap()).abs() < 1e-9, "{name}");
            for p in (1..=50).map(|percent| f64::from(percent) / 100.0) {
                assert!((member.code().rate(p) - Leaf::rate(&leaves, p)).abs() < 1e-12, "{name}");
            }
        }
    }
}
