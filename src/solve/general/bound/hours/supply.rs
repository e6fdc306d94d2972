//! The work that only one set of machines or people can do must fit into their open hours.

use std::collections::BTreeMap;

use super::Earliest;
use crate::shop::{
    Availabilities, Class, During, Instance, JobId, MachineId, Objective, OperationId, ResourceId,
    Station, Time,
};
use crate::solve::general::place::Workload;

/// Periods that are looked at for one set. Stopping sooner only weakens its bound.
const MAX_LOOKS: usize = 300_000;

/// Operations between two looks at the stop signal.
const STOP_INTERVAL: usize = 1 << 12;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pool<'a> {
    Station(Station),
    AllMachines,
    /// By the name of a resource or a skill.
    Named(&'a str),
    AllResources,
}

/// One job's work for a pool.
#[derive(Clone, Copy)]
struct Demand {
    job: JobId,
    work: i128,
    /// None of it starts sooner, and the job goes on this long after the last of it.
    head: Time,
    tail: Time,
}

/// Raises bounds on the value and the makespan. `None` if there is no schedule.
pub fn bounds(
    workload: &Workload<'_>,
    earliest: &Earliest,
    known: (i64, Time),
    stop: impl Fn() -> bool,
) -> Option<(i64, Time)> {
    let (instance, (mut value, mut makespan)) = (workload.instance, known);
    let (objective, chains) = (instance.objective(), chains(workload));
    for (pool, (able, demands)) in
        demands(workload, earliest, &stop).into_iter().take_while(|_| !stop())
    {
        let supply = Supply::new(instance, pool, able);
        let job = |demand: &Demand| instance.job(demand.job);
        makespan = makespan.max(supply.largest(&demands, |it| Some(chains[it.job.index()]))?);
        (supply.largest(&demands, |it| Some(-job(it).deadline()?))? <= 0).then_some(())?;
        value = value.max(match objective {
            Objective::Makespan => makespan,
            Objective::MaxTardiness => supply.largest(&demands, |it| Some(-job(it).due()?))?,
            Objective::TotalTardiness | Objective::TotalFlowTime => {
                known.0.saturating_add(supply.excess(instance, earliest, &demands)?)
            }
            Objective::TardyJobs => 0,
        });
    }
    Some((value, makespan))
}

/// By job, the least time from its end to that of the last job which follows it.
fn chains(workload: &Workload<'_>) -> Vec<Time> {
    let mut chains = vec![0; workload.jobs.len()];
    for job in workload.jobs.iter().rev().map(|&job| workload.instance.job(job)) {
        let length = chains[job.id().index()]
            + job.operation_ids().map(|op| workload.span(op)).sum::<Time>();
        job.after().iter().for_each(|it| chains[it.index()] = chains[it.index()].max(length));
    }
    chains
}

type Demands<'a> = BTreeMap<Pool<'a>, (&'a [ResourceId], Vec<Demand>)>;

fn demands<'a>(
    workload: &Workload<'a>,
    earliest: &Earliest,
    stop: impl Fn() -> bool,
) -> Demands<'a> {
    let (instance, mut pools, mut seen) = (workload.instance, Demands::new(), 0);
    for &job in &workload.jobs {
        let mut later = 0;
        for ops in workload.stages_of(job).rev().map(|stage| workload.ops_of(stage)) {
            for &op in ops.iter().filter(|&&op| instance.pin(op).is_none()) {
                let (head, tail) = (earliest.starts[op.index()], later + instance.wait(op));
                each_demand(instance, op, |pool, able, work| {
                    let demands = &mut pools.entry(pool).or_insert((able, Vec::new())).1;
                    match demands.last_mut().filter(|last| last.job == job) {
                        Some(it) => {
                            (it.work, it.head, it.tail) =
                                (it.work + work, it.head.min(head), it.tail.min(tail))
                        }
                        None => demands.push(Demand { job, work, head, tail }),
                    }
                });
                seen += 1;
                if seen % STOP_INTERVAL == 0 && stop() {
                    return Demands::new();
                }
            }
            later += ops.iter().map(|&op| workload.span(op)).sum::<Time>();
        }
    }
    pools
}

/// Calls `add` with each pool that an operation gives some work to, whichever way it runs.
fn each_demand<'a>(
    instance: &'a Instance,
    op: OperationId,
    mut add: impl FnMut(Pool<'a>, &'a [ResourceId], i128),
) {
    let mut add = |pool, able, share: &dyn Fn(usize, Station) -> i128| {
        let works = instance
            .ways(op)
            .enumerate()
            .map(|(at, way)| share(at, way.station) * i128::from(way.duration));
        works.min().filter(|&work| work > 0).into_iter().for_each(|work| add(pool, able, work));
    };
    let none = Station::Machine(MachineId::NONE);
    for first in instance.ways(op).take(1).map(|way| way.station).filter(|&it| it != none) {
        add(Pool::Station(first), &[], &|_, station| (station == first).into());
        add(Pool::AllMachines, &[], &|_, station| (station != none).into());
    }
    let whole = |at| instance.needs(op, at).iter().filter(|need| need.during == During::Whole);
    add(Pool::AllResources, &[], &|at, _| whole(at).map(|need| i128::from(need.count)).sum());
    for (position, &need) in whole(0).enumerate() {
        let name = instance.need_name(need);
        let alike = |at| whole(at).filter(move |&&other| instance.need_name(other) == name);
        if !whole(0).take(position).any(|&other| instance.need_name(other) == name) {
            add(Pool::Named(name), instance.able(need), &|at, _| {
                alike(at).map(|it| i128::from(it.count)).sum()
            });
        }
    }
}

