//! The results of the races, as Markdown tables with a column for each array.

use crate::Outcome;
use crate::race::{self, Entry, NO_SIZE, Score};
use crate::sample::Sample;
use std::time::Duration;

/// Picks one figure from a score.
pub type Figure = fn(&Score) -> f64;
pub const ENCODE: Figure = |score| score.encode_ns_per_value;
pub const DECODE: Figure = |score| score.decode_ns_per_value;
const BYTES: Figure = |score| score.bytes as f64;

/// A label, a figure, and the two rows whose figures are divided: the first by the second.
pub type Comparison = (&'static str, Figure, &'static str, &'static str);

/// A row of a table: a label, and a positive number for each array.
type Row = (String, Vec<f64>);

pub struct Results<'a> {
    samples: Vec<&'a Sample>,
    names: Vec<&'static str>,
    /// By sample, then by name.
    scores: Vec<Vec<Score>>,
}

impl<'a> Results<'a> {
    pub fn race(samples: Vec<&'a Sample>, entries: &[Entry], budget: Duration) -> Outcome<Self> {
        let races = samples.iter().map(|sample| race::run(sample, entries, budget));
        let scores = races.collect::<Outcome<_>>()?;
        Ok(Self { samples, names: entries.iter().map(|&(name, _)| name).collect(), scores })
    }

    /// For each sample, the least figure among the rows whose name `matches`, if there are any.
    fn least(&self, matches: impl Fn(&str) -> bool, figure: Figure) -> Option<Vec<f64>> {
        let least_of = |scores: &Vec<Score>| {
            let rows = self.names.iter().zip(scores).filter(|(name, _)| matches(name));
            rows.map(|(_, score)| figure(score)).reduce(f64::min)
        };
        self.scores.iter().map(least_of).collect()
    }

    /// The figures of the row `name`, or the best of its variants if it ends in `*`.
    fn figures(&self, name: &str, figure: Figure) -> Option<Vec<f64>> {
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
        let sizes = rows(BYTES)
            .into_iter()
            .filter(|(_, bytes)| bytes[0] != NO_SIZE as f64)
            .map(|(name, bytes)| (name, ratios(&bytes, &entropies)));
        print_table("Size over the entropy", &self.samples, &Vec::from_iter(sizes), excess);
    }

    /// Prints those of the comparisons whose two rows have raced.
    pub fn print_comparisons(&self, title: &str, comparisons: &[Comparison]) {
        let row = |&(label, figure, above, below): &Comparison| {
            Some((
                label.into(),
                ratios(&self.figures(above, figure)?, &self.figures(below, figure)?),
            ))
        };
        let rows = Vec::from_iter(comparisons.iter().filter_map(row));
        print_table(title, &self.samples, &rows, |ratio| format!("{ratio:.2}x"));
    }
}

fn ratios(numerators: &[f64], denominators: &[f64]) -> Vec<f64> {
    numerators.iter().zip(denominators).map(|(above, below)| above / below).collect()
}

/// A ratio of sizes as a signed percentage.
pub fn excess(ratio: f64) -> String {
    format!("{:+.2}%", 100.0 * (ratio - 1.0))
}

/// Prints `rows`, each with its geometric mean, unless there are none.
fn print_table(title: &str, samples: &[&Sample], rows: &[Row], cell: fn(f64) -> String) {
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
