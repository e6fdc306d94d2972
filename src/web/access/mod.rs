//! Who may use the page: other sites are kept out, and with tokens so are strangers.

mod arrival;
mod guard;
mod hosts;
mod sessions;
mod sign_in;

pub use arrival::Arrival;
pub use guard::guard;
pub use hosts::Hosts;
pub use sessions::Sessions;
pub use sign_in::{identify, sign_in, sign_in_form, sign_out};
