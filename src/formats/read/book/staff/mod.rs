//! Reads a shop's people and tools, what each can do, and the cells that ask for them.

mod needs;

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use self::needs::{Case, Needs};
use super::cells::{At, Cells};
use super::machines::{Stations, doubt_row, is_out_of_service};
use crate::formats::read::budget::within;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::Draft;
use crate::formats::read::keywords::{flag, is_any};
use crate::formats::read::names::name_key;
use crate::formats::read::role::Role;
use crate::formats::read::shape::Subject;
use crate::formats::read::sheet::{link_parts, list_parts, machine_parts};
use crate::formats::read::table::{Column, Shop, Table};
use crate::shop::ResourceSpec;
use crate::shop::limits::{MAX_OPERATION_NEEDS, MAX_RESOURCES};

/// A heading with one of these words lists people of whom any one will do.
const CHOICE_WORDS: &str = "eligible qualified allowed possible";

/// The positions of some resources, in order. Any one of them will do.
type Pool = Rc<[usize]>;

struct Resource {
    spec: ResourceSpec,
    /// The keys of the skills and machines that a person has learnt, and of those that they set up.
    learnt: HashSet<String>,
    sets_up: HashSet<String>,
    is_listed: bool,
    is_away: bool,
}

impl Resource {
    fn is_setter(&self) -> bool {
        self.learnt.contains("setter")
    }
}

pub struct Staff<'t, 'a> {
    shop: &'t Shop<'a>,
    stations: &'t Stations<'t, 'a>,
    resources: Vec<Resource>,
    /// By the keys of their names.
    positions: HashMap<String, usize>,
    /// For each different cell of the work that names people or tools, all that it asks for.
    asked: HashMap<(*const Column<'a>, &'a str), Vec<Pool>>,
    /// Who can run a machine, who can set it up, and who has a skill.
    pools: HashMap<(Role, String), Pool>,
    /// What needs call each pool of several.
    skills: HashMap<Pool, String>,
    known: HashMap<Case<'a>, Needs>,
    /// Whether some people are said to run machines, so that the machines need them.
    has_operators: bool,
    is_needed: bool,
}

