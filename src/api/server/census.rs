//! Goes through an encoded instance without decoding it. It counts each list against its limit,
//! since a few megabytes of empty entries would decode into gigabytes, and finds unknown fields.

use std::sync::LazyLock;

use prost::{DecodeError, Message};
use prost_types::{DescriptorProto, FileDescriptorSet};

use super::generated::DESCRIPTOR;
use crate::api::wire::fields;
use crate::shop::limits::{
    MAX_ALTERNATIVES, MAX_ATTRIBUTES, MAX_CLOSED_DAYS, MAX_DOWNTIME, MAX_GROUP_MEMBERS, MAX_GROUPS,
    MAX_LINKS, MAX_MACHINES, MAX_NEEDS, MAX_RESOURCES, MAX_SETUPS, MAX_SHIFTS, MAX_SKILLS,
    MAX_WARNINGS,
};

/// The texts of all jobs' attributes together.
const MAX_ATTRIBUTE_TEXTS: usize = 16_000_000;

/// An operation or a resource has to fit in one chunk to be read back.
const MAX_ENTRY_BYTES: usize = 2 << 20;

/// A message, its list, the instance's field that holds it, what it lists, and the limit.
type Limit = (&'static str, &'static str, &'static str, &'static str, usize);

/// Jobs and operations are left to [`super::size`], since one job may stand for many operations.
/// Lists of the same things in the same field share one count.
const LIMITS: [Limit; 16] = [
    ("Instance", "machines", "machines", "machines", MAX_MACHINES),
    ("Instance", "groups", "groups", "groups", MAX_GROUPS),
    ("Instance", "setups", "setups", "set-ups", MAX_SETUPS),
    ("Instance", "downtime", "downtime", "entries", MAX_DOWNTIME),
    ("Instance", "resources", "resources", "resources", MAX_RESOURCES),
    ("Instance", "shifts", "shifts", "shifts", MAX_SHIFTS),
    ("Instance", "warnings", "warnings", "warnings", MAX_WARNINGS),
    ("Instance", "attribute_names", "attribute_names", "attributes", MAX_ATTRIBUTES),
    ("Group", "members", "groups", "members of groups", MAX_GROUP_MEMBERS),
    ("Resource", "skills", "resources", "skills", MAX_SKILLS),
    ("Calendar", "closed", "calendar.closed", "entries", MAX_CLOSED_DAYS),
    ("Job", "after", "jobs", "names in \"after\" lists", MAX_LINKS),
    ("Job", "attributes", "jobs", "attributes in all", MAX_ATTRIBUTE_TEXTS),
    ("Operation", "alternatives", "jobs", "alternatives", MAX_ALTERNATIVES),
    ("Operation", "needs", "jobs", "needs", MAX_NEEDS),
    ("NeedList", "needs", "jobs", "needs", MAX_NEEDS),
];

/// A message of the protocol, with its fields by number.
struct Shape {
    name: String,
    fields: Vec<Option<Field>>,
}

struct Field {
    #[cfg(test)]
    is_list: bool,
    /// Its position in [`LIMITS`].
    limit: Option<usize>,
    inner: Option<Shape>,
}

static INSTANCE: LazyLock<Shape> = LazyLock::new(|| {
    let files = FileDescriptorSet::decode(DESCRIPTOR).unwrap_or_default().file;
    let ours = files.into_iter().filter(|file| file.package() == "mixshop.v1");
    let messages: Vec<_> = ours.flat_map(|file| file.message_type).collect();
    Shape::of("Instance", &messages).expect("the protocol is compiled in")
});

impl Shape {
    fn of(name: &str, messages: &[DescriptorProto]) -> Option<Shape> {
        let mut shape = Shape { name: name.to_owned(), fields: Vec::new() };
        for field in &messages.iter().find(|message| message.name() == name)?.field {
            let own = LIMITS.iter().find(|limit| (limit.0, limit.1) == (name, field.name()));
            let limit =
                own.and_then(|own| LIMITS.iter().position(|it| (it.2, it.3) == (own.2, own.3)));
            let inner = field.type_name().strip_prefix(".mixshop.v1.");
            let inner = inner.and_then(|inner| Shape::of(inner, messages));
            let number = field.number() as usize;
            shape.fields.resize_with(shape.fields.len().max(number + 1), || None);
            shape.fields[number] = Some(Field {
                #[cfg(test)]
                is_list: field.label() == prost_types::field_descriptor_proto::Label::Repeated,
                limit,
                inner,
            });
        }
        Some(shape)
    }
}

#[derive(Default)]
pub struct Census {
    counts: [usize; LIMITS.len()],
    largest_operation: usize,
    largest_resource: usize,
    /// The first field that this daemon does not know: its message, and its number.
    pub unknown: Option<(&'static str, u32)>,
}

impl Census {
    pub fn of(instance: &[u8]) -> Result<Self, DecodeError> {
        let mut census = Self::default();
        census.visit(&INSTANCE, instance).map(|()| census)
    }

    /// The entries of all its lists.
    pub fn entries(&self) -> usize {
        self.counts.iter().sum()
    }

    /// For each list: the instance's field that holds it, its count, what it lists, and the limit.
    pub fn lists(&self) -> impl Iterator<Item = (&'static str, usize, &'static str, usize)> {
        let largest = [
            ("jobs", self.largest_operation, "bytes in one operation", MAX_ENTRY_BYTES),
            ("resources", self.largest_resource, "bytes in one resource", MAX_ENTRY_BYTES),
        ];
        let lists = LIMITS.iter().zip(self.counts);
        lists.map(|(&(.., field, noun, limit), count)| (field, count, noun, limit)).chain(largest)
    }

    fn visit(&mut self, shape: &'static Shape, message: &[u8]) -> Result<(), DecodeError> {
        if message.len() > MAX_ENTRY_BYTES {
            match shape.name.as_str() {
                "Operation" => self.largest_operation = message.len(),
                "Resource" => self.largest_resource = message.len(),
                _ => {}
            }
        }
        for found in fields(message) {
            let found = found?;
            let Some(Some(field)) = shape.fields.get(found.number as usize) else {
                self.unknown.get_or_insert((&shape.name, found.number));
                continue;
            };
            if let Some(limit) = field.limit {
                self.counts[limit] += 1;
            }
            if let (Some(inner), Some(contents)) = (&field.inner, found.contents) {
                self.visit(inner, contents)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(shape: &Shape, test: fn(&Field) -> bool) -> usize {
        let within = |it: &Field| it.inner.as_ref().map_or(0, |inner| count(inner, test));
        shape.fields.iter().flatten().map(|it| usize::from(test(it)) + within(it)).sum()
    }

    #[test]
    fn every_limit_names_a_field_of_the_protocol() {
        assert_eq!(count(&INSTANCE, |field| field.limit.is_some()), LIMITS.len());
    }

    #[test]
    fn every_list_but_the_jobs_and_their_operations_has_a_limit() {
        assert_eq!(count(&INSTANCE, |field| field.is_list && field.limit.is_none()), 2);
    }
}
