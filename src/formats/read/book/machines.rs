//! Reads the list of machines, with their groups.

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use crate::formats::read::budget::{text_bytes, within};
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::Draft;
use crate::formats::read::keywords::is_in_service;
use crate::formats::read::names::name_key;
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::Row;
use crate::formats::read::table::{Shop, Table, could_be_a_rule};
use crate::shop::limits::{MAX_GROUP_MEMBERS, MAX_MACHINES};
use crate::shop::{GroupSpec, Members};

/// The listed machines and groups, by the keys of their names.
#[derive(Default)]
pub struct Stations<'t, 'a> {
    /// Each group's machines, and the keys of each machine's groups.
    members: HashMap<String, Vec<String>>,
    groups: HashMap<String, Vec<String>>,
    /// The cell with a machine's rate or efficiency.
    paces: HashMap<String, At<'t, 'a>>,
    /// Those that are out of service.
    down: HashSet<String>,
}

impl<'t, 'a> Stations<'t, 'a> {
    /// The machines of a group, or else the machine itself.
    pub fn members<'s>(&'s self, name: &'s str) -> Vec<&'s str> {
        match self.members.get(&name_key(name)) {
            Some(members) => members.iter().map(String::as_str).collect(),
            None => vec![name],
        }
    }

    /// The key of a machine's name, and those of its groups.
    pub fn keys(&self, machine: &str) -> impl Iterator<Item = String> + Clone {
        let key = name_key(machine);
        self.groups.get(&key).into_iter().flatten().cloned().chain([key])
    }

    pub fn has_paces(&self) -> bool {
        !self.paces.is_empty()
    }

    pub fn pace(&self, machine: &str) -> Option<At<'t, 'a>> {
        self.keys(machine).filter_map(|key| self.paces.get(&key).copied()).last()
    }

    pub fn is_down(&self, name: &str) -> bool {
        !self.down.is_empty() && self.down.contains(&name_key(name))
    }

    /// Takes the machines that are down out of their groups, and notes who is in which.
    fn gather(&mut self, groups: &mut [GroupSpec]) {
        for GroupSpec { name, members, .. } in groups {
            let all = match members {
                Members::Named(named) if named.iter().all(|it| self.is_down(it)) => {
                    self.down.insert(name_key(name));
                    named.clone()
                }
                Members::Named(named) => {
                    named.retain(|it| !self.is_down(it));
                    named.clone()
                }
                Members::Count(count) => copies(name, *count).collect(),
            };
            all.iter()
                .for_each(|it| self.groups.entry(name_key(it)).or_default().push(name_key(name)));
            self.members.insert(name_key(name), all);
        }
    }
}

fn copies(name: &str, count: u32) -> impl Iterator<Item = String> {
    (1..=count).take(MAX_MACHINES).map(move |it| format!("{name} {it}"))
}

/// Whether a row's status keeps its machine or its person from working.
pub fn is_out_of_service<'a>(table: &Table<'a>, row: Row<'a>, cells: &mut Cells<'_, 'a>) -> bool {
    let Some(at) = At::of(table, row, Role::Status) else { return false };
    let meaning =
        |text: &str| is_in_service(text).map(|it| (it, if it { "up" } else { "down" }.into()));
    let is_out =
        cells.word(at, meaning, ("it is taken to be in service", &["up", "down"])) == Some(false);
    if is_out {
        let remark = format!("row {} is out of service, and is given no work", row.number);
        cells.remark(|| table.place(None, Some(at.column)), Code::Convention.note(remark));
    }
    is_out
}

/// Warns of a row of a list that is passed over, if it could be a rule.
pub fn doubt_row<'a>(shop: &Shop<'a>, table: &Table<'a>, row: Row<'a>, cells: &mut Cells<'_, 'a>) {
    if could_be_a_rule(row, &shop.names) {
        let doubt =
            format!("row {} is not complete, so the plan takes no notice of it", row.number);
        cells.remark(|| table.place(None, None), Code::UnusedRow.warning(doubt));
    }
}

