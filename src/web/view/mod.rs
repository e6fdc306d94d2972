//! What several views are made of.

mod attachment;
mod drop_zone;
mod fields;
mod frame;
mod messages;
mod words;

pub use attachment::attachment;
pub use drop_zone::drop_zone;
pub use fields::{Control, Field};
pub use frame::{Frame, Section, Visitor, confirmed};
pub use messages::{Diagnosed, explained, field_of, remedies, warning_list, warnings};
pub use words::{badge, count, distance, goal, measure, moment, run_name, sentence, spell};
