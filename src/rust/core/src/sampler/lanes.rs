//! What the sampler's kernels know of each dyad, and its likelihood in each cell from that.
//!
//! A pass is made in stages, each a short loop. In one loop the processor would spend its time waiting
//! for the exponential at the start and the logarithm at the end.

use crate::model::tie::{Linear, Observed, Scaled, TieModel};
use crate::network::table::NodeTable;
use crate::network::tiles::{Chunk, Kind, LANES};
use crate::numeric::vector::{Instructions, Kernel, Lanes};

/// A value for each lane of some chunks in turn, and then zeros for one that is not in use.
pub struct DyadLanes {
    /// A non-tie's odds, less the cell's part, or minus the inverse of a tie's. Zero if it is not in use.
    pub odds: Vec<f32>,
    /// The weight, the outcome, the shift and its exponential, unless all the chunks [`have_odds`].
    pub others: [Vec<f32>; 4],
}

/// Whether the likelihoods in this kind of chunk follow from the odds alone.
pub fn have_odds(ties: &TieModel, kind: Kind) -> bool {
    kind.is_binary && !kind.is_weighted && ties.family.is_binary()
}

impl DyadLanes {
    /// The table has the nodes' `activities` alone.
    pub fn new(
        instructions: Instructions,
        ties: &TieModel,
        chunks: &[Chunk],
        activities: &NodeTable,
    ) -> Self {
        instructions.single(Reading { ties, chunks, activities })
    }
}

struct Reading<'a> {
    ties: &'a TieModel,
    chunks: &'a [Chunk],
    activities: &'a NodeTable,
}

impl Kernel<f32> for Reading<'_> {
    type Output = DyadLanes;

    #[inline(always)]
    fn run<V: Lanes<f32>>(self, zero: V) -> DyadLanes {
        let Self { ties, chunks, activities } = self;
        let length = 1 + LANES * chunks.iter().map(|chunk| chunk.tiles.len()).sum::<usize>();
        let needs_others = !chunks.iter().all(|chunk| have_odds(ties, chunk.kind));
        let mut others = [(); 4].map(|()| vec![0.0; length * usize::from(needs_others)]);
        let (mut odds, mut at) = (vec![0.0; length], 0);
        let rows = 0..activities.n_rows();
        for chunk in chunks {
            for (tile, columns) in chunk.iter() {
                for lane in (0..LANES).step_by(V::WIDTH) {
                    let activity = activities.gather_activity(zero, rows.clone(), (tile, lane));
                    let Observed { weight, outcome, shift } =
                        ties.coefficients.observe(activity, columns, lane);
                    let signed = zero.if_below(outcome, -(outcome / shift.exp), shift.exp);
                    (weight * signed).store(&mut odds[at..]);
                    if needs_others {
                        let values = [weight, outcome, shift.value, shift.exp];
                        for j in 0..4 {
                            values[j].store(&mut others[j][at..]);
                        }
                    }
                    at += V::WIDTH;
                }
            }
        }
        DyadLanes { odds, others }
    }
}

/// Writes L for each free cell.
pub struct Likelihoods<'a, V> {
    ties: &'a TieModel,
    /// Each cell's odds, and their inverse.
    odds: Vec<[f32; 2]>,
    /// After [`Self::of_others`].
    pub scaled: Vec<Scaled<V>>,
}

impl<'a, V: Lanes<f32>> Likelihoods<'a, V> {
    #[inline(always)]
    pub fn new(zero: V, ties: &'a TieModel) -> Self {
        let cells = &ties.coefficients.cells;
        let blank = Scaled::blank(zero);
        let odds = cells.iter().map(|cell| [cell.exp, cell.exp.recip()]).collect();
        Self { ties, odds, scaled: vec![blank; cells.len()] }
    }

    /// From the dyads' [`DyadLanes::odds`].
    #[inline(always)]
    pub fn of_odds(&self, odds: V, level: &mut [V]) {
        let (zero, one) = (odds.constant(0.0), odds.constant(1.0));
        let (of_non_tie, of_tie) = (odds.at_least(zero), (-odds).at_least(zero));
        let cells = &self.odds[..level.len()];
        for c in 0..level.len() {
            let against = of_tie.mul_add(odds.splat(cells[c][1]), one);
            level[c] = one / of_non_tie.mul_add(odds.splat(cells[c][0]), against);
        }
    }

    /// From their [`DyadLanes::others`], over that of the best cell. Returns the log of that.
    #[inline(always)]
    pub fn of_others(&mut self, [weight, outcome, value, exp]: [V; 4], level: &mut [V]) -> V {
        let dyad = Observed { weight, outcome, shift: Linear { value, exp } };
        let best = self.ties.scale(&dyad, &mut self.scaled);
        for c in 0..level.len() {
            level[c] = self.scaled[c].likelihood;
        }
        best
    }
}
