//! Builds one instance from its sheets, and says how they were read.

use foldhash::HashSet;

use super::cells::{At, Cells};
use super::hours::Hours;
use super::machines::Stations;
use super::origins::Origins;
use super::settings::Settings;
use super::staff::Staff;
use super::{downtime, jobs, machines, setups, times};
use crate::formats::read::budget::text_bytes;
use crate::formats::read::diagnostic::{Code, Diagnostic, Location, Severity};
use crate::formats::read::draft::Draft;
use crate::formats::read::faults::Faults;
use crate::formats::read::keywords::flag;
use crate::formats::read::names::name_key;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::quoting::{listed, shortened};
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::table::Shop;
use crate::formats::read::timeline::Timeline;
use crate::formats::read::unit::Unit;
use crate::formats::read::weekly::Weekly;
use crate::shop::limits::{MAX_MACHINES, MAX_NAME_BYTES, MAX_WARNINGS};
use crate::shop::{Clock, Instance, JobKind, JobRules};

/// What a byte of a machine's name counts for in each list, which is searched for that name.
const KNOWN_NAME_BYTES: usize = 8;

/// `shared` is what there is to say of the whole file. If the shop is one of `several`, its lists
/// serve the others too.
pub fn instance(
    shop: &Shop<'_>,
    name: String,
    (settings, shared): (&Settings, &[Diagnostic]),
    several: bool,
    faults: &mut Faults,
) -> Option<Instance> {
    let (options, faults_before) = (&settings.options, faults.count());
    for table in shop.tables() {
        faults.account(table.account());
        if table.grid.hidden_rows > 0 {
            let remark = Code::Convention.note("its hidden rows are read like any other");
            faults.add(table.place(None, None), remark);
        }
    }
    let start =
        options.start.as_deref().or(Some(&*settings.calendar.start).filter(|it| !it.is_empty()));
    let mut cells = Cells::new(options, faults);
    cells.times = times::settle(shop, start.is_some(), &mut cells);
    let unit = cells.unit().map_or("", Unit::symbol).to_owned();
    let mut draft = Draft::new(name, own_machines(shop, &mut cells), unit, &cells.faults.budget);
    let stations = machines::read(shop, &mut draft, &mut cells);
    let given = options.hours.as_ref().unwrap_or(&settings.calendar.hours);
    let hours = Hours::read(shop, &stations, (start, given), &mut cells);
    times::settle_days(shop, hours.shop.as_ref(), &mut cells);
    let mut origins = Origins::default();
    match timeline(shop, settings, &hours, &cells) {
        Ok(timeline) => {
            cells.timeline = timeline;
            fill((shop, several), (&stations, &hours), &mut draft, &mut origins, &mut cells);
        }
        Err(cause) => cells.faults.add("", cause),
    }
    let Cells { timeline, remarks, .. } = cells;
    for remark in shop.tables().flat_map(|it| &it.remarks).chain(&remarks).chain(shared) {
        if remark.severity == Severity::Warning && draft.spec.warnings.len() < MAX_WARNINGS {
            draft.spec.warnings.push(remark.to_warning());
        }
        faults.add("", remark.clone());
    }
    if faults.count() > faults_before {
        return None;
    }
    draft.apply(&timeline, options).map_err(|cause| faults.add("", cause)).ok()?;
    match draft.validate() {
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
                .for_each(|fault| faults.add(origins.locate(fault.place, shop), &fault.cause));
            faults.add_unlisted(invalid.unlisted);
            None
        }
    }
}

