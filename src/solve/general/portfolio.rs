//! Shares the threads' time between improvement and proof.

use fastrand::Rng;

use super::Work;
use super::improve::{Breeder, Evolution};
use super::incumbent::Incumbent;
use super::prove::{self, Prover};

/// Work done on the calling thread before others are started: most small shops end within it.
const SOLO: Work = 3_000_000;

pub fn run(incumbent: &Incumbent<'_>) {
    let search = incumbent.search;
    let evolution = Evolution::default();
    let ops = incumbent.problem.ops.len();
    let size = prove::pairs(incumbent.problem).saturating_add(4 * ops);
    let proof_share = match size {
        0..2500 => 0.5,
        2500..50_000 => 0.05,
        _ => 0.0,
    };
    let worker = |thread: usize| Worker {
        incumbent,
        evolution: &evolution,
        breeder: Breeder::new(Rng::with_seed(search.options.seed ^ (thread as u64) << 32)),
        prover: None,
        proof_share: if thread == 0 { proof_share } else { 0.0 },
        improving: 0,
        proving: 0,
    };
    let mut first = worker(0);
    first.breeder.start(incumbent, &incumbent.best(), 2 * ops as u32);
    while first.improving + first.proving < SOLO {
        if search.should_stop() {
            return;
        }
        first.step();
    }
    let first = std::sync::Mutex::new(Some(first));
    search.in_parallel(|thread| {
        let resumed = if thread == 0 { first.lock().ok().and_then(|mut w| w.take()) } else { None };
        if thread > 0 && thread * ops > 5_000_000 {
            return;
        }
        let mut worker = resumed.unwrap_or_else(|| worker(thread));
        while search.proceed(thread) {
            worker.step();
        }
    });
}

struct Worker<'a> {
    incumbent: &'a Incumbent<'a>,
    evolution: &'a Evolution,
    breeder: Breeder,
    prover: Option<Prover<'a>>,
    proof_share: f64,
    improving: Work,
    proving: Work,
}

impl Worker<'_> {
    fn step(&mut self) {
        let (incumbent, search) = (self.incumbent, self.incumbent.search);
        let awake = (0..search.threads()).take_while(|&thread| search.is_awake(thread)).count();
        let work = (self.improving + self.proving) as f64;
        if (self.proving as f64) < work * self.proof_share * awake as f64 {
            let prover = self.prover.get_or_insert_with(|| Prover::new(incumbent, false));
            self.proving += prover.step(incumbent);
        } else {
            let now = match search.threads() {
                1 => work * 1e-9,
                _ => (search.options.time_limit - search.remaining()).as_secs_f64(),
            };
            self.improving += self.breeder.step(incumbent, self.evolution, now);
        }
    }
}
