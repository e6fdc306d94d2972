//! Lists of operations, which the engine places in their order.

use crate::shop::{OperationId, Schedule, Time};
use crate::solve::general::place::{Engine, Mode, Plan, Preference, Workload};

/// Placements between two questions whether to go on.
const CHECK_INTERVAL: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub op: OperationId,
    /// The list goes by this, as far as the jobs allow.
    pub time: Time,
    pub preference: Preference,
}

#[derive(Clone, Default)]
pub struct List {
    pub entries: Vec<Entry>,
    /// By job, while the list is sorted: the latest time among its entries so far.
    floors: Vec<Time>,
}

impl List {
    /// The order of a feasible schedule, and its modes.
    pub fn of_schedule(workload: &Workload<'_>, schedule: &Schedule) -> List {
        let mode = |op| Preference::of(Some(Mode::in_schedule(workload.instance, schedule, op)));
        List::of_all(workload, |op| (schedule.starts()[op.index()], mode(op)))
    }

    /// The order of a plan, its modes and its people.
    pub fn of_plan(workload: &Workload<'_>, plan: &Plan) -> List {
        List::of_all(workload, |op| {
            (plan.placements[op.index()].run.begin, plan.preference(workload, op))
        })
    }

    /// The order and the machines of the instance's earlier plan. What is new comes last, or else as
    /// early as its job allows.
    pub fn of_previous(workload: &Workload<'_>, is_new_last: bool) -> List {
        let instance = workload.instance;
        List::of_all(workload, |op| {
            let previous = instance.previous(op);
            let machine = previous.and_then(|previous| previous.machine);
            let mut modes = Mode::all(instance, op)
                .map(|(mode, _)| mode)
                .filter(|it| Some(it.machine) == machine);
            // An earlier plan does not say which of several alternatives on its machine it took.
            let mode = machine.and_then(|_| modes.next());
            let new =
                if is_new_last { Time::MAX } else { instance.job(workload.job_of(op)).release() };
            (previous.map_or(new, |it| it.start), Preference::of(mode))
        })
    }

    /// All operations that are not pinned, each with the time and the preference that it is `given`.
    pub fn of_all(
        workload: &Workload<'_>,
        mut given: impl FnMut(OperationId) -> (Time, Preference),
    ) -> List {
        let open = workload.ops().iter().filter(|&&op| workload.instance.pin(op).is_none());
        let entries = open.map(|&op| {
            let (time, preference) = given(op);
            Entry { op, time, preference }
        });
        let mut list = List { entries: entries.collect(), floors: Vec::new() };
        list.sort(workload);
        list
    }

    /// Orders the entries by time, but each after those that it must follow.
    pub fn sort(&mut self, workload: &Workload<'_>) {
        let (Self { entries, floors }, stage) = (self, |it: &Entry| workload.stage_number(it.op));
        floors.resize(workload.jobs.len(), Time::MIN);
        entries.sort_unstable_by_key(stage);
        for entries in entries.chunk_by_mut(|a, b| stage(a) == stage(b)) {
            let job = workload.instance.job(workload.job_of(entries[0].op));
            let own = floors[job.id().index()];
            let links = if own == Time::MIN { job.after() } else { &[] };
            let floor = links.iter().map(|it| floors[it.index()]).fold(own, Time::max);
            for entry in entries {
                entry.time = entry.time.max(floor);
                floors[job.id().index()] = floors[job.id().index()].max(entry.time);
            }
        }
        entries.iter().for_each(|it| floors[workload.job_of(it.op).index()] = Time::MIN);
        entries.sort_unstable_by_key(|it| (it.time, stage(it)));
    }

    /// Reserves the places of the locks among the entries.
    pub fn reserve_locks(&self, engine: &mut Engine<'_>) {
        if !engine.workload.locked.is_empty() {
            self.entries.iter().for_each(|entry| engine.reserve(entry.op, entry.preference));
        }
    }

    /// Places the entries. Gives up, and returns false, once told to `stop`.
    pub fn place(&self, engine: &mut Engine<'_>, stop: impl Fn() -> bool) -> bool {
        self.reserve_locks(engine);
        self.entries.chunks(CHECK_INTERVAL).all(|entries| {
            entries.iter().for_each(|entry| engine.place(entry.op, entry.preference));
            !stop()
        })
    }
}
