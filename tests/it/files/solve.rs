use std::io::{BufRead, BufReader, Read};

use serde_json::json;

use super::sandbox::{Outcome, SHEET, Sandbox};

#[test]
fn a_result_line_has_the_documented_fields_in_the_files_own_unit() {
    let sheet = "job;kind;Saw (h);Mill (h)\n\"A \"\"1\"\"\";flow;0,1;0,2\n";
    let outcome = Sandbox::with(&[("week.csv", sheet)]).run("solve week.csv --json");
    assert!(outcome.stdout.contains(r#""makespan":0.3,"lower_bound":0.3,"unit":"h""#));
    let [result] = &outcome.json_lines()[..] else { panic!("{}", outcome.stdout) };
    assert_eq!(
        [&result["name"], &result["status"], &result["stop_reason"]],
        ["week", "optimal", "proved"]
    );
    assert!(result["algorithm"].is_string() && result["solve_seconds"].is_f64());
    let operations = json!([
        {"job": "A \"1\"", "operation": 0, "machine": "Saw", "start": 0, "end": 0.1},
        {"job": "A \"1\"", "operation": 1, "machine": "Mill", "start": 0.1, "end": 0.3},
    ]);
    assert_eq!(result["operations"], operations);
    assert!(outcome.stderr.lines().all(|line| line.starts_with("read: week.csv: ")));
}

#[test]
fn several_results_make_a_table_in_the_order_given() {
    let sandbox = Sandbox::with(&[("first.csv", SHEET), ("second.txt", "1 2\n0 3 1 4\n")]);
    let table =
        sandbox.run_on("first.csv", "solve first.csv second.txt - --format jobshop").success();
    let rows: Vec<Vec<_>> =
        table.lines().map(|row| row.split_whitespace().take(5).collect()).collect();
    let expected = [
        ["NAME", "STATUS", "MAKESPAN", "BOUND", "GAP"],
        ["first", "optimal", "27", "27", "0%"],
        ["second", "optimal", "7", "7", "0%"],
        ["stdin", "optimal", "27", "27", "0%"],
    ];
    assert_eq!(rows, expected);
}

/// Each optimum was proved by CP-SAT.
#[test]
fn the_examples_solve_to_their_optima() {
    let sandbox = Sandbox::with(&[]);
    let names = ["clinic.jsonl", "workshop.csv", "laboratory.xlsx"];
    names.iter().for_each(|name| sandbox.copy_example(name));
    let results =
        sandbox.run(&format!("solve {} --json --time-limit 1h", names.join(" "))).json_lines();
    let makespans: Vec<_> = results.iter().map(|it| it["makespan"].as_f64().unwrap()).collect();
    assert_eq!(makespans, [135.0, 120.0, 155.0, 175.0, 162.5, 145.0, 200.0]);
    assert!(results.iter().all(|result| result["status"] == "optimal"));
}

/// Each optimum was proved by CP-SAT.
#[test]
fn the_examples_of_real_shops_solve_to_their_optima() {
    let sandbox = Sandbox::with(&[]);
    let names = ["machine-shop.json", "machine-shop.xlsx", "clinic-morning.json"];
    names.iter().for_each(|name| sandbox.copy_example(name));
    let results =
        sandbox.run(&format!("solve {} --json --time-limit 1h", names.join(" "))).json_lines();
    let values: Vec<_> =
        results.iter().map(|it| (it["status"].as_str(), it["objective_value"].as_i64())).collect();
    assert_eq!(values, [100, 100, 560].map(|value| (Some("optimal"), Some(value))));
}

#[test]
fn nothing_is_solved_while_any_file_is_bad() {
    let sandbox = Sandbox::with(&[("good.csv", SHEET), ("bad.csv", &SHEET.replace('9', "nine"))]);
    let message = sandbox.run("solve good.csv bad.csv absent.csv").refusal();
    assert!(message.contains("bad.csv, row 3") && message.contains("absent.csv: "), "{message}");
}

#[test]
fn an_algorithm_outside_its_case_is_bad_input() {
    let sandbox =
        Sandbox::with(&[("fits.csv", SHEET), ("odd.csv", "job,kind,Saw,Mill\nA,flow,1,2")]);
    let message = sandbox.run("solve fits.csv odd.csv --algorithm fptas").refusal();
    assert!(message.contains("instance \"odd\": fptas does not apply"), "{message}");
}

#[test]
fn solver_options_take_their_documented_forms_and_no_others() {
    let sandbox = Sandbox::with(&[("a.csv", SHEET)]);
    for good in ["10s", "500ms", "2m", "3", "0.5", "1.5s", "0", "1 --gap 0.05 --threads 1 --seed 9"]
    {
        sandbox.run(&format!("solve a.csv --time-limit {good}")).success();
    }
    for (flag, bad) in [
        ("--time-limit", "-1"),
        ("--time-limit", "soon"),
        ("--time-limit", "NaN"),
        ("--gap", "5"),
        ("--gap", "-0.1"),
        ("--epsilon", "0"),
        ("--threads", "100000"),
        ("--algorithm", "best"),
    ] {
        assert!(sandbox.run(&format!("solve a.csv {flag} {bad}")).refusal().contains(flag));
    }
}

#[test]
fn names_cannot_steer_the_terminal() {
    let json = r#"{"name": "\u001b[2J", "unit": "\u009b", "machines": ["\u202e\n"],
        "jobs": [{"name": "\u0007x", "kind": "open", "duration": 1}]}"#;
    let sandbox = Sandbox::with(&[("a.json", json)]);
    for arguments in ["solve a.json", "solve a.json a.json"] {
        let shown = sandbox.run(arguments).success();
        assert!(shown.contains("\\u{1b}[2J"), "{shown}");
        assert!(!shown.contains(['\u{1b}', '\u{9b}', '\u{202e}', '\u{7}']), "{shown}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let line = r#"{"jobs": [{"kind": "open", "duration": 1}]}"#;
    let sandbox = Sandbox::with(&[("many.jsonl", &line.repeat(2000))]);
    let mut child = sandbox.command("solve many.jsonl --json").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let outcome = Outcome::from(child.wait_with_output().unwrap());
    assert_eq!((outcome.status, &*outcome.stderr), (0, ""));
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_best_schedule_so_far() {
    use nix::sys::signal::{Signal, kill};
    use nix::unistd::Pid;

    let sandbox =
        Sandbox::with(&[("easy.csv", SHEET), ("hard.txt", &super::sandbox::job_shop(30, 30))]);
    let arguments =
        "solve easy.csv hard.txt hard.txt --format jobshop --json --time-limit 1h --threads 1";
    let mut child = sandbox.command(arguments).spawn().unwrap();
    // The first result shows that the handler is in place.
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    lines.next().unwrap();
    kill(Pid::from_raw(child.id().try_into().unwrap()), Signal::SIGINT).unwrap();

    let rest: Vec<String> = lines.collect();
    let outcome = Outcome::from(child.wait_with_output().unwrap());
    assert_eq!(
        (outcome.status, outcome.stderr.lines().last()),
        (1, Some("error: interrupted after 2 of 3 instances"))
    );
    assert!(rest[0].contains(r#""stop_reason":"cancelled""#));
    sandbox.write("best.json", &rest[0]);
    sandbox.run("check hard.txt best.json --format jobshop").success();
}

#[test]
fn instances_can_be_picked_by_name() {
    let sandbox = Sandbox::with(&[]);
    sandbox.copy_example("jobshop.txt");
    let solve = "solve jobshop.txt --format jobshop --gap 0% --json --instance";
    let results = sandbox.run(&format!("{solve} two-by-two")).json_lines();
    assert_eq!(results.len(), 1);
    assert_eq!(results[0]["makespan"], 7, "the load of the first machine");
    assert!(sandbox.run(&format!("{solve} absent")).refusal().contains("none is named \"absent\""));
}
