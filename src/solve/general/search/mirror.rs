//! Justification: a plan is packed against its end and then against its start again, which often
//! shortens it (Valls, Ballestín and Quintanilla, 2005).
//!
//! The first pass places the shop run backwards. It only gives an order to the second, so it may leave
//! out rules that have no mirror image.

use super::list::List;
use crate::shop::{Instance, JobKind, JobRules, Objective, OperationId, Rule};
use crate::solve::general::Work;
use crate::solve::general::place::{Engine, Preference, Workload};

pub struct Mirror<'a> {
    empty: Engine<'a>,
    engine: Engine<'a>,
}

impl<'a> Mirror<'a> {
    /// The shop run backwards, with the same operations, if justification can gain in it.
    pub fn instance(workload: &Workload<'_>) -> Option<Instance> {
        let instance = workload.instance;
        let is_even = instance.objective() == Objective::Makespan
            && !instance.has_pauses()
            && instance.rules().contains(Rule::Needs);
        // Justification keeps each operation's mode, and annealing is better at choosing those.
        let has_one_way = |&op: &OperationId| instance.ways(op).nth(1).is_none();
        let is_even = is_even && workload.ops().iter().all(has_one_way);
        (is_even && workload.ops().len() <= super::evolution::MAX_JUSTIFIED).then_some(())?;
        let mut spec = instance.to_spec();
        (spec.now, spec.downtime) = (0, Vec::new());
        spec.setups.iter_mut().for_each(|setup| std::mem::swap(&mut setup.from, &mut setup.to));
        for (job, mirrored) in instance.jobs().zip(&mut spec.jobs) {
            let after =
                workload.successors(job.id()).iter().map(|&it| instance.job(it).name().to_owned());
            let family = mirrored.rules_mut().family.take();
            *mirrored.rules_mut() =
                JobRules { after: after.collect(), family, ..JobRules::default() };
            let crate::shop::Work::Operations(operations) = &mut mirrored.work else { continue };
            mirrored.kind = JobKind::Staged;
            let last = job.operations().iter().map(|op| op.stage).fold(0, u32::max);
            for (op, mirrored) in job.operations().iter().zip(operations) {
                (mirrored.stage, mirrored.rules_mut().start) = (Some(last - op.stage), None);
                let it = mirrored.conditions_mut();
                (it.locked, it.end, it.remaining, it.setup_left) = (false, None, None, None);
            }
        }
        Instance::new(spec).ok()
    }

    pub fn new(workload: &'a Workload<'a>) -> Self {
        Self { empty: Engine::new(workload), engine: Engine::blank(workload) }
    }

    pub fn work(&self) -> Work {
        self.engine.work
    }

    /// The list of the engine's plan once that is packed against its end, unless told to stop.
    pub fn justify(&mut self, forward: &Engine<'_>, stop: impl Fn() -> bool) -> Option<List> {
        let backwards = |engine: &Engine<'_>, op| {
            let placement = engine.placement(op);
            (-placement.run.end, Preference::of(Some(placement.mode)))
        };
        self.engine.load(self.empty.state());
        List::of_all(self.engine.workload, |op| backwards(forward, op))
            .place(&mut self.engine, stop)
            .then_some(())?;
        Some(List::of_all(forward.workload, |op| backwards(&self.engine, op)))
    }
}
