//! Research files whose jobs differ in length, or have a choice of machines.

use super::{assert_has, options, read, refusal, told, work, work_with};
use crate::formats::read::Rows;
use crate::formats::read::ShopKind::{self, Flexible, Flowshop, Jobshop};

fn work_as(text: &str, shop: ShopKind) -> String {
    work_with(text, &options(|it| it.shop = Some(shop)))
}

#[test]
fn jobs_may_differ_in_length() {
    let expected = "J1: M1 5, M3 6, M1 7, M2 1; J2: M2 8";
    for text in [
        "2 3\n0 5 2 6 0 7 1 1\n1 8\n",
        "2 3\n1 5 3 6 1 7 2 1\n2 8\n",
        "2 3\n0 5 2 6 0 7 1 1 -1 -1\n1 8 -1 -1\n",
        "2 3\n4 0 5 2 6 0 7 1 1\n1 1 8\n",
        "2,3\n0,5,2,6,0,7,1,1\n1,8,,,,,,\n",
        "[[[0, 5], [2, 6], [0, 7], [1, 1]], [[1, 8]]]",
        "[[(0, 5), (2, 6), (0, 7), (1, 1)], [(1, 8)]]",
        r#"{"jobs_data": [[[0, 5], [2, 6], [0, 7], [1, 1]], [[1, 8]]]}"#,
    ] {
        assert_eq!(work_as(text, Jobshop), expected, "{text}");
        assert_has(&refusal(text), "--format jobshop");
        assert_has(&work_as(text, Flowshop), "their own orders of machines");
    }
    assert_eq!(
        work_as(r#"[[["Saw", 5], ["Mill", 6]], [["Saw", 7]]]"#, Jobshop),
        "J1: Saw 5, Mill 6; J2: Saw 7"
    );
    assert_eq!(work_as("1 2\n1 5 0 6 -1 -1\n", Jobshop), "J1: M2 5, M1 6");
}

#[test]
fn flexible_shops_count_their_machines_from_0_or_1() {
    let expected = "J1: M1 5|M3 6, M2 7; J2: M3 8";
    for text in [
        "2 3 1.33\n2 2 1 5 3 6 1 2 7\n1 1 3 8\n",
        "2\t3\n2\t2\t0\t5\t2\t6\t1\t1\t7\n1\t1\t2\t8\n\n",
        "2 3\n2\n2 1 5 3 6\n1 2 7\n1\n1 3 8\n",
        "[[[[0, 5], [2, 6]], [[1, 7]]], [[[2, 8]]]]",
    ] {
        assert_eq!(work_as(text, Flexible), expected, "{text}");
    }
}

#[test]
fn a_file_in_another_layout_is_told_which() {
    let flexible = "2 3\n2 2 1 5 3 6 1 2 7\n1 1 3 8\n";
    assert_has(&refusal(flexible), "--format flexible");
    assert_has(&work_as(flexible, Jobshop), "--format flexible");
    assert_has(&work_as("2 2\n0 5 1 6\n1 7 0 8\n", Flexible), "--format jobshop");
    assert_has(
        &work_as("2 3\n2 2 1 5 3 6 1 2 7\n1 1 4 8\n", Flexible),
        "line 3: expected a machine for job 2",
    );
    assert_has(
        &work_as("2 3\n1 1 1 5 9\n1 1 3 8\n", Flexible),
        "line 2: expected the end of the line",
    );
    assert_has(&work_as("0 5 3 6\n1 7 0 8\n", Jobshop), "no line of sizes");
}

#[test]
fn the_rows_of_a_square_matrix_can_be_named() {
    let square = "2 2\n5 6\n7 8\n";
    assert_has(&told(square, &options(|it| it.shop = Some(Flowshop))), "--rows jobs");
    let by_job = options(|it| (it.shop, it.rows) = (Some(Flowshop), Some(Rows::Jobs)));
    assert_eq!(work_with(square, &by_job), "J1: M1 5, M2 6; J2: M1 7, M2 8");
    assert_eq!(told(square, &by_job), "");
}

#[test]
fn jobshoplibs_matrices_are_read_with_their_alternatives_and_dates() {
    let text = r#"{"name": "demo", "duration_matrix": [[5, [6, 7]], [8]],
        "machines_matrix": [[1, [0, 2]], [[0, 1]]], "metadata": {"optimum": 9},
        "release_dates_matrix": [[3, 0], [0]], "due_dates_matrix": [[null, 20], [null]]}"#;
    assert_eq!(work(text), "J1: M2 5, M1 6|M3 7; J2: M1 8|M2 8");
    let spec = read(text).to_spec();
    assert_eq!(
        (&*spec.name, spec.jobs[0].rules().release, spec.jobs[0].rules().due),
        ("demo", 3, Some(20))
    );
    assert_has(&refusal(text.replace("[3, 0]", "[3, 9]")), "dates for single operations");
    assert_has(&refusal(text.replace("[8]", "[8, 9]")), "job 1 does not have a duration for each");
}
