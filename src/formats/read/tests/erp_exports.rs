//! What ERPs and project planners say of quantities, rates, days and links.

use super::xlsx::of_csv;
use super::{
    assert_all_read_as, assert_has, operations, quiet, read_with, set, warned, work, work_with,
};
use crate::formats::read::ReadOptions;
use crate::shop::GroupSpec;

const WEEK: [&str; 2] = ["start 2027-01-04T08:00", "hours Mon-Fri 08:00-16:00"];

#[test]
fn a_duration_follows_from_the_quantity_in_many_ways() {
    assert_all_read_as(
        "A: Saw 48",
        &[
            "job,machine,qty,base qty,minutes\nA,Saw,400,50,6",
            "job,machine,qty,batch size,minutes per batch\nA,Saw,21,10,16",
            "job,machine,qty,units per hour\nA,Saw,80,100",
            "job,machine,qty,Speed (pcs/min)\nA,Saw,96,2",
            "job,machine,qty,UoM,min per piece\nA,Saw,2,dozen,2",
            "job,machine,qty,std_time_min_per_piece\nA,Saw,8,6",
            "job,machine,qty,min per piece,fixed time (min)\nA,Saw,8,5,8",
            "job,machine,qty,min per piece,fixed time\nA,Saw,8,48,yes",
            "job,machine,qty,qty produced,min per piece\nA,Saw,20,8,4",
            "job,machine,% complete,minutes\nA,Saw,25,64",
            "job,machine,set time,run time,teardown time\nA,Saw,5,40,3",
            "job,machine,\"Run\ntime\nmin\"\nA,Saw,48",
            "Work,Work,Run\norder,center,time\nA,Saw,48",
        ],
    );
    let usual = ReadOptions::default();
    assert_has(
        &warned("job,machine,qty,uom,min per piece\nA,Saw,2,crate,2", &usual),
        "--word crate=12",
    );
    assert_eq!(
        work_with("job,machine,qty,uom,min per piece\nA,Saw,2,crate,2", &set(&["word crate=6"])),
        "A: Saw 24"
    );
    assert_has(
        &warned("job,machine,qty,batch size,minutes\nA,Saw,21,10,16", &usual),
        "for one batch",
    );
}

#[test]
fn machines_may_have_their_own_pace() {
    let rates = ("Machines", "Machine,Group,Pieces per hour\nOld,Press,30\nNew,Press,120");
    let tasks = ("Tasks", "Job,Machine,Qty\nA,Press,60\nB,New,10");
    assert_eq!(work(of_csv(&[rates, tasks])), "A: Old 120|New 30; B: New 5");
    for shares in ["50\nNew,125", "0.5\nNew,1.25", "50%\nNew,125%"] {
        let machines = ("Machines", &*format!("Machine,Efficiency\nOld,{shares}"));
        let tasks = ("Tasks", "Job,Machine,Minutes,Setup\nA,Old|New,60,1");
        assert_eq!(work(of_csv(&[machines, tasks])), "A: Old 121|New 49");
    }
}

#[test]
fn a_machine_that_is_down_is_given_no_work() {
    let machines =
        ("Machines", "Machine,Type,State\nP1,Press,idle\nP2,Press,broken\nP3,Press,running");
    let spec = quiet(
        of_csv(&[machines, ("Work", "Job,Machine,Minutes\nA,Press,5")]),
        &ReadOptions::default(),
    );
    assert_eq!(spec.groups, [GroupSpec::named("Press", ["P1", "P3"])]);
    assert_eq!(work(of_csv(&[machines, ("Work", "Job,Machine,Minutes\nA,P1|P2,5")])), "A: P1 5");
    assert_has(
        &work(of_csv(&[machines, ("Work", "Job,Machine,Minutes\nA,P2,5")])),
        "row 2: only \"P2\" can do this",
    );
}

#[test]
fn a_listed_machine_or_its_group_may_be_multiplied() {
    let machines = ("Machines", "Machine,Group,Hours\nM7,Mill,06:00-14:00\nS1,Saw,\nS2,Saw,");
    let book = of_csv(&[machines, ("Work", "Job,Machine,Minutes\nA,Mill,5\nA,Saw,1")]);
    for group in ["group Mill=2", "group M7=2"] {
        let shop = &read_with(&book, &set(&[group, WEEK[0]])).unwrap()[0];
        assert_eq!(shop.machines(), ["M7 1", "M7 2", "S1", "S2"]);
        assert_eq!(shop.choices(crate::shop::OperationId::new(0)).count(), 2);
    }
    assert_has(
        &work_with(&book, &set(&["group Saw=3"])),
        "--group: \"Saw\" is a group of 2 machines",
    );
}

#[test]
fn another_sheet_may_have_the_operations_machines() {
    let steps = ("steps", "order_id,task_id,seq\nA,T2,2\nA,T1,1\nB,T3,1");
    let options =
        ("task_resources", "task_id,machine_id,minutes\nT1,Old,5\nT1,New,3\nT2,Oven,2\nT3,Old,7");
    assert_eq!(work(of_csv(&[steps, options])), "A: Old 5|New 3, Oven 2; B: Old 7");
    let stray = (options.0, &*format!("{}\nT9,Old,1", options.1));
    assert_has(
        &warned(of_csv(&[steps, stray]), &ReadOptions::default()),
        "row 6: no job has this operation",
    );
}

