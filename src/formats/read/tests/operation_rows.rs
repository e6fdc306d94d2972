//! Sheets with a row for each operation.

use super::{
    assert_all_read_as, assert_has, options, read, read_with, refusal, told, warned, with_columns,
    work, work_with,
};
use crate::formats::read::{ReadOptions, Role, ShopKind};
use crate::shop::JobKind;

#[test]
fn headings_are_understood_by_their_words() {
    let sheets = [
        "JobId,OperationId,Subdivision,ProcessingTime",
        "job_id,operation_no,machine_id,processing_time",
        "JOBNO,OPSEQ,WORKCENTER,RUNTIME",
        "Work Order #,Op. seq.,Work Center,Run time (min)",
        "Order,Step,Resource,Hours",
        "Part number,Sequence,Workstation,Std. time",
        "Lot,Op,Equipment ID,Machine hours",
        "Patient name,Step no,Room,Service time",
        "product,order,machine_name,duration_minutes",
        "Auftrag,Arbeitsgang,Maschine,Dauer",
        "Trabajo,Operación,Máquina,Tiempo de proceso",
        "Zlecenie,Operacja,Maszyna,Czas",
        "job,task,machine,Cutting time",
        "Job,Stage,Machine,Time",
        "Job,Order of operation,Machine(s),Time",
        "Job,Index,Target machine,Time required",
        "工件,工序,机器,加工时间",
    ]
    .map(|header| format!("{header}\nA,2,Mill,6\nB,1,Mill,2\nA,1,Saw,4\n"));
    assert_all_read_as("A: Saw 4, Mill 6; B: Mill 2", &sheets.each_ref().map(String::as_str));
}

#[test]
fn rows_are_found_however_they_are_laid_out() {
    assert_all_read_as(
        "A: Saw 4, Mill 6; B: Mill 2",
        &[
            "job machine duration\nA Saw 4\nA  Mill 6\nB Mill 2",
            "Plan for week 12\nCustomer:,North,Due:,2027-01-08\n\nJob,Machine,Time\nA,Saw,4\n,Mill,6\nB,Mill,2",
            "Job,Machine,Time\nA,,\n,Saw,4\n,Mill,6\nA total,,10\nB,,\n,Mill,2\nGrand total,,12",
            "No,Job,Machine,Time\n1,A,Saw,4\n2,A,Mill,6\n3,B,Mill,2\nTotal,,,12",
            "Job,Op,Machine,Time\nA,Op10,Mill,6\nA,Op9,Saw,4\nB,Op9,Mill,2",
            "Job,Operation,Machine,Time\nA,Cutting,Saw,4\nA,Boring,Mill,6\nB,Boring,Mill,2",
            "Job,Operation,Time\nA,Saw,4\nA,Mill,6\nB,Mill,2",
            "Vare,Sted,Lengde\nA,Saw,4\nA,Mill,6\nB,Mill,2",
            "Job,Seq,Machine,Time\nA,1,Saw,4\nA,1,Mill,6\nB,2,Mill,2",
            "Job,Work center,Machine,Time,Start,End\nA,Shop,Saw,4,0,4\nA,Shop,Mill,6,4,10\nB,Shop,Mill,2,0,2",
            "Task,Machine,Duration\nA,Saw,4\nA,Mill,6\nB,Mill,2",
        ],
    );
}

#[test]
fn jobs_of_one_operation_each_show_their_machines_by_sharing_them() {
    let rows = "\nA,Kim,5\nB,Kim,6\nC,Lee,3";
    for heading in ["Doctor", "Sted", "Processing station"] {
        assert_eq!(
            work(format!("Patient,{heading},Minutes{rows}")),
            "A: Kim 5; B: Kim 6; C: Lee 3"
        );
    }
    let with_kinds = "job,kind,Site,duration\nA,flow,East,5\nB,open,East,6";
    assert_has(&work(with_kinds), "A: M1 5, M2 5, M3 5");
    assert_has(&told(with_kinds, &ReadOptions::default()), "carried along \"Site\"");
}

#[test]
fn a_sheet_without_jobs_is_one_job_if_it_has_steps() {
    assert_eq!(work("step,task,machine,time\n1,Cut,Saw,4\n2,Cut,Mill,6"), "J1: Saw 4, Mill 6");
    assert_eq!(work("machine,time\nSaw,4\nMill,6"), "J1: Saw 4; J2: Mill 6");
    assert_has(&refusal("step,machine,time\n1,Saw,4\n2,Mill,6\n1,Mill,2"), "no column \"job\"");
}

#[test]
fn the_parts_of_one_order_are_jobs_of_their_own() {
    let sheet = "Order,Part,Step,Machine,Time\n7,Lid,1,Saw,4\n7,Box,1,Mill,6\n8,Lid,1,Saw,2";
    assert_eq!(work(sheet), "7 / Lid: Saw 4; 7 / Box: Mill 6; 8 / Lid: Saw 2");
}

