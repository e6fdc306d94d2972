//! Vectors with one lane for each of the schedules that are resequenced side by side.
//!
//! Whatever handles vectors is inlined, so that it is compiled for its caller's instruction set.

use fastrand::Rng;
use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

/// The same on every processor, so that a seed gives the same run everywhere.
pub const LANES: usize = 16;

/// A number for each lane, in memory.
pub type Lanes = [i32; LANES];

/// The same in registers.
pub type Ints<S> = i32x16<S>;
pub type Floats<S> = f32x16<S>;
pub type Mask<S> = mask32x16<S>;

/// A float's bits are nearly its logarithm, with this many steps for each doubling.
pub const DOUBLING: f64 = (1 << 23) as f64;

/// A linear congruential generator in each lane.
pub struct Noise<S: Simd>(u32x16<S>);

impl<S: Simd> Noise<S> {
    #[inline(always)]
    pub fn new(simd: S, rng: &mut Rng) -> Self {
        Self(u32x16::load_array(simd, std::array::from_fn(|_| rng.u32(..))))
    }

    /// Roughly exponential draws with a mean of 1, from the logarithms of uniform ones.
    #[inline(always)]
    pub fn exponential(&mut self) -> Floats<S> {
        self.0 = self.0 * 747_796_405 + 2_891_336_453;
        let uniform: Floats<S> = (self.0 >> 8 | 1).cast_signed().to_float();
        let bits: Floats<S> = uniform.to_bits().cast_signed().to_float();
        (bits - ((1 << 24) as f32).to_bits() as f32) * (-std::f64::consts::LN_2 / DOUBLING) as f32
    }
}
