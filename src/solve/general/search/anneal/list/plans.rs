//! Between lists and plans.

use fastrand::Rng;

use super::{AssignedList, Choosing, Node, Times, id};
use crate::shop::{During, MachineId, OperationId, Time};
use crate::solve::general::Work;
use crate::solve::general::place::{Engine, Placement, Plan, Standing, Subset};
use crate::solve::general::search::anneal::crews::Crews;
use crate::solve::general::search::anneal::units::Units;
use crate::solve::general::search::choices::Choices;
use crate::solve::general::search::list;

/// Times are worked out in blocks of at least this many, between which a trial can end. A large state
/// makes them longer, so that copying it takes less time than the block does.
const MIN_BLOCK: usize = 16;
const STATE_PER_POSITION: usize = 4;

/// Crews that the plan no longer uses are forgotten once there are this many.
const MAX_SPARE_CREWS: usize = 20_000;

impl<'a> AssignedList<'a> {
    /// It is of no use until it has been loaded. `pins` holds the pinned operations.
    pub fn new(pins: &Engine<'a>, choices: &'a Choices<'a>, rng: Rng) -> Self {
        let (workload, instance) = (pins.workload, pins.workload.instance);
        let (count, machines) = (workload.ops().len(), instance.machines().len());
        let units = Units::new(instance, 2 * machines);
        let mut state = vec![instance.now(); units.end];
        for machine in 0..machines {
            let pin = pins.last_pin(MachineId::new(machine));
            state[machine] = state[machine].max(pin.map_or(0, |it| pins.placement(it).run.end));
            state[machines + machine] = pin.map_or(0, |it| workload.family(it).into());
        }
        let mut done = vec![0; count];
        let mut job_ends = Vec::new();
        let node = |op: OperationId| Node {
            previous: 0,
            next: 0,
            mode: pins.placement(op).mode,
            crew: 0,
            family: workload.family(op),
            job: workload.job_of(op),
            chooses: Choosing::No,
            is_special: instance.lock(op).or(instance.setup_left(op)).is_some()
                || instance.ways(op).any(|way| way.duration == 0)
                || !instance.job(workload.job_of(op)).after().is_empty(),
            duration: 0,
            own_setup: instance.own_setup(op),
            wait: instance.wait(op),
            takes: Subset::default(),
        };
        let mut nodes: Vec<Node> = (0..count).map(|op| node(OperationId::new(op))).collect();
        for job in instance.jobs() {
            let mut end = 0;
            for op in job.operation_ids().filter(|&op| instance.pin(op).is_some()) {
                let run = pins.placement(op).run;
                end = end.max(run.end + instance.wait(op));
                for (need, resource) in instance.needs(op, 0).iter().zip(pins.crew(op, 0)) {
                    resource.inspect(|&it| units.hold(&mut state, it, need.count, run.end));
                }
            }
            nodes.push(nodes[job.operation_range().start]);
            done.push(end.max(job.release()).max(instance.now()));
            job_ends.push(end);
        }
        let block = (state.len() / STATE_PER_POSITION).max(MIN_BLOCK);
        let checkpoints = state.repeat(count / block + 2);
        let times =
            |op| Times { run: pins.placement(id(op)).run, setup: 0, free: -1, ready: -1, miss: 0 };
        Self {
            workload,
            choices,
            rng,
            order: Vec::new(),
            positions: vec![0; count],
            nodes,
            times: (0..count as u32).map(times).collect(),
            done,
            job_ends,
            units,
            crews: Crews::default(),
            state,
            block,
            trial_checkpoints: checkpoints.clone(),
            checkpoints,
            trial: super::Trial::default(),
            scratch: super::choose::Scratch::default(),
            work: 0,
        }
    }

