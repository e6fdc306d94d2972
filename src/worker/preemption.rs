//! Decides when a long run is paused for another: one of higher priority, or of the same priority
//! and of an owner who has had less than their share.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use crate::store::{OwnerName, Shares, Usage};

/// A run gets this long before it may be paused. Most end sooner, and the others make progress.
pub const MIN_TURN: Duration = Duration::from_millis(300);

/// An owner's past use fades to 1/e in this long. Two owners who both keep one worker busy then take
/// turns of about 15 s, which is long enough for a resumed search to pay for its start.
const MEMORY: Duration = Duration::from_secs(20);

/// A run that could be paused.
pub struct Occupant<'a> {
    pub owner: &'a str,
    pub priority: i64,
    pub age: Duration,
}

/// The workers' time that each owner has had of late.
pub struct Accounts {
    pub usage: Usage,
    charged_at: Instant,
}

impl Accounts {
    pub fn new(now: Instant) -> Self {
        Self { usage: Usage::new(), charged_at: now }
    }

    /// Takes the owner of each worker that has been busy since the last call.
    pub fn charge<'a>(&mut self, owners: impl Iterator<Item = &'a OwnerName>, now: Instant) {
        let elapsed = now - std::mem::replace(&mut self.charged_at, now);
        let kept = (-elapsed.div_duration_f64(MEMORY)).exp();
        self.usage.values_mut().for_each(|used| *used = used.mul_f64(kept));
        self.usage.retain(|_, used| *used >= Duration::from_micros(1));
        owners.for_each(|owner| *self.usage.entry(owner.clone()).or_default() += elapsed);
    }

    /// The position of the run to pause, if any. Its worker's next claim will prefer another run.
    pub fn choose(&self, occupants: &[Occupant<'_>], shares: &Shares) -> Option<usize> {
        let must_yield = |run: &Occupant<'_>| {
            shares.waiting.iter().any(|(owner, priority)| {
                *priority > run.priority
                    || *priority == run.priority && self.is_owed(owner, run.owner, shares)
            })
        };
        let candidates = occupants.iter().enumerate();
        let candidates = candidates.filter(|(_, run)| run.age >= MIN_TURN && must_yield(run));
        // The youngest has the least of a search to lose.
        let rank = |run: &Occupant<'_>| (run.priority, Reverse(shares.running(run.owner)), run.age);
        candidates.min_by_key(|(_, run)| rank(run)).map(|(position, _)| position)
    }

    fn is_owed(&self, waiting: &str, holder: &str, shares: &Shares) -> bool {
        let used = |owner| self.usage.get(owner).copied().unwrap_or_default();
        match shares.running(holder).saturating_sub(shares.running(waiting)) {
            0 => false,
            // The two would only swap places, so it goes by time.
            1 => used(holder) > 2 * used(waiting),
            _ => true,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn choose(accounts: &Accounts, running: &[(&str, i64)], waiting: (&str, i64)) -> Option<usize> {
        let mut shares =
            Shares { waiting: vec![(waiting.0.into(), waiting.1)], ..Shares::default() };
        let occupant = |&(owner, priority)| Occupant { owner, priority, age: MIN_TURN };
        running.iter().for_each(|run| *shares.running.entry(run.0.into()).or_default() += 1);
        accounts.choose(&running.iter().map(occupant).collect::<Vec<_>>(), &shares)
    }

    #[test]
    fn the_least_urgent_run_yields_and_only_to_more_urgency_or_a_smaller_share() {
        let accounts = Accounts::new(Instant::now());
        assert_eq!(choose(&accounts, &[("ann", 1), ("ann", 0)], ("ann", 2)), Some(1));
        assert_eq!(choose(&accounts, &[("ann", 0), ("ann", 0)], ("ann", 0)), None);
        assert_eq!(choose(&accounts, &[("ann", 0), ("ann", 0)], ("bob", -1)), None);
        assert_eq!(choose(&accounts, &[("ann", 0), ("ann", 0)], ("bob", 0)), Some(0));
        assert_eq!(choose(&accounts, &[("ann", 0), ("bob", 0)], ("bob", 0)), None);
    }

    #[test]
    fn two_owners_of_one_worker_get_half_each_in_long_turns() {
        let (began, mut owners) = (Instant::now(), ["ann", "bob"]);
        let (mut accounts, mut anns, mut turns) = (Accounts::new(began), 0, 0);
        for second in 1..=1000 {
            accounts.charge([owners[0].into()].iter(), began + Duration::from_secs(second));
            anns += u32::from(owners[0] == "ann");
            if choose(&accounts, &[(owners[0], 0)], (owners[1], 0)).is_some() {
                owners.reverse();
                turns += 1;
            }
        }
        assert!((480..=520).contains(&anns) && (50..=80).contains(&turns), "{anns} {turns}");
    }
}
