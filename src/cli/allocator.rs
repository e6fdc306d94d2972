//! Fits glibc's allocator to the daemon.

/// sqlx makes and frees a small block for every value of every row, on different threads. In glibc's
/// fast bins those are merged again at each larger request, which costs more than the bins save.
///
/// glibc also gives threads up to eight arenas a core, and each reserves 64 MiB that it may never use.
/// Under a limit such as `ulimit -v`, this leaves them an eighth of it. Call it before any thread is started.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the standard library has neither call")]
pub fn tune() {
    // SAFETY: it takes two numbers, and no other thread is allocating yet.
    unsafe { libc::mallopt(libc::M_MXFAST, 0) };
    const LIMIT_PER_ARENA: libc::rlim_t = 512 << 20;
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: it writes only to `limit`.
    unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
    if limit.rlim_cur != libc::RLIM_INFINITY && std::env::var_os("MALLOC_ARENA_MAX").is_none() {
        let arenas = (limit.rlim_cur / LIMIT_PER_ARENA).clamp(1, 1024);
        // SAFETY: it takes two numbers, and no other thread is allocating yet.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas as i32) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn tune() {}
