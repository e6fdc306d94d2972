//! The terminal, CSV, the workbook and the chart.

use serde_json::json;

use super::shop;
use crate::files::sandbox::Sandbox;
use crate::files::workbook::{sheets, shown};

#[test]
fn the_terminal_and_the_csv_name_the_people() {
    let sandbox = shop(|_| {});
    let printed = sandbox.run("solve shop.json --threads 1 --csv out.csv").success();
    let lines: Vec<_> =
        printed.lines().map(|it| it.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for line in [
        "Lathe 30 Mon 4 Jan 08:30 Tue 5 Jan 08:50 Bowl Cy, Ada, Jig",
        "Kiln Mon 4 Jan 13:00 Mon 4 Jan 13:30 Cup Crew locked",
        "No machine Tue 5 Jan 08:50 Tue 5 Jan 09:50 Bowl Crew",
    ] {
        assert!(lines.iter().any(|it| it == line), "{printed}");
    }
    assert_eq!(
        sandbox.read("out.csv"),
        "\u{feff}instance,job,operation,machine,start,end,setup,setup_start,start_at,end_at,alternative,resources,unit\n\
         pottery,Bowl,0,Lathe,30,1490,30,0,2027-01-04T08:30,2027-01-05T08:50,,\"Cy; Ada; Jig\",min\n\
         pottery,Bowl,1,,1490,1550,0,,2027-01-05T08:50,2027-01-05T09:50,,Crew,min\n\
         pottery,Cup,0,Kiln,300,330,0,,2027-01-04T13:00,2027-01-04T13:30,1,Crew,min\n"
    );
}

#[test]
fn the_workbook_has_a_work_list_for_each_person_and_loads_within_the_hours() {
    let sandbox = shop(|_| {});
    sandbox.run("check shop.json plan.csv --xlsx plan.xlsx").success();
    let sheets = sheets(&sandbox, "plan.xlsx");
    let names: Vec<_> = sheets.iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["Summary", "Jobs", "Lathe", "Kiln", "No machine", "Ada", "Cy", "Crew"]);
    let rows = |sheet: usize| sheets[sheet].1.iter().map(|row| shown(row)).collect::<Vec<_>>();
    // The shop is open for 480 minutes on Monday, and for 110 on Tuesday until the plan ends.
    let (lathe, crew) = (530.0 / 590.0, 180.0 / 1180.0);
    for row in [format!("Lathe|{lathe}|1|500|30"), format!("Crew|{crew}|2|180|")] {
        assert!(rows(0).contains(&row), "{:?}", rows(0));
    }
    assert_eq!(
        rows(5)[1],
        "Ada|<2027-1-4 8:00>|<2027-1-5 8:50>|Bowl|1|Lathe|set-up and work|1|Cy; Jig"
    );
    assert_eq!(rows(6)[1], "Cy|<2027-1-4 8:00>|<2027-1-4 8:30>|Bowl|1|Lathe|set-up|1|Ada; Jig");
    assert_eq!(rows(7)[2], "Crew|<2027-1-5 8:50>|<2027-1-5 9:50>|Bowl|2||work|2|");
}

#[test]
fn the_chart_has_a_row_for_everyone_and_shows_nights_pauses_and_locks() {
    let sandbox = shop(|_| {});
    sandbox.run("check shop.json plan.csv --svg plan.svg").success();
    let svg = sandbox.read("plan.svg");
    let rectangles = |group: &str| {
        let (_, rest) = svg.split_once(&format!("<g class=\"{group} timed\"")).unwrap();
        rest.split_once("</g>").unwrap().0.matches("<rect").count()
    };
    // Two machines and four who have hours are away for one night each. The jig has none.
    assert_eq!((rectangles("closed"), rectangles("pauses")), (6, 1));
    // The lathe and Ada have the bowl twice, and the jig is held overnight. Then come the kiln, the
    // packing, and the crew's part in those two.
    assert_eq!(rectangles("bars"), 2 + 2 + 1 + 1 + 1 + 2);
    let count = |text: &str| svg.matches(text).count();
    assert_eq!(
        [count("class=\"resource\""), count(">No machine<"), count("class=\"lock\"")],
        [5, 1, 1]
    );
}

#[test]
fn a_chart_of_decades_stays_small() {
    let (people, hour) = (
        0..30,
        json!({"start": "2027-01-04", "hours": "08:00-09:00,10:00-11:00", "clock": "wall"}),
    );
    let resources: Vec<_> = people.clone().map(|at| json!({"name": format!("P{at}")})).collect();
    let job = |at| {
        let needs = [json!({"resource": format!("P{at}")})];
        let operation = json!({"machine": format!("M{at}"), "duration": 1_000, "needs": needs});
        json!({"name": format!("J{at}"), "operations": [operation]})
    };
    let jobs: Vec<_> = people.clone().map(job).collect();
    let instance = json!({"unit": "h", "calendar": hour, "resources": resources, "jobs": jobs});
    let rows: String = people.map(|at| format!("J{at},0,{}\n", 8 + at * 24 * 365)).collect();
    let plan = format!("job,operation,start\n{rows}");
    let sandbox = Sandbox::with(&[("a.json", &instance.to_string()), ("plan.csv", &plan)]);
    sandbox.run("check a.json plan.csv --svg a.svg").success();
    assert!(sandbox.read("a.svg").len() < 5 << 20);
}
