//! Durations.

pub fn duration_message(duration: std::time::Duration) -> prost_types::Duration {
    let seconds = i64::try_from(duration.as_secs()).unwrap_or(i64::MAX);
    prost_types::Duration { seconds, nanos: duration.subsec_nanos() as i32 }
}

/// `None` if it is negative, or its nanoseconds are out of range.
pub fn duration_from(message: prost_types::Duration) -> Option<std::time::Duration> {
    let nanos = u32::try_from(message.nanos).ok().filter(|&nanos| nanos < 1_000_000_000)?;
    Some(std::time::Duration::new(message.seconds.try_into().ok()?, nanos))
}
