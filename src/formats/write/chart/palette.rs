//! A colour for each job, and the colours that mean something else.

use std::fmt;

use super::rows::Row;

/// A red that reads on white and on black. No job has it.
pub const ALERT: &str = "#e0312b";
/// Nor has any job this grey.
pub const SETUP: &str = "#9aa4af";
/// Work that belongs to no one job.
pub const LOAD: &str = "#5b7fa6";
pub const INK: &str = "#1f2328";

/// Far apart in hue or lightness. Nobody tells more colours than these apart.
const COLOURS: [u32; 20] = [
    0x2b6cd4, 0xf5962e, 0x1f8a4c, 0x8a55c8, 0xf5d83f, 0x55cbe8, 0xf592c4, 0x8a5638, 0xa4d94e,
    0x25397a, 0xfbd3b0, 0x0c7a82, 0xb5309a, 0xcbbcf7, 0x737a1c, 0xa5ecd0, 0x5e2a5c, 0xc9a15a,
    0x1f4f33, 0xb9d8fa,
];

/// Displays as `#rrggbb`.
#[derive(Clone, Copy)]
pub struct Colour([u8; 3]);

impl Colour {
    /// The colours repeat after the twentieth.
    pub fn nth(index: usize) -> Colour {
        let [_, red, green, blue] = COLOURS[index % COLOURS.len()].to_be_bytes();
        Colour([red, green, blue])
    }

    /// Whether text on it reads better in white.
    pub fn is_dark(self) -> bool {
        let [red, green, blue] = self.0.map(|level| (f64::from(level) / 255.0).powf(2.2));
        0.2126 * red + 0.7152 * green + 0.0722 * blue < 0.22
    }

    /// The colour of text on it.
    pub fn ink(self) -> &'static str {
        if self.is_dark() { "#fff" } else { INK }
    }

    /// The nearest of a terminal's 6 × 6 × 6 colours.
    pub fn ansi(self) -> u8 {
        let [red, green, blue] = self.0.map(|level| level.saturating_sub(35) / 40);
        16 + 36 * red + 6 * green + blue
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

/// Each job's colour. Where colours must repeat, a job takes the one that it has least often
/// beside it in a row.
pub fn colours(jobs: usize, rows: &[Row<'_>]) -> Vec<Colour> {
    let pairs = rows.iter().flat_map(|row| row.bars.array_windows());
    let mut neighbours: Vec<(usize, usize)> = pairs
        .map(|[a, b]| (a.task.job.id().index(), b.task.job.id().index()))
        .map(|(a, b)| (a.max(b), a.min(b)))
        .filter(|(later, earlier)| later != earlier)
        .collect();
    neighbours.sort_unstable();
    let mut chosen: Vec<usize> = (0..jobs).map(|job| job % COLOURS.len()).collect();
    for pairs in neighbours.chunk_by(|a, b| a.0 == b.0) {
        let (job, mut clashes) = (pairs[0].0, [0; COLOURS.len()]);
        pairs.iter().for_each(|&(_, earlier)| clashes[chosen[earlier]] += 1);
        let in_turn = (job..job + COLOURS.len()).map(|index| index % COLOURS.len());
        chosen[job] = in_turn.min_by_key(|&colour| clashes[colour]).unwrap_or(0);
    }
    chosen.into_iter().map(Colour::nth).collect()
}
