//! Sets of machines, each with the operations that can run nowhere else.

use foldhash::HashMap;

use crate::solve::general::problem::Problem;

/// The sets hold this many entries for each operation at the most, and this many besides.
const ENTRIES_PER_OPERATION: usize = 4;
const SPARE_ENTRIES: usize = 500_000;

/// Operations between two looks at the stop signal.
const STOP_INTERVAL: usize = 1 << 14;

#[derive(Clone, Default)]
pub struct Bottleneck {
    /// In rising order.
    pub machines: Vec<u32>,
    /// In rising order, so that those of one job stand together.
    pub ops: Vec<u32>,
}

/// The machines that some operation can choose from are such a set, and so are the machines that
/// choices connect. Leaving out a set or an operation only weakens a bound.
pub fn find(problem: &Problem, stop: impl Fn() -> bool) -> Vec<Bottleneck> {
    let mut budget = ENTRIES_PER_OPERATION * problem.ops.len() + SPARE_ENTRIES;
    let mut classes = by_choices(problem, budget, &stop);
    if !problem.has_choices() {
        return classes;
    }
    classes.sort_by_key(|class| class.machines.len());
    let mut starting_at = vec![Vec::new(); problem.machines];
    classes.iter().for_each(|class| starting_at[class.machines[0] as usize].push(class));

    let connected = connected(problem.machines, &classes);
    let is_connected = |set: &Vec<u32>| connected.binary_search(set).is_ok();
    let others = classes.iter().map(|class| &class.machines).filter(|set| !is_connected(set));
    let mut found = Vec::new();
    for machines in connected.iter().chain(others).take_while(|_| !stop()) {
        let (mut ops, mut looked_at) = (Vec::new(), 0);
        for class in machines.iter().flat_map(|&machine| &starting_at[machine as usize]) {
            looked_at += 1;
            if class.machines.iter().all(|machine| machines.binary_search(machine).is_ok()) {
                ops.extend(&class.ops);
            }
        }
        let Some(left) = budget.checked_sub(ops.len() + looked_at) else { break };
        ops.sort_unstable();
        found.push(Bottleneck { machines: machines.clone(), ops });
        budget = left;
    }
    found
}

/// The operations, by the pools that they can choose from.
fn by_choices(problem: &Problem, mut budget: usize, stop: impl Fn() -> bool) -> Vec<Bottleneck> {
    let of_pool = |machines: &Vec<u32>| {
        let mut machines = machines.clone();
        machines.sort_unstable();
        Bottleneck { machines, ops: Vec::new() }
    };
    let mut classes: Vec<Bottleneck> = problem.pools().iter().map(of_pool).collect();
    let (mut numbers, mut pools) = (HashMap::<Vec<u32>, usize>::default(), Vec::new());
    for op in (0..problem.ops.len()).take_while(|op| op % STOP_INTERVAL != 0 || !stop()) {
        pools.clear();
        pools.extend(problem.ways(op).map(|way| way.pool));
        pools.sort_unstable();
        let known =
            if pools.len() == 1 { Some(pools[0] as usize) } else { numbers.get(&pools).copied() };
        let number = known.or_else(|| {
            budget = budget.checked_sub(problem.choices(op).count())?;
            let mut class = of_pool(&problem.choices(op).map(|choice| choice.machine).collect());
            class.machines.dedup();
            classes.push(class);
            numbers.insert(pools.clone(), classes.len() - 1);
            Some(classes.len() - 1)
        });
        if let Some(number) = number {
            classes[number].ops.push(op as u32);
        }
    }
    classes.retain(|class| !class.ops.is_empty());
    classes
}

/// The sets of machines that choices connect, in rising order.
fn connected(machines: usize, classes: &[Bottleneck]) -> Vec<Vec<u32>> {
    let mut parents: Vec<u32> = (0..machines as u32).collect();
    let root = |parents: &mut [u32], mut machine: u32| {
        while parents[machine as usize] != machine {
            parents[machine as usize] = parents[parents[machine as usize] as usize];
            machine = parents[machine as usize];
        }
        machine
    };
    for pair in classes.iter().flat_map(|class| class.machines.windows(2)) {
        let [one, other] = [pair[0], pair[1]].map(|machine| root(&mut parents, machine));
        parents[one.max(other) as usize] = one.min(other);
    }
    let mut sets = vec![Vec::new(); machines];
    (0..machines as u32).for_each(|it| sets[root(&mut parents, it) as usize].push(it));
    sets.retain(|set| !set.is_empty());
    sets
}