    /// Takes the order, the machines and the crews of a plan, which need not be feasible.
    pub fn load(&mut self, plan: &Plan) {
        let (workload, instance) = (self.workload, self.workload.instance);
        let (entries, mut members) = (list::List::of_plan(workload, plan).entries, Vec::new());
        self.order = entries.iter().map(|entry| entry.op.index() as u32).collect();
        for job in self.times.len()..self.nodes.len() {
            (self.nodes[job].previous, self.nodes[job].next) = (job as u32, job as u32);
        }
        for list::Entry { op, .. } in entries {
            let (at, job) =
                (op.index() as u32, (self.times.len() + workload.job_of(op).index()) as u32);
            let last = std::mem::replace(&mut self.nodes[job as usize].previous, at);
            self.nodes[last as usize].next = at;
            (self.nodes[op.index()].previous, self.nodes[op.index()].next) = (last, job);

            let Placement { standing, mode, duration, .. } = plan.placements[op.index()];
            let is_placed = standing != Standing::Unplaced;
            let (mode, duration) = if is_placed {
                (mode, duration)
            } else {
                self.choices.mode(op, 0).unwrap_or((mode, duration))
            };
            let met = |at: usize| {
                is_placed.then(|| plan.crew(workload, op)[at]).flatten().filter(|_| duration > 0)
            };
            let needs = instance.needs(op, mode.alternative as usize).iter().enumerate();
            members.clear();
            members.extend(needs.map(|(at, &need)| met(at).unwrap_or(instance.able(need)[0])));
            self.assign(at, (mode, duration), &members);
        }
        self.retime();
    }

    /// Lists the operations by their beginnings, so that neighbours in time are neighbours in the list.
    /// The order on each machine, for each single person or tool and in each job stays as it is.
    pub fn sort(&mut self) {
        let instance = self.workload.instance;
        let (machines, mut keys) = (self.machine_count(), vec![0; self.nodes.len()]);
        let mut latest = vec![0; machines + instance.resources().len()];
        for &op in &self.order {
            let (node, times) = (&self.nodes[op as usize], &self.times[op as usize]);
            let links =
                if self.is_job(node.previous) { instance.job(node.job).after() } else { &[] };
            let earlier = links.iter().map(|&it| self.job(it).previous).chain([node.previous]);
            let met =
                self.members(op).iter().zip(instance.needs(id(op), node.mode.alternative as usize));
            let used = met
                .filter(|(_, need)| times.setup > 0 || need.during == During::Whole)
                .map(|it| *it.0);
            let members = used
                .filter(|&it| instance.resource_availability(it).most() == 1)
                .map(|it| machines + it.index());
            let held = node.mode.machine.real().map(MachineId::index).into_iter().chain(members);
            let key = earlier
                .map(|it| keys[it as usize])
                .chain(held.clone().map(|it| latest[it]))
                .fold(times.run.begin, Time::max);
            held.for_each(|it| latest[it] = key);
            keys[op as usize] = key;
        }
        self.order.sort_by_key(|&op| keys[op as usize]);
        self.work += 100 * self.order.len() as Work;
        self.retime();
    }

    fn forget_spare_crews(&mut self) {
        let crews = std::mem::take(&mut self.crews);
        for at in 0..self.order.len() {
            let (op, node) = (self.order[at], self.nodes[self.order[at] as usize]);
            self.assign(op, (node.mode, node.duration), &crews.all[node.crew as usize].members);
        }
    }

    fn retime(&mut self) {
        if self.crews.all.len() > self.order.len() + MAX_SPARE_CREWS {
            self.forget_spare_crews();
        }
        for (position, &op) in (0..).zip(&self.order) {
            (self.positions[op as usize], self.times[op as usize].setup) = (position, -1);
        }
        self.trial.clear();
        (self.trial.first, self.trial.reach) = (0, self.order.len());
        self.begin_sweep();
        while self.sweep() {}
        self.commit();
    }

    /// What the list misses of locks, deadlines and hours.
    pub fn violation(&self) -> i128 {
        let jobs = self.workload.instance.jobs().zip(&self.job_ends);
        let late = jobs.map(|(job, &end)| job.deadline().map_or(0, |it| (end - it).max(0)));
        late.chain(self.times.iter().map(|it| it.miss)).map(i128::from).sum()
    }

    /// Writes the operations into a plan that has the pinned ones.
    pub fn save(&mut self, plan: &mut Plan) {
        let (workload, instance) = (self.workload, self.workload.instance);
        for &op in &self.order {
            let (&Node { mode, duration, .. }, &Times { run, setup, miss, .. }) =
                (&self.nodes[op as usize], &self.times[op as usize]);
            plan.placements[op as usize] =
                Placement { standing: Standing::Placed, mode, setup, duration, run, miss };
            let met =
                instance.needs(id(op), mode.alternative as usize).iter().zip(self.members(op));
            for (slot, (need, &member)) in
                plan.crews[workload.crew_range(id(op))].iter_mut().zip(met)
            {
                *slot =
                    (duration > 0 && (setup > 0 || need.during == During::Whole)).then_some(member);
            }
        }
        self.work += 15 * self.order.len() as Work;
    }
}
