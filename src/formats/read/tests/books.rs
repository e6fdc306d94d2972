//! Workbooks and folders whose sheets make up one instance together.

use super::xlsx::of_csv;
use super::{
    assert_has, options, read, read_with, refusal, told, warned, with_columns, work, work_with,
};
use crate::formats::read::{ReadOptions, Role, instances_at};
use crate::shop::{GroupSpec, InstanceSpec, Objective};

const OPERATIONS: (&str, &str) =
    ("Operations", "Job,Step,Machine,Duration (min)\nA,1,Saw,4\nA,2,Booth,6\nB,1,Booth,2");

fn spec(lists: &[(&str, &str)]) -> InstanceSpec {
    read(of_csv(&[lists, &[OPERATIONS]].concat())).to_spec()
}

/// The set-ups, as in `Booth Red>White 9`.
fn setups(spec: &InstanceSpec) -> Vec<String> {
    let name = |name: &Option<String>| name.clone().unwrap_or("*".into());
    let all = spec.setups.iter().map(|it| {
        format!("{} {}>{} {}", name(&it.machine), name(&it.from), name(&it.to), it.duration)
    });
    let mut all: Vec<_> = all.collect();
    all.sort();
    all
}

#[test]
fn the_list_of_jobs_gives_their_order_rules_and_attributes() {
    for name in ["Jobs", "Work orders", "Sheet2"] {
        let spec =
            spec(&[(name, "Order no,Customer,Due,Weight,Predecessors\nB,North,9,2,\nA,South,,,B")]);
        let [b, a] = &spec.jobs[..] else { panic!() };
        assert_eq!((&*b.name, b.rules().due, b.rules().weight), ("B", Some(9), 2));
        assert_eq!(a.rules().after, ["B"]);
        assert_eq!(spec.attributes[0].values, ["North", "South"]);
    }
}

#[test]
fn orders_take_the_operations_of_their_products() {
    let orders = ("orders", "order_id,product_id,quantity\nO1,Lid,10\nO2,Lid,2\nO3,Box,1");
    let routings = (
        "routings",
        "product_id,seq,machine_id,minutes_per_unit,setup_minutes\nLid,1,Saw,3,5\nBox,1,Mill,7,0\nPin,1,Saw,1,1",
    );
    let products =
        ("products", "product_id,product_name,unit_cost,stock\nLid,Tin lid,4,9\nBox,Tin box,6,9");
    assert_eq!(work(of_csv(&[orders, products, routings])), "O1: Saw 35; O2: Saw 11; O3: Mill 7");
}

#[test]
fn machines_form_groups_by_name_or_by_count() {
    let named = [GroupSpec::named("Saw", ["S1", "S2"])];
    for (machines, groups) in [
        ("Machine,Group\nS1,Saw\nS2,Saw\nBooth,", &named),
        ("machine_id,machine_name,Type\nS1,Old saw,Saw\nS2,New saw,Saw\nBooth,Paint,Booth", &named),
        ("Work center,Machine\nSaw,S1\nSaw,S2\nBooth,Booth", &named),
        ("Machine,Count\nSaw,2\nBooth,1", &[GroupSpec::counted("Saw", 2)]),
        ("Name,Number of machines\nSaw,2\nBooth,", &[GroupSpec::counted("Saw", 2)]),
        ("Resource,Qty,Cost per hour\nSaw,2,30\nBooth,1,45", &[GroupSpec::counted("Saw", 2)]),
    ] {
        let spec = spec(&[("Machines", machines)]);
        assert_eq!((&spec.groups[..], &spec.warnings[..]), (&groups[..], &[][..]), "{machines}");
    }
    let hours = of_csv(&[OPERATIONS, ("Machines", "Machine,Capacity\nSaw,8\nBooth,16")]);
    assert_has(&warned(hours, &ReadOptions::default()), "--column 'Machines!Capacity=count'");
}

