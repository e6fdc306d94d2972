//! Workbooks that LibreOffice has saved, and ours as it opens them. `.ci/office` runs these.

use std::fs;
use std::process::Command;

use rust_xlsxwriter::{Format, Formula, Workbook};
use serde_json::Value;

use super::sandbox::Sandbox;

/// Has LibreOffice save files in the sandbox's folder `saved`, in another format.
fn save_as(sandbox: &Sandbox, format: &str, files: &[&str]) {
    let profile = format!("-env:UserInstallation=file://{}", sandbox.path("profile").display());
    let mut command = Command::new("soffice");
    command.args([&profile, "--headless", "--convert-to", format, "--outdir", "saved"]).args(files);
    let output = command.current_dir(sandbox.path(".")).output().expect("soffice is not installed");
    assert!(output.status.success(), "{output:?}");
}

/// How a file is read, and the value of its best plan.
fn reading(sandbox: &Sandbox, file: &str) -> (String, Value) {
    let outcome = sandbox.run(&format!("solve {file} --json --strict --time-limit 1h"));
    assert_eq!(outcome.status, 0, "{}", outcome.stderr);
    (outcome.stderr.replace(file, ""), outcome.json_lines()[0]["objective_value"].clone())
}

#[test]
#[ignore = "needs LibreOffice"]
fn the_examples_read_the_same_in_each_format_that_it_saves() {
    let (sandbox, names) = (Sandbox::with(&[]), ["machine-shop", "staffed-shop", "laboratory"]);
    let files = names.map(|name| format!("{name}.xlsx"));
    files.iter().for_each(|file| sandbox.copy_example(file));
    let expected = files.each_ref().map(|file| reading(&sandbox, file));
    for format in ["xlsx", "ods", "xls"] {
        save_as(&sandbox, format, &files.each_ref().map(String::as_str));
        for (name, expected) in names.iter().zip(&expected) {
            assert_eq!(&reading(&sandbox, &format!("saved/{name}.{format}")), expected, "{format}");
        }
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn formulas_merged_cells_hidden_parts_and_long_texts_survive_each_format() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet().set_name("Work").unwrap();
    sheet.write_row(0, 0, ["Job", "Saw (min)", "Mill (min)", "Lathe (min)"]).unwrap();
    // The names fill several records of an old workbook, in letters of both widths.
    let name = |row: u32| {
        format!("{} {row}", if row.is_multiple_of(2) { "Größe" } else { "Вал" }.repeat(9))
    };
    for row in 1..=400 {
        sheet.write(row, 0, name(row)).unwrap().write(row, 3, 99).unwrap();
        sheet.write_formula(row, 1, Formula::new("=3/2").set_result("1.5")).unwrap();
    }
    let hours = Format::new().set_num_format("0.0 \"h\"");
    sheet
        .merge_range(1, 2, 2, 2, "", &hours)
        .unwrap()
        .write_with_format(1, 2, 0.5, &hours)
        .unwrap();
    sheet.set_column_hidden(3).unwrap();
    book.add_worksheet().set_name("Old").unwrap().set_hidden(true).write(0, 0, 7).unwrap();
    let sandbox = Sandbox::with(&[]);
    book.save(sandbox.path("book.xlsx")).unwrap();
    for format in ["xlsx", "ods", "xls"] {
        save_as(&sandbox, format, &["book.xlsx"]);
        let result = &sandbox.run(&format!("solve saved/book.{format} --json")).json_lines()[0];
        let operations = result["operations"].as_array().unwrap();
        let length = |it: &Value| it["end"].as_f64().unwrap() - it["start"].as_f64().unwrap();
        assert_eq!(
            operations.iter().map(length).sum::<f64>(),
            400.0 * 1.5 + 2.0 * 30.0,
            "{format}"
        );
        assert!(
            (1..=400).all(|row| operations.iter().any(|it| it["job"] == *name(row))),
            "{format}"
        );
        let warnings = result["warnings"].to_string();
        assert_eq!(warnings.matches("is hidden").count(), 2, "{format}: {warnings}");
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn it_opens_a_plan_which_is_still_valid_once_it_has_saved_it() {
    let sandbox = Sandbox::with(&[]);
    sandbox.copy_example("staffed-shop.xlsx");
    sandbox.run("solve staffed-shop.xlsx --xlsx plan.xlsx").success();
    for format in ["xlsx", "ods", "xls"] {
        save_as(&sandbox, format, &["plan.xlsx"]);
        sandbox.run(&format!("check staffed-shop.xlsx saved/plan.{format}")).success();
    }
}

#[test]
#[ignore = "needs LibreOffice"]
fn a_damaged_old_workbook_is_read_or_refused() {
    let sandbox = Sandbox::with(&[]);
    sandbox.copy_example("laboratory.xlsx");
    save_as(&sandbox, "xls", &["laboratory.xlsx"]);
    let whole = fs::read(sandbox.path("saved/laboratory.xls")).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut bytes = whole.clone();
        (0..random.usize(1..20)).for_each(|_| bytes[random.usize(8..whole.len())] = random.u8(..));
        fs::write(sandbox.path("damaged.xls"), bytes).unwrap();
        let outcome = sandbox.run("solve damaged.xls --time-limit 10ms");
        assert!(matches!(outcome.status, 0 | 2), "{}", outcome.stderr);
    }
}
