//! Sheets with a row for each job.

use super::{
    assert_all_read_as, assert_has, options, read, read_with, refusal, told, warned, with_columns,
    work, work_with,
};
use crate::formats::read::{ReadOptions, Role, Rows, ShopKind};
use crate::shop::{DateOrder, Objective};

#[test]
fn the_column_of_jobs_is_found_without_a_known_heading() {
    assert_all_read_as(
        "A: Saw 5, Mill 6; B: Saw 7, Mill 8; C: Saw 9, Mill 1",
        &[
            ",Saw,Mill\nA,5,6\nB,7,8\nC,9,1",
            "Unnamed: 0,Saw,Mill\nA,5,6\nB,7,8\nC,9,1",
            "Job/Machine;Saw;Mill\nA;5;6\nB;7;8\nC;9;1",
            "Widget\tSaw\tMill\nA\t5\t6\nB\t7\t8\nC\t9\t1",
            "Lp.,Detal,Saw,Mill\n1,A,5,6\n2,B,7,8\n3,C,9,1",
            "Sr,Widget,Saw,Mill\n1,A,5,6\n2,B,7,8\n3,C,9,1",
            "Week 12\n,Machines,\nWidget,Saw,Mill\nA,5,6\nB,7,8\nC,9,1\nTotal,21,15",
            "Job,Saw,Mill,Duration\nA,5,6,11\nB,7,8,15\nC,9,1,10",
            "Job,Saw,Mill,Total processing time,Unit cost,Batch\nA,5,6,11,2,70\nB,7,8,15,2,71\nC,9,1,10,3,72",
            "Job,Machines,\n,Saw,Mill\nA,5,6\nB,7,8\nC,9,1",
            "Job,Job priority,Order value,Penalty per hour,Saw,Mill\nA,1,90,2,5,6\nB,2,80,2,7,8\nC,1,70,2,9,1\nTOTAL (min),,,,21,15",
            "Machine,A,B,C\nSaw,5,7,9\nMill,6,8,1",
        ],
    );
    assert_all_read_as(
        "J1: M1 5, M2 6; J2: M1 7, M2 8; J3: M1 9, M2 1",
        &[
            "M1,M2\n5,6\n7,8\n9,1",
            "M1 M2\n5 6\n7 8\n9 1",
            "J1,5,6\nJ2,7,8\nJ3,9,1",
            ",J1,J2,J3\nM1,5,7,9\nM2,6,8,1",
            "M1,5,7,9\nM2,6,8,1",
        ],
    );
    assert_eq!(work("Vare,M1,M2\n7,5,6\n3,7,8"), "7: M1 5, M2 6; 3: M1 7, M2 8");
    assert_eq!(
        work("Vare,Saw,Mill\n1,5,6\n2,7,8\n3,9,1"),
        "1: Saw 5, Mill 6; 2: Saw 7, Mill 8; 3: Saw 9, Mill 1"
    );
    assert_eq!(work("M1,M2\n1,6\n2,8\n3,1"), "J1: M1 1, M2 6; J2: M1 2, M2 8; J3: M1 3, M2 1");
    assert_eq!(work(",0,1\n0,5,6\n1,7,8"), "0: 0 5, 1 6; 1: 0 7, 1 8");
    assert_eq!(work("Job,101,102\nA,5,6"), "A: 101 5, 102 6");
}

#[test]
fn a_machine_may_have_a_name_that_is_a_heading_elsewhere() {
    for name in [
        "Finish",
        "Setup",
        "Drying time",
        "Tool grinder",
        "Nurse",
        "Mold",
        "Process",
        "Line 1",
        "Stage 2",
        "Op1",
        "H",
        "Machine (B)",
    ] {
        assert_eq!(
            work(format!("Job,Cut,{name}\nA,5,6\nB,7,8")),
            format!("A: Cut 5, {name} 6; B: Cut 7, {name} 8")
        );
    }
    assert_eq!(work("Job,Cut,Sample,Pack,Size\nA,5,6,7,8"), "A: Cut 5, Sample 6, Pack 7");
    assert_eq!(work("Job,Time (Saw),Time (Mill)\nA,5,6"), "A: Time (Saw) 5, Time (Mill) 6");
    assert_eq!(
        work("Job,Cut (min),Machine (min),Pack (min)\nA,5,6,7"),
        "A: Cut 5, Machine 6, Pack 7"
    );
    assert_has(&read("Job,Setup time,Cut\nA,5,6").to_spec().warnings[0], "a machine of its own");
    assert_has(&warned("Job,Cut,Target\nA,5,60", &ReadOptions::default()), "--column Target=due");
}

