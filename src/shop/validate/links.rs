//! The jobs' names, and the `after` links between them.

use foldhash::{HashMap, HashSet};

use super::faults::Faults;
use crate::shop::column::Lists;
use crate::shop::{Field, Instance, InstanceSpec, JobId, Place};

/// How many jobs of a circle an error names.
const SHOWN_JOBS: usize = 8;

pub fn resolve(instance: &Instance, spec: &InstanceSpec, faults: &mut Faults) -> Lists<JobId> {
    check_names(instance, faults);
    let mut links = Lists::default();
    if spec.jobs.iter().all(|job| job.rules().after.is_empty()) {
        return links;
    }
    let ids: HashMap<&str, JobId> = instance.jobs().map(|job| (job.name(), job.id())).collect();
    let mut earlier = Vec::new();
    for (index, job) in spec.jobs.iter().enumerate() {
        let place = Place::job(index, Field::After);
        for name in &job.rules().after {
            match ids.get(name.as_str()) {
                Some(&id) => earlier.push(id),
                None if faults.check_length(place, name) => {
                    faults.add(place, format_args!("there is no job {name:?}"));
                }
                None => {}
            }
        }
        earlier.sort_unstable();
        earlier.dedup();
        links.set(index, &earlier);
        earlier.clear();
    }
    links
}

fn check_names(instance: &Instance, faults: &mut Faults) {
    let mut seen = HashSet::default();
    seen.reserve(instance.jobs.len());
    for job in instance.jobs() {
        if !seen.insert(job.name()) {
            let name = job.name();
            let cause = format_args!("job {name:?} appears twice; give each job its own name");
            faults.add(Place::job(job.id().index(), Field::Name), cause);
        }
    }
}

/// Reports the first circle that a depth-first walk along the links meets.
pub fn check_circles(instance: &Instance, faults: &mut Faults) {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Never,
        OnPath,
        Done,
    }
    if instance.links.is_empty() {
        return;
    }
    let mut visits = vec![Visit::Never; instance.jobs.len()];
    // Each job on the path, and how many of its links have been followed.
    let mut path: Vec<(JobId, usize)> = Vec::new();
    for root in instance.jobs() {
        path.push((root.id(), 0));
        while let Some((job, followed)) = path.pop() {
            let Some(&next) = instance.job(job).after().get(followed) else {
                visits[job.index()] = Visit::Done;
                continue;
            };
            visits[job.index()] = Visit::OnPath;
            path.push((job, followed + 1));
            match visits[next.index()] {
                Visit::Never => path.push((next, 0)),
                Visit::OnPath => {
                    let circle = path.iter().map(|&(job, _)| job).skip_while(|&job| job != next);
                    return report_circle(instance, &circle.collect::<Vec<_>>(), faults);
                }
                Visit::Done => {}
            }
        }
    }
}

fn report_circle(instance: &Instance, circle: &[JobId], faults: &mut Faults) {
    let name = |&job: &JobId| format!("{:?}", instance.job(job).name());
    let mut names: Vec<String> = circle.iter().take(SHOWN_JOBS).map(name).collect();
    if circle.len() > SHOWN_JOBS {
        names.push(format!("{} more jobs", circle.len() - SHOWN_JOBS));
    }
    names.push(name(&circle[0]));
    let names = names.join(" after ");
    let cause = format_args!("the jobs wait for each other in a circle: {names}; drop one link");
    faults.add(Place::job(circle[0].index(), Field::After), cause);
}
