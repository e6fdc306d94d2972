//! Whatever is not understood, and could change a plan, earns a warning.

use fastrand::Rng;

use super::xlsx::{of_csv, row, text, workbook};
use super::{assert_has, options, quiet, read_with, refusal, set, source, warned, work, work_with};
use crate::formats::read::{ReadOptions, Severity, instances, instances_at};
use crate::shop::InstanceSpec;

type Book = Vec<(String, Vec<Vec<String>>)>;

const GOOD: [&[(&str, &str)]; 5] = [
    &[(
        "Work",
        "Order,Step,Machine,Minutes,Customer\nA1,10,Saw,4,North\nA1,20,Mill,6,North\nB2,10,Mill,2,South\nB2,20,Saw,9,South",
    )],
    &[("Work", "Job,Saw,Lathe,Drill\nA1,4,6,\nB2,3,8,2\nC3,,1,7")],
    &[("Work", "Job,M1 (min),M2 (min),M3 (min)\nA1,4,6,5\nB2,3,8,2\nC3,9,1,7")],
    &[("Work", "Job,Kind,Minutes\nA1,flow,4\nB2,open,8\nC3,open,3")],
    &[
        ("Orders", "Order,Part,Qty,Due\nA1,Lid,10,2027-01-08\nB2,Box,4,2027-01-09"),
        (
            "Routings",
            "Part,Step,Machine,Minutes per piece\nLid,1,Saw,2\nLid,2,Mill,3\nBox,1,Mill,5",
        ),
        ("Machines", "Machine,Hours\nSaw,Mon-Fri 06:00-14:00\nMill,Mon-Fri 06:00-22:00"),
        ("Operators", "Name,Can run\nSawyer,Saw\nMiller,Mill"),
        ("Downtime", "Machine,Start,End\nSaw,2027-01-04 07:00,2027-01-04 08:00"),
    ],
];

fn word(random: &mut Rng) -> String {
    let letter =
        |random: &mut Rng, among: &str| among.as_bytes()[random.usize(..among.len())] as char;
    (0..3).flat_map(|_| [letter(random, "kvxz"), letter(random, "aeiou")]).collect()
}

/// A cell of one of eight kinds. All but the last could be a rule.
fn cell(random: &mut Rng, kind: u8) -> String {
    let among = |random: &mut Rng, all: [&str; 2]| all[random.usize(..2)].to_owned();
    match kind {
        0 => random.u32(2..900).to_string(),
        1 => format!("{}.5", random.u32(1..90)),
        2 => format!("2027-01-{:02}", random.u32(4..28)),
        3 => format!("{}:{}0", random.u32(6..20), random.u32(..6)),
        4 => among(random, ["yes", "no"]),
        5 => among(random, ["Done", "Waiting"]),
        6 => "B2".to_owned(),
        _ => word(random),
    }
}

/// Adds a column, a sheet or a row, and says whether that could be a rule.
fn add_something(book: &mut Book, random: &mut Rng) -> bool {
    let (kind, at) = (random.u8(..8), random.usize(..book.len()));
    match random.u8(..4) {
        0 => {
            let rows = (0..3).map(|_| vec![word(random), cell(random, kind)]).collect::<Vec<_>>();
            book.push((word(random), [vec![vec![word(random), word(random)]], rows].concat()));
        }
        1 => {
            // A row with nothing under the headings that are read.
            let rows = &mut book[at].1;
            let width = rows[0].len();
            rows[0].push("Notes".to_owned());
            rows.push([vec![String::new(); width], vec![cell(random, kind)]].concat());
        }
        _ => {
            let (rows, heading) = (&mut book[at].1, word(random));
            let column = random.usize(1..=rows[0].len());
            rows[0].insert(column, heading);
            rows[1..].iter_mut().for_each(|row| row.insert(column, cell(random, kind)));
        }
    }
    kind < 7
}

