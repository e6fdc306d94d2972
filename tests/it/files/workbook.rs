//! `--xlsx`, as another program reads it and as `check` does.

use calamine::{Data, Reader, Xlsx};
use rust_xlsxwriter::Workbook;

use super::plant::{PLAN, PLANT, VALID};
use super::sandbox::Sandbox;

pub fn sheets(sandbox: &Sandbox, name: &str) -> Vec<(String, Vec<Vec<Data>>)> {
    let mut book: Xlsx<_> = calamine::open_workbook(sandbox.path(name)).unwrap();
    for name in book.sheet_names() {
        assert!(book.worksheet_formula(&name).unwrap().is_empty());
    }
    let sheets = book.worksheets().into_iter();
    let mut sheets: Vec<_> =
        sheets.map(|(name, cells)| (name, cells.rows().map(<[_]>::to_vec).collect())).collect();
    let order = book.sheet_names();
    sheets.sort_by_key(|(name, _)| order.iter().position(|it| it == name));
    sheets
}

/// A row as text, with each real date in angle brackets.
pub fn shown(row: &[Data]) -> String {
    let cell = |cell: &Data| match cell {
        Data::DateTime(date) => {
            let (year, month, day, hour, minute, ..) = date.to_ymd_hms_milli();
            format!("<{year}-{month}-{day} {hour}:{minute:02}>")
        }
        other => other.to_string(),
    };
    row.iter().map(cell).collect::<Vec<_>>().join("|")
}

#[test]
fn it_has_a_summary_the_jobs_and_a_dated_work_list_for_each_machine() {
    let sandbox = Sandbox::with(&[("a.json", PLANT), ("plan.csv", PLAN)]);
    sandbox.run("check a.json plan.csv --xlsx plan.xlsx").success();
    let sheets = sheets(&sandbox, "plan.xlsx");
    let names: Vec<_> = sheets.iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["Summary", "Jobs", "Saw 2", "New lathe", "Booth"]);
    let rows = |sheet: usize| sheets[sheet].1.iter().map(|row| shown(row)).collect::<Vec<_>>();
    // The lathe is busy for 40 of the 80 minutes in which it is not down.
    for row in ["Total tardiness|120 min|||", "New lathe|0.5|1|30|10"] {
        assert!(rows(0).iter().any(|it| it == row), "{:?}", rows(0));
    }
    assert_eq!(rows(1)[0], "Job|First start|End|Due|Late by (min)|Weight");
    assert_eq!(rows(1)[1], "Frame|<2027-1-4 11:30>|<2027-1-4 13:10>|<2027-1-4 11:50>|50|2");
    assert_eq!(rows(4)[2], "Frame|2|Booth|<2027-1-4 12:30>|<2027-1-4 13:10>|40|45||White|");
    assert_eq!(sandbox.run("check a.json plan.xlsx").success(), VALID);
}

#[test]
fn names_stay_text_and_any_machine_gets_a_sheet() {
    let long = "a machine whose name is longer than a tab's";
    let machines = ["=1+1", "Jobs", "a/b:[c]", "'", "history", long, &format!("{long} too")];
    let jobs = ["=A1", "'=A1", "0042", "1E5", "_x0041_", "Total"];
    let jobs = jobs.map(|name| serde_json::json!({"name": name, "kind": "flow", "duration": 1.5}));
    let shop = serde_json::json!({"name": "@x", "machines": machines, "jobs": jobs});
    let sandbox = Sandbox::with(&[("a.json", &shop.to_string())]);
    sandbox.run("solve a.json --xlsx plan.xlsx").success();
    let sheets = sheets(&sandbox, "plan.xlsx");
    assert_eq!(sheets.len(), 2 + machines.len());
    for job in jobs {
        assert!(
            sheets[2]
                .1
                .iter()
                .any(|row| row[0] == Data::String(job["name"].as_str().unwrap().into()))
        );
    }
    assert_eq!(sandbox.run("check a.json plan.xlsx").success(), "@x: valid, makespan 18\n");
}

#[test]
fn it_reads_back_in_any_unit_and_scale_with_or_without_the_calendars_flags() {
    for (unit, time, makespan) in
        [("s", "7", "21"), ("min", "0.001", "0.003"), ("h", "5.25", "15.75")]
    {
        let sandbox =
            Sandbox::with(&[("a.csv", &format!("job,kind,duration ({unit})\nA,flow,{time}\n"))]);
        let calendar = "--start 2027-01-08T15:00 --hours 22:00-06:00 --closed 2027-01-09";
        sandbox.run(&format!("solve a.csv {calendar} --xlsx plan.xlsx")).success();
        for flags in [calendar, ""] {
            let verdict = sandbox.run(&format!("check a.csv plan.xlsx {flags}")).success();
            assert_eq!(verdict, format!("a: valid, makespan {makespan} {unit}\n"));
        }
    }
}

#[test]
fn a_conflict_in_an_edited_workbook_names_its_sheets_and_rows() {
    let sandbox = Sandbox::with(&[("a.csv", "job,kind,Saw,Mill\nA,flow,5,5\n")]);
    let mut book = Workbook::new();
    for (machine, start) in [("Saw", 0), ("Mill", 4)] {
        let sheet = book.add_worksheet().set_name(machine).unwrap();
        sheet.write_row(0, 0, ["Job", "Machine", "Start"]).unwrap();
        sheet.write_row(1, 0, ["A", machine]).unwrap().write(1, 2, start).unwrap();
    }
    book.save(sandbox.path("plan.xlsx")).unwrap();
    let said = sandbox.run("check a.csv plan.xlsx").stdout;
    assert!(
        said.contains("sheet \"Saw\", row 2 and sheet \"Mill\", row 2: job \"A\" is out of order"),
        "{said}"
    );
}

#[test]
fn the_planners_own_columns_are_carried_along() {
    let shop = "job,machine,duration,Customer\nA,Saw,5,=Acme\nB,Saw,3,Bolt & Co\n";
    let sandbox = Sandbox::with(&[("a.csv", shop)]);
    sandbox.run("solve a.csv --xlsx plan.xlsx --html plan.html").success();
    for (_, rows) in &sheets(&sandbox, "plan.xlsx")[1..] {
        assert!(shown(&rows[0]).ends_with("|Customer"));
        assert!(
            rows.iter()
                .map(|row| shown(row))
                .any(|row| row.starts_with("A|") && row.ends_with("|=Acme"))
        );
    }
    assert!(sandbox.read("plan.html").contains("<td>Bolt &amp; Co"));
}
