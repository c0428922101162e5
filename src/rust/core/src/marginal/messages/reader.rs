//! Reads a node's dyads, a vector at a time, and sums what they say of the parameters.

use super::cells::{Cells, Side};
use super::listing::{List, Listing};
use super::local::Inputs;
use crate::model::tie::{Linear, Observed};
use crate::network::tiles::COVARIATES;
use crate::network::{Rows, SPARE};
use crate::numeric::vector::groups::{by_group, triangle};
use crate::numeric::vector::Lanes;

/// The messages that a sweep reads.
pub struct Before<'a> {
    pub values: &'a [f32],
    pub listing: &'a Listing,
    /// The beliefs again, with a row for each of a belief's values, for runs of partners.
    columns: Vec<f32>,
}

impl<'a> Before<'a> {
    pub fn new(k: usize, values: &'a [f32], listing: &'a Listing, has_runs: bool) -> Self {
        let blocks = &listing.blocks[..listing.blocks.len() - 1];
        let column =
            |j: usize| blocks.iter().map(move |block| values[block + j]).chain([0.0; SPARE]);
        let columns = (0..(k + triangle(k)) * usize::from(has_runs)).flat_map(column).collect();
        Self { values, listing, columns }
    }

    /// So many values from each of some `places`. The lanes that are left over repeat the last.
    #[inline(always)]
    pub fn gather<V: Lanes<f32>>(
        &self,
        places: &[usize; SPARE],
        to: &mut [V],
        buffer: &mut [[f32; SPARE]],
    ) {
        for lane in 0..V::WIDTH {
            for (row, &value) in buffer.iter_mut().zip(&self.values[places[lane]..][..to.len()]) {
                row[lane] = value;
            }
        }
        for (to, row) in to.iter_mut().zip(buffer) {
            *to = to.load(row);
        }
    }
}

/// A value for each lane, of which the first `n` are in use.
#[inline(always)]
pub fn lanes<V: Lanes<f32>, T: Copy + Default>(n: usize, value: impl Fn(usize) -> T) -> [T; SPARE] {
    let mut values = [T::default(); SPARE];
    for lane in 0..V::WIDTH {
        values[lane] = value(lane.min(n - 1));
    }
    values
}

/// The `values` at some `places`, which may be known to be consecutive.
#[inline(always)]
pub fn pick<V: Lanes<f32>>(zero: V, values: &[f32], places: &[usize; SPARE], is_run: bool) -> V {
    match is_run {
        true => zero.load(&values[places[0]..]),
        false => zero.load(&lanes::<V, _>(V::WIDTH, |lane| values[places[lane]])),
    }
}

/// Reads the rows of one side.
pub struct Reader<'a, V, const CAP: usize> {
    pub zero: V,
    pub k: usize,
    pub side: &'a Side,
    pub rows: &'a Rows,
    pub list: &'a List,
    pub before: &'a Before<'a>,
    /// Its own, and the other end's.
    pub activities: Option<[&'a [f32]; 2]>,
    measures: bool,
    pub cells: Cells<V>,
    pub dyads: Vec<Observed<V>>,
    /// The present dyads' columns, and their partners' beliefs.
    pub columns: Vec<V>,
    pub partners: Vec<V>,
    pub buffer: Vec<[f32; SPARE]>,
    /// Sums over one node's dyads: the gradient in each place of the matrix, in γ and in the extras.
    pub by_cell: Vec<V>,
    pub by_other: Vec<V>,
    pub by_activity: [V; 2],
    pub linear: [V; CAP],
    pub quadratic: Vec<V>,
}

impl<'a, V: Lanes<f32>, const CAP: usize> Reader<'a, V, CAP> {
    #[inline(always)]
    pub fn new(
        zero: V,
        inputs: &'a Inputs,
        side: &'a Side,
        before: &'a Before,
        measures: bool,
    ) -> Self {
        let (k, rows) = (inputs.alpha.nrows(), side.rows(inputs.model, inputs.period));
        let mut cells = Cells::new(zero, k, side);
        if !rows.displaced.is_empty() {
            cells.absent(side, Linear::new(zero));
        }
        let own = inputs.activities.get(side.index);
        Self {
            zero,
            k,
            side,
            rows,
            list: &before.listing.lists[side.index],
            before,
            activities: own.map(|own| [&own[..], &inputs.activities[side.opposite]]),
            measures: measures && own.is_some(),
            cells,
            dyads: Vec::new(),
            columns: vec![zero; rows.columns.len()],
            partners: vec![zero; k + triangle(k)],
            buffer: vec![[0.0; SPARE]; k + triangle(k)],
            by_cell: vec![zero; k * k],
            by_other: vec![zero; side.gamma.len() + side.extras.len()],
            by_activity: [zero; 2],
            linear: [zero; CAP],
            quadratic: vec![zero; triangle(k)],
        }
    }

