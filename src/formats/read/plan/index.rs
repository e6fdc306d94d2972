//! Finds a job, machine or instance by a name that has been through a spreadsheet program.

use std::cell::OnceCell;

use foldhash::HashMap;

use crate::formats::name_escapes::unescaped;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::names::name_key;
use crate::formats::read::options::DecimalMark;

pub struct NameIndex<'a> {
    exact: HashMap<&'a str, usize>,
    /// `None` where two names come to the same thing. Built only if a name is not found as it is.
    loose: OnceCell<HashMap<Loose, Option<usize>>>,
}

/// What is left of a name once Excel has made 42 of `0042`, or `1.00E+05` of `1E5`.
#[derive(PartialEq, Eq, Hash)]
enum Loose {
    Number(Decimal),
    Text(String),
}

impl<'a> NameIndex<'a> {
    /// Of two equal names, the later one is found.
    pub fn new(names: impl Iterator<Item = &'a str>) -> Self {
        Self { exact: names.zip(0..).collect(), loose: OnceCell::new() }
    }

    /// The name's position.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.exact.get(name).copied().or_else(|| *self.loose().get(&loosen(name))?)
    }

    fn loose(&self) -> &HashMap<Loose, Option<usize>> {
        self.loose.get_or_init(|| {
            let mut loose = HashMap::default();
            for (name, &position) in &self.exact {
                loose.entry(loosen(name)).and_modify(|it| *it = None).or_insert(Some(position));
            }
            loose
        })
    }
}

fn loosen(name: &str) -> Loose {
    match Decimal::parse(name.trim(), Some(DecimalMark::Point)) {
        Ok(number) => Loose::Number(number),
        Err(_) => Loose::Text(name_key(&unescaped(name))),
    }
}
