use super::{
    assert_has, encodings, instance, job, pair, read, read_plain, read_with, refusal, source, told,
    with_machines, work_with,
};
use crate::formats::read::{DecimalMark, ReadOptions, instances};
use crate::shop::JobKind::{Flow, Open, Staged};
use crate::shop::{JobSpec, OperationSpec};

#[test]
fn a_sheet_as_people_save_it_reads_like_a_clean_one() {
    for sheet in [
        "job,kind,duration\nA,flow,7\nB,open,9\n",
        "job,kind,duration\r\nA,flow,7\r\nB,open,9",
        "job,kind,duration\rA,flow,7\rB,open,9\r",
        "job;kind;duration\nA;flow;7,0\nB;open;9\n",
        "job\tkind\tduration\nA\tflow\t7\nB\topen\t9\n",
        "```csv\njob,kind,duration\nA,flow.,7\nB,ｏｐｅｎ,9\n```\n",
        "sep=:\njob:kind:duration\nA:flow:7\nB:open:9\n",
        " Duration , JOB,Kind \n7, A ,FLOW\n9.00,B, Open\n",
        "\"job\", \"kind\", \"duration\"\n\"A\", \"flow\", \"7\"\n\"B\", \"open\", \"0.9e1\"\n",
        "[Draft] week 12; job list\n\n,,\nJob name,Type,Duration,Notes\nA,flow,7,\"two\nlines\"\n\
         ,,,\nB,open,9,\"Big\" one\n",
        ",job,kind,duration,\n0,A,flow,7,\n1,B,open,9,rush\n",
        "job,kind,duration\nA,flow,7\njob,kind,duration\nB,open,9\nTotal:,,16\n\u{1a}",
    ] {
        assert_eq!(read_plain(sheet), pair(0, "", 7, 9), "{sheet:?}");
    }
}

#[test]
fn names_stay_as_typed_in_every_encoding() {
    let names = ["0042", "1E5", "NA", "Größe 5 €", "Rush, \"now\"", "=1+1", "007"];
    let sheet = "job,kind,duration\n0042,open,1\n1E5,open,1\nNA,open,1\nGröße 5 €,open,1\n\
                 \"Rush, \"\"now\"\"\",open,1\n=1+1,open,1\n=\"007\",open,1\n";
    for bytes in encodings(sheet) {
        assert_eq!(read(bytes).jobs().map(|job| job.name()).collect::<Vec<_>>(), names);
    }
}

#[test]
fn another_code_page_is_noted_and_can_be_named() {
    let bytes = encoding_rs::WINDOWS_1251.encode("job,kind,duration\nВал,open,1\n").0;
    let guessed = instances(source(&bytes), &ReadOptions::default()).unwrap();
    assert_has(&guessed.account.diagnostics[0].to_string(), "--encoding");
    let options = ReadOptions { encoding: Some(encoding_rs::WINDOWS_1251), ..Default::default() };
    assert_eq!(read_with(&bytes, &options).unwrap()[0].jobs().next().unwrap().name(), "Вал");
}

#[test]
fn damaged_utf8_is_not_taken_for_a_code_page() {
    let bytes = ["job,kind,duration\nGröße,open,1\n".as_bytes(), b"Caf\xe9,open,1\n"].concat();
    assert_has(&refusal(bytes), "line 3 is not valid UTF-8");
}

#[test]
fn other_numbers_settle_the_decimal_mark() {
    for (delimiter, a, b, expected) in [
        (';', "1,250", "2,5", pair(2, "", 125, 250)),
        (';', "1.250", "2,5", pair(1, "", 12_500, 25)),
        (';', "1,250", "2.5", pair(1, "", 12_500, 25)),
        (';', "1.250", "1.000.000", pair(0, "", 1_250, 1_000_000)),
        (';', "0,250", "1 250", pair(2, "", 25, 125_000)),
        (',', "\"1,250\"", "\"1,000.5\"", pair(1, "", 12_500, 10_005)),
        (',', "1.250", "3", pair(2, "", 125, 300)),
    ] {
        let sheet = ["job", "kind", "duration\nA", "flow", &format!("{a}\nB"), "open", b];
        assert_eq!(read(sheet.join(&delimiter.to_string())), expected, "{a} and {b}");
    }
}

