//! constriction's ANS coder with its fastest kind of model: a 12-bit look-up table for each class.
//! The tables are made before the clock starts, and their size is not counted.

use crate::Outcome;
use crate::byte_symbols::{Outliers, symbol_counts, symbol_of};
use crate::frequencies::normalise;
use crate::race::Contender;
use crate::sample::Sample;
use constriction::stream::model::{
    SmallContiguousCategoricalEntropyModel, SmallContiguousLookupDecoderModel,
};
use constriction::stream::stack::{AnsCoder, DefaultAnsCoder};
use constriction::stream::{Decode, Encode};

const SLOTS: u32 = 1 << 12;

/// The models need symbols without gaps, so those that occur in the class are numbered.
struct Table {
    index_of_symbol: [u8; 256],
    value_of_index: [i8; 256],
    for_encoding: SmallContiguousCategoricalEntropyModel,
    for_decoding: SmallContiguousLookupDecoderModel,
}

impl Table {
    fn new(counts: [u64; 256]) -> Outcome<Self> {
        let (mut index_of_symbol, mut value_of_index) = ([0; 256], [0; 256]);
        for (index, symbol) in (0..256).filter(|&symbol| counts[symbol] > 0).enumerate() {
            (index_of_symbol[symbol], value_of_index[index]) = (index as u8, symbol as i8);
        }
        let frequencies = normalise(&counts, SLOTS).into_iter().filter(|&frequency| frequency > 0);
        let for_encoding =
            SmallContiguousCategoricalEntropyModel::from_nonzero_fixed_point_probabilities(
                frequencies.map(|frequency| frequency as u16),
                false,
            )
            .map_err(|()| "constriction refused a table")?;
        let for_decoding = for_encoding.to_lookup_decoder_model();
        Ok(Self { index_of_symbol, value_of_index, for_encoding, for_decoding })
    }
}

struct Ans<'a> {
    sample: &'a Sample,
    tables: Vec<Table>,
    words: Vec<u32>,
    outliers: Outliers,
}

pub fn set_up(sample: &Sample) -> Outcome<Box<dyn Contender + '_>> {
    let tables = symbol_counts(sample).map(Table::new).collect::<Outcome<_>>()?;
    Ok(Box::new(Ans { sample, tables, words: Vec::new(), outliers: Outliers::default() }))
}

impl Contender for Ans<'_> {
    fn encode(&mut self) -> Outcome<usize> {
        let Sample { values, classes, .. } = self.sample;
        self.outliers.clear();
        self.outliers.add(values, 0);
        self.words.clear();
        let mut coder = DefaultAnsCoder::from_compressed(std::mem::take(&mut self.words))
            .map_err(|_| "constriction refused an empty buffer")?;
        for (&value, &class) in values.iter().zip(classes).rev() {
            let table = &self.tables[usize::from(class)];
            let index = table.index_of_symbol[usize::from(symbol_of(value))];
            coder.encode_symbol(usize::from(index), &table.for_encoding)?;
        }
        self.words = coder.into_compressed()?;
        Ok(size_of_val(&self.words[..]) + self.outliers.bytes())
    }

    fn decode(&mut self, values: &mut [i16]) -> Outcome {
        let mut coder = AnsCoder::<u32, u64, _>::from_compressed_slice(&self.words)
            .map_err(|_| "constriction refused its own words")?;
        for (value, &class) in values.iter_mut().zip(&self.sample.classes) {
            let table = &self.tables[usize::from(class)];
            let index = coder.decode_symbol(&table.for_decoding)?;
            *value = table.value_of_index[usize::from(index as u8)].into();
        }
        self.outliers.restore(values);
        Ok(())
    }
}