#[test]
fn dates_and_weights_are_never_machines() {
    for (release, due) in [
        ("Release time", "Due time"),
        ("release_date", "DueDate"),
        ("Arrival", "Deadline (min)"),
        ("ready_time", "due_minute"),
        ("Earliest start", "Delivery date"),
        ("RELEASETIME", "Customer due"),
        ("Start no earlier than", "Need by"),
        ("Order release", "Promised"),
        ("r_j", "d_j"),
        ("Available from", "Due by"),
        ("Not before", "Finish before"),
        ("Ready at", "Must be done by"),
        ("Start after", "End no later than"),
    ] {
        let sheet = format!("job,{release},Saw,{due},Weight\nA,2,5,30,4");
        assert_eq!(work(&sheet), "A: Saw 5");
        let spec = read(&sheet).to_spec();
        let rules = spec.jobs[0].rules();
        assert_eq!((rules.release, rules.due, rules.weight), (2, Some(30), 4), "{sheet}");
        assert_has(&told(&sheet, &ReadOptions::default()), "--objective");
    }
}

#[test]
fn the_column_flag_overrides_a_role() {
    let sheet = "job,Humidity,Saw,Release,Ship\nA,40,5,6,90";
    let roles = with_columns(&[
        ("humidity", Role::Ignore),
        ("Release", Role::Machine),
        ("Ship", Role::Due),
    ]);
    assert_eq!(work_with(sheet, &roles), "A: Saw 5, Release 6");
    assert_eq!(read_with(sheet, &roles).unwrap()[0].to_spec().jobs[0].rules().due, Some(90));

    let roles =
        [("column 1", Role::Job), ("column 2", Role::Machine), ("column 3", Role::Duration)];
    assert_eq!(work_with("7,1,5\n7,2,6\n8,2,4", &with_columns(&roles)), "7: 1 5, 2 6; 8: 2 4");
}

#[test]
fn a_bare_matrix_waits_to_be_told_what_a_row_is() {
    for matrix in [
        "5,6,7\n8,9,4",
        "Week,,\n,,\n5,6,7\n8,9,4",
        "5;6;7\n8;9;4,0",
        " 5  6 7\n 8 9 4\n",
        "5\t6\t7\n8\t9\t4",
        "[[5, 6, 7], [8, 9, 4]]",
    ] {
        assert_has(&refusal(matrix), "--rows jobs or --rows machines");
        let by = |rows| {
            work_with(
                matrix,
                &options(|it| (it.shop, it.rows) = (Some(ShopKind::Flowshop), Some(rows))),
            )
        };
        assert_eq!(by(Rows::Jobs), "J1: M1 5, M2 6, M3 7; J2: M1 8, M2 9, M3 4", "{matrix}");
        assert_eq!(
            by(Rows::Machines),
            "J1: M1 5, M2 8; J2: M1 6, M2 9; J3: M1 7, M2 4",
            "{matrix}"
        );
    }
    let named =
        options(|it| (it.rows, it.machines) = (Some(Rows::Jobs), vec!["Cut".into(), "Sew".into()]));
    assert_eq!(work_with("5,6\n8,9", &named), "J1: Cut 5, Sew 6; J2: Cut 8, Sew 9");
}

#[test]
fn a_bare_matrix_may_number_its_rows() {
    let by_job = options(|it| it.rows = Some(Rows::Jobs));
    assert_eq!(work_with(",6,7\n8,9,4", &by_job), "J1: M2 6, M3 7; J2: M1 8, M2 9, M3 4");
    let matrix = "1;5;6\n2;7;8\n3;9;1\n4;2;3";
    assert_has(&refusal(matrix), "--rows");
    assert_has(&work_with(matrix, &by_job), "1: M1 5, M2 6; 2: M1 7, M2 8; 3:");
}

