//! Reads a shop's people and tools, and works out which of them each operation needs.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use super::machines::{Stations, doubt_row, is_out_of_service};
use super::work::{Lot, Operation, Work};
use crate::formats::read::budget::within;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::{Draft, Way};
use crate::formats::read::keywords::{State, flag, is_any};
use crate::formats::read::names::name_key;
use crate::formats::read::quoting::{quoted, shortened};
use crate::formats::read::role::Role;
use crate::formats::read::shape::Subject;
use crate::formats::read::sheet::{link_parts, list_parts, machine_parts};
use crate::formats::read::table::{Column, Shop, Table};
use crate::shop::limits::{MAX_OPERATION_NEEDS, MAX_RESOURCES};
use crate::shop::{During, NeedSpec, ResourceSpec};

/// A heading with one of these words lists people of whom any one will do.
const CHOICE_WORDS: &str = "eligible qualified allowed possible";

/// The roles of the cells that an operation's needs depend on.
const TELLING: [Role; 7] = {
    use Role::{Headcount, Operation, Person, Setter, Skill, Subcontractor, Tool};
    [Headcount, Operation, Person, Setter, Skill, Subcontractor, Tool]
};

/// A machine or a group, those cells, and whether the operation is pinned and has a set-up.
type Case<'a> = (Option<Cow<'a, str>>, Vec<Option<&'a str>>, [bool; 2]);

