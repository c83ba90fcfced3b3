//! The rows of `pipecoder compare`, under criterion. `PIPECODER_TRACE` names a trace to use in
//! place of the generated one.

#[allow(dead_code, reason = "criterion does the timing here")]
#[path = "../src/bin/pipecoder/compare/race.rs"]
mod race;
#[path = "../src/bin/pipecoder/compare/traces.rs"]
mod traces;

use criterion::{Criterion, Throughput};
use pipecoder::pipe::Kernel;
use pipecoder::trace::Trace;

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let trace = match std::env::var_os("PIPECODER_TRACE") {
        Some(path) => {
            Trace::parse(&std::fs::read(path).expect("PIPECODER_TRACE names a file")).unwrap()
        }
        None => Trace::generate(1, 2_000_000),
    };
    for (name, mut contender) in traces::entries(&trace, 2, Kernel::best()).unwrap() {
        let (mut group, mut stream) = (criterion.benchmark_group(&name), Vec::new());
        contender.encode(&mut stream).and_then(|()| contender.decode(&stream)).unwrap();
        assert!(contender.check(), "{name} did not decode what it encoded");
        group.throughput(Throughput::Elements(trace.bin_count() as u64)).sample_size(20);
        group.bench_function("decode", |bencher| bencher.iter(|| contender.decode(&stream)));
        group.bench_function("encode", |bencher| {
            bencher.iter(|| {
                stream.clear();
                contender.encode(&mut stream)
            })
        });
    }
    criterion.final_summary();
}
