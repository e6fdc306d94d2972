//! Validates the ways to run an operation: its machine or its alternatives, and their needs.

use super::Jobs;
use crate::shop::stations::{Station, Way};
use crate::shop::{Field, MachineId, OperationId, OperationSpec, Place};

impl<'a> Jobs<'_, 'a> {
    pub(super) fn find_ways(
        &mut self,
        spec: &OperationSpec,
        ways: &mut Vec<Way>,
        place: impl Fn(Field) -> Place,
    ) {
        let alternatives = spec.rules().alternatives.len();
        if alternatives > 0
            && !(spec.machine.is_empty() && spec.duration == 0 && !spec.conditions().no_machine)
        {
            let cause = "they stand in place of a machine and duration; give one or the other";
            self.faults.add(place(Field::Alternatives), format_args!("{cause}"));
        }
        ways.clear();
        for (at, (field, name, duration)) in spec.ways().enumerate() {
            let written = spec.rules().alternatives.get(at).map_or(&spec.machine, |it| &it.machine);
            if name.is_none() && !written.is_empty() {
                let cause = "it names a machine, and says that it takes none; drop one of the two";
                self.faults.add(place(field), format_args!("{cause}"));
            }
            let station =
                name.and_then(|name| self.machines.require(name, place(field), self.faults));
            let timed = if alternatives > 0 { field } else { Field::Duration };
            self.faults.check_time(place(timed), duration, "a duration");
            ways.push(Way {
                station: station.unwrap_or(Station::Machine(MachineId::NONE)),
                duration,
            });
        }
    }

    pub(super) fn add_needs(
        &mut self,
        spec: &'a OperationSpec,
        place: impl Fn(Field) -> Place,
        whose: impl Fn() -> String + Copy,
    ) {
        let (op, alternatives) = (self.instance.operations.len(), &spec.rules().alternatives);
        let own = &spec.conditions().needs;
        let own = self.resources.needs(own, |at| place(Field::NeedAt(at)), whose, self.faults);
        self.instance.needs.set(op, own);
        if alternatives.iter().any(|way| way.needs().is_some()) {
            let lists = alternatives.iter().enumerate().map(|(at, way)| {
                let place = |_| place(Field::AlternativeAt(at));
                Some(self.resources.needs(way.needs()?, place, whose, self.faults))
            });
            let lists: Vec<_> = lists.collect();
            self.instance.alternative_needs.set(op, &lists);
        }
    }

    /// The machine and the needs have to settle the duration, since a plan may name nothing else.
    pub(super) fn check_durations(&mut self, ways: &[Way], place: impl Fn(Field) -> Place) {
        if ways.len() < 2 {
            return;
        }
        let op = OperationId::new(self.instance.operations.len());
        let needs = |at: usize| self.instance.needs_id(op, at);
        let mut order = Vec::new();
        if self.instance.has_alternative_needs(op) {
            order.extend(0..ways.len());
            order.sort_by_key(|&at| needs(at));
        }
        let none = self.machines.len();
        self.named.resize(none + 1, ((usize::MAX, 0), 0));
        for at in (0..ways.len()).map(|at| order.get(at).copied().unwrap_or(at)) {
            let (Way { station, duration }, key) = (ways[at], (op.index(), needs(at)));
            let clash = station.members(&self.machines.groups).find_map(|machine| {
                let named = &mut self.named[machine.index().min(none)];
                let (last, other) = std::mem::replace(named, (key, duration));
                (last == key && other != duration).then_some((machine, other))
            });
            // A name that is unknown has a fault of its own, and stands here for no machine.
            if let Some((machine, other)) =
                clash.filter(|it| it.0.real().is_some() || self.faults.is_empty())
            {
                let name = machine.real().map(|it| format!("{:?}", self.machines.name(it)));
                let name = name.unwrap_or_else(|| "no machine".to_owned());
                let (one, other) =
                    (self.instance.scale.display(duration), self.instance.scale.display(other));
                let cause = format_args!(
                    "{name} takes {one} here, but {other} in an earlier alternative; give each \
                     machine one duration"
                );
                self.faults.add(place(Field::AlternativeAt(at)), cause);
            }
        }
    }
}