#[test]
fn an_ambiguous_number_waits_for_the_flag() {
    let sheet = "job;kind;duration\nA;flow;1,250\nB;open;3\n";
    assert_has(&refusal(sheet), "row 2, column \"duration\": \"1,250\" is ambiguous");
    assert_has(&refusal(sheet), "--decimal comma");
    assert_has(&refusal(sheet.replace(',', ".")), "\"1.250\" is ambiguous");
    let given =
        |mark| read_with(sheet, &ReadOptions { decimal_mark: Some(mark), ..Default::default() });
    assert_eq!(given(DecimalMark::Comma).unwrap(), [pair(2, "", 125, 300)]);
    assert_eq!(given(DecimalMark::Point).unwrap(), [pair(0, "", 1250, 3)]);
}

#[test]
fn times_come_out_in_the_finest_unit_that_the_sheet_uses() {
    for (heading, a, b, expected) in [
        ("duration", "1:30", "45", pair(0, "min", 90, 45)),
        ("duration", "25:00:30", "0:05", pair(1, "min", 15_005, 50)),
        ("duration", "0:00:20", "2", pair(0, "s", 20, 120)),
        ("Duration [Hours]", "1.5", "2", pair(1, "h", 15, 20)),
        ("Duration (h)", "1:20", "2", pair(0, "min", 80, 120)),
        ("Duration (mm:ss)", "1:30", "20", pair(0, "s", 90, 20)),
        ("duration_min", "7 min", "9mins", pair(0, "min", 7, 9)),
        ("duration （s）", "7", "9", pair(0, "s", 7, 9)),
        ("duration\n,,[h]", "7", "9", pair(0, "h", 7, 9)),
        ("duration", "45 min", "1h30", pair(0, "min", 45, 90)),
        ("duration", "1 hr 15 mins", "PT2H", pair(0, "min", 75, 120)),
        ("duration", "1.5h", "2 hours", pair(1, "h", 15, 20)),
        ("Duration (min)", "2 h", "5", pair(0, "min", 120, 5)),
        ("Duration (h)", "2", "45min", pair(0, "min", 120, 45)),
        ("duration", "2m30s", "1 min", pair(0, "s", 150, 60)),
        ("duration", "2 days", "1 day", pair(0, "days", 2, 1)),
        ("duration,unit", "2,h", "5,min", pair(0, "min", 120, 5)),
        ("duration", "0.30000000000000004", "0.6666666666666666", pair(6, "", 300_000, 666_667)),
        ("Duration (cycles)", "7", "9", pair(0, "cycles", 7, 9)),
    ] {
        assert_eq!(read(format!("job,kind,{heading}\nA,flow,{a}\nB,open,{b}")), expected);
    }
    let jobs = vec![job("A", Flow, &[("Saw", 5), ("Kiln (old)", 90)])];
    let expected = instance(&["Saw", "Kiln (old)"], 0, "min", jobs);
    assert_eq!(read("job,kind,Saw (min),Kiln (old) (h)\nA,flow,5,1.5"), expected);
}

#[test]
fn the_machines_flag_names_the_machines_of_proportionate_jobs() {
    let read = read_with("job,kind,duration\nA,flow,7", &with_machines(&["Cut", "Sew"]));
    assert_eq!(
        read.unwrap(),
        [instance(&[], 0, "", vec![job("A", Flow, &[("Cut", 7), ("Sew", 7)])])]
    );
}

#[test]
fn a_wide_sheet_skips_blanks_and_goes_left_to_right() {
    let sheet = "Saw,Job,Customer,Mill,Kind,Notes,Oven,Total\n4,A,North,,flow,2 off,0,4\n\
        -,B,South,6,open,,7,13\n";
    let jobs = vec![
        job("A", Flow, &[("Saw", 4), ("Oven", 0)]),
        job("B", Open, &[("Mill", 6), ("Oven", 7)]),
    ];
    assert_eq!(read_plain(sheet), instance(&["Saw", "Mill", "Oven"], 0, "", jobs));
    assert_has(&told(sheet, &ReadOptions::default()), "carried along \"Customer\", \"Notes\"");

    let picked = read_with(sheet, &with_machines(&["oven", "Saw"])).unwrap();
    assert_eq!(picked[0].machines(), ["Saw", "Oven"]);
}

