//! Writes a validated instance back as a spec, to be changed, sent or stored.

use super::boxed::Boxed;
use super::instance::Subject;
use super::progress::Progress;
use super::stations::{Station, Way};
use super::{
    Alternative, Conditions, DowntimeSpec, FamilyId, Group, GroupSpec, Instance, InstanceSpec, Job,
    JobDates, JobKind, JobRules, JobSpec, MachineId, NeedSpec, NeedsId, OperationId,
    OperationRules, OperationSpec, PreviousSpec, SetupSpec, Terms,
};

impl Instance {
    /// A spec that validates to an equal instance. Groups stay groups, and a job that can be given
    /// by one duration is.
    pub fn to_spec(&self) -> InstanceSpec {
        InstanceSpec { jobs: self.jobs().map(Job::to_spec).collect(), ..self.spec_without_jobs() }
    }

    /// All of [`Instance::to_spec`] but the jobs, for those who take the jobs one at a time.
    pub(crate) fn spec_without_jobs(&self) -> InstanceSpec {
        let setups = self.setups.entries().iter().map(|&(key, duration)| SetupSpec {
            machine: key.station.map(|station| self.station_name(station)),
            from: self.family_name(key.from),
            to: self.family_name(key.to),
            duration,
        });
        let downtime = self.downtime_entries.iter().map(|entry| {
            let mut spec = DowntimeSpec::new(entry.spell.start, entry.spell.end);
            match entry.subject {
                Subject::Everything => {}
                Subject::Station(station) => spec.machine = Some(self.station_name(station)),
                Subject::Resource(id) => spec.resource = Some(self.resource(id).name.clone()),
            }
            DowntimeSpec { pause: entry.is_pause, ..spec }
        });
        InstanceSpec {
            name: self.name.clone(),
            machines: self.listed.iter().map(|&station| self.station_name(station)).collect(),
            jobs: Vec::new(),
            scale: self.scale,
            unit: self.unit.clone(),
            objective: self.objective,
            groups: self.groups.iter().map(|group| self.group_spec(group)).collect(),
            setups: setups.collect(),
            downtime: downtime.collect(),
            now: self.now,
            warnings: self.warnings.clone(),
            attributes: self.attributes.clone(),
            calendar: self.calendar().map(|calendar| calendar.spec().clone()),
            resources: self.resources().to_vec(),
            shifts: self.shifts.clone(),
        }
    }

    /// Whether an operation's spec has any [`Conditions`], or an alternative with needs.
    pub(super) fn has_conditions(&self, op: OperationId) -> bool {
        let at = op.index();
        self.needs.get(at) != 0
            || self.has_alternative_needs(op)
            || self.own_setup(op) != 0
            || self.is_unbroken(op)
            || self.lock(op).is_some()
            || self.progress.get(at) != Progress::Unreported
    }

    fn conditions(&self, op: OperationId, no_machine: bool) -> Boxed<Conditions> {
        Boxed((no_machine || self.has_conditions(op)).then(|| {
            Box::new(Conditions {
                no_machine,
                needs: self.need_specs(self.needs.get(op.index())),
                setup: self.own_setup(op),
                unbroken: self.is_unbroken(op),
                locked: self.lock(op).is_some(),
                end: self.reported_end(op),
                remaining: self.remaining(op),
                setup_left: self.setup_left(op),
            })
        }))
    }

    fn need_specs(&self, id: NeedsId) -> Vec<NeedSpec> {
        let needs = self.needs_by_id(id).iter().map(|&need| NeedSpec {
            resource: self.need_name(need).to_owned(),
            count: need.count,
            during: need.during,
        });
        needs.collect()
    }

    fn alternative(&self, way: Way, needs: Option<NeedsId>) -> Alternative {
        let alternative = match way.station {
            Station::Machine(MachineId::NONE) => Alternative::without_machine(way.duration),
            station => Alternative::new(self.station_name(station), way.duration),
        };
        match needs {
            Some(needs) => alternative.with_needs(self.need_specs(needs)),
            None => alternative,
        }
    }

    fn group_spec(&self, group: &Group) -> GroupSpec {
        if group.is_counted {
            GroupSpec::counted(group.name(), group.members().len() as u32)
        } else {
            GroupSpec::named(group.name(), group.members().iter().map(|&it| self.machine_name(it)))
        }
    }

    pub(crate) fn station_name(&self, station: Station) -> String {
        match station {
            Station::Machine(machine) => self.machine_name(machine).to_owned(),
            Station::Group(group) => self.groups[group as usize].name().to_owned(),
        }
    }

    fn family_name(&self, family: Option<FamilyId>) -> Option<String> {
        family.map(|family| self.families[family.index()].clone())
    }
}

impl Job<'_> {
    /// This job's part of [`Instance::to_spec`].
    pub fn to_spec(self) -> JobSpec {
        let instance = self.instance;
        let mut spec = match self.proportionate_duration() {
            Some(duration) => JobSpec::proportionate(self.name(), self.kind(), duration),
            None => JobSpec::new(self.name(), self.kind(), self.operation_specs()),
        };
        let Terms { release, due, weight } = self.terms();
        let after = self.after().iter().map(|&job| instance.job(job).name().to_owned()).collect();
        let family = instance.family_name(self.family());
        let dates = Boxed((self.dates() != JobDates::default()).then(|| Box::new(self.dates())));
        let rules =
            JobRules { release, due, weight, after, family, deadline: self.deadline(), dates };
        if rules != *spec.rules() {
            *spec.rules_mut() = rules;
        }
        spec
    }

    /// Its operations spelt out, even if one duration could give them.
    pub fn operation_specs(self) -> Vec<OperationSpec> {
        self.operation_ids().map(|op| self.operation_spec(op)).collect()
    }

    fn operation_spec(self, op: OperationId) -> OperationSpec {
        let instance = self.instance;
        let (mut ways, needs) = (instance.ways(op), instance.alternative_needs.get(op.index()));
        let (mut spec, alternatives) = match (ways.next(), ways.next(), needs) {
            (Some(Way { station, duration }), None, []) => {
                (OperationSpec::new(instance.station_name(station), duration), Vec::new())
            }
            _ => {
                let needs = |at: usize| needs.get(at).copied().flatten();
                let ways = instance.ways(op).enumerate();
                let ways = ways.map(|(at, way)| instance.alternative(way, needs(at)));
                (OperationSpec::new("", 0), ways.collect())
            }
        };
        let no_machine = alternatives.is_empty() && spec.machine.is_empty();
        let stage = instance.operations[op.index()].stage;
        spec.stage = (self.kind() == JobKind::Staged).then_some(stage);
        let own_family = instance.family(op).filter(|&family| Some(family) != self.family());
        let previous = instance.previous(op).map(|previous| {
            let machine = previous.machine.map_or("", |machine| instance.machine_name(machine));
            PreviousSpec::new(machine, previous.start)
        });
        let rules = OperationRules {
            alternatives,
            wait: instance.wait(op),
            family: instance.family_name(own_family),
            start: instance.pin(op).or(instance.lock(op)),
            previous,
            conditions: instance.conditions(op, no_machine),
        };
        if rules != *spec.rules() {
            *spec.rules_mut() = rules;
        }
        spec
    }
}
