//! What a validated instance says of people, tools and hours.

use std::ops::Range;
use std::sync::Arc;

use super::{
    Availabilities, Availability, Instance, MachineId, Need, NeedsId, OperationId, ResourceId,
    ResourceSpec, Rule, ShiftSpec, Time,
};

impl Instance {
    /// The people, crews and tools, indexed by [`ResourceId::index`].
    pub fn resources(&self) -> &[ResourceSpec] {
        &self.resources.listed
    }

    /// The ids of [`Instance::resources`].
    pub fn resource_ids(&self) -> impl ExactSizeIterator<Item = ResourceId> + Clone + use<> {
        (0..self.resources().len()).map(ResourceId::new)
    }

    /// One resource.
    ///
    /// # Panics
    /// If the id comes from a larger instance.
    pub fn resource(&self, id: ResourceId) -> &ResourceSpec {
        &self.resources()[id.index()]
    }

    /// The resource with this name.
    pub fn resource_id(&self, name: &str) -> Option<ResourceId> {
        self.resources().iter().position(|resource| resource.name == name).map(ResourceId::new)
    }

    /// Whether any of an operation's alternatives has needs of its own. A schedule then has to say
    /// which was chosen.
    pub fn has_alternative_needs(&self, operation: OperationId) -> bool {
        !self.alternative_needs.get(operation.index()).is_empty()
    }

    /// What an operation needs if it runs as the alternative at this position, or at 0 if it has
    /// none.
    #[inline]
    pub fn needs(&self, operation: OperationId, alternative: usize) -> &[Need] {
        self.needs_by_id(self.needs_id(operation, alternative))
    }

    #[inline]
    pub(crate) fn needs_id(&self, operation: OperationId, alternative: usize) -> NeedsId {
        let own = self.alternative_needs.get(operation.index()).get(alternative);
        own.copied().flatten().unwrap_or(self.needs.get(operation.index()))
    }

    pub(crate) fn needs_by_id(&self, id: NeedsId) -> &[Need] {
        self.resources.needs.get(id as usize)
    }

    /// The resources that can meet a need, in the order listed. There is at least one.
    #[inline]
    pub fn able(&self, need: Need) -> &[ResourceId] {
        self.resources.able.get(need.name as usize)
    }

    /// The resource or the skill that a need names.
    pub fn need_name(&self, need: Need) -> &str {
        self.resources.name_of(need)
    }

    /// The entries of shifts, as given.
    pub fn shifts(&self) -> &[ShiftSpec] {
        &self.shifts
    }

    /// When a machine is on. For [`MachineId::NONE`], these are the shop's own hours, which an
    /// operation goes by if it has neither a machine nor people.
    pub fn availability(&self, machine: MachineId) -> &Availability {
        self.availabilities.class(self.availabilities.of_machine(machine))
    }

    /// How much there is of a resource, and when.
    pub fn resource_availability(&self, resource: ResourceId) -> &Availability {
        self.availabilities.class(self.availabilities.of_resource(resource))
    }

    /// A resource's own downtime that nothing may be under way across, in order and with overlaps
    /// joined.
    pub fn resource_downtime(&self, resource: ResourceId) -> &[Range<Time>] {
        self.availabilities.resource_downtime(resource)
    }

    pub(crate) fn availabilities(&self) -> &Arc<Availabilities> {
        &self.availabilities
    }

    /// Whether work can pause: for hours on the wall clock, or for downtime that says so.
    pub fn has_pauses(&self) -> bool {
        self.rules.contains(Rule::Pauses)
    }
}
