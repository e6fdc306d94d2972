//! Locks. Each is a reservation that is made before anything else is placed.

use super::{Engine, Preference, Standing};
use crate::shop::{OperationId, Time};

impl Engine<'_> {
    /// Reserves the place of an operation, if it has a lock that fits.
    pub fn reserve(&mut self, op: OperationId, preference: Preference) {
        if let Some(lock) = self.instance.lock(op).filter(|&lock| lock >= self.instance.now()) {
            self.place_from(op, preference, lock, Some(Standing::Reserved));
        }
    }

    /// The turn of a locked operation. One that found no place at first may now, since its set-up
    /// depends on what is before it. Otherwise it misses its lock by as little as it can.
    pub(super) fn place_locked(
        &mut self,
        op: OperationId,
        preference: Preference,
        lock: Time,
        ready: Time,
    ) -> bool {
        let standing = &mut self.state.placements[op.index()].standing;
        let is_placed = if *standing == Standing::Reserved {
            *standing = Standing::Placed;
            true
        } else {
            (ready <= lock && self.place_from(op, preference, lock, Some(Standing::Placed)))
                || self.place_from(op, preference, ready.max(lock), None)
        };
        if is_placed {
            let placement = &mut self.state.placements[op.index()];
            placement.miss = placement.run.start.max(ready) - lock;
        }
        is_placed
    }
}