fn spec_of(book: &Book) -> Result<InstanceSpec, String> {
    let joined =
        |rows: &[Vec<String>]| rows.iter().map(|it| it.join(",")).collect::<Vec<_>>().join("\n");
    let texts: Vec<_> = book.iter().map(|(name, rows)| (name, joined(rows))).collect();
    let sheets: Vec<_> = texts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    let all = read_with(of_csv(&sheets), &set(&["start 2027-01-04T06:00", "unit min"]))?;
    assert_eq!(all.len(), 1, "{book:?}");
    Ok(InstanceSpec { attributes: Vec::new(), ..all[0].to_spec() })
}

#[test]
fn an_unknown_column_sheet_or_row_neither_changes_a_plan_nor_hides_a_rule_without_a_warning() {
    let mut counts = [0; 3];
    for seed in 0..400 {
        let rows =
            |text: &str| text.lines().map(|it| it.split(',').map(Into::into).collect()).collect();
        let mut book: Book =
            GOOD[seed % GOOD.len()].iter().map(|it| (it.0.into(), rows(it.1))).collect();
        let before = spec_of(&book).unwrap();
        assert_eq!(before.warnings, [""; 0]);
        let could_be_a_rule = add_something(&mut book, &mut Rng::with_seed(seed as u64));
        match spec_of(&book) {
            Ok(after) if after.warnings.is_empty() => {
                assert!(!could_be_a_rule && after == before, "seed {seed}: {book:?}");
                counts[0] += 1;
            }
            Ok(after) => {
                assert!(could_be_a_rule, "seed {seed}: {book:?} earns {:?}", after.warnings);
                counts[1] += 1;
            }
            Err(_) => counts[2] += 1,
        }
    }
    assert!(counts[0] > 30 && counts[1] > 300 && counts[2] < 10, "{counts:?}");
}

#[test]
fn plain_labels_earn_no_warning() {
    let sheet = "No,Order,Customer,Drawing no,Price,Colour,Bay,Notes,Created,Work center,Machine,Minutes\n\
                 1,A,North,771,9.5,Red,West,see 12,2026-12-01,Cutting,Saw,4\n\
                 2,A,North,771,9.5,Red,West,,2026-12-01,Milling,Mill,6\n\
                 3,B,South,772,3,Blue,East,7,2026-12-02,Cutting,Saw,2";
    assert_eq!(quiet(sheet, &ReadOptions::default()).jobs.len(), 2);
}

#[test]
fn a_column_of_numbers_is_no_machine_on_that_ground_alone() {
    let usual = ReadOptions::default();
    for header in ["Job,M1,M2,Zone", "Job,Saw (min),Mill (min),Zone"] {
        let sheet = format!("{header}\nA,4,6,70\nB,5,3,80");
        assert!(!work(&sheet).contains("Zone"));
        assert_has(&warned(&sheet, &usual), "if it is a machine, add --column Zone=machine");
    }
    let bare = "Job,Saw,Mill,Zone\nA,4,6,70";
    assert_has(
        &warned(bare, &usual),
        "--machines Saw,Mill,Zone; for one that is no machine, add --column Zone=carry",
    );
    quiet(bare, &set(&["machines Saw,Mill,Zone"]));
    assert_has(&warned("Job/Step,1,2\nA,4,6\nB,5,3", &usual), "no sheet has the jobs' routes");
}

#[test]
fn two_readings_that_stay_close_are_both_named_with_their_flags() {
    let sheet = "Case,Town,Minutes\nA,Ely,5\nB,Rye,6\nC,Ely,3";
    let doubt = warned(sheet, &ReadOptions::default());
    assert_has(
        &doubt,
        "for the first, add --column Town=machine; for the second, add --machines M1",
    );
    assert_eq!(work_with(sheet, &set(&["machines M1"])), "A: M1 5; B: M1 6; C: M1 3");
}

