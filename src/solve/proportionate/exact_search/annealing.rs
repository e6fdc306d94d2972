//! Simulated annealing over blocks: which jobs share one, its route, and the machines' orders.

use fastrand::Rng;

use super::bundles::{Bundle, cut};
use super::layout::Layout;
use crate::shop::Time;
use crate::solve::proportionate::Proportionate;
use crate::solve::proportionate::blocks::{
    Block, FLOW, M3_M2_M1, Order, Pattern, Plan, ROUTES, Route,
};
use crate::solve::search::Search;

/// Eight blocks have been seen to help. A layout may bring more, and needs some to spare.
const MAX_BLOCKS: usize = 16;
const SPARE_BLOCKS: usize = 2;

/// Temperatures as shares of the giant. Patterns form from the first down, a layout survives the
/// second, and at the third only the filling still changes.
const HOT: f64 = 0.05;
const WARM: f64 = 0.01;
const COLD: f64 = 0.001;

/// Steps between two looks at the stop signal, under a millisecond.
const STEPS_PER_POLL: u32 = 4096;

pub struct Annealer<'a> {
    shop: &'a Proportionate<'a>,
    search: &'a Search<'a>,
    /// The flow bundles, and then the open ones, from the giant down.
    bundles: Vec<Bundle>,
    giant: usize,
    random: Rng,
}

/// Block 0 is the giant alone, against the flow: no other schedule is left to find.
#[derive(Clone, Copy)]
struct State {
    used: usize,
    /// A bit for each bundle in the block.
    members: [u64; MAX_BLOCKS],
    blocks: [Block; MAX_BLOCKS],
    /// The route that a block takes while it holds no flow job.
    routes: [Route; MAX_BLOCKS],
    /// Each block three times: its visits are appended to their machines in this order. No such
    /// list can contradict itself.
    visits: [u8; 3 * MAX_BLOCKS],
}

impl<'a> Annealer<'a> {
    pub fn new(shop: &'a Proportionate<'a>, search: &'a Search<'a>, seed: u64) -> Self {
        let mut bundles = cut(shop, 0..shop.flow_count);
        let giant = bundles.len();
        bundles.extend(cut(shop, shop.flow_count..shop.durations.len()));
        Self { shop, search, bundles, giant, random: Rng::with_seed(seed) }
    }

    /// Cools a random state, and offers the best that it passes.
    pub fn start_afresh(&mut self, steps: u32) {
        let used = self.random.usize(5..=8);
        let mut state = self.empty_state(used, &[M3_M2_M1]);
        self.random.shuffle(&mut state.visits[..3 * used]);
        for bundle in (0..self.bundles.len()).filter(|&bundle| bundle != self.giant) {
            let block = self.random.usize(if bundle < self.giant { 1..3 } else { 3..used });
            state.toggle(&self.bundles, self.giant, block, bundle);
        }
        self.cool(state, HOT, steps);
    }

    /// Deals the jobs into a layout, cools that, and offers the best that it passes.
    pub fn fill(&mut self, layout: &Layout, steps: u32) {
        let (kept, laid_out) = (layout.kept(), layout.routes.len());
        let Some(timing) = layout.pattern().time(&vec![Block::job(1); laid_out]) else { return };
        if laid_out + SPARE_BLOCKS > MAX_BLOCKS {
            return;
        }
        let mut state = self.empty_state(laid_out + SPARE_BLOCKS, &layout.routes);
        let mut visits: Vec<(Time, u8)> = (0..)
            .zip(&timing.starts)
            .flat_map(|(block, starts)| starts.map(|start| (start, block)))
            .collect();
        visits.sort_unstable();
        state.visits.iter_mut().zip(visits).for_each(|(visit, (_, block))| *visit = block);
        for spare in 3 * laid_out..3 * state.used {
            state.visits[self.random.usize(..=spare)..=spare].rotate_right(1);
        }
        for bundle in (0..self.bundles.len()).filter(|&bundle| bundle != self.giant) {
            let room = |&block: &usize| {
                layout.groups[block - kept].block.total - state.blocks[block].total
            };
            let own = bundle.checked_sub(self.giant).filter(|&job| job < kept);
            let block = own.or((kept..laid_out).max_by_key(room)).unwrap_or(laid_out);
            state.toggle(&self.bundles, self.giant, block, bundle);
        }
        self.cool(state, WARM, steps);
    }

    fn empty_state(&mut self, used: usize, routes: &[Route]) -> State {
        let mut state = State {
            used,
            members: [0; MAX_BLOCKS],
            blocks: [Block::default(); MAX_BLOCKS],
            routes: [(); MAX_BLOCKS].map(|()| self.random_route()),
            visits: std::array::from_fn(|visit| (visit / 3) as u8),
        };
        state.routes[..routes.len()].copy_from_slice(routes);
        state.toggle(&self.bundles, self.giant, 0, self.giant);
        state
    }

