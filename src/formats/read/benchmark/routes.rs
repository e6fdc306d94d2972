//! Rows that each spell out one job: of any length, or with a choice of machines.

use super::layout::Size;
use super::lines::{Fault, Line, Lines};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::numbered::{Numbered, Way};
use crate::formats::read::options::DecimalMark;
use crate::formats::read::quoting::quoted;

/// Rows of pairs of machine and duration, each perhaps after its count or before a closing `-1 -1`.
pub fn unequal(lines: &mut Lines<'_>, size: Size) -> Option<Numbered> {
    let rows = lines
        .by_ref()
        .skip_while(|line| !line.is_mostly_numbers())
        .filter(|line| !line.is_comment());
    let rows: Vec<Line<'_>> = rows.take(size.jobs).collect();
    let is_counted = |line: &Line<'_>| {
        line.count() % 2 == 1
            && line.words().next().and_then(|it| it.parse().ok()) == Some(line.count() / 2)
    };
    let skipped = usize::from(rows.iter().all(is_counted));
    let mut shop = Numbered::default();
    for line in &rows {
        let words: Vec<&str> = line.words().skip(skipped).collect();
        let (pairs, rest) = words[..words.iter().rposition(|&word| word != "-1")? + 1].as_chunks();
        rest.is_empty().then(|| shop.add_job())?;
        for &[machine, duration] in pairs {
            shop.add_operation([way(machine, duration)?]);
        }
    }
    (rows.len() == size.jobs && shop.count_from_zero() <= size.machines).then_some(shop)
}

/// The `.fjs` layout: each job's number of operations, and for each of those its number of
/// alternatives and their pairs. A job may run over several lines, but ends at the end of one.
pub fn flexible(lines: &mut Lines<'_>, size: Size) -> Result<Numbered, Fault> {
    let mut shop = Numbered::default();
    for job in 1..=size.jobs {
        let mut numbers = Numbers { lines, words: Vec::new(), job, size };
        shop.add_job();
        for _ in 0..numbers.count("its number of operations", usize::MAX)? {
            let mut ways = Vec::new();
            for _ in 0..numbers.count("a number of alternative machines", size.machines)? {
                let machine = numbers
                    .next("a machine", |it| it.parse().ok().filter(|&it| it <= size.machines))?;
                ways.push((machine, numbers.next("a duration", duration)?));
            }
            shop.add_operation(ways);
        }
        if let Some(word) = numbers.words.pop() {
            return Err(numbers.fault("the end of the line", quoted(word)));
        }
    }
    if shop.count_from_zero() > size.machines {
        let cause = format!(
            "there are {0} machines, but both a machine 0 and a machine {0}",
            size.machines
        );
        return Err(Fault { line: size.line, cause: cause.into() });
    }
    Ok(shop)
}

/// One job's numbers.
struct Numbers<'l, 'a> {
    lines: &'l mut Lines<'a>,
    /// The rest of the current line, backwards.
    words: Vec<&'a str>,
    job: usize,
    size: Size,
}

impl Numbers<'_, '_> {
    fn next<T>(&mut self, what: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<T, Fault> {
        while self.words.is_empty() {
            let line = self.lines.next().ok_or_else(|| self.fault(what, "the end of the file"))?;
            self.words.extend(line.words());
            self.words.reverse();
        }
        let word = self.words.pop().unwrap_or_default();
        parse(word).ok_or_else(|| self.fault(what, quoted(word)))
    }

    fn count(&mut self, what: &str, most: usize) -> Result<usize, Fault> {
        self.next(what, |word| word.parse().ok().filter(|count| (1..=most).contains(count)))
    }

    fn fault(&self, what: &str, found: impl std::fmt::Display) -> Fault {
        let (job, Size { jobs, machines, .. }) = (self.job, self.size);
        let cause = format!(
            "expected {what} for job {job} of {jobs}, on {machines} machines; found {found}"
        );
        Fault { line: self.lines.number(), cause: cause.into() }
    }
}

fn way(machine: &str, time: &str) -> Option<Way> {
    Some((machine.parse().ok()?, duration(time)?))
}

fn duration(word: &str) -> Option<Decimal> {
    Decimal::parse(word, Some(DecimalMark::Point)).ok().filter(|time| !time.is_negative())
}
