//! Counts of bytes as people type them.

/// Reads `4096`, `64k`, `1.5G`, `2 MiB` or `10MB`. Every unit is a power of 1024, as in xz and zstd.
pub fn parse<T: TryFrom<u128>>(text: &str) -> Result<T, String> {
    let text = text.trim().trim_start_matches('+').to_ascii_uppercase();
    let number = text.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let shift = match &text.as_bytes()[number.len()..] {
        [] | [b'B'] => Some(0),
        [prefix] | [prefix, b'B' | b'I'] | [prefix, b'I', b'B'] => {
            b"KMGTPE".iter().position(|known| known == prefix).map(|index| 10 * (index + 1))
        }
        _ => None,
    };
    let (whole, fraction) = number.trim_end().split_once('.').unwrap_or((number.trim_end(), ""));
    let digits = [whole, fraction].concat();
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    // Without a unit, "1.000" is more likely a thousand than one.
    let shift = shift.filter(|&shift| is_number && (shift > 0 || fraction.is_empty()));
    let shift = shift.ok_or("a size is a whole number of bytes, or a number and K, M, G or T")?;
    let bytes = || {
        let scaled = digits.parse::<u128>().ok()?.checked_mul(1 << shift)?;
        T::try_from(scaled / 10u128.checked_pow(fraction.len() as u32)?).ok()
    };
    bytes().ok_or_else(|| "the size is too large".into())
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn units_are_powers_of_1024() {
        let sizes = [("0", 0), ("+77", 77), ("9B", 9), ("64k", 65_536), ("2 MiB", 2 << 20)];
        let more = [("10MB", 10 << 20), ("1.5G", 3 << 29), ("1Ti", 1 << 40), (".5K", 512)];
        for (text, bytes) in sizes.into_iter().chain(more) {
            assert_eq!(parse::<u64>(text), Ok(bytes), "{text}");
        }
        assert_eq!(parse("18446744073709551615"), Ok(u64::MAX));
    }

    #[test]
    fn other_words_are_refused() {
        for text in ["", "G", "-1", "1X", "1,5G", "1.000", "1e3", "1.2.3K", "1iB", "é"] {
            assert!(parse::<u64>(text).unwrap_err().contains("whole number"), "{text}");
        }
        assert!(parse::<u64>("16E").is_err() && parse::<u32>("4G").unwrap_err().contains("large"));
    }
}
