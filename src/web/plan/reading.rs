//! Reads an uploaded file with the visitor's choices, as `mixshop submit` reads one with its flags.

use std::time::Duration;

use super::choices::{Choices, Fault};
use crate::formats::read::{
    self, Account, Code, Diagnostic, EarlierPlan, ReadOptions, Severity, SheetAccount, Source,
    quoted,
};
use crate::service::{Share, Solved, Stored, decoding_bytes};
use crate::shop::{Instance, Objective};
use crate::solve::Options;
use crate::store::{FullRun, RunId};
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::stored;
use crate::web::uploads::Upload;
use crate::web::view::Visitor;

/// A file of a million instances may have as many warnings. Each result shows all of its own.
const MAX_SHOWN: usize = 300;

pub struct Reading {
    pub upload: Upload,
    pub query: Query,
    pub options: Options,
    pub max_time_limit: Duration,
    /// The names of all the instances in the file.
    pub names: Vec<String>,
    /// Those that were picked. They may be planned only if there are no faults.
    pub instances: Vec<Instance>,
    pub sheets: Vec<SheetAccount>,
    pub faults: Vec<Fault>,
    pub warnings: Vec<Diagnostic>,
    pub notes: Vec<Diagnostic>,
    /// How to read such a file again.
    pub mapping: String,
    pub earlier: Option<Earlier>,
}

/// The run that is being planned on from.
pub struct Earlier {
    pub id: RunId,
    pub name: String,
    pub objective: Objective,
    pub has_calendar: bool,
    pub machines: Vec<String>,
}

/// Reads the file off the runtime, and hands the reading to `then` there.
pub async fn read<T: Send + 'static>(
    app: &App,
    visitor: &Visitor,
    upload: Upload,
    query: Query,
    then: impl FnOnce(Reading) -> T + Send + 'static,
) -> Result<T, Problem> {
    let (service, max_time_limit) = (&app.service, app.service.limits.max_time_limit);
    let from = match query.get("from") {
        Some(id) => Some(service.run(&visitor.owner, id, 0).await?),
        None => None,
    };
    // A re-plan goes through the file's instance a second time, with a budget of its own.
    let (size, passes) = (upload.bytes.len(), 1 + usize::from(from.is_some()));
    let for_earlier = from.as_ref().map_or(0, |it| decoding_bytes(&it.run));
    let bytes = for_earlier + size + passes * read::usual_budget(size);
    let load = async {
        let Some(FullRun { run, details, .. }) = from else { return Ok(None) };
        service.stored(run, details).await.map(Some)
    };
    let work = move |earlier: Option<Stored>, share: &Share| {
        let earlier = earlier.map(|it| stored::solved(it, &query, share)).transpose()?;
        // The largest share may be less than was asked for. The reader copies the file.
        let left = share.bytes().saturating_sub(size + earlier.as_ref().map_or(0, |it| it.bytes));
        Ok(then(Reading::new(upload, query, earlier, max_time_limit, left / passes)))
    };
    service.work(&visitor.owner, bytes, load, work).await
}

impl Reading {
    fn new(
        upload: Upload,
        query: Query,
        earlier: Option<Solved>,
        max_time_limit: Duration,
        max_bytes: usize,
    ) -> Self {
        let (mut choices, faults) = Choices::parse(&query, max_time_limit);
        choices.reading.max_bytes = Some(max_bytes);
        let source = Source::named(&upload.name, upload.bytes.to_vec());
        let (names, instances, sheets, warnings, notes, mapping) = Default::default();
        let mut this = Self {
            upload,
            query,
            options: choices.solving,
            max_time_limit,
            names,
            instances,
            sheets,
            faults,
            warnings,
            notes,
            mapping,
            earlier: earlier.as_ref().map(|Solved { run, instance, .. }| Earlier {
                id: run.id,
                name: run.name.clone(),
                objective: instance.objective(),
                has_calendar: instance.calendar().is_some(),
                machines: instance.machines().to_vec(),
            }),
        };
        let (instances, mut account) = parts(read::instances(source, &choices.reading));
        this.mapping = read::mapping_of(&account, &choices.reading);
        this.sheets = std::mem::take(&mut account.sheets);
        if this.take(instances, account) {
            this.pick();
        }
        if let Some(earlier) = earlier.filter(|_| this.faults.is_empty()) {
            this.plan_on(&earlier, &choices.reading);
        }
        this
    }

    /// Every warning that a result will carry is shown, whatever the reader calls it. False if the
    /// file was refused.
    fn take(&mut self, instances: Option<Vec<Instance>>, account: Account) -> bool {
        for diagnostic in account.diagnostics {
            match diagnostic.severity {
                Severity::Error => self.faults.push(diagnostic.into()),
                Severity::Warning => self.warnings.push(diagnostic),
                Severity::Note => self.notes.push(diagnostic),
            }
        }
        let Some(instances) = instances else { return false };
        let mut shown: foldhash::HashSet<_> =
            self.warnings.iter().map(Diagnostic::to_warning).collect();
        for carried in instances.iter().flat_map(Instance::warnings) {
            if self.warnings.len() < MAX_SHOWN && shown.insert(carried.clone()) {
                self.warnings.push(Code::NotHonoured.warning(carried));
            }
        }
        self.notes.retain(|note| !shown.contains(&note.to_warning()));
        self.instances = instances;
        true
    }

    /// A re-plan is of one instance: the one that is picked, or else the earlier run's namesake.
    fn pick(&mut self) {
        self.names = self.instances.iter().map(|it| it.name().to_owned()).collect();
        let namesake = self.earlier.as_ref().filter(|_| self.names.len() > 1).map(|it| &*it.name);
        let Some(wanted) = self.query.get("instance").or(namesake) else { return };
        self.instances.retain(|instance| instance.name().trim() == wanted.trim());
        if self.instances.is_empty() {
            let text = format!("the file has no shop called {}; choose one", quoted(wanted));
            self.faults.push(Fault::new(Some("instance"), text));
        }
    }

    fn plan_on(&mut self, earlier: &Solved, options: &ReadOptions) {
        let (instance, schedule) = (&earlier.instance, earlier.solution.schedule());
        let plan = EarlierPlan::Run { name: "the earlier plan", instance, schedule };
        let (instances, account) = parts(read::replanned(plan, &self.instances, options));
        self.take(instances, account);
    }
}

fn parts<T>(outcome: Result<read::Reading<T>, read::ReadError>) -> (Option<T>, Account) {
    match outcome {
        Ok(reading) => (Some(reading.value), reading.account),
        Err(error) => (None, error.0),
    }
}
