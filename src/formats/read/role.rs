//! What a column can be, and the headings that say so. A new role or heading is a change here.

use std::fmt;
use std::str::FromStr;

use super::faults::quoted;
use super::names::words;

/// Declares each role with its word for `--column`, and then lists of phrases:
///
/// - `Headings` name the role. Of two columns, the one whose phrase comes first is preferred.
/// - `Timed` name it only beside a unit or a word such as "time" or "date".
/// - `Anywhere` name it as any word of a longer heading, and `Ending` as the last.
/// - `Within` suggest it as one word of a longer heading, unless the column is a machine's.
///
/// Phrases are in lower case, without accents, and without words such as "id" and "planned".
macro_rules! roles {
    ($($(#[doc = $doc:literal])+ $role:ident = $word:literal {
        $($list:ident: $phrases:literal,)*
    })+) => {
        /// What a column of a sheet holds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Role { $($(#[doc = $doc])+ $role,)+ }

        impl Role {
            pub const ALL: &[Role] = &[$(Role::$role),+];

            /// Its word in `--column` and in the account of a sheet.
            pub fn as_str(self) -> &'static str {
                match self { $(Role::$role => $word,)+ }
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
}

roles! {
    /// The job's name. Several such columns make one name together.
    Job = "job" {
        Headings: "job, jobs, work order, production order, manufacturing order, shop order, \
            job order, wo, mo, auftrag, fertigungsauftrag, trabajo, trabalho, travail, lavoro, \
            commessa, zadanie, zlecenie, pekerjaan, заказ, работа, 工件, 订单, 作业, ジョブ, \
            patient, sample, specimen, order, orders, orden, ordem, ordre, pedido, commande, lot, \
            batch, lote, case, part, product, item, article, artikel, teil, producto, produto, \
            produit, pieza, piece, workpiece, sku, project, variant, model, name, id, no, nr, \
            number, code, index, ref, nazwa, nombre, nome, nom",
    }
    /// In a list of jobs, the name under which the sheet of work has the job's operations.
    Product = "product" {}
    /// Whether the job is a flow, open or staged job.
    Kind = "kind" {
        Headings: "kind, job kind, job type, type",
    }
    /// The machine's name, or several to choose from.
    Machine = "machine" {
        Headings: "machine, machines, eligible machines, eligible machine, usable machines, \
            allowed machines, possible machines, compatible machines, candidate machines, \
            machine options, maschine, maquina, macchina, maszyna, makine, mesin, станок, 机器, \
            设备, 機械, mach, mc, resource, resources, ressource, recurso, equipment, \
            workstation, station, ws, room, device, instrument, work center, work centre, wc, \
            arbeitsplatz, poste, stanowisko, work cell, cell, line, production line, subdivision, \
            department, dept, asset, processor, facility",
        Within: "machine, machines, station, workstation, center, centre, equipment, line, room",
    }
    /// How long the operation takes.
    Duration = "duration" {
        Headings: "duration, durations, processing time, processing times, dauer, \
            bearbeitungszeit, duree, duracion, duracao, durata, durasi, 加工时间, 工时, 時間, \
            время, pt, pj, pij, dur, runtime, time, times, zeit, temps, tiempo, tempo, czas, \
            waktu, sure, 时间",
        Timed: "processing, process, proc, run, operation, op, task, job, step, machine, \
            machining, service, work, production, execution, procesamiento, proceso, \
            processamento, traitement",
    }
    /// How long one piece takes, to be multiplied by the quantity.
    PerPiece = "per-piece" {
        Headings: "stuckzeit",
        Timed: "unit, piece, cycle, takt, unit processing, unit process, unit run, unit cycle, \
            machine cycle, piece processing",
    }
    /// The jobs' durations on the machine that the heading names.
    Times = "times" {}
    /// The operation's place in its job. Rows of a flow job that share one are alternatives.
    Step = "step" {
        Headings: "step, sequence, seq, operation sequence, op sequence, op seq, operation seq, \
            operation order, op order, step order, sequence order, task order, task sequence, \
            process sequence, process order, process step, routing step, route step, position, \
            pos, schritt, reihenfolge, secuencia, sequencia, paso, etape, kolejnosc, 顺序",
        Within: "step, seq, sequence, order, rank, position, op, operation",
    }
    /// The stage of an operation in a staged job.
    Stage = "stage" {
        Headings: "stage, phase, etapa, fase",
    }
    /// What the operation is called, which changes nothing.
    Operation = "operation" {
        Headings: "operation, op, oper, opn, operations, arbeitsgang, vorgang, operacion, \
            operacao, operazione, operacja, operasi, операция, 工序, task, tasks, tarea, tarefa, \
            tache, activity, process, procedure",
    }
    /// All of a job's machines in their order, as in `Saw (5) > Mill (8)`.
    Route = "route" {
        Headings: "route, routing, machine sequence, machine order, machine route, phases, steps",
    }
    /// Time that is added to the operation's.
    Setup = "setup" {
        Headings: "setup, set up, changeover, change over, rustzeit, ruestzeit",
        Timed: "setup, set up, changeover, change over, setting, prep, preparation",
        Within: "setup, changeover",
    }
    /// How long the job stays busy after the operation.
    Wait = "wait" {
        Headings: "wait, wait after, lag, delay after, wartezeit, liegezeit",
        Timed: "wait, waiting, wait after, lag, delay, transport, transfer, move, travel, drying, \
            dry, cooling, curing, cure",
    }
    /// The number of pieces.
    Quantity = "quantity" {
        Headings: "quantity, qty, order quantity, order qty, job quantity, lot size, batch size, \
            batch quantity, lot qty, pieces, pcs, units, demand, amount, menge, stuckzahl, \
            anzahl, cantidad, quantidade, quantite, quantita, ilosc, 数量",
        Anywhere: "quantity, qty",
    }
    /// The unit of the row's times.
    Unit = "unit" {
        Headings: "time unit, duration unit, unit, uom, einheit",
    }
    /// When the job may start.
    Release = "release" {
        Headings: "release, released, arrival, arrives, arrived, ready, earliest start, earliest, \
            available from, not before, start after, check in, appointment, rj, freigabe, \
            llegada, liberacion",
        Timed: "release, released, arrival, ready, earliest start, earliest, available, \
            availability, material ready, material available, job release, job arrival, \
            appointment, check in",
        Anywhere: "arrival, arrives, earliest, earlier",
        Within: "release",
    }
    /// When the job should have ended.
    Due = "due" {
        Headings: "due, deadline, delivery date, ship date, ship by, promise date, promised date, \
            promised, need by, needed by, need date, required by, required date, target date, \
            finish by, finish before, end by, end before, complete by, completed by, done by, \
            complete before, deliver by, delivery by, ship before, wanted by, target end, \
            target finish, target completion, latest end, latest finish, dj, dd, termin, liefertermin, fallig, echeance, \
            fecha entrega, fecha limite, data entrega, prazo, scadenza, 交货期, 納期",
        Timed: "due, deadline, due by, job due, order due, latest end, latest finish",
        Anywhere: "due, deadline, latest, later",
    }
    /// How much the job counts in the objective.
    Weight = "weight" {
        Headings: "weight, weights, job weight, priority weight, tardiness weight, importance, \
            wj",
    }
    /// The jobs that have to end before this one starts.
    After = "after" {
        Headings: "after, after job, after jobs, predecessor, predecessors, predecessor job, \
            depends on, dependency, dependencies, requires, prerequisite, prerequisites, \
            preceded by, follows, must follow, comes after, vorganger",
    }
    /// What set-ups go by.
    Family = "family" {
        Headings: "family, setup family, job family, product family, part family, setup group, \
            setup class, setup type, familie, familia, famille",
    }
    /// When a pinned operation began, or when downtime does.
    Start = "start" {
        Headings: "actual start, started, pinned start, pinned, start, begin, down from, beginn, \
            inicio",
        Timed: "actual start, started, pinned, start, begin, scheduled start, downtime start",
    }
    /// When downtime ends.
    End = "end" {
        Headings: "end, finish, until, down until, ende, fin",
        Timed: "end, finish, completion, actual end, scheduled end, downtime end",
    }
    /// The day that a row's clock times are on.
    Date = "date" {
        Headings: "date, datum, fecha",
    }
    /// The group that a machine belongs to.
    Group = "group" {
        Headings: "group, groups, machine group, resource group, pool, machine type, \
            resource type",
    }
    /// How many alike there are of a machine.
    Count = "count" {
        Headings: "count, machine count, copies, parallel, parallel machines, instances",
    }
    /// The family that a set-up changes from.
    From = "from" {
        Headings: "from, from family, family from, from product, from job, from type, \
            from colour, from color, previous, previous family, previous job, previous product, \
            prev, von",
    }
    /// The family that a set-up changes to.
    To = "to" {
        Headings: "to, to family, family to, to product, to job, to type, to colour, to color, \
            next, next family, next job, next product, nach, bis",
    }
    /// The planner's own fact about the job, which is carried along into the plan.
    Carry = "carry" {
        Headings: "customer, client, kunde, cliente, notes, note, comment, comments, remark, \
            remarks, description, status, reason, cost, price, profit, revenue, value, material, \
            colour, color, category, size, length, width, height, thickness, diameter, age",
        Anywhere: "note, notes, comment, comments, remark, remarks, description, cost, price, \
            value, profit, revenue",
        Ending: "id, no, nr, number, code, date, kg, mm, percent, weight",
    }
    /// A rule that mixshop cannot honour. It earns a warning that stays with the result.
    Unsupported = "unsupported" {
        Headings: "operator, operators, worker, workers, crew, crew size, staff, employee, \
            labour, labor, manpower, headcount, skill, skills, skill level, shift, priority, \
            prio, priority level, urgency, penalty, capacity, speed, rate, efficiency, max wait, \
            maximum wait, no wait, overlap, transfer batch, preemptive, successor, successors, \
            assigned to, assignee, responsible",
        Timed: "max wait, maximum wait, max lag, max delay, max queue, labour, labor, operator",
        Anywhere: "priority, penalty, predecessor, predecessors, efficiency",
        Within: "operator, operators, worker, workers, crew, staff, employee, technician, nurse, \
            doctor, person, team, labour, labor, skill, shift, tool, tools, tooling, fixture, \
            mould, mold, capacity, speed, rate, max, maximum, overlap, successor, precedence, \
            depends, available, availability, working, calendar, downtime, maintenance, eligible, \
            resource",
    }
    /// Passed over.
    Ignore = "ignore" {
        Headings: "total, totals, sum, row, lp, summe, gesamt, suma, slack, tardiness, lateness, \
            makespan, instance",
        Timed: "total, total processing, sum, flow, lead",
        Anywhere: "total",
    }
}

impl Role {
    /// Whether its cells are lengths of time.
    pub(super) fn is_length(self) -> bool {
        matches!(self, Role::Duration | Role::PerPiece | Role::Times | Role::Setup | Role::Wait)
    }

    /// Whether its cells are points in time.
    pub(super) fn is_point(self) -> bool {
        matches!(self, Role::Release | Role::Due | Role::Start | Role::End | Role::Date)
    }

    /// Whether it states a rule of a whole job.
    pub(super) fn is_job_rule(self) -> bool {
        use Role::{After, Due, Family, Kind, Quantity, Release, Weight};
        matches!(self, Kind | Release | Due | Weight | After | Family | Quantity)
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