#[test]
fn alternatives_are_read_in_every_layout() {
    assert_all_read_as(
        "A: Old 5|New 3, Oven 2",
        &[
            "job,step,machine,time\nA,10,Old,5\nA,20,Oven,2\nA,10,New,3",
            "job,machine,time\nA,Old | New,5|3\nA,Oven,2",
            "job,op,Old,New,Oven\nA,1,5,3,-\nA,2,,,2",
            "job,operation,Old,New,Oven\nA,O1,5,3,0\nA,O2,0,0,2",
            "job,step,machine 1,time 1,machine 2,time 2\nA,1,Old,5,New,3\nA,2,Oven,2,,",
            "job,step,machine,time,alt machine,alt time\nA,1,Old,5,New,3\nA,2,Oven,2,,",
            "job,machine,time,alt machine,alt time\nA,Old,5,New,3\nA,Oven,2,,",
        ],
    );
    assert_all_read_as(
        "A: Old 5|New 5; B: Old 1, New 2",
        &[
            "job,machine,time\nA,Old|New,5\nB,Old,1\nB,New,2",
            "job,machine,time\nA,\"Old, New\",5\nB,Old,1\nB,New,2",
            "job,machine,time\nA,Old;New,5\nB,Old,1\nB,New,2",
            "job,machine,time\nA,Old / New,5\nB,Old,1\nB,New,2",
            "job,machine,time\nA,Old or New,5\nB,Old,1\nB,New,2",
            "job,machine,time\nA,\"['Old', 'New']\",5\nB,['Old'],1\nB,['New'],2",
            "job,machine,alternative machine,time\nA,Old,New,5\nB,Old,,1\nB,New,,2",
        ],
    );
    assert_eq!(work("job,eligible machines,time\nA,\"M1,M2\",5"), "A: M1 5|M2 5");
}

#[test]
fn a_name_with_a_slash_is_one_machine_unless_its_parts_are_machines() {
    let sheet = "job,machine,time\nA,Wash/Dry,5\nB,Iron,1";
    assert_eq!(work(sheet), "A: Wash/Dry 5; B: Iron 1");
    assert!(read(sheet).to_spec().warnings.is_empty());
    let half = read(sheet.replace("Iron", "Wash")).to_spec();
    assert_has(&half.warnings[0], "\"Wash/Dry\" is planned as one machine");
}

#[test]
fn only_a_flow_jobs_steps_make_alternatives() {
    let sheet = "job,step,machine,time\nA,1,Saw,4\nA,1,Mill,6";
    assert_has(&told(sheet, &ReadOptions::default()), "alternatives, of which one is done");
    let open = options(|it| it.shop = Some(ShopKind::Openshop));
    assert_eq!(work_with(sheet, &open), "A: Saw 4, Mill 6");
    assert_eq!(read_with(sheet, &open).unwrap()[0].to_spec().jobs[0].kind, JobKind::Open);
    assert_eq!(work_with(sheet, &with_columns(&[("step", Role::Ignore)])), "A: Saw 4, Mill 6");

    let named = "job,operation,machine,time\nA,Cut,Saw,4\nA,Cut,Laser,6";
    assert_has(&warned(named, &ReadOptions::default()), "--column operation=step");
    assert_eq!(work_with(named, &with_columns(&[("Operation", Role::Step)])), "A: Saw 4|Laser 6");
}

#[test]
fn times_for_one_piece_are_multiplied_and_set_ups_added() {
    assert_all_read_as(
        "A: Saw 35, Mill 10",
        &[
            "job,machine,qty,minutes_per_unit,setup_minutes\nA,Saw,10,3,5\nA,Mill,10,1,",
            "job,machine,Quantity,Run time (min/pc),Set-up (min)\nA,Saw,10,3,5\nA,Mill,,1,0",
            "job,machine,Lot size,Cycle time (min),Setup time (h)\nA,Saw,10 pcs,2,0.25\nA,Mill,10,1,-",
            "job,machine,Pieces,Time per piece,Changeover per batch\nA,Saw,30,1,5\nA,Mill,30,0.3333333333333333,",
            "job,machine,Planned qty,unit_processing_time,Machine setup time\nA,Saw,10,3,5\nA,Mill,10,1,",
            "job,Qty,Saw (min/pc),Saw setup (min),Mill (min/pc)\nA,10,3,5,1",
        ],
    );
    let bare = "job,machine,quantity,duration\nA,Saw,10,3";
    assert_eq!(work(bare), "A: Saw 3");
    assert_has(&told(bare, &ReadOptions::default()), "--per-piece");
    let per_piece = options(|it| it.is_per_piece = true);
    assert_eq!(work_with(bare, &per_piece), "A: Saw 30");
    assert_has(
        &work_with("job,machine,duration\nA,Saw,3", &per_piece),
        "needs a column \"quantity\"",
    );
    assert_has(
        &work_with(format!("{bare}\nB,Saw,,4"), &per_piece),
        "column \"quantity\": the cell is empty",
    );
}

