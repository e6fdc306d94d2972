//! Resources, their shifts, and what operations need of them.

use super::job::name_from;
use crate::api::v1;
use crate::shop::{During, NeedSpec, ResourceSpec, ShiftSpec};

/// The capacity of a resource that gives none, and the count of such a need.
const ONE: u32 = 1;

pub fn resource_message(resource: ResourceSpec) -> v1::Resource {
    let ResourceSpec { name, capacity, skills, tool } = resource;
    v1::Resource { name, capacity: (capacity != ONE).then_some(capacity), skills, tool }
}

pub fn resource_spec(message: v1::Resource) -> ResourceSpec {
    let v1::Resource { name, capacity, skills, tool } = message;
    ResourceSpec { name, capacity: capacity.unwrap_or(ONE), skills, tool }
}

pub fn shift_message(shift: ShiftSpec) -> v1::Shift {
    let ShiftSpec { machine, resource, hours, from, until, capacity } = shift;
    let [machine, resource, from_date, until_date] =
        [machine, resource, from, until].map(Option::unwrap_or_default);
    v1::Shift { machine, resource, hours, from_date, until_date, capacity }
}

pub fn shift_spec(message: v1::Shift) -> ShiftSpec {
    let v1::Shift { machine, resource, hours, from_date, until_date, capacity } = message;
    let [machine, resource, from, until] =
        [machine, resource, from_date, until_date].map(name_from);
    ShiftSpec { machine, resource, hours, from, until, capacity }
}

pub fn need_messages(needs: &[NeedSpec]) -> Vec<v1::Need> {
    let message = |NeedSpec { resource, count, during }| v1::Need {
        resource,
        count: (count != ONE).then_some(count),
        setup_only: match during {
            During::Whole => false,
            During::Setup => true,
        },
    };
    needs.iter().cloned().map(message).collect()
}

pub fn need_specs(messages: Vec<v1::Need>) -> Vec<NeedSpec> {
    let spec = |v1::Need { resource, count, setup_only }| NeedSpec {
        resource,
        count: count.unwrap_or(ONE),
        during: if setup_only { During::Setup } else { During::Whole },
    };
    messages.into_iter().map(spec).collect()
}