    fn cool(&mut self, mut state: State, heat: f64, steps: u32) {
        let mut cost = self.cost(&state);
        let mut best = (cost, state);
        let mut temperature = heat * self.shop.largest_open() as f64;
        let cooling = (COLD / heat).powf(1.0 / f64::from(steps));
        // Half as many steps again only go downhill, or level.
        for step in 1..=steps + steps / 2 {
            if best.0 <= self.search.lower_bound()
                || step % STEPS_PER_POLL == 0 && self.search.should_stop()
            {
                break;
            }
            temperature = if step < steps { temperature * cooling } else { 0.0 };
            let mut next = state;
            self.change(&mut next);
            let next_cost = self.cost(&next);
            let rise = (next_cost - cost) as f64;
            if rise <= 0.0
                || rise < 8.0 * temperature && self.random.f64() < (-rise / temperature).exp()
            {
                (state, cost) = (next, next_cost);
                if cost < best.0 {
                    best = (cost, state);
                }
            }
        }
        if best.0 < self.search.makespan() {
            self.search.offer(self.plan(&best.1).starts(self.shop, Order::AsGiven));
        }
    }

    fn change(&mut self, state: &mut State) {
        let [bundle, other] = [(); 2].map(|()| {
            let bundle = self.random.usize(1..self.bundles.len());
            if bundle == self.giant { 0 } else { bundle }
        });
        let (some_block, [from, to]) = (
            self.random.usize(1..state.used),
            [bundle, other].map(|bundle| state.block_of(bundle)),
        );
        let mut shift = |bundle, from, to| {
            state.toggle(&self.bundles, self.giant, from, bundle);
            state.toggle(&self.bundles, self.giant, to, bundle);
        };
        match self.random.u8(..10) {
            0..3 => shift(bundle, from, some_block),
            3..6 => {
                shift(bundle, from, to);
                shift(other, to, from);
            }
            6 => state.routes[some_block] = self.random_route(),
            _ => match [(); 2].map(|()| self.random.usize(..3 * state.used)) {
                [from, to] if from < to => state.visits[from..=to].rotate_left(1),
                [from, to] => state.visits[to..=from].rotate_right(1),
            },
        }
    }

    fn random_route(&mut self) -> Route {
        ROUTES[self.random.usize(..ROUTES.len())]
    }

    fn has_flow(&self, state: &State, block: usize) -> bool {
        (state.members[block].trailing_zeros() as usize) < self.giant
    }

    fn route(&self, state: &State, block: usize) -> Route {
        if self.has_flow(state, block) { FLOW } else { state.routes[block] }
    }

    /// The makespan, as [`Pattern::time`] gives it. It is more if the giant does not part the flow
    /// jobs on M2, since such schedules are a wide valley whose floor is known.
    fn cost(&self, state: &State) -> Time {
        let (mut seen, mut ready, mut free) = ([0; MAX_BLOCKS], [0; MAX_BLOCKS], [0; 3]);
        let mut flow_on_side = [false; 2];
        for &block in &state.visits[..3 * state.used] {
            let block = usize::from(block);
            let Block { total, largest } = state.blocks[block];
            let machine = usize::from(self.route(state, block)[seen[block]]);
            let start = ready[block].max(free[machine]);
            seen[block] += 1;
            ready[block] = if total > 0 { start + largest } else { 0 };
            free[machine] = start + total;
            flow_on_side[usize::from(seen[0] > 1)] |= machine == 1 && self.has_flow(state, block);
        }
        let penalty = if flow_on_side == [true; 2] { 0 } else { self.shop.largest_open() };
        free[0].max(free[1]).max(free[2]) + penalty
    }

    fn plan(&self, state: &State) -> Plan {
        let routes: Vec<Route> = (0..state.used).map(|block| self.route(state, block)).collect();
        let (mut seen, mut orders) = ([0; MAX_BLOCKS], [const { Vec::new() }; 3]);
        for &block in &state.visits[..3 * state.used] {
            let index = usize::from(block);
            orders[usize::from(routes[index][seen[index]])].push(block);
            seen[index] += 1;
        }
        // Jobs of no length stay with the largest flow job.
        let mut block_of = vec![state.block_of(0) as u8; self.shop.durations.len()];
        for (index, bundle) in self.bundles.iter().enumerate() {
            block_of[bundle.ranks.clone()].fill(state.block_of(index) as u8);
        }
        let pattern = Pattern { routes: &routes, orders: orders.each_ref().map(Vec::as_slice) };
        Plan::new(self.shop, block_of, &[pattern])
    }
}

impl State {
    fn block_of(&self, bundle: usize) -> usize {
        self.members.iter().position(|members| members >> bundle & 1 == 1).unwrap_or(0)
    }

    /// Puts the bundle in the block, or takes it out. Bundles from `giant` on are open.
    fn toggle(&mut self, bundles: &[Bundle], giant: usize, block: usize, bundle: usize) {
        self.members[block] ^= 1 << bundle;
        let members = self.members[block];
        let sign = if members >> bundle & 1 == 1 { 1 } else { -1 };
        self.blocks[block].total += sign * bundles[bundle].block.total;
        let largest =
            |set: u64| bundles.get(set.trailing_zeros() as usize).map_or(0, |p| p.block.largest);
        self.blocks[block].largest = largest(members).max(largest(members >> giant << giant));
    }
}
