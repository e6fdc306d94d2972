//! The page of the real binary, over HTTP. `src/daemon/tests` has what holds for every route, and
//! `tests/browser` what needs a browser.

mod history;
mod names;
mod people;
mod planning;
mod serving;
mod signing_in;