#[test]
fn set_ups_come_as_a_list_or_a_matrix() {
    let jobs = ("Jobs", "Job,Colour\nA,Red\nB,White");
    for sheet in [
        ("Setups", "Machine,From,To,Duration (min)\nBooth,Red,White,90\nBooth,White,Red,15"),
        (
            "Changeovers",
            "machine_id,from_colour,to_colour,changeover_hours\nBooth,Red,white,1.5\nBooth,White,Red,0.25",
        ),
        ("Set-ups Booth", "From/To,Red,White\nRed,-,90\nWhite,15,-"),
        ("Setups", "Booth,Red,White\nRed,,90\nWhite,15,"),
        ("Setup matrix", "Machine,From,Red,White\nBooth,Red,,90\n,White,15,"),
        ("Sheet3", "Changing the Booth\n,Red,White\nRed,,90\nWhite,15,"),
    ] {
        let spec = spec(&[jobs, sheet]);
        assert_eq!(setups(&spec), ["Booth Red>White 90", "Booth White>Red 15"], "{sheet:?}");
        assert_eq!(spec.jobs[1].rules().family.as_deref(), Some("White"));
    }
    let by_job = spec(&[("Setups", ",A,B\nA,,3\nB,4,")]);
    assert_eq!(setups(&by_job), ["* A>B 3", "* B>A 4"]);
    assert_eq!(by_job.jobs[0].rules().family.as_deref(), Some("A"));
    assert_eq!(setups(&spec(&[("Machines", "Machine,Setup time\nSaw,5\nBooth,")])), ["Saw *>* 5"]);
    let unused = spec(&[("Setups", "From,To,Minutes\nOak,Ash,5")]);
    assert_has(&unused.warnings[0], "no family that a job has");
}

#[test]
fn downtime_is_in_working_time_and_vanishes_while_the_shop_is_closed() {
    let dated = options(|it| {
        (it.start, it.hours) = (Some("2027-01-04".into()), Some("Mon-Fri 08:00-16:00".into()))
    });
    for (stops, expected) in [
        ("Machine,Start,End\nSaw,30,90", (Some("Saw"), 30, 90)),
        (
            "Resource,From,To,Reason\nSaw,2027-01-04 15:00,2027-01-05 09:00,Blade",
            (Some("Saw"), 420, 540),
        ),
        (
            "Machine,Start,Duration (h)\nSaw,2027-01-04 15:00,18\nSaw,2027-01-09,5",
            (Some("Saw"), 420, 540),
        ),
        ("Machine,Date,Start time,End time\nAll,2027-01-05,9:00,10:00", (None, 540, 600)),
        ("Date,Reason\n2027-01-05,Stocktaking", (None, 480, 960)),
    ] {
        let spec =
            read_with(of_csv(&[OPERATIONS, ("Maintenance", stops)]), &dated).unwrap()[0].to_spec();
        let found: Vec<_> =
            spec.downtime.iter().map(|it| (it.machine.as_deref(), it.start, it.end)).collect();
        assert_eq!(found, [expected], "{stops}");
    }
}

#[test]
fn settings_give_way_to_the_options() {
    let settings =
        ("Settings", "Objective,Total flow time\nStart,2027-01-04 08:00\nNow,09:30\nName,Week 1");
    let spec = spec(&[settings]);
    assert_eq!((&*spec.name, spec.objective, spec.now), ("Week 1", Objective::TotalFlowTime, 90));
    let given = options(|it| {
        (it.objective, it.start) = (Some(Objective::Makespan), Some("2027-01-04T09:00".into()))
    });
    let spec = read_with(of_csv(&[settings, OPERATIONS]), &given).unwrap()[0].to_spec();
    assert_eq!((spec.objective, spec.now), (Objective::Makespan, 30));
}

