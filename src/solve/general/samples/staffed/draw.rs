//! Draws a tiny shop in hours, with shifts and breaks about as short as its operations. The spec is
//! well formed, but may have an operation that can never run, or pins that contradict each other.

use fastrand::Rng;
use jiff::ToSpan;
use jiff::civil::{DateTime, date};

use super::hours::{LAST_CHANGES, WEEKDAYS};
use crate::shop::{
    Alternative, CalendarSpec, Clock, DowntimeSpec, During, GroupSpec, InstanceSpec, JobKind,
    JobSpec, NeedSpec, Objective, OperationSpec, PreviousSpec, ResourceSpec, SetupSpec, ShiftSpec,
    Time, Work,
};

/// The chance that a shop uses any one rule.
pub fn density(rng: &mut Rng) -> f64 {
    rng.choice([0.2, 0.4, 0.6, 0.8]).unwrap()
}

pub fn spec(rng: &mut Rng, operations: usize, density: f64) -> InstanceSpec {
    // A factor gives the work a common divisor that the shifts do not have.
    let (most, factor) = rng.choice([(2, 1), (3, 1), (3, 1), (5, 1), (2, 2)]).unwrap();
    let zeros = rng.choice([0.0, 0.0, 0.0, 0.2]).unwrap();
    let spec = InstanceSpec { unit: "h".into(), ..InstanceSpec::default() };
    let start = date(2027, 1, rng.i8(4..11)).at(rng.choice([0, 6, 6, 21]).unwrap(), 0, 0, 0);
    let mut draw = Draw { rng, spec, most, factor, zeros, density, start, stations: Vec::new() };
    draw.machines();
    if draw.chance(0.6) || draw.uses() {
        draw.resources();
    }
    draw.jobs(operations);
    if draw.uses() {
        draw.family_setups();
    }
    if draw.chance(0.4) || draw.uses() {
        draw.calendar();
    }
    for is_pause in [false, true] {
        draw.downtime(is_pause);
    }
    if draw.uses() {
        draw.progress();
    }
    draw.promises();
    draw.spec
}

struct Draw<'a> {
    rng: &'a mut Rng,
    spec: InstanceSpec,
    most: Time,
    factor: Time,
    zeros: f64,
    density: f64,
    start: DateTime,
    /// The machines, and then the groups.
    stations: Vec<String>,
}

/// Which rules a shop's operations may use.
struct Uses {
    alternatives: bool,
    no_machine: bool,
    waits: bool,
    own_setups: bool,
    setters: bool,
    counts: bool,
    unbroken: bool,
    previous: bool,
}

