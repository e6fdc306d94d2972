//! The rules that bind resources: every need is met, and none is asked for more than it has.

use super::Check;
use crate::shop::course::{Decided, Overbooking, overbookings};
use crate::shop::{Booking, OperationId};

impl Check<'_> {
    /// Whether each need that is used is met by a resource that can.
    pub(super) fn needs(&mut self, decided: &Decided<'_>) -> bool {
        let (instance, schedule, op) = (self.instance, self.timetable.schedule(), decided.op);
        let (needs, resources) = (schedule.needs(instance, op), schedule.resources(op));
        if resources.len() > needs.len() {
            let (given, wanted) = (resources.len(), needs.len());
            self.report(&[op.index()], || format!("{given} resources for {wanted} needs"));
            return false;
        }
        let mut is_met = true;
        for (at, &need) in needs.iter().enumerate().filter(|(_, need)| decided.uses(**need)) {
            let resource = resources.get(at).copied().flatten();
            if resource.is_some_and(|it| instance.able(need).binary_search(&it).is_ok()) {
                continue;
            }
            let wanted = instance.need_name(need);
            let given = resource.and_then(|it| instance.resources().get(it.index()));
            self.report(&[op.index()], || match given {
                Some(given) => format!("{:?} cannot meet the need for {wanted:?}", given.name),
                None => format!("nothing meets the need for {wanted:?}"),
            });
            is_met = false;
        }
        is_met
    }

    pub(super) fn capacities(&mut self, bookings: Vec<(Booking, OperationId)>) {
        let instance = self.instance;
        for overbooking in overbookings(instance, bookings) {
            let Overbooking { resource, time, wanted, capacity, operations } = overbooking;
            let operations: Vec<usize> = operations.iter().map(|op| op.index()).collect();
            let (name, time) = (&instance.resource(resource).name, instance.scale().display(time));
            self.report(&operations, || {
                format!("{name:?} has a capacity of {capacity} at {time}, but {wanted} is needed")
            });
        }
    }
}