impl<'t, 'a> Staff<'t, 'a> {
    pub fn read(
        shop: &'t Shop<'a>,
        stations: &'t Stations<'t, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Self {
        let (resources, positions, asked, pools, skills, known) = Default::default();
        let (has_operators, is_needed) = (false, false);
        let mut staff = Staff {
            shop,
            stations,
            resources,
            positions,
            asked,
            pools,
            skills,
            known,
            has_operators,
            is_needed,
        };
        for table in shop.list(Subject::People).chain(shop.list(Subject::Tools)) {
            staff.read_list(table, cells);
        }
        for (table, row) in
            shop.list(Subject::Machines).flat_map(|it| it.data().map(move |row| (it, row)))
        {
            let machine = At::of(table, row, Role::Machine).and_then(At::text).map(name_key);
            for at in At::all(table, row, Role::Person) {
                for name in machine_parts(at.text().unwrap_or_default(), true) {
                    let person = staff.add(at, name, cells);
                    person
                        .into_iter()
                        .for_each(|it| staff.resources[it].learnt.extend(machine.clone()));
                }
            }
        }
        let learnt = staff.resources.iter().flat_map(|it| &it.learnt);
        staff.has_operators = learnt.into_iter().any(|key| shop.names.machines.contains(key));
        for table in shop.list(Subject::Jobs).chain([&shop.work]) {
            let roles = [Role::Person, Role::Setter, Role::Tool].into_iter();
            roles
                .flat_map(|role| table.with_role(role))
                .for_each(|it| staff.read_column(table, it, cells));
        }
        staff
    }

    /// A resource's own spelling of its name.
    pub fn find(&self, name: &str) -> Option<&str> {
        Some(&self.resources[*self.positions.get(&name_key(name))?].spec.name)
    }

    fn add(&mut self, at: At<'_, 'a>, name: &'a str, cells: &mut Cells<'_, 'a>) -> Option<usize> {
        if let Some(&position) = self.positions.get(&name_key(name)) {
            return Some(position);
        }
        let room = within("people and tools", self.resources.len() + 1, MAX_RESOURCES);
        room.and(cells.faults.budget.spend(1024)).map_err(|cause| cells.fault(at, cause)).ok()?;
        let mut spec = ResourceSpec::new(cells.name(at, name)?);
        spec.tool = at.column.is(Role::Tool);
        self.positions.insert(name_key(name), self.resources.len());
        let (learnt, sets_up) = Default::default();
        self.resources.push(Resource { spec, learnt, sets_up, is_listed: false, is_away: false });
        Some(self.resources.len() - 1)
    }

    fn read_list(&mut self, table: &'t Table<'a>, cells: &mut Cells<'_, 'a>) {
        let names = table.column(Role::Person).or(table.column(Role::Tool));
        let mut above = None;
        for row in table.data().take_while(|_| table.has(Role::Marks) || names.is_some()) {
            let is_marked = |at: &At<'_, '_>| {
                at.text().is_some_and(|it| flag(cells.options.meaning(it)) != Some(false))
            };
            let marks: Vec<_> = At::all(table, row, Role::Marks).filter(is_marked).collect();
            let skills = At::all(table, row, Role::Skill)
                .filter_map(At::text)
                .flat_map(|it| link_parts(it).chain([it]));
            let skills: Vec<String> = skills.map(name_key).collect();
            if cells.faults.budget.spend(128 * (skills.len() + 1) * (marks.len() + 1)).is_err()
                || cells.faults.is_full()
            {
                return;
            }
            let Some(column) = names else {
                for at in marks {
                    let Some(person) = self.add(at, at.column.heading.text, cells) else {
                        continue;
                    };
                    self.resources[person].is_listed = true;
                    self.resources[person].learnt.extend(skills.iter().cloned());
                }
                continue;
            };
            // A person's further skills may stand in the rows below, with the name left blank.
            let at = At { table, row, column };
            above = at.text().or(above.filter(|_| row.width() == 1 && !skills.is_empty()));
            let Some(name) = above else {
                doubt_row(self.shop, table, row, cells);
                continue;
            };
            // The work may name people in its column of machines, and then they are machines.
            let is_machine = self.shop.names.machines.contains(&name_key(name));
            let Some(position) = (!is_machine).then(|| self.add(at, name, cells)).flatten() else {
                continue;
            };
            let resource = &mut self.resources[position];
            resource.is_listed = true;
            resource.is_away |= is_out_of_service(table, row, cells);
            match At::of(table, row, Role::Count).and_then(|at| cells.count(at)) {
                Some(0) => resource.is_away = true,
                count => resource.spec.capacity = count.unwrap_or(1).max(resource.spec.capacity),
            }
            resource
                .learnt
                .extend(marks.iter().map(|at| name_key(at.column.heading.text)).chain(skills));
            match At::of(table, row, Role::Setter).and_then(At::text).map(|it| (it, flag(it))) {
                Some((_, Some(true))) => drop(resource.learnt.insert("setter".to_owned())),
                Some((machines, None)) => {
                    resource.sets_up.extend(list_parts(machines).map(name_key))
                }
                _ => {}
            }
        }
    }

    /// Learns what each different cell of a column asks for.
    fn read_column(
        &mut self,
        table: &'t Table<'a>,
        column: &'t Column<'a>,
        cells: &mut Cells<'_, 'a>,
    ) {
        let (mut all, mut open) = (Vec::new(), Vec::new());
        let has_list =
            self.resources.iter().any(|it| it.is_listed && it.spec.tool == column.is(Role::Tool));
        for at in table.data().map(|row| At { table, row, column }) {
            let Some(text) = at.value().map(|it| it.text) else { continue };
            if self.asked.contains_key(&(column, text)) {
                continue;
            } else if cells.faults.budget.spend(64 * text.len()).is_err() || cells.faults.is_full()
            {
                return;
            }
            let meaning = cells.options.meaning(text);
            let is_open = is_any(meaning) || flag(meaning) == Some(true);
            open.extend(is_open.then_some((at, text)));
            let mut pools = Vec::new();
            for names in self
                .parts(at, text, cells)
                .into_iter()
                .filter(|_| !is_open && flag(meaning).is_none())
            {
                let mut pool = Vec::new();
                for name in names {
                    let skilled = self.pool(Role::Skill, name, cells);
                    if self.find(name).is_none() && !skilled.is_empty() {
                        pool.extend(skilled.iter());
                        continue;
                    } else if self.find(name).is_none() && has_list {
                        let doubt = "is not in the list, and is taken to be there whenever the \
                                     shop is open";
                        cells.remark(|| at.place(), Code::UnknownWord.warning(doubt).about(name));
                    }
                    pool.extend(self.add(at, name, cells));
                }
                all.extend(&pool);
                pools.extend(Some(self.present(pool)).filter(|it| !it.is_empty()));
            }
            self.asked.insert((column, text), pools);
        }
        // "Any" is whoever is listed as such, or else whoever is listed or is named in the column.
        let headed = self.pool(Role::Skill, column.heading.text, cells);
        let is_titled = |it: &Table<'_>| {
            it.title()
                .words
                .iter()
                .any(|word| column.heading.words.iter().any(|own| word.starts_with(own)))
        };
        let is_everyone = self.shop.list(Subject::People).any(is_titled)
            || table.with_role(Role::Person).count() == 1;
        if column.is(Role::Person) && headed.is_empty() && is_everyone {
            all.extend(
                (0..self.resources.len())
                    .filter(|&at| self.resources[at].is_listed && !self.resources[at].spec.tool),
            );
        }
        all.extend(headed.iter());
        for (at, text) in open {
            if all.is_empty() && !(column.is(Role::Setter) && has_list) {
                let doubt = "names nobody, so all such work is taken to share one person or tool";
                cells.remark(|| at.place(), Code::Guess.warning(doubt).about(text));
                all.extend(self.add(at, column.heading.text, cells));
            }
            let pool = Some(self.present(all.clone())).filter(|it| !it.is_empty());
            self.asked.insert((column, text), pool.into_iter().collect());
        }
    }

