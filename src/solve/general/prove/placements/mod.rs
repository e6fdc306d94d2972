//! A shop under every rule, as a mode, a crew and times for each operation.
//!
//! Times are not cut off at a horizon of the prover's own, which with shifts would be hard to get
//! right. They range as far as the instance's do, and the hours are looked up where the search goes.

mod branching;
mod course;
mod cumulative;
mod jobs;
mod machines;
mod operations;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use aries_solver::core::state::{DomainsSnapshot, Explanation};
use aries_solver::prelude::{Dom, Lit, Model, Solution, Solver, Var, leq};
use aries_solver::solver::search::Brancher;
use aries_solver::solver::search::combinators::CombinatorExt;
use aries_solver::solver::search::conflicts::ConflictBasedBrancher;

use self::branching::TimeBrancher;
use self::course::Course;
use super::encoding::branching;
use super::{Formulation, Prover};
use crate::shop::{Assignments, Instance, MachineId, OperationId, Rule, Schedule};
use crate::solve::general::Work;
use crate::solve::general::place::{Mode, Workload};
use crate::solve::general::search::Incumbent;
use crate::solve::search::Search;

/// With more operations than this, one search step can take tens of milliseconds.
const MAX_OPERATIONS_IN_PLACE: usize = 30;

/// Each rule names the file that states it.
pub fn handles(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        // jobs.rs
        OtherObjective | EarliestStarts | Links | Waits | Deadlines => true,
        // jobs.rs, machines.rs and cumulative.rs, each for what a pin takes of them
        Pins | ReportedProgress => true,
        // operations.rs
        Choices | NoMachine | Locks => true,
        // machines.rs
        FamilySetups | OwnSetups | SetupsUnderWay => true,
        // course.rs
        Downtime | Pauses | Unbroken => true,
        // operations.rs and cumulative.rs
        Needs => true,
    }
}

/// The model's Booleans, or somewhat more, and ten for the times of each operation. It stops
/// counting once past `limit`.
pub fn size(instance: &Instance, limit: usize) -> usize {
    let (mut size, mut queued) = (0, vec![0; instance.machines().len()]);
    for job in instance.jobs() {
        let open = job.operation_ids().filter(|&op| instance.pin(op).is_none());
        for (at, op) in open.enumerate() {
            let stage = instance.operations()[op.index()].stage;
            size += 10 + job.operations()[..at].iter().filter(|it| it.stage == stage).count();
            for (mode, _) in Mode::all(instance, op).take(limit) {
                let needs = instance.needs(op, mode.alternative as usize);
                size += 1 + needs.iter().map(|&need| instance.able(need).len()).sum::<usize>();
                // Each mode has a copy of its downtime, and sixteen spells weigh as much as a Boolean.
                size += instance.downtime(mode.machine).len() / 16;
                if let Some(queued) = queued.get_mut(mode.machine.index()) {
                    size += *queued * if instance.has_setups() { 4 } else { 2 };
                    *queued += 1;
                }
            }
            if size > limit {
                return size;
            }
        }
    }
    size
}

/// The literals that together imply an inference.
type Reason = Vec<Lit>;

fn explain(reason: &Reason, _: &DomainsSnapshot, out: &mut Explanation) {
    reason.iter().for_each(|&literal| out.push(literal));
}

pub struct Placements<'a> {
    incumbent: &'a Incumbent<'a>,
    workload: &'a Workload<'a>,
    instance: &'a Instance,
    number: usize,
    value: Var,
    /// By operation. A pinned one has none.
    courses: Vec<Option<Arc<Course>>>,
    open_count: usize,
    decisions: Vec<Lit>,
    /// The operations, then the machines and then the resources whose constraints are posted.
    posted: usize,
}

impl<'a> Placements<'a> {
    /// `number` counts the solve's provers from 0.
    pub fn prover(incumbent: &'a Incumbent<'a>, number: usize) -> Prover<Self> {
        let (workload, mut model) = (incumbent.workload, Model::new());
        debug_assert!(workload.instance.rules().is_within(handles));
        let placements = Self {
            incumbent,
            workload,
            instance: workload.instance,
            number,
            value: model.new_variable(0, jobs::MAX_VALUE),
            courses: Vec::new(),
            open_count: 0,
            decisions: Vec::new(),
            posted: 0,
        };
        Prover::new(model, placements)
    }

