use super::{assert_has, instance, job, read_with, refusal};
use crate::formats::read::ReadOptions;
use crate::formats::read::ShopKind::{self, Flowshop, Jobshop, Openshop};
use crate::shop::{Instance, JobKind, Time};

fn read(text: &str, shop: ShopKind) -> Result<Vec<Instance>, String> {
    read_with(text, &ReadOptions { shop: Some(shop), ..Default::default() })
}

/// Jobs J1, J2, … with these machines, from 0, and durations.
fn shop<const M: usize>(kind: JobKind, routes: &[[(usize, Time); M]]) -> Vec<Instance> {
    let machines = &["M1", "M2", "M3"][..M];
    let jobs =
        routes.iter().map(|route| job("", kind, &route.map(|(on, time)| (machines[on], time))));
    vec![instance(machines, 0, "", jobs.collect())]
}

const ROUTES: [[(usize, Time); 3]; 2] = [[(2, 11), (0, 12), (1, 13)], [(1, 21), (2, 22), (0, 0)]];
const IN_ORDER: [[(usize, Time); 3]; 2] =
    [[(0, 11), (1, 12), (2, 13)], [(0, 21), (1, 22), (2, 23)]];

#[test]
fn job_shops_read_as_pairs_or_as_two_matrices() {
    for text in [
        "# a comment, 2x3\n2 3\n2 11 0 12 1 13 # first\n\n# second\n1 21\t2 22 0 0\n",
        "2 3\n3 11 1 12 2 13\n2 21 3 22 1 0\n",
        "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\r\n 2 3 \
         840 398 50 43\r\nTimes\r\n11 12 13\r\n21 22 0\r\nMachines\r\n3 1 2\r\n2 3 1\r\n",
        "2 3\n11 12 13\n21 22 0\n3 1 2\n2 3 1\n",
    ] {
        assert_eq!(read(text, Jobshop).unwrap(), shop(JobKind::Flow, &ROUTES), "{text}");
    }
}

#[test]
fn flow_shops_read_by_machine_by_job_or_as_pairs() {
    for text in [
        "number of jobs, number of machines, initial seed, upper bound and lower bound :\n2 3 873 \
         80 70\nprocessing times :\n11 21\n12 22\n13 23\n",
        "2 3\n11 12 13\n21 22 23\n",
        "2 3\n0 11 1 12 2 13\n0 21 1 22 2 23\n",
    ] {
        assert_eq!(read(text, Flowshop).unwrap(), shop(JobKind::Flow, &IN_ORDER), "{text}");
    }
}

#[test]
fn open_shops_read_with_or_without_their_machines() {
    let with = "nb_jobs nb_machines\n2 3 0 0 0 0\nprocessing times :\n11 12 13\n21 22 0\nmachines \
        :\n3 1 2\n2 3 1\n43\n";
    assert_eq!(read(with, Openshop).unwrap(), shop(JobKind::Open, &ROUTES));
    for text in [
        "2 3\n11 12 13\n21 22 23",
        "2\n3\n11 12 13\n21 22 23",
        "#sizes\n2 3\n#times :\n11 21\n12 22\n13 23",
    ] {
        assert_eq!(read(text, Openshop).unwrap(), shop(JobKind::Open, &IN_ORDER), "{text}");
    }
}

#[test]
fn a_square_matrix_follows_taillards_arrangement() {
    let text = "2 2\n5 6\n7 8\n";
    assert_eq!(
        read(text, Flowshop).unwrap(),
        shop(JobKind::Flow, &[[(0, 5), (1, 7)], [(0, 6), (1, 8)]])
    );
    assert_eq!(
        read(text, Openshop).unwrap(),
        shop(JobKind::Open, &[[(0, 5), (1, 6)], [(0, 7), (1, 8)]])
    );
}

#[test]
fn twice_as_many_jobs_as_machines_does_not_confuse_rows_with_pairs() {
    let expected = shop(
        JobKind::Flow,
        &[[(0, 0), (1, 0)], [(0, 5), (1, 6)], [(0, 1), (1, 1)], [(0, 7), (1, 8)]],
    );
    assert_eq!(read("4 2\n0 5 1 7\n0 6 1 8\n", Flowshop).unwrap(), expected);
    assert_eq!(read("4 2\n0 0 1 0\n0 5 1 6\n0 1 1 1\n0 7 1 8\n", Flowshop).unwrap(), expected);
}

#[test]
fn a_collection_gives_each_instance_its_name() {
    let one = "+++++\n 1x2 instance (Table 1, instance 5)\n 1 2\n 1 3 0 4\n +++++\n";
    let text = format!(
        "This file contains 3 instances, from\n 225-251.\n\n instance a1\n{one} instance a2\n\
         {one}{one}++ EOF ++"
    );
    let instances = read(&text, Jobshop).unwrap();
    assert_eq!(instances.iter().map(Instance::name).collect::<Vec<_>>(), ["a1", "a2", "week-3"]);
}

#[test]
fn the_kind_of_shop_is_never_guessed() {
    for text in ["2 2\n5 6\n7 8\n", "# instance a\n1 2\n1 3 0 4\n"] {
        assert_has(
            &refusal(text),
            "add --format jobshop or --format flowshop or --format openshop",
        );
    }
}

#[test]
fn a_file_that_does_not_fit_its_sizes_or_its_kind_is_refused() {
    for (text, shop, cause) in [
        ("2 2\n0 5 1 6\n", Jobshop, "expected row 2 of 2, with 4 numbers"),
        ("2 2\n0 5 1 6\n1 7 0\n", Jobshop, "line 3: expected row 2 of 2"),
        ("1 2\n0 5 1 6\n1 7 0 8\n", Jobshop, "line 3"),
        ("1 2\n0 5 2 6\n", Jobshop, "line 2: number 3, \"2\", is not a machine"),
        ("1 2\n0 five 1 6\n", Jobshop, "line 2: number 2, \"five\", is not a time"),
        ("1 2\n0 -5 1 6\n", Jobshop, "is negative"),
        ("2 2\n5 6\n7 8\n", Jobshop, "no order of machines"),
        ("2 2\n0 5 1 6\n1 7 0 8\n", Flowshop, "line 3: the jobs have their own orders"),
        ("2 2\n5 6\n7 8\nMachines\n1 2\n2 1\n", Flowshop, "no flow shop"),
        ("2 2\n5 6\n7 8\n1 2\n2 1\n", Flowshop, "line 4: the jobs have their own orders"),
        ("0 2\n", Openshop, "expected the numbers of jobs and machines"),
        ("only words\n", Openshop, "there is no instance"),
    ] {
        assert_has(&read(text, shop).unwrap_err(), cause);
    }
}
