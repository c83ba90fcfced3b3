//! Every integer code behind one pair of calls, with values as `u64` bit patterns.

use pipecoder::binarize::*;
use pipecoder::{BinDecoder, BinEncoder, Context, Result};

pub const CODES: u8 = 25;

/// Writes a value and returns it, or reads one in its place.
pub enum Side<'a> {
    Write(&'a mut dyn BinEncoder),
    Read(&'a mut dyn BinDecoder),
}

/// The codes with a parameter, and all that they adapt.
pub struct Codes {
    parameter: u8,
    contexts: Vec<Context>,
    stem: AdaptiveStem,
    rice: AdaptiveRice,
    model: TsgModel,
}

impl Codes {
    pub fn new(parameter: u8, contexts: u8) -> Self {
        let pick = usize::from(parameter);
        let estimator =
            [Estimator::MaximumLikelihood, Estimator::Uniform, Estimator::Dirichlet][pick % 3];
        let sizes = [GroupSizes::Any, GroupSizes::ThreeDyadic, GroupSizes::Dyadic][pick / 3 % 3];
        Self {
            parameter,
            contexts: vec![Context::default(); contexts.into()],
            stem: AdaptiveStem::new(estimator, sizes, u32::from(parameter) % 11).unwrap(),
            rice: AdaptiveRice::new([RiceRule::Exact, RiceRule::LocoI][pick % 2])
                .halving_at(9)
                .unwrap(),
            model: TsgModel::new().halving_at(2 + u32::from(parameter)).unwrap(),
        }
    }

    pub fn code(&mut self, number: u8, side: Side, value: u64) -> Result<u64> {
        let (small, contexts) = (u32::from(self.parameter), &mut self.contexts);
        let large = 1 + (u64::MAX / 3).unbounded_shr(small % 70);
        macro_rules! run {
            ($code:expr, $kind:ty $(, $contexts:expr)?) => {
                match side {
                    Side::Write(encoder) => $code.encode(encoder, $($contexts,)? value as $kind).map(|()| value),
                    Side::Read(decoder) => $code.decode(decoder $(, $contexts)?).map(|value| value as u64),
                }
            };
        }
        let tsg = TsgCode::new(
            [TsgType::I, TsgType::II, TsgType::III, TsgType::IV][small as usize % 4],
            large.min(1 << 62),
        )?;
        match number % CODES {
            0 => run!(Unary, u64, contexts),
            1 => run!(TruncatedUnary::new(small)?, u64, &mut RepeatLast(contexts)),
            2 => run!(FixedLength::new(small % 65)?, u64, contexts),
            3 => run!(TruncatedBinary::new(large)?, u64, contexts),
            4 => run!(ContextTree::new(1 + small)?, u64, contexts),
            5 => run!(Rice::new(small % 64)?, u64, contexts),
            6 => run!(Golomb::new(large)?, u64, contexts),
            7 => run!(ExpGolomb::new(small % 33)?, u64, contexts),
            8 => run!(UnaryExpGolomb::new(small % 20, small % 33)?, u64, contexts),
            9 => run!(RiceExpGolomb::new(small % 20, small % 32)?, u64, contexts),
            10 => run!(UnaryStem::new(&[1, 1 + u64::from(small), 1 + large / 4])?, u64, contexts),
            11 => run!(self.stem, u64, contexts),
            12 => run!(self.rice, i64, contexts),
            13 => run!(self.model, i64),
            14 => run!(tsg, i64, contexts),
            15 => run!(tsg.mirrored(), i64, contexts),
            16 => run!(Signed::zigzag(ExpGolomb::new(0)?), i64, contexts),
            17 => run!(Signed::positive_first(ExpGolomb::new(1)?), i64, contexts),
            18 => run!(Signed::sign_bit(ExpGolomb::new(2)?), i64, contexts),
            universal => run!(UniversalCode::ALL[usize::from(universal) - 19], u64, contexts),
        }
    }
}
