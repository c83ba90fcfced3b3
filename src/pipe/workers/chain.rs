//! The encoder's workers. Each block passes through all of them in turn: every worker runs some of
//! the coders, and the last one also multiplexes. So the order of blocks never changes.
//!
//! The caller should be the slowest link, or the workers only keep it waiting. Two things see to
//! that. One more group of coders, the *shared stage*, is run by the first worker or, when that
//! falls behind, by the caller. Either way it sees the blocks in order. And a caller that has next
//! to nothing else to do, as between the blocks of a batch, runs all stages itself.

use super::{GONE, ProcessBound, Threads, receive};
use crate::Result;
use crate::io::Sink;
use crate::mux::write::{Block, CoderOutput, has_two_stages};
use crate::pipe::Preset;
use crate::pipe::back_end::{BackEnd, Lengths, Stage};
use crate::simd::Kernel;
use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// The blocks that may be under way besides one for each worker. They bridge uneven progress.
const SPARE_TASKS: usize = 5;
/// The blocks for which a helping caller may find only one block under way before it stops.
const HELP_CREDIT: u32 = 4;
/// What it costs to move 1000 symbols to another core and their bytes back. A caller that makes
/// them faster than this gains nothing by workers. Single calls take over three times as long.
const HAND_OVER_TIME: Duration = Duration::from_nanos(600);
/// A task frees a larger buffer after use, or each would come to keep room for a whole segment.
const MOST_KEPT_BYTES: usize = 1 << 18;

/// A block on its way through the workers, with room for all that comes of it.
struct BlockTask {
    block: Block,
    kernel: Kernel,
    /// Whether the first worker must run the shared stage.
    needs_shared_stage: bool,
    outputs: Vec<CoderOutput>,
    bytes: Vec<u8>,
    /// The segment's length, if the block ends one.
    outcome: Result<Option<usize>>,
}

struct Workers {
    first: Sender<BlockTask>,
    returns: Receiver<BlockTask>,
    /// The shared stage, and then each worker's. While no block is under way, the caller's thread
    /// may use them all.
    stages: Vec<Arc<Mutex<Stage>>>,
    /// The blocks under way that the shared stage has not finished.
    shared_backlog: Arc<AtomicUsize>,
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
    /// Whether the shared stage has any coders. It has none where a block is coded in one stage.
    can_help: bool,
    /// The caller runs the shared stage while this is above 0.
    help_credit: u32,
    /// When the caller last went back to its own work.
    released: Instant,
}

impl Chain {
    pub fn start(preset: &Preset, workers: usize) -> Result<Self> {
        let coder_count = preset.coders().len();
        let can_help = has_two_stages(preset.mux());
        let count = if can_help { workers.min(coder_count) } else { 1 };
        let task = |_| BlockTask {
            block: Block::new(),
            kernel: Kernel::PORTABLE,
            needs_shared_stage: false,
            outputs: CoderOutput::for_coders(coder_count),
            bytes: Vec::new(),
            outcome: Ok(None),
        };
        let idle: Vec<_> = (0..count + SPARE_TASKS).map(task).collect();
        let (first, returns) = bounded(idle.len());
        let stage = |index| Arc::new(Mutex::new(Stage::new(preset, index, count + 1)));
        let (stages, (shared_backlog, threads)) =
            ((0..=count).map(stage).collect(), Default::default());
        let mut workers = Workers { first, returns, stages, shared_backlog, threads };
        for index in 1..=count {
            let (next, returns) = bounded(idle.len());
            let worker = Worker {
                queue: core::mem::replace(&mut workers.returns, returns),
                shared_stage: workers.stages[0].clone(),
                shared_backlog: workers.shared_backlog.clone(),
                stage: workers.stages[index].clone(),
                next,
            };
            workers.threads.spawn(move || drop(worker.work()))?;
        }
        let (workers, tasks) = (ProcessBound::new(workers)?, Tasks { idle, under_way: 0 });
        Ok(Self { workers, tasks, can_help, help_credit: 0, released: Instant::now() })
    }

