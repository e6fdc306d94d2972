//! What every view of a run has at its top: its name, where it came from, and what can be done.

use maud::{Markup, html};

use crate::formats::printable;
use crate::service::{Share, Solved, decoding_bytes};
use crate::store::{Batch, FullRun, Run, RunId};
use crate::web::app::App;
use crate::web::origin_labels::Origin;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::stored::{JUST_IN_TIME, solved};
use crate::web::view::{Frame, Section, Visitor, badge, confirmed, count, moment, run_name};

pub struct Heading {
    pub visitor: Visitor,
    pub run: Run,
    pub origin: Option<Origin>,
    /// The id of the run's file, if the daemon still has it.
    pub kept_upload: Option<String>,
    /// What of the view's address holds for the run's other views too.
    pub query: Query,
    /// Known once the run's plan is decoded.
    has_warnings: bool,
    batch: Batch,
    details: Option<Vec<u8>>,
}

impl Heading {
    pub async fn load(
        app: &App,
        visitor: Visitor,
        id: &str,
        query: Query,
    ) -> Result<Self, Problem> {
        let FullRun { run, details, .. } = app.service.run(&visitor.owner, id, 0).await?;
        let batch = app.service.store.batch(&visitor.owner.0, run.id.batch).await?;
        let origin = Origin::of(&batch.labels);
        let upload = origin.as_ref().and_then(|it| app.uploads.find(&visitor.owner, &it.upload));
        let query = Query::default().and(JUST_IN_TIME, query.get(JUST_IN_TIME).unwrap_or_default());
        Ok(Self {
            visitor,
            run,
            origin,
            kept_upload: upload.map(|it| it.id),
            query,
            has_warnings: false,
            batch,
            details,
        })
    }

    /// Decodes the run's plan and hands it to `draw`, off the runtime.
    pub async fn draw(
        mut self,
        app: &App,
        draw: impl FnOnce(&Self, &Solved) -> Result<Markup, Problem> + Send + 'static,
    ) -> Result<Markup, Problem> {
        let (owner, bytes) = (self.visitor.owner.clone(), decoding_bytes(&self.run));
        let load = app.service.stored(self.run.clone(), self.details.clone());
        let work = move |stored, share: &Share| {
            let solved = solved(stored, &self.query, share)?;
            self.has_warnings = !solved.instance.warnings().is_empty();
            draw(&self, &solved)
        };
        app.service.work(&owner, bytes, load, work).await
    }

    /// The address of one of the run's views.
    pub fn address(&self, view: &str) -> String {
        self.query.at(format_args!("/runs/{}{view}", self.run.id))
    }

    pub fn around(&self, content: Markup) -> Markup {
        let (run, name) = (&self.run, run_name(&self.run));
        let frame = Frame::new(&name, &self.visitor, Section::History);
        frame.live(!run.state.is_final()).around(html! {
            header.title {
                div {
                    h1 { (name) " " span #state data-part { (badge(run, self.has_warnings)) } }
                    p.lead { (self.provenance()) }
                }
                div.actions { (self.actions()) }
            }
            (content)
        })
    }

    /// The two ways to look at a plan.
    pub fn tabs(&self, current: &str) -> Markup {
        let is_delayed = self.query.has(JUST_IN_TIME);
        let other = self.query.with(JUST_IN_TIME, if is_delayed { "" } else { "yes" });
        html! {
            nav.tabs aria-label="Views of the plan" {
                @for (view, label) in [("", "Chart and jobs"), ("/machines", "Work lists")] {
                    a href=(self.address(view)) aria-current=[(view == current).then_some("page")] {
                        (label)
                    }
                }
                a.toggle.on[is_delayed]
                    href=(other.at(format_args!("/runs/{}{current}", self.run.id)))
                    title="Each job ends when it did, and its earlier steps start as late as they can" {
                    "Just in time" span.unseen { @if is_delayed { ", on" } @else { ", off" } }
                }
            }
        }
    }

    fn provenance(&self) -> Markup {
        let (run, choices) = (&self.run, self.origin.as_ref().map(|it| &it.choices));
        let earlier = choices.and_then(|it| it.get("from")?.parse::<RunId>().ok());
        html! {
            (count(run.job_count as usize, "job")) ", "
            (count(run.operation_count as usize, "operation"))
            @if let Some(origin) = &self.origin { " · " (printable(&origin.file)) }
            " · " (moment(run.id.batch.created_at()))
            @if let Some(earlier) = earlier {
                " · follows " a href={ "/runs/" (earlier) } { "an earlier plan" }
            }
            @if self.batch.run_count > 1 {
                " · " a href={ "/batches/" (run.id.batch) } {
                    "one of " (count(self.batch.run_count as usize, "run"))
                }
            }
        }
    }

    fn actions(&self) -> Markup {
        let run = &self.run;
        let others = [
            ("csv", "Table (CSV)"),
            ("html", "Chart as a page (HTML)"),
            ("svg", "Chart as an image (SVG)"),
            ("json", "For programs (JSON)"),
        ];
        html! {
            @if run.status().is_some() {
                a.button.primary href=(self.address("/download/xlsx")) { "Download workbook" }
                details.menu {
                    summary.button { "Other formats" }
                    div {
                        @for (format, label) in others {
                            a href=(self.address(&format!("/download/{format}"))) { (label) }
                        }
                    }
                }
                a.button href=(self.address("/replan")) { "Re-plan" }
            }
            @if run.state.is_final() {
                @if let Some((upload, origin)) = self.kept_upload.as_ref().zip(self.origin.as_ref()) {
                    a.button href=(origin.choices.at(format_args!("/files/{upload}"))) {
                        "Change settings"
                    }
                }
                @if self.batch.run_count == 1 {
                    (confirmed(
                        "Delete",
                        "Delete this run and its plan for good?",
                        &format!("/batches/{}/delete", run.id.batch),
                    ))
                }
            } @else {
                form method="post" action={ "/runs/" (run.id) "/cancel" } {
                    button.primary #stop {
                        span #stop-label data-part {
                            @if run.score.is_some() { "Stop and keep this plan" } @else { "Cancel" }
                        }
                    }
                }
            }
        }
    }
}

/// What the chart's writers write. They escape the users' text themselves.
pub fn drawn(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<Markup, Problem> {
    let mut out = Vec::new();
    write(&mut out)?;
    String::from_utf8(out).map(maud::PreEscaped).map_err(Problem::internal)
}
