//! Bounds for tasks that share a set of machines, and end no sooner than their deliveries.

use std::collections::BinaryHeap;

use crate::shop::Time;

/// Tasks handled between two looks at the stop signal: a few milliseconds' worth.
const STOP_INTERVAL: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Task {
    pub release: Time,
    pub duration: Time,
    /// What follows it. It may be negative.
    pub delivery: Time,
}

/// The bound of one machine that is as fast as all of them together, and may interrupt.
pub fn preemptive(tasks: &[Task], machines: usize, stop: impl Fn() -> bool) -> Time {
    let speed = machines as Time;
    // The sums below must not overflow.
    if tasks.iter().any(|it| it.release.max(it.delivery.abs()) > (1 << 60) / speed) {
        return 0;
    }
    let slowed = |it: &Task| Task {
        release: it.release * speed,
        duration: it.duration,
        delivery: it.delivery * speed,
    };
    (jackson(tasks.iter().map(slowed).collect(), stop) + speed - 1) / speed
}

/// The makespan of Jackson's preemptive schedule, which always runs the released task with the
/// longest delivery, and is optimal for one machine that may interrupt. Cut short, it is lower.
fn jackson(mut tasks: Vec<Task>, stop: impl Fn() -> bool) -> Time {
    tasks.sort_unstable_by_key(|task| task.release);
    let mut released = BinaryHeap::new();
    let (mut makespan, mut steps) = (0, 0);
    for (index, task) in tasks.iter().enumerate() {
        released.push((task.delivery, task.duration));
        let next_release = tasks.get(index + 1).map_or(Time::MAX, |next| next.release);
        let mut now = task.release;
        while now < next_release
            && let Some((delivery, left)) = released.pop()
        {
            let run = left.min(next_release - now);
            now += run;
            if run < left {
                released.push((delivery, left - run));
            } else {
                makespan = makespan.max(now + delivery);
            }
            steps += 1;
            if steps % STOP_INTERVAL == 0 && stop() {
                return makespan;
            }
        }
    }
    makespan
}

/// Each machine idles until its first task is released, and is followed by its last task's
/// delivery. This tries that on the tasks released last, and on those with the longest deliveries.
pub fn staggered(tasks: &mut [Task], machines: usize) -> Time {
    let mut bound = 0;
    for _ in 0..2 {
        tasks.sort_unstable_by_key(|task| -task.release);
        let (mut deliveries, mut total) = (BinaryHeap::new(), 0_i128);
        for (index, task) in tasks.iter().enumerate() {
            deliveries.push(task.delivery);
            total += i128::from(task.release + task.duration + task.delivery);
            if let Some(earlier) = index.checked_sub(machines) {
                total -= i128::from(tasks[earlier].release + deliveries.pop().unwrap_or(0));
            }
            if index + 1 >= machines && total > i128::from(bound) * machines as i128 {
                bound = ((total - 1) / machines as i128 + 1) as Time;
            }
        }
        tasks.iter_mut().for_each(|task| std::mem::swap(&mut task.release, &mut task.delivery));
    }
    bound
}
