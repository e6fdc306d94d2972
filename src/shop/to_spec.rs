//! Writes a validated instance back as a spec, to be changed, sent or stored.

use super::stations::{Station, Way};
use super::{
    Alternative, DowntimeSpec, FamilyId, Group, GroupSpec, Instance, InstanceSpec, Job, JobKind,
    JobRules, JobSpec, OperationId, OperationRules, OperationSpec, PreviousSpec, SetupSpec, Terms,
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
        let downtime = self.downtime_entries.iter().map(|(station, spell)| DowntimeSpec {
            machine: station.map(|station| self.station_name(station)),
            start: spell.start,
            end: spell.end,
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
        }
    }

    fn group_spec(&self, group: &Group) -> GroupSpec {
        if group.is_counted {
            GroupSpec::counted(group.name(), group.members().len() as u32)
        } else {
            GroupSpec::named(group.name(), group.members().iter().map(|&it| self.machine_name(it)))
        }
    }

    fn station_name(&self, station: Station) -> String {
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
        let rules = JobRules { release, due, weight, after, family };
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
        let name = |way: Way| instance.station_name(way.station);
        let mut ways = instance.ways(op);
        let (mut spec, alternatives) = match (ways.next(), ways.next()) {
            (Some(way), None) => (OperationSpec::new(name(way), way.duration), Vec::new()),
            _ => {
                let ways = instance.ways(op).map(|way| Alternative::new(name(way), way.duration));
                (OperationSpec::new("", 0), ways.collect())
            }
        };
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
            start: instance.pin(op),
            previous,
        };
        if rules != *spec.rules() {
            *spec.rules_mut() = rules;
        }
        spec
    }
}
