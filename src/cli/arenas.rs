//! Keeps the allocator from using up a limit on the address space, such as `ulimit -v`.

/// glibc gives threads up to eight arenas a core, and each reserves 64 MiB that it may never use.
/// Under a limit, this leaves them an eighth of it. Call it before any thread is started.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code, reason = "the standard library has neither call")]
pub fn fit_to_address_space() {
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
pub fn fit_to_address_space() {}
