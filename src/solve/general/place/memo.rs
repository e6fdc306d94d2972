//! What has been found for one operation so far.
//!
//! It is tried in many gaps and on many machines, and each person's first free time is mostly the same.

use std::ops::Range;

use super::fit::Request;
use super::{Engine, Run};
use crate::shop::{Class, During, Need, ResourceId, Time};

/// Requests that differ in more than their beginning and their limit are kept apart, this many at a time.
const KINDS: usize = 8;

/// All that a fit depends on, but for its beginning, its limit and the one need that it tries.
#[derive(Clone, Copy)]
struct Kind<'a> {
    hours: Class,
    has_machine: bool,
    downtime: &'a [Range<Time>],
    needs: &'a [Need],
    times: [Time; 3],
}

/// The first run from `begin` on, unless it ends after `limit`.
#[derive(Clone, Copy)]
struct Finding {
    /// The number of its kind, and how much of the resource it takes.
    key: (u64, u32, bool),
    begin: Time,
    limit: Time,
    run: Option<Run>,
}

#[derive(Default)]
pub(super) struct Memo<'a> {
    /// Those of this operation. They are numbered on from `first`.
    kinds: Vec<Kind<'a>>,
    first: u64,
    /// By resource and then by kind. The first row is for no resource.
    findings: Vec<Finding>,
}

impl Memo<'_> {
    /// It is another operation's turn.
    pub fn forget(&mut self) {
        self.kinds.clear();
        self.first += KINDS as u64;
    }
}

impl<'a> Engine<'a> {
    /// The number under which the findings for a request are kept.
    pub(super) fn kind_of(&mut self, request: &Request<'a>) -> usize {
        let (machine, memo) = (request.mode.machine, &mut self.memo);
        let kind = Kind {
            hours: self.instance.availabilities().of_machine(machine),
            has_machine: machine.real().is_some(),
            downtime: self.instance.downtime(machine),
            needs: request.needs,
            times: [request.setup, request.duration, request.start],
        };
        let is_same = |it: &Kind<'_>| {
            (it.times, it.hours, it.has_machine) == (kind.times, kind.hours, kind.has_machine)
                && std::ptr::eq(it.needs, kind.needs)
                && (std::ptr::eq(it.downtime, kind.downtime)
                    || it.downtime.len() + kind.downtime.len() == 0)
        };
        memo.kinds.iter().position(is_same).unwrap_or_else(|| {
            if memo.kinds.len() == KINDS {
                memo.forget();
            }
            memo.kinds.push(kind);
            memo.kinds.len() - 1
        })
    }

    /// As [`Engine::fit`], for a crew that has the resources which leave no choice, and at most the
    /// one that is being `tried` for a need.
    #[inline]
    pub(super) fn recall(
        &mut self,
        (kind, request): (usize, &Request<'a>),
        crew: &[Option<ResourceId>],
        tried: Option<(ResourceId, Need)>,
        is_whole: bool,
    ) -> Option<Run> {
        let row = tried.map_or(0, |(resource, _)| resource.index() + 1);
        let (count, is_setup) =
            tried.map_or((0, false), |(_, it)| (it.count, it.during == During::Setup));
        let (at, key) = (row * KINDS + kind, (self.memo.first + kind as u64, count, is_setup));
        self.work += 15;
        let known =
            self.memo.findings.get(at).filter(|it| it.key == key && it.begin <= request.begin);
        match known.map(|it| (it.run, it.limit)) {
            Some((None, limit)) if request.limit <= limit => return None,
            Some((Some(run), _)) if run.end > request.limit => return None,
            Some((Some(run), _)) if run.begin >= request.begin => return Some(run),
            _ => {}
        }
        // Looking as far as any gap could serve answers for the gaps to come.
        let limit = request.horizon.max(request.limit);
        let run = self.fit(&Request { limit, ..*request }, crew, is_whole);
        let finding = Finding { key, begin: request.begin, limit, run };
        if self.memo.findings.len() <= at {
            self.memo.findings.resize(at + 1, Finding { key: (0, 0, false), ..finding });
        }
        self.memo.findings[at] = finding;
        run.filter(|run| run.end <= request.limit)
    }
}