#[test]
fn brackets_that_hold_no_unit_belong_to_a_machines_name() {
    let instance = read("job,kind,Machine (A),Machine (B)\nA,flow,1,2");
    assert_eq!(instance.machines(), ["Machine (A)", "Machine (B)"]);
}

#[test]
fn the_account_of_a_sheet_names_every_column() {
    let sheet = "job,Machine,Minutes,Customer,Overlap,Total\nA,Saw,1,North,5,1";
    assert_eq!(
        told(sheet, &ReadOptions::default()),
        "week.x: a row for each operation; job \"job\"; machine \"Machine\"; duration \"Minutes\"; \
         carried along \"Customer\"; not honoured \"Overlap\"; passed over \"Total\"\n\
         week.x: 1 flow job on Saw; times in min\n\
         week.x, column \"Overlap\": the plan does not honour this column; if it is only a \
         label, add --column Overlap=carry"
    );
}

#[test]
fn a_long_sheet_gathers_each_jobs_rows() {
    let sheet = "job,kind,machine,duration,stage\nA,flow,Säge,4,\nB,staged,Mill,6,2\n\
        ,,Sa\u{308}ge,1,1.0\nA,,Mill,2,\nA,Flow,Säge,3,\n";
    let staged = vec![OperationSpec::staged("Mill", 6, 2), OperationSpec::staged("Säge", 1, 1)];
    let jobs = vec![
        job("A", Flow, &[("Säge", 4), ("Mill", 2), ("Säge", 3)]),
        JobSpec::new("B", Staged, staged),
    ];
    assert_eq!(read(sheet), instance(&[], 0, "", jobs));
}

#[test]
fn totals_and_planning_columns_are_not_taken_for_work() {
    let expected =
        instance(&["Saw", "Mill"], 0, "", vec![job("A", Flow, &[("Saw", 1), ("Mill", 2)])]);
    for sheet in [
        "job,kind,machine,duration\nA,flow,Saw,1\n,,Mill,2\n,,Total,3",
        "job,kind,Order no,Saw,Mill,Deadline,Order date,Weight (kg)\nA,flow,71,1,2,16:00,8:00,5",
    ] {
        assert_eq!(read_plain(sheet), expected, "{sheet}");
    }
    let picked = with_machines(&["Saw", "Mill"]);
    assert_eq!(work_with("job,kind,Saw,Mill,Duration\nA,flow,1,2,4", &picked), "A: Saw 1, Mill 2");
}

#[test]
fn a_unit_may_end_a_heading_without_brackets() {
    let expected =
        instance(&["Saw", "Mill"], 0, "min", vec![job("A", Flow, &[("Saw", 60), ("Mill", 30)])]);
    assert_eq!(read("job,kind,Saw hours,Mill minutes\nA,flow,1,30"), expected);
}

#[test]
fn a_number_that_may_have_been_meant_otherwise_is_noted() {
    for (sheet, remark) in [
        ("job,kind,Saw,Mill,notes\nA,flow,1,5,2,", "row 2, column \"notes\": this number is read"),
        ("job,kind,Saw,Mill\nA,flow,1:30,1.5", "read as minutes"),
    ] {
        assert_has(&told(sheet, &ReadOptions::default()), remark);
    }
}

#[test]
fn an_error_gives_file_row_column_and_value() {
    assert_eq!(
        refusal("Week 12\n\njob,kind,Duration\nA,flow,five\n\nB,opne,-3\n"),
        "week.x, row 4, column \"Duration\": \"five\" is not a time; write a number such as 5 or \
         7.5\n\
         week.x, row 6, column \"kind\": \"opne\" is not a kind of job; write flow, open or staged\n\
         week.x, row 6, column \"Duration\": \"-3\" is negative; a duration is 0 or more"
    );
}

