//! What a column can be, and the headings that say so. A new role or heading is a change here.

use std::fmt;
use std::str::FromStr;

use super::names::words;
use super::quoting::quoted;

/// Declares each role with its word for `--column`, its name on the page, what its cells hold, and
/// whether a sheet has one such column or several. Then come lists of phrases:
///
/// - `Headings` name the role. Of two columns, the one whose phrase comes first is preferred.
/// - `Timed` name it only beside a unit or a word such as "time" or "date".
/// - `Anywhere` name it as any word of a longer heading, and `Ending` as the last.
/// - `Within` suggest it as one word of a longer heading, unless the column is a machine's.
/// - `Fitting` name it only if the cells fit and the sheet has a use for it. Roles may share these.
/// - `Stems` begin a word that supports the role, and are never enough alone.
///
/// Phrases are in lower case, without accents, and without words such as "id" and "planned".
macro_rules! roles {
    ($($(#[doc = $doc:literal])+ $role:ident = $word:literal, $label:literal, $holds:ident,
        $several:ident { $($list:ident: $phrases:literal,)* }
    )+) => {
        /// What a column of a sheet holds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Role { $($(#[doc = $doc])+ $role,)+ }

        impl Role {
            pub const ALL: &[Role] = &[$(Role::$role),+];

            /// Its word in `--column` and in the account of a sheet.
            pub fn as_str(self) -> &'static str {
                match self { $(Role::$role => $word,)+ }
            }

            /// What a planner would call it.
            pub fn label(self) -> &'static str {
                match self { $(Role::$role => $label,)+ }
            }

            pub(super) fn holds(self) -> Holds {
                match self { $(Role::$role => Holds::$holds,)+ }
            }

            /// Whether a sheet has at most one such column.
            pub(super) fn is_single(self) -> bool {
                match self { $(Role::$role => stringify!($several) == "one",)+ }
            }

            pub(super) fn phrases(self, wanted: Phrases) -> impl Iterator<Item = &'static str> {
                let lists: &[(Phrases, &str)] = match self {
                    $(Role::$role => &[$((Phrases::$list, $phrases)),*],)+
                };
                let lists = lists.iter().filter(move |(list, _)| *list == wanted);
                lists.flat_map(|(_, phrases)| phrases.split(',').map(str::trim))
            }
        }
    };
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phrases {
    Headings,
    Timed,
    Anywhere,
    Ending,
    Within,
    Fitting,
    Stems,
}

/// What the cells of a column have to look like for a role.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Anything,
    Names,
    /// Lengths of time.
    Lengths,
    /// Points in time.
    Points,
    Numbers,
    /// Yes or no.
    Flags,
    Kinds,
    Units,
    /// Words, or yes and no.
    States,
    /// Numbers, or words such as "High".
    Weights,
    /// Spans of the day, such as `06:00-14:00`.
    Hours,
    Weekdays,
}

