//! The schedules that Liu et al. construct, each as a plan in blocks.

use std::iter::repeat_n;

use crate::solve::proportionate::blocks::{FLOW, M2_M3_M1, M3_M1_M2, Pattern, Plan};
use crate::solve::proportionate::{Proportionate, parted_plans};

/// Proc(A, B, F): open jobs keep M2 and M3 busy until the flow jobs get there, and M1 and M2 once
/// they have left. `in_a` marks the open jobs of A, and the rest are B.
pub fn proc(shop: &Proportionate<'_>, in_a: &[bool]) -> Plan {
    const F: u8 = 0;
    const A: u8 = 1;
    const B: u8 = 2;
    const PATTERN: Pattern<'_> = Pattern {
        routes: &[FLOW, M2_M3_M1, M3_M1_M2],
        orders: [&[F, B, A], &[A, F, B], &[B, A, F]],
    };
    let open = in_a.iter().map(|&in_a| if in_a { A } else { B });
    Plan::new(shop, repeat_n(F, shop.flow_count).chain(open).collect(), &[PATTERN])
}

/// Theorem 4.1, within 4/3 of the optimum when an open job is the largest: that job and the next
/// largest open job go round the rest, which all flow.
///
/// With one open job this is the theorem's second form and the schedule of Lemma 6.1.
pub fn four_thirds(shop: &Proportionate<'_>) -> Plan {
    const F: u8 = 0;
    const LARGEST: u8 = 1;
    const SECOND: u8 = 2;
    const REST: u8 = 3;
    const PATTERN: Pattern<'_> = Pattern {
        routes: &[FLOW, M3_M1_M2, M2_M3_M1, FLOW],
        orders: [
            &[REST, F, LARGEST, SECOND],
            &[SECOND, REST, F, LARGEST],
            &[LARGEST, SECOND, REST, F],
        ],
    };
    let mut block_of = vec![F; shop.flow_count];
    block_of.extend([LARGEST, SECOND]);
    block_of.resize(shop.durations.len(), REST);
    Plan::new(shop, block_of, &[PATTERN])
}

/// Lemma 6.3: the best schedule in which the one open job starts or ends on M2.
pub fn one_open_around(shop: &Proportionate<'_>) -> Plan {
    proc(shop, &[true]).shorter(proc(shop, &[false]))
}

/// Lemma 6.4: the best schedule in which the one open job runs against the flow, and M2 does the
/// flow jobs marked `early` before it.
pub fn one_open_against(shop: &Proportionate<'_>, early: impl Iterator<Item = bool>) -> Plan {
    parted_plans::plan(shop, early, &[])
}
