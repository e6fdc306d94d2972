//! The placement engine, which knows every rule.
//!
//! An [`Engine`] puts one operation after another at its earliest fit, gaps included. It keeps every
//! rule but locks, deadlines and hours that run out. What it misses of those is the `violation` in
//! its [`Score`], and only a plan with none is a schedule.

mod crews;
mod downtime;
mod fit;
mod hours;
mod jobs;
mod lift;
mod loads;
mod locks;
mod machines;
mod matching;
mod memo;
mod modes;
mod pins;
mod plan;
mod postpone;
mod setups;
mod shared_hours;
mod subset;
mod timing;
mod trial;
mod workload;

pub use self::hours::Team;
use self::jobs::StageState;
use self::loads::Load;
use self::machines::Queue;
pub use self::plan::Plan;
pub use self::subset::Subset;
pub use self::timing::{Run, Take, Timing};
pub use self::workload::Workload;
use super::Work;
use crate::shop::limits::MAX_TOTAL_TIME;
use crate::shop::{
    Instance, MachineId, Objective, OperationId, ResourceId, Rule, Schedule, Terms, Time,
};

/// Each rule names the file that sees to it.
pub fn handles(rule: Rule) -> bool {
    use Rule::*;
    match rule {
        // jobs.rs
        OtherObjective | EarliestStarts | Links | Waits | Deadlines => true,
        // pins.rs
        Pins | ReportedProgress => true,
        // modes.rs
        Choices | NoMachine => true,
        // setups.rs
        FamilySetups | OwnSetups | SetupsUnderWay => true,
        // downtime.rs
        Downtime => true,
        // crews.rs and loads.rs
        Needs => true,
        // hours.rs and timing.rs
        Pauses | Unbroken => true,
        // locks.rs
        Locks => true,
    }
}

/// What makes one plan better than another, in order of importance. Lower is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// The time by which locks and deadlines are missed, and the work that found no place.
    pub violation: Time,
    pub value: i64,
    pub makespan: Time,
}

impl Score {
    pub const WORST: Score = Score { violation: Time::MAX, value: i64::MAX, makespan: Time::MAX };

    /// That of jobs which have these terms and ends.
    pub fn new(
        objective: Objective,
        violation: i128,
        jobs: impl Iterator<Item = (Terms, Time)>,
    ) -> Score {
        let (value, makespan) = jobs.fold((0, 0), |(value, makespan), (terms, end)| {
            (objective.combine(value, objective.cost(terms, end)), end.max(makespan))
        });
        // A larger value could not be reported exactly.
        let violation = violation.clamp((value > MAX_TOTAL_TIME).into(), Time::MAX.into()) as Time;
        Score { violation, value, makespan }
    }
}

/// One of an operation's alternatives, on one of its machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub alternative: u32,
    pub machine: MachineId,
}

impl Mode {
    /// The one that a feasible schedule chose.
    pub fn in_schedule(instance: &Instance, schedule: &Schedule, op: OperationId) -> Mode {
        let machine = schedule.machine(instance, op);
        let alternative = schedule.alternative(op).filter(|_| instance.has_alternative_needs(op));
        let on_machine =
            || instance.ways(op).position(|it| it.station.contains(machine, instance.groups()));
        Mode { alternative: alternative.or_else(on_machine).unwrap_or(0) as u32, machine }
    }

    /// All of an operation's, each with its duration.
    pub fn all(instance: &Instance, op: OperationId) -> impl Iterator<Item = (Mode, Time)> {
        (0..).zip(instance.ways(op)).flat_map(|(alternative, way)| {
            let machines = way.station.members(instance.groups());
            machines.map(move |machine| (Mode { alternative, machine }, way.duration))
        })
    }
}