    fn decision(&mut self, model: &mut Model) -> Lit {
        let literal = model.new_variable(0, 1).geq(1);
        self.decisions.push(literal);
        literal
    }

    /// The operations that are not pinned.
    fn open(&self) -> impl Iterator<Item = (OperationId, &Arc<Course>)> {
        let all = (0..).map(OperationId::new).zip(&self.courses);
        all.filter_map(|(op, course)| Some((op, course.as_ref()?)))
    }

    fn schedule(&self, found: &Solution) -> Schedule {
        let instance = self.instance;
        let (mut starts, mut machines, mut assignments) =
            (Vec::new(), Vec::new(), Assignments::new());
        for (op, course) in (0..).map(OperationId::new).zip(&self.courses) {
            let pinned = self.incumbent.pins.placement(op);
            let chosen = course
                .as_ref()
                .and_then(|it| it.modes.iter().find(|it| found.entails(it.is_chosen)));
            let Mode { alternative, machine } = chosen.map_or(pinned.mode, |it| it.mode);
            starts.push(course.as_ref().map_or(pinned.run.start, |it| found.lb(it.start)));
            machines.push(machine);
            let mut crew = self.incumbent.pins.crew(op, alternative).to_vec();
            let takes = course.iter().flat_map(|course| &course.takes);
            takes
                .filter(|it| found.entails(it.is_taken))
                .for_each(|it| crew[it.position] = Some(it.resource));
            assignments
                .push(instance.has_alternative_needs(op).then_some(alternative as usize), &crew);
        }
        match instance.has_choices() {
            true => Schedule::with_machines(starts, machines).with_assignments(assignments),
            false => Schedule::new(starts).with_assignments(assignments),
        }
    }
}

impl Formulation for Placements<'_> {
    fn extend(&mut self, solver: &mut Solver<String>) -> Option<Brancher<String>> {
        let (instance, model, at) = (self.instance, &mut solver.model, self.posted);
        let (operations, machines) = (instance.operations().len(), instance.machines().len());
        self.posted += 1;
        if at < operations {
            self.add_operation(model, OperationId::new(at));
        } else if at < operations + machines {
            self.post_machine(model, MachineId::new(at - operations));
        } else if let Some(resource) = instance.resource_ids().nth(at - operations - machines) {
            self.post_resource(model, resource);
        } else {
            // Last, since Aries trips over an edge that is tightened after it has been propagated.
            for (_, course) in self.open().filter(|(_, it)| it.begin != it.setup_end) {
                model.enforce_if(Lit::TRUE, leq(course.begin, course.setup_end));
            }
            self.post_jobs(model);
            let booleans: Brancher<String> = Box::new(ConflictBasedBrancher::with(
                self.decisions.clone(),
                branching(self.number),
            ));
            return Some(
                booleans.and_then(Box::new(TimeBrancher::new(self.open().map(|it| &**it.1)))),
            );
        }
        None
    }

    fn objective(&self) -> Var {
        self.value
    }

    fn booleans(&self) -> usize {
        self.decisions.len() + self.open_count
    }

    fn update_cost(&self) -> Work {
        800 + 20 * self.open_count as Work
    }

    fn is_large(&self) -> bool {
        self.open_count > MAX_OPERATIONS_IN_PLACE
    }

    fn search(&self) -> &Search<'_> {
        self.incumbent.search
    }

    fn gap(&self) -> [i64; 2] {
        [self.search().bound(), self.search().value()]
    }

    fn guide(&self) -> (i64, Option<Solution>) {
        (self.search().value(), None)
    }

    fn offer(&self, found: &Solution) {
        let schedule = self.schedule(found);
        // The model does not know the limit on one operation's pauses.
        if schedule.check(self.instance).is_ok() {
            self.incumbent.offer_schedule(&schedule);
        }
    }

    fn raise_bound(&self, bound: i64) {
        match bound {
            i64::MAX => self.search().rule_out_schedules(),
            _ => self.search().raise_bound(bound),
        }
    }
}
