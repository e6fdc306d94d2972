//! The flags that plan on from an earlier plan.

use std::path::PathBuf;

use clap::ValueHint;

use super::failure::{Failure, note};
use super::input::noted;
use crate::formats::read::{self, EarlierPlan, ReadOptions, Source};
use crate::shop::{Instance, Schedule};
use crate::store::RunId;

const HEADING: &str = "Re-planning";

#[derive(clap::Args)]
pub struct ReplanArgs {
    /// Plan on from this plan: what it has begun before --now is pinned, and the search starts from
    /// the rest of it. A file that --csv, --xlsx or --json wrote, or for `submit` a run's id
    #[arg(long, value_name = "PLAN", value_hint = ValueHint::FilePath, help_heading = HEADING)]
    from: Option<PathBuf>,

    /// How far the work has come: a time in the file's unit or, with a calendar, a date or a clock
    /// time. No other work starts before it
    #[arg(long, value_name = "TIME", help_heading = HEADING)]
    now: Option<String>,
}

impl ReplanArgs {
    /// What to read the instances with, for their `now`.
    pub fn now(&self) -> Option<&str> {
        self.now.as_deref()
    }

    /// The run that `--from` names, if it names no file.
    pub fn stored_run(&self) -> Option<&str> {
        let from = self.from.as_ref().filter(|path| !path.exists())?;
        from.to_str().filter(|text| text.parse::<RunId>().is_ok())
    }

    /// The instances to solve. `stored` is what the daemon has of [`ReplanArgs::stored_run`].
    pub fn apply(
        &self,
        instances: Vec<Instance>,
        options: &ReadOptions,
        stored: Option<(&Instance, &Schedule)>,
    ) -> Result<Vec<Instance>, Failure> {
        let Some(path) = &self.from else { return Ok(instances) };
        let name = format!("run {}", path.display());
        let earlier = match (stored, self.stored_run()) {
            (Some((instance, schedule)), _) => EarlierPlan::Run { name: &name, instance, schedule },
            (None, Some(id)) => {
                return Err(Failure::Input(format!(
                    "--from: there is no file {id}; to plan on from that run, use `mixshop submit`, \
                     or save it first with `mixshop show {id} --csv plan.csv`"
                )));
            }
            (None, None) => EarlierPlan::File(Source::open(path).map_err(Failure::input)?),
        };
        if instances.iter().all(|instance| instance.now() == 0) {
            note(
                "note: nothing has begun, so nothing is pinned; --now says how far the work has come",
            );
        }
        Ok(noted(read::replanned(earlier, &instances, options).map_err(Failure::input)?))
    }
}
