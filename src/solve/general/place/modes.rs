//! The choice among an operation's alternatives and machines.

use super::crews::{Crew, MAX_SCANNED};
use super::fit::Request;
use super::machines::{Gap, Hold};
use super::{Engine, Mode, Placement, Preference, Run, Standing, Subset};
use crate::shop::{MachineId, OperationId, Time, Way};

/// A first look goes this many weeks past all that is placed, and past so many times the
/// operation's length. It spares the search for hours that a machine and a person never share.
const FIRST_LOOK_WEEKS: Time = 2;
const FIRST_LOOK_LENGTHS: Time = 8;

/// A plan in which this many operations have found no place is far from a schedule, and is not worth
/// a slow and thorough look for each further one.
const MAX_UNPLACED: usize = 8;

#[derive(Default)]
pub(super) struct Scratch {
    shortlist: Vec<(Time, MachineId)>,
    trial: Crew,
    /// The crew of the operation after the gap that was tried last.
    pub refitted: Crew,
    /// Those two crews, for the best gap so far.
    best: [Crew; 2],
}

/// An operation's choice of a mode, while it is being made.
struct Choice {
    op: OperationId,
    preference: Preference,
    ready: Time,
    /// It must start exactly at `ready`, and then stands so.
    exact: Option<Standing>,
    limit: Time,
    is_thorough: bool,
    /// The best so far, with its cost.
    best: Option<(Time, Mode, Time, Gap)>,
}

