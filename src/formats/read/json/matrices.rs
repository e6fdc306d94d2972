//! Lists of rows in JSON, and the matrices of JobShopLib.

use super::fields::Fields;
use super::node::Node;
use crate::formats::read::budget::within;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::numbered::Numbered;
use crate::shop::limits::{MAX_MACHINES, MAX_OPERATIONS};

/// In JobShopLib's matrices an operation has a machine, or a list of them.
pub fn matrices(
    fields: &mut Fields<'_, '_>,
    durations: Node<'_>,
    machines: Node<'_>,
    shop: &mut Numbered,
) {
    let times = rows(fields, Some(durations), "duration_matrix", |fields, node| {
        one_or_more(fields, node, |fields, it| fields.duration(Some(it), ""))
    });
    let routes = rows(fields, Some(machines), "machines_matrix", |fields, node| {
        one_or_more(fields, node, |fields, it| fields.word(Some(it), "", parse_ordinal))
    });
    let fits = |(route, times): (&Vec<Vec<u32>>, &Vec<Vec<Decimal>>)| {
        route.len() == times.len()
            && route
                .iter()
                .zip(times)
                .all(|(on, times)| times.len() == 1 || times.len() == on.len())
    };
    let odd = routes.iter().zip(&times).position(|job| !fits(job));
    if let Some(job) = odd.or((routes.len() != times.len()).then(|| routes.len().min(times.len())))
    {
        return fields.fault(
            machines,
            "machines_matrix",
            format_args!("job {job} does not have a duration for each of its machines"),
        );
    }
    for (route, times) in routes.into_iter().zip(times) {
        shop.add_job();
        for (machines, times) in route.into_iter().zip(times) {
            shop.add_operation(
                machines.into_iter().map(|it| it as usize).zip(times.into_iter().cycle()),
            );
        }
    }
}

/// The date of each job's first operation, or of its last. Any other that binds is a fault.
pub fn job_dates(
    fields: &mut Fields<'_, '_>,
    matrix: Option<Node<'_>>,
    key: &'static str,
    is_first: bool,
) -> Vec<(usize, Decimal)> {
    let all = rows(fields, matrix, key, |fields, date| {
        fields.duration(Some(date).filter(|it| !it.is_null()), "")
    });
    let mut dates = Vec::new();
    for (job, own) in all.into_iter().enumerate() {
        let date = if is_first { own.first() } else { own.last() }.copied().flatten();
        let binds = |&other: &Decimal| {
            if is_first {
                other.max(date.unwrap_or_default()) != date.unwrap_or_default()
            } else {
                Some(other) != date
            }
        };
        if let Some(matrix) = matrix.filter(|_| own.iter().flatten().any(binds)) {
            fields.fault(
                matrix,
                key,
                format_args!(
                    "job {job} has dates for single operations, \
                and only a whole job's can be honoured"
                ),
            );
        }
        dates.extend(date.map(|date| (job, date)));
    }
    dates
}

pub fn rows<T>(
    fields: &mut Fields<'_, '_>,
    matrix: Option<Node<'_>>,
    key: &'static str,
    mut read: impl FnMut(&mut Fields<'_, '_>, Node<'_>) -> T,
) -> Vec<Vec<T>> {
    let (mut rows, mut count) = (Vec::new(), 0);
    fields.each(matrix, key, |fields, row| {
        let mut own = Vec::new();
        fields.each(Some(row), "", |fields, cell| {
            own.push(read(fields, cell));
            count += 1;
            within("operations", count, MAX_OPERATIONS)
        });
        rows.push(own);
        within("operations", count.max(rows.len()), MAX_OPERATIONS)
    });
    rows
}

fn one_or_more<T>(
    fields: &mut Fields<'_, '_>,
    node: Node<'_>,
    mut read: impl FnMut(&mut Fields<'_, '_>, Node<'_>) -> Option<T>,
) -> Vec<T> {
    if !node.is_list() {
        return read(fields, node).into_iter().collect();
    }
    let mut all = Vec::new();
    fields.each(Some(node), "", |fields, element| {
        all.extend(read(fields, element));
        within("alternatives", all.len(), MAX_MACHINES)
    });
    all
}
