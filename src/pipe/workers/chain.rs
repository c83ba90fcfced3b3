//! The encoder's workers. Each block passes through all of them in turn: every worker runs some of
//! the coders, and the last one also multiplexes. So the order of blocks never changes.

use super::{GONE, Threads, receive};
use crate::Result;
use crate::io::Sink;
use crate::mux::write::{Block, LaneSet, Share, Writer, has_lanes, new_shares};
use crate::pipe::Preset;
use crate::pipe::back_end::{BackEnd, Lengths};
use crate::simd::Kernel;
use crossbeam_channel::{Receiver, Sender, bounded};

struct Parcel {
    block: Block,
    kernel: Kernel,
    /// Whether the workers first drop an unfinished segment.
    clears: bool,
    shares: Vec<Share>,
    bytes: Vec<u8>,
    /// The segment's length, if the block ends one.
    outcome: Result<Option<usize>>,
}

pub struct Chain {
    first: Sender<Parcel>,
    returns: Receiver<Parcel>,
    idle: Vec<Parcel>,
    under_way: usize,
    must_clear: bool,
    threads: Threads,
}

impl Chain {
    pub fn start(preset: &Preset, workers: usize) -> Result<Self> {
        let (coders, mux) = (preset.coders(), preset.mux());
        let workers = if has_lanes(mux) { workers.min(coders.len()) } else { 1 };
        let parcel = |_| Parcel {
            block: Block::new(),
            kernel: Kernel::PORTABLE,
            clears: false,
            shares: new_shares(coders),
            bytes: Vec::new(),
            outcome: Ok(None),
        };
        let idle: Vec<_> = (0..workers + 5).map(parcel).collect();
        let (first, returns) = bounded(idle.len());
        let threads = Threads::default();
        let mut chain = Self { first, returns, idle, under_way: 0, must_clear: false, threads };
        for worker in 0..workers {
            let (next, returns) = bounded(chain.idle.len());
            let queue = core::mem::replace(&mut chain.returns, returns);
            let lanes = LaneSet::new(coders, mux, |coder| coder % workers == worker);
            let writer = (worker == workers - 1).then(|| Writer::new(coders, mux));
            chain.threads.spawn(move || work(&queue, lanes, writer, &next))?;
        }
        Ok(chain)
    }

    fn deliver(
        &mut self,
        parcel: Parcel,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()> {
        self.under_way -= 1;
        let written = sink.append(&parcel.bytes).and_then(|()| sink.settle());
        let outcome = written.and(parcel.outcome.clone());
        self.idle.push(parcel);
        outcome.map(|length| lengths.extend(length))
    }
}

fn work(
    queue: &Receiver<Parcel>,
    mut lanes: LaneSet,
    mut writer: Option<Writer>,
    next: &Sender<Parcel>,
) {
    while let Ok(mut parcel) = receive(queue) {
        let Parcel { block, kernel, clears, shares, bytes, outcome } = &mut parcel;
        if *clears {
            lanes.clear();
            writer.iter_mut().for_each(Writer::clear);
        }
        lanes.code(*kernel, block, shares);
        if let Some(writer) = &mut writer {
            bytes.clear();
            *outcome = writer.write(*kernel, block, shares, bytes);
        }
        if next.send(parcel).is_err() {
            return;
        }
    }
}

impl BackEnd for Chain {
    fn submit(
        &mut self,
        kernel: Kernel,
        block: &Block,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()> {
        while let Ok(parcel) = self.returns.try_recv() {
            self.deliver(parcel, sink, lengths)?;
        }
        if self.idle.is_empty() {
            self.wait(sink, lengths)?;
        }
        let mut parcel = self.idle.pop().ok_or(GONE)?;
        // The worker's core has this block in its cache. A copy takes it back in bulk, where the
        // caller's single bins would stall on each line in turn.
        parcel.block.copy_from(block);
        (parcel.kernel, parcel.clears) = (kernel, core::mem::take(&mut self.must_clear));
        self.first.send(parcel).map_err(|_| GONE)?;
        self.under_way += 1;
        Ok(())
    }

    fn wait(&mut self, sink: &mut dyn Sink, lengths: &mut Lengths) -> Result<bool> {
        if self.under_way == 0 {
            return Ok(false);
        }
        self.deliver(receive(&self.returns)?, sink, lengths).map(|()| true)
    }

    fn clear(&mut self) {
        let returned = (0..core::mem::take(&mut self.under_way)).map(|_| receive(&self.returns));
        self.idle.extend(returned.flatten());
        self.must_clear = true;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_workers_panic_becomes_an_error() {
        for workers in 1..=3 {
            let mut chain = Chain::start(&Preset::default(), workers).unwrap();
            // A parcel without shares makes the first worker index out of range.
            chain.idle.iter_mut().for_each(|parcel| parcel.shares.clear());
            let (block, mut bytes, mut lengths) = (Block::new(), Vec::new(), Lengths::new());
            chain.submit(Kernel::PORTABLE, &block, &mut bytes, &mut lengths).unwrap();
            assert_eq!(chain.wait(&mut bytes, &mut lengths).unwrap_err().kind(), ErrorKind::Worker);
            chain.clear();
            assert!(chain.submit(Kernel::PORTABLE, &block, &mut bytes, &mut lengths).is_err());
        }
    }
}
