//! The choice of a machine and of people for an operation that has been moved.
//!
//! Each goes to what would be done soonest, and would least hold up its next work.

use super::{AssignedList, Choosing, Node, id};
use crate::shop::{During, MachineId, Need, ResourceId, Time};
use crate::solve::general::place::{Mode, Subset};

/// It weighs this many modes or people at the most, and looks this far along the list for their next work.
const MAX_WEIGHED: usize = 24;
const MAX_AHEAD: usize = 96;

/// Each cost is blurred by up to this share of the operation's duration, so that near ties go either way.
const NOISE: f64 = 0.2;

/// Holding up other work costs this many times as much as waiting, since it spreads.
const PUSH_WEIGHT: Time = 2;

/// The work of weighing one of them.
const WEIGHING_WORK: u64 = 60;

pub struct Scratch {
    members: Vec<ResourceId>,
    /// By bit of a [`Subset`], for machines and for resources: when their next work begins.
    next: [[Time; 64]; 2],
    noise: f64,
    /// What is taken only if there is nothing else.
    shunned: Subset,
}

impl Default for Scratch {
    fn default() -> Self {
        Self { members: Vec::new(), next: [[0; _]; _], noise: 0.0, shunned: Subset::default() }
    }
}

/// A mode, and about how it would run.
#[derive(Clone, Copy)]
struct Estimate {
    mode: Mode,
    duration: Time,
    setup: Time,
    begin: Time,
}

