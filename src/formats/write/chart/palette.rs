//! A colour for each job. All are light enough to carry dark text.

use std::fmt;

use crate::shop::JobId;

/// Far apart in hue and lightness, for the charts that are small enough to have a legend.
const FIRST: [u32; 12] = [
    0x7db4e6, 0xf5b360, 0x86cf8e, 0xf0918c, 0xbba3e3, 0xeadb6e, 0x6fd0cb, 0xf3b3d9, 0xc9a585,
    0xc3dd8a, 0xb9c3cf, 0xc5e3fa,
];

/// Successive multiples of this angle keep as far from each other as any can.
const GOLDEN_ANGLE: f64 = 137.507_764;

/// Displays as `#rrggbb`.
#[derive(Clone, Copy)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub fn of(job: JobId) -> Colour {
        let index = job.index();
        if let Some(rgb) = FIRST.get(index) {
            let [_, red, green, blue] = rgb.to_be_bytes();
            return Colour([red, green, blue]);
        }
        let hue = index as f64 * GOLDEN_ANGLE;
        let (middle, swing) = [(190.0, 60.0), (165.0, 62.0), (210.0, 42.0)][index % 3];
        Colour(
            [0.0, 120.0, 240.0]
                .map(|peak| (middle + swing * (hue - peak).to_radians().cos()) as u8),
        )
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
