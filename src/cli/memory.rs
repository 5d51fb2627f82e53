//! Tunes the C library's allocator for a compiler, which takes much memory in a short life.

/// By default glibc grows a thread's heap a page at a time, and maps each large table afresh.
/// Those calls of the kernel would be a fifth of a short run.
#[cfg(target_env = "gnu")]
#[allow(unsafe_code)]
pub fn tune_allocator() {
    const STEP: libc::c_int = 8 << 20;
    for setting in [libc::M_TOP_PAD, libc::M_MMAP_THRESHOLD, libc::M_TRIM_THRESHOLD] {
        // SAFETY: `mallopt` takes two integers and the allocator's own lock.
        unsafe { libc::mallopt(setting, STEP) };
    }
}

#[cfg(not(target_env = "gnu"))]
pub fn tune_allocator() {}
