//! Tells a machine's name from a choice of machines in one cell.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use crate::formats::read::diagnostic::Code;
use crate::formats::read::names::{appearance, name_key};
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{Row, is_failed_formula, machine_parts};
use crate::formats::read::table::{Column, Table};

const PLURALS: &str =
    "machines eligible allowed possible compatible candidate options alternatives";

/// In a larger shop, comparing each name with every other would take too long.
const MAX_COMPARED: usize = 500;

/// The machines that each different cell of a sheet stands for.
pub struct MachineNames<'a> {
    choices: HashMap<&'a str, Vec<&'a str>>,
}

impl<'a> MachineNames<'a> {
    /// `listed` are the machines and groups that the user has named elsewhere.
    pub fn new(table: &Table<'a>, listed: &HashSet<&str>, cells: &mut Cells<'_, 'a>) -> Self {
        let mut columns = vec![None; table.grid.width()];
        table.with_role(Role::Machine).for_each(|column| columns[column.index] = Some(column));
        let mut uses: HashMap<&str, usize> = HashMap::default();
        let mut different: Vec<(&'a str, Row<'a>, &Column<'a>)> = Vec::new();
        for row in table.data().take(if table.has(Role::Machine) { usize::MAX } else { 0 }) {
            let own =
                row.cells().filter_map(|(index, cell)| Some((cell.text, row, columns[index]?)));
            different.extend(own.filter(|&(text, ..)| {
                *uses.entry(text).and_modify(|count| *count += 1).or_insert(1) == 1
            }));
        }
        // A name is a machine's if it stands alone or by a bar, or else in two different lists.
        let mut mentions: HashMap<&str, usize> = listed.iter().map(|&name| (name, 2)).collect();
        // Each machine in a cell is looked up in several tables.
        let parts = different.iter().map(|it| machine_parts(it.0, true).len()).sum::<usize>();
        if cells.faults.budget.spend(128 * parts).is_err() {
            different.clear();
        }
        for &(text, ..) in &different {
            machine_parts(text, false)
                .into_iter()
                .for_each(|name| *mentions.entry(name).or_default() += 2);
            machine_parts(text, true)
                .into_iter()
                .for_each(|name| *mentions.entry(name).or_default() += 1);
        }
        let is_machine = |name: &&str| mentions.get(name).is_some_and(|&count| count > 1);

        let (mut choices, mut spellings) = (HashMap::default(), HashMap::default());
        for (text, row, column) in different {
            let at = At { table, row, column };
            let (sure, loose) = (machine_parts(text, false), machine_parts(text, true));
            let is_plural = column.heading.has_word(PLURALS) && !text.contains('/');
            let mut names = match () {
                () if listed.contains(text) || is_failed_formula(text) => vec![text],
                () if is_plural || loose.iter().all(is_machine) => loose,
                () => {
                    if loose.len() > sure.len()
                        && (!text.contains('/') || loose.iter().any(is_machine))
                        && cells.remarks.len() < 20
                    {
                        let doubt = format!(
                            "{} is planned as one machine; for a choice, write {}",
                            quoted(text),
                            quoted(&loose.join("|"))
                        );
                        cells.remark(|| at.place(), Code::Ambiguous.warning(doubt));
                    }
                    sure
                }
            };
            names.retain(|name| cells.name(at, name).is_some());
            // Two spellings of one machine would silently double its capacity, so they are refused.
            for name in names.iter_mut().filter(|_| listed.is_empty()) {
                let known = *spellings.entry(name_key(name)).or_insert(*name);
                if appearance(known) != appearance(name) {
                    let advice = "spell it one way, or put both in a list of machines";
                    cells.fault(
                        at,
                        format_args!(
                            "{} is written {} above; {advice}",
                            quoted(name),
                            quoted(known)
                        ),
                    );
                }
                *name = known;
            }
            if listed.is_empty() && uses[text] == 1 && uses.len() <= MAX_COMPARED {
                let like = uses
                    .keys()
                    .filter(|other| is_slip(text, other))
                    .max_by_key(|it| (uses[*it], *it));
                if let Some(like) =
                    like.filter(|like| uses[*like] > 1 || choices.contains_key(*like))
                {
                    let doubt = format!(
                        "{} is planned as a machine of its own; if it is {}, spell it so",
                        quoted(text),
                        quoted(like)
                    );
                    cells.remark(|| at.place(), Code::Ambiguous.warning(doubt));
                }
            }
            choices.insert(text, names);
        }
        MachineNames { choices }
    }

    pub fn of(&self, text: &'a str) -> Cow<'_, [&'a str]> {
        self.choices.get(text).map_or_else(|| vec![text].into(), Cow::from)
    }
}

/// Whether two names differ as by a slip in typing: in a space, or in one letter within a word.
/// "Mill" and "Fill" differ at the start, and "Mill A" and "Mill B" in a word of their own.
fn is_slip(one: &str, other: &str) -> bool {
    if one == other || one.len().abs_diff(other.len()) > 2 || one.len() > 64 {
        return false;
    }
    let [one, other]: [Vec<char>; 2] = [one, other].map(|it| it.chars().collect());
    let start = one.iter().zip(&other).take_while(|(a, b)| a == b).count();
    let ends = one[start..].iter().rev().zip(other[start..].iter().rev());
    let end = ends.take_while(|(a, b)| a == b).count();
    let word = one[..start].iter().rev().take_while(|it| it.is_lowercase()).count()
        + one[one.len() - end..].iter().take_while(|it| it.is_lowercase()).count();
    let is_within = start > 0 && one[start - 1].is_alphabetic() && one.len().min(other.len()) > 2;
    match (&one[start..one.len() - end], &other[start..other.len() - end]) {
        ([], [' ' | '-' | '_']) | ([' ' | '-' | '_'], []) => true,
        ([], [only]) | ([only], []) => is_within && only.is_lowercase() && word > 1,
        ([a], [b]) => is_within && a.is_lowercase() && b.is_lowercase() && word > 2,
        ([a, b], [c, d]) => is_within && (a, b) == (d, c) && a.is_alphabetic() && b.is_alphabetic(),
        _ => false,
    }
}
