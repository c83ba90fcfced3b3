//! The results of `compare`, as tables and as JSON.

use super::race::Row;
use serde_json::{Value, json};
use std::time::Duration;

fn nanoseconds(time: Duration, count: usize) -> f64 {
    time.as_secs_f64() * 1e9 / count as f64
}

/// The rows with their times for each of some `units`, such as bins.
fn rows_as_json(rows: &[Row], units: &[(&str, usize)]) -> Value {
    let object = |row: &Row| {
        let mut object = json!({"name": row.name, "bytes": row.bytes});
        for &(unit, count) in units {
            object[format!("encode_ns_per_{unit}")] = nanoseconds(row.encode, count).into();
            object[format!("decode_ns_per_{unit}")] = nanoseconds(row.decode, count).into();
        }
        object
    };
    rows.iter().map(object).collect()
}

/// The engines on one source of bins. The first row is the yardstick.
pub struct Engines {
    pub source: String,
    pub bins: usize,
    /// Of an image.
    pub samples: Option<usize>,
    pub rows: Vec<Row>,
}

impl Engines {
    pub fn as_json(&self) -> Value {
        let mut units = vec![("bin", self.bins)];
        let mut object = json!({"source": self.source, "bins": self.bins});
        if let Some(samples) = self.samples {
            units.push(("sample", samples));
            object["samples"] = samples.into();
        }
        object["rows"] = rows_as_json(&self.rows, &units);
        object
    }

    pub fn as_table(&self) -> String {
        let yardstick = &self.rows[0];
        let speed = |time: Duration, yardstick: Duration| {
            let figure = match self.samples {
                Some(samples) => format!("{:.2}", nanoseconds(time, samples)),
                None => format!("{:.0}", 1e3 / nanoseconds(time, self.bins)),
            };
            format!("{figure:>17} {:8.2}x", yardstick.div_duration_f64(time))
        };
        let unit = if self.samples.is_some() { "ns/sample" } else { "Mbin/s" };
        let [encode, decode] = ["encode", "decode"].map(|verb| format!("{verb} {unit}"));
        let width = self.rows.iter().map(|row| row.name.chars().count()).fold(14, usize::max);
        let mut text = format!(
            "{:width$}      bytes   over m {encode:>17}  speed-up {decode:>17}  speed-up\n",
            "engine"
        );
        for row in &self.rows {
            let over = 100.0 * (row.bytes as f64 / yardstick.bytes as f64 - 1.0);
            let (encode, decode) =
                (speed(row.encode, yardstick.encode), speed(row.decode, yardstick.decode));
            let name = row.name.replace(char::is_control, " ");
            text += &format!("{name:width$}{:11} {over:+7.2}% {encode} {decode}\n", row.bytes);
        }
        text + "\npipe-batch is given its probabilities, and runs no model."
    }
}

/// The array coder's models on one array.
pub struct Arrays {
    pub source: String,
    pub values: usize,
    pub threads: usize,
    pub rows: Vec<Row>,
}

impl Arrays {
    pub fn as_json(&self) -> Value {
        let rows = rows_as_json(&self.rows, &[("value", self.values)]);
        json!({"source": self.source, "values": self.values, "rows": rows})
    }

    pub fn as_table(&self) -> String {
        let mut text =
            "model               bytes  bits/value  encode ns/value  decode ns/value\n".to_string();
        for row in &self.rows {
            let bits = 8.0 * row.bytes as f64 / self.values as f64;
            let [encode, decode] =
                [row.encode, row.decode].map(|time| nanoseconds(time, self.values));
            text += &format!(
                "{:14}{:11} {bits:11.3} {encode:16.2} {decode:16.2}\n",
                row.name, row.bytes
            );
        }
        text + "\narray-given has its model beforehand; array-fitted counts the fitting and the model's bytes."
    }
}
