use super::*;
use crate::mux::read::Reader;
use crate::pipe::batch::{self, Models};
use crate::pipe::{Encoder, Kernel, Mux};
use crate::{BinEncoder, ErrorKind};
use std::sync::{Arc, Mutex};

#[test]
fn a_workers_panic_becomes_an_error() {
    let mut pool = Pool::start(&Preset::default(), 1).unwrap();
    pool.submit(SpanTask::new(usize::MAX)).unwrap();
    assert_eq!(pool.collect(1).err().map(|error| error.kind()), Some(ErrorKind::Worker));
}

/// The kernel and the number of bins of each task that a pool has done.
type Log = Arc<Mutex<Vec<(Kernel, usize)>>>;

struct Watched(Pool, Log);

impl SpanWorkers for Watched {
    fn check(&self) -> Result<()> {
        self.0.check()
    }

    fn submit(&mut self, task: SpanTask) -> Result<()> {
        self.0.submit(task)
    }

    fn collect(&mut self, coder: usize) -> Result<SpanTask> {
        let task = self.0.collect(coder)?;
        self.1.lock().unwrap().push((task.kernel, task.unread.len()));
        Ok(task)
    }
}

/// Decodes bins of two coders, the first `singles` one by one and the rest as a batch.
fn tasks_of(mux: Mux, kernel: Kernel, singles: usize) -> Vec<(Kernel, usize)> {
    let (preset, mut rng) = (Preset::default().with_mux(mux).unwrap(), fastrand::Rng::with_seed(8));
    let (coders, bins): (Vec<_>, Vec<_>) =
        (0..BINS).map(|_| (rng.u8(1..3), rng.u8(..3) == 0)).unzip();
    let mut encoder = Encoder::new(Vec::new(), &preset);
    encoder.encode_intervals(&coders, &bins);
    let length = encoder.finish().unwrap();

    let (mut reader, log) =
        (Reader::new(&encoder.output()[..], preset.coders(), mux), Log::default());
    reader.kernel = kernel;
    reader.add_workers(mux, || Ok(Watched(Pool::start(&preset, 2)?, log.clone()))).unwrap();
    let mut decoded = Vec::from_iter(coders[..singles].iter().map(|&coder| reader.next(coder)));
    decoded.resize(BINS, false);
    let (models, rest) = (Models::Coders(&coders[singles..]), &mut decoded[singles..]);
    batch::decode(&mut reader, models, rest);
    assert!(decoded == bins && reader.finish().unwrap() == length, "{mux:?}");
    log.lock().unwrap().clone()
}

const BINS: usize = 900_000;

#[test]
fn workers_decode_ahead() {
    let ahead = Mux::chunked().with_chunk_bits(16_384).with_threshold(20_000);
    for (mux, kernel) in [(Mux::partitioned(), Kernel::PORTABLE), (ahead, Kernel::best())] {
        let tasks = tasks_of(mux, kernel, BINS);
        assert!(tasks.iter().all(|task| task.0 == kernel));
        assert!(tasks.iter().map(|task| task.1).sum::<usize>() > BINS / 10 * 8, "{mux:?}");
    }
}

#[test]
fn batches_use_up_what_is_under_way_and_start_no_task() {
    assert_eq!(tasks_of(Mux::partitioned(), Kernel::best(), 0).len(), 0);
    assert_eq!(tasks_of(Mux::partitioned(), Kernel::best(), 100).len(), 2);
}

#[test]
fn no_worker_starts_where_it_would_have_no_work() {
    let chunks = |bits| Mux::chunked().with_chunk_bits(bits);
    let muxes = [
        Preset::stream().mux(),
        Mux::chunked(),
        Mux::chunked().with_threshold(20_000),
        Mux::interleaved(),
        chunks(40),
        chunks(8192),
        chunks(32_768).with_ring(64),
    ];
    for mux in muxes {
        let mut reader = Reader::new(&[][..], Preset::default().coders(), mux);
        reader.add_workers(mux, || -> Result<Pool> { panic!("{mux:?}") }).unwrap();
    }
}
