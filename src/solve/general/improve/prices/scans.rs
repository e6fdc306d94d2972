//! Running sums and minima, a vector at a time. They are inlined, so that they are compiled for their
//! caller's instruction set.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

/// The numbers in a vector. A scan leaves out a last vector that is not full.
pub const BLOCK: usize = 16;

/// Writes the running sums of the values, each cut to between 0 and `most`. The sums wrap around.
#[inline(always)]
pub fn sums<S: Simd>(simd: S, values: &[i32], most: i32, sums: &mut [i32]) {
    let mut carried = 0;
    for (values, sums) in values.as_chunks::<BLOCK>().0.iter().zip(sums.as_chunks_mut().0) {
        let mut block = i32x16::load_array_ref(simd, values).max(0).min(most);
        block += block.shift_elements_right::<1>(0);
        block += block.shift_elements_right::<2>(0);
        block += block.shift_elements_right::<4>(0);
        block += block.shift_elements_right::<8>(0);
        (block + carried).store_array(sums);
        carried = carried.wrapping_add(block[BLOCK - 1]);
    }
}

/// Writes the running minima of `base + until - since`.
#[inline(always)]
pub fn minima<S: Simd>(simd: S, [base, until, since]: [&[i32]; 3], minima: &mut [i32]) {
    let [base, until, since] = [base, until, since].map(|values| values.as_chunks::<BLOCK>().0);
    let mut carried = i32::MAX;
    for (((base, until), since), minima) in
        base.iter().zip(until).zip(since).zip(minima.as_chunks_mut().0)
    {
        let mut block = i32x16::load_array_ref(simd, base) + i32x16::load_array_ref(simd, until)
            - i32x16::load_array_ref(simd, since);
        block = block.min(block.shift_elements_right::<1>(i32::MAX));
        block = block.min(block.shift_elements_right::<2>(i32::MAX));
        block = block.min(block.shift_elements_right::<4>(i32::MAX));
        block = block.min(block.shift_elements_right::<8>(i32::MAX));
        block.min(carried).store_array(minima);
        carried = carried.min(block[BLOCK - 1]);
    }
}
