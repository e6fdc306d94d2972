use fastrand::Rng;

use super::moves::Moves;
use super::*;
use crate::shop::Timetable;
use crate::solve::Control;
use crate::solve::general::place::{Effort, Workload};
use crate::solve::general::samples::{patient, staffed};
use crate::solve::search::Search;

#[test]
fn any_list_that_misses_nothing_is_a_schedule_of_its_score() {
    let mut schedules = 0;
    for seed in staffed::seeds(300) {
        let (instance, optimum) = staffed::sample(seed);
        let (options, control, workload) = (patient(1), Control::new(), Workload::new(&instance));
        let search = Search::new(&instance, &options, &control, None);
        let incumbent = Incumbent::new(&search, &workload);
        let mut plan =
            dispatch(&mut incumbent.engine(), rules(&instance)[0], true, || false).unwrap();
        let (mut moves, mut rng, all) =
            (Moves::new(&workload), Rng::with_seed(seed), 0..plan.order.len());
        for round in (0..12).take_while(|_| !all.is_empty()) {
            let mut engine = incumbent.engine();
            engine.effort = if round % 4 == 3 { Effort::LEAST } else { engine.effort };
            plan.place(&mut engine, all.clone(), |_| true);
            let (score, schedule) = (engine.score(), engine.schedule());
            if score.violation == 0 {
                assert_eq!(schedule.check(&instance), Ok(score.makespan), "{seed}");
                assert_eq!(Timetable::new(&instance, &schedule).value(), score.value, "{seed}");
                assert!(optimum.is_some_and(|optimum| optimum <= score.value), "{seed}");
                schedules += 1;
            }
            moves.apply(&mut plan, all.clone(), &mut rng);
        }
    }
    assert!(schedules > 1_500, "{schedules}");
}

#[test]
fn annealing_alone_reaches_nearly_every_optimum() {
    let (mut reached, mut feasible) = (0, 0);
    for seed in staffed::seeds(200) {
        let (instance, Some(optimum)) = staffed::sample(seed) else { continue };
        let (options, control, workload) = (patient(1), Control::new(), Workload::new(&instance));
        let search = Search::new(&instance, &options, &control, None);
        let incumbent = Incumbent::new(&search, &workload);
        let mut engine = incumbent.engine();
        let plan = dispatch(&mut engine, rules(&instance)[0], true, || false).unwrap();
        incumbent.offer(&engine, &plan);
        let mut annealer = Annealer::new(&incumbent, Goal::Improve, 0);
        while search.value() > optimum && annealer.work() < 4_000_000 {
            annealer.step(0, || false);
        }
        (reached, feasible) = (reached + usize::from(search.value() == optimum), feasible + 1);
    }
    // Placing each operation as early as it fits cannot reach every schedule.
    assert!(100 * reached >= 95 * feasible, "{reached} of {feasible}");
}
