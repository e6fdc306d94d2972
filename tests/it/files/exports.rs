use super::sandbox::{SHEET, Sandbox};

#[test]
fn the_csv_has_a_row_for_each_operation_and_no_formula() {
    let sheet = "job,kind,@Saw,\"Mill, big\"\n=1+1,flow,1.5,2\n";
    let sandbox = Sandbox::with(&[("+week.csv", sheet)]);
    let text = sandbox.run("solve +week.csv --csv -").success();
    let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    let rows: Vec<Vec<String>> = reader.deserialize().map(Result::unwrap).collect();
    let expected = [
        ["instance", "job", "operation", "machine", "start", "end", "unit"],
        ["'+week", "'=1+1", "0", "'@Saw", "0", "1.5", ""],
        ["'+week", "'=1+1", "1", "Mill, big", "1.5", "3.5", ""],
    ];
    assert_eq!(rows, expected);
    sandbox.run("solve +week.csv --csv plan.csv").success();
    assert_eq!(sandbox.read("plan.csv"), format!("\u{feff}{text}"));
}

#[test]
fn several_results_share_a_csv_and_get_a_chart_each_inside_the_folder() {
    let instance =
        |name| format!(r#"{{"name": "{name}", "jobs": [{{"kind": "open", "duration": 1}}]}}"#);
    let sandbox =
        Sandbox::with(&[("two.json", &[instance("Mon day"), instance("../../x")].concat())]);
    for _overwriting in [false, true] {
        sandbox.run("solve two.json --csv plan.csv --svg c.svg --html c.html").success();
    }
    let expected =
        ["c-1-Mon-day.html", "c-1-Mon-day.svg", "c-2-x.html", "c-2-x.svg", "plan.csv", "two.json"];
    assert_eq!(sandbox.file_names(), expected);
    assert_eq!(sandbox.read("plan.csv").lines().count(), 1 + 2 * 3);
}

#[test]
fn an_input_file_is_never_written_over() {
    let inputs = [
        ("a.csv", SHEET),
        ("b.json", "{\"jobs\": []}"),
        ("c.txt", "1 2\n3 4\n"),
        ("d.db", "SQLite format 3\0"),
    ];
    let sandbox = Sandbox::with(&inputs);
    for (name, text) in inputs {
        let message = sandbox.run(&format!("solve --csv {name} a.csv")).refusal();
        assert!(message.contains("looks like an input file"), "{message}");
        assert_eq!(sandbox.read(name), text);
    }
}

#[test]
fn a_destination_that_cannot_work_is_refused_before_solving() {
    let sandbox = Sandbox::with(&[("a.csv", SHEET)]);
    for (flags, cause) in [
        ("--svg absent/c.svg", "cannot write absent/c.svg"),
        ("--csv plan.xlsx", "--xlsx writes a workbook"),
        ("--xlsx plan.csv", "name it .xlsx"),
        ("--svg c.png", "mixshop writes .csv, .xlsx, .svg and .html"),
        ("--json --csv -", "two outputs go to standard output"),
        ("--svg c --html c", "two outputs go to c"),
        ("a.csv --svg -", "2 charts cannot share standard output"),
    ] {
        let message = sandbox.run(&format!("solve a.csv {flags}")).refusal();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(sandbox.file_names(), ["a.csv"]);
}

#[test]
fn the_files_are_completed_after_standard_output_is_closed() {
    let line = r#"{"machines": ["M"], "jobs": [{"kind": "open", "duration": 1}]}"#;
    let sandbox = Sandbox::with(&[("many.jsonl", &line.repeat(1000))]);
    let mut child = sandbox.command("solve many.jsonl --json --csv plan.csv").spawn().unwrap();
    drop(child.stdout.take());
    assert!(child.wait().unwrap().success());
    assert_eq!(sandbox.read("plan.csv").lines().count(), 1 + 1000);
}

#[test]
fn an_edited_plan_is_kept_when_the_command_is_run_again() {
    let sandbox = Sandbox::with(&[("a.csv", SHEET)]);
    let command = "solve a.csv --csv plan.csv --xlsx plan.xlsx --html plan.html";
    for _untouched in 0..2 {
        assert!(!sandbox.run(command).stderr.contains("edited"));
    }
    assert_eq!(sandbox.file_names(), ["a.csv", "plan.csv", "plan.html", "plan.xlsx"]);

    for number in 1..=2 {
        let edited = sandbox.read("plan.csv").replace(",0,7,", &format!(",{number},8,")) + "\n";
        sandbox.write("plan.csv", &edited);
        let (outcome, copy) = (sandbox.run(command), format!("plan.edited-{number}.csv"));
        assert!(outcome.status == 0 && outcome.stderr.contains(&copy), "{}", outcome.stderr);
        assert_eq!(sandbox.read(&copy), edited);
        assert_ne!(sandbox.read("plan.csv"), edited);
    }

    sandbox.run("solve a.csv --xlsx other.xlsx --start 2027-01-04 --unit h").success();
    let saved = std::fs::read(sandbox.path("other.xlsx")).unwrap();
    std::fs::write(sandbox.path("plan.xlsx"), &saved).unwrap();
    sandbox.run(command).success();
    assert_eq!(std::fs::read(sandbox.path("plan.edited-1.xlsx")).unwrap(), saved);
}

#[test]
fn a_workbook_of_instances_is_never_written_over() {
    let sandbox = Sandbox::with(&[]);
    sandbox.copy_example("laboratory.xlsx");
    let message = sandbox.run("solve laboratory.xlsx --xlsx laboratory.xlsx").refusal();
    assert!(message.contains("looks like an input file"), "{message}");
}
