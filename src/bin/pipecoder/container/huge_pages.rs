//! Asking Linux for huge pages under the heap.
//!
//! The fast model fills a few MiB of buffers, and on an image of some megapixels the page faults for
//! those take a seventh of its time. A huge page takes one fault for 2 MiB. Many systems give them only
//! to a program that asks, as NumPy does for its large arrays.
#![allow(unsafe_code)]

/// A smaller image is done before huge pages have paid for being cleared.
const LEAST_BYTES: u64 = 1 << 18;

/// Lets this thread's next allocations lie on huge pages, if `bytes` of an image are to be coded. It is
/// a hint: where it does not work, nothing changes.
pub fn prefer_for(bytes: u64) {
    thread_local!(static ADVISED: () = advise());
    if bytes >= LEAST_BYTES {
        ADVISED.with(|()| ());
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn advise() {
    use std::ffi::{c_int, c_void};
    unsafe extern "C" {
        fn madvise(start: *mut c_void, length: usize, advice: c_int) -> c_int;
    }
    const MADV_HUGEPAGE: c_int = 14;
    /// Just under the largest block that glibc will serve from its heap.
    const ROOM: usize = 30 << 20;
    /// A multiple of every usual page size.
    const ALIGNMENT: usize = 1 << 16;

    // glibc maps the first block on its own. Once that is freed, it serves blocks up to this size from
    // its heap, and keeps twice as much when they are freed. So the second block's addresses, with the
    // advice, are those of the allocations that follow. Neither block is touched.
    for _ in 0..2 {
        let mut block = Vec::<u8>::new();
        if block.try_reserve_exact(ROOM).is_ok() {
            let start = block.as_mut_ptr().map_addr(|address| address.next_multiple_of(ALIGNMENT));
            // SAFETY: the range lies within the block, and this advice changes no content.
            unsafe { madvise(start.cast(), ROOM - ALIGNMENT, MADV_HUGEPAGE) };
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn advise() {}