/// The calendar, with the hours that the sheets give it. Shifts put it on the wall clock.
fn timeline(
    shop: &Shop<'_>,
    settings: &Settings,
    hours: &Hours,
    cells: &Cells<'_, '_>,
) -> Result<Timeline, Diagnostic> {
    let (mut own, mut options): (_, ReadOptions) =
        (settings.calendar.clone(), settings.options.clone());
    let given = options.hours.as_ref().unwrap_or(&own.hours);
    // Hours that cannot be read stay as they are, for the calendar to refuse.
    if let Some(hours) =
        hours.shop.as_ref().filter(|_| hours.is_changed && Weekly::of_calendar(given).is_ok())
    {
        (own.hours, options.hours) = (hours.to_string(), None);
    }
    let is_ticked = |row| {
        At::of(&shop.work, row, Role::Unbroken)
            .and_then(At::text)
            .and_then(|it| flag(options.meaning(it)))
    };
    let has_unbroken =
        shop.work.has(Role::Unbroken) && shop.work.data().any(|row| is_ticked(row) == Some(true));
    if (hours.has_shifts() || has_unbroken) && (options.start.is_some() || !own.start.is_empty()) {
        own.clock = own.clock.or(Some(Clock::Wall));
    }
    Timeline::new(own, cells.unit(), cells.times.order, &options)
}

/// The machines that head the work's columns, or else those that the user names.
fn own_machines(shop: &Shop<'_>, cells: &mut Cells<'_, '_>) -> Vec<String> {
    let work = &shop.work;
    if let Some(column) =
        work.with_role(Role::Times).find(|it| it.heading.name.len() > MAX_NAME_BYTES)
    {
        let cause =
            format_args!("the heading is over the limit of {MAX_NAME_BYTES} bytes for a name");
        cells.faults.add(work.place(None, Some(column)), cause);
    } else if work.has(Role::Times) && work.shape != Shape::StepTimes {
        return work.with_role(Role::Times).map(|it| it.heading.name.to_owned()).collect();
    }
    cells.options.machines.clone()
}

fn fill<'a>(
    (shop, several): (&Shop<'a>, bool),
    (stations, hours): (&Stations<'_, 'a>, &Hours),
    draft: &mut Draft,
    origins: &mut Origins,
    cells: &mut Cells<'_, 'a>,
) {
    let work = &shop.work;
    if work.with_role(Role::Times).any(|it| it.heading.name.len() > MAX_NAME_BYTES) {
        return;
    }
    let mut staff = Staff::read(shop, stations, cells);
    jobs::read((shop, several), (stations, &mut staff), draft, origins, cells);
    staff.add_to(draft, cells);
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
    let copies: Vec<&str> = known.iter().flat_map(|name| stations.members(name)).collect();
    origins.shifts = hours.add_to(draft, (&copies, &staff), cells);
    for table in &shop.lists {
        if cells.faults.budget.spend(known_bytes).is_err() {
            return;
        }
        let [mut setups, mut stops] = [Vec::new(), Vec::new()];
        match table.shape.subject() {
            Some(Subject::Setups | Subject::Machines) => {
                setups::read(table, &known, draft, &mut setups, cells)
            }
            Some(Subject::Downtime | Subject::Breaks) => {
                let first = draft.spec.downtime.len();
                downtime::read((shop, table), (&known, &staff, hours), draft, &mut stops, cells);
                downtime::doubt_series(table, first, draft, cells);
            }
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
    if !shop.list(Subject::Jobs).chain([&shop.work]).any(|table| table.has(Role::Family)) {
        let product = shop.list(Subject::Jobs).find_map(|table| table.column(Role::Product));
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
        let remark =
            format!("no column has the families that set-ups go by, so each {each} is one");
        cells.remark(Location::default, Code::Convention.note(remark));
    }
    let of_jobs = draft.spec.jobs.iter().filter_map(|job| job.rules().family.as_ref());
    let mut families =
        of_jobs.chain(draft.operations().filter_map(|it| it.rules().family.as_ref()));
    if !named.is_empty() && !families.any(is_named) {
        let doubt = "the set-ups name no family that a job has; give the column that has them \
                     the role family";
        cells.remark(Location::default, Code::NotHonoured.warning(doubt));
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
    let on = if machines.is_empty() { "no machine" } else { &machines };
    let with = match instance.resources() {
        [] => String::new(),
        all => format!(", with {}", listed(all.iter().map(|it| shortened(&it.name)))),
    };
    format!("{} on {on}{advice}{with}; {unit}", kinds.collect::<Vec<_>>().join(", "))
}
