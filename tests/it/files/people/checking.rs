//! `check`, on our own plans and on edited ones.

use serde_json::json;

use super::{PLAN, VALID, shop, solved};

#[test]
fn our_own_plans_are_valid_in_every_format_whatever_people_are_called() {
    let sandbox = shop(|shop| {
        shop["resources"][0]["name"] = json!(" A;da, \"<b>\"");
        shop["resources"][2]["name"] = json!("=Cy");
        shop["jobs"][0]["name"] = json!("Total");
    });
    for flag in ["", "--just-in-time"] {
        let result =
            solved(&sandbox, &format!("shop.json --csv p.csv --xlsx p.xlsx --svg p.svg {flag}"));
        sandbox.write("p.json", &result.to_string());
        for plan in ["p.json", "p.csv", "p.xlsx"] {
            assert_eq!(sandbox.run(&format!("check shop.json {plan}")).success(), VALID, "{plan}");
        }
    }
    assert!(!sandbox.read("p.svg").contains("<b>"));
}

#[test]
fn resources_may_come_in_any_order_and_one_that_is_the_only_choice_may_be_left_out() {
    let sandbox = shop(|_| {});
    for resources in ["Jig;ada;Cy", "Ada", "Ada; Jig"] {
        sandbox.write("edited.csv", &PLAN.replace("Cy; Ada; Jig", resources));
        assert_eq!(sandbox.run("check shop.json edited.csv").success(), VALID, "{resources}");
    }
}

#[test]
fn an_edit_that_breaks_a_rule_is_told_in_its_row() {
    let sandbox = shop(|_| {});
    let cases = [
        ("Ada", "Cy", "row 2: \"Cy\" cannot meet the need for \"Turner\""),
        // Bo works mornings: 210 minutes on Monday, 240 on Tuesday and 50 on Wednesday.
        ("Ada", "Bo", "so it ends at 2027-01-06T08:50, not at 2027-01-05T08:50"),
        ("Ada; ", "", "row 2: nothing meets the need for \"Turner\""),
        ("Ada", "Eve", "row 2: the instance has no resource \"Eve\""),
        ("Ada", "Ada; Bo", "row 2: operation 0 of \"Bowl\" has no need that is left for \"Bo\""),
        ("1490,0,", "1490,5,", "its set-up starts at 2027-01-04T08:00, not at 2027-01-04T08:05"),
        ("1490,1550", "2000,2060", "row 3: an operation starts while its machine is off or its"),
        ("Bowl,1,,", "Bowl,1,Kiln,", "row 3: operation 1 of \"Bowl\" on no machine is placed on"),
        (",1,Crew", ",7,Crew", "row 4: operation 0 of \"Cup\" has no alternative 7 on \"Kiln\""),
        (",1,Crew", ",,Crew", "row 4: operation 0 of \"Cup\" has 2 alternatives on \"Kiln\""),
        ("300,330", "290,320", "row 4: an operation has left its lock at 300"),
        ("Bowl,1,,1490,1550,,,Crew\n", "", "operation 1 of \"Bowl\" on no machine is missing"),
        ("1490,1550", "9007199254740991,", "row 3: "),
        ("30,1490,0", "-30,1490,-60", "row 2: an operation starts before 0"),
    ];
    for (old, new, conflict) in cases {
        sandbox.write("edited.csv", &PLAN.replacen(old, new, 1));
        let outcome =
            sandbox.run("check shop.json edited.csv --html edited.html --xlsx edited.xlsx");
        assert!(
            outcome.status == 1 && outcome.stdout.contains(conflict),
            "{new}: {}{}",
            outcome.stdout,
            outcome.stderr
        );
    }
}