#[test]
fn a_rule_that_cannot_be_honoured_stays_with_the_instance() {
    for (heading, first, second) in [
        ("workers_required", "1", "2"),
        ("Required skill", "CNC", "CNC"),
        ("Operator needed", "yes", "no"),
        ("Max wait (min)", "5", "5"),
        ("Priority", "1", "1"),
        ("Predecessor op", "", "1"),
        ("Queue time", "5", "9"),
        ("Start", "0", "4"),
    ] {
        let sheet = format!("job,machine,time,{heading}\nA,Saw,4,{first}\nA,Mill,6,{second}");
        assert_eq!(work(&sheet), "A: Saw 4, Mill 6");
        assert_has(&read(&sheet).to_spec().warnings.concat(), heading);
        let ignored = read_with(&sheet, &with_columns(&[(heading, Role::Ignore)])).unwrap();
        assert!(ignored[0].is_classic());
    }
}

#[test]
fn a_jobs_own_columns_are_its_rules_and_attributes() {
    let sheet = "job,machine,time,Drying time,release,due_date,weight,Customer,Step name\n\
                 A,Saw,4,,2,30,3,North,Cut\nA,Booth,6,60,,30,,,Paint\nB,Saw,1,,,,,South,Cut";
    let instance = read(sheet);
    let spec = instance.to_spec();
    let rules = spec.jobs[0].rules();
    assert_eq!((rules.release, rules.due, rules.weight), (2, Some(30), 3));
    assert_eq!(instance.jobs().next().unwrap().operation_specs()[1].rules().wait, 60);
    let [customer] = &spec.attributes[..] else { panic!("{:?}", spec.attributes) };
    assert_eq!(
        (&*customer.name, &customer.values[..]),
        ("Customer", &["North".to_owned(), "South".to_owned()][..])
    );
}

#[test]
fn starts_pin_operations_once_now_is_known() {
    let sheet = "job,machine,time,start\nA,Saw,4,1\nA,Mill,6,";
    let instance = &read_with(sheet, &options(|it| it.now = Some("3".into()))).unwrap()[0];
    let pins: Vec<_> = instance
        .jobs()
        .next()
        .unwrap()
        .operation_specs()
        .iter()
        .map(|it| it.rules().start)
        .collect();
    assert_eq!((instance.to_spec().now, pins), (3, vec![Some(1), None]));
}

#[test]
fn names_that_differ_only_in_case_are_two_jobs_with_a_warning() {
    let instance = read("job,machine,time\nShaft,Saw,4\nSHAFT,Mill,6");
    assert_eq!(instance.jobs().len(), 2);
    assert_has(&instance.to_spec().warnings[0], "\"Shaft\" and \"SHAFT\"");
}

#[test]
fn what_cannot_be_told_is_refused_with_the_flag_that_tells() {
    for (sheet, cause) in [
        ("product,machine,rate_per_hour\nA,Saw,30\nA,Mill,20", "needs a column \"quantity\""),
        ("job,machine,start,end\nA,Saw,0,4", "this looks like a plan"),
        (
            "job,step,machine,time\nA,1,Saw,4\nA,,Mill,6\nA,3,Saw,1",
            "row 3, column \"step\": the cell is empty",
        ),
        ("job,machines,times\nA,\"M1,M2\",\"5,4\"", "may be one time or several"),
        ("job,machine,time\nA,Saw|Mill,1|2|3", "does not have one time for each"),
    ] {
        assert_has(&refusal(sheet), cause);
    }
    let absent = work_with("job,time\nA,1", &with_columns(&[("Hue", Role::Ignore)]));
    assert_has(&absent, "--column: no column is headed \"Hue\"");
}

#[test]
fn angle_brackets_in_a_machines_name_make_no_route() {
    let sheet = "job,machine,duration\nA,<b>Saw</b>,5\nA,Lathe <old> 2,3";
    assert_eq!(work(sheet), "A: <b>Saw</b> 5, Lathe <old> 2 3");
}

#[test]
fn dates_and_job_names_under_an_unknown_heading_earn_a_warning_that_stays() {
    let warnings = |column: &str, [a, b]: [&str; 2], options: &ReadOptions| {
        warned(format!("job,machine,minutes,{column}\nA,Saw,4,{a}\nB,Saw,6,{b}"), options)
    };
    let (dates, usual) = (["", "2027-01-05 08:00"], ReadOptions::default());
    assert_has(&warnings("Steel in", dates, &usual), "--column 'Steel in=release' --start");
    assert_has(&warnings("Behind", ["", "A"], &usual), "--column Behind=after");
    assert_eq!(warnings("Steel in", dates, &with_columns(&[("Steel in", Role::Carry)])), "");
    for (column, cells) in [("Created", dates), ("Alias", ["A", "B"]), ("Bay", ["", "West"])] {
        assert_eq!(warnings(column, cells, &usual), "", "{column}");
    }
}

#[test]
fn a_time_that_is_too_large_is_blamed_on_the_larger_of_its_factors() {
    let sheet = |row| format!("job,machine,quantity,min per piece\nA,Saw,{row}\n");
    let quantity = "column \"quantity\": \"9000000000000000\" is too large a quantity";
    assert_has(&work(sheet("9000000000000000,5")), quantity);
    assert_has(
        &work(sheet("5,9000000000000000")),
        "column \"min per piece\": \"9000000000000000\"",
    );
}