    /// `value` in the first `n` lanes, and zero in the rest.
    #[inline(always)]
    pub fn first(&self, n: usize, value: V) -> V {
        self.zero.lane_numbers().if_below(self.zero.splat(n as f32), value, self.zero)
    }

    /// That of both ends together. `other` reads a value of the partners.
    #[inline(always)]
    pub fn activity(&self, node: usize, other: impl Fn(&[f32]) -> V) -> V {
        match self.activities {
            Some([own, others]) => self.zero.splat(own[node]) + other(others),
            None => self.zero,
        }
    }

    /// Reads all of a node's dyads first, so that no vector waits for its exponential.
    #[inline(always)]
    pub fn observe_row(&mut self, node: usize) {
        let (zero, rows, row) = (self.zero, self.rows, self.rows.of(node));
        self.dyads.clear();
        for at in row.clone().step_by(V::WIDTH) {
            let activity = self.activity(
                node,
                #[inline(always)]
                |values| match rows.is_run[node] {
                    true => zero.load(&values[rows.partners[at] as usize..]),
                    false => zero.load(&lanes::<V, _>(row.end - at, |lane| {
                        values[rows.partners[at + lane] as usize]
                    })),
                },
            );
            let dyad = self.side.ties.coefficients.observe_by(
                activity,
                #[inline(always)]
                |column| zero.load(&rows.columns[column][at..]),
            );
            self.dyads.push(dyad);
        }
    }

    /// Reads the first `width` values of the beliefs of `n` partners, from entry `at` on.
    #[inline(always)]
    pub fn read_partners(&mut self, node: usize, (at, n): (usize, usize), width: usize) {
        let (rows, before) = (self.rows, self.before);
        if rows.is_run[node] {
            let columns = before.columns.chunks_exact(before.listing.blocks.len() - 1 + SPARE);
            for (to, column) in self.partners[..width].iter_mut().zip(columns) {
                *to = self.zero.load(&column[rows.partners[at] as usize..]);
            }
        } else {
            let places =
                lanes::<V, _>(n, |lane| before.listing.blocks[rows.partners[at + lane] as usize]);
            before.gather(&places, &mut self.partners[..width], &mut self.buffer);
        }
    }

    /// The squares of the first `partners`.
    #[inline(always)]
    pub fn squares(&self, k: usize) -> [V; CAP] {
        let roots = &self.partners[..k];
        by_group!(k, self.zero, |g| roots[g] * roots[g])
    }

    /// Adds the gradient of dyads whose log-likelihood has this `slope` in each place of L.
    #[inline(always)]
    pub fn credit(&mut self, k: usize, slope: impl Fn(usize, usize) -> V) {
        let (by_cell, mut by_shift) = (&mut self.by_cell[..k * k], [self.zero; CAP]);
        let (slopes, n_gamma) = (&self.cells.slopes[..k * k], self.side.gamma.len());
        for g in 0..k {
            for h in 0..k {
                let own = slope(g, h) * slopes[g * k + h];
                by_cell[g * k + h] = by_cell[g * k + h] + own;
                by_shift[h] = by_shift[h] + own;
            }
        }
        let mut total = by_shift[0];
        for h in 1..k {
            total = total + by_shift[h];
        }
        self.by_activity[0] = self.by_activity[0] + total;
        for (sum, column) in self.by_other.iter_mut().zip(&self.columns[COVARIATES..]) {
            *sum = total.mul_add(*column, *sum);
        }
        for (sum, slopes) in
            self.by_other[n_gamma..].iter_mut().zip(self.cells.slopes[k * k..].chunks_exact(k * k))
        {
            for g in 0..k {
                for h in 0..k {
                    *sum = slope(g, h).mul_add(slopes[g * k + h], *sum);
                }
            }
        }
    }

    /// Adds what dyads say of the node's activity, if their pairs of roles have these `weights`.
    #[inline(always)]
    pub fn inform(&mut self, dyad: &Observed<V>, weights: impl Fn(usize, usize, V) -> V) {
        if self.measures {
            self.cells.inform(self.side, dyad);
            let [mut total, mut slope, mut known] = [self.zero.constant(1e-30); 3];
            for (at, &[score, information]) in self.cells.information.iter().enumerate() {
                let weight = weights(at / self.k, at % self.k, self.cells.level[at]);
                (total, slope) = (total + weight, weight.mul_add(score, slope));
                known = weight.mul_add(information - score * score, known);
            }
            // Less what the roles' uncertainty takes (Louis, 1982).
            self.by_activity[1] =
                self.by_activity[1] + (known + slope / total * slope).at_least(self.zero);
        }
    }
}