#[test]
fn jobs_and_machines_are_found_by_their_keys_and_their_lists() {
    assert_eq!(
        work("Route no,Op,Machine,Time\n5,1,Saw,4\n5,2,Mill,6\n6,1,Saw,2"),
        "5: Saw 4, Mill 6; 6: Saw 2"
    );
    assert_eq!(work("Item,Dies,Load\nA,\"[1, 2]\",4\nB,[2],6"), "A: 1 4|2 4; B: 2 6");
    assert_eq!(work("row_id,ab,mo\nr1,4,\nr2,5,9\nr3,6,"), "r1: ab 4; r2: ab 5, mo 9; r3: ab 6");
    assert_eq!(work("row_id,code,Saw\nr1,K,4\nr2,K,5"), "r1: Saw 4; r2: Saw 5");
    assert_eq!(work("job,step,Old,New\nA,1,x,3\nA,2,4,2"), "A: New 3, Old 4|New 2");
    assert_eq!(work("job,machine,time\nW-7,Saw,4\nＷ－７,Mill,6"), "W-7: Saw 4, Mill 6");
    assert_eq!(
        work_with("1,5,0,6\n0,7,1,8\n1,2,0,3", &set(&["format jobshop"])),
        "J1: M2 5, M1 6; J2: M1 7, M2 8; J3: M2 2, M1 3"
    );
    let named = r#"{"tiny": {"duration_matrix": [[4]], "machines_matrix": [[0]]}, "own": {"jobs": [{"duration": 2}]}}"#;
    let all = read_with(named, &ReadOptions::default()).unwrap();
    assert_eq!(all.iter().map(|it| it.name()).collect::<Vec<_>>(), ["tiny", "own"]);
}

#[test]
fn tasks_name_their_predecessors_by_id_in_any_kind_of_list() {
    for list in ["7;8", "\"{'7', '8'}\"", "\"[7, 8]\"", "\"7FS,8FS\""] {
        let sheet = format!(
            "Name,ID,Resource,Hours,Predecessors\nDig,7,Gang,1,\nSaw,8,Joiner,2,[]\nFit,9,Gang,3,{list}"
        );
        let spec = quiet(sheet, &ReadOptions::default());
        assert_eq!(spec.jobs[2].rules().after, ["7", "8"]);
    }
    let sheet = |link| format!("ID,Resource,Hours,Predecessors\n1,Gang,6,\n2,Joiner,2,{link}");
    let lagging = quiet(sheet("1FS+90 min"), &ReadOptions::default());
    assert_eq!(
        lagging.scale.display(operations(&lagging).next().unwrap().rules().wait).to_string(),
        "1.5"
    );
    assert_has(
        &warned(sheet("1SS"), &ReadOptions::default()),
        "\"1SS\" is planned as a link from an end to a start",
    );
}

#[test]
fn steps_may_name_the_steps_before_them_and_summaries_are_no_work() {
    let sheet =
        "job,task,machine,time,depends on\nA,Pack,Bench,1,Bore\nA,Cut,Saw,4,\nA,Bore,Mill,6,Cut";
    assert_eq!(work(sheet), "A: Saw 4, Mill 6, Bench 1");
    quiet(sheet, &ReadOptions::default());
    assert_has(
        &warned(sheet.replace(",Bore\n", ",Cut\n"), &ReadOptions::default()),
        "still planned one after",
    );
    assert_eq!(
        work(
            "WBS,Name,Resource,Hours\n1,Roof,Gang,5\n1.1,Strip,Gang,2\n1.2,Tile,Gang,3\n10,Gate,Gang,1"
        ),
        "Strip: Gang 2; Tile: Gang 3; Gate: Gang 1"
    );
}

#[test]
fn days_are_those_of_the_shop() {
    let sheet = |unit| format!("job,machine,Duration ({unit})\nA,Kiln,1.5");
    assert_eq!(work_with(sheet("working days"), &set(&WEEK)), "A: Kiln 12");
    assert_eq!(work_with(sheet("days"), &set(&WEEK[..1])), "A: Kiln 36");
    assert_eq!(work(sheet("days")), "A: Kiln 1.5");
    // Seven days on, it is Monday again, after five of eight hours.
    let due = quiet("job,machine,hours,Days until due\nA,Kiln,1,7", &set(&WEEK));
    assert_eq!(due.jobs[0].rules().due, Some(40));
    let drying =
        quiet("job,machine,hours,wait (days)\nA,Kiln,1,2", &set(&[WEEK[0], WEEK[1], "clock wall"]));
    assert_eq!(operations(&drying).next().unwrap().rules().wait, 48);
}

#[test]
fn times_are_read_from_spans_packed_dates_and_textbook_headings() {
    let booked = "job,machine,begin,end\nA,Saw,2027-01-04 15:00,2027-01-05 09:30";
    assert_eq!(work_with(booked, &set(&WEEK)), "A: Saw 150");
    assert_eq!(
        quiet("job,machine,hours,due\nA,Saw,1,20270105", &set(&WEEK)).jobs[0].rules().due,
        Some(16)
    );
    let spec = quiet("Job,Processing time (P),Due date (D)\nA,6,7", &set(&["machines Press"]));
    assert_eq!((&*spec.unit, spec.jobs[0].rules().due), ("", Some(7)));
}

#[test]
fn priorities_in_words_are_weights() {
    let sheet = "job,machine,time,Priority\nA,Saw,1,Low\nB,Saw,1,\nC,Saw,1,HIGH\nD,Saw,1,Top";
    assert_has(&warned(sheet, &ReadOptions::default()), "\"Top\" is not understood");
    let spec = quiet(sheet, &set(&["word top=9"]));
    assert_eq!(spec.jobs.iter().map(|it| it.rules().weight).collect::<Vec<_>>(), [1, 2, 4, 9]);
}