impl Engine<'_> {
    /// Places an operation at `ready` or later, or exactly then if it is to stand as `exact` says.
    /// False if it fits nowhere.
    pub(super) fn place_from(
        &mut self,
        op: OperationId,
        preference: Preference,
        ready: Time,
        exact: Option<Standing>,
    ) -> bool {
        let instance = self.instance;
        let horizon = instance.horizon() - instance.wait(op);
        let limit = instance.availabilities().week().map_or(horizon, |week| {
            let length = instance.operations()[op.index()].duration + instance.own_setup(op);
            let placed = self.state.totals.latest.max(ready);
            (placed + FIRST_LOOK_WEEKS * week + FIRST_LOOK_LENGTHS * length).min(horizon)
        });
        self.memo.forget();
        let mut choice =
            Choice { op, preference, ready, exact, limit, is_thorough: false, best: None };
        if let Some(mode) = preference.mode {
            let way = instance.ways(op).nth(mode.alternative as usize);
            way.into_iter().for_each(|way| self.try_mode(&mut choice, mode, way.duration));
        }
        if preference.choices.machines != 0 {
            self.try_modes(&mut choice, self.effort.machines);
        }
        if choice.best.is_none() && preference.choices != Subset::ALL {
            choice.preference = Preference { shuffle: preference.shuffle, ..Preference::NONE };
            self.try_modes(&mut choice, self.effort.machines);
        }
        if choice.best.is_none() && self.state.totals.unplaced < MAX_UNPLACED {
            (choice.limit, choice.is_thorough) = (horizon, true);
            let people = std::mem::replace(&mut self.effort.people, MAX_SCANNED);
            self.try_modes(&mut choice, usize::MAX);
            self.effort.people = people;
        }
        let Some((_, mode, duration, gap)) = choice.best else { return false };
        self.commit(op, (mode, duration), gap, exact.unwrap_or(Standing::Placed));
        true
    }

    fn try_modes(&mut self, choice: &mut Choice, most: usize) {
        let (instance, mut list) = (self.instance, std::mem::take(&mut self.modes.shortlist));
        for (alternative, Way { station, duration }) in (0..).zip(instance.ways(choice.op)) {
            let (members, size) =
                (station.members(instance.groups()), station.size(instance.groups()));
            if size <= most && !choice.is_thorough {
                let Preference { mode: first, choices, .. } = choice.preference;
                let modes = members.map(|machine| Mode { alternative, machine });
                let is_open = |mode: &Mode| {
                    Some(*mode) != first
                        && (mode.machine.real().is_none()
                            || choices.meets(Subset::machine(mode.machine)))
                };
                modes.filter(is_open).for_each(|mode| self.try_mode(choice, mode, duration));
                continue;
            }
            let scanned = MAX_SCANNED.max(most).min(size);
            let first = if scanned < size { choice.op.index() * scanned % size } else { 0 };
            let free_at = |machine: MachineId| {
                self.state.queue_frontiers[machine.index()].end.max(choice.ready)
            };
            list.clear();
            let scanned = members.clone().skip(first).chain(members).take(scanned);
            list.extend(
                scanned.map(|machine| (if size > most { free_at(machine) } else { 0 }, machine)),
            );
            self.work += 3 * list.len() as u64;
            if list.len() > most {
                list.select_nth_unstable(most);
                list.truncate(most);
                list.sort_unstable();
            }
            for &(_, machine) in &list {
                self.try_mode(choice, Mode { alternative, machine }, duration);
                // A thorough look is slow, and only has to find some place.
                if choice.is_thorough && choice.best.is_some() {
                    break;
                }
            }
        }
        self.modes.shortlist = list;
    }

    /// A mode costs its end, and its own time once more, since others could have used that.
    fn try_mode(&mut self, choice: &mut Choice, mode: Mode, duration: Time) {
        let &mut Choice { op, ready, preference, is_thorough, .. } = choice;
        let limit =
            choice.best.map_or(choice.limit, |(cost, ..)| choice.limit.min(cost - duration - 1));
        if ready + duration > limit {
            return;
        }
        let (needs, is_exact) =
            (self.instance.needs(op, mode.alternative as usize), choice.exact.is_some());
        let start = if is_exact { ready } else { ready.max(self.stage_floor(op, duration)) };
        let begin = self.instance.now();
        let request = Request {
            op,
            mode,
            needs,
            setup: 0,
            duration,
            begin,
            start,
            is_exact,
            minds_stage: true,
            limit,
            horizon: limit,
        };
        let mut crew = std::mem::take(&mut self.modes.trial);
        let gap = if duration > 0 {
            self.first_gap(request, &preference, is_thorough, &mut crew)
        } else {
            crew.clear();
            let run = Run::plain(self.first_free_in_stage(op, start), 0);
            (!is_exact || run.start == ready).then_some(Gap {
                position: 0,
                setup: 0,
                run,
                refit: None,
            })
        };
        if let Some(gap) = gap {
            let cost = gap.run.end + duration + gap.setup;
            if choice.best.is_none_or(|(best, ..)| cost < best) {
                choice.best = Some((cost, mode, duration, gap));
                std::mem::swap(&mut crew, &mut self.modes.best[0]);
                std::mem::swap(&mut self.modes.refitted, &mut self.modes.best[1]);
            }
        }
        self.modes.trial = crew;
    }

    fn commit(
        &mut self,
        op: OperationId,
        (mode, duration): (Mode, Time),
        gap: Gap,
        standing: Standing,
    ) {
        let (Gap { position, setup, run, refit }, crews) =
            (gap, std::mem::take(&mut self.modes.best));
        let is_reserved = standing == Standing::Reserved;
        if let Some(refit) = refit {
            self.apply_refit(refit, &crews[1], mode.machine, position);
        }
        self.state.placements[op.index()] =
            Placement { standing, mode, setup, duration, run, miss: 0 };
        self.state.crews[self.workload.crew_range(op)][..crews[0].len()].copy_from_slice(&crews[0]);
        self.modes.best = crews;
        self.book(op, 1);
        if !is_reserved {
            self.advance_load_frontiers(op);
        }
        if let Some(machine) = mode.machine.real().filter(|_| run.end > run.start) {
            self.enqueue(
                machine.index(),
                position,
                Hold { begin: run.begin, start: run.start, end: run.end, op },
                is_reserved,
            );
        }
        self.hold_stage(op, is_reserved);
    }
}