/// Sets the machines and the groups, if the shop has a list of them.
pub fn read<'t, 'a>(
    shop: &'t Shop<'a>,
    draft: &mut Draft,
    cells: &mut Cells<'_, 'a>,
) -> Stations<'t, 'a> {
    let mut stations = Stations::default();
    // Each machine with its first group, and each group with its members.
    let (mut machines, mut seen) = (Vec::<(&str, Option<&str>)>::new(), HashSet::default());
    let (mut groups, mut positions) = (Vec::<GroupSpec>::new(), HashMap::default());
    let (mut members, budget) = (0, cells.faults.budget.clone());
    for table in shop.list(Subject::Machines) {
        let [Some(names), group, count] =
            [Role::Machine, Role::Group, Role::Count].map(|it| table.column(it))
        else {
            continue;
        };
        for row in table.data() {
            let at = |column| At { table, row, column };
            let own = group.and_then(|it| it.text(row));
            let Some(cell) = names.text(row).or(own.filter(|_| count.is_some())) else {
                doubt_row(shop, table, row, cells);
                continue;
            };
            let count =
                count.and_then(|column| cells.count(at(column))).filter(|&count| count != 1);
            let pace = At::of(table, row, Role::Rate).or(At::of(table, row, Role::Efficiency));
            let is_down = is_out_of_service(table, row, cells);
            for name in cell.split('|').filter_map(|name| cells.name(at(names), name.trim())) {
                // Each machine of a cell joins each group of the next.
                budget.count(own.map_or(0, str::len));
                let counted = count.filter(|_| !seen.contains(name));
                budget.count(
                    counted.map_or(0, |it| MAX_MACHINES.min(it as usize) * 8 * text_bytes(name)),
                );
                stations.paces.extend(pace.map(|at| (name_key(name), at)));
                if is_down {
                    stations.down.extend(
                        copies(name, count.unwrap_or(0))
                            .chain([name.to_owned()])
                            .map(|it| name_key(&it)),
                    );
                }
                groups.extend(counted.map(|count| GroupSpec::counted(name, count)));
                let own = own
                    .into_iter()
                    .flat_map(|it| it.split('|'))
                    .map(str::trim)
                    .filter(|&group| group != name);
                for group in own.clone() {
                    let position = *positions.entry(group).or_insert_with(|| {
                        groups.push(GroupSpec::named(group, [""; 0]));
                        groups.len() - 1
                    });
                    let Members::Named(list) = &mut groups[position].members else { continue };
                    match count {
                        Some(count) => list.extend(copies(name, count)),
                        None => list.push(name.to_owned()),
                    }
                    let added = count.map_or(1, |count| count as usize);
                    members += added;
                    budget.count(added.min(MAX_MACHINES) * 8 * text_bytes(name));
                    if members > MAX_GROUP_MEMBERS {
                        break;
                    }
                }
                if seen.insert(name) {
                    machines.push((name, own.clone().next()));
                }
                if let Err(cause) = within("members of groups", members, MAX_GROUP_MEMBERS)
                    .and(within("machines", machines.len(), MAX_MACHINES))
                    .and(budget.check())
                {
                    cells.faults.add(table.place(Some(row.number), None), cause);
                    return stations;
                }
            }
        }
    }
    if machines.is_empty() {
        return stations;
    }
    stations.gather(&mut groups);
    // A job of one duration visits a group once, so there the group stands for its members.
    let is_by_group = shop.work.shape == Shape::Proportionate;
    let mut seen = HashSet::default();
    let route =
        machines.into_iter().map(|(name, group)| group.filter(|_| is_by_group).unwrap_or(name));
    draft.spec.machines = route.filter(|&name| seen.insert(name)).map(str::to_owned).collect();
    draft.spec.groups = groups;
    stations
}
