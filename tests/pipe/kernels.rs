use pipecoder::pipe::Kernel;

/// The kernels that the standard library's own CPU check allows.
fn allowed() -> Vec<&'static str> {
    #[cfg(target_arch = "x86_64")]
    let vector_kernels = {
        macro_rules! has {
            ($($feature:tt),*) => { $(is_x86_feature_detected!($feature))&&* };
        }
        let avx2 = has!("avx2", "bmi1", "bmi2", "popcnt", "lzcnt");
        [
            ("shuffle", has!("ssse3", "sse4.1", "popcnt")),
            ("avx2", avx2),
            ("avx512", avx2 && has!("avx512f", "avx512bw", "avx512vl")),
        ]
    };
    #[cfg(not(target_arch = "x86_64"))]
    let vector_kernels = [(
        "shuffle",
        cfg!(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))
            || cfg!(all(target_arch = "wasm32", target_feature = "simd128")),
    )];
    let kernels = [("portable", true)].into_iter().chain(vector_kernels);
    kernels.filter_map(|(name, is_allowed)| is_allowed.then_some(name)).collect()
}

/// The scripts for other platforms say in `EXPECTED_KERNEL` which kernel they mean to test.
#[test]
fn the_kernel_suits_the_cpu() {
    assert_eq!(Vec::from_iter(Kernel::available().map(Kernel::name)), allowed());
    assert_eq!(Kernel::best() == Kernel::PORTABLE, allowed().len() == 1);
    if let Ok(expected) = std::env::var("EXPECTED_KERNEL") {
        assert_eq!(Kernel::best().name(), expected);
    }
}
