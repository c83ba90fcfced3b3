//! A PIPE encoder that walks the codes' words one bin at a time.

use pipecoder::pipe::{Mux, MuxKind, Preset};
use pipecoder::v2v::Word;
use pipecoder::{BinEncoder, Context, Probability, Result};

#[derive(Clone, Default)]
struct Lane {
    /// The bins of the unfinished word.
    bins: Vec<bool>,
    bits: Vec<bool>,
    reserved: usize,
    /// The slot of its latest word.
    slot: usize,
    /// Where its chunks last started to grow.
    restart: usize,
}

/// A word of a coder, or the chunks that it takes at one time.
struct Slot {
    coder: usize,
    bits: std::ops::Range<usize>,
}

pub struct Twin {
    preset: Preset,
    mux: Mux,
    lanes: Vec<Lane>,
    slots: Vec<Slot>,
    bins: usize,
    /// With a ring of bins: the first slot since the latest checkpoint.
    period_start: usize,
    pub output: Vec<u8>,
}

fn pack(bits: &[bool]) -> impl ExactSizeIterator<Item = u8> {
    bits.chunks(8).map(|byte| byte.iter().rev().fold(0, |all, &bit| all << 1 | u8::from(bit)))
}

impl Twin {
    pub fn new(preset: &Preset) -> Self {
        let lanes = vec![Lane::default(); preset.codes().len()];
        Self {
            preset: preset.clone(),
            mux: preset.mux(),
            lanes,
            slots: Vec::new(),
            bins: 0,
            period_start: 0,
            output: Vec::new(),
        }
    }

    fn has_threshold(&self) -> bool {
        self.mux.kind() == MuxKind::Chunked
            && (self.mux.threshold() > 0 || self.mux.ring().is_some())
    }

    /// The words that start with a coder's bins so far.
    fn words_below(&self, coder: usize) -> impl Iterator<Item = &Word> {
        let (words, bins) = (self.preset.codes()[coder].words(), &self.lanes[coder].bins[..]);
        let first = words.partition_point(|word| word.source() < bins);
        words[first..].iter().take_while(move |word| word.source().starts_with(bins))
    }

    fn push(&mut self, coder: u8, is_lps: bool) {
        let coder = usize::from(coder);
        if self.mux.bin_ring().is_some_and(|period| self.bins.is_multiple_of(period as usize)) {
            self.checkpoint();
        }
        self.bins += 1;
        if self.lanes[coder].bins.is_empty() {
            self.start_word(coder);
        }
        self.lanes[coder].bins.push(is_lps);
        if self.words_below(coder).next().unwrap().source() == self.lanes[coder].bins {
            self.end_word(coder);
        }
    }

    /// Restarts each coder that has taken no chunk in this period, even if its word ended now.
    fn checkpoint(&mut self) {
        for coder in 0..self.lanes.len() {
            let Lane { ref bins, ref bits, reserved, slot, .. } = self.lanes[coder];
            let (open_word, written) = (bins.clone(), bits.len());
            self.end_word(coder);
            let mut recent = self.slots[self.period_start..].iter();
            if !recent.any(|slot| slot.coder == coder && !slot.bits.is_empty()) {
                let lane = &mut self.lanes[coder];
                lane.bits.resize(lane.reserved, false);
                lane.restart = lane.reserved;
            } else if !open_word.is_empty() {
                let lane = &mut self.lanes[coder];
                lane.bits.truncate(written);
                (lane.bins, lane.reserved, self.slots[slot].bits) = (open_word, reserved, 0..0);
            }
        }
        self.period_start = self.slots.len();
    }

    fn start_word(&mut self, coder: usize) {
        if !self.has_threshold() {
            self.lanes[coder].slot = self.open_slot(coder, 0..0);
            return;
        }
        let threshold = self.mux.threshold().max(self.preset.codes()[coder].code_height()) as usize;
        while self.lanes[coder].reserved < self.lanes[coder].bits.len() + threshold {
            let start = self.lanes[coder].reserved;
            self.open_slot(coder, start..start + self.next_chunk_bits(coder));
            self.lanes[coder].reserved += self.next_chunk_bits(coder);
        }
    }

    fn next_chunk_bits(&self, coder: usize) -> usize {
        let Lane { reserved, restart, .. } = self.lanes[coder];
        let steps = ((reserved - restart) / 8).checked_div(self.mux.growth() as usize);
        steps.map_or(usize::MAX, |steps| 8 + 8 * steps).min(self.mux.chunk_bits() as usize)
    }

    fn open_slot(&mut self, coder: usize, bits: std::ops::Range<usize>) -> usize {
        if let Some(oldest) =
            self.mux.ring().and_then(|ring| self.slots.len().checked_sub(ring as usize))
        {
            let (owner, end) = (self.slots[oldest].coder, self.slots[oldest].bits.end);
            if !self.has_threshold() && self.lanes[owner].slot == oldest {
                self.end_word(owner);
            } else if self.has_threshold() && self.lanes[owner].bits.len() < end {
                self.end_word(owner);
                let bits = &mut self.lanes[owner].bits;
                bits.resize(bits.len().max(end), false);
            }
        }
        self.slots.push(Slot { coder, bits });
        self.slots.len() - 1
    }

    /// Writes the shortest code word below the bins, if there are any.
    fn end_word(&mut self, coder: usize) {
        if self.lanes[coder].bins.is_empty() {
            return;
        }
        let word =
            self.words_below(coder).map(Word::code).min_by_key(|code| code.len()).unwrap().to_vec();
        let Lane { reserved: start, slot, .. } = self.lanes[coder];
        self.lanes[coder].bins.clear();
        self.lanes[coder].bits.extend(word);
        if !self.has_threshold() {
            while self.lanes[coder].reserved < self.lanes[coder].bits.len() {
                self.lanes[coder].reserved += self.next_chunk_bits(coder).max(1);
            }
            self.slots[slot].bits = start..self.lanes[coder].reserved;
        }
    }
}

impl BinEncoder for Twin {
    fn encode(&mut self, context: &mut Context, bin: bool) {
        self.push(self.preset.coder_of(*context), bin != context.mps());
        context.update(bin);
    }

    fn encode_with(&mut self, probability: Probability, bin: bool) {
        self.push(self.preset.coder_for(probability), bin != (probability >= Probability::HALF));
    }

    fn encode_bypass(&mut self, bin: bool) {
        self.push(0, bin);
    }

    fn encode_terminate(&mut self, bin: bool) {
        self.push(self.preset.coder_of(Context::new(62, false).unwrap()), bin);
    }

    fn finish(&mut self) -> Result<usize> {
        (0..self.lanes.len()).for_each(|coder| self.end_word(coder));
        let start = self.output.len();
        if self.mux.kind() == MuxKind::Partitioned {
            for mut length in self.lanes.iter().map(|lane| pack(&lane.bits).len()) {
                while length >= 128 {
                    self.output.push(128 + (length % 128) as u8);
                    length /= 128;
                }
                self.output.push(length as u8);
            }
            self.output.extend(self.lanes.iter().flat_map(|lane| pack(&lane.bits)));
        } else {
            let bit = |coder: usize, place| self.lanes[coder].bits.get(place) == Some(&true);
            let bits = self
                .slots
                .iter()
                .flat_map(|slot| slot.bits.clone().map(|place| bit(slot.coder, place)));
            self.output.extend(pack(&bits.collect::<Vec<_>>()));
        }
        self.lanes.fill(Lane::default());
        self.slots.clear();
        (self.bins, self.period_start) = (0, 0);
        Ok(self.output.len() - start)
    }
}
