//! Operators, skills and tools in sheets.

use super::xlsx::of_csv;
use super::{assert_has, operations, quiet, read_with, refusal, set, warned};
use crate::formats::read::ReadOptions;
use crate::shop::{During, InstanceSpec, NeedSpec};

const WORK: (&str, &str) = ("Operations", "Job,Machine,Minutes\nA,Saw,4\nA,Mill,6");

/// Each operation's machine and who can meet each need, as in `Saw Sawyer|Hand + Jig; - Packer`.
fn staffing(spec: &InstanceSpec) -> String {
    let need = |need: &NeedSpec| {
        let able = spec
            .resources
            .iter()
            .filter(|it| it.name == need.resource || it.skills.contains(&need.resource));
        let able = able.map(|it| &*it.name).collect::<Vec<_>>().join("|");
        if need.during == During::Setup { format!("({able})") } else { able }
    };
    let way = |machine: &str, needs: &[NeedSpec]| {
        let needs = needs.iter().map(need).collect::<Vec<_>>().join(" + ");
        format!("{} {needs}", if machine.is_empty() { "-" } else { machine }).trim_end().to_owned()
    };
    let all = operations(spec).map(|it| match &it.rules().alternatives[..] {
        [] => way(&it.machine, &it.conditions().needs),
        ways => {
            let ways = ways
                .iter()
                .map(|own| way(&own.machine, own.needs().unwrap_or(&it.conditions().needs)));
            ways.collect::<Vec<_>>().join(" or ")
        }
    });
    all.collect::<Vec<_>>().join("; ")
}

#[track_caller]
fn staffed(sheets: &[(&str, &str)]) -> String {
    staffing(&quiet(of_csv(sheets), &ReadOptions::default()))
}

#[test]
fn a_column_of_the_work_names_who_does_it_and_with_what() {
    let sheet = "Job,Machine,Minutes,Technician,Fixture\nA,Saw,4,Junior,F1\nA,Mill,6,Any,\n\
                 B,Saw,1,Junior + Senior,F1|F2\nB,,2,Senior or Temp,";
    let expected =
        "Saw Junior + F1; Mill Junior|Senior|Temp; Saw Junior + Senior + F1|F2; - Senior|Temp";
    let spec = quiet(sheet, &ReadOptions::default());
    assert_eq!(staffing(&spec), expected);
    assert_eq!(spec.resources.iter().filter(|it| it.tool).count(), 2);
    assert_has(&warned(sheet.replace(" + ", "; "), &ReadOptions::default()), "is read as a list");
}

#[test]
fn a_resource_is_the_machine_unless_there_is_one() {
    assert_eq!(staffed(&[("Work", "Job,Resource,Minutes\nA,Fitter,4")]), "Fitter");
    assert_eq!(staffed(&[("Work", "Job,Machine,Resource,Minutes\nA,Saw,Fitter,4")]), "Saw Fitter");
}

#[test]
fn a_step_needs_no_machine_only_if_the_row_says_who_does_it() {
    let sheet = "Job,Machine,Hours,Supplier\nA,Saw,1,\nA,,40,Platers";
    assert_eq!(staffed(&[("Work", sheet)]), "Saw; -");
    assert_has(
        &refusal(sheet.replace(",Platers", ",")),
        "row 3, column \"Machine\": the cell is empty",
    );
}

