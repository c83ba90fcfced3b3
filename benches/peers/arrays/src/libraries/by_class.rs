//! Classes for coders that have none: the values are sorted by class, and each class is coded alone.

use crate::Outcome;
use crate::byte_symbols::Outliers;
use crate::race::Contender;
use crate::sample::Sample;
use std::ops::Range;

/// A coder of one run of like values, whose bytes include its table.
pub trait RunCoder: 'static {
    type Symbol: Copy + Default;
    /// Whether some values must be kept as [`Outliers`].
    const HAS_BYTE_SYMBOLS: bool;

    fn symbol_of(value: i16) -> Self::Symbol;
    fn value_of(symbol: Self::Symbol) -> i16;
    /// Writes to the start of `buffer`, which it may grow, and returns the length.
    fn encode(symbols: &[Self::Symbol], buffer: &mut Vec<u8>) -> Outcome<usize>;
    fn decode(bytes: &[u8], symbols: &mut [Self::Symbol]) -> Outcome;
}

/// Whether sorting the values by class, and back, counts. Without it the row shows the bare coder.
#[derive(PartialEq)]
pub enum Sorting {
    Timed,
    Untimed,
}

struct Run {
    class: usize,
    /// Where the class lies among the sorted values. It is known before the clock starts.
    places: Range<usize>,
    buffer: Vec<u8>,
    length: usize,
}

pub struct ByClass<'a, C: RunCoder> {
    sample: &'a Sample,
    sorting: Sorting,
    runs: Vec<Run>,
    sorted: Vec<C::Symbol>,
    decoded: Vec<C::Symbol>,
    outliers: Outliers,
}

impl<'a, C: RunCoder> ByClass<'a, C> {
    pub fn boxed(sample: &'a Sample, sorting: Sorting) -> Outcome<Box<dyn Contender + 'a>> {
        let (mut runs, mut end) = (Vec::new(), 0);
        for (class, histogram) in sample.histograms.iter().enumerate() {
            let start = end;
            end += histogram.values().sum::<u64>() as usize;
            if start < end {
                runs.push(Run { class, places: start..end, buffer: Vec::new(), length: 0 });
            }
        }
        let sorted = vec![C::Symbol::default(); end];
        let (decoded, outliers) = (sorted.clone(), Outliers::default());
        let mut contender = Self { sample, sorting, runs, sorted, decoded, outliers };
        contender.sort();
        Ok(Box::new(contender))
    }

    fn run_starts(&self) -> [usize; 256] {
        let mut starts = [0; 256];
        self.runs.iter().for_each(|run| starts[run.class] = run.places.start);
        starts
    }

    fn sort(&mut self) {
        let (mut next, sorted) = (self.run_starts(), &mut self.sorted[..]);
        for (&value, &class) in self.sample.values.iter().zip(&self.sample.classes) {
            let place = &mut next[usize::from(class)];
            sorted[*place] = C::symbol_of(value);
            *place += 1;
        }
        if C::HAS_BYTE_SYMBOLS {
            self.outliers.clear();
            self.outliers.add(&self.sample.values, 0);
        }
    }

    fn unsort(&self, values: &mut [i16]) {
        let mut next = self.run_starts();
        for (value, &class) in values.iter_mut().zip(&self.sample.classes) {
            let place = &mut next[usize::from(class)];
            *value = C::value_of(self.decoded[*place]);
            *place += 1;
        }
        self.outliers.restore(values);
    }
}

impl<C: RunCoder> Contender for ByClass<'_, C> {
    fn encode(&mut self) -> Outcome<usize> {
        if self.sorting == Sorting::Timed {
            self.sort();
        }
        for run in &mut self.runs {
            run.length = C::encode(&self.sorted[run.places.clone()], &mut run.buffer)?;
        }
        Ok(self.runs.iter().map(|run| run.length).sum::<usize>() + self.outliers.bytes())
    }

    fn decode(&mut self, values: &mut [i16]) -> Outcome {
        for run in &self.runs {
            C::decode(&run.buffer[..run.length], &mut self.decoded[run.places.clone()])?;
        }
        if self.sorting == Sorting::Timed {
            self.unsort(values);
        }
        Ok(())
    }

    fn complete(&mut self, values: &mut [i16]) {
        if self.sorting == Sorting::Untimed {
            self.unsort(values);
        }
        self.decoded.fill(C::Symbol::default());
    }
}