#[test]
fn a_sheet_that_could_be_misread_is_refused() {
    let (short, long) = ("job,kind,duration\n", "job,kind,machine,duration,stage\n");
    for (header, rows, cause) in [
        (short, "A,flow,7,5", "row 2, column 4: \"5\" has no heading"),
        (short, "A,flow,1\nA,open,2", "row 3, column \"job\": job \"A\" appears twice"),
        (short, "A,flow,", "row 2, column \"duration\": the cell is empty"),
        (short, "A,flow,1:75", "\"1:75\" is not a time"),
        (short, "A,flow,0.0000001", "more than six decimal places"),
        (short, "A,flow,1e16", "over the limit"),
        (short, "A,flow,1,\"note\nB,open,2", "a quote opens in row 2, column 4, and never closes"),
        (short, "A,flow,2 h\nB,flow,45", "some times are in hours and some have no unit"),
        (short, "A,flow,2027-01-05", "is a date, not a duration"),
        (short, "", "there are no jobs"),
        (long, "A,flow,Saw,1\nA,open,Mill,1", "row 3, column \"kind\": job \"A\" is \"open\" here"),
        (long, "A,flow,Saw,1\nB,flow,saw,1", "\"saw\" is written \"Saw\" above"),
        (long, "A,staged,Saw,1,1\nB,open,Saw,1\nA,staged,Mill,1", "row 4, column \"stage\""),
        ("job,kind,Saw,Mill\n", "A,flow,1,five", "row 2, column \"Mill\": \"five\""),
        ("job,kind,Saw,Mill\n", "A,flow,,", "row 2: the job has no operations"),
        ("job,kind,Saw,Mill\n", "A,staged,1,2", "a row for each operation"),
        ("job,kind,Saw,Saw\n", "A,flow,1,2", "machine \"Saw\" is listed twice"),
        ("job,kind,Saw (s),Mill (h),Oven\n", "A,flow,1,2,3", "give this one its own"),
        ("job,kind,durration\n", "A,flow,1", "\"durration\" would be the only machine"),
        ("job,kind,duration,Duration\n", "A,flow,1,2", "two columns are headed"),
        ("job,kind,machine,length\n", "A,flow,Saw,1", "no column \"duration\""),
        (
            "job,kind,Saw,Mill,Duration\n",
            "A,flow,1,2,4",
            "machines \"Saw\", \"Mill\"; for the first, add --machines M1; for the second, add --machines Saw,Mill",
        ),
        ("job,kind,machne,duration\n", "A,flow,Saw,1", "\"machne\" is not read"),
        ("job,kind,Saw (weeks),Mill (h)\n", "A,flow,1,2", "row 1: the units \"weeks\" and \"h\""),
        ("", "A,flow,1", "no header"),
        ("", " \n", "the file is empty"),
    ] {
        assert_has(&refusal(format!("{header}{rows}")), cause);
    }
}

#[test]
fn a_mistyped_kind_is_one_fault_however_many_rows_its_job_has() {
    let message = refusal("job,kind,machine,duration\nA,flwo,Saw,1\nA,flow,Mill,1");
    assert_eq!(message.lines().count(), 1, "{message}");
}

#[test]
fn the_error_of_a_formula_is_no_name_but_other_texts_with_its_sign_are() {
    for (sheet, place) in [
        (
            "job,machine,duration\nA,Saw,1\n#REF!,Saw,2\n#REF!,Mill,3",
            "row 3, column \"job\": \"#REF!\"",
        ),
        ("job,machine,duration\nA,Saw,1\nB,#N/A,2", "row 3, column \"machine\": \"#N/A\""),
        ("job,machines,duration\nA,Saw,1\nB,#DIV/0!,2", "row 3, column \"machines\": \"#DIV/0!\""),
        (
            "job,machine,duration,family\nA,Saw,1,Red\nB,Saw,2,#NV",
            "row 3, column \"family\": \"#NV\"",
        ),
    ] {
        assert_has(&refusal(sheet), &format!("{place} is the error of a formula"));
    }
    assert_eq!(read("job,machine,duration\nA,Saw,1\n#A7,#M2,2").jobs().len(), 2);
}

#[test]
fn an_error_cannot_steer_the_terminal() {
    assert_has(&refusal("job,kind,duration\nA,\u{1b}[2J,1"), "\"\\u{1b}[2J\" is not a kind");
}
