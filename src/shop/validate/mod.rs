//! Turns an [`InstanceSpec`] into an [`Instance`], or lists its faults.

mod availability;
mod calendar;
mod downtime;
mod families;
mod faults;
mod horizon;
mod jobs;
mod links;
mod machines;
mod pins;
mod progress;
mod resources;
mod runnable;
mod setups;
mod shifts;
mod size;

use self::families::Families;
use self::faults::Faults;
use self::machines::Machines;
use self::resources::ResourceNames;
pub(crate) use self::size::Expansion;
use super::limits::{MAX_ATTRIBUTES, MAX_TEXT_BYTES, MAX_WARNINGS};
use super::{Field, Instance, InstanceSpec, InvalidInstance, Place, RuleSet};

impl Instance {
    /// Validates an instance.
    ///
    /// # Errors
    /// Lists the faults with their places. An instance over a size [limit](super::limits) is
    /// refused before anything is expanded.
    pub fn new(spec: InstanceSpec) -> Result<Instance, InvalidInstance> {
        let mut faults = Faults::new(spec.scale);
        let instance = build(&spec, &mut faults);
        match instance {
            Some(instance) if faults.is_empty() => {
                Ok(Instance { warnings: spec.warnings, attributes: spec.attributes, ..instance })
            }
            _ => Err(faults.finish()),
        }
    }
}

/// `None` if a fault leaves nothing to go on with.
fn build(spec: &InstanceSpec, faults: &mut Faults) -> Option<Instance> {
    faults.check_length(Place::instance(Field::Name), &spec.name);
    faults.check_length(Place::instance(Field::Unit), &spec.unit);
    faults.check_time(Place::instance(Field::Now), spec.now, "a time");
    let machines = Machines::new(spec, faults)?;
    let operations = size::count_operations(spec, &machines, faults)?;
    check_texts(spec, faults);

    let mut instance = Instance {
        name: spec.name.clone(),
        scale: spec.scale,
        unit: spec.unit.clone(),
        machines: Vec::new(),
        jobs: Vec::with_capacity(spec.jobs.len()),
        job_names: String::new(),
        operations: Vec::with_capacity(operations),
        objective: spec.objective,
        now: spec.now,
        listed: Vec::new(),
        groups: Vec::new(),
        families: Vec::new(),
        setups: Default::default(),
        downtime_entries: Vec::new(),
        downtime: Default::default(),
        terms: Default::default(),
        deadlines: Default::default(),
        dates: Default::default(),
        locks: Default::default(),
        progress: Default::default(),
        own_setups: Default::default(),
        unbroken: Default::default(),
        needs: Default::default(),
        alternative_needs: Default::default(),
        resources: Default::default(),
        availabilities: availability::none(),
        rules: Default::default(),
        shifts: spec.shifts.clone(),
        horizon: 0,
        links: Default::default(),
        job_families: Default::default(),
        ways: Default::default(),
        operation_families: Default::default(),
        waits: Default::default(),
        pins: Default::default(),
        previous: Default::default(),
        warnings: Vec::new(),
        attributes: Vec::new(),
        calendar: calendar::resolve(spec, faults),
    };
    let mut families = Families::default();
    let mut resources = ResourceNames::new(spec, &machines, faults);
    jobs::add(&mut instance, spec, &machines, &mut resources, &mut families, faults);
    instance.links = links::resolve(&instance, spec, faults);
    instance.setups = setups::resolve(spec, &machines, &mut families, faults);
    instance.downtime_entries = downtime::resolve(spec, &machines, &resources, faults);
    let shifts = shifts::resolve(spec, &machines, &resources, faults);
    shifts::check_ticks(spec, faults);
    instance.resources = resources.into_resources();
    instance.families = families.into_names();
    machines.move_into(&mut instance);
    availability::add(&mut instance, &shifts);
    instance.rules = RuleSet::of(&instance);

    links::check_circles(&instance, faults);
    check_due_dates(&instance, faults);
    instance.horizon = horizon::check(&instance, &shifts, faults)?;
    horizon::check_pauses(&instance, &shifts, faults);
    // These follow work through the hours, which is safe only once each time and name is sound.
    if faults.is_empty() {
        pins::check(&instance, faults);
        progress::check_setups(&instance, faults);
        runnable::check(&instance, faults);
    }
    Some(instance)
}

fn check_due_dates(instance: &Instance, faults: &mut Faults) {
    let objective = instance.objective;
    if objective.needs_due_dates() && instance.terms.iter().all(|terms| terms.due.is_none()) {
        let cause = format_args!(
            "{objective} goes by due dates, but no job has one; give some, or another objective"
        );
        faults.add(Place::instance(Field::Objective), cause);
    }
}

fn check_texts(spec: &InstanceSpec, faults: &mut Faults) {
    let place = Place::instance(Field::Warnings);
    faults.check_count(place, spec.warnings.len(), "warnings", MAX_WARNINGS);
    for warning in &spec.warnings {
        faults.check_count(place, warning.len(), "bytes", MAX_TEXT_BYTES);
    }
    let place = Place::instance(Field::Attributes);
    faults.check_count(place, spec.attributes.len(), "attributes", MAX_ATTRIBUTES);
    for attribute in &spec.attributes {
        let (name, values, jobs) = (&attribute.name, attribute.values.len(), spec.jobs.len());
        if faults.check_length(place, name) && values != jobs {
            faults.add(place, format_args!("{name:?} has {values} values for {jobs} jobs"));
        }
        for value in &attribute.values {
            faults.check_count(place, value.len(), "bytes", MAX_TEXT_BYTES);
        }
    }
}
