//! Context words decode what contexts do.

use pipecoder::pipe::{Decoder, Encoder, Preset};
use pipecoder::{BinDecoder, BinEncoder, Context, ErrorKind};

#[test]
fn words_follow_their_contexts_with_every_preset() {
    let mut random = fastrand::Rng::with_seed(14);
    let first: [_; 126] = std::array::from_fn(|byte| Context::from_byte(byte as u8).unwrap());
    let bins = Vec::from_iter((0..30_000).map(|_| {
        let index = random.usize(..first.len());
        (index, random.usize(..first.len()) < index)
    }));
    for name in Preset::names() {
        let (preset, mut contexts) = (Preset::named(name).unwrap(), first);
        let mut encoder = Encoder::new(Vec::new(), &preset);
        bins.iter().for_each(|&(index, bin)| encoder.encode(&mut contexts[index], bin));
        let length = encoder.finish().unwrap();

        let mut decoder = Decoder::new(&encoder.output()[..], &preset);
        let mut words = first.map(|context| decoder.context_word(context));
        for &(index, bin) in &bins {
            assert_eq!(decoder.decode_word(&mut words[index]), bin, "{name}");
        }
        assert_eq!(words, contexts.map(|context| decoder.context_word(context)));
        assert_eq!(decoder.finish().unwrap(), length);
    }
}

#[test]
fn a_word_with_a_coder_that_the_preset_lacks_is_an_error() {
    let last_state = Context::new(62, false).unwrap();
    let mut word = Decoder::new(&[][..], &Preset::compact()).context_word(last_state);
    let mut decoder = Decoder::new(&[0; 64][..], &Preset::fast());
    decoder.decode_word(&mut word);
    assert_eq!(decoder.finish().unwrap_err().kind(), ErrorKind::InvalidValue);
}