/// How a search steers one operation.
#[derive(Clone, Copy, Debug)]
pub struct Preference {
    /// It is tried first, and wins a tie.
    pub mode: Option<Mode>,
    /// The other machines and the people that are tried, unless none of them has a place.
    pub choices: Subset,
    /// At 0 it takes, of the people who are equally soon done, the one who is least in demand. Any
    /// other number stands for another order of the people.
    pub shuffle: u32,
    /// It starts no sooner, unless it is locked.
    pub from: Time,
}

impl Preference {
    /// The earliest place that there is.
    pub const NONE: Preference =
        Preference { mode: None, choices: Subset::ALL, shuffle: 0, from: 0 };

    /// The earliest place in this mode, if it has one.
    pub fn of(mode: Option<Mode>) -> Preference {
        let choices =
            if mode.is_some() { Subset { machines: 0, ..Subset::ALL } } else { Subset::ALL };
        Preference { mode, choices, ..Preference::NONE }
    }
}

/// The last thing that kept an operation from starting sooner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocker {
    /// Nothing but `now`, its job's dates, and what comes before it in its job.
    Job,
    /// Its machine was busy, or being set up.
    Machine,
    Resource(ResourceId),
    /// Its machine was off or its people away, for then or for part of its unbroken work.
    Closed,
    Downtime,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Waiting,
    /// It is pinned, or has been given its place.
    Placed,
    /// It holds the place of its lock, and its turn has not come.
    Reserved,
    /// It fits nowhere. Its times only stand in, so that what follows it has some.
    Unplaced,
}

#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub standing: Standing,
    pub mode: Mode,
    /// The length of its set-up.
    pub setup: Time,
    pub duration: Time,
    pub run: Run,
    /// What it adds to the violation, by missing its lock or finding no place.
    pub miss: Time,
}

/// How hard the engine looks. Without these limits, a plan would take quadratic time.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// How many bookings back from the latest it looks for gaps.
    pub reach: usize,
    /// How many of a group's machines it tries, and how many people for a need.
    pub machines: usize,
    pub people: usize,
}

impl Effort {
    /// For the rest of a plan once the time is up.
    pub const LEAST: Effort = Effort { reach: 0, machines: 1, people: 2 };

    /// For changes to a complete plan, whose gaps may lie anywhere.
    pub const REPAIR: Effort = Effort { reach: usize::MAX / 128, machines: 64, people: 64 };

    /// As much as lets a plan take about a second at the most, down to a floor.
    pub fn suited_to(instance: &Instance) -> Effort {
        let share = |total: usize, least: usize| (total / instance.operations().len()).max(least);
        Effort { reach: share(400_000, 8), machines: share(40_000, 2), people: share(100_000, 4) }
    }
}

/// How far the plan has got on a machine or a resource. Reservations for locks do not count.
#[derive(Clone, Copy)]
struct Frontier {
    /// No gap is sought before this any more.
    floor: Time,
    /// The last end.
    end: Time,
}

/// All that is placed so far.
#[derive(Clone, Default)]
pub struct State {
    placements: Vec<Placement>,
    /// Who meets each operation's needs, from [`Workload::crew_range`].
    crews: Vec<Option<ResourceId>>,
    /// Those of the machines, and then those of the stages that have several operations.
    queues: Vec<Queue>,
    loads: Vec<Load>,
    queue_frontiers: Vec<Frontier>,
    load_frontiers: Vec<Frontier>,
    /// By machine, the last pinned operation.
    pinned: Vec<Option<OperationId>>,
    stages: Vec<StageState>,
    totals: Totals,
}

#[derive(Clone, Copy, Default)]
struct Totals {
    violation: i128,
    /// The operations that found no place.
    unplaced: usize,
    /// Nothing has ended later.
    latest: Time,
}

pub struct Engine<'a> {
    pub workload: &'a Workload<'a>,
    instance: &'a Instance,
    pub effort: Effort,
    state: State,
    /// All the work that it has done.
    pub work: Work,
    timing: Timing<'a>,
    crews: crews::Scratch,
    modes: modes::Scratch,
    memo: memo::Memo<'a>,
    trial: trial::Trial,
}

