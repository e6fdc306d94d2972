//! The document around every view.

use std::borrow::Cow;

use axum::extract::FromRequestParts;
use http::StatusCode;
use http::request::Parts;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::formats::printable;
use crate::service::Owner;
use crate::web::assets::address;

/// Whom a view is for.
#[derive(Clone)]
pub struct Visitor {
    pub owner: Owner,
    pub is_signed_in: bool,
}

impl<S: Sync> FromRequestParts<S> for Visitor {
    type Rejection = StatusCode;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, StatusCode> {
        parts.extensions.get().cloned().ok_or(StatusCode::UNAUTHORIZED)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Plan,
    History,
}

pub struct Frame<'a> {
    title: &'a str,
    visit: Option<(&'a Visitor, Section)>,
    is_live: bool,
}

impl<'a> Frame<'a> {
    pub fn new(title: &'a str, visitor: &'a Visitor, section: Section) -> Self {
        Self { title, visit: Some((visitor, section)), is_live: false }
    }

    /// Without the menu, for somebody who may not have signed in.
    pub fn bare(title: &'a str) -> Self {
        Self { title, visit: None, is_live: false }
    }

    /// While a view is live, the script keeps its parts that have `data-part` up to date.
    pub fn live(self, is_live: bool) -> Self {
        Self { is_live, ..self }
    }

    pub fn around(self, content: Markup) -> Markup {
        without_controls(html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (printable(self.title)) " · mixshop" }
                    link rel="icon" href=(address("icon.svg"));
                    link rel="stylesheet" href=(address("chart.css"));
                    link rel="stylesheet" href=(address("page.css"));
                    script defer src=(address("page.js")) {}
                }
                body {
                    a.skip href="#content" { "Skip to the content" }
                    header.top {
                        a.brand href="/" {
                            img src=(address("icon.svg")) alt="" width="22" height="22"; "mixshop"
                        }
                        @if let Some((visitor, section)) = self.visit { (menu(visitor, section)) }
                    }
                    p #offline .notice.warning role="status" hidden {
                        "mixshop does not answer. What you see may be out of date."
                    }
                    main #content data-live[self.is_live] {
                        @if self.is_live {
                            noscript { p.notice { "Reload to see how far it has come." } }
                        }
                        (content)
                    }
                }
            }
        })
    }
}

fn menu(visitor: &Visitor, current: Section) -> Markup {
    html! {
        nav aria-label="Main" {
            @for (section, path, label) in [(Section::Plan, "/", "New plan"), (Section::History, "/runs", "History")] {
                a href=(path) aria-current=[(section == current).then_some("true")] { (label) }
            }
        }
        @if visitor.is_signed_in {
            form.account method="post" action="/sign-out" {
                span { (visitor.owner.0) }
                button.quiet { "Sign out" }
            }
        }
    }
}

/// A button that asks before it does what cannot be undone.
pub fn confirmed(label: &str, question: &str, action: &str) -> Markup {
    html! {
        details.menu {
            summary.button { (label) }
            form method="post" action=(action) {
                p { (question) }
                button.danger { "Yes, " (label.to_lowercase()) }
            }
        }
    }
}

/// Spells out any control or direction character that a view has let through. In a tag it becomes a
/// reference instead, so that a form sends back the same text.
fn without_controls(view: Markup) -> Markup {
    let (view, mut is_in_tag) = (view.into_string(), false);
    let mut safe = String::with_capacity(view.len());
    for char in view.chars() {
        is_in_tag = char == '<' || is_in_tag && char != '>';
        if matches!(char, ' '..='~' | '\n') {
            safe.push(char);
            continue;
        }
        match printable(char.encode_utf8(&mut [0; 4])) {
            Cow::Owned(_) if is_in_tag => safe += &format!("&#{};", u32::from(char)),
            text => safe += &text,
        }
    }
    PreEscaped(safe)
}