impl AssignedList<'_> {
    /// Gives the operation at a position its mode and its crew. The state must be that before it.
    #[inline(never)]
    pub(super) fn choose(&mut self, position: usize, ready: Time) {
        let (op, instance) = (self.order[position], self.workload.instance);
        let Node { duration, chooses, .. } = self.nodes[op as usize];
        self.scratch.noise = NOISE * duration as f64 * self.rng.f64();
        self.scratch.shunned =
            if chooses == Choosing::Other { self.draw_taken(op) } else { Subset::default() };
        self.look_ahead(position, self.choices.subset(id(op)));
        let mut estimate = self.choose_mode(op, ready);
        let mut members = std::mem::take(&mut self.scratch.members);
        members.clear();
        for &need in instance.needs(id(op), estimate.mode.alternative as usize) {
            let member = match instance.able(need) {
                &[only] => only,
                _ => self.choose_member(need, &members, &mut estimate),
            };
            members.push(member);
        }
        self.trial.load += estimate.duration - duration;
        self.assign(op, (estimate.mode, estimate.duration), &members);
        self.scratch.members = members;
    }

    pub(super) fn assign(
        &mut self,
        op: u32,
        (mode, duration): (Mode, Time),
        members: &[ResourceId],
    ) {
        let crew = self.crews.number((self.workload, &self.units), (id(op), mode), members);
        let takes = Subset::machine(mode.machine) | self.crews.all[crew as usize].resources;
        let node = &mut self.nodes[op as usize];
        *node = Node { mode, duration, crew, takes, chooses: Choosing::No, ..*node };
        self.work += 3 * WEIGHING_WORK;
    }

    /// Something that an operation takes, and could do without.
    fn draw_taken(&mut self, op: u32) -> Subset {
        let (instance, node, draw) =
            (self.workload.instance, self.nodes[op as usize], self.rng.u32(..) as usize);
        let met =
            instance.needs(id(op), node.mode.alternative as usize).iter().zip(self.members(op));
        let open = met.filter(|(need, _)| {
            instance.able(**need).len() > 1 || instance.has_alternative_needs(id(op))
        });
        let machine =
            (self.choices.mode_count(id(op)) > 1).then(|| Subset::machine(node.mode.machine));
        let mut all = open.map(|(_, &member)| Subset::resource(member)).chain(machine);
        all.nth(draw % all.clone().count().max(1)).unwrap_or_default()
    }

    /// Notes when the next work of some machines and resources begins.
    fn look_ahead(&mut self, position: usize, mut wanted: Subset) {
        let note = |next: &mut [[Time; 64]; 2], set: Subset, time: Time| {
            for (next, mut bits) in next.iter_mut().zip([set.machines, set.resources]) {
                while bits != 0 {
                    next[bits.trailing_zeros() as usize] = time;
                    bits &= bits - 1;
                }
            }
        };
        for &op in self.order[position + 1..].iter().take(MAX_AHEAD) {
            let node = &self.nodes[op as usize];
            self.work += 6;
            if wanted == Subset::default() {
                break;
            } else if node.takes.meets(wanted) && node.chooses == Choosing::No {
                note(
                    &mut self.scratch.next,
                    node.takes & wanted,
                    self.times[op as usize].run.begin,
                );
                wanted = wanted.without(node.takes);
            }
        }
        note(&mut self.scratch.next, wanted, Time::MAX);
    }

    /// What it costs to take something for work that ends then, and has this length.
    fn cost(&mut self, takes: Subset, (end, length): (Time, Time), next: Time) -> (bool, Time) {
        self.work += WEIGHING_WORK;
        let noise = (self.scratch.noise * self.rng.f64()) as Time;
        (
            self.scratch.shunned.meets(takes),
            end + PUSH_WEIGHT * (end - next).clamp(0, length) + noise,
        )
    }

    /// A mode costs its own time once more, since others could have used that.
    fn choose_mode(&mut self, op: u32, ready: Time) -> Estimate {
        let (instance, node) = (self.workload.instance, self.nodes[op as usize]);
        let count =
            if node.chooses == Choosing::People { 0 } else { self.choices.mode_count(id(op)) };
        let way = instance.ways(id(op)).nth(node.mode.alternative as usize);
        let own = (node.mode, way.map_or(0, |way| way.duration));
        let mut best =
            ((true, Time::MAX), Estimate { mode: own.0, duration: own.1, setup: 0, begin: ready });
        for turn in 0..count.clamp(1, MAX_WEIGHED) {
            let number = if count > MAX_WEIGHED { self.rng.usize(..count) } else { turn };
            let is_own = count == 0 || (count > MAX_WEIGHED && turn == 0);
            let (mode, duration) =
                self.choices.mode(id(op), number).filter(|_| !is_own).unwrap_or(own);
            let (mut free, mut setup, mut next, mut takes) =
                (0, 0, Time::MAX, Subset::machine(mode.machine));
            if let Some(machine) = mode.machine.real().map(MachineId::index) {
                (free, setup, next) = (
                    self.state[machine],
                    self.setup(&node, machine),
                    self.scratch.next[0][machine % 64],
                );
            }
            for &need in instance.needs(id(op), mode.alternative as usize) {
                if let &[only] = instance.able(need)
                    && (setup > 0 || need.during == During::Whole)
                {
                    (free, takes) = (
                        free.max(self.units.free(&self.state, only, need.count)),
                        takes | Subset::resource(only),
                    );
                    let is_single = instance.resource_availability(only).most() == 1;
                    next = if is_single {
                        next.min(self.scratch.next[1][only.index() % 64])
                    } else {
                        next
                    };
                }
            }
            let (begin, length) = (free.max(ready - setup), setup + duration);
            let (is_shunned, cost) = self.cost(takes, (begin + length, length), next);
            if (is_shunned, cost + length) < best.0 {
                best = ((is_shunned, cost + length), Estimate { mode, duration, setup, begin });
            }
        }
        best.1
    }

    /// Who meets a need, beside these `members`. Those who do the work may put off its beginning.
    fn choose_member(
        &mut self,
        need: Need,
        members: &[ResourceId],
        estimate: &mut Estimate,
    ) -> ResourceId {
        let (instance, all) = (self.workload.instance, self.workload.instance.availabilities());
        let (able, is_whole) = (instance.able(need), need.during == During::Whole);
        let length = (estimate.setup + if is_whole { estimate.duration } else { 0 }).max(1);
        let (first, mut best) =
            (self.rng.usize(..able.len()), ((true, Time::MAX), able[0], estimate.begin));
        for &resource in
            able[first..].iter().chain(&able[..first]).take(MAX_WEIGHED + members.len())
        {
            let count = need
                .count
                .saturating_mul(1 + members.iter().filter(|&&it| it == resource).count() as u32);
            if count <= instance.resource_availability(resource).most() {
                let classes = [all.of_machine(estimate.mode.machine), all.of_resource(resource)];
                let free = self.units.free(&self.state, resource, count).max(estimate.begin);
                let (begin, end) = self.workload.estimate(classes, free, length);
                let cost = self.cost(
                    Subset::resource(resource),
                    (end, length),
                    self.scratch.next[1][resource.index() % 64],
                );
                best = best.min((cost, resource, begin));
            }
        }
        estimate.begin = if is_whole { best.2 } else { estimate.begin };
        best.1
    }
}
