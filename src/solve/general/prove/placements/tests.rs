use super::*;
use crate::solve::general::samples::{patient, staffed};
use crate::solve::search::Verdict;
use crate::solve::{Control, SolveError, Status};

/// Far more slices than any of these shops takes, so that a search which runs away fails its test.
const MAX_SLICES: usize = 20_000;

#[test]
fn the_prover_alone_closes_on_the_optimum_or_rules_out_every_schedule() {
    for seed in staffed::seeds(250) {
        let (instance, optimum) = staffed::sample(seed);
        let (options, control) = (patient(1), Control::new());
        let search = Search::new(&instance, &options, &control, None);
        {
            let workload = Workload::new(&instance);
            let incumbent = Incumbent::new(&search, &workload);
            let mut prover = Placements::prover(&incumbent, 0);
            for _ in (0..MAX_SLICES).take_while(|_| !search.should_stop()) {
                assert!(prover.step().is_some(), "{seed}");
            }
        }
        search.explain_lack(String::new());
        let answer = match search.finish(Verdict { algorithm: "prover", guarantee: None }) {
            Ok(solution) => (solution.status(), Some(solution.objective_value())),
            Err(SolveError::NoSchedule(none)) => (none.status, None),
            Err(error) => panic!("{seed}: {error}"),
        };
        let status = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!(answer, (status, optimum), "{seed}");
    }
}
