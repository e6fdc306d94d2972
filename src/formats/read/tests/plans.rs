use super::xlsx::{CLOCK, number, row, text, workbook};
use super::{assert_has, encodings, read_with, source};
use crate::formats::read::{ReadOptions, verdicts};
use crate::formats::write::verdict_text;

/// Job 0042 comes back to the saw.
const INSTANCE: &str = "job,kind,machine,duration\n0042,flow,Säge,30\n0042,flow,Mill,60\n\
    0042,flow,Säge,10\n=B,open,Säge,20\n=B,open,Mill,25\n";

const PLAN: &str = "job,operation,machine,start,end\n0042,0,Säge,0,30\n0042,1,Mill,30,90\n\
    0042,2,Säge,90,100\n'=B,0,Säge,30,50\n'=B,1,Mill,0,25\n";

/// What `check` prints, or the error.
fn check(instances: &str, schedule: impl AsRef<[u8]>) -> String {
    let options = ReadOptions::default();
    let instances = read_with(instances, &options).unwrap();
    let verdicts = match verdicts(source(schedule), &instances, &options) {
        Ok(reading) => reading.value,
        Err(error) => return error.to_string(),
    };
    let mut out = Vec::new();
    for (instance, verdict) in instances.iter().zip(&verdicts) {
        verdict_text(&mut out, instance, verdict.as_ref()).unwrap();
    }
    String::from_utf8(out).unwrap()
}

#[test]
fn a_feasible_schedule_passes_in_any_form() {
    let operations = r#"[{"job": "0042", "machine": "Säge", "start": 90},
        {"job": "0042", "operation": 0, "start": "0"},
        {"job": "0042", "machine": "Mill", "start": 30, "end": 90, "note": []},
        {"job": "=B", "machine": "Säge", "start": 30},
        {"job": "=B", "machine": "Mill", "start": 0}]"#;
    let result =
        format!(r#"{{"name": "renamed", "status": "optimal", "operations": {operations}}}"#);
    let retyped = "Plan\n\nStart;Machine;Job;Notes\n1:30;säge;42;\n0:30;Mill;42\n0:00;Säge;42\n\
        ;;;lunch\n0:30;Säge;=B\n0;Mill;=B\n2:30;;Total\n";
    for schedule in [PLAN, operations, &result, retyped] {
        for bytes in encodings(schedule) {
            assert_eq!(check(INSTANCE, bytes), "week: valid, makespan 100\n", "{schedule}");
        }
    }
}

