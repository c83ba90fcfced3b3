//! The C interface: any calls with any arguments, on buffers of any size. `c_interface.c` makes them.
#![no_main]

// Cargo links the C file into the crate's library, which brings the C interface with it.
use pipecoder_fuzz as _;

unsafe extern "C" {
    fn fuzz_from_c(data: *const u8, size: usize);
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // SAFETY: it reads only these bytes.
    unsafe { fuzz_from_c(data.as_ptr(), data.len()) }
});