#[test]
fn rows_that_share_a_step_are_alternatives_only_if_the_file_supports_that() {
    let usual = ReadOptions::default();
    let named = "job,step,operation,machine,time\nA,1,Cut,Saw,4\nA,1,Bore,Mill,6";
    assert_eq!(work(named), "A: Saw 4, Mill 6");
    assert_has(&warned(named, &usual), "have different names are all done");
    assert_has(
        &warned("job,step,machine,time\nA,1,Saw,4\nA,1,Saw,4", &usual),
        "their machine are all done",
    );
    assert_has(
        &warned("job,step,machine,time\nA,1,Saw,4\nA,1,Mill,6", &usual),
        "row 3, column \"step\": \"Mill\" and \"Saw\" share a step",
    );
    for supported in [
        "job,step,operation,machine,time\nA,1,Cut,Saw,4\nA,1,Cut,Laser,6",
        "job,step,machine,time\nA,1,Old lathe,4\nA,1,Lathe 2,6",
        "job,step,machine,time\nA,1,Saw,4\nA,1,Laser,6\nB,1,Saw,2\nB,1,Laser,3",
    ] {
        assert_eq!(
            super::operations(&quiet(supported, &usual)).next().unwrap().rules().alternatives.len(),
            2
        );
    }
}

#[test]
fn what_may_be_a_slip_is_named_at_its_cell() {
    for (sheet, doubt) in [
        (
            "job,machine,time\nA,Grinder,4\nB,Grinder,6\nC,Grindre,1",
            "row 4, column \"machine\": \"Grindre\"",
        ),
        (
            "job,operation,machine,time\nA,Cut,Saw,4\nA,Deburr,,",
            "row 3 has no machine and no duration",
        ),
        (
            "job,Saw,Mill\nA,1,2\nB,3,4\nC,5,6\nKaikki,9,12",
            "row 5: is planned as a job, but is the sum",
        ),
        (
            "job,machine,time,due\nA,Saw,4,30\nB,Saw,6,soon\nC,Saw,1,9",
            "row 3, column \"due\": the job is left with no due date",
        ),
        (
            "job,step,machine,time,release\nA,1,Saw,4,\nA,2,Mill,6,30",
            "row 3, column \"release\": an earliest start holds for a whole job",
        ),
        ("Due,2027-01-08\njob,machine,time\nA,Saw,4", "row 1: this row stands above the headings"),
        ("job,Saw,Mill,,What if,\nA,4,6,,2,3\nB,1,2,,,", "stand apart as another table"),
        ("Item,Rtg no,Machine,Time\nPin,7,Saw,4\nPin,7,Saw,4\nPin,8,Mill,2", "\"Rtg no\""),
        ("job,machine,time,notes\nA,Saw,4,\n,,,The saw is away", "row 3 holds no work"),
        ("job,machine,time\nA,Saw,0\nB,Saw,0", "every duration is 0"),
    ] {
        assert_has(&warned(sheet, &ReadOptions::default()), doubt);
    }
    quiet(
        "job,machine,time\nA,Mill A,4\nB,Mill A,6\nC,Mill B,1\nC,Fill,2\nC,Mill,1",
        &ReadOptions::default(),
    );
}

#[test]
fn a_blank_name_is_blamed_on_its_own_row() {
    let sheet = "job,step,machine,time\nA,1,Saw,4\nA,2,Mill,6\n,1,Mill,2\nC,1,Saw,1\nC,2,Mill,1";
    assert!(refusal(sheet).starts_with("week.x, row 4, column \"job\": the cell is empty"));
    let orders = ("Orders", "Order,Part,Qty\nO1,Lid,1\n,Box,2\nO3,Lid,3");
    let book = of_csv(&[orders, ("Routings", "Part,Machine,Minutes\nLid,Saw,3\nBox,Saw,4")]);
    assert_has(&refusal(book), "sheet \"Orders\", row 3, column \"Order\": the cell is empty");
}

