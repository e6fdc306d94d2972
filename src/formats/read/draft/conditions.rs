//! Adds resources and shifts to a draft, and operations that say more than where and how long.

use std::borrow::Cow;

use super::{Draft, OperationTerms};
use crate::formats::read::budget::text_bytes;
use crate::formats::read::decimal::Decimal;
use crate::shop::{
    Alternative, Conditions, NeedSpec, OperationRules, OperationSpec, ResourceSpec, ShiftSpec, Work,
};

/// One way to run an operation.
#[derive(Clone)]
pub struct Way<'a> {
    pub machine: Option<Cow<'a, str>>,
    pub duration: Decimal,
    /// They replace the operation's.
    pub needs: Option<Vec<NeedSpec>>,
}

/// [`Conditions`], with times that have no common scale yet.
#[derive(Default, PartialEq, Eq)]
pub struct ConditionTerms {
    pub needs: Vec<NeedSpec>,
    pub setup: Decimal,
    pub unbroken: bool,
    pub locked: bool,
    pub end: Option<Decimal>,
    pub remaining: Option<Decimal>,
    pub setup_left: Option<Decimal>,
}

impl Draft {
    pub fn add_resource(&mut self, resource: ResourceSpec) {
        let texts = resource.skills.iter().chain([&resource.name]);
        let texts: usize = texts.map(|text| size_of::<String>() + text_bytes(text)).sum();
        self.budget.count(size_of::<ResourceSpec>() + texts);
        self.spec.resources.push(resource);
    }

    pub fn add_shift(&mut self, shift: ShiftSpec) {
        let texts = [&shift.machine, &shift.resource, &shift.from, &shift.until];
        let texts = texts.into_iter().flatten().chain([&shift.hours]);
        self.budget.count(size_of::<ShiftSpec>() + texts.map(|it| text_bytes(it)).sum::<usize>());
        self.spec.shifts.push(shift);
    }

    /// As [`Draft::add_operation`], for ways that may take no machine or have needs of their own.
    pub fn add_ways(&mut self, job: usize, ways: Vec<Way<'_>>, terms: OperationTerms<'_>) {
        let named = ways.iter().map(|way| (way.machine.as_deref().unwrap_or(""), way.duration));
        self.add_operation(job, &named.collect::<Vec<_>>(), terms);
        if ways.iter().all(|way| way.machine.is_some() && way.needs.is_none()) {
            return;
        }
        self.budget.count(size_of::<OperationRules>() + ways.len() * size_of::<Conditions>());
        if let [Way { needs: None, .. }] = ways[..] {
            return self.amend(job, |operation| operation.conditions_mut().no_machine = true);
        }
        let alternative = |Way { machine, duration, needs }| {
            let duration = self.ticks(duration);
            let alternative = match machine {
                Some(machine) => Alternative::new(machine, duration),
                None => Alternative::without_machine(duration),
            };
            let Some(needs) = needs else { return alternative };
            self.count_needs(&needs);
            alternative.with_needs(needs)
        };
        let alternatives = ways.into_iter().map(alternative).collect();
        self.amend(job, |operation| {
            (operation.machine, operation.duration) = (String::new(), 0);
            operation.rules_mut().alternatives = alternatives;
        });
    }

    /// Gives a job's last operation its conditions.
    pub fn set_conditions(&mut self, job: usize, terms: ConditionTerms) {
        if terms == ConditionTerms::default() {
            return;
        }
        let ConditionTerms { needs, setup, unbroken, locked, end, remaining, setup_left } = terms;
        self.budget.count(size_of::<OperationRules>() + size_of::<Conditions>());
        self.count_needs(&needs);
        let progress = [end, remaining, setup_left];
        progress.into_iter().flatten().for_each(|time| self.refine(time));
        let setup = self.ticks(setup);
        let progress = progress.map(|time| time.map(|time| self.ticks(time)));
        self.amend(job, |operation| {
            let it = operation.conditions_mut();
            (it.needs, it.setup, it.unbroken, it.locked) = (needs, setup, unbroken, locked);
            [it.end, it.remaining, it.setup_left] = progress;
        });
    }

    fn count_needs(&mut self, needs: &[NeedSpec]) {
        self.needs += needs.len();
        let names: usize = needs.iter().map(|need| text_bytes(&need.resource)).sum();
        self.budget.count(size_of_val(needs) + names);
    }

    /// Changes a job's last operation. If the budget had no room for it, the file is refused anyway.
    pub(super) fn amend(&mut self, job: usize, change: impl FnOnce(&mut OperationSpec)) {
        if let Work::Operations(operations) = &mut self.spec.jobs[job].work
            && let Some(operation) = operations.last_mut()
        {
            change(operation);
        }
    }
}
