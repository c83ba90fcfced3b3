//! The decoder's workers. Each serves some of the coders.

use super::{GONE, Threads, receive};
use crate::Result;
use crate::mux::read::{Helper, Task};
use crate::pipe::Preset;
use crate::simd::Kernel;
use crossbeam_channel::{Receiver, Sender, bounded};

pub struct Pool {
    /// By worker.
    queues: Vec<(Sender<Task>, Receiver<Task>)>,
    /// By coder: a task that came back while another was awaited.
    done: Vec<Option<Task>>,
    threads: Threads,
}

impl Pool {
    pub fn start(preset: &Preset, workers: usize) -> Result<Self> {
        let count = preset.coders().len();
        let done = (0..count).map(|_| None).collect();
        let mut pool = Self { queues: Vec::new(), done, threads: Threads::default() };
        for _ in 0..workers.min(count) {
            let ((submit, tasks), (finish, results)) = (bounded::<Task>(count), bounded(count));
            let coders = preset.coders().clone();
            pool.queues.push((submit, results));
            pool.threads.spawn(move || {
                let kernel = Kernel::best();
                while let Ok(mut task) = receive(&tasks) {
                    task.run(kernel, &coders);
                    if finish.send(task).is_err() {
                        return;
                    }
                }
            })?;
        }
        Ok(pool)
    }
}

impl Helper for Pool {
    fn submit(&mut self, task: Task) -> Result<()> {
        self.queues[task.coder % self.queues.len()].0.send(task).map_err(|_| GONE)
    }

    fn collect(&mut self, coder: usize) -> Result<Task> {
        loop {
            if let Some(task) = self.done[coder].take() {
                return Ok(task);
            }
            let task = receive(&self.queues[coder % self.queues.len()].1)?;
            let slot = &mut self.done[task.coder];
            *slot = Some(task);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ErrorKind;

    #[test]
    fn a_workers_panic_becomes_an_error() {
        let mut pool = Pool::start(&Preset::default(), 1).unwrap();
        let mut task = Task::default();
        task.coder = usize::MAX;
        pool.submit(task).unwrap();
        assert_eq!(pool.collect(1).err().map(|error| error.kind()), Some(ErrorKind::Worker));
    }
}
