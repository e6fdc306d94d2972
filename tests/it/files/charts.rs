//! What a chart holds. `tests/browser` looks at how a browser shows it.

use std::collections::BTreeSet;

use quick_xml::events::Event;

use super::plant::{PLAN, PLANT};
use super::sandbox::{Sandbox, job_shop};

/// The names of the elements in a well-formed document.
fn elements(svg: &str) -> BTreeSet<String> {
    let (mut reader, mut names) = (quick_xml::Reader::from_str(svg), BTreeSet::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                assert!(tag.attributes().all(|attribute| attribute.is_ok()));
                names.insert(tag.name().as_ref().to_owned());
            }
            Event::Eof => return names,
            _ => {}
        }
    }
}

fn job_shop_chart(jobs: usize, machines: usize) -> String {
    let sandbox = Sandbox::with(&[("shop.txt", &job_shop(jobs, machines))]);
    let svg = sandbox.run("solve shop.txt --format jobshop --time-limit 0 --svg -").success();
    assert!(elements(&svg).contains("svg"));
    svg
}

#[test]
fn a_single_small_result_is_drawn_in_the_terminal() {
    // The one optimum has A first and no slack. It is 71 long, and so is a row.
    let sandbox =
        Sandbox::with(&[("a.csv", "job,kind,Saw,Miller,Oven\nA,flow,10,40,\nB,flow,40,21,0\n")]);
    let shown = sandbox.run("solve a.csv").success();
    let bar = |letter: &str, length: usize| format!("{letter:=<length$}");
    let chart = [
        format!("Saw     {}{}{}", bar("A", 10), bar("B", 40), "·".repeat(21)),
        format!("Miller  {}{}{}", "·".repeat(10), bar("A", 40), bar("B", 21)),
        format!("Oven    {}", "·".repeat(71)),
        "        |0        |10       |20       |30       |40       |50       |60".to_owned(),
    ];
    assert!(shown.contains(&chart.join("\n")), "{shown}");
    assert!(shown.contains("makespan     71\n"), "{shown}");
}

#[test]
fn every_operation_of_2000_has_its_bar_and_every_machine_its_row() {
    let svg = job_shop_chart(100, 20);
    assert_eq!(svg.matches(" job, on ").count(), 2000);
    assert_eq!(svg.matches("class=\"machine\"").count(), 20);
    assert!(svg.contains("lower bound: ") && !svg.contains("history"));
}

#[test]
fn a_large_schedule_is_pooled_into_a_small_file() {
    for (jobs, machines, rows) in [(5000, 3, 3), (30, 500, 100)] {
        let svg = job_shop_chart(jobs, machines);
        assert!(svg.len() < 500_000, "{} bytes", svg.len());
        assert_eq!(svg.matches("class=\"machine\"").count(), rows);
    }
}

#[test]
fn names_stay_text_in_a_chart() {
    let name = r#"</title><script>\"'&\u0000\uffff"#;
    let json = format!(
        r#"{{"name": "{name}", "unit": "{name}", "machines": ["{name}"],
            "jobs": [{{"name": "{name}", "kind": "open", "duration": 1}}]}}"#
    );
    let sandbox = Sandbox::with(&[("a.json", &json)]);
    sandbox.run("solve a.json --svg c.svg --html c.html").success();
    let svg = sandbox.read("c.svg");
    assert!(!elements(&svg).contains("script") && !svg.contains(['\0', '\u{ffff}']));
    assert!(svg.contains("&lt;script&gt;&quot;&#39;&amp;"));
    assert_eq!(sandbox.read("c.html").matches("<script").count(), 1);
}

#[test]
fn the_shortest_and_the_longest_schedules_have_charts() {
    for duration in ["0", "0.000001", "3000000000000000"] {
        let sandbox = Sandbox::with(&[("a.csv", &format!("job,kind,duration\nA,flow,{duration}"))]);
        assert!(sandbox.run("solve a.csv --svg c.svg").success().contains("|0"));
        let svg = sandbox.read("c.svg");
        assert!(elements(&svg).contains("rect") && !svg.contains("NaN") && !svg.contains("inf"));
    }
}

#[test]
fn a_chart_shows_set_ups_downtime_due_dates_lateness_pins_and_dates() {
    let sandbox = Sandbox::with(&[("a.json", PLANT), ("plan.csv", PLAN)]);
    let svg = sandbox.run("check a.json plan.csv --svg -").success();
    assert!(elements(&svg).contains("pattern"));
    for (part, count) in [
        ("<title>Set-up for Frame", 2),
        ("<title>Downtime of New lathe\nMon 4 Jan 08:00 to Mon 4 Jan 11:20", 1),
        ("Frame\ndue Mon 4 Jan 11:50\nlate by 50 min", 1),
        ("class=\"late\"", 3),
        ("class=\"pinned\"", 1),
        (">12:30</text>", 1),
        (">12:00</text>", 0),
    ] {
        assert_eq!(svg.matches(part).count(), count, "{part}");
    }
}

#[test]
fn a_date_axis_of_any_length_stays_small() {
    for (hours, duration) in
        [("08:00-08:01", "900000"), ("00:00-24:00", "1e9"), ("08:00-16:00", "3e15")]
    {
        let sandbox =
            Sandbox::with(&[("a.csv", &format!("job,kind,Saw (min)\nA,flow,{duration}"))]);
        let command =
            format!("solve a.csv --start 2027-01-04 --hours {hours} --svg c.svg --xlsx p.xlsx");
        sandbox.run(&command).success();
        assert!(sandbox.read("c.svg").len() < 200_000);
        sandbox.run("check a.csv p.xlsx").success();
    }
}