roles! {
    /// The job's name. Several such columns make one name together.
    Job = "job", "Job", Anything, several {
        Headings: "job, jobs, work order, production order, manufacturing order, shop order, \
            job order, wo, mo, auftrag, fertigungsauftrag, trabajo, trabalho, travail, lavoro, \
            commessa, zadanie, zlecenie, pekerjaan, заказ, работа, 工件, 订单, 作业, ジョブ, \
            patient, sample, specimen, order, orders, orden, ordem, ordre, pedido, commande, lot, \
            batch, lote, case, part, product, item, article, artikel, teil, producto, produto, \
            produit, pieza, piece, workpiece, sku, project, variant, model, name, id, no, nr, \
            number, code, index, ref, nazwa, nombre, nome, nom",
    }
    /// In a list of jobs, the name under which the sheet of work has the job's operations.
    Product = "product", "Product", Anything, one {}
    /// Whether the job is a flow, open or staged job.
    Kind = "kind", "Kind of job", Kinds, one {
        Headings: "kind, job kind, job type, type",
    }
    /// The machine's name, or several to choose from.
    Machine = "machine", "Machine", Anything, several {
        Headings: "machine, machines, eligible machines, eligible machine, usable machines, \
            allowed machines, possible machines, compatible machines, candidate machines, \
            machine options, maschine, maquina, macchina, maszyna, makine, mesin, станок, 机器, \
            设备, 機械, mach, mc, resource, resources, ressource, recurso, equipment, \
            workstation, station, ws, room, device, instrument, work center, work centre, wc, \
            arbeitsplatz, centro trabalho, centro trabajo, poste, stanowisko, work cell, cell, line, production line, subdivision, \
            department, dept, asset, processor, facility",
        Within: "machine, machines, station, workstation, center, centre, equipment, line, room",
    }
    /// How long the operation takes.
    Duration = "duration", "Duration", Lengths, several {
        Headings: "duration, durations, processing time, processing times, dauer, \
            bearbeitungszeit, duree, duracion, duracao, durata, durasi, 加工时间, 工时, 時間, \
            время, pt, pj, pij, dur, runtime, time, times, zeit, temps, tiempo, tempo, czas, \
            waktu, sure, 时间",
        Timed: "processing, process, proc, run, operation, op, task, job, step, machine, \
            machining, service, work, production, execution, procesamiento, proceso, \
            processamento, traitement",
    }
    /// How long one piece takes, to be multiplied by the quantity.
    PerPiece = "per-piece", "Time per piece", Lengths, several {
        Headings: "stuckzeit",
        Timed: "unit, piece, cycle, takt, unit processing, unit process, unit run, unit cycle, \
            machine cycle, piece processing",
    }
    /// The jobs' durations on the machine that the heading names.
    Times = "times", "Machine’s times", Lengths, several {
        Stems: "mach, masch, maquin, station, line, cell, stage, step, process, operation, bench, \
            saw, mill, lathe, drill, grind, weld, paint, cut, sew, press, oven, kiln, furnace, \
            pack, assembl, inspect, test, polish, turn, bor, bend, punch, stamp, wash, dry, coat, \
            print, laser, cnc, edm, hone, honing, hob, broach, tap, ream, plan, rout, sand, \
            deburr, blast, heat, harden, anneal, cast, forg, mold, mould, extru, mix, blend, \
            fill, bake, cook, cool, cure, curing, clean, rins, iron, fold, bind, glu, lamin, \
            label, seal, wrap, ship, sort, check, qc, qa, quality, finish, prep, booth, spray, \
            plat, dye, knit, weav, spin, stitch, trim, shear, form, roll, solder, fit, mount, \
            robot, lab, blood, xray, ray, scan, mri, ecg, ultrasound, doctor, nurse, consult, \
            triage, regist, recept, exam, pharma, surg, recover, centrifug, incubat, analy, \
            microscop, rontg, sage, fras, dreh, schleif, schweiss, lack, montage, pruf, torno, fresa, \
            cort, taladr, pintura, sierra, serra, soldad",
    }
    /// The durations of a step that the row's person does, and that takes no machine.
    PersonTimes = "person-times", "Person’s times", Lengths, several {
        Stems: "consult, exam, visit, appointment, interview, checkup",
    }
    /// The pieces that are made in a unit of time, as in "pieces per hour".
    Rate = "rate", "Pieces per time", Numbers, one {}
    /// Two columns with the beginning and the end of a booking, whose length is the duration.
    Span = "span", "Begin or end of a span", Points, several {}
    /// The operation's place in its job. Rows of a flow job that share one are alternatives.
    Step = "step", "Step", Anything, one {
        Headings: "step, sequence, seq, operation sequence, op sequence, op seq, operation seq, \
            operation order, op order, step order, sequence order, task order, task sequence, \
            process sequence, process order, process step, routing step, route step, position, \
            pos, schritt, reihenfolge, secuencia, sequencia, paso, etape, kolejnosc, 顺序",
        Within: "step, seq, sequence, order, rank, position, op, operation",
    }
    /// The stage of an operation in a staged job.
    Stage = "stage", "Stage", Anything, one {
        Headings: "stage, phase, etapa, fase",
    }
    /// What the operation is called, which changes nothing.
    Operation = "operation", "Step’s name", Anything, several {
        Headings: "operation, op, oper, opn, operations, arbeitsgang, vorgang, operacion, \
            operacao, operazione, operacja, operasi, операция, 工序, task, tasks, tarea, tarefa, \
            tache, activity, process, procedure",
    }
    /// All of a job's machines in their order, as in `Saw (5) > Mill (8)`.
    Route = "route", "Route", Anything, one {
        Headings: "route, routing, machine sequence, machine order, machine route, phases, steps",
    }
    /// Time that is added to the operation's.
    Setup = "setup", "Set-up time", Lengths, several {
        Headings: "setup, set up, changeover, change over, rustzeit, ruestzeit",
        Timed: "setup, set up, changeover, change over, set, setting, prep, preparation",
        Within: "setup, changeover",
    }
    /// A set-up that comes before the work, and for which a setter may be needed.
    SeparateSetup = "separate-setup", "Set-up by a setter", Lengths, one {}
    /// Further time on the machine that is added to the operation's, once.
    Extra = "extra-time", "Added time", Lengths, several {
        Fitting: "cleanup, clean up, cleaning, teardown, tear down, fixed, loading, unloading, \
            load unload, handling",
    }
    /// How long the job stays busy after the operation.
    Wait = "wait", "Wait after", Lengths, one {
        Headings: "wait, wait after, lag, delay after, wartezeit, liegezeit",
        Timed: "wait, waiting, wait after, lag, delay, transport, transfer, move, travel, drying, \
            dry, cooling, curing, cure",
    }
    /// The number of pieces.
    Quantity = "quantity", "Quantity", Numbers, one {
        Headings: "quantity, qty, order quantity, order qty, job quantity, lot size, batch size, \
            batch quantity, lot qty, pieces, pcs, units, demand, amount, menge, stuckzahl, \
            anzahl, cantidad, quantidade, quantite, quantita, ilosc, 数量",
        Anywhere: "quantity, qty",
    }
    /// What the quantity counts: pieces, pairs or dozens.
    QuantityUnit = "quantity-unit", "Unit of quantity", Names, one {
        Fitting: "unit measure, uom, unit, quantity unit, qty unit, einheit, mengeneinheit",
    }
    /// The number of pieces that a duration is for.
    BaseQuantity = "base-quantity", "Pieces that a time is for", Numbers, one {
        Fitting: "base quantity, base qty, basis quantity, reference quantity, per quantity, \
            per qty, per, basismenge",
    }
    /// The most pieces that are done at once, each time for the whole duration.
    BatchSize = "batch-size", "Batch size", Numbers, one {
        Fitting: "batch size, batch quantity, batch qty, load size, pieces batch, qty batch, \
            batch capacity",
    }
    /// Whether the row's duration is for the whole quantity, where the others are for one piece.
    WholeLot = "whole-lot", "Time is for the whole lot", Flags, one {
        Fitting: "fixed time, fixed duration, is fixed time, whole lot",
    }
    /// The unit of the row's times.
    Unit = "unit", "Unit", Units, one {
        Headings: "time unit, duration unit, unit, uom, einheit",
    }
    /// When the job may start.
    Release = "release", "Earliest start", Points, one {
        Headings: "release, released, arrival, arrives, arrived, arrive, comes in, ready, earliest start, earliest, \
            available from, not before, start after, check in, appointment, rj, freigabe, \
            llegada, liberacion",
        Timed: "release, released, arrival, ready, earliest start, earliest, available, \
            availability, material ready, material available, job release, job arrival, \
            appointment, check in",
        Anywhere: "arrival, arrives, earliest, earlier",
        Within: "release",
    }
    /// When the job should have ended.
    Due = "due", "Due date", Points, one {
        Headings: "due, deadline, delivery date, ship date, shipping date, dispatch date, ship by, promise date, promised date, \
            promised, need by, needed by, need date, required by, required date, target date, \
            finish by, finish before, end by, end before, complete by, completed by, done by, \
            complete before, deliver by, delivery by, ship before, wanted by, target end, \
            target finish, target completion, latest end, latest finish, dj, dd, termin, liefertermin, fallig, echeance, \
            fecha entrega, fecha limite, data entrega, prazo, scadenza, 交货期, 納期",
        Timed: "due, deadline, due by, job due, order due, latest end, latest finish",
        Anywhere: "due, deadline, latest, later",
    }
    /// When the job must have ended.
    Deadline = "hard-deadline", "Hard deadline", Points, one {
        Fitting: "hard deadline, firm deadline, strict deadline, hard due, drop dead",
    }
    /// How much the job counts in the objective.
    Weight = "weight", "Weight", Weights, one {
        Headings: "weight, weights, job weight, priority weight, tardiness weight, importance, \
            wj",
        Fitting: "priority, prio, priority level, order priority, job priority, urgency, \
            prioritat, prioridad, priorite",
    }
    /// The jobs that have to end before this one starts.
    After = "after", "After job", Anything, one {
        Headings: "after, after job, after jobs, predecessor, predecessors, predecessor job, \
            depends on, dependency, dependencies, requires, prerequisite, prerequisites, \
            preceded by, follows, must follow, comes after, blocked by, waits for, vorganger",
    }
    /// The steps of the same job that have to end before this one starts.
    AfterStep = "after-step", "After step", Anything, one {
        Fitting: "predecessor op, predecessor operation, predecessor step, previous op, \
            previous operation, previous step, after step, after operation, predecessor task",
    }
    /// A number such as 1.2. A row that has others under it is their summary, and no work.
    Outline = "outline", "Outline number", Anything, one {
        Fitting: "outline, wbs",
    }
    /// What set-ups go by.
    Family = "family", "Family", Anything, one {
        Headings: "family, setup family, job family, product family, part family, setup group, \
            setup class, setup type, familie, familia, famille",
    }
    /// When a pinned operation began, or when downtime does.
    Start = "start", "Start", Points, one {
        Headings: "actual start, started, pinned start, pinned, start, begin, down from, beginn, \
            inicio",
        Timed: "actual start, started, pinned, start, begin, scheduled start, downtime start",
    }
    /// When a pinned operation ended, or when downtime or a shift does.
    End = "end", "End", Points, one {
        Headings: "end, finish, until, down until, ende, fin",
        Timed: "end, finish, completion, actual end, scheduled end, downtime end",
        Fitting: "actual end, actual finish, actual completion, finished, ended, completed, \
            finished on, completed on",
    }
    /// How far the work has come, or whether a machine or a person is in service.
    Status = "status", "Status", States, one {
        Fitting: "status, state, order status, job status, operation status, op status, \
            task status, machine status, done, completed, complete, finished, cancelled, \
            canceled, active, available, in service, zustand, estado, statut, stato",
    }
    /// The pieces that are done, or their share as a percentage.
    Done = "quantity-done", "Pieces done", Numbers, one {
        Fitting: "qty done, quantity done, pieces done, pcs done, units done, done qty, \
            done quantity, qty completed, quantity completed, completed qty, completed quantity, \
            qty complete, qty produced, quantity produced, produced qty, produced quantity, \
            qty finished, finished qty, good qty, qty good, confirmed qty, confirmed quantity, \
            produced, done, completed, complete, percent complete, percent done, pct complete, \
            progress, gutmenge",
    }
    /// The work that is left of an operation.
    Remaining = "remaining", "Time left", Lengths, one {
        Fitting: "remaining, left, remaining work, work left, to go, restzeit",
    }
    /// Whether the operation has to start just when it is planned to.
    Locked = "locked", "Locked", Flags, one {
        Fitting: "locked, lock, is locked, frozen, firm, fixed, pinned, fixiert",
    }
    /// When a locked operation starts.
    LockedStart = "locked-start", "Locked start", Points, one {
        Fitting: "locked start, fixed start, firm start, frozen start, locked, start on",
    }
    /// Whether the operation's work may not pause.
    Unbroken = "unbroken", "May not pause", Flags, one {
        Fitting: "unbroken, uninterrupted, uninterruptible, no pause, no break, no breaks, \
            continuous, non stop, no split",
    }
    /// Who does the work, or in a list, a person's name.
    Person = "person", "Person", Names, several {
        Fitting: "operator, operators, worker, workers, employee, person, who, staff, crew, team, \
            staff member, technician, mechanic, fitter, welder, nurse, doctor, physician, \
            surgeon, dentist, therapist, clinician, anaesthetist, anesthetist, assigned to, \
            assignee, eligible operators, qualified operators, bediener, mitarbeiter, werker, \
            operario, operador, operateur, operatore",
    }
    /// The skill that the work needs, or the skills and machines that a person has learnt.
    Skill = "skill", "Skill", Names, several {
        Fitting: "skill, skills, qualification, qualifications, competence, competencies, trade, \
            can run, can operate, can do, can use, operates, runs, qualified for, qualified on, \
            trained on, certified for, certifications, qualifikation",
    }
    /// In a matrix of skills, the marks for the skill, machine or person that the heading names.
    Marks = "skill-marks", "Marks of a skill", Flags, several {}
    /// Who sets up, or the machines that a person can set up.
    Setter = "setter", "Setter", States, one {
        Fitting: "setter, setters, set up by, setup by, setup operator, setup person, \
            setup technician, setup crew, can set up, can set, sets up, einrichter",
    }
    /// How many people the work needs.
    Headcount = "headcount", "Number of people", Numbers, one {
        Fitting: "headcount, crew size, crew, team size, operators, workers, people, persons, \
            staff, manpower",
    }
    /// A tool that the work needs, or in a list, its name.
    Tool = "tool", "Tool", Names, several {
        Fitting: "tool, tools, tooling, fixture, jig, mould, mold, die, werkzeug, molde",
    }
    /// Who does the step outside the shop, so that it needs no machine.
    Subcontractor = "subcontractor", "Subcontractor", States, one {
        Fitting: "subcontractor, subcontracted, subcontract, supplier, vendor, outsourced, \
            external, outside",
    }
    /// Working hours, such as `Mon-Fri 06:00-14:00`.
    Hours = "hours", "Working hours", Hours, several {}
    /// The name of a shift, or of several.
    Shift = "shift", "Shift", Anything, several {
        Fitting: "shift, shifts, shift pattern, shift model, calendar, schicht, turno, mon, tue, \
            wed, thu, fri, sat, sun, monday, tuesday, wednesday, thursday, friday, saturday, \
            sunday",
    }
    /// The days of the week that a row holds for.
    Days = "weekdays", "Days of the week", Weekdays, one {}
    /// Whether downtime comes again daily or weekly.
    Repeat = "repeat", "Repeats", Names, one {
        Fitting: "repeat, repeats, recurrence, recurs, recurring, frequency, every",
    }
    /// How fast a machine works, where 100% takes the durations as they are.
    Efficiency = "efficiency", "Efficiency", Numbers, one {
        Fitting: "efficiency, time efficiency, efficiency factor, efficiency percent, speed factor, performance",
    }
    /// The day that a row's clock times are on.
    Date = "date", "Date", Points, several {
        Headings: "date, datum, fecha",
        Ending: "date",
    }
    /// The group that a machine belongs to.
    Group = "group", "Group", Anything, one {
        Headings: "group, groups, machine group, resource group, pool, machine type, \
            resource type",
    }
    /// How many alike there are of a machine.
    Count = "count", "Count", Numbers, one {
        Headings: "count, machine count, copies, parallel, parallel machines, instances",
        Fitting: "quantity, qty, units, machines, headcount, people, persons, crew size, \
            production capacity, job capacity, parallel jobs, parallel capacity, slots",
    }
    /// The family that a set-up changes from.
    From = "from", "From family", Anything, one {
        Headings: "from, from family, family from, from product, from job, from type, \
            from colour, from color, previous, previous family, previous job, previous product, \
            prev, von",
    }
    /// The family that a set-up changes to.
    To = "to", "To family", Anything, one {
        Headings: "to, to family, family to, to product, to job, to type, to colour, to color, \
            next, next family, next job, next product, nach, bis",
    }
    /// The planner's own fact about the job, which is carried along into the plan.
    Carry = "carry", "Carry along", Anything, several {
        Headings: "customer, client, kunde, cliente, notes, note, comment, comments, remark, \
            remarks, description, reason, cost, price, profit, revenue, value, material, \
            colour, color, category, size, length, width, height, thickness, diameter, age, created, \
            modified, updated, phone, telephone, email, zip, postcode, revision, rev, drawing",
        Timed: "created, creation, modified, last modified, updated, last updated, birth",
        Anywhere: "note, notes, comment, comments, remark, remarks, description, cost, price, \
            value, profit, revenue",
        Ending: "id, no, nr, number, code, kg, mm, weight",
    }
    /// A rule that mixshop cannot honour. It earns a warning that stays with the result.
    Unsupported = "unsupported", "Not honoured", Anything, several {
        Headings: "operator, operators, worker, workers, crew, crew size, staff, employee, \
            labour, labor, manpower, headcount, skill, skills, skill level, shift, priority, \
            prio, priority level, urgency, penalty, capacity, speed, rate, efficiency, max wait, \
            maximum wait, no wait, overlap, transfer batch, preemptive, successor, successors, \
            assigned to, assignee",
        Timed: "max wait, maximum wait, max lag, max delay, max queue, labour, labor, operator",
        Anywhere: "priority, penalty, predecessor, predecessors, efficiency, percent",
        Within: "operator, operators, worker, workers, crew, staff, employee, technician, nurse, \
            doctor, person, team, labour, labor, skill, shift, tool, tools, tooling, fixture, \
            mould, mold, capacity, speed, rate, max, maximum, overlap, successor, precedence, \
            depends, available, availability, working, calendar, downtime, maintenance, eligible, \
            resource",
    }
    /// Passed over.
    Ignore = "ignore", "Ignore", Anything, several {
        Headings: "total, totals, sum, row, lp, summe, gesamt, suma, slack, tardiness, lateness, \
            makespan, instance",
        Timed: "total, total processing, sum, flow, lead",
        Anywhere: "total",
    }
}

