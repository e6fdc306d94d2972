//! Reads instances and schedules from the files that people have. The content tells the format.

mod benchmark;
mod collection;
mod content;
mod decimal;
mod draft;
mod faults;
mod fraction;
mod json;
mod keywords;
mod names;
mod notation;
mod options;
mod plan;
mod sheet;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod timeline;
mod unit;

pub use decimal::DecimalMark;
pub use faults::{ReadError, Reading};
pub use keywords::parse_objective;
pub use options::{ReadOptions, Rows, ShopKind};
pub use plan::{EarlierPlan, replanned, resembles_plan, verdicts};
pub use source::Source;

use crate::shop::Instance;
use collection::Collection;
use content::Content;
use faults::Faults;

/// Reads and validates every instance in a file. There is at least one.
pub fn instances(
    source: Source,
    options: &ReadOptions,
) -> Result<Reading<Vec<Instance>>, ReadError> {
    let mut faults = Faults::new(&source.name);
    let mut found = Collection::new(&source.stem);
    match (Content::of(source.bytes, options, &mut faults), options.shop) {
        (Ok(Content::Json(text)), _) => json::instances(text, options, &mut found, &mut faults),
        (Ok(Content::Sheets(all)), _) => sheet::instances(all, options, &mut found, &mut faults),
        (Ok(Content::Other(text)), Some(shop)) => {
            benchmark::instances(&text, shop, options, &mut found, &mut faults);
        }
        (Ok(Content::Other(text)), None) if benchmark::resembles(&text) => faults.add(
            "",
            "this looks like a benchmark file, whose numbers do not say what kind of shop it is; \
             add --format jobshop, --format flowshop or --format openshop",
        ),
        (Ok(Content::Other(_)), None) => faults.add("", sheet::NO_INSTANCE_HEADER),
        (Err(cause), _) => faults.add("", cause),
    }
    if faults.is_empty() && found.is_empty() {
        faults.add("", "there is no instance in it");
    }
    faults.or(found.finish())
}

/// Whether a file should not be written over: it has the look of an input, valid or not, or it is
/// no text at all, as a database is not.
pub fn resembles_input(source: Source) -> bool {
    let is_blank = source.bytes.trim_ascii().is_empty();
    match Content::of(source.bytes, &ReadOptions::default(), &mut Faults::new("")) {
        Ok(Content::Json(_)) => true,
        Ok(Content::Sheets(all)) => all.iter().any(sheet::has_instance_header),
        Ok(Content::Other(text)) => !text.starts_with('<') && benchmark::resembles(&text),
        Err(_) => !is_blank,
    }
}
