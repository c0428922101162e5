//! Drawing the ties among all pairs, at a cost in proportion to the ties.
//!
//! Nodes of like activity form a class, whose highest activity gives each pair a bound p on its
//! probability. The pair is proposed a Poisson number of times, with mean `boost` times p. That is at
//! least once with a probability above p, so thinning makes the draw exact.

use super::all_pairs::periods;
use super::predictor::{of_both_ends, Predictor};
use crate::error::{require, Result};
use crate::model::tie::{Count, Linear};
use crate::monitor::Monitor;
use crate::network::Pairs;
use crate::numeric::random::{draw_index, stream, Purpose, Random};
use ndarray::{s, Array2, ArrayView2, Axis};
use rand::Rng;
use rand_distr::weighted::WeightedAliasIndex;
use rand_distr::Poisson;
use std::collections::BTreeMap;

/// The range of the activities in a class.
const WIDTH: f64 = 0.5;

/// The nodes of one class, at one end.
struct Class {
    nodes: Vec<usize>,
    /// For each group, its total share and a table to draw from. Without members it has none.
    groups: Vec<Option<(f64, WeightedAliasIndex<f64>)>>,
}

/// One period's nodes, with a row each.
struct Period<'a> {
    shares: ArrayView2<'a, f64>,
    activities: ArrayView2<'a, f64>,
    pairs: Pairs,
}

impl Predictor<'_> {
    /// The ends of each period's ties, in order and counted from zero, with their outcomes.
    pub fn draw_edge_list(
        &self,
        (membership, activities): (ArrayView2<f64>, Option<ArrayView2<f64>>),
        (period, mode, directed): (&[u32], Option<&[u32]>, bool),
        seed: u64,
        monitor: &Monitor,
    ) -> Result<Vec<([u32; 2], f64)>> {
        require(self.gamma.is_empty(), "absent pairs have no covariates")?;
        require(self.family.has_edge_lists(), "this family has no edge lists")?;
        let (none, mut ties) = (Array2::zeros((period.len(), 1)), Vec::new());
        let activities = activities.as_ref().map_or(none.view(), |own| own.view());
        let fits = membership.dim() == (period.len(), self.n_groups())
            && (1..=2).any(|n_ends| activities.dim() == (period.len(), n_ends));
        require(fits, "the draws differ in shape")?;
        for (t, (nodes, pairs)) in periods((period, mode), directed)?.into_iter().enumerate() {
            let (shares, activities) =
                (membership.slice(s![nodes.clone(), ..]), activities.slice(s![nodes.clone(), ..]));
            let (own, random) =
                (Period { shares, activities, pairs }, &mut stream(seed, Purpose::Ties, t));
            for ends in own.draw(self, random, monitor)? {
                let outcome =
                    if self.family.is_binary() { 1.0 } else { own.count(self, ends, random) };
                ties.push((ends.map(|end| end + nodes.start as u32), outcome));
            }
        }
        Ok(ties)
    }
}

impl Period<'_> {
    /// In widths, rounded up.
    fn level(&self, node: usize, end: usize) -> i64 {
        i64::from(
            (self.activities[[node, end.min(self.activities.ncols() - 1)]] / WIDTH).ceil() as i32
        )
    }

    fn classes(&self, end: usize) -> BTreeMap<i64, Class> {
        let mut members = BTreeMap::<i64, Vec<usize>>::new();
        let modes = self.pairs.modes();
        modes[end.min(modes.len() - 1)]
            .clone()
            .for_each(|node| members.entry(self.level(node, end)).or_default().push(node));
        let class = |nodes: Vec<usize>| {
            let shares = self.shares.select(Axis(0), &nodes);
            let tables =
                shares.columns().into_iter().map(|own| WeightedAliasIndex::new(own.to_vec()).ok());
            let groups = shares.sum_axis(Axis(0)).into_iter().zip(tables);
            Class { groups: groups.map(|(size, table)| Some((size, table?))).collect(), nodes }
        };
        members.into_iter().map(|(level, nodes)| (level, class(nodes))).collect()
    }

    fn draw(
        &self,
        predictor: &Predictor,
        random: &mut Random,
        monitor: &Monitor,
    ) -> Result<Vec<[u32; 2]>> {
        let ([senders, receivers], per_order) =
            ([0, 1].map(|end| self.classes(end)), if self.pairs.directed { 1.0 } else { 0.5 });
        let (mut pairs, mut intensities) = (Vec::new(), BTreeMap::new());
        for ((i, from), (j, to)) in
            senders.iter().flat_map(|from| receivers.iter().map(move |to| (from, to)))
        {
            let chance =
                |cell: f64| predictor.family.tie_chance(Linear::new(cell + (i + j) as f64 * WIDTH));
            let intensity =
                intensities.entry(i + j).or_insert_with(|| boosted(predictor.block.mapv(chance)));
            for ((g, h), rate) in intensity.indexed_iter() {
                monitor.check()?;
                let (Some(of_g), Some(of_h)) = (&from.groups[g], &to.groups[h]) else { continue };
                let Ok(count) = Poisson::new(per_order * rate * of_g.0 * of_h.0) else { continue };
                for _ in 0..random.sample(count) as usize {
                    let [p, q] = [(from, of_g), (to, of_h)]
                        .map(|(class, group)| class.nodes[random.sample(&group.1)] as u32);
                    pairs.push(if self.pairs.directed || p < q { [p, q] } else { [q, p] });
                }
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        let cells = predictor.cells();
        pairs.retain(|&[p, q]| {
            let ends = [p as usize, q as usize];
            let shift = Linear::new(predictor.level() + of_both_ends(self.activities, ends));
            let probability = self
                .mix(ends, cells.iter().map(|cell| predictor.family.tie_chance(cell.plus(shift))));
            let intensity = &intensities[&(self.level(ends[0], 0) + self.level(ends[1], 1))];
            p != q
                && random.random::<f64>() * -(-self.mix(ends, intensity.iter().copied())).exp_m1()
                    < probability
        });
        Ok(pairs)
    }

    /// The count of a pair that has a tie, from roles that are drawn given that.
    fn count(&self, predictor: &Predictor, ends: [u32; 2], random: &mut Random) -> f64 {
        let ends @ [p, q] = ends.map(|end| end as usize);
        let linear =
            predictor.block.mapv(|cell| Linear::new(cell + of_both_ends(self.activities, ends)));
        let weight = |((g, h), &own): ((usize, usize), &Linear<f64>)| {
            self.shares[[p, g]] * self.shares[[q, h]] * predictor.family.tie_chance(own)
        };
        let cell = draw_index(&linear.indexed_iter().map(weight).collect::<Vec<_>>(), random);
        Count::draw_positive(linear[[cell / linear.ncols(), cell % linear.ncols()]].exp, random)
    }

    /// The mean over a pair's roles of `by_cell`, which is row by row.
    fn mix(&self, [p, q]: [usize; 2], mut by_cell: impl Iterator<Item = f64>) -> f64 {
        let receiver = self.shares.row(q);
        let of_row = |share: &f64| {
            share * receiver.iter().zip(&mut by_cell).map(|(share, own)| share * own).sum::<f64>()
        };
        self.shares.row(p).iter().map(of_row).sum()
    }
}

fn boosted(rates: Array2<f64>) -> Array2<f64> {
    let highest = rates.fold(1e-300, |top, &rate| rate.max(top)).min(1.0 - 1e-15);
    rates * (-(-highest).ln_1p() / highest)
}
