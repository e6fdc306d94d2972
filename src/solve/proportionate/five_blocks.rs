//! Plans for the giant against the flow, given which jobs M2 does before it.

use super::Proportionate;
use super::blocks::{FLOW, M1_M3_M2, M2_M1_M3, M2_M3_M1, M3_M1_M2, M3_M2_M1, Pattern, Plan, Route};

/// The blocks: early and late flow jobs, the giant, and early and late open jobs.
const F1: u8 = 0;
const F2: u8 = 1;
const G: u8 = 2;
const O1: u8 = 3;
const O2: u8 = 4;

/// Ways to fit the open jobs on M1 and M3. The first meets the bound of Theorem 2 unless they are
/// large or the makespan is near three giants; the others keep their visits apart with flow jobs.
const PATTERNS: [Pattern<'_>; 6] = [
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
    Plan::new(shop, flow.chain([G]).chain(open).collect(), &PATTERNS)
}
