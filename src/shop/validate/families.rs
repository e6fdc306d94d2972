//! Numbers the families in order of first mention.

use foldhash::HashMap;

use super::faults::Faults;
use crate::shop::{FamilyId, Place};

#[derive(Default)]
pub struct Families<'a> {
    names: Vec<String>,
    ids: HashMap<&'a str, FamilyId>,
}

impl<'a> Families<'a> {
    pub fn id(
        &mut self,
        name: Option<&'a str>,
        place: Place,
        faults: &mut Faults,
    ) -> Option<FamilyId> {
        let name = name?;
        Some(*self.ids.entry(name).or_insert_with(|| {
            faults.check_name(place, name, "a family");
            self.names.push(name.to_owned());
            FamilyId::new(self.names.len() - 1)
        }))
    }

    pub fn into_names(self) -> Vec<String> {
        self.names
    }
}
