//! People, crews and tools, their shifts, and what operations need of them.

use super::ResourceId;
use super::column::Lists;

/// A person, a crew or a tool. A validated instance keeps it as it was given.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ResourceSpec {
    /// No machine, group, skill or other resource may have this name.
    pub name: String,
    /// How much of it there is, outside shifts that say otherwise. 1 or more.
    pub capacity: u32,
    /// A need that names one of these can be met by this resource.
    pub skills: Vec<String>,
    /// A tool has no shifts, and stays with work that pauses. People are free meanwhile.
    pub tool: bool,
}

impl ResourceSpec {
    /// One person with no skills.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), capacity: 1, skills: Vec::new(), tool: false }
    }
}

/// The part of an operation for which something is needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum During {
    /// Its set-up and its work.
    #[default]
    Whole,
    /// Its set-up alone.
    Setup,
}

/// Something that an operation needs beside its machine. One resource meets it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct NeedSpec {
    /// The name of a resource, or of a skill.
    pub resource: String,
    /// How much of that one resource's capacity it takes. 1 or more.
    pub count: u32,
    /// When it is needed.
    pub during: During,
}

impl NeedSpec {
    /// One of this resource, or of any with this skill, for the set-up and the work.
    pub fn new(resource: impl Into<String>) -> Self {
        Self { resource: resource.into(), count: 1, during: During::Whole }
    }
}

/// Hours for a machine, a group or a resource. An entry that names none holds for the shop, and
/// for all machines and people.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ShiftSpec {
    /// The machine or group.
    pub machine: Option<String>,
    /// The resource, in place of a machine. It cannot be a tool.
    pub resource: Option<String>,
    /// Written as a calendar's hours are, or `never`. Without dates, they replace the calendar's.
    pub hours: String,
    /// With `until`, the entry adds the shifts that begin on these days, closed ones included.
    pub from: Option<String>,
    /// The last of those days.
    pub until: Option<String>,
    /// The resource's capacity in these hours. Where entries overlap, the largest holds.
    pub capacity: Option<u32>,
}

impl ShiftSpec {
    /// These hours for everything, until the other fields narrow them.
    pub fn new(hours: impl Into<String>) -> Self {
        let hours = hours.into();
        Self { machine: None, resource: None, hours, from: None, until: None, capacity: None }
    }
}

/// A need of a validated instance. [`Instance::able`](super::Instance::able) says who can meet it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    /// The resource's position, or the skill's counted on from the last resource.
    pub(super) name: u32,
    /// How much of one resource's capacity it takes.
    pub count: u32,
    /// When it is needed.
    pub during: During,
}

/// The position of a list of needs. Operations that need the same share one, and 0 is the empty one.
pub(crate) type NeedsId = u32;

/// An instance's resources, skills and lists of needs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Resources {
    pub listed: Vec<ResourceSpec>,
    pub skills: Vec<String>,
    /// By [`Need::name`].
    pub able: Lists<ResourceId>,
    /// By [`NeedsId`].
    pub needs: Lists<Need>,
}

impl Resources {
    /// The resource or the skill that a need names.
    pub fn name_of(&self, need: Need) -> &str {
        match (need.name as usize).checked_sub(self.listed.len()) {
            None => &self.listed[need.name as usize].name,
            Some(skill) => &self.skills[skill],
        }
    }

    pub fn names_skill(&self, need: Need) -> bool {
        need.name as usize >= self.listed.len()
    }
}
