//! An instance from a sheet.

use super::grid::Grid;
use super::header::{Header, Role};
use super::rows::{RowReader, Sheet};
use super::shape::Shape;
use super::times::Times;
use crate::formats::read::collection::Collection;
use crate::formats::read::draft::Draft;
use crate::formats::read::faults::Faults;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::timeline::Timeline;
use crate::formats::read::unit::Unit;
use crate::shop::Instance;

pub const NO_INSTANCE_HEADER: &str = "found no JSON, and no header with the columns \"job\" and \
    \"kind\"; a sheet begins with a row such as job,kind,duration";

const KEY_ROLES: [Role; 2] = [Role::Job, Role::Kind];

pub fn has_instance_header(grid: &Grid) -> bool {
    Header::find(grid, &KEY_ROLES).is_some_and(|header| header.has_all(&KEY_ROLES))
}

/// Reads each sheet that has a header as one instance.
pub fn instances(
    grids: Vec<Grid>,
    options: &ReadOptions,
    found: &mut Collection,
    faults: &mut Faults,
) {
    let (mut headed, others): (Vec<_>, Vec<_>) =
        grids.iter().partition(|grid| has_instance_header(grid));
    if headed.is_empty() {
        // Half a header gets a better message than none.
        headed.extend(others.iter().find(|grid| Header::find(grid, &KEY_ROLES).is_some()));
    }
    if headed.is_empty() {
        return faults.add("", NO_INSTANCE_HEADER);
    }
    let is_read = |grid: &Grid| headed.iter().any(|&read| std::ptr::eq(read, grid));
    for grid in others.iter().filter(|grid| grid.rows().len() > 0 && !is_read(grid)) {
        faults.note(grid.place(None, None), "skipped, as it has no columns \"job\" and \"kind\"");
    }
    for header in headed.iter().filter_map(|grid| Header::find(grid, &KEY_ROLES)) {
        let name = match &header.grid.name {
            Some(sheet) if headed.len() > 1 => sheet.clone(),
            _ => found.default_name(true),
        };
        if let Some(instance) = instance(&header, name, options, faults) {
            found.add(instance);
        }
        if let Err(cause) = found.check_size() {
            return faults.add("", cause);
        }
    }
}

fn instance(
    header: &Header<'_>,
    name: String,
    options: &ReadOptions,
    faults: &mut Faults,
) -> Option<Instance> {
    let faults_before = faults.count();
    let [job, kind] = KEY_ROLES.map(|role| header.required(role, faults));
    let (job, kind) = (job?, kind?);
    let shape = Shape::of(header, &options.machines, faults)?;
    header.note_numbers_in_notes(faults);
    let times = Times::of_instance(header, shape.durations(), options.decimal_mark, faults);
    let machines = match &shape {
        Shape::Wide { machines } => machines.iter().map(|column| column.name.to_owned()).collect(),
        _ => options.machines.clone(),
    };
    let unit = Unit::named(times.unit_symbol());
    let timeline = Timeline::new(Default::default(), unit.as_ref(), None, options);
    let timeline = timeline.map_err(|cause| faults.add("", cause)).ok()?;
    let draft = Draft::new(name, machines, times.unit_symbol().to_owned());
    let sheet =
        Sheet { header, job, kind, shape: &shape, times, named_machines: &options.machines };
    let mut reader = RowReader::new(sheet, draft, faults);
    reader.read_all();
    (reader.fault_count() == faults_before).then(|| reader.finish(&timeline, options))?
}
