//! The arrays that the coders race on.

use crate::Outcome;
use std::collections::BTreeMap;
use std::path::Path;

/// Smaller arrays are too quick to time, and their size is mostly the cost of starting and ending.
const LEAST_LARGE: usize = 100_000;

/// `NAME.values.npy` and `NAME.classes.npy`.
pub struct Sample {
    pub name: String,
    pub values: Vec<i16>,
    pub classes: Vec<u8>,
    /// For each class up to the highest, how often each value occurs.
    pub histograms: Vec<BTreeMap<i16, u64>>,
}

impl Sample {
    pub fn new(name: &str, values: Vec<i16>, classes: Vec<u8>) -> Outcome<Self> {
        let highest = classes.iter().max().ok_or(format!("{name} is empty"))?;
        if values.len() != classes.len() {
            return Err(format!("{name} needs one class for each value").into());
        }
        let mut histograms = vec![BTreeMap::new(); usize::from(*highest) + 1];
        for (&value, &class) in values.iter().zip(&classes) {
            *histograms[usize::from(class)].entry(value).or_insert(0) += 1;
        }
        Ok(Self { name: name.into(), values, classes, histograms })
    }

    /// The samples in `folder` that `is_wanted` by name, in alphabetical order.
    pub fn load_all(folder: &Path, is_wanted: impl Fn(&str) -> bool) -> Outcome<Vec<Self>> {
        let mut samples = Vec::new();
        for entry in folder.read_dir().map_err(|error| format!("{}: {error}", folder.display()))? {
            let file = entry?.file_name().to_string_lossy().into_owned();
            if let Some(name) = file.strip_suffix(".values.npy").filter(|name| is_wanted(name)) {
                let values = read_npy(&folder.join(&file))?;
                let classes = read_npy(&folder.join(format!("{name}.classes.npy")))?;
                samples.push(Self::new(name, values, classes)?);
            }
        }
        if samples.is_empty() {
            return Err(format!("{} has no such NAME.values.npy", folder.display()).into());
        }
        samples.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(samples)
    }

    /// The same array over and over, up to `length` values.
    pub fn repeated(&self, length: usize) -> Outcome<Self> {
        let values = self.values.iter().copied().cycle().take(length).collect();
        Self::new(&self.name, values, self.classes.iter().copied().cycle().take(length).collect())
    }

    pub fn is_large(&self) -> bool {
        self.values.len() >= LEAST_LARGE
    }

    /// The empirical entropy of the values given their classes, without the cost of any table.
    pub fn entropy_bytes(&self) -> f64 {
        let class_bits = |histogram: &BTreeMap<i16, u64>| {
            let total = histogram.values().sum::<u64>() as f64;
            histogram.values().map(|&n| n as f64 * (total / n as f64).log2()).sum::<f64>()
        };
        self.histograms.iter().map(class_bits).sum::<f64>() / 8.0
    }
}

/// The elements of a `.npy` file whose type is exactly `T`.
pub fn read_npy<T: npyz::Deserialize>(path: &Path) -> Outcome<Vec<T>> {
    let read = || npyz::NpyFile::new(&std::fs::read(path)?[..])?.into_vec();
    Ok(read().map_err(|error| format!("{}: {error}", path.display()))?)
}