/// The needs on each member of a group, or on just one if they are all the same.
type Needs = Vec<(Option<String>, Vec<NeedSpec>)>;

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
                        let doubt = "is not in the list, and is taken to be there whenever the shop is open";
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
            let doubt = "is read as a list, where all that commas part are needed, and one of those \
                         that slashes do; write A + B for both, or A|B for either";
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

    /// Gives each way of an operation its needs. A group whose members differ in those is spelt out.
    pub fn assign(
        &mut self,
        work: &Work<'_, 'a>,
        operation: &mut Operation<'a>,
        lot: Lot<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) {
        if self.resources.is_empty() || matches!(operation.state, State::Done | State::Cancelled) {
            return;
        }
        let (row, is_pinned) =
            (operation.row, operation.terms.start.is_some() && !operation.conditions.locked);
        let rows = [(work.table, row)].into_iter().chain(lot.listed);
        let said = rows.flat_map(|(table, row)| {
            let telling =
                table.columns.iter().filter(|it| it.role().is_some_and(|it| TELLING.contains(&it)));
            telling.map(move |column| column.text(row))
        });
        let said: Vec<_> = said.collect();
        for way in std::mem::take(&mut operation.ways) {
            let has_setup = operation.conditions.setup != Decimal::default();
            let key = (way.machine.clone(), said.clone(), [is_pinned, has_setup]);
            if !self.known.contains_key(&key) {
                let members = way.machine.as_deref().map(|name| self.stations.members(name));
                let members: Vec<Option<&str>> =
                    members.map_or(vec![None], |all| all.into_iter().map(Some).collect());
                let bytes = 32 * said.len() + members.len() * (512 + 8 * self.resources.len());
                if cells.faults.budget.spend(bytes).is_err() {
                    return;
                }
                let group = way.machine.as_deref().filter(|_| members.len() > 1);
                let each = members.into_iter().map(|it| {
                    (it.map(str::to_owned), self.needs(work, operation, (it, group), lot, cells))
                });
                let mut each: Vec<_> = each.collect();
                if each.windows(2).all(|pair| pair[0].1 == pair[1].1) {
                    each.truncate(1);
                }
                self.is_needed |= each.iter().any(|it| !it.1.is_empty());
                self.known.insert(key.clone(), each);
            }
            let each = &self.known[&key];
            let bytes = each.iter().map(|it| size_of::<Way<'_>>() + size_of_val(&*it.1)).sum();
            if cells.faults.budget.spend(bytes).is_err() {
                return;
            }
            operation.ways.extend(each.iter().map(|(member, needs)| Way {
                machine: if each.len() > 1 {
                    member.clone().map(Into::into)
                } else {
                    way.machine.clone()
                },
                duration: way.duration,
                needs: Some(needs.clone()),
            }));
        }
    }

    /// What an operation needs on one machine, which it may name by its group.
    fn needs(
        &mut self,
        work: &Work<'_, 'a>,
        operation: &Operation<'a>,
        (machine, group): (Option<&str>, Option<&str>),
        lot: Lot<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<NeedSpec> {
        let (table, row, station) = (work.table, operation.row, group.or(machine).unwrap_or("Any"));
        let named = |staff: &Self, role| -> Vec<(At<'_, 'a>, Pool)> {
            let listed = lot.listed.into_iter().flat_map(|(table, row)| At::all(table, row, role));
            let pools = |at: At<'_, 'a>| staff.asked.get(&(at.column, at.text()?)).cloned();
            let all = At::all(table, row, role).chain(listed);
            all.flat_map(|at| pools(at).into_iter().flatten().map(move |pool| (at, pool))).collect()
        };
        let is_outside = work.cell(row, Role::Subcontractor).is_some() && machine.is_none();
        let has_own_step = work.column(Role::PersonTimes).is_some() && machine.is_some();
        let mut people =
            if is_outside || has_own_step { Vec::new() } else { named(self, Role::Person) };
        let able = self.able(work, operation, machine, !people.is_empty(), cells);
        if let (Some((at, pool)), Some((_, able))) = (people.first_mut(), &able) {
            let both: Pool = pool.iter().copied().filter(|it| able.contains(it)).collect();
            if !both.is_empty() {
                *pool = both;
            } else if pool.iter().all(|&it| self.resources[it].is_listed) {
                let doubt = format!(
                    "is planned for work on {}, but is not listed as able to do it",
                    quoted(station)
                );
                cells.remark(
                    || at.place(),
                    Code::Ambiguous.warning(doubt).about(at.text().unwrap_or_default()),
                );
            }
        }
        let label = |(at, pool): (At<'_, 'a>, Pool)| match at
            .text()
            .filter(|it| !is_any(it) && flag(it).is_none())
        {
            Some(text) => (text.to_owned(), pool),
            None => (at.column.heading.name.to_owned(), pool),
        };
        let mut people: Vec<_> = people.into_iter().map(label).collect();
        let count = work.cell(row, Role::Headcount).and_then(|at| cells.count(at));
        if people.is_empty() && !is_outside {
            let anyone = count.map(|_| ("Staff".to_owned(), self.pool(Role::Person, "", cells)));
            let able =
                able.map(|(skill, pool)| (skill.unwrap_or(format!("{station} operator")), pool));
            people.extend(able.or(anyone).filter(|it| !it.1.is_empty() && count != Some(0)));
        }
        let further = count.map_or(0, |count| (count as usize).saturating_sub(people.len()));
        if let Some(first) = people.first().cloned().filter(|_| further > 0) {
            let room =
                first.1.iter().map(|&it| self.resources[it].spec.capacity as usize).sum::<usize>()
                    - 1;
            if further > room {
                let doubt = format!(
                    "asks for more people than there are of {}, and gets them all",
                    quoted(&first.0)
                );
                cells.remark(
                    || table.place(Some(row.number), work.column(Role::Headcount)),
                    Code::NotHonoured.warning(doubt),
                );
            }
            people.extend(std::iter::repeat_n(first, further.min(room).min(MAX_OPERATION_NEEDS)));
        }
        let whole = people.into_iter().chain(named(self, Role::Tool).into_iter().map(label));
        let mut all: Vec<_> = whole.map(|it| (it, During::Whole)).collect();
        let has_setup = operation.conditions.setup != Decimal::default()
            || self.shop.list(Subject::Setups).next().is_some();
        if let Some(machine) = machine.filter(|_| has_setup) {
            let mut setters: Vec<_> = named(self, Role::Setter).into_iter().map(label).collect();
            let is_declined =
                work.cell(row, Role::Setter).and_then(At::text).and_then(flag) == Some(false);
            if setters.is_empty() && !is_declined {
                setters
                    .push((format!("{station} setter"), self.pool(Role::Setter, machine, cells)));
            }
            // An operator who is also the setter sets up their own machine.
            setters.retain(|(_, pool)| !pool.is_empty() && all.iter().all(|it| it.0.1 != *pool));
            all.extend(setters.into_iter().map(|it| (it, During::Setup)));
        }
        let is_pinned = operation.terms.start.is_some() && !operation.conditions.locked;
        let mut needs = Vec::new();
        for ((label, pool), during) in
            all.into_iter().filter(|it| !is_pinned || it.1 == During::Whole)
        {
            if is_pinned && pool.len() > 1 {
                let doubt = "work that has begun does not say who is doing it, so the plan keeps nobody for it";
                cells.remark(
                    || table.place(Some(row.number), None),
                    Code::NotHonoured.warning(doubt),
                );
                continue;
            } else if let Some(&away) = pool.first().filter(|&&it| self.resources[it].is_away) {
                let doubt = "is out of service, but is given work that nobody else can do";
                cells.remark(
                    || table.place(Some(row.number), None),
                    Code::NotHonoured.warning(doubt).about(&self.resources[away].spec.name),
                );
            }
            needs.push(NeedSpec { during, ..NeedSpec::new(self.name_of(&label, pool)) });
        }
        needs
    }

    /// Who has the skills that a row asks for, and can run its machine, if it is said who can.
    fn able(
        &mut self,
        work: &Work<'_, 'a>,
        operation: &Operation<'a>,
        machine: Option<&str>,
        is_staffed: bool,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<(Option<String>, Pool)> {
        let (table, row) = (work.table, operation.row);
        let mut skills: Vec<&str> =
            At::all(table, row, Role::Skill).filter_map(At::text).flat_map(link_parts).collect();
        let label =
            work.cell(row, Role::Operation).and_then(At::text).filter(|_| skills.is_empty());
        skills.extend(label.filter(|it| !self.pool(Role::Skill, it, cells).is_empty()));
        skills.retain(|it| !is_any(it));
        let operators =
            machine.filter(|_| self.has_operators).map(|it| self.pool(Role::Machine, it, cells));
        let pools = skills.iter().map(|it| self.pool(Role::Skill, it, cells)).collect::<Vec<_>>();
        let is_unattended = operators.as_ref().is_some_and(|it| it.is_empty());
        let pools = pools.into_iter().chain(operators.filter(|_| !is_unattended));
        let able = pools
            .reduce(|one, other| one.iter().copied().filter(|it| other.contains(it)).collect());
        let doubt = match &able {
            _ if is_staffed => None,
            None if is_unattended => {
                Some(format!("nobody is listed for {}, so it runs unattended", quoted(machine?)))
            }
            Some(able) if able.is_empty() => {
                let on = machine
                    .filter(|_| self.has_operators)
                    .map_or(String::new(), |it| format!(" on {}", quoted(it)));
                Some(format!(
                    "nobody is listed for {}{on}, so that work is planned with nobody",
                    quoted(&skills.join(", "))
                ))
            }
            _ => None,
        };
        doubt.into_iter().for_each(|it| {
            cells.remark(|| table.place(Some(row.number), None), Code::NotHonoured.warning(it))
        });
        Some((Some(skills.join(" + ")).filter(|it| !it.is_empty()), able?))
    }

    /// What a need calls a pool: its only member, or a skill that just its members have.
    fn name_of(&mut self, label: &str, pool: Pool) -> String {
        if let [only] = pool[..] {
            return self.resources[only].spec.name.clone();
        } else if let Some(skill) = self.skills.get(&pool) {
            return skill.clone();
        }
        let is_taken = |name: &String| {
            let key = name_key(name);
            self.positions.contains_key(&key)
                || self.shop.names.machines.contains(&key)
                || self.resources.iter().any(|it| it.spec.skills.contains(name))
        };
        let label = shortened(label);
        let others = [
            label.to_owned(),
            format!("{label} staff"),
            format!("{label} ({})", self.skills.len() + 1),
        ];
        let skill = others.iter().find(|it| !is_taken(it)).unwrap_or(&others[2]).clone();
        pool.iter().for_each(|&it| self.resources[it].spec.skills.push(skill.clone()));
        self.skills.insert(pool, skill.clone());
        skill
    }

    pub fn add_to(&self, draft: &mut Draft, cells: &mut Cells<'_, 'a>) {
        self.resources.iter().for_each(|it| draft.add_resource(it.spec.clone()));
        let is_idle = !self.is_needed && self.resources.iter().any(|it| it.is_listed);
        if let Some(table) = self.shop.list(Subject::People).next().filter(|_| is_idle) {
            let doubt = "nothing says which work needs these people, so the plan takes no notice of \
                         them; list the machines that each can run";
            cells.remark(|| table.place(None, None), Code::NotHonoured.warning(doubt));
        }
    }
}
