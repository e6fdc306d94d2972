//! Small files that repeat and multiply everything that expands, in every format.

use std::fs;
use std::path::Path;

use fastrand::Rng;

use super::book::{Book, rows};

/// Each writes its files, and gives the arguments that read them and solve nothing.
type Construct = fn(&mut Draw<'_>) -> String;

pub const CONSTRUCTS: [(&str, Construct); 17] = [
    ("rules in JSON", json_rules),
    ("people and shifts in JSON", json_shifts),
    ("machines of a research layout", research),
    ("machines of a benchmark", benchmark),
    ("a wide sheet", wide_sheet),
    ("a name in parts", name_in_parts),
    ("shared lists in a workbook", |it| book_of(shared_lists(it), it)),
    ("shared lists in a folder", |it| folder_of(shared_lists(it), it)),
    ("orders in a workbook", |it| book_of(orders(it), it)),
    ("orders in a folder", |it| folder_of(orders(it), it)),
    ("styles and names", styles),
    ("shared texts", shared_texts),
    ("merged cells", merged_cells),
    ("far and hidden columns", far_columns),
    ("nested elements", nesting),
    ("a plan on a group", plan_on_a_group),
    ("a plan's calendar", plan_with_a_calendar),
];

/// Reads a file, and then finds no instance of that name.
const READ: &str = "solve --instance absent";
const WORK: &str = "job,machine,duration\nA,G,1\n";
const CLOSED: &str = "2031-01-01..2057-06-01";

type Sheets = Vec<(String, String)>;

pub struct Draw<'a> {
    random: Rng,
    folder: &'a Path,
    /// Divides what is spelt out in a workbook's XML, since a debug build parses that slowly.
    divisor: usize,
}

impl<'a> Draw<'a> {
    pub fn new(seed: u64, folder: &'a Path, divisor: usize) -> Self {
        Self { random: Rng::with_seed(seed), folder, divisor }
    }

    /// A number up to `most`, and more often than not near it.
    fn count(&mut self, most: usize) -> usize {
        let most = if self.random.u8(..5) == 0 { most.isqrt() } else { most };
        self.random.usize(most.div_ceil(2)..=most)
    }

