//! Gantt charts: as SVG, as an HTML page around that SVG, and in the terminal.

mod axis;
mod band;
mod bars;
mod dates;
mod due_dates;
mod ground;
mod history;
mod html;
mod labels;
mod layout;
mod legend;
mod marks;
mod markup;
mod palette;
mod rows;
mod svg;
mod tables;
mod terminal;

pub use history::history;
pub use html::{SCRIPT, STYLE, html, interactive, still};
pub use svg::{DARK_SCHEME, svg};
pub use terminal::Terminal;
pub(super) use terminal::terminal_chart;