impl<'a> Engine<'a> {
    /// An engine that holds the pinned operations alone.
    pub fn new(workload: &'a Workload<'a>) -> Self {
        let instance = workload.instance;
        debug_assert!(instance.rules().is_within(handles));
        let (queues, resources) = (workload.queue_count(), instance.resources().len());
        let mode = Mode { alternative: 0, machine: MachineId::NONE };
        let (standing, run) = (Standing::Waiting, Run::plain(0, 0));
        let waiting = Placement { standing, mode, setup: 0, duration: 0, run, miss: 0 };
        let frontier = Frontier { floor: instance.now(), end: instance.now() };
        let state = State {
            placements: vec![waiting; instance.operations().len()],
            crews: vec![None; workload.crew_count()],
            queues: vec![Queue::new(); queues],
            loads: vec![Load::new(); resources],
            queue_frontiers: vec![frontier; queues],
            load_frontiers: vec![frontier; resources],
            pinned: vec![None; instance.machines().len()],
            stages: workload.stages().iter().map(StageState::new).collect(),
            ..State::default()
        };
        let mut engine = Self { state, ..Self::blank(workload) };
        engine.add_pins();
        engine
    }

    /// An engine that is of no use until it has been made a copy of another.
    pub fn blank(workload: &'a Workload<'a>) -> Self {
        let instance = workload.instance;
        Self {
            workload,
            instance,
            effort: Effort::suited_to(instance),
            state: State::default(),
            work: 0,
            timing: Timing::new(instance.availabilities()),
            crews: crews::Scratch::default(),
            modes: modes::Scratch::default(),
            memo: memo::Memo::default(),
            trial: trial::Trial::default(),
        }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// Takes over what another engine has placed, in the memory that it already has.
    pub fn load(&mut self, from: &State) {
        self.state.copy_from(from);
        self.work += (10 * (from.placements.len() + from.queues.len() + from.loads.len())) as Work;
    }

    /// Places an operation that is not pinned. Those of its job's earlier stages must have been,
    /// and those of the jobs that it follows.
    pub fn place(&mut self, op: OperationId, preference: Preference) {
        let ready = self.ready(op);
        self.work += 100;
        let is_placed = match self.instance.lock(op) {
            Some(lock) => self.place_locked(op, preference, lock, ready),
            None => self.place_from(op, preference, ready.max(preference.from), None),
        };
        if !is_placed {
            let duration = self.instance.operations()[op.index()].duration;
            let placement = &mut self.state.placements[op.index()];
            (placement.standing, placement.run) = (Standing::Unplaced, Run::plain(ready, duration));
            placement.miss = self.workload.unplaced_penalty.saturating_add(duration);
            self.state.totals.unplaced += 1;
        }
        self.complete(op, ready);
    }

    pub fn placement(&self, op: OperationId) -> &Placement {
        &self.state.placements[op.index()]
    }

    /// Who meets each need of an operation that runs as this alternative.
    pub fn crew(&self, op: OperationId, alternative: u32) -> &[Option<ResourceId>] {
        let count = self.instance.needs(op, alternative as usize).len();
        &self.state.crews[self.workload.crew_range(op)][..count]
    }

    pub fn plan(&self) -> Plan {
        Plan {
            placements: self.state.placements.clone(),
            crews: self.state.crews.clone(),
            score: self.score(),
        }
    }
}

impl State {
    fn copy_from(&mut self, from: &State) {
        let State {
            placements,
            crews,
            queues,
            loads,
            queue_frontiers,
            load_frontiers,
            pinned,
            stages,
            totals,
        } = self;
        placements.clone_from(&from.placements);
        crews.clone_from(&from.crews);
        queues.clone_from(&from.queues);
        loads.clone_from(&from.loads);
        queue_frontiers.clone_from(&from.queue_frontiers);
        load_frontiers.clone_from(&from.load_frontiers);
        pinned.clone_from(&from.pinned);
        stages.clone_from(&from.stages);
        *totals = from.totals;
    }
}