#[test]
fn a_workbook_with_clock_times_is_read_in_the_instances_unit() {
    let rows = [
        row(["job", "machine", "start"].map(text)),
        row([text("A"), text("Saw"), number(0.0625, CLOCK)]),
    ];
    let book = workbook(&[(r#"name="Plan""#, &rows.concat())]);
    assert_eq!(check("job,kind,Saw (h)\nA,open,2", book), "week: valid, makespan 3.5 h\n");
}

#[test]
fn times_may_be_finer_than_the_instances() {
    assert_eq!(
        check(INSTANCE, PLAN.replace("90,100", "90.25,100.25")),
        "week: valid, makespan 100.25\n"
    );
    assert_has(&check(INSTANCE, PLAN.replace("90,100", "89.5,99.5")), "is out of order");
}

#[test]
fn each_conflict_is_named_with_its_rows() {
    for (old, new, conflict) in [
        (
            "Säge,30,50",
            "Säge,25,45",
            "row 2 and row 5: machine \"Säge\" runs two operations at once: operation 0 of \
             \"0042\" on \"Säge\" from 0 to 30 and operation 0 of \"=B\" on \"Säge\" from 25 to 45",
        ),
        ("Säge,90,100", "Säge,80,90", "row 3 and row 4: job \"0042\" is out of order"),
        (
            "Säge,30,50\n'=B,1,Mill,0,25",
            "Säge,100,120\n'=B,1,Mill,90,115",
            "job \"=B\" runs two operations at once",
        ),
        (
            "Säge,30,50",
            "Säge,35,50",
            "row 5: operation 0 of \"=B\" on \"Säge\" takes 20, but runs from 35 to 50",
        ),
        ("Mill,0,25", "Mill,-5,20", "row 6: an operation starts before 0"),
        (
            "Mill,0,25",
            "Säge,0,25",
            "row 6: operation 1 of \"=B\" on \"Mill\" is placed on \"Säge\"",
        ),
        ("Mill,0,25", "Oven,0,25", "row 6: the instance has no machine \"Oven\""),
        ("'=B,1", "C,1", "row 6: the instance has no job \"C\""),
        ("'=B,1", "'=B,2", "job \"=B\" has no operation 2"),
        (
            "Mill,0,25",
            "Mill,0,25\n'=B,1,Mill,0,25",
            "row 7: operation 1 of \"=B\" on \"Mill\" is placed twice; see row 6",
        ),
    ] {
        let said = check(INSTANCE, PLAN.replace(old, new));
        assert_has(&said, "week: not valid\n");
        assert_has(&said, conflict);
    }
}

#[test]
fn a_missing_operation_hides_no_conflict_and_invents_none() {
    let plan = PLAN.replace("0042,1,Mill,30,90\n", "");
    let missing = "week: not valid\n  operation 1 of \"0042\" on \"Mill\" is missing\n";
    assert_eq!(check(INSTANCE, &plan), missing);
    assert_has(&check(INSTANCE, plan.replace("30,50", "25,45")), "two operations at once");
}

#[test]
fn visits_to_one_machine_are_told_apart_by_their_length() {
    let instance = "job,kind,machine,duration\nA,open,Saw,5\nA,open,Saw,2\n";
    assert_eq!(
        check(instance, "job,machine,start,end\nA,Saw,0,2\nA,Saw,2,7"),
        "week: valid, makespan 7\n"
    );
}

#[test]
fn schedules_find_their_instances_by_name_and_namesakes_in_turn() {
    let instance = |name, time| {
        format!(
            r#"{{"name": "{name}", "machines": ["M"], "jobs": [{{"kind": "open", "duration": {time}}}]}}"#
        )
    };
    let instances =
        [instance("a", 1), instance("b", 2), instance("a", 3), instance("c", 4)].concat();
    let plan = "instance,job,machine,start,end\nb,J1,M,0,2\na,J1,M,0,1\na,J1,M,0,3\n";
    assert_eq!(
        check(&instances, plan),
        "a: valid, makespan 1\nb: valid, makespan 2\na: valid, makespan 3\nc: not \
         checked, as the file has no schedule for it\n"
    );
    assert_has(&check(&instances, plan.replace("\nb,", "\nz,")), "no instance is called \"z\"");
    assert_has(&check(&instances, "job,machine,start\nJ1,M,0"), "there are several instances");
}

#[test]
fn one_instance_takes_one_schedule_whatever_it_is_called() {
    let (instance, header) = ("job,kind,Saw\nA,open,1\nB,open,1", "instance,job,machine,start");
    let plan = |second| format!("{header}\nOld name,A,Saw,0\n{second},B,Saw,1");
    assert_eq!(check(instance, plan("old name")), "week: valid, makespan 2\n");
    assert_has(&check(instance, plan("Other")), "there is only one instance");
}

#[test]
fn a_misspelt_instance_name_is_blamed_on_its_own_row() {
    let instance = "job,kind,Saw\nA,open,1\nB,open,1\nC,open,1";
    for (names, row) in [
        (["wek", "week", "week"], 2),
        (["x", "y", "y"], 2),
        (["x", "week", "x"], 2),
        (["y", "y", "x"], 4),
    ] {
        let [a, b, c] = names;
        let said = check(
            instance,
            format!("instance,job,machine,start\n{a},A,Saw,0\n{b},B,Saw,1\n{c},C,Saw,2"),
        );
        assert_has(&said, &format!("week.x, row {row}, column \"instance\""));
        assert_eq!(said.lines().count(), 1, "{said}");
    }
}

#[test]
fn an_unreadable_schedule_is_an_error_not_a_verdict() {
    for (schedule, cause) in [
        (
            &*PLAN.replace("30,90", "soon,90"),
            "week.x, row 3, column \"start\": \"soon\" is not a time",
        ),
        (&PLAN.replace("30,90", ",90"), "row 3, column \"start\": the cell is empty"),
        ("job,start\nA,0", "no column \"machine\""),
        ("job,machine,start\n", "there is no schedule"),
        (INSTANCE, "no column \"start\""),
        (
            r#"{"operations": [{"job": "=B", "machine": "Mill"}]}"#,
            "line 1, operations[0]: \"start\" is missing",
        ),
        (r#"{"jobs": []}"#, "expected a result with \"operations\""),
    ] {
        assert_has(&check(INSTANCE, schedule), cause);
    }
}
