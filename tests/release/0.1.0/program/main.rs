//! A program written against release 0.1.0, which every later version must build and run. So it is
//! never edited to follow a change. A later release gets a program of its own.

#![allow(deprecated, reason = "what is deprecated must still work")]

mod service;
mod shop;
mod solve;

use std::error::Error;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::process::ExitCode;

type Outcome = Result<(), Box<dyn Error>>;

fn main() -> Outcome {
    let _: fn() -> ExitCode = mixshop::cli::main;
    shop::run()?;
    solve::run()?;
    tokio::runtime::Runtime::new()?.block_on(service::run())?;
    println!("the program written against 0.1.0 runs");
    Ok(())
}

/// Compiles only while the type keeps these traits.
fn is_value<T: Clone + std::fmt::Debug + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe>() {}

fn is_eq<T: Eq>() {}

fn is_copy<T: Copy>() {}

fn is_error<T: Error + Send + Sync + 'static>() {}