impl Draw<'_> {
    fn chance(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }

    fn uses(&mut self) -> bool {
        self.chance(self.density)
    }

    fn length(&mut self) -> Time {
        if self.chance(self.zeros) { 0 } else { self.rng.i64(1..=self.most) * self.factor }
    }

    /// A time at which the work is likely to be under way.
    fn moment(&mut self) -> Time {
        let day = if self.spec.calendar.is_some() && self.chance(0.2) { 24 } else { 0 };
        day + self.rng.i64(0..=3 * self.most) * self.factor
    }

    fn station(&mut self) -> String {
        self.rng.choice(&self.stations).unwrap().clone()
    }

    fn family(&mut self) -> Option<String> {
        self.rng.choice([None, Some("a"), Some("b"), Some("c")]).unwrap().map(String::from)
    }

    fn machines(&mut self) {
        self.stations = (0..self.rng.usize(1..=3)).map(|number| format!("M{number}")).collect();
        self.spec.machines = self.stations.clone();
        if self.uses() && self.stations.len() > 1 {
            let members = &self.stations[self.stations.len() - 2..];
            self.spec.groups.push(GroupSpec::named("G", members));
            self.stations.push("G".into());
        } else if self.uses() {
            self.spec.groups.push(GroupSpec::counted("H", 2));
            self.spec.machines.push("H".into());
            self.stations.extend(["H 1", "H"].map(String::from));
        }
    }

    fn resources(&mut self) {
        let (skills, crews, tools) = (self.uses(), self.uses(), self.uses());
        for number in 0..self.rng.usize(1..=3) {
            let mut resource = ResourceSpec::new(format!("R{number}"));
            resource.tool = tools && self.chance(0.4);
            resource.capacity = if crews { self.rng.u32(1..=3) } else { 1 };
            for (skill, chance) in [("weld", 0.7), ("set", 0.3)] {
                resource.skills.extend((skills && self.chance(chance)).then(|| skill.to_owned()));
            }
            self.spec.resources.push(resource);
        }
    }

    fn needs(&mut self, uses: &Uses) -> Vec<NeedSpec> {
        let mut needs: Vec<NeedSpec> = Vec::new();
        for _ in 0..self.rng.choice([0, 1, 1, 1, 1, 2, 2]).unwrap() {
            let Some(resource) = self.rng.choice(&self.spec.resources).cloned() else { break };
            let skill = self.rng.choice(&resource.skills).filter(|_| self.rng.u8(..3) > 0);
            let mut need = NeedSpec::new(skill.unwrap_or(&resource.name));
            if uses.counts {
                need.count = self.rng.u32(1..=resource.capacity) + u32::from(self.chance(0.05));
            }
            if uses.setters && self.chance(0.5) {
                need.during = During::Setup;
            }
            // Most needs that ask one person twice could never be met.
            let is_short = resource.capacity == 1 && skill.is_none();
            if !(is_short && needs.iter().any(|it| it.resource == need.resource)) {
                needs.push(need);
            }
        }
        needs
    }

    fn jobs(&mut self, operations: usize) {
        self.spec.objective = *self.rng.choice(Objective::ALL).unwrap();
        let setters = self.uses();
        let uses = Uses {
            alternatives: self.uses(),
            no_machine: self.uses(),
            waits: self.uses(),
            own_setups: self.uses() || (setters && self.chance(0.6)),
            setters,
            counts: self.uses(),
            unbroken: self.uses(),
            previous: self.chance(0.15),
        };
        let (kinds, releases, links) = (self.uses(), self.uses(), self.uses());
        let mut left = operations;
        while left > 0 {
            let kind = self.rng.choice([JobKind::Flow, JobKind::Open, JobKind::Staged]).unwrap();
            let kind = if kinds { kind } else { JobKind::Flow };
            let count = self.rng.usize(1..=left.min(3));
            let listed = (0..count).map(|_| self.operation(kind, &uses)).collect();
            let mut job = JobSpec::new(format!("J{left}"), kind, listed);
            let rules = job.rules_mut();
            rules.release = if releases && self.chance(0.5) { self.moment() } else { 0 };
            rules.due = (left == operations || self.chance(0.8)).then(|| self.moment() - 1);
            rules.weight = self.rng.choice([0, 1, 1, 1, 2, 3, 5]).unwrap();
            rules.family = self.family();
            if links && self.chance(0.4) {
                rules.after.extend(self.rng.choice(&self.spec.jobs).map(|it| it.name.clone()));
            }
            self.spec.jobs.push(job);
            left -= count;
        }
        self.rng.shuffle(&mut self.spec.jobs);
    }

    fn operation(&mut self, kind: JobKind, uses: &Uses) -> OperationSpec {
        let mut operation = if uses.alternatives && self.chance(0.4) {
            OperationSpec::with_alternatives(self.alternatives(uses))
        } else if uses.no_machine && self.chance(0.4) {
            OperationSpec::without_machine(self.length())
        } else {
            OperationSpec::new(self.station(), self.length())
        };
        operation.stage = (kind == JobKind::Staged).then(|| self.rng.u32(0..2));
        let rules = operation.rules_mut();
        rules.wait = if uses.waits && self.chance(0.4) { self.length() } else { 0 };
        rules.family = self.family().filter(|_| self.chance(0.3));
        if uses.previous && self.chance(0.8) {
            rules.previous = Some(PreviousSpec::new(self.station(), self.moment()));
        }
        let conditions = operation.conditions_mut();
        conditions.needs = self.needs(uses);
        conditions.setup = if uses.own_setups && self.chance(0.6) { self.length() } else { 0 };
        conditions.unbroken = uses.unbroken && self.chance(0.3);
        operation
    }

    /// Two, which may share a machine only if their needs differ.
    fn alternatives(&mut self, uses: &Uses) -> Vec<Alternative> {
        let mut ways =
            ["M0".to_owned(), self.station()].map(|it| Alternative::new(it, self.length()));
        if uses.no_machine && self.chance(0.3) {
            ways[self.rng.usize(..2)] = Alternative::without_machine(self.length());
        }
        let has_needs = !self.spec.resources.is_empty() && self.chance(0.6);
        let needs = [(); 2].map(|()| (has_needs && self.chance(0.8)).then(|| self.needs(uses)));
        let differ = needs[0].is_some() && needs[1].is_some() && needs[0] != needs[1];
        let may_share =
            |other: &str| other == "M0" || (other == "G" && self.spec.machines.len() == 2);
        if !differ && ways[0].takes_machine() && may_share(&ways[1].machine) {
            ways[1].duration = ways[0].duration;
        }
        let with_needs = |(way, needs): (Alternative, Option<Vec<NeedSpec>>)| match needs {
            Some(needs) => way.with_needs(needs),
            None => way,
        };
        ways.into_iter().zip(needs).map(with_needs).collect()
    }

    fn family_setups(&mut self) {
        for _ in 0..self.rng.usize(1..=8) {
            // The long ones break the triangle inequality.
            let mut entry = SetupSpec::new(self.length() * self.rng.choice([1, 1, 1, 3]).unwrap());
            (entry.from, entry.to) = (self.family(), self.family());
            entry.machine = self.chance(0.3).then(|| self.station());
            let key = |it: &SetupSpec| (it.from.clone(), it.to.clone(), it.machine.is_some());
            if self.spec.setups.iter().all(|other| key(other) != key(&entry)) {
                self.spec.setups.push(entry);
            }
        }
    }

    /// A machine, a group or a resource, or neither for everything.
    fn subject(&mut self, tools: bool) -> (Option<String>, Option<String>) {
        let resource = self.rng.choice(&self.spec.resources).filter(|it| tools || !it.tool);
        match (resource.map(|it| it.name.clone()), self.rng.u8(..7)) {
            (_, 0) => (None, None),
            (Some(name), 3..) => (None, Some(name)),
            _ => (Some(self.station()), None),
        }
    }

    fn downtime(&mut self, is_pause: bool) {
        for _ in 0..if self.uses() { self.rng.usize(1..=2) } else { 0 } {
            let start = self.moment();
            let mut entry = DowntimeSpec::new(start, start + self.length());
            ((entry.machine, entry.resource), entry.pause) = (self.subject(true), is_pause);
            self.spec.downtime.push(entry);
        }
    }
}

