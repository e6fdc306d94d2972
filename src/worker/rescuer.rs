//! Decides which leases have lapsed.
//!
//! A lease ends by the database's clock, which may be stepped, as after a laptop's sleep. So that
//! clock says only how much of a lease is left when it is first seen. It lapses once that much has
//! passed on this daemon's monotonic clock with no heartbeat.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crate::store::{HeldLease, Lease};

/// A lease that seems to have ended already gets time for two of the slowest heartbeats.
const GRACE: Duration = Duration::from_secs(4);

/// A lease that seems longer than both this and the daemon's own shows a clock that was set back.
const DEFAULT_LEASE: Duration = Duration::from_secs(20);

pub struct Rescuer {
    lease: Duration,
    /// Each lease's end as last seen, and when it lapses unless that changes.
    seen: HashMap<Lease, (i64, Instant)>,
}

impl Rescuer {
    pub fn new(lease: Duration) -> Self {
        Self { lease, seen: HashMap::new() }
    }

    /// Takes all the leases that others hold at present.
    pub fn lapsed(&mut self, held: Vec<HeldLease>, now: Instant) -> Vec<Lease> {
        let (before, mut lapsed) = (std::mem::take(&mut self.seen), Vec::new());
        for HeldLease { lease, ends_at, remaining } in held {
            let left = remaining.clamp(GRACE.min(self.lease), DEFAULT_LEASE.max(self.lease));
            let unchanged = before.get(&lease).filter(|&&(seen, _)| seen == ends_at);
            let &(_, lapses) = unchanged.unwrap_or(&(ends_at, now + left));
            self.seen.insert(lease, (ends_at, lapses));
            lapsed.extend((lapses <= now).then_some(lease));
        }
        lapsed
    }

    /// After an outage, in which no daemon could renew its leases.
    pub fn forget(&mut self) {
        self.seen.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::BatchId;

    /// The first second at which a lease of 20 s lapses, given its end and what is left of it.
    fn lapses_at(seen: impl Fn(u64) -> (u64, u64)) -> Option<u64> {
        let (mut rescuer, began) = (Rescuer::new(DEFAULT_LEASE), Instant::now());
        (0..100).find(|&second| {
            let lease = Lease { run: BatchId::MIN.run(0), attempt: 1, crashes: 0 };
            let (ends_at, left) = seen(second);
            let held =
                HeldLease { lease, ends_at: ends_at as i64, remaining: Duration::from_secs(left) };
            !rescuer.lapsed(vec![held], began + Duration::from_secs(second)).is_empty()
        })
    }

    #[test]
    fn a_lease_that_is_renewed_never_lapses_whatever_the_clock_says() {
        assert_eq!(lapses_at(|second| (second / 2, 0)), None);
    }

    #[test]
    fn a_dead_daemons_lease_lapses_on_time_whichever_way_the_clock_is_stepped() {
        assert_eq!(lapses_at(|second| (18, 18_u64.saturating_sub(second))), Some(18));
        assert_eq!(lapses_at(|second| (18, if second == 0 { 18 } else { 0 })), Some(18));
        assert_eq!(lapses_at(|second| (18, 3618 - second)), Some(20));
    }
}
