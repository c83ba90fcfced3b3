//! The encoder's workers. Each block passes through all of them in turn: every worker runs some of
//! the coders, and the last one also multiplexes. So the order of blocks never changes.

use super::{GONE, ProcessBound, Threads, receive};
use crate::Result;
use crate::io::Sink;
use crate::mux::write::{Block, CoderOutput, has_two_stages};
use crate::pipe::Preset;
use crate::pipe::back_end::{BackEnd, Lengths, Stage};
use crate::simd::Kernel;
use crossbeam_channel::{Receiver, Sender, bounded};
use std::sync::{Arc, Mutex};

/// The blocks that may be under way besides one for each worker. They bridge uneven progress.
const SPARE_TASKS: usize = 5;
/// A task frees a larger buffer after use, or each would come to keep room for a whole segment.
const MOST_KEPT_BYTES: usize = 1 << 18;

/// A block on its way through the workers, with room for all that comes of it.
struct BlockTask {
    block: Block,
    kernel: Kernel,
    outputs: Vec<CoderOutput>,
    bytes: Vec<u8>,
    /// The segment's length, if the block ends one.
    outcome: Result<Option<usize>>,
}

struct Workers {
    first: Sender<BlockTask>,
    returns: Receiver<BlockTask>,
    /// By worker. While no block is under way, the caller's thread may use them.
    stages: Vec<Arc<Mutex<Stage>>>,
    threads: Threads,
}

/// The caller's account of the tasks.
struct Tasks {
    idle: Vec<BlockTask>,
    under_way: usize,
}

impl Tasks {
    /// Sends the bytes of a task that has come back.
    fn deliver(
        &mut self,
        mut task: BlockTask,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()> {
        self.under_way -= 1;
        let outcome = sink.send(&task.bytes).and(task.outcome.clone());
        if task.bytes.capacity() > MOST_KEPT_BYTES {
            task.bytes = Vec::new();
        }
        self.idle.push(task);
        outcome.map(|length| lengths.extend(length))
    }
}

pub struct Chain {
    workers: ProcessBound<Workers>,
    tasks: Tasks,
}

impl Chain {
    pub fn start(preset: &Preset, workers: usize) -> Result<Self> {
        let coder_count = preset.coders().len();
        let count = if has_two_stages(preset.mux()) { workers.min(coder_count) } else { 1 };
        let task = |_| BlockTask {
            block: Block::new(),
            kernel: Kernel::PORTABLE,
            outputs: CoderOutput::for_coders(coder_count),
            bytes: Vec::new(),
            outcome: Ok(None),
        };
        let idle: Vec<_> = (0..count + SPARE_TASKS).map(task).collect();
        let (first, returns) = bounded(idle.len());
        let mut workers =
            Workers { first, returns, stages: Vec::new(), threads: Threads::default() };
        for index in 0..count {
            let (next, returns) = bounded(idle.len());
            let queue = core::mem::replace(&mut workers.returns, returns);
            let stage = Arc::new(Mutex::new(Stage::new(preset, index, count)));
            workers.stages.push(stage.clone());
            workers.threads.spawn(move || work(&queue, &stage, &next))?;
        }
        Ok(Self { workers: ProcessBound::new(workers), tasks: Tasks { idle, under_way: 0 } })
    }

    /// Skips stages that have failed, since those fail again at the next block.
    fn for_each_stage(&self, change: impl Fn(&mut Stage)) {
        let stages = self.workers.get().into_iter().flat_map(|workers| &workers.stages);
        stages.filter_map(|stage| stage.lock().ok()).for_each(|mut stage| change(&mut stage));
    }
}

fn work(queue: &Receiver<BlockTask>, stage: &Mutex<Stage>, next: &Sender<BlockTask>) {
    while let Ok(mut task) = receive(queue) {
        let BlockTask { block, kernel, outputs, bytes, outcome } = &mut task;
        let Ok(mut stage) = stage.lock() else { return };
        bytes.clear();
        *outcome = stage.run(*kernel, block, outputs, bytes);
        drop(stage);
        if next.send(task).is_err() {
            return;
        }
    }
}

impl BackEnd for Chain {
    fn submit(
        &mut self,
        kernel: Kernel,
        block: &Block,
        is_awaited: bool,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()> {
        let workers = self.workers.get()?;
        if is_awaited && self.tasks.under_way == 0 {
            // Nothing could overlap, so a worker would only add the time of two hand-overs.
            let outputs = &mut self.tasks.idle.last_mut().ok_or(GONE)?.outputs;
            for stage in &workers.stages {
                lengths.extend(stage.lock().map_err(|_| GONE)?.run(kernel, block, outputs, sink)?);
            }
            return Ok(());
        }
        // Only a full chain makes the caller wait. Blocks that are done go out in any case.
        while self.tasks.idle.is_empty() || !workers.returns.is_empty() {
            self.tasks.deliver(receive(&workers.returns)?, sink, lengths)?;
        }
        let mut task = self.tasks.idle.pop().ok_or(GONE)?;
        // The worker's core has this block in its cache. A copy takes it back in bulk, where the
        // caller's single bins would stall on each line in turn.
        task.block.copy_from(block);
        task.kernel = kernel;
        workers.first.send(task).map_err(|_| GONE)?;
        self.tasks.under_way += 1;
        Ok(())
    }

    fn wait(&mut self, sink: &mut dyn Sink, lengths: &mut Lengths) -> Result<bool> {
        if self.tasks.under_way == 0 {
            return Ok(false);
        }
        let task = receive(&self.workers.get()?.returns)?;
        self.tasks.deliver(task, sink, lengths).map(|()| true)
    }

    fn clear(&mut self) {
        let Ok(workers) = self.workers.get() else { return };
        let returned =
            (0..core::mem::take(&mut self.tasks.under_way)).map(|_| receive(&workers.returns));
        self.tasks.idle.extend(returned.flatten());
        self.for_each_stage(Stage::clear);
    }

    fn shrink_to_fit(&mut self) {
        self.tasks.idle.iter_mut().for_each(|task| task.bytes = Vec::new());
        self.for_each_stage(Stage::shrink_to_fit);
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
            // A task without outputs makes the first worker index out of range.
            chain.tasks.idle.iter_mut().for_each(|task| task.outputs.clear());
            let (block, mut bytes, mut lengths) = (Block::new(), Vec::new(), Lengths::new());
            chain.submit(Kernel::PORTABLE, &block, false, &mut bytes, &mut lengths).unwrap();
            assert_eq!(chain.wait(&mut bytes, &mut lengths).unwrap_err().kind(), ErrorKind::Worker);
            chain.clear();
            for is_awaited in [false, true] {
                let again =
                    chain.submit(Kernel::PORTABLE, &block, is_awaited, &mut bytes, &mut lengths);
                assert_eq!(again.unwrap_err().kind(), ErrorKind::Worker);
            }
        }
    }
}