#[test]
fn a_reading_that_the_owner_may_well_not_mean_earns_a_warning() {
    let warnings = |sheet| warned(sheet, &ReadOptions::default());
    assert_has(&warnings("job,duration\nA,5"), "for a single machine, add --machines");
    assert_has(&told("job,Saw,Mill\nA,NaN,6\nB,5,6", &ReadOptions::default()), "the job skips");
    assert_has(&warnings("job,M1,M10,M2\nA,5,6,7"), "flow jobs go left to right");
    assert_has(&warnings("job,Slot,Saw (min)\nA,8:20,6"), "if these are times of day");
    assert_eq!(warnings("job,kind,duration\nA,flow,5") + &warnings("job,M2,M1\nA,5,6"), "");
}

#[test]
fn a_row_may_spell_out_its_jobs_route() {
    assert_all_read_as(
        "A: Mill 6, Saw 5; B: Saw 7",
        &[
            "Job,Machine 1,Time 1,Machine 2,Time 2\nA,Mill,6,Saw,5\nB,Saw,7,,",
            "Job,Machine,Duration,Machine,Duration\nA,Mill,6,Saw,5\nB,Saw,7,-,-",
            "Job,op1_machine,op1_time,op2_machine,op2_time\nA,Mill,6,Saw,5\nB,Saw,7,,",
            "Job,Phases\nA,Mill[6] -> Saw[5]\nB,Saw[7]",
            "Job,Route\nA,\"Mill (6), Saw (5)\"\nB,Saw (7)",
            "Job,Routing,Saw,Mill\nA,Mill > Saw,5,6\nB,Saw,7,",
            "Job,Machine sequence,Processing times\nA,\"Mill,Saw\",\"6,5\"\nB,Saw,7",
            "Job,Sequence,Saw,Mill\nA,Mill-Saw,5,6\nB,Saw,7,",
        ],
    );
    assert_has(
        &refusal("Job,Route,Saw,Mill\nA,Saw > Saw,5,6"),
        "column \"Mill\": the job's route does not visit",
    );
}

const HOURS: &str = "Mon-Fri 08:00-16:00";

fn dated(objective: Objective) -> ReadOptions {
    options(|it| {
        (it.start, it.hours) = (Some("2027-01-04T08:00".into()), Some(HOURS.into()));
        it.objective = Some(objective);
    })
}

#[test]
fn dates_become_working_time() {
    let dates = |cells: &str, options: &ReadOptions| {
        let instances = read_with(format!("job;release;due;Saw (h)\nA;{cells};1"), options)?;
        let spec = instances[0].to_spec();
        Ok::<_, String>((spec.jobs[0].rules().release, spec.jobs[0].rules().due))
    };
    let late = dated(Objective::TotalTardiness);
    assert_eq!(dates("2027-01-05;2027-01-05", &late), Ok((8, Some(16))));
    assert_eq!(dates("10:00;2027-01-11 09:00", &late), Ok((2, Some(41))));
    assert_eq!(dates("05/01/2027;13/01/2027", &late), Ok((8, Some(64))));
    assert_eq!(dates("3;2027-01-05 00:00:00", &late), Ok((3, Some(16))));
    let unformatted = read_with("job,due,Saw (h)\nA,46392,1", &late).unwrap();
    assert_has(&unformatted[0].to_spec().warnings[0], "a date that has lost its format");
    assert_has(&dates("0;05/01/2027", &late).unwrap_err(), "--dates dmy");
    let day_first = ReadOptions { dates: Some(DateOrder::DayFirst), ..late };
    assert_eq!(dates("0;05/01/2027", &day_first), Ok((0, Some(16))));
}

#[test]
fn dates_need_a_start_but_due_dates_under_the_makespan_only_earn_a_note() {
    let sheet = "job,Due,Saw (min)\nA,05/01/2027,5";
    assert_has(&told(sheet, &ReadOptions::default()), "--objective total_tardiness");
    assert_eq!(read(sheet).to_spec().attributes[0].values, ["05/01/2027"]);
    let late = options(|it| it.objective = Some(Objective::TardyJobs));
    assert_has(&work_with(sheet, &late), "--start");
    assert_has(&refusal("job,Arrival,Saw\nA,8:20,5"), "--start");
    assert_has(&work_with("job,Saw\nA,5", &dated(Objective::Makespan)), "--unit min");
}