/// The calendar and the shifts.
impl Draw<'_> {
    fn calendar(&mut self) {
        let mut calendar = CalendarSpec::default();
        if self.uses() && self.chance(0.5) {
            let (zone, change, _) = self.rng.choice(LAST_CHANGES).unwrap();
            self.start = change - self.rng.choice([1, 2, 3, 4, 5, 6, 8, 27]).unwrap().hours();
            calendar.zone = Some(zone.into());
        }
        calendar.start = self.start.strftime("%Y-%m-%dT%H:%M").to_string();
        calendar.hours = if self.chance(0.8) { self.hours(true) } else { String::new() };
        calendar.clock = self.chance(0.8).then_some(Clock::Wall);
        if self.uses() && self.chance(0.5) {
            let [first, last] = self.days();
            calendar.closed.push(if first == last { first } else { format!("{first}..{last}") });
        }
        self.spec.calendar = Some(calendar);
        for _ in 0..if self.chance(0.3) || self.uses() { self.rng.usize(1..=3) } else { 0 } {
            let entry = self.shift(false);
            self.spec.shifts.push(entry);
        }
        for _ in 0..if self.uses() { self.rng.usize(1..=2) } else { 0 } {
            let entry = self.shift(true);
            if self.chance(0.3) {
                let (machine, resource) = (entry.machine.clone(), entry.resource.clone());
                self.spec.shifts.push(ShiftSpec { machine, resource, ..ShiftSpec::new("never") });
            }
            self.spec.shifts.push(entry);
        }
    }

    fn shift(&mut self, is_dated: bool) -> ShiftSpec {
        let mut entry = ShiftSpec::new(self.hours(!is_dated));
        (entry.machine, entry.resource) = self.subject(false);
        if entry.resource.is_some() && self.chance(0.4) {
            entry.capacity = Some(self.rng.u32(1..=3));
        }
        if is_dated {
            [entry.from, entry.until] = self.days().map(Some);
        }
        entry
    }

    /// The first and the last of a few days around the start.
    fn days(&mut self) -> [String; 2] {
        let first = self.rng.choice([-1, 0, 0, 0, 1, 1, 2]).unwrap();
        [first, first + self.rng.i64(0..=2)].map(|day| (self.start.date() + day.days()).to_string())
    }

    fn hours(&mut self, may_name_days: bool) -> String {
        let shifts = self.shifts_of_a_day();
        let first = self.start.weekday().to_monday_zero_offset() as usize + self.rng.usize(5..=8);
        let (count, day) = (self.rng.usize(..5), |day: usize| WEEKDAYS[day % 7]);
        let days = format!("{}-{}", day(first), day(first + count));
        match self.rng.u8(..6) {
            0 if may_name_days => format!("{days} {shifts}"),
            // The days between keep one clause's shifts from running into the other's.
            1 if may_name_days && count < 4 => {
                format!("{days} {shifts}; {} {}", day(first + count + 2), self.shifts_of_a_day())
            }
            _ => shifts,
        }
    }

    fn shifts_of_a_day(&mut self) -> String {
        if self.chance(0.05) {
            return "00:00-24:00".into();
        }
        let mut hour = Time::from(self.start.hour()) + 24 + self.rng.i64(-2..=3);
        let count = self.rng.i64(1..=3);
        let shifts = (0..count).map(|_| {
            let (since, until) = (hour, hour + self.rng.i64(1..=12 / count + 1));
            hour = until + self.rng.i64(0..=3);
            format!("{:02}:00-{:02}:00", since % 24, (until - 1) % 24 + 1)
        });
        shifts.collect::<Vec<_>>().join(",")
    }
}

