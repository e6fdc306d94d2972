//! Signing in and out, and knowing whose request it is.

use axum::Extension;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use http::HeaderMap;
use http::header::{AUTHORIZATION, COOKIE, ORIGIN, SET_COOKIE, WWW_AUTHENTICATE};
use maud::{Markup, html};

use super::arrival::Arrival;
use super::sessions::LIFETIME;
use crate::service::TokenHash;
use crate::web::app::App;
use crate::web::form::Form;
use crate::web::problem::Problem;
use crate::web::view::{Frame, Visitor};

/// Names the request's owner, or answers with the form in place of the view.
pub async fn identify(
    State(app): State<App>,
    Extension(arrival): Extension<Arrival>,
    mut request: Request,
    next: Next,
) -> Response {
    let (access, headers) = (&app.service.access, request.headers());
    let signed_in = keys(headers, arrival).find_map(|key| app.sessions.owner(key, access));
    let (is_signed_in, header) = (signed_in.is_some(), headers.get(AUTHORIZATION));
    match signed_in.map_or_else(|| access.owner(header.and_then(TokenHash::of_bearer)), Ok) {
        Ok(owner) => {
            request.extensions_mut().insert(Visitor { owner, is_signed_in });
            next.run(request).await
        }
        Err(error) => {
            let wanted = request.uri().path_and_query().filter(|_| request.method().is_safe());
            let view = form(wanted.map_or("/", |it| it.as_str()), false);
            Problem::from(error).shown_in(([(WWW_AUTHENTICATE, "Bearer")], view))
        }
    }
}

pub async fn sign_in_form(State(app): State<App>) -> Response {
    match app.service.access.has_tokens() {
        true => form("/", false).into_response(),
        false => Redirect::to("/").into_response(),
    }
}

pub async fn sign_in(
    State(app): State<App>,
    Extension(arrival): Extension<Arrival>,
    headers: HeaderMap,
    Form(fields): Form,
) -> Result<Response, Problem> {
    let next = fields.get("next").filter(|it| is_own_path(it)).unwrap_or("/");
    if !app.service.access.has_tokens() {
        return Ok(Redirect::to(next).into_response());
    }
    let token = TokenHash::of(fields.get("token").unwrap_or_default());
    let owner = match app.service.access.owner(Some(token)) {
        Ok(owner) => owner,
        Err(error) => return Ok(Problem::from(error).shown_in(form(next, true))),
    };
    tracing::info!(owner = &*owner.0, peer = %arrival.peer, "signed in");
    keys(&headers, arrival).for_each(|key| app.sessions.end(key));
    let key = app.sessions.begin(owner, token).map_err(Problem::internal)?;
    let cookie = cookie(&key, LIFETIME.as_secs(), &headers, arrival);
    Ok(([(SET_COOKIE, cookie)], Redirect::to(next)).into_response())
}

pub async fn sign_out(
    State(app): State<App>,
    Extension(arrival): Extension<Arrival>,
    headers: HeaderMap,
) -> Response {
    keys(&headers, arrival).for_each(|key| app.sessions.end(key));
    ([(SET_COOKIE, cookie("", 0, &headers, arrival))], Redirect::to("/sign-in")).into_response()
}

/// Whether a browser that is sent there stays on this site. It takes `//` and `/\` for another host.
fn is_own_path(path: &str) -> bool {
    path.starts_with('/')
        && !path.starts_with("//")
        && path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
}

/// The port keeps two daemons on one host from signing each other out.
fn cookie_name(arrival: Arrival) -> String {
    format!("mixshop-{}", arrival.local.port())
}

/// `Lax` lets a shared link open signed in. Following a link changes nothing.
fn cookie(key: &str, seconds: u64, headers: &HeaderMap, arrival: Arrival) -> String {
    // Behind a proxy that adds TLS, only the form's origin tells of it.
    let is_https = headers.get(ORIGIN).is_some_and(|it| it.as_bytes().starts_with(b"https:"));
    let secure = if arrival.is_tls || is_https { "; Secure" } else { "" };
    let name = cookie_name(arrival);
    format!("{name}={key}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}")
}

fn keys(headers: &HeaderMap, arrival: Arrival) -> impl Iterator<Item = &str> {
    // Another program's cookie in the same header need not be ASCII.
    let cookies = headers.get_all(COOKIE).iter().flat_map(|it| it.as_bytes().split(|&b| b == b';'));
    let pairs = cookies.filter_map(|cookie| str::from_utf8(cookie).ok()?.trim().split_once('='));
    let own = cookie_name(arrival);
    pairs.filter(move |(name, _)| *name == own).map(|(_, key)| key)
}

fn form(next: &str, is_refused: bool) -> Markup {
    Frame::bare("Sign in").around(html! {
        form.card.narrow method="post" action="/sign-in" {
            h1 { "Sign in" }
            input type="hidden" name="next" value=(next);
            // A password manager files the token under this name.
            input type="text" value="mixshop" autocomplete="username" hidden;
            div.field {
                label for="token" { "Your token" }
                input #token type="password" name="token" required autofocus
                    autocomplete="current-password" aria-describedby="token-about"
                    aria-invalid=[is_refused.then_some("true")];
                div #token-about {
                    @if is_refused {
                        p.fault role="alert" {
                            "That token is not known here. Check that you copied all of it."
                        }
                    }
                    p.hint { "Whoever runs mixshop for you can give you one." }
                }
            }
            button.primary.wide { "Sign in" }
        }
    })
}
