//! Tries each remedy on the file before it is offered, so that none fails the user who takes it.

use super::book;
use super::budget::Budget;
use super::collection::Collection;
use super::diagnostic::{Code, Diagnostic, Remedy, Severity};
use super::faults::Faults;
use super::options::{ReadOptions, Setting};
use super::role::Role;
use super::sheet::Grid;

/// A trial reads so many rows of each sheet.
const ROWS: usize = 2_000;
/// All trials together may take this much, which bounds their time to about a second.
const BYTES: usize = 48 << 20;

/// The start of a file's sheets, kept for the trials.
pub struct Trials {
    grids: Vec<Grid>,
    budget: Budget,
}

impl Trials {
    pub fn new(grids: &[Grid], file: &Budget) -> Self {
        let options =
            ReadOptions { max_bytes: Some(BYTES.min(file.left() / 4)), ..Default::default() };
        let budget = Budget::new(0, &options);
        let heads: Result<_, _> = grids.iter().map(|grid| grid.head(ROWS, &budget)).collect();
        Self { grids: heads.unwrap_or_default(), budget }
    }

    /// Drops the remedies that do not work, and completes those that need a further choice.
    pub fn sift(&self, diagnostics: &mut [Diagnostic], options: &ReadOptions) {
        if diagnostics.iter().all(|it| it.remedies.is_empty()) {
            return;
        }
        let before = self.read(options).unwrap_or_default();
        for diagnostic in diagnostics {
            let mut remedies = std::mem::take(&mut diagnostic.remedies);
            remedies.retain_mut(|remedy| {
                is_harmless(remedy, diagnostic) || self.works(remedy, diagnostic, &before, options)
            });
            diagnostic.remedies = remedies;
        }
    }

    fn works(
        &self,
        remedy: &mut Remedy,
        subject: &Diagnostic,
        before: &[Diagnostic],
        options: &ReadOptions,
    ) -> bool {
        let is_same = |one: &Diagnostic, other: &Diagnostic| {
            (one.severity, &one.cause, &one.place) == (other.severity, &other.cause, &other.place)
        };
        // One choice may bring the need for another to light, as a start does for a unit.
        for _ in 0..3 {
            let mut options = options.clone();
            let is_set = remedy.choices.iter().all(|it| options.set(it.setting, &it.value).is_ok());
            // What is too large to try is still the best advice that there is.
            let Some(after) = self.read(&options) else { return is_set };
            let errors = after.iter().filter(|it| it.severity == Severity::Error);
            // A refusal may have hidden the faults of other cells.
            let is_hidden =
                |it: &Diagnostic| {
                    subject.severity == Severity::Error
                        && it.remedies.is_empty()
                        && it.place.column.as_ref().is_some_and(|own| {
                            !remedy.choices.iter().any(|it| it.value.contains(own))
                        })
                        && it.place.column != subject.place.column
                };
            let Some(new) = errors
                .into_iter()
                .find(|it| !before.iter().any(|old| is_same(old, it)) && !is_hidden(it))
            else {
                return is_set && !after.iter().any(|it| is_same(it, subject));
            };
            match &new.remedies[..] {
                [only] => remedy.choices.extend(only.choices.iter().cloned()),
                // The user has to choose, and will be asked.
                [_, ..] => return is_set,
                [] => return false,
            }
        }
        false
    }

    /// `None` once the trials have taken all that they may.
    fn read(&self, options: &ReadOptions) -> Option<Vec<Diagnostic>> {
        let grids: Result<Vec<_>, _> =
            self.grids.iter().map(|grid| grid.head(ROWS, &self.budget)).collect();
        let mut faults = Faults::new("", self.budget.clone());
        book::instances((grids.ok()?, Vec::new()), options, &mut Collection::new(""), &mut faults);
        self.budget.check().ok().map(|()| faults.account.diagnostics)
    }
}

/// Whether it only says that what has been passed over may be, or how the text is to be decoded.
fn is_harmless(remedy: &Remedy, diagnostic: &Diagnostic) -> bool {
    remedy.choices.iter().all(|choice| {
        let word = choice.value.rsplit('=').next().unwrap_or_default();
        let is_passed_over = [Role::Carry, Role::Ignore].iter().any(|it| it.as_str() == word);
        choice.setting == Setting::Encoding
            || is_passed_over && matches!(diagnostic.code, Code::UnknownColumn | Code::UnknownSheet)
    })
}
