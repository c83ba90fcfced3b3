//! The decoder's workers. Each serves some of the coders.

use super::{GONE, ProcessBound, Threads, receive};
use crate::Result;
use crate::mux::read::{SpanTask, SpanWorkers};
use crate::pipe::Preset;
use crossbeam_channel::{Receiver, Sender, bounded};

#[derive(Default)]
struct Workers {
    /// By worker: its tasks and its results.
    queues: Vec<(Sender<SpanTask>, Receiver<SpanTask>)>,
    threads: Threads,
}

impl Workers {
    fn queues_of(&self, coder: usize) -> &(Sender<SpanTask>, Receiver<SpanTask>) {
        &self.queues[coder % self.queues.len()]
    }
}

pub struct Pool {
    workers: ProcessBound<Workers>,
    /// By coder: a task that came back while another was awaited.
    done: Vec<Option<SpanTask>>,
}

impl Pool {
    pub fn start(preset: &Preset, count: usize) -> Result<Self> {
        let (coder_count, mut workers) = (preset.coders().len(), Workers::default());
        // The bypass coder has nothing to decode, so one worker fewer than coders can be busy.
        for _ in 0..count.min(coder_count - 1).max(1) {
            let (submit, tasks) = bounded::<SpanTask>(coder_count);
            let (finish, results) = bounded(coder_count);
            let coders = preset.coders().clone();
            workers.queues.push((submit, results));
            workers.threads.spawn(move || {
                while let Ok(mut task) = receive(&tasks) {
                    task.run(&coders);
                    if finish.send(task).is_err() {
                        return;
                    }
                }
            })?;
        }
        let done = (0..coder_count).map(|_| None).collect();
        Ok(Self { workers: ProcessBound::new(workers)?, done })
    }
}

impl SpanWorkers for Pool {
    fn check(&self) -> Result<()> {
        self.workers.get().map(drop)
    }

    fn submit(&mut self, task: SpanTask) -> Result<()> {
        self.workers.get()?.queues_of(task.coder).0.send(task).map_err(|_| GONE)
    }

    fn collect(&mut self, coder: usize) -> Result<SpanTask> {
        let (_, results) = self.workers.get()?.queues_of(coder);
        loop {
            if let Some(task) = self.done[coder].take() {
                return Ok(task);
            }
            let task = receive(results)?;
            let slot = &mut self.done[task.coder];
            *slot = Some(task);
        }
    }
}

#[cfg(test)]
mod tests;
