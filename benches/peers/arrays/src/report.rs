//! The results of the races, as Markdown tables with a column for each array.

use crate::race::Score;
use crate::sample::Sample;

/// Picks one figure from a score.
pub type Figure = fn(&Score) -> f64;
pub const ENCODE: Figure = |score| score.encode_ns_per_value;
pub const DECODE: Figure = |score| score.decode_ns_per_value;
pub const BYTES: Figure = |score| score.bytes as f64;

/// A row of a table: a label, and a positive number for each array.
pub type Row = (String, Vec<f64>);

pub struct Results<'a> {
    pub samples: Vec<&'a Sample>,
    pub names: Vec<&'static str>,
    /// By sample, then by name.
    pub scores: Vec<Vec<Score>>,
}

impl Results<'_> {
    /// For each sample, the least figure among the rows whose name `matches`, if there are any.
    fn least(&self, matches: impl Fn(&str) -> bool, figure: Figure) -> Option<Vec<f64>> {
        let least_of = |scores: &Vec<Score>| {
            let rows = self.names.iter().zip(scores).filter(|(name, _)| matches(name));
            rows.map(|(_, score)| figure(score)).reduce(f64::min)
        };
        self.scores.iter().map(least_of).collect()
    }

    /// The figures of the row `name`, or the best of its variants if it ends in `*`.
    pub fn figures(&self, name: &str, figure: Figure) -> Option<Vec<f64>> {
        match name.strip_suffix('*') {
            Some(family) => self.least(|row| row.starts_with(family), figure),
            None => self.least(|row| row == name, figure),
        }
    }

    pub fn print_times_and_sizes(&self) {
        let rows = |figure: Figure| {
            let row = |&name: &&str| Some((name.to_string(), self.figures(name, figure)?));
            Vec::from_iter(self.names.iter().filter_map(row))
        };
        for (title, figure) in [("Encode, ns a value", ENCODE), ("Decode, ns a value", DECODE)] {
            print_table(title, &self.samples, &rows(figure), |time| format!("{time:.2}"));
        }
        let entropies = Vec::from_iter(self.samples.iter().map(|sample| sample.entropy_bytes()));
        let sizes = rows(BYTES).into_iter().map(|(name, bytes)| (name, ratios(&bytes, &entropies)));
        print_table("Size over the entropy", &self.samples, &Vec::from_iter(sizes), excess);
    }
}

pub fn ratios(numerators: &[f64], denominators: &[f64]) -> Vec<f64> {
    numerators.iter().zip(denominators).map(|(above, below)| above / below).collect()
}

/// A ratio of sizes as a signed percentage.
pub fn excess(ratio: f64) -> String {
    format!("{:+.2}%", 100.0 * (ratio - 1.0))
}

/// Prints `rows`, each with its geometric mean, unless there are none.
pub fn print_table(title: &str, samples: &[&Sample], rows: &[Row], cell: fn(f64) -> String) {
    let Some(longest) = rows.iter().map(|(label, _)| label.len()).max() else { return };
    let label_width = longest.max(title.len());
    let headings = Vec::from_iter(samples.iter().map(|sample| &*sample.name).chain(["mean"]));
    let print_line = |label: &str, cells: &mut dyn Iterator<Item = String>| {
        let padded = cells
            .zip(&headings)
            .map(|(cell, heading)| format!(" {cell:>width$} |", width = heading.len().max(7)));
        println!("| {label:label_width$} |{}", String::from_iter(padded));
    };
    println!();
    print_line(title, &mut headings.iter().map(|heading| heading.to_string()));
    print_line("---", &mut std::iter::repeat("--:".into()));
    for (label, numbers) in rows {
        let mean = (numbers.iter().map(|x| x.ln()).sum::<f64>() / numbers.len() as f64).exp();
        print_line(label, &mut numbers.iter().copied().chain([mean]).map(cell));
    }
}
