//! Random changes to a list, most of them where a costly job is held up.

use super::list::{AssignedList, Choosing, Node, id};
use crate::solve::general::place::Subset;
use crate::solve::general::setup_table::NO_FAMILY;

/// The share of moves that start from an operation on a costly job's longest path.
const CRITICAL_SHARE: f64 = 0.85;

/// A path serves one move for each this many of its operations, before another is walked.
const OPERATIONS_PER_MOVE: usize = 4;

/// The shares of the kinds of move, each among the moves for which it is possible.
const JOB_SHIFT_SHARE: f64 = 0.04;
const REASSIGN_SHARE: f64 = 0.12;
const EXCHANGE_SHARE: f64 = 0.55;
const FAMILY_SHARE: f64 = 0.2;
const JUMP_SHARE: f64 = 0.4;

/// The chance that an operation passes one more of its rivals, and that those two choose again.
const FURTHER: f64 = 0.4;
const CHOOSE_SHARE: f64 = 0.5;

/// The share of exchanges that are with a later operation. The one at hand is mostly wanted sooner.
const LATER_SHARE: f64 = 0.2;

/// The share of them in which it has to give up something that it has.
const FORCED_SHARE: f64 = 0.3;

/// A job is shifted by between these shares of the list, and takes along so many that are linked to it.
const LEAST_SHIFT: f64 = 0.01;
const MOST_SHIFT: f64 = 0.3;
const MAX_LINKED: usize = 8;

/// How far along the list an operation looks for another.
const MAX_LOOK: usize = 256;

#[derive(Default)]
pub struct Moves {
    path: Vec<u32>,
    path_uses: usize,
    shifted: Vec<u32>,
}

impl Moves {
    pub fn needs_path(&self) -> bool {
        self.path_uses == 0
    }

    /// Notes the operations on a longest path to an operation that a move could start sooner.
    pub fn follow(&mut self, list: &mut AssignedList<'_>, mut op: u32) {
        self.path.clear();
        let mut length = 0;
        while !list.is_job(op) {
            let (node, times) = (list.nodes[op as usize], list.times[op as usize]);
            let is_held_up = times.free + times.setup > times.ready;
            if is_held_up || list.has_choice(op) {
                self.path.push(op);
            }
            length += 1;
            op = match is_held_up.then(|| blocker(list, op)).flatten() {
                Some(position) => list.order[position],
                None if list.is_job(node.previous) => {
                    let mut earlier = list.workload.instance.job(node.job).after().iter();
                    let last = earlier.find(|job| list.job_ends[job.index()] == times.ready);
                    last.map_or(node.previous, |&job| list.job(job).previous)
                }
                None => node.previous,
            };
        }
        list.work += 30 * length as u64;
        self.path_uses = 1 + length / OPERATIONS_PER_MOVE;
    }

    pub fn propose(&mut self, list: &mut AssignedList<'_>) {
        self.path_uses = self.path_uses.saturating_sub(1);
        let among = if chance(list, CRITICAL_SHARE) && !self.path.is_empty() {
            &self.path
        } else {
            &list.order
        };
        let op = among[list.rng.usize(..among.len())];
        let choice = list.has_choice(op);
        if chance(list, JOB_SHIFT_SHARE) {
            self.shift_job(list, op);
        } else if choice && chance(list, REASSIGN_SHARE) {
            list.change(op).chooses = Choosing::Other;
        } else if choice && chance(list, EXCHANGE_SHARE) {
            exchange(list, op);
        } else if list.nodes[op as usize].family != NO_FAMILY && chance(list, FAMILY_SHARE) {
            join_family(list, op);
        } else if chance(list, JUMP_SHARE) {
            let is_later = list.rng.bool();
            let to = draw_position(list, op, is_later);
            list.relocate(op, to);
            choose_again(list, op);
        } else {
            resequence(list, op);
        }
    }

    /// Moves an operation's job along the list: the whole of it, or its part up to or from there.
    fn shift_job(&mut self, list: &mut AssignedList<'_>, op: u32) {
        let (is_later, is_whole) = (list.rng.bool(), list.rng.bool());
        let (job, workload) = (list.nodes[op as usize].job, list.workload);
        let step = |node: &Node| if is_later { node.previous } else { node.next };
        let linked =
            if is_later { workload.successors(job) } else { workload.instance.job(job).after() };
        self.shifted.clear();
        for &job in linked.iter().take(MAX_LINKED).chain([&job]) {
            let mut at = step(list.job(job));
            while !list.is_job(at) {
                self.shifted.push(at);
                if at == op && !is_whole {
                    break;
                }
                at = step(&list.nodes[at as usize]);
            }
        }
        let by = (LEAST_SHIFT
            * list.order.len() as f64
            * (MOST_SHIFT / LEAST_SHIFT).powf(list.rng.f64())) as usize
            + 1;
        for &op in &self.shifted {
            let at = list.position(op);
            if list.relocate(op, if is_later { at + by } else { at.saturating_sub(by) }) {
                choose_again(list, op);
            }
        }
    }
}

fn chance(list: &mut AssignedList<'_>, share: f64) -> bool {
    list.rng.f64() < share
}