#[test]
fn skills_come_as_a_list_or_a_matrix() {
    for people in [
        "Name,Can run\nSenior,\"Saw, Mill\"\nJunior,saw",
        "Operator,Machine\nSenior,Saw\nSenior,Mill\nJunior,Saw",
        "Operator,Saw,Mill\nSenior,x,x\nJunior,x,",
        "Employee,Saw,Mill,Lathe\nSenior,3,1,0\nJunior,2,0,1",
        "Machine,Senior,Junior\nSaw,yes,yes\nMill,yes,no",
        "Name,Can run,Status\nSenior,Saw;Mill,\nJunior,Saw,available\nTemp,Mill,sick",
    ] {
        assert_eq!(
            staffed(&[WORK, ("Staff", people)]),
            "Saw Senior|Junior; Mill Senior",
            "{people}"
        );
    }
    let half = of_csv(&[WORK, ("Staff", "Name,Can run\nJunior,Saw")]);
    assert_has(
        &warned(half, &ReadOptions::default()),
        "nobody is listed for \"Mill\", so it runs unattended",
    );
    let idle = of_csv(&[WORK, ("Staff", "Name,Town\nJunior,Ely")]);
    assert_has(
        &warned(idle, &ReadOptions::default()),
        "nothing says which work needs these people",
    );
}

#[test]
fn a_group_is_spelt_out_where_its_machines_have_different_operators() {
    let machines = ("Machines", "Machine,Group\nSaw,\nOld,Mill\nNew,Mill");
    let people = ("Operators", "Name,Machines\nSenior,\"Saw, Mill\"\nJunior,New");
    assert_eq!(staffed(&[WORK, machines, people]), "Saw Senior; Old Senior or New Senior|Junior");
}

#[test]
fn work_may_ask_for_a_skill_and_for_several_people() {
    let work = ("Tasks", "Job,Skill,Workers,Minutes\nA,Weld,2,4\nB,Lift,3,6");
    let people = ("People", "Name,Skills,Headcount\nSenior,Weld,\nJunior,Weld,\nRiggers,Lift,3");
    assert_eq!(
        staffed(&[work, people]),
        "- Senior|Junior + Senior|Junior; - Riggers + Riggers + Riggers"
    );
    let tools = ("Tools", "Tool,Qty\nJig,2");
    let spec = quiet(
        of_csv(&[("Work", "Job,Machine,Minutes,Tool\nA,Saw,1,Jig"), tools]),
        &ReadOptions::default(),
    );
    assert_eq!((spec.resources[0].capacity, spec.resources[0].tool), (2, true));
}

#[test]
fn a_set_up_is_apart_only_if_someone_sets_up_or_the_user_says_so() {
    let parts = |spec: &InstanceSpec| {
        operations(spec).map(|it| (it.conditions().setup, it.duration)).collect::<Vec<_>>()
    };
    let plain = "Job,Machine,Setup,Minutes\nA,Saw,5,40";
    assert_eq!(parts(&quiet(plain, &ReadOptions::default())), [(0, 45)]);
    assert_eq!(parts(&quiet(plain, &set(&["column Setup=separate-setup"]))), [(5, 40)]);
    for book in [
        of_csv(&[("Work", "Job,Machine,Setup,Minutes,Set up by\nA,Saw,5,40,Senior")]),
        of_csv(&[("Work", plain), ("Staff", "Name,Can set up\nSenior,Saw")]),
        of_csv(&[("Work", plain), ("Staff", "Name,Skills\nSenior,Setter")]),
    ] {
        let spec = quiet(book, &ReadOptions::default());
        assert_eq!((parts(&spec), &*staffing(&spec)), (vec![(5, 40)], "Saw (Senior)"));
    }
}

#[test]
fn a_person_beside_columns_of_machines_does_their_own_step_or_else_all() {
    let visits =
        "Patient,Dentist,X-ray (min),Examination (min)\nA,Senior,5,20\nB,any,,10\nC,Junior,,10";
    assert_eq!(staffed(&[("Day", visits)]), "X-ray; - Senior; - Senior|Junior; - Junior");
    assert_has(
        &warned("Job,Operator,Saw,Mill\nA,Senior,5,20", &ReadOptions::default()),
        "--column Mill=person-times",
    );
    let jobs =
        &read_with("Job,Operator,Saw,Mill\nA,Senior,5,20", &ReadOptions::default()).unwrap()[0];
    assert_eq!(staffing(&jobs.to_spec()), "Saw Senior; Mill Senior");
}
