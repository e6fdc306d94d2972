//! Which operations to take out of a plan: some that are near in time, and compete with one another.

use fastrand::Rng;

use crate::shop::{OperationId, Time};
use crate::solve::general::Work;
use crate::solve::general::place::{Engine, Subset, Workload};

/// It looks at this many operations at the most for each that it is to take out.
const MAX_LOOKS_PER_LIFT: usize = 64;

/// Up to this share of them begin before the time, and this share is passed over, so that no two
/// ruins are alike.
const MAX_EARLIER: f64 = 0.6;
const PASSED_OVER: f64 = 0.1;

/// The operations that are not pinned, by their starts when they were last sorted.
pub struct Ruin(Vec<(Time, OperationId)>);

impl Ruin {
    pub fn new(workload: &Workload<'_>) -> Self {
        let open = workload.ops().iter().filter(|&&op| workload.instance.pin(op).is_none());
        Self(open.map(|&op| (0, op)).collect())
    }

    /// Catches up with the plan.
    pub fn sort(&mut self, engine: &mut Engine<'_>) {
        self.0.iter_mut().for_each(|(start, op)| *start = engine.placement(*op).run.start);
        self.0.sort();
        engine.work += 30 * self.0.len() as Work;
    }

    pub fn any(&self, rng: &mut Rng) -> Option<OperationId> {
        rng.choice(&self.0).map(|&(_, op)| op)
    }

    /// Adds up to `count` operations around a time, of those that take something that is `wanted`.
    pub fn pick(
        &self,
        engine: &mut Engine<'_>,
        (wanted, time): (Subset, Time),
        count: usize,
        rng: &mut Rng,
        picked: &mut Vec<OperationId>,
    ) {
        let (earlier, later) = self.0.split_at(self.0.partition_point(|it| it.0 < time));
        let (mut earlier, mut later) = (earlier.iter().rev(), later.iter());
        let (enough, share) = (picked.len() + count, rng.f64() * MAX_EARLIER);
        for _ in 0..MAX_LOOKS_PER_LIFT * count {
            let next = if rng.f64() < share {
                earlier.next().or_else(|| later.next())
            } else {
                later.next().or_else(|| earlier.next())
            };
            let Some(&(_, op)) = next.filter(|_| picked.len() < enough) else { break };
            engine.work += 20;
            picked
                .extend((engine.taken(op).meets(wanted) && rng.f64() >= PASSED_OVER).then_some(op));
        }
    }
}