/// A position on one side of an operation that its job leaves open to it. Near ones are likelier.
fn draw_position(list: &mut AssignedList<'_>, op: u32, is_later: bool) -> usize {
    let ([first, last], at) = (list.room(op), list.position(op));
    let most = if is_later { last - at } else { at - first };
    let distance = ((most as f64 * list.rng.f64().powi(3)) as usize + 1).min(most);
    if is_later { at + distance } else { at - distance }
}

fn choose_again(list: &mut AssignedList<'_>, op: u32) {
    if list.has_choice(op) {
        list.change(op).chooses = Choosing::All;
    }
}

/// The position of the operation that this one waits for.
fn blocker(list: &mut AssignedList<'_>, op: u32) -> Option<usize> {
    let (takes, free, at) =
        (list.nodes[op as usize].takes, list.times[op as usize].free, list.position(op));
    let found = (at.saturating_sub(MAX_LOOK)..at).rev().find(|&it| {
        let other = list.order[it] as usize;
        list.nodes[other].takes.meets(takes) && {
            let run = &list.times[other].run;
            run.end == free || run.setup_end == free
        }
    });
    list.work += 2 * found.map_or(at.min(MAX_LOOK), |it| at - it) as u64;
    found
}

/// The nearest position in one direction whose operation is `wanted`.
fn find(
    list: &mut AssignedList<'_>,
    from: usize,
    is_later: bool,
    wanted: impl Fn(&Node) -> bool,
) -> Option<usize> {
    let is_wanted = |at: &usize| wanted(&list.nodes[list.order[*at] as usize]);
    let found = match is_later {
        true => (from + 1..list.order.len()).take(MAX_LOOK).find(is_wanted),
        false => (0..from).rev().take(MAX_LOOK).find(is_wanted),
    };
    list.work +=
        2 * found.map_or(MAX_LOOK.min(list.order.len() / 2), |it| it.abs_diff(from)) as u64;
    found
}

/// Takes an operation past the one that it waits for, and perhaps past more, or that one past it.
fn resequence(list: &mut AssignedList<'_>, op: u32) {
    let (at, node) = (list.position(op), list.nodes[op as usize]);
    let times = list.times[op as usize];
    let rival = if times.free + times.setup > times.ready { blocker(list, op) } else { None };
    let Some(rival) = rival
        .or_else(|| find(list, at, false, |it| it.takes.meets(node.takes) || it.job == node.job))
    else {
        return;
    };
    let (other, is_later) = (list.order[rival], list.rng.bool());
    let shared = list.nodes[other as usize].takes & node.takes;
    let shared = if shared.machines != 0 { Subset { resources: 0, ..shared } } else { shared };
    let (moved, mut to) = if is_later { (other, at) } else { (op, rival) };
    while chance(list, FURTHER)
        && let Some(next) = find(list, to, is_later, |it| it.takes.meets(shared))
    {
        to = next;
    }
    list.relocate(moved, to);
    // Where its job stops it half way, the other comes to meet it.
    if list.position(other) < list.position(op) {
        match is_later {
            true => list.relocate(op, list.position(other)),
            false => list.relocate(other, list.position(op)),
        };
    }
    if chance(list, CHOOSE_SHARE) {
        choose_again(list, op);
        choose_again(list, other);
    }
}

/// Swaps an operation with one that has something which it could take.
fn exchange(list: &mut AssignedList<'_>, op: u32) {
    let (at, options) = (list.position(op), list.choices.subset(id(op)));
    let options = if options.machines != 0 && list.rng.bool() {
        Subset { resources: 0, ..options }
    } else {
        options
    };
    let is_later = chance(list, LATER_SHARE);
    let from = draw_position(list, op, is_later);
    let from = if is_later { from.saturating_sub(1).max(at) } else { (from + 1).min(at) };
    let Some(there) = find(list, from, is_later, |it| it.takes.meets(options)) else { return };
    let other = list.order[there];
    list.relocate(op, there);
    list.relocate(other, at);
    choose_again(list, other);
    let chooses = if chance(list, FORCED_SHARE) { Choosing::Other } else { Choosing::All };
    list.change(op).chooses = chooses;
}

/// Takes an operation to a near one of its family, on any machine that it could take.
fn join_family(list: &mut AssignedList<'_>, op: u32) {
    let (at, node, is_later) = (list.position(op), list.nodes[op as usize], list.rng.bool());
    let options = list.choices.subset(id(op));
    let is_kin = |it: &Node| it.family == node.family && it.takes.machines & options.machines != 0;
    let Some(mut there) = find(list, at, is_later, is_kin) else { return };
    while list.rng.bool()
        && let Some(next) = find(list, there, is_later, is_kin)
    {
        there = next;
    }
    let machine = list.nodes[list.order[there] as usize].mode.machine;
    let is_after = list.rng.bool();
    let to = match (is_later, is_after) {
        (true, false) => there - 1,
        (false, true) => there + 1,
        _ => there,
    };
    list.relocate(op, to);
    let instance = list.workload.instance;
    let mut ways = (0..)
        .zip(instance.ways(id(op)))
        .filter(|it| it.1.station.contains(machine, instance.groups()));
    let own = ways.clone().find(|it| it.0 == node.mode.alternative);
    if let Some((alternative, _)) = own.or_else(|| ways.next()) {
        let node = list.change(op);
        (node.mode.alternative, node.mode.machine, node.chooses) =
            (alternative, machine, Choosing::People);
    }
}
