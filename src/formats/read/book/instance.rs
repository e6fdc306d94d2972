//! Builds one instance from its sheets, and says how they were read.

use foldhash::HashSet;

use super::cells::Cells;
use super::job_rules::set_aside_unused;
use super::origins::Origins;
use super::settings::Settings;
use super::times::Times;
use super::{downtime, jobs, machines, setups};
use crate::formats::read::account::{Shape, listed, shortened};
use crate::formats::read::budget::text_bytes;
use crate::formats::read::draft::Draft;
use crate::formats::read::faults::Faults;
use crate::formats::read::names::name_key;
use crate::formats::read::role::Role;
use crate::formats::read::table::{Remark, Shop, Table};
use crate::formats::read::timeline::Timeline;
use crate::formats::read::unit::Unit;
use crate::shop::limits::{MAX_MACHINES, MAX_NAME_BYTES, MAX_TEXT_BYTES, MAX_WARNINGS};
use crate::shop::{Instance, JobKind, JobRules};

/// What a byte of a machine's name counts for in each list, which is searched for that name.
const KNOWN_NAME_BYTES: usize = 8;

/// `unread` are the sheets that belong to no instance. If the shop is one of `several`, its lists
/// serve the others too.
pub fn instance(
    mut shop: Shop<'_>,
    name: String,
    unread: &[Table<'_>],
    settings: &Settings,
    several: bool,
    faults: &mut Faults,
) -> Option<Instance> {
    let (options, faults_before) = (&settings.options, faults.count());
    let times = Times::settle(&shop, options, faults);
    let timeline =
        Timeline::new(settings.calendar.clone(), times.notation.unit(), times.order, options);
    let timeline = timeline.map_err(|cause| faults.add("", cause));
    let is_timed = timeline.is_ok();
    let mut cells = Cells::new(times, timeline.unwrap_or_default(), options, faults);
    for table in shop.lists.iter_mut().chain([&mut shop.work]) {
        set_aside_unused(table, options.objective.unwrap_or_default(), &cells);
    }
    let tables = || [&shop.work].into_iter().chain(&shop.lists);
    for table in tables() {
        cells.faults.account(table.account());
        if table.grid.hidden_rows > 0 {
            cells.faults.note(table.place(None, None), "its hidden rows are read like any other");
        }
    }

    let unit = cells.unit().map_or("", Unit::symbol).to_owned();
    let mut draft = Draft::new(name, Vec::new(), unit, &cells.faults.budget);
    let mut origins = Origins::default();
    if is_timed {
        fill(&shop, several, &mut draft, &mut origins, &mut cells);
    }
    let Cells { timeline, remarks, .. } = cells;
    for Remark { place, text, is_warning } in
        tables().chain(unread).flat_map(|it| &it.remarks).chain(&remarks)
    {
        let warning = if place.is_empty() { text.clone() } else { format!("{place}: {text}") };
        if !is_warning {
            faults.note(place, text);
        } else if draft.spec.warnings.len() < MAX_WARNINGS {
            faults.warn(place, text);
            draft
                .spec
                .warnings
                .push(warning[..warning.floor_char_boundary(MAX_TEXT_BYTES)].to_owned());
        }
    }
    if faults.count() > faults_before {
        return None;
    }
    match draft.finish(&timeline, options) {
        Ok(instance) => {
            faults.outline(
                &shop.work.grid.name,
                outline(&instance, shop.work.shape, options.machines.is_empty()),
            );
            Some(instance)
        }
        Err(invalid) => {
            invalid
                .faults
                .iter()
                .for_each(|fault| faults.add(origins.locate(fault.place, &shop), &fault.cause));
            faults.add_unlisted(invalid.unlisted);
            None
        }
    }
}

fn fill<'a>(
    shop: &Shop<'a>,
    several: bool,
    draft: &mut Draft,
    origins: &mut Origins,
    cells: &mut Cells<'_, 'a>,
) {
    let work = &shop.work;
    let has_columns = work.has(Role::Times) && work.shape != Shape::StepTimes;
    let headings = work.with_role(Role::Times).map(|it| it.heading.name.to_owned());
    draft.spec.machines =
        if has_columns { headings.collect() } else { cells.options.machines.clone() };
    if let Some(column) =
        work.with_role(Role::Times).find(|it| it.heading.name.len() > MAX_NAME_BYTES)
    {
        let cause =
            format_args!("the heading is over the limit of {MAX_NAME_BYTES} bytes for a name");
        return cells.faults.add(work.place(None, Some(column)), cause);
    }
    machines::read(shop, draft, cells);
    jobs::read(shop, several, draft, origins, cells);
    if work.shape == Shape::StepTimes && draft.spec.machines.is_empty() {
        let mut names: Vec<_> = draft.machine_names().filter(|name| !name.is_empty()).collect();
        names.sort_unstable_by_key(|&name| (name.len(), name));
        names.dedup();
        draft.spec.machines = names.into_iter().map(str::to_owned).collect();
    }
    if shop.lists.is_empty() || cells.faults.budget.is_overspent() {
        return;
    }

    let mut seen = HashSet::default();
    let known = draft.machine_names().filter(|&name| seen.insert(name)).take(2 * MAX_MACHINES);
    let known: Vec<String> = known.map(str::to_owned).collect();
    let known: Vec<&str> = known.iter().map(String::as_str).collect();
    let known_bytes: usize = known.iter().map(|name| KNOWN_NAME_BYTES * text_bytes(name)).sum();
    for table in &shop.lists {
        if cells.faults.budget.spend(known_bytes).is_err() {
            return;
        }
        let [mut setups, mut stops] = [Vec::new(), Vec::new()];
        match table.shape {
            Shape::SetupList | Shape::SetupMatrix | Shape::Machines => {
                setups::read(table, &known, draft, &mut setups, cells)
            }
            Shape::Downtime => downtime::read(table, &known, draft, &mut stops, cells),
            _ => {}
        }
        origins.setups.push(setups);
        origins.downtime.push(stops);
    }
    if !draft.spec.setups.is_empty() {
        ensure_families(shop, draft, cells);
    }
}

