//! The form that plans on from a stored run.

use axum::extract::{Path, State};
use maud::{Markup, html};

use super::heading::Heading;
use crate::formats::printable;
use crate::formats::write::wording;
use crate::service::Solved;
use crate::shop::{Clock, Instance};
use crate::web::app::App;
use crate::web::problem::Problem;
use crate::web::query::Query;
use crate::web::stored::JUST_IN_TIME;
use crate::web::view::{Frame, Section, Visitor, drop_zone, run_name};

pub async fn replan(
    State(app): State<App>,
    visitor: Visitor,
    Path(id): Path<String>,
    query: Query,
) -> Result<Markup, Problem> {
    let heading = Heading::load(&app, visitor, &id, query).await?;
    heading.draw(&app, |heading, solved| Ok(view(heading, solved))).await
}

fn view(heading: &Heading, solved: &Solved) -> Markup {
    let (instance, name) = (&solved.instance, run_name(&solved.run));
    let [start, end] = wording::span(instance, 0, solved.solution.makespan());
    let unit = Some(printable(instance.unit()))
        .filter(|it| !it.is_empty() && instance.calendar().is_none());
    let now = instance
        .start_at(instance.now())
        .map(|it| it.civil().strftime("%Y-%m-%dT%H:%M").to_string());
    let same = heading.kept_upload.as_ref().zip(heading.origin.as_ref());
    Frame::new("Re-plan", &heading.visitor, Section::Plan).around(html! {
        form.start method="post" action=(choices(heading, instance).at("/files")) enctype="multipart/form-data" {
            h1 { "Re-plan " a href=(heading.address("")) { (name) } }
            p.lead {
                "Work that has begun stays where it is. "
                "The rest is planned again, and you will see what moved."
            }
            section.card {
                div.field {
                    label for="now" {
                        "Re-plan from" @if let Some(unit) = &unit { " (" (unit) ")" }
                    }
                    input.short #now name="now" required aria-describedby="now-about" value=[&now]
                        type=(if now.is_some() { "datetime-local" } else { "text" });
                    p.hint #now-about {
                        "The plan runs from " (start) " to " (end) "."
                        @if heading.query.has(JUST_IN_TIME) {
                            " The shop is taken to have followed it just in time."
                        }
                    }
                }
                (drop_zone("Drop the updated spreadsheet here", false, None))
                p.hint {
                    "Add new orders, take out cancelled ones, and give a broken machine downtime. "
                    "The earlier plan’s settings are kept, and you can change them next."
                    @if let Some((id, origin)) = same {
                        input type="hidden" name="same" value=(id);
                        " Without a new file, " (printable(&origin.file)) " is used again."
                    }
                }
                button.primary { "Continue" }
            }
        }
    })
}

/// What the run was read with. Of a run from elsewhere, only its goal and calendar are known.
fn choices(heading: &Heading, instance: &Instance) -> Query {
    let earlier = match &heading.origin {
        Some(origin) => origin.choices.without(&["now", "instance"]),
        None => {
            let spec = instance.calendar().map(|it| it.spec().clone()).unwrap_or_default();
            let query = Query::default().and("objective", instance.objective());
            let query = query.and("unit", instance.unit()).and("start", spec.start);
            let query = query.and("clock", spec.clock.map_or("", Clock::as_str));
            let query = query.and("zone", spec.zone.unwrap_or_default());
            query.and("hours", spec.hours).and("closed", spec.closed.join(","))
        }
    };
    let followed = heading.query.get(JUST_IN_TIME).unwrap_or_default();
    earlier.with("from", heading.run.id).with(JUST_IN_TIME, followed)
}
