//! Which rules an instance uses.
//!
//! Whatever cannot honour every rule says which it does in a `match` on [`Rule`] that has no
//! wildcard, and asks [`RuleSet::is_within`] before it runs. So a new rule does not compile until
//! each solver, bound and prover has been decided.

use super::progress::Progress;
use super::{Instance, MachineId, Objective, OperationId};

macro_rules! rules {
    ($($(#[$doc:meta])* $name:ident: $label:literal,)*) => {
        /// Something that bears on schedules, beyond which machine each operation takes and how long.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Rule {
            $($(#[$doc])* $name,)*
        }

        impl Rule {
            const ALL: &[Rule] = &[$(Rule::$name,)*];

            /// Its name in a sentence.
            pub fn label(self) -> &'static str {
                match self {
                    $(Rule::$name => $label,)*
                }
            }
        }
    };
}

rules! {
    OtherObjective: "another objective than the makespan",
    /// Release times, or a `now`.
    EarliestStarts: "dates",
    Links: "links",
    Waits: "waits",
    Pins: "work that has begun",
    Choices: "a choice of machines",
    FamilySetups: "set-ups",
    /// Downtime that nothing may be under way across.
    Downtime: "downtime",
    NoMachine: "operations that take no machine",
    Needs: "people or tools",
    OwnSetups: "operations with set-ups of their own",
    /// Hours on the wall clock, or downtime that pauses work.
    Pauses: "shifts or breaks",
    Unbroken: "unbroken work",
    Locks: "locks",
    Deadlines: "deadlines",
    /// A pinned operation's end, or its remaining work.
    ReportedProgress: "reported progress",
    SetupsUnderWay: "set-ups under way",
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RuleSet(u32);

impl RuleSet {
    /// It names every field of the instance, so that a new one does not compile until it is here.
    pub(super) fn of(instance: &Instance) -> Self {
        let Instance {
            name: _,
            scale: _,
            unit: _,
            machines: _,
            jobs: _,
            job_names: _,
            listed: _,
            groups: _,
            families: _,
            job_families: _,
            operation_families: _,
            previous: _,
            warnings: _,
            attributes: _,
            dates: _,
            resources: _,
            rules: _,
            horizon: _,
            // These bear on schedules through `availabilities`.
            calendar: _,
            shifts: _,
            operations,
            objective,
            now,
            setups,
            downtime_entries,
            downtime: _,
            availabilities,
            terms,
            deadlines,
            links,
            ways,
            waits,
            pins,
            locks,
            progress,
            needs,
            alternative_needs,
            own_setups,
            unbroken,
        } = instance;
        let has_choice = |op: usize| {
            instance.choices(OperationId::new(op)).any(|it| it.machine != operations[op].machine)
        };
        let lacks_machine = |op: usize| {
            let none = super::Station::Machine(MachineId::NONE);
            ways.get(op).iter().any(|way| way.station == none)
        };
        let has_pauses = availabilities.has_pauses();
        let is_used = |rule: &Rule| match rule {
            Rule::OtherObjective => *objective != Objective::Makespan,
            Rule::EarliestStarts => *now != 0 || terms.iter().any(|terms| terms.release != 0),
            Rule::Links => !links.is_empty(),
            Rule::Waits => !waits.is_empty(),
            Rule::Pins => !pins.is_empty(),
            Rule::Choices => (0..ways.len()).any(has_choice),
            Rule::FamilySetups => !setups.entries().is_empty(),
            Rule::Downtime => downtime_entries.iter().any(|entry| !entry.is_pause),
            Rule::NoMachine => {
                operations.iter().any(|op| op.machine == MachineId::NONE)
                    || (0..ways.len()).any(lacks_machine)
            }
            Rule::Needs => !(needs.is_empty() && alternative_needs.is_empty()),
            Rule::OwnSetups => !own_setups.is_empty(),
            Rule::Pauses => has_pauses,
            Rule::Unbroken => has_pauses && !unbroken.is_empty(),
            Rule::Locks => !locks.is_empty(),
            Rule::Deadlines => !deadlines.is_empty(),
            Rule::ReportedProgress => {
                progress.iter().any(|it| matches!(it, Progress::Ended(_) | Progress::Remaining(_)))
            }
            Rule::SetupsUnderWay => progress.iter().any(|it| matches!(it, Progress::SetupLeft(_))),
        };
        Self(Rule::ALL.iter().copied().filter(is_used).map(|rule| 1 << rule as u32).sum())
    }

    pub fn contains(self, rule: Rule) -> bool {
        self.0 >> rule as u32 & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The set without a rule that has turned out not to bind.
    #[must_use]
    pub fn without(self, rule: Rule) -> Self {
        Self(self.0 & !(1 << rule as u32))
    }

    /// The first of its rules that is not handled.
    pub fn beyond(self, handles: fn(Rule) -> bool) -> Option<Rule> {
        Rule::ALL.iter().copied().find(|&rule| self.contains(rule) && !handles(rule))
    }

    /// Whether each of its rules is handled.
    pub fn is_within(self, handles: fn(Rule) -> bool) -> bool {
        self.beyond(handles).is_none()
    }
}
