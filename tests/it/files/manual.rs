//! The worked examples of the manual, whose answers were worked out by hand.

use super::sandbox::Sandbox;

#[test]
fn each_example_of_people_and_shifts_has_the_answer_that_follows_it() {
    let page = include_str!("../../../docs/people-and-shifts.md");
    let examples: Vec<&str> = page.split("```json\n").skip(1).collect();
    assert!(examples.len() >= 15);
    for example in examples {
        let (instance, text) = example.split_once("```").unwrap();
        let answer = text.split("**").nth(1).unwrap();
        let sandbox = Sandbox::with(&[("example.json", instance)]);
        let output = sandbox.run("solve example.json --json");
        let result: serde_json::Value = serde_json::from_str(&output.stdout).expect(&output.stderr);
        if answer == "infeasible" {
            let quoted = text.lines().filter_map(|line| line.strip_prefix("> "));
            assert_eq!(result["error"], quoted.collect::<Vec<_>>().join(" "));
            assert_eq!(result["status"], answer);
        } else {
            assert_eq!(result["makespan"].to_string(), answer, "{instance}");
            assert_eq!(result["status"], "optimal", "{instance}");
        }
    }
}