    /// So many copies of a piece of XML that they take up to `bytes`.
    fn copies(&mut self, xml: &str, bytes: usize) -> String {
        xml.repeat(self.count((bytes / self.divisor / xml.len()).max(1)))
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// At least one of the choices.
    fn some<T>(&mut self, choices: Vec<T>) -> Vec<T> {
        let sure = self.random.usize(..choices.len());
        let chosen = choices.into_iter().enumerate();
        chosen.filter(|&(at, _)| at == sure || self.random.u8(..3) == 0).map(|it| it.1).collect()
    }

    fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> String {
        fs::write(self.folder.join(name), bytes).unwrap();
        format!("{READ} {name}")
    }

    /// A file of up to 200 KB, with nothing but this text again and again.
    fn repeating(&mut self, name: &str, text: &str) -> String {
        let count = self.count((200_000 / text.len()).max(1));
        self.file(name, text.repeat(count))
    }
}

pub fn list(count: usize, between: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(between)
}

fn json_rules(draw: &mut Draw<'_>) -> String {
    let (name, members, count) = ("G".repeat(draw.count(240)), draw.count(9000), draw.count(400));
    let on = draw.pick(&[String::new(), r#""machine":"H","#.to_owned()]);
    let stops = list(count, ",", |at| format!(r#"{{{on}"start":{at},"end":{at}.5}}"#));
    let setups = list(count, ",", |at| format!(r#"{{"machine":"H","to":"{at}","duration":1}}"#));
    let choice = r#"{"alternatives":[{"machine":"H","duration":1},{"machine":"H","duration":1}]}"#;
    let rules = draw.some(vec![
        String::new(),
        format!(r#""downtime":[{stops}],"#),
        format!(r#""setups":[{setups}],"#),
        format!(r#""unit":"h","calendar":{{"start":"2030-01-01","closed":["{CLOSED}"]}},"#),
    ]);
    let (one, machines) = (r#"{"duration":1}"#, list(count, ",", |at| at.to_string()));
    let jobs = draw.pick(&[
        format!(r#""jobs":[{one}]"#),
        format!(r#""machines":["H","{name}",{machines}],"jobs":[{}]"#, vec![one; 2000].join(",")),
        format!(r#""jobs":[{{"operations":[{}]}}]"#, vec![choice; count].join(",")),
    ]);
    let groups = format!(r#""groups":{{"H":{members},"{name}":{}}}"#, draw.count(500));
    draw.repeating("a.jsonl", &format!("{{{groups},{}{jobs}}}\n", rules.concat()))
}

fn json_shifts(draw: &mut Draw<'_>) -> String {
    let (members, people, count) = (draw.count(9000), draw.count(400), draw.count(400));
    let resources = list(people, ",", |at| format!(r#"{{"name":"P{at}","skills":["S"]}}"#));
    let short = list(draw.count(60), ",", |at| format!("{0:02}:{1}0-{0:02}:{1}5", at / 6, at % 6));
    let dated = r#"{"hours":"12:00-13:00","from":"2030-01-01","until":"9000-01-01"}"#;
    let own = format!(r#"{{"resource":"P0","hours":"{short}"}}"#);
    let shifts = draw.pick(&[own.clone(), format!("{own},{}", vec![dated; count].join(","))]);
    let breaks = list(count, ",", |at| format!(r#"{{"start":{at},"end":{at}.5,"pause":true}}"#));
    let downtime = draw.pick(&[String::new(), format!(r#""downtime":[{breaks}],"#)]);
    let zone = draw.pick(&["", r#","zone":"Europe/Berlin""#]);
    // The first alternative's person is never in with its machine.
    let step = r#"{"alternatives":[{"machine":"H","duration":1,"needs":[{"resource":"P0"}]},
        {"duration":9,"needs":[{"resource":"S"}]}]}"#;
    let calendar = format!(r#""calendar":{{"start":"2030-01-01","hours":"14:00-22:00"{zone}}}"#);
    let shop = format!(r#""unit":"min",{calendar},"groups":{{"H":{members}}},{downtime}"#);
    let staff = format!(r#""resources":[{resources}],"shifts":[{shifts}]"#);
    let line = format!(r#"{{{shop}{staff},"jobs":[{{"operations":[{step}]}}]}}"#);
    draw.repeating("a.jsonl", &(line.replace('\n', "") + "\n"))
}

fn research(draw: &mut Draw<'_>) -> String {
    let last = draw.count(9999);
    let line = draw.pick(&[
        format!("[[[{last},1]]]\n"),
        format!("{{\"duration_matrix\":[[1]],\"machines_matrix\":[[[0,{last}]]]}}\n"),
    ]);
    draw.repeating("a.json", &line) + " --format jobshop"
}

fn benchmark(draw: &mut Draw<'_>) -> String {
    let (machines, members) = (draw.count(10_000), draw.count(9000));
    let (text, flags) = draw.pick(&[
        (format!("1 {machines}\n1 1 1 1\n"), "flexible".to_owned()),
        (format!("1 {machines}\n0 1 -1 -1\n"), "jobshop".to_owned()),
        ("1 1\n0 1\n".to_owned(), format!("jobshop --group M1={members}")),
        ("1 1\n0 1\n".to_owned(), format!("jobshop --unit h --start 2030-01-01 --closed {CLOSED}")),
    ]);
    format!("{} --format {flags}", draw.repeating("a.txt", &format!("instance a\n{text}")))
}

fn wide_sheet(draw: &mut Draw<'_>) -> String {
    let heading = draw.pick(&["M", "Machine ", "Setup ", "Due ", "Note ", "Saw setup "]);
    let (columns, rows) = (draw.count(8000), draw.count(8000));
    let header = list(columns, ",", |at| format!("{heading}{at}"));
    let full = format!("A{}\n", ",1".repeat(columns + 1));
    let rest = list(rows, "\n", |at| format!("J{at},1"));
    draw.file("a.csv", format!("job,duration,{header}\n{full}{rest}"))
}

fn name_in_parts(draw: &mut Draw<'_>) -> String {
    let (long, count) = ("x".repeat(draw.count(100_000)), draw.count(10_000));
    let rest = list(count, "\n", |at| format!("{at},,G,1"));
    let text = format!("a,b,machine,duration\n0,{long},G,1\n{rest}");
    draw.file("a.csv", text) + " --column a=job --column b=job"
}

/// Many sheets of work, and the lists that all of them read.
fn shared_lists(draw: &mut Draw<'_>) -> Sheets {
    let (members, count) = (draw.count(9000), draw.count(400));
    let stops = list(count, "\n", |at| format!("{},{}", 2 * at, 2 * at + 1));
    let side = draw.count(160 / draw.divisor.isqrt());
    let matrix = list(side, "\n", |at| format!("F{at}{}", ",1".repeat(side)));
    let notes = list(draw.count(16_000 / draw.divisor), ",", |at| format!("N{at}"));
    let lists = draw.some(vec![
        ("Downtime", format!("start,end\n{stops}")),
        ("Setups", format!("from,{}\n{matrix}", list(side, ",", |at| format!("F{at}")))),
        ("Settings", format!("unit,h\nstart,2030-01-01\nclosed,{CLOSED}")),
        ("Notes", notes),
    ]);
    let groups = list(draw.count(10), "|", |at| format!("H{at}"));
    let mut sheets =
        vec![("Machines".to_owned(), format!("machine,count,group\nG,{members},{groups}"))];
    let copies = draw.pick(&[1, 1, 25]);
    for (name, text) in lists {
        let name = |at| if at == 0 { name.to_owned() } else { format!("{name} {at}") };
        sheets.extend((0..copies).map(|at| (name(at), text.clone())));
    }
    sheets.extend((0..draw.count(150)).map(|at| (format!("Day {at}"), WORK.to_owned())));
    sheets
}

/// Orders of one product, whose steps have many alternatives and long texts to carry along.
fn orders(draw: &mut Draw<'_>) -> Sheets {
    let (name, note) = ("m".repeat(draw.count(30)), "n".repeat(draw.count(4000)));
    let machines = list(draw.count(40), "|", |at| format!("{name}{at}"));
    let notes = draw.count(20);
    let (headings, notes) =
        (list(notes, ",", |at| format!("Note {at}")), list(notes, ",", |_| note.clone()));
    let steps = format!("P,{machines},1\n").repeat(draw.count(100));
    let work = draw.pick(&[
        format!("product,machine,duration\n{steps}"),
        format!("product,machine,duration,{headings}\nP,G,1,{notes}\n{steps}"),
        format!("product,route\nP,{}", list(2000, ">", |at| format!("M{at}:1"))),
    ]);
    let orders = list(draw.count(16_000 / draw.divisor.isqrt()), "\n", |at| format!("O{at},P"));
    vec![("Orders".into(), format!("order,product\n{orders}")), ("Routings".into(), work)]
}

fn book_of(sheets: Sheets, draw: &mut Draw<'_>) -> String {
    draw.file("a.xlsx", Book::of(&sheets).bytes())
}

fn folder_of(sheets: Sheets, draw: &mut Draw<'_>) -> String {
    fs::create_dir(draw.folder.join("a")).unwrap();
    sheets.iter().for_each(|(name, text)| drop(draw.file(&format!("a/{name}.csv"), text)));
    format!("{READ} a")
}

fn plain_book() -> Book {
    Book::of(&[("Work".to_owned(), WORK.to_owned())])
}

fn styles(draw: &mut Draw<'_>) -> String {
    let long = "x".repeat(draw.count(100_000));
    let formats = format!(r#"<numFmts><numFmt numFmtId="164" formatCode="{long}"/></numFmts>"#);
    let fonts = draw.copies("<font/>", 3 << 20);
    let fonts = format!(r#"<fonts><font><name val="{long}"/></font>{fonts}</fonts>"#);
    let style = draw.pick(&["<xf/>", r#"<xf fontId="0"/>"#, r#"<xf numFmtId="164"/>"#]);
    let styles = format!("{formats}{fonts}<cellXfs>{}</cellXfs>", draw.copies(style, 8 << 20));
    let names = draw.copies(r#"<definedName name="a"/>"#, 3 << 20);
    draw.file("a.xlsx", Book { styles, names, ..plain_book() }.bytes())
}

fn shared_texts(draw: &mut Draw<'_>) -> String {
    let (header, row, piece) = draw.pick(&[
        ("job,machine,duration,note", "A,G,1,$0", "x"),
        ("job,machine,duration", "A,$0,1", "a|"),
        ("job,machine,duration", "$0,,1", "é "),
        ("job,route", "A,$0", "a:1>"),
        ("job,duration,after", "A,1,$0", "a;"),
    ]);
    let long = piece.repeat(draw.count(32_000 / piece.len()));
    let texts = format!("<si><t>{long}</t></si>{}", draw.copies("<si/>", 4 << 20));
    let cells = rows(header) + &draw.copies(&rows(row), 8 << 20);
    let parts = vec![format!("<sheetData>{cells}</sheetData>")];
    draw.file("a.xlsx", Book { texts, parts, ..plain_book() }.bytes())
}

fn merged_cells(draw: &mut Draw<'_>) -> String {
    let first = draw.pick(&["A,1".to_owned(), format!("{},1", "x".repeat(30_000))]);
    let far = r#"<row><c r="XFD1"><v>1</v></c></row>"#;
    let cells =
        [far, &rows("job,Saw"), &rows(&first), &draw.copies(&rows("B,1"), 4 << 20)].concat();
    let region = draw.pick(&["A3:A1048576", "B3:XFD1048576", "B3:B4"]);
    let merged = draw.copies(&format!(r#"<mergeCell ref="{region}"/>"#), 4 << 20);
    let parts = vec![format!("<sheetData>{cells}</sheetData><mergeCells>{merged}</mergeCells>")];
    draw.file("a.xlsx", Book { parts, ..plain_book() }.bytes())
}

fn far_columns(draw: &mut Draw<'_>) -> String {
    let hidden = draw.copies(r#"<col min="9" max="16384" hidden="1"/>"#, 60_000);
    let cells = rows(WORK) + r#"<row r="1048576"><c r="XFD1048576" t="str"><v>x</v></c></row>"#;
    let part = format!(
        r#"<dimension ref="A1:XFD1048576"/><cols>{hidden}</cols><sheetData>{cells}</sheetData>"#
    );
    let sheets = (0..draw.count(256)).map(|at| (format!("Day {at}"), 0)).collect();
    draw.file("a.xlsx", Book { sheets, parts: vec![part], ..Book::default() }.bytes())
}

fn nesting(draw: &mut Draw<'_>) -> String {
    let piece = draw.pick(&["<a>", "<a/>", " ", "<c/>", "<row/>", "<c><f/></c>", "&amp;"]);
    let parts =
        vec![format!("<sheetData>{}{}</sheetData>", rows(WORK), draw.copies(piece, 15 << 20))];
    let sheets = (0..draw.count(256)).map(|at| (format!("Day {at}"), 0)).collect();
    draw.file("a.xlsx", Book { sheets, parts, ..Book::default() }.bytes())
}

/// The plan does not say which of the job's operations each row is.
fn plan_on_a_group(draw: &mut Draw<'_>) -> String {
    let (members, count) = (draw.count(9000), draw.count(10_000 / draw.divisor.isqrt()));
    draw.file("a.csv", format!("job,machine,duration\n{}", "A,G,1\n".repeat(count)));
    let rows = list(count, "\n", |at| format!("A,G {},{at}", at % members + 1));
    draw.file("plan.csv", format!("job,machine,start\n{rows}"));
    format!("check a.csv plan.csv --group G={members}")
}

/// Every instance takes its calendar from the plan's summary.
fn plan_with_a_calendar(draw: &mut Draw<'_>) -> String {
    let count = draw.count(5000);
    draw.file("a.jsonl", "{\"unit\":\"h\",\"jobs\":[{\"duration\":1}]}\n".repeat(count));
    let summary = format!("Plan for,a\nCalendar start,2030-01-01\nClosed,{CLOSED}");
    let rows = list(count, "\n", |at| format!("a-{},J1,M1,0", at + 1));
    let sheets =
        [("Summary".into(), summary), ("M1".into(), format!("instance,job,machine,start\n{rows}"))];
    draw.file("plan.xlsx", Book::of(&sheets).bytes());
    "check a.jsonl plan.xlsx".to_owned()
}
