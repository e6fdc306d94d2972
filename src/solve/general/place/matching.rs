//! A bottleneck matching of needs to resources, by augmenting paths under a threshold that rises
//! only when it must.

use crate::shop::{ResourceId, Time};

/// A resource that could meet a need, and when it would by itself.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub resource: ResourceId,
    pub begin: Time,
    pub end: Time,
}

#[derive(Default)]
pub struct Matching {
    /// By need: which of the lists of candidates is its own, since equal needs share one.
    pub lists: Vec<usize>,
    pub chosen: Vec<Candidate>,
    /// By resource, the need that it meets.
    holders: Vec<Option<u16>>,
    /// By list.
    is_visited: Vec<bool>,
}

impl Matching {
    /// Gives each need a resource of its own, the first listed if it can, and returns the latest end
    /// among those.
    pub fn solve(&mut self, candidates: &[Vec<Candidate>], resources: usize) -> Option<Time> {
        self.holders.resize(resources, None);
        self.chosen.drain(..).for_each(|it| self.holders[it.resource.index()] = None);
        let ends = |list: usize| candidates[list].iter().map(|it| it.end);
        let mut threshold =
            (0..candidates.len()).try_fold(0, |most, it| Some(ends(it).min()?.max(most)))?;
        for need in 0..self.lists.len() {
            loop {
                self.is_visited.clear();
                self.is_visited.resize(candidates.len(), false);
                if self.augment(candidates, need, threshold) {
                    break;
                }
                let visited = (0..candidates.len()).filter(|&it| self.is_visited[it]);
                threshold = visited.flat_map(ends).filter(|&end| end > threshold).min()?;
            }
        }
        Some(threshold)
    }

    fn augment(&mut self, candidates: &[Vec<Candidate>], need: usize, threshold: Time) -> bool {
        let list = self.lists[need];
        self.is_visited[list] = true;
        let mut timely = candidates[list].iter().filter(|it| it.end <= threshold);
        let free = timely.clone().find(|it| self.holders[it.resource.index()].is_none());
        let found = free.or_else(|| {
            timely.find(|it| {
                self.holders[it.resource.index()].map(usize::from).is_some_and(|other| {
                    !self.is_visited[self.lists[other]]
                        && self.augment(candidates, other, threshold)
                })
            })
        });
        let Some(&found) = found else { return false };
        self.holders[found.resource.index()] = Some(need as u16);
        match self.chosen.get_mut(need) {
            Some(chosen) => *chosen = found,
            None => self.chosen.push(found),
        }
        true
    }
}