    /// Runs all stages on the caller's thread, once the blocks under way are back.
    fn code_here(
        &mut self,
        kernel: Kernel,
        block: &Block,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()> {
        while self.wait(sink, lengths)? {}
        let outputs = &mut self.tasks.idle.last_mut().ok_or(GONE)?.outputs;
        let mut earlier: Option<MutexGuard<Stage>> = None;
        for stage in &self.workers.get()?.stages {
            let mut stage = lock(stage)?;
            if let Some(earlier) = &mut earlier {
                stage.follow(earlier);
            }
            lengths.extend(stage.run(kernel, block, outputs, sink)?);
            earlier = Some(stage);
        }
        Ok(())
    }

    fn send_to_workers(
        &mut self,
        kernel: Kernel,
        block: &Block,
        is_awaited: bool,
        sink: &mut dyn Sink,
        lengths: &mut Lengths,
    ) -> Result<()> {
        let workers = self.workers.get()?;
        while !workers.returns.is_empty() {
            self.tasks.deliver(receive(&workers.returns)?, sink, lengths)?;
        }
        // A caller that would wait anyway waits until the shared stage is free for this block. It
        // goes on helping while blocks queue up, and stops soon after the workers have caught up.
        self.help_credit = match self.tasks.under_way {
            _ if self.can_help && (is_awaited || self.tasks.idle.is_empty()) => HELP_CREDIT,
            0 => 0,
            1 => self.help_credit.saturating_sub(1),
            _ => self.help_credit,
        };
        let is_helping = self.help_credit > 0;
        while self.tasks.idle.is_empty()
            || is_helping && workers.shared_backlog.load(Ordering::Acquire) > 0
        {
            match workers.returns.try_recv() {
                // The last block leaves the shared stage half a block's time before it comes back.
                Err(TryRecvError::Empty) if self.tasks.under_way == 1 => std::thread::yield_now(),
                Ok(task) => self.tasks.deliver(task, sink, lengths)?,
                Err(_) => self.tasks.deliver(receive(&workers.returns)?, sink, lengths)?,
            }
        }
        let mut task = self.tasks.idle.pop().ok_or(GONE)?;
        // The worker's core has this block in its cache. A copy takes it back in bulk, where the
        // caller's single bins would stall on each line in turn.
        task.block.copy_from(block);
        (task.kernel, task.needs_shared_stage) = (kernel, !is_helping);
        if is_helping {
            lock(&workers.stages[0])?.run(kernel, block, &mut task.outputs, sink)?;
        } else {
            workers.shared_backlog.fetch_add(1, Ordering::Relaxed);
        }
        workers.first.send(task).map_err(|_| GONE)?;
        self.tasks.under_way += 1;
        Ok(())
    }

    /// Skips stages that have failed, since those fail again at the next block.
    fn for_each_stage(&self, change: impl Fn(&mut Stage)) {
        let stages = self.workers.get().into_iter().flat_map(|workers| &workers.stages);
        stages.filter_map(|stage| stage.lock().ok()).for_each(|mut stage| change(&mut stage));
    }
}

struct Worker {
    queue: Receiver<BlockTask>,
    shared_stage: Arc<Mutex<Stage>>,
    shared_backlog: Arc<AtomicUsize>,
    stage: Arc<Mutex<Stage>>,
    next: Sender<BlockTask>,
}

impl Worker {
    /// Runs until a neighbour is gone.
    fn work(self) -> Result<()> {
        loop {
            let mut task = receive(&self.queue)?;
            let BlockTask { block, kernel, needs_shared_stage, outputs, bytes, outcome } =
                &mut task;
            bytes.clear();
            if core::mem::take(needs_shared_stage) {
                lock(&self.shared_stage)?.run(*kernel, block, outputs, bytes)?;
                self.shared_backlog.fetch_sub(1, Ordering::Release);
            }
            *outcome = lock(&self.stage)?.run(*kernel, block, outputs, bytes);
            self.next.send(task).map_err(|_| GONE)?;
        }
    }
}

fn lock(stage: &Mutex<Stage>) -> Result<MutexGuard<'_, Stage>> {
    stage.lock().map_err(|_| GONE)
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
        // The clock only decides which thread works, and so never changes the bytes.
        let is_hurried = self.released.elapsed() < HAND_OVER_TIME * block.len as u32 / 1000;
        let has_nothing_to_overlap = match self.tasks.under_way {
            0 => is_awaited || is_hurried,
            // Emptying the chain stalls the caller, so it does that only when it must wait anyway.
            _ => is_hurried && self.tasks.idle.is_empty(),
        };
        let outcome = if has_nothing_to_overlap {
            self.code_here(kernel, block, sink, lengths)
        } else {
            self.send_to_workers(kernel, block, is_awaited, sink, lengths)
        };
        self.released = Instant::now();
        outcome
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
    use crate::mux::{Mux, write::BLOCK};

    const HOUR: Duration = Duration::from_secs(3600);

    #[test]
    fn only_a_caller_with_work_of_its_own_hands_blocks_over() {
        let preset = Preset::default().with_mux(Mux::chunked().with_chunk_bits(8)).unwrap();
        let mut chain = Chain::start(&preset, 1).unwrap();
        let (mut block, mut bytes, mut lengths) = (Block::new(), Vec::new(), Lengths::new());
        block.len = BLOCK;
        block.close(true);
        // No time has passed since an instant that is yet to come.
        let (busy, hurried) = (Instant::now() - HAND_OVER_TIME * 99, Instant::now() + HOUR);
        for (released, under_way) in [(hurried, 0), (busy, 1)] {
            chain.released = released;
            chain.submit(Kernel::best(), &block, false, &mut bytes, &mut lengths).unwrap();
            assert_eq!((chain.tasks.under_way, lengths.len()), (under_way, 1));
        }
        // With every task under way, a hurried caller takes over and keeps the order.
        (chain.released, block.len) = (hurried, 80);
        chain.tasks.idle.clear();
        block.close(true);
        chain.submit(Kernel::best(), &block, false, &mut bytes, &mut lengths).unwrap();
        assert_eq!((chain.tasks.under_way, lengths), (0, [BLOCK / 8, BLOCK / 8, 10].into()));
    }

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
