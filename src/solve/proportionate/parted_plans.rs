//! Plans for the giant against the flow, given which jobs M2 does before it.

use super::Proportionate;
use super::blocks::{FLOW, M1_M3_M2, M2_M1_M3, M2_M3_M1, M3_M1_M2, M3_M2_M1, Pattern, Plan, Route};

/// The blocks: early and late flow jobs, the giant, and early and late open jobs.
const F1: u8 = 0;
const F2: u8 = 1;
const G: u8 = 2;
const O1: u8 = 3;
const O2: u8 = 4;
/// Early and late open jobs that visit M3 before M1, apart from the others.
const K1: u8 = 5;
const K2: u8 = 6;

/// The plan of docs/open-case.md, Lemma 2, whose U1 and U2 are O1 and O2 here.
const SEVEN_BLOCKS: Pattern<'_> = Pattern {
    routes: &[FLOW, FLOW, M3_M2_M1, M2_M1_M3, M1_M3_M2, M2_M3_M1, M3_M1_M2],
    orders: [
        &[F1, F2, O2, O1, K2, K1, G],
        &[K1, O1, F1, G, F2, O2, K2],
        &[G, K2, K1, O2, O1, F1, F2],
    ],
};

/// Other ways to fit the open jobs on M1 and M3. They have no guarantee, but often do better when
/// those jobs are large, by keeping their visits apart with flow jobs.
const FIVE_BLOCKS: [Pattern<'_>; 6] = [
    pattern(&routes(M2_M3_M1, M3_M1_M2), &[F1, F2, O2, O1, G], &[G, O2, O1, F1, F2]),
    pattern(&routes(M2_M1_M3, M1_M3_M2), &[F1, F2, O2, O1, G], &[G, F1, O2, O1, F2]),
    pattern(&routes(M2_M1_M3, M1_M3_M2), &[F1, O2, O1, F2, G], &[G, O2, O1, F1, F2]),
    pattern(&routes(M2_M1_M3, M1_M3_M2), &[F1, O2, O1, F2, G], &[G, O2, F1, O1, F2]),
    pattern(&routes(M2_M1_M3, M3_M1_M2), &[F1, F2, O1, O2, G], &[G, O2, F1, O1, F2]),
    pattern(&routes(M2_M3_M1, M1_M3_M2), &[F1, O2, F2, O1, G], &[G, O1, O2, F1, F2]),
];

const fn routes(early_open: Route, late_open: Route) -> [Route; 5] {
    [FLOW, FLOW, M3_M2_M1, early_open, late_open]
}

const fn pattern<'a>(routes: &'a [Route], on_m1: &'a [u8], on_m3: &'a [u8]) -> Pattern<'a> {
    Pattern { routes, orders: [on_m1, &[O1, F1, G, F2, O2], on_m3] }
}

/// The best of the patterns. `early_open` leaves out the giant. With no other open job, they are
/// all the schedule of Liu et al.'s Lemma 6.4.
pub fn plan(
    shop: &Proportionate<'_>,
    early_flow: impl Iterator<Item = bool>,
    early_open: &[bool],
) -> Plan {
    let flow = early_flow.map(|early| if early { F1 } else { F2 });
    let open = early_open.iter().map(|&early| if early { O1 } else { O2 });
    let five = Plan::new(shop, flow.chain([G]).chain(open).collect(), &FIVE_BLOCKS);
    // With every open job in K, the seven blocks are the first pattern of five.
    let Some(count) = fewest_m3_first(shop) else { return five };
    let mut block_of = five.block_of.clone();
    for block in &mut block_of[shop.flow_count + 1..][..count] {
        *block = if *block == O1 { K1 } else { K2 };
    }
    five.shorter(Plan::new(shop, block_of, &[SEVEN_BLOCKS]))
}

/// The fewest of the largest open jobs that Lemma 2 allows as its set K, unless that is all of them.
fn fewest_m3_first(shop: &Proportionate<'_>) -> Option<usize> {
    let (giant, mut total) = (shop.largest_open(), 0);
    shop.open()[1..].iter().position(|&next| {
        let is_allowed = shop.flow_total - giant + next <= total && total + next <= giant;
        total += next;
        is_allowed
    })
}