/// Set-ups go by families. Without a column of them, each product or job is a family of its own.
fn ensure_families(shop: &Shop<'_>, draft: &mut Draft, cells: &mut Cells<'_, '_>) {
    let setups = draft.spec.setups.iter().flat_map(|it| [&it.from, &it.to]).flatten();
    let named: foldhash::HashMap<String, String> =
        setups.map(|name| (name_key(name), name.clone())).collect();
    let is_named = |name: &String| named.contains_key(&name_key(name));
    if !shop.list(Shape::Jobs).chain([&shop.work]).any(|table| table.has(Role::Family)) {
        let product = shop.list(Shape::Jobs).find_map(|table| table.column(Role::Product));
        let products = draft
            .spec
            .attributes
            .iter()
            .find(|it| product.is_some_and(|column| column.label() == it.name));
        let products = products.filter(|it| named.is_empty() || it.values.iter().any(is_named));
        for (at, job) in draft.spec.jobs.iter_mut().enumerate() {
            let name = products.and_then(|it| it.values.get(at)).unwrap_or(&job.name);
            let name = if name.is_empty() { format!("J{}", at + 1) } else { name.clone() };
            cells.faults.budget.count(size_of::<JobRules>() + text_bytes(&name));
            job.rules_mut().family = Some(named.get(&name_key(&name)).cloned().unwrap_or(name));
        }
        let each = if products.is_some() { "product" } else { "job" };
        cells.remark(
            String::new,
            &format!("no column has the families that set-ups go by, so each {each} is one"),
            false,
        );
    }
    let of_jobs = draft.spec.jobs.iter().filter_map(|job| job.rules().family.as_ref());
    let mut families =
        of_jobs.chain(draft.operations().filter_map(|it| it.rules().family.as_ref()));
    if !named.is_empty() && !families.any(is_named) {
        let doubt = "the set-ups name no family that a job has; --column HEADING=family says \
                     which column has them";
        cells.remark(String::new, doubt, true);
    }
}

/// The jobs, the machines and the unit.
fn outline(instance: &Instance, shape: Shape, has_default_machines: bool) -> String {
    let kinds = [JobKind::Flow, JobKind::Open, JobKind::Staged].into_iter().filter_map(|kind| {
        let count = instance.jobs().filter(|job| job.kind() == kind).count();
        (count > 0).then(|| format!("{count} {kind} job{}", if count == 1 { "" } else { "s" }))
    });
    let machines = listed(instance.machines().iter().map(|name| shortened(name)));
    let is_default = shape == Shape::Proportionate
        && has_default_machines
        && instance.machines() == ["M1", "M2", "M3"];
    let advice = if is_default { " (--machines names others, or just one)" } else { "" };
    let unit = match instance.unit() {
        "" => "no unit".to_owned(),
        unit => format!("times in {unit}"),
    };
    format!("{} on {machines}{advice}; {unit}", kinds.collect::<Vec<_>>().join(", "))
}
