//! Reads the list of machines, with their groups.

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use crate::formats::read::account::Shape;
use crate::formats::read::budget::text_bytes;
use crate::formats::read::draft::Draft;
use crate::formats::read::faults::within;
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::role::Role;
use crate::formats::read::table::Shop;
use crate::shop::limits::{MAX_GROUP_MEMBERS, MAX_MACHINES};
use crate::shop::{GroupSpec, Members};

/// Sets the machines and the groups, if the shop has a list of them.
pub fn read<'a>(shop: &Shop<'a>, draft: &mut Draft, cells: &mut Cells<'_, 'a>) {
    // Each machine with its first group, and each group with its members.
    let (mut machines, mut seen) = (Vec::<(&str, Option<&str>)>::new(), HashSet::default());
    let (mut groups, mut positions) = (Vec::<GroupSpec>::new(), HashMap::default());
    let (mut members, budget) = (0, cells.faults.budget.clone());
    for table in shop.list(Shape::Machines) {
        let [Some(names), group, count] =
            [Role::Machine, Role::Group, Role::Count].map(|it| table.column(it))
        else {
            continue;
        };
        for row in table.data() {
            let at = |column| At { table, row, column };
            let own = group.and_then(|it| it.text(row));
            let Some(cell) = names.text(row).or(own.filter(|_| count.is_some())) else { continue };
            let count = count.and_then(|column| {
                let count = parse_ordinal(column.value(row)?.text)
                    .map_err(|cause| cells.fault(at(column), cause));
                count.ok().filter(|&count| count != 1)
            });
            for name in cell.split('|').filter_map(|name| cells.name(at(names), name.trim())) {
                // Each machine of a cell joins each group of the next.
                budget.count(own.map_or(0, str::len));
                let counted = count.filter(|_| !seen.contains(name));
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
                        Some(count) => list.extend(
                            (1..=count).take(MAX_MACHINES).map(|it| format!("{name} {it}")),
                        ),
                        None => list.push(name.to_owned()),
                    }
                    let added = count.map_or(1, |count| count as usize);
                    members += added;
                    budget.count(added.min(MAX_MACHINES) * 2 * text_bytes(name));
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
                    return cells.faults.add(table.place(Some(row.number), None), cause);
                }
            }
        }
    }
    if machines.is_empty() {
        return;
    }
    // A job of one duration visits a group once, so there the group stands for its members.
    let is_by_group = shop.work.shape == Shape::Proportionate;
    let mut seen = HashSet::default();
    let route =
        machines.into_iter().map(|(name, group)| group.filter(|_| is_by_group).unwrap_or(name));
    draft.spec.machines = route.filter(|&name| seen.insert(name)).map(str::to_owned).collect();
    draft.spec.groups = groups;
}