impl Role {
    /// Whether its cells are lengths of time.
    pub(super) fn is_length(self) -> bool {
        self.holds() == Holds::Lengths
    }

    /// Whether its cells are points in time.
    pub(super) fn is_point(self) -> bool {
        self.holds() == Holds::Points
    }

    /// Whether it states a rule of a whole job.
    pub(super) fn is_job_rule(self) -> bool {
        use Role::{After, Deadline, Due, Family, Kind, Quantity, Release, Weight};
        matches!(self, Kind | Release | Due | Deadline | Weight | After | Family | Quantity)
    }

    /// Whether this one word may name it.
    pub(super) fn is_called(self, word: &str) -> bool {
        self.phrases(Phrases::Fitting).any(|phrase| phrase == word)
    }

    /// Whether a plan goes by its cells.
    pub(super) fn is_read(self) -> bool {
        !matches!(self, Role::Carry | Role::Unsupported | Role::Ignore)
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Role {
    type Err = String;

    fn from_str(text: &str) -> Result<Role, String> {
        let found = Role::ALL.iter().find(|role| words(role.as_str()) == words(text));
        found.copied().ok_or_else(|| {
            let all: Vec<_> = Role::ALL.iter().map(|role| role.as_str()).collect();
            format!("{} is not a role; the roles are {}", quoted(text), all.join(", "))
        })
    }
}
