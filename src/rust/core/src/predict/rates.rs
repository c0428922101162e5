//! The mean of a tie in each cell of the blockmodel, averaged over dyads' covariates.

use super::cells::Cells;
use super::predictor::{Dyads, Predictor};
use crate::error::{require, Result};
use crate::monitor::Monitor;
use ndarray::Array2;

impl Predictor<'_> {
    /// A row for each cell, row by row: its rate, and the gradient of that in the cell's own B and
    /// in γ. Each dyad counts by its `weight`.
    pub fn block_rates(
        &self,
        dyads: &Dyads,
        weight: Option<&[f64]>,
        monitor: &Monitor,
    ) -> Result<Array2<f64>> {
        let fits = weight.is_none_or(|weight| weight.len() == dyads.sender.len());
        require(fits, "each dyad needs a weight")?;
        let (mut cells, n_cells, mut total) = (Cells::new(self), self.block.len(), 0.0);
        let mut sums = vec![0.0; (2 + self.gamma.len()) * n_cells];
        self.for_each_row(dyads, i32::MAX as usize - 1, monitor, |row| {
            let weight = weight.map_or(1.0, |weight| weight[row.index]);
            cells.set(&row);
            let by_gamma = dyads.d.column(row.index).into_iter().map(|&d| (d, &cells.slopes));
            let terms = [(1.0, &cells.means), (1.0, &cells.slopes)].into_iter().chain(by_gamma);
            for (sums, (factor, values)) in sums.chunks_exact_mut(n_cells).zip(terms) {
                sums.iter_mut()
                    .zip(values)
                    .for_each(|(sum, value)| *sum += weight * factor * value);
            }
            total += weight;
        })?;
        let sums = Array2::from_shape_vec((2 + self.gamma.len(), n_cells), sums);
        Ok(sums.expect("each term has a sum for each cell").reversed_axes() / total)
    }
}
