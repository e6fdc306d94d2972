use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::xlsx::{CLOCK, DATE, ELAPSED, FOUR_DIGITS, number, parts, row, text, workbook, zipped};
use super::{
    assert_has, pair, read, read_plain, read_with, refusal, told, with_columns, work, work_with,
};
use crate::formats::read::{ReadOptions, Role};

/// A title, and then jobs A and B with these cells for durations.
fn rows(a: String, b: String) -> String {
    let header = row(["Job", "Kind", "Duration"].map(text));
    let jobs = [row([text("A"), text("flow"), a]), row([text("B"), text("open"), b])].concat();
    format!("{}<row/>{header}{jobs}", row([text("Week 12")]))
}

fn book(a: String, b: String) -> Vec<u8> {
    workbook(&[(r#"name="Plan""#, &rows(a, b))])
}

#[test]
fn a_cell_that_shows_a_clock_time_is_that_many_minutes() {
    let book = book(number(0.0625, CLOCK), number(25.0 / 24.0, ELAPSED));
    assert_eq!(read(book), pair(0, "min", 90, 1500));
}

#[test]
fn a_stored_number_is_never_ambiguous_and_loses_its_binary_noise() {
    assert_eq!(read(book(number(1.125, 0), number(0.1 + 0.2, 0))), pair(3, "", 1125, 300));
}

#[test]
fn a_number_stored_as_text_is_read_as_in_a_csv() {
    assert_eq!(read(book(text("7,5"), text("1:30"))), pair(1, "min", 75, 900));
}

#[test]
fn numbers_used_as_names_stay_as_shown() {
    let job = |name| row([name, text("open"), number(1, 0)]);
    let header = row(["job", "kind", "duration"].map(text));
    let rows = [header, job(number(42, FOUR_DIGITS)), job(number(7, 0)), job(text("1E5"))].concat();
    let instance = read(workbook(&[(r#"name="Plan""#, &rows)]));
    assert_eq!(instance.jobs().map(|job| job.name()).collect::<Vec<_>>(), ["0042", "7", "1E5"]);
}

#[test]
fn dates_errors_and_formulas_without_a_value_are_no_times() {
    for (cell, cause) in [
        (number(45_778, DATE), "\"2025-05-01\" is a date"),
        (number(45_778.5, CLOCK), "\"2025-05-01T12:00\" is a date"),
        (r#"<c t="e"><v>#DIV/0!</v></c>"#.to_owned(), "\"#DIV/0!\" is not a time"),
        ("<c><f>C4*2</f></c>".to_owned(), "this formula has never been calculated"),
        ("<c><f>C4*2</f><v/></c>".to_owned(), "this formula has never been calculated"),
    ] {
        let place = "week.x, sheet \"Plan\", row 5, column \"Duration\"";
        let message = refusal(book("<c><f>1+1</f><v>2</v></c>".into(), cell));
        assert!(message.starts_with(&format!("{place}: {cause}")), "{message}");
    }
}

/// A workbook as a program that does not calculate writes it.
fn written(fill: impl FnOnce(&mut Worksheet) -> Result<&mut Worksheet, XlsxError>) -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["Job", "Saw", "Mill"]).unwrap().write_column(1, 0, ["A", "B"]).unwrap();
    fill(sheet.write_column(1, 1, [4, 5]).unwrap()).unwrap();
    book.save_to_buffer().unwrap()
}

#[test]
fn a_formula_that_gives_0_counts_only_if_it_was_calculated() {
    let stale = written(|sheet| sheet.write_formula(1, 2, "=B2*2")?.write_formula(2, 2, "=B3*2"));
    assert_has(&refusal(stale), "row 2, column \"Mill\": this formula has never been calculated");

    let zero = || "<c><f>1-1</f><v>0</v></c>".to_owned();
    let mut saved = parts(&[(r#"name="Plan""#, &rows(zero(), zero()))]);
    for (_, xml) in &mut saved {
        *xml = xml.replace("</sheets>", r#"</sheets><calcPr calcId="191029"/>"#);
    }
    assert_eq!(read_plain(zipped(&saved)), pair(0, "", 0, 0));
}

#[test]
fn a_merged_cell_holds_for_each_of_its_rows() {
    let merged = written(|sheet| sheet.merge_range(1, 2, 2, 2, "", &Format::new())?.write(1, 2, 7));
    assert_eq!(work(merged), "A: Saw 4, Mill 7; B: Saw 5, Mill 7");
}

#[test]
fn a_hidden_column_is_no_machine_unless_the_user_says_so() {
    let hidden = written(|sheet| sheet.write_column(1, 2, [70, 70])?.set_column_hidden(2));
    assert_eq!(work(&hidden), "A: Saw 4; B: Saw 5");
    assert_has(
        &told(&hidden, &ReadOptions::default()),
        "column \"Mill\": is passed over, as it is hidden",
    );
    let asked = with_columns(&[("Mill", Role::Machine)]);
    assert_eq!(work_with(&hidden, &asked), "A: Saw 4, Mill 70; B: Saw 5, Mill 70");
}

#[test]
fn each_visible_sheet_with_a_header_is_an_instance() {
    let (plan, notes) = (rows(number(7, 0), number(9, 0)), row([text("Read me")]));
    let book = workbook(&[
        (r#"name="Notes""#, &notes),
        (r#"name="Monday""#, &plan),
        (r#"name="Old" state="hidden""#, &plan),
        (r#"name="Tuesday""#, &plan),
    ]);
    let instances = read_with(book, &ReadOptions::default()).unwrap();
    assert_eq!(instances.iter().map(|it| it.name()).collect::<Vec<_>>(), ["Monday", "Tuesday"]);
}

#[test]
fn a_format_tells_a_number_from_a_time_and_a_date() {
    // 46,391 is Monday, 4 January 2027.
    for (code, value, shown) in [
        ("0.0 \"days\"", 1.5, "1.5 days"),
        ("0.00", 7.1, "7.10"),
        ("0%", 0.8, "80%"),
        ("yyyy-mm-dd", 20_270_105.0, "20270105"),
        ("0.0E+00;[Red]d", 1.5, "1.5"),
        ("[Red]General\\h", 1.5, "1.5 h"),
        ("[$-409]h:mm AM/PM", 0.5, "12:00"),
        ("[mm]:ss", 1.5, "36:00"),
        ("[$-F800]dddd, mmmm dd, yyyy", 46_391.0, "2027-01-04"),
        ("dd/mm/yy hh:mm", 46_391.0, "2027-01-04T00:00"),
    ] {
        let format = Format::new().set_num_format(code);
        let book = written(|sheet| sheet.write_with_format(1, 0, value, &format));
        let names = with_columns(&[("Job", Role::Job)]);
        assert_eq!(work_with(book, &names), format!("{shown}: Saw 4; B: Saw 5"), "{code}");
    }
}

#[test]
fn a_strict_workbook_stores_its_dates_and_times_as_text() {
    let stored = |text: &str, style: u8| format!(r#"<c t="d" s="{style}"><v>{text}</v></c>"#);
    let lengths = book(stored("01:30:00.000", CLOCK), stored("1899-12-30T00:45:00Z", CLOCK));
    assert_eq!(read(lengths), pair(0, "min", 90, 45));
    assert_eq!(read(book(stored("PT26H", ELAPSED), number(1, 0))), pair(0, "min", 1560, 1));
    assert_has(
        &refusal(book(stored("2027-01-05T00:00:00.000", DATE), number(1, 0))),
        "\"2027-01-05\" is a date",
    );
}

#[test]
fn a_computed_time_may_have_a_fraction_of_a_second() {
    let book = book(number(90.25 / 86_400.0, ELAPSED), number(0.0625, CLOCK));
    assert_eq!(read(book), pair(2, "s", 9025, 540_000));
}

#[test]
fn a_row_of_subtotals_is_no_job_whatever_it_is_called() {
    let total = || "<c><f>SUBTOTAL(109,B2:B3)</f><v>9</v></c>".to_owned();
    let rows = [["job", "Saw"], ["A", "4"], ["B", "5"]].map(|it| row(it.map(text))).concat();
    let book = workbook(&[(r#"name="Plan""#, &(rows + &row([text("Yhteensä"), total()])))]);
    assert_eq!(work(book), "A: Saw 4; B: Saw 5");
}

#[test]
fn an_open_document_repeats_cells_and_rows_and_keeps_comments_apart() {
    let word =
        |text: &str| format!(r#"<table-cell value-type="string"><p>{text}</p></table-cell>"#);
    let ods = |repeats: u32| {
        let content = format!(
            r#"<document><table name="Plan"><table-row>{}</table-row>
            <table-row number-rows-repeated="9"><table-cell number-columns-repeated="16000"/></table-row>
            <table-row number-rows-repeated="{repeats}">
            <table-cell value-type="string"><annotation><p>Rush</p></annotation><p>Lot<s/>1</p></table-cell>
            <table-cell value-type="float" value="1.5" number-columns-repeated="2"><p>1,5 h</p></table-cell>
            <table-cell value-type="time" time-value="PT00H20M00S"><p>00:20</p></table-cell>
            </table-row></table></document>"#,
            ["job", "Saw", "Mill", "Oven"].map(word).concat()
        );
        zipped(&[("mimetype".into(), String::new()), ("content.xml".into(), content)])
    };
    assert_eq!(work(ods(1)), "Lot 1: Saw 90, Mill 90, Oven 20");
    assert_has(&refusal(ods(2)), "row 12, column \"job\": job \"Lot 1\" appears twice");
    let tight = ReadOptions { allowance: Some(1 << 20), ..Default::default() };
    assert_has(&work_with(ods(u32::MAX), &tight), "over its limit");
}

#[test]
fn a_workbook_may_count_its_dates_from_1904() {
    let rows = [row(["job", "Saw"].map(text)), row([number(365, DATE), number(4, 0)])].concat();
    let mut saved = parts(&[(r#"name="Plan""#, &rows)]);
    for (_, xml) in &mut saved {
        *xml = xml.replace("<sheets>", r#"<workbookPr date1904="1"/><sheets>"#);
    }
    assert_eq!(
        work_with(zipped(&saved), &with_columns(&[("job", Role::Job)])),
        "1904-12-31: Saw 4"
    );
}

#[test]
fn a_text_is_joined_from_its_runs_without_its_pronunciation() {
    let runs =
        r#"<r><t xml:space="preserve">R&amp;D </t></r><r><rPr><b/></rPr><t>&#233;_x0041_</t></r>"#;
    let name = format!(r#"<c t="inlineStr"><is>{runs}<rPh><t>a</t></rPh></is></c>"#);
    let rows = [row(["job", "Saw"].map(text)), row([name, number(4, 0)])].concat();
    assert_eq!(work(workbook(&[(r#"name="Plan""#, &rows)])), "R&D éA: Saw 4");
}

#[test]
fn a_cell_in_the_far_corner_costs_nothing() {
    let corner = r#"<row r="1048576"><c r="XFD1048576" t="inlineStr"><is><t>x</t></is></c></row>"#;
    let rows = rows(number(7, 0), number(9, 0)) + corner;
    assert_eq!(read(workbook(&[(r#"name="Plan""#, &rows)])), pair(0, "", 7, 9));
}

#[test]
fn other_containers_say_what_to_do() {
    let whole = book(number(7, 0), number(9, 0));
    assert_has(&refusal(&whole[..whole.len() / 2]), "not a readable xlsx workbook");
    assert_has(&refusal(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), "save it as xlsx");
    assert_has(&refusal(b"\x1f\x8b\x08"), "unpack it");
}
