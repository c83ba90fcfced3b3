//! pcodec at its default level. The arrays are residuals already, so its search for a delta
//! encoding and a common factor is switched off, which only saves it time.

use super::by_class::RunCoder;
use crate::Outcome;
use crate::race::Contender;
use crate::sample::Sample;
use pco::standalone::{simple_compress, simple_decompress_into};
use pco::{ChunkConfig, DeltaSpec, ModeSpec};

pub struct Pcodec;

impl RunCoder for Pcodec {
    type Symbol = i16;
    const HAS_BYTE_SYMBOLS: bool = false;

    fn symbol_of(value: i16) -> i16 {
        value
    }

    fn value_of(symbol: i16) -> i16 {
        symbol
    }

    fn encode(values: &[i16], buffer: &mut Vec<u8>) -> Outcome<usize> {
        let config = ChunkConfig::default()
            .with_mode_spec(ModeSpec::Classic)
            .with_delta_spec(DeltaSpec::NoOp);
        *buffer = simple_compress(values, &config)?;
        Ok(buffer.len())
    }

    fn decode(bytes: &[u8], values: &mut [i16]) -> Outcome {
        simple_decompress_into(bytes, values)?;
        Ok(())
    }
}

struct WithoutClasses<'a> {
    values: &'a [i16],
    bytes: Vec<u8>,
}

pub fn set_up_without_classes(sample: &Sample) -> Outcome<Box<dyn Contender + '_>> {
    Ok(Box::new(WithoutClasses { values: &sample.values, bytes: Vec::new() }))
}

impl Contender for WithoutClasses<'_> {
    fn encode(&mut self) -> Outcome<usize> {
        Pcodec::encode(self.values, &mut self.bytes)
    }

    fn decode(&mut self, values: &mut [i16]) -> Outcome {
        Pcodec::decode(&self.bytes, values)
    }
}