/// Pins, reported progress, locks and deadlines.
impl Draw<'_> {
    fn progress(&mut self) {
        self.spec.now = self.length() + self.length();
        let (reports, mut jobs) = (self.uses(), std::mem::take(&mut self.spec.jobs));
        for job in &mut jobs {
            let (mut free, is_linked) = (job.rules().release, !job.rules().after.is_empty());
            let Work::Operations(operations) = &mut job.work else { continue };
            operations.sort_by_key(|operation| operation.stage);
            for operation in operations {
                if is_linked || free > self.spec.now || self.chance(0.6) {
                    break;
                }
                free = self.pin(operation, free, reports) + operation.rules().wait;
            }
        }
        let job = self.rng.usize(..jobs.len());
        if let Work::Operations(operations) = &mut jobs[job].work
            && let Some(next) = operations.iter_mut().find(|it| it.rules().start.is_none())
            && self.spec.machines.contains(&next.machine)
            && (next.machine != "H" && next.duration > 0 && self.uses())
        {
            next.conditions_mut().setup_left = Some(self.rng.i64(0..=2) * self.factor);
        }
        self.spec.jobs = jobs;
    }

    /// Settles its machine and its resources, and returns its end if it never pauses.
    fn pin(&mut self, operation: &mut OperationSpec, free: Time, reports: bool) -> Time {
        let (now, start) = (self.spec.now, self.rng.i64(free..=self.spec.now));
        if !operation.conditions().no_machine && !operation.machine.starts_with('M') {
            (operation.machine, operation.duration) = ("M0".into(), self.length());
            operation.rules_mut().alternatives.clear();
        }
        operation.rules_mut().start = Some(start);
        let (duration, conditions) = (operation.duration, operation.conditions_mut());
        for need in &mut conditions.needs {
            let able = self.spec.resources.iter().filter(|it| it.skills.contains(&need.resource));
            if let Some(resource) = self.rng.choice(able.collect::<Vec<_>>()) {
                need.resource = resource.name.clone();
            }
        }
        match self.rng.u8(..3) {
            0 if reports => *conditions.end.insert(self.rng.i64(start..=now)),
            1 if reports && duration > 0 => {
                now + *conditions.remaining.insert(self.length().max(1))
            }
            _ => start + duration,
        }
    }

    fn promises(&mut self) {
        let (locks, deadlines) = (self.uses() && self.chance(0.6), self.uses() && self.chance(0.7));
        let mut jobs = std::mem::take(&mut self.spec.jobs);
        for job in &mut jobs {
            let mut soonest = job.rules().release.max(self.spec.now);
            let Work::Operations(operations) = &mut job.work else { continue };
            for operation in operations {
                if locks && operation.rules().start.is_none() && self.chance(0.2) {
                    soonest += operation.conditions().setup + self.moment() - self.rng.i64(0..=1);
                    operation.rules_mut().start = Some(soonest.max(0));
                    operation.conditions_mut().locked = true;
                }
                soonest += operation.duration.max(1) + operation.rules().wait;
            }
            if deadlines && self.chance(0.5) {
                let days = self.spec.calendar.as_ref().map_or(0, |_| self.rng.i64(0..=2));
                job.rules_mut().deadline = Some(soonest + 24 * days + self.moment());
            }
        }
        self.spec.jobs = jobs;
    }
}
