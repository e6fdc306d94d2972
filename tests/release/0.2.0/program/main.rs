//! A program written against release 0.2.0, which every later version must build and run. So it is
//! never edited to follow a change. It uses what that release added to the first, whose own program
//! covers the rest.

#![allow(deprecated, reason = "what is deprecated must still work")]
#![allow(clippy::needless_update, reason = "messages gain fields")]

mod calendar;
mod messages;
mod service;
mod shop;
mod solve;

use std::error::Error;
use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    shop::run()?;
    calendar::run()?;
    solve::run()?;
    messages::run()?;
    tokio::runtime::Runtime::new()?.block_on(service::run())?;
    println!("the program written against 0.2.0 runs");
    Ok(())
}

/// Compiles only while the type keeps these traits.
fn is_value<T: Clone + Debug + Eq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}

fn is_shareable<T: Clone + Send + Sync>() {}

fn is_copy<T: Copy>() {}

fn is_key<T: Eq + Hash>() {}

fn is_ordered<T: Ord>() {}

fn has_default<T: Default>() {}

fn is_error<T: Error + Send + Sync + 'static>() {}
