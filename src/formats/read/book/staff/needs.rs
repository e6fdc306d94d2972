//! Works out which people and tools each operation needs.

use std::borrow::Cow;

use super::{Pool, Staff};
use crate::formats::read::book::cells::{At, Cells};
use crate::formats::read::book::work::{Lot, Operation, Work};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::Way;
use crate::formats::read::keywords::{State, flag, is_any};
use crate::formats::read::names::name_key;
use crate::formats::read::quoting::{quoted, shortened};
use crate::formats::read::role::Role;
use crate::formats::read::shape::Subject;
use crate::formats::read::sheet::link_parts;
use crate::shop::limits::MAX_OPERATION_NEEDS;
use crate::shop::{During, NeedSpec};

/// The roles of the cells that an operation's needs depend on.
const TELLING: [Role; 7] = {
    use Role::{Headcount, Operation, Person, Setter, Skill, Subcontractor, Tool};
    [Headcount, Operation, Person, Setter, Skill, Subcontractor, Tool]
};

/// A machine or a group, those cells, and whether the operation is pinned and has a set-up.
pub(super) type Case<'a> = (Option<Cow<'a, str>>, Vec<Option<&'a str>>, [bool; 2]);

/// The needs on each member of a group, or on just one if they are all the same.
pub(super) type Needs = Vec<(Option<String>, Vec<NeedSpec>)>;

impl<'a> Staff<'_, 'a> {
    /// Gives each way of an operation its needs. A group whose members' needs differ is spelt out.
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
                let doubt = "work that has begun does not say who is doing it, so the plan keeps \
                             nobody for it";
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
}