#[test]
fn a_hidden_sheet_earns_a_warning_and_is_read_when_it_is_named() {
    let rows = |all: [[&str; 3]; 2]| all.map(|it| row(it.map(text))).concat();
    let book = workbook(&[
        (r#"name="Work""#, &rows([["job", "machine", "time"], ["A", "Saw", "4"]])),
        (r#"name="Stops" state="hidden""#, &rows([["machine", "start", "end"], ["Saw", "0", "9"]])),
    ]);
    assert_has(&warned(&book, &ReadOptions::default()), "to read it, add --sheet Stops=downtime");
    assert_eq!(quiet(&book, &set(&["sheet Stops=downtime"])).downtime[0].end, 9);
    assert!(quiet(&book, &set(&["sheet Stops=ignore"])).downtime.is_empty());
}

#[test]
fn a_folders_other_files_are_accounted_for() {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [
        ("work.csv", "job,machine,time\nA,Saw,4"),
        ("periods.csv", "id,opens,shuts\nBase,2027-01-04,2027-02-01"),
        ("parameters.csv", "id,key,setting\nBase,rounding,exact"),
        ("limits.json", "{}"),
        ("README.txt", "About"),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let read = instances_at(folder.path(), &ReadOptions::default()).unwrap().value;
    let [json, periods] = read[0].warnings() else { panic!("{:?}", read[0].warnings()) };
    assert!(
        json.ends_with("no notice of \"limits.json\"") && periods.starts_with("sheet \"periods\"")
    );
}

#[test]
fn each_remedy_that_is_offered_works() {
    let mut tried = 0;
    for sheet in [
        "job,machine,time,Steel in\nA,Saw,4,2027-01-05\nB,Saw,6,2027-01-06",
        "job,machine,time,Priority\nA,Saw,4,1.5\nB,Saw,6,-2",
        "job,machine,time,Arrival,Ready time\nA,Saw,4,1,2",
        "job,machine,minutes,Start\nA,Saw,4,0\nA,Mill,6,4",
        "job,machine,time,Behind\nA,Saw,4,B\nB,Saw,6,A",
        "job,machine,time,Status\nA,Saw,4,Parked\nB,Saw,6,Open",
        "Job,\"Hob, old\",Zone\nA,4,6",
        "job,kind,Saw,Mill,Duration\nA,flow,1,2,4",
        "job,machine,Zone,Load\nA,Saw,4,x1",
    ] {
        let read = |options: &ReadOptions| instances(source(sheet), options).map(|it| it.account);
        let account = read(&ReadOptions::default()).unwrap_or_else(|error| error.0);
        for diagnostic in account.diagnostics.iter().filter(|it| it.severity != Severity::Note) {
            for remedy in &diagnostic.remedies {
                let choose = |all: &mut ReadOptions| {
                    remedy.choices.iter().for_each(|it| all.set(it.setting, &it.value).unwrap())
                };
                let after = read(&options(choose)).unwrap_or_else(|it| panic!("{remedy:?}: {it}"));
                assert!(
                    after.diagnostics.iter().all(|it| it.cause != diagnostic.cause),
                    "{remedy:?}"
                );
                tried += 1;
            }
        }
    }
    assert!(tried > 15, "{tried}");
    let circle = warned("job,machine,time,Behind\nA,Saw,4,B\nB,Saw,6,A", &ReadOptions::default());
    assert!(!circle.contains("=after"), "{circle}");
}

#[test]
fn a_strict_reading_refuses_what_would_earn_a_warning() {
    let strict = options(|it| it.is_strict = true);
    assert_has(
        &work_with("job,machine,time,Zone\nA,Saw,4,7", &strict),
        "column \"Zone\": is not understood",
    );
    assert_eq!(work_with("job,machine,time,Zone\nA,Saw,4,West", &strict), "A: Saw 4");
}
