//! Names that a cell would hide or lose, through every format of plan.

use serde_json::json;

use super::sandbox::Sandbox;

const NAMES: [&str; 12] = [
    "A",
    " A",
    "A ",
    " ",
    "A\0",
    "\u{1b}[2J",
    "a\r\nb",
    "a\nb",
    "\u{feff}A",
    "\u{9b}A",
    r"\u{20}A",
    "\t=1",
];

fn sandbox() -> Sandbox {
    let jobs = NAMES.map(|name| json!({"name": name, "duration": 1}));
    let shop = |name| json!({"name": name, "machines": NAMES, "jobs": jobs}).to_string();
    // Unless it is escaped, a byte-order mark is no part of the name.
    let shop = |name| shop(name).replace('\u{feff}', r"\ufeff");
    Sandbox::with(&[
        ("one.json", &shop(" \0")),
        ("all.jsonl", &["A", " A", "A\0"].map(shop).join("\n")),
    ])
}

#[test]
fn check_accepts_our_own_plan_whatever_the_names() {
    let sandbox = sandbox();
    for (shop, flag) in [("one.json", "--xlsx"), ("all.jsonl", "--csv")] {
        let json = sandbox.run(&format!("solve {shop} {flag} plan --json")).success();
        sandbox.write("plan.json", &json);
        for plan in ["plan", "plan.json"] {
            // Twelve jobs of one minute pass twelve machines in 12 + 11 minutes.
            let verdicts = sandbox.run(&format!("check {shop} {plan}")).success();
            assert!(verdicts.lines().all(|it| it.ends_with(": valid, makespan 23")), "{verdicts}");
        }
    }
}

#[test]
fn no_control_character_but_a_tab_or_a_line_break_reaches_the_csv_or_the_json() {
    for flag in ["--csv -", "--json"] {
        let text = sandbox().run(&format!("solve one.json {flag}")).success();
        assert!(!text.replace(['\t', '\n'], "").contains(char::is_control), "{text:?}");
    }
}
