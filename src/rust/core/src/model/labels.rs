//! Comparing memberships whose groups may be labelled differently.

use crate::numeric::linalg::best_assignment;
use ndarray::{Array2, ArrayView1, ArrayView2};

/// How much two sets of memberships have in common, with their labels matched.
#[derive(Clone, Copy, Debug)]
pub struct Agreement {
    /// The mean share of a node's membership.
    pub shared: f64,
    /// Cohen's kappa of that: zero if it is no more than two different nodes have in common, as
    /// when every node is mixed alike.
    pub beyond_chance: f64,
}

impl Agreement {
    /// The mean over the modes that have a choice of groups.
    pub fn of_modes(first: &[Array2<f64>], second: &[Array2<f64>]) -> Self {
        let most = first.iter().map(Array2::nrows).max().unwrap_or(0);
        let modes = first.iter().zip(second).filter(|(own, _)| own.nrows() >= most.min(2));
        let all: Vec<Self> =
            modes.map(|(own, other)| Self::between(own.view(), other.view())).collect();
        let mean = |of: fn(&Self) -> f64| all.iter().map(of).sum::<f64>() / all.len() as f64;
        Self { shared: mean(|own| own.shared), beyond_chance: mean(|own| own.beyond_chance) }
    }

    /// Each is groups × nodes.
    pub fn between(first: ArrayView2<f64>, second: ArrayView2<f64>) -> Self {
        Self::in_order(first, second, &matching(first, second))
    }

    /// With the group of `second` that each of `first` is taken to be.
    pub fn in_order(first: ArrayView2<f64>, second: ArrayView2<f64>, order: &[usize]) -> Self {
        let pairs = order.iter().enumerate();
        let (shared, by_chance) = pairs.fold((0.0, 0.0), |(shared, by_chance), (g, &h)| {
            let (own, other) = (first.row(g), second.row(h));
            (shared + overlap(own, other), by_chance + overlap_of_any_two(own, other))
        });
        let room = 1.0 - by_chance;
        Self { shared, beyond_chance: if room > 1e-12 { (shared - by_chance) / room } else { 0.0 } }
    }
}

/// The group of `second` that each group of `first` is. Nodes that `first` has as NaN do not
/// count, and groups that nothing tells apart keep their order.
pub fn matching(first: ArrayView2<f64>, second: ArrayView2<f64>) -> Vec<usize> {
    let k = first.nrows();
    let gain = |(g, h)| overlap(first.row(g), second.row(h)) + 1e-12 * f64::from(g == h);
    best_assignment(Array2::from_shape_fn((k, k), gain).view())
}

fn overlap(first: ArrayView1<f64>, second: ArrayView1<f64>) -> f64 {
    let known = first.iter().zip(second).filter(|(share, _)| !share.is_nan());
    known.map(|(a, b)| a.min(*b)).sum::<f64>() / first.len() as f64
}

/// The mean of min(a, b) over every a of `first` and every b of `second`.
fn overlap_of_any_two(first: ArrayView1<f64>, second: ArrayView1<f64>) -> f64 {
    let sides = [first.view(), second.view()].into_iter().enumerate();
    let mut shares: Vec<_> =
        sides.flat_map(|(side, own)| own.into_iter().map(move |&share| (share, side))).collect();
    shares.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let (mut larger, mut total) = ([0.0; 2], 0.0);
    for (share, side) in shares {
        total += share * larger[1 - side];
        larger[side] += 1.0;
    }
    total / (larger[0] * larger[1])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;
    use ndarray::array;

    fn agreement(first: [f64; 4], second: [f64; 4]) -> [f64; 2] {
        let both = |own: [f64; 4]| ndarray::arr2(&[own, own.map(|share| 1.0 - share)]);
        let found = Agreement::between(both(first).view(), both(second).view());
        [found.shared, found.beyond_chance]
    }

    #[test]
    fn memberships_that_are_all_mixed_alike_agree_only_by_chance() {
        assert_close(&agreement([1., 1., 0., 0.], [0., 0., 1., 1.]), &[1.0, 1.0], 1e-12, "same");
        assert_close(&agreement([1., 1., 0., 0.], [1., 1., 1., 0.]), &[0.75, 0.5], 1e-12, "kappa");
        let mixed = agreement([0.51, 0.51, 0.49, 0.49], [0.51, 0.49, 0.51, 0.49]);
        assert_close(&mixed, &[0.99, 0.0], 1e-9, "mixed");
    }

    #[test]
    fn nodes_that_are_not_given_have_no_say_in_the_labels() {
        let given = array![[1.0, f64::NAN, f64::NAN], [0.0, f64::NAN, f64::NAN]];
        let found = array![[0.4, 1.0, 1.0], [0.6, 0.0, 0.0]];
        assert_eq!(matching(given.view(), found.view()), [1, 0]);
    }
}
