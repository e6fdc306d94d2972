//! Shares the cores among the runs being solved.

/// How many threads each run may use, given how many it wants. Every run gets one; the other cores
/// go round one at a time, so what one run does not want is left to the rest.
pub fn share(cores: usize, wanted: &[usize]) -> Vec<usize> {
    let mut shares = vec![1; wanted.len()];
    let mut spare = cores.saturating_sub(wanted.len());
    for round in 1..cores {
        for (share, &wanted) in shares.iter_mut().zip(wanted) {
            if spare > 0 && wanted > round {
                *share += 1;
                spare -= 1;
            }
        }
    }
    shares
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_run_gets_every_core() {
        assert_eq!(share(8, &[8]), [8]);
    }

    #[test]
    fn runs_split_the_cores_without_oversubscribing() {
        assert_eq!(share(8, &[8, 8, 8]), [3, 3, 2]);
        assert_eq!(share(2, &[2, 2]), [1, 1]);
    }

    #[test]
    fn cores_that_one_run_does_not_want_go_to_the_others() {
        assert_eq!(share(8, &[1, 8, 2]), [1, 5, 2]);
    }
}
