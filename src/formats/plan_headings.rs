//! The words by which a plan's sheet or workbook is read back.

/// What a column of a plan says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlanColumn {
    Instance,
    Job,
    /// The position in the job, from 0.
    Operation,
    /// The same from 1, as a work list gives it.
    Step,
    Machine,
    Start,
    End,
    /// The dates, where `Start` and `End` are in working time.
    StartAt,
    EndAt,
    Unit,
    SetupStart,
    /// The position of the alternative chosen, from 0.
    Alternative,
    /// Who or what meets the operation's needs.
    Resources,
}

impl PlanColumn {
    #[rustfmt::skip]
    pub const ALL: [PlanColumn; 13] = {
        use PlanColumn::*;
        [
            Instance, Job, Operation, Step, Machine, Start, End, StartAt, EndAt, Unit, SetupStart,
            Alternative, Resources,
        ]
    };

    /// Its headings, the one that a workbook writes first. A sheet that has two means the earlier.
    pub fn headings(self) -> &'static [&'static str] {
        match self {
            PlanColumn::Instance => &["Instance"],
            PlanColumn::Job => &["Job", "Job name", "Job id", "Jobs", "Name"],
            PlanColumn::Operation => &["Operation"],
            PlanColumn::Step => &["Step in job"],
            PlanColumn::Machine => &["Machine", "Machine name", "Machine id"],
            PlanColumn::Start => &["Start", "Start time", "Begin"],
            PlanColumn::End => &["End", "End time", "Finish"],
            PlanColumn::StartAt => &["Start at"],
            PlanColumn::EndAt => &["End at"],
            PlanColumn::Unit => &["Unit"],
            PlanColumn::SetupStart => &["Setup start"],
            PlanColumn::Alternative => &["Alternative"],
            PlanColumn::Resources => &["Resources"],
        }
    }

    pub fn heading(self) -> &'static str {
        self.headings()[0]
    }
}

/// A workbook's first sheet, and the labels there that tell what its work lists are about.
pub const SUMMARY_SHEET: &str = "Summary";
pub const NAME_LABEL: &str = "Plan for";
pub const START_LABEL: &str = "Calendar start";
pub const HOURS_LABEL: &str = "Working hours";
pub const CLOSED_LABEL: &str = "Closed";
pub const CLOCK_LABEL: &str = "Clock";
pub const ZONE_LABEL: &str = "Time zone";