    /// Everything that a cell asks for, each as the names of which one will do.
    fn parts(&self, at: At<'_, 'a>, text: &'a str, cells: &mut Cells<'_, 'a>) -> Vec<Vec<&'a str>> {
        let is_choice = at.column.heading.has_word(CHOICE_WORDS) || text.contains('|');
        if self.find(text).is_some() {
            return vec![vec![text]];
        } else if is_choice {
            return vec![machine_parts(text, true)];
        } else if text.contains([',', ';', '/']) {
            let doubt = "is read as a list, where all that commas part are needed, and one of \
                         those that slashes do; write A + B for both, or A|B for either";
            cells.remark(|| at.place(), Code::Ambiguous.warning(doubt).about(text));
        }
        let all =
            link_parts(text).flat_map(|it| it.split(['+', '&'])).flat_map(|it| it.split(" and "));
        let all = all.map(str::trim).filter(|it| !it.is_empty()).take(MAX_OPERATION_NEEDS + 1);
        all.map(|it| machine_parts(it, true)).collect()
    }

    /// Those who are not away, unless that is all of them.
    fn present(&self, mut all: Vec<usize>) -> Pool {
        all.sort_unstable();
        all.dedup();
        if all.iter().any(|&at| !self.resources[at].is_away) {
            all.retain(|&at| !self.resources[at].is_away);
        }
        all.into()
    }

    /// Who has a skill, who runs a machine, or who sets it up.
    fn pool(&mut self, role: Role, name: &str, cells: &mut Cells<'_, 'a>) -> Pool {
        let key = (role, name_key(name));
        if let Some(pool) = self.pools.get(&key) {
            return pool.clone();
        }
        let keys: Vec<String> = self.stations.keys(name).collect();
        let is_able = |it: &Resource| match role {
            Role::Setter => it.is_setter() || keys.iter().any(|key| it.sets_up.contains(key)),
            Role::Person => it.is_listed && !it.spec.tool,
            _ => keys.iter().any(|key| it.learnt.contains(key)),
        };
        let count =
            if cells.faults.budget.spend(256 + 8 * self.resources.len() * keys.len()).is_ok() {
                self.resources.len()
            } else {
                0
            };
        let pool = self.present((0..count).filter(|&at| is_able(&self.resources[at])).collect());
        self.pools.insert(key, pool.clone());
        pool
    }

    pub fn add_to(&self, draft: &mut Draft, cells: &mut Cells<'_, 'a>) {
        self.resources.iter().for_each(|it| draft.add_resource(it.spec.clone()));
        let is_idle = !self.is_needed && self.resources.iter().any(|it| it.is_listed);
        if let Some(table) = self.shop.list(Subject::People).next().filter(|_| is_idle) {
            let doubt = "nothing says which work needs these people, so the plan takes no notice \
                         of them; list the machines that each can run";
            cells.remark(|| table.place(None, None), Code::NotHonoured.warning(doubt));
        }
    }
}