/// The capacity of a pool over time.
struct Supply<'a> {
    all: &'a Availabilities,
    /// How many members have each class of hours.
    classes: BTreeMap<Class, i128>,
}

impl<'a> Supply<'a> {
    fn new(instance: &'a Instance, pool: Pool<'_>, able: &[ResourceId]) -> Self {
        let (all, mut classes) = (&**instance.availabilities(), BTreeMap::new());
        let mut add = |class| *classes.entry(class).or_default() += 1;
        match pool {
            Pool::Station(station) => {
                station.members(instance.groups()).for_each(|it| add(all.of_machine(it)))
            }
            Pool::AllMachines => (0..instance.machines().len())
                .for_each(|it| add(all.of_machine(MachineId::new(it)))),
            Pool::Named(_) => able.iter().for_each(|&it| add(all.of_resource(it))),
            Pool::AllResources => instance.resource_ids().for_each(|it| add(all.of_resource(it))),
        }
        Self { all, classes }
    }

    /// For each of these demands, a time before which it and those before it cannot all be done.
    /// `None` if the hours run out first.
    fn ends(&self, demands: &[Demand]) -> Option<Vec<Time>> {
        let origin = demands.iter().map(|demand| demand.head).min().unwrap_or(0);
        // The capacity is `rate` from `time` to `until`, and `left` of the work is not done by `time`.
        let (mut time, mut until, mut rate, mut left, mut looks) = (origin, origin, 0, 0, 0);
        let mut idle_since = self.all.last_exception(origin);
        let ends = demands.iter().map(|demand| {
            left += demand.work;
            while left > rate * i128::from(until - time) && looks < MAX_LOOKS {
                (left, time) = (left - rate * i128::from(until - time), until);
                idle_since = if rate > 0 { idle_since.max(time) } else { idle_since };
                if time == Time::MAX || self.all.week().is_some_and(|week| time - idle_since > week)
                {
                    return None;
                }
                (until, rate) =
                    self.classes.iter().fold((Time::MAX, 0), |(until, rate), (&class, count)| {
                        let period = self.all.class(class).at(time);
                        (until.min(period.end), rate + count * i128::from(period.capacity))
                    });
                looks += self.classes.len();
            }
            let more = if rate > 0 { (left + rate - 1) / rate } else { 0 };
            Some(time + more.min((until - time).into()) as Time)
        });
        ends.collect()
    }

    /// A bound on the largest of the jobs' ends plus their deliveries. Among the jobs with the
    /// longest tails, some one is the last to have its work done.
    fn largest(
        &self,
        demands: &[Demand],
        delivery: impl Fn(&Demand) -> Option<Time>,
    ) -> Option<Time> {
        let delivered =
            demands.iter().filter_map(|it| Some(Demand { tail: it.tail + delivery(it)?, ..*it }));
        let mut demands: Vec<Demand> = delivered.collect();
        demands.sort_unstable_by_key(|demand| -demand.tail);
        let ends = self.ends(&demands)?.into_iter().zip(&demands);
        Some(ends.map(|(end, demand)| end.saturating_add(demand.tail)).fold(0, Time::max))
    }

    /// What the pool adds to a sum of costs, beyond the jobs' earliest ends. The job that is done
    /// k-th is done no sooner than the k smallest could be, and lateness adds up to the least when
    /// ends and dates are matched in order.
    fn excess(&self, instance: &Instance, earliest: &Earliest, demands: &[Demand]) -> Option<i64> {
        let since = |demand: &Demand| {
            let terms = instance.job(demand.job).terms();
            let since = instance.objective().costs_from(terms).filter(|_| terms.weight > 0)?;
            Some(since.max(earliest.job_end(demand.job)) - demand.tail)
        };
        let mut demands: Vec<Demand> =
            demands.iter().copied().filter(|it| since(it).is_some()).collect();
        demands.sort_unstable_by_key(|demand| demand.work);
        let mut dates: Vec<Time> = demands.iter().filter_map(since).collect();
        dates.sort_unstable();
        let late =
            self.ends(&demands)?.into_iter().zip(dates).map(|(end, date)| (end - date).max(0));
        let weight = demands.iter().map(|demand| instance.job(demand.job).weight()).min();
        Some(late.fold(0, i64::saturating_add).saturating_mul(weight.unwrap_or(0)))
    }
}