#[test]
fn routes_and_times_may_be_two_matrices() {
    let expected = "A: 2 5, 1 6; B: 1 7, 2 8";
    for [routes, times] in [
        [
            ("Machines Sequence", ",O1,O2\nA,2,1\nB,1,2"),
            ("Processing Time", ",O1,O2\nA,5,6\nB,7,8"),
        ],
        [("Sheet1", "Job,1,2\nB,1,2\nA,2,1"), ("Sheet2", "Job,1,2\nA,5,6\nB,7,8")],
        [
            ("Machines", "Job,Step 1,Step 2\nA,2,1\nB,1,2"),
            ("Times", "Job,Step 1,Step 2\nA,5,6\nB,7,8"),
        ],
    ] {
        assert_eq!(work(of_csv(&[routes, times])), expected);
        assert_eq!(work(of_csv(&[times, routes])), expected);
    }
    let by_machine = [
        ("Routes", "Job,First,Second\nA,Mill,Saw\nB,Saw,"),
        ("Times", "Job,Saw,Mill\nA,5,6\nB,7,"),
    ];
    assert_eq!(work(of_csv(&by_machine)), "A: Mill 6, Saw 5; B: Saw 7");
    let sorted = [("Routes", "Job,O1,O10,O2\nA,1,3,2"), ("Times", "Job,O1,O10,O2\nA,5,7,6")];
    assert_eq!(work(of_csv(&sorted)), "A: 1 5, 2 6, 3 7");
    let bare = [("Order", "2,1\n1,2"), ("Times", "5,6\n7,8")];
    assert_eq!(work(of_csv(&bare)), "J1: 2 5, 1 6; J2: 1 7, 2 8");
}

#[test]
fn a_sheet_that_is_not_read_is_named_and_one_of_rules_earns_a_warning() {
    let book = of_csv(&[
        ("Read me", "Fill in the next sheet"),
        OPERATIONS,
        ("Stock", "Bar,Metres\nRound,14"),
    ]);
    assert_has(&told(&book, &ReadOptions::default()), "sheet \"Read me\": not read");
    assert_eq!(
        read(&book).to_spec().warnings,
        ["sheet \"Stock\": is not understood, so the plan takes no notice of it"]
    );
}

#[test]
fn a_fault_between_sheets_names_the_sheet_and_the_row() {
    for (list, cause) in [
        (
            ("Jobs", "Job,Due\nA,1\nB,2\nC,3"),
            "sheet \"Jobs\", row 4, column \"Job\": \"C\" has no operations",
        ),
        (
            ("Jobs", "Job,Due\nA,1"),
            "sheet \"Operations\", row 4, column \"Job\": job \"B\" is not in sheet \"Jobs\"",
        ),
        (("Jobs", "Job,After\nA,\nB,Z"), "sheet \"Jobs\", row 3, column \"After\": "),
        (
            ("Machines", "Machine\nSaw"),
            "sheet \"Operations\", row 3, column \"Machine\": \"Booth\" is not one",
        ),
        (
            ("Setups", "Machine,Duration\nSaw,1\nOven,2"),
            "sheet \"Setups\", row 3: \"Oven\" is not one",
        ),
        (("Downtime", "Machine,Start\nSaw,1"), "sheet \"Downtime\", row 1: downtime needs"),
        (("Downtime", "Machine,Start,End\nSaw,9,1"), "sheet \"Downtime\", row 2: it ends at 1"),
    ] {
        assert_has(&refusal(of_csv(&[OPERATIONS, list])), cause);
    }
}

#[test]
fn the_column_flag_may_name_one_sheet() {
    let book = of_csv(&[OPERATIONS, ("Jobs", "Job,Step\nA,5\nB,3")]);
    let roles = with_columns(&[("jobs!Step", Role::Weight)]);
    assert_eq!(read_with(&book, &roles).unwrap()[0].to_spec().jobs[0].rules().weight, 5);
    assert_eq!(work_with(&book, &roles), "A: Saw 4, Booth 6; B: Booth 2");
}

#[test]
fn a_folder_of_csv_files_reads_as_the_workbook_does() {
    let sheets = [OPERATIONS, ("jobs", "Job,Due\nA,9\nB,8"), ("machines", "Machine\nBooth\nSaw")];
    let parent = tempfile::tempdir().unwrap();
    let folder = parent.path().join("week");
    std::fs::create_dir(&folder).unwrap();
    let options = ReadOptions::default();
    assert_has(&instances_at(&folder, &options).err().unwrap().to_string(), "no CSV files");
    let plan = ("plan", "instance,job,operation,machine,start,end\nweek,A,0,Saw,0,4");
    for (name, text) in sheets.into_iter().chain([plan]) {
        std::fs::write(folder.join(format!("{name}.csv")), text).unwrap();
    }
    assert_eq!(instances_at(&folder, &options).unwrap().value, [read(of_csv(&sheets))]);
}
