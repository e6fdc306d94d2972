//! Gantt charts: as SVG, as an HTML page around that SVG, and in the terminal.

mod axis;
mod bars;
mod gantt;
mod history;
mod html;
mod markup;
mod palette;
mod svg;
mod terminal;

pub use html::html;
pub use svg::svg;
pub use terminal::Terminal;
pub(super) use terminal::terminal_chart;
