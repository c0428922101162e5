//! Hands the core's freed memory back to the system.

/// glibc keeps what worker threads free in arenas that R's thread cannot use, so the fit would
/// otherwise be built on top of the core's peak, and the core's on top of what R has freed.
pub fn release() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        extern "C" {
            fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        // SAFETY: it takes no pointer, touches only free memory, and is thread-safe.
        unsafe { malloc_trim(0) };
    }
}
