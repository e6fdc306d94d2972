//! Liu et al.'s own examples and formulas are the expected values here.

use fastrand::Rng;
use mixshop::shop::JobKind::{Flow, Open, Staged};
use mixshop::shop::{Instance, InstanceSpec, JobSpec, OperationSpec, Time};
use mixshop::solve::Algorithm::{Auto, FourThirds, Fptas};
use mixshop::solve::{Status, solve};

use super::{patient, proportionate, solved};

#[test]
fn the_four_thirds_ratio_is_tight_on_the_family_of_remark_4_2() {
    for k in [10, 1000] {
        let small = vec![1; k as usize + 1];
        let instance = proportionate(&small, &[&[k], &small[..]].concat());
        let approximate = solved(&instance, FourThirds);
        assert_eq!((approximate.makespan(), approximate.guarantee()), (4 * k + 1, Some(4.0 / 3.0)));
        let best = solved(&instance, Auto);
        assert_eq!((best.makespan(), best.status()), (3 * k + 2, Status::Optimal));
    }
}

#[test]
fn the_four_thirds_schedule_has_the_makespan_of_theorem_4_1() {
    assert_eq!(
        solved(&proportionate(&[6, 6, 6, 5], &[9, 4, 2]), FourThirds).makespan(),
        38 + 9 - 4
    );
    // The printed formula holds only from three times the largest job on.
    assert_eq!(solved(&proportionate(&[1], &[9, 4, 2]), FourThirds).makespan(), 27);
    assert_eq!(solved(&proportionate(&[6, 6, 6], &[9]), FourThirds).makespan(), 18 + 2 * 9);
    assert_eq!(solved(&proportionate(&[5, 4], &[9]), FourThirds).makespan(), 27);
}

/// Theorem 5.1's shop for these numbers, and the makespan that it reaches if they can be halved.
fn reduction(numbers: &[Time]) -> (Instance, Time) {
    let half = numbers.iter().sum::<Time>() / 2;
    let (x, open) = (half + 1, 3 * half + 2);
    (proportionate(&[&[x, x], numbers].concat(), &[open]), 3 * open)
}

#[test]
fn the_reduction_from_partition_reaches_its_target_on_yes_instances_alone() {
    let mut random = Rng::with_seed(51);
    let mut answers = [0; 2];
    for _ in 0..300 {
        let mut numbers: Vec<Time> = (0..random.usize(2..10)).map(|_| random.i64(1..80)).collect();
        numbers[0] += numbers.iter().sum::<Time>() % 2;
        let difference = |signs: u32| -> Time {
            (0..).zip(&numbers).map(|(at, a)| if signs >> at & 1 == 1 { *a } else { -a }).sum()
        };
        let can_be_halved = (0..1 << numbers.len()).any(|signs| difference(signs) == 0);
        let (instance, target) = reduction(&numbers);
        let best = solved(&instance, Auto);
        assert_eq!(best.status(), Status::Optimal);
        assert_eq!(best.makespan() == target, can_be_halved, "{numbers:?}");
        answers[usize::from(can_be_halved)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

#[test]
fn a_large_no_instance_of_partition_is_proved() {
    // Every number is even and half their total is odd.
    let mut numbers: Vec<Time> = (1..=2000).map(|number| 4 * number).collect();
    numbers.push(2);
    let (instance, target) = reduction(&numbers);
    let best = solved(&instance, Auto);
    assert_eq!((best.makespan(), best.status()), (target + 1, Status::Optimal));
}

#[test]
fn the_schemes_keep_their_ratio_with_many_huge_jobs() {
    let mut random = Rng::with_seed(37);
    let half: Vec<Time> = (0..3000).map(|_| random.i64(1..1 << 36)).collect();
    let (both, largest) = ([&half[..], &half[..]].concat(), half.iter().sum());
    let (one_open, target) = reduction(&both);
    for (instance, optimum) in [(proportionate(&[largest], &both), 3 * largest), (one_open, target)]
    {
        for parts in [5, 100, 100_000] {
            let mut options = patient(Fptas);
            options.epsilon = 1.0 / parts as f64;
            let solution = solve(&instance, &options).unwrap();
            assert!(solution.makespan() <= optimum + optimum / parts);
            assert!(solution.lower_bound() <= optimum);
            assert_eq!(solution.guarantee(), Some(1.0 + options.epsilon));
        }
    }
}

#[test]
fn pure_flow_and_pure_open_shops_are_ordinary_cases() {
    for algorithm in [Auto, Fptas] {
        assert_eq!(solved(&proportionate(&[7, 3, 2], &[]), algorithm).makespan(), 12 + 2 * 7);
        assert_eq!(solved(&proportionate(&[], &[7]), algorithm).makespan(), 21);
        assert_eq!(solved(&proportionate(&[0], &[0]), algorithm).makespan(), 0);
    }
    assert_eq!(solved(&proportionate(&[], &[5, 5, 5, 5]), Auto).makespan(), 20);
    assert_eq!(solved(&proportionate(&[], &[5, 5, 5, 5]), FourThirds).makespan(), 20);
}

#[test]
fn an_algorithm_outside_its_case_says_what_would_apply() {
    let refusal =
        |instance, algorithm| solve(&instance, &patient(algorithm)).unwrap_err().to_string();
    assert!(refusal(proportionate(&[3], &[5, 4]), Fptas).ends_with("use auto or four-thirds"));
    assert!(refusal(proportionate(&[5], &[5, 4]), FourThirds).ends_with("use auto or fptas"));
    let spec = InstanceSpec::new("", vec![JobSpec::proportionate("A", Flow, 1)]);
    let two_machines = refusal(Instance::new(spec.with_machines(["X", "Y"])).unwrap(), Fptas);
    assert!(two_machines.contains("job \"A\"") && two_machines.ends_with("use auto"));
}

#[test]
fn the_papers_problem_is_recognised_however_it_is_written_and_only_then() {
    let visits =
        |route: [&str; 3], duration| route.map(|m| OperationSpec::new(m, duration)).to_vec();
    let stages = |stages: [u32; 3], duration| -> Vec<_> {
        let stage = |(machine, stage)| OperationSpec::staged(machine, duration, stage);
        ["X", "Y", "Z"].into_iter().zip(stages).map(stage).collect()
    };
    let with = |last: JobSpec| {
        let jobs = vec![
            JobSpec::new("", Flow, visits(["Z", "X", "Y"], 6)),
            JobSpec::new("", Open, visits(["Y", "Z", "X"], 4)),
            last,
        ];
        let spec = InstanceSpec::new("", jobs).with_machines(["X", "Unused", "Y", "Z"]);
        solve(&Instance::new(spec).unwrap(), &patient(Fptas)).map(|solution| solution.makespan())
    };
    assert_eq!(with(JobSpec::new("", Flow, visits(["Z", "X", "Y"], 2))), Ok(8 + 2 * 6));
    assert_eq!(with(JobSpec::new("", Staged, stages([5, 9, 1], 2))), Ok(8 + 2 * 6));
    assert_eq!(with(JobSpec::new("", Staged, stages([1, 1, 1], 2))), Ok(6 + 2 * 6));
    assert!(with(JobSpec::new("", Flow, visits(["X", "Y", "Z"], 2))).is_err());
    assert!(with(JobSpec::new("", Open, visits(["X", "Y", "Y"], 2))).is_err());
    assert!(with(JobSpec::new("", Open, visits(["X", "Y", "Unused"], 2))).is_err());
    assert!(with(JobSpec::new("", Staged, stages([1, 1, 2], 2))).is_err());
}
