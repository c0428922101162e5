//! A dyad's likelihood for every pair of roles, as one of its ends sees it.

use crate::model::tie::{non_tie, BlockShape, Family, Linear, Observed, Scaled, TieModel};
use crate::model::Model;
use crate::network::Rows;
use crate::numeric::vector::{Dual, Lanes};
use ndarray::ArrayView1;
use std::ops::Range;
use std::sync::Arc;

/// No role makes an outcome less likely than this share of what the best does. Four such ratios
/// then multiply within a float.
pub const LEAST_RATIO: f64 = 1e-7;

/// One end of one relation. A node's evidence is a product over a list of these.
pub struct Side {
    pub ties: Arc<TieModel>,
    /// Its own place in the list, and that of the other end, which in an undirected relation is the same.
    pub index: usize,
    pub opposite: usize,
    /// Each free cell's two places in a matrix of own role by partner's role. They may be the same.
    pub places: Vec<[usize; 2]>,
    /// The relation's cells, its γ and its family's extra parameters, among all the parameters.
    pub cells: Range<usize>,
    pub gamma: Range<usize>,
    pub extras: Range<usize>,
}

impl Side {
    pub fn all(model: &Model, parameters: ArrayView1<f64>) -> Vec<Self> {
        let (layout, ties) = (model.layout, Arc::new(model.layout.ties(parameters)));
        let BlockShape { n_groups: k, directed } = layout.block;
        let side = |index: usize| {
            let pairs = (0..k * k).map(|at| (at / k, at % k)).filter(|(g, h)| directed || g <= h);
            let places = |(g, h)| match directed {
                true => [[g * k + h, h * k + g][index]; 2],
                false => [g * k + h, h * k + g],
            };
            Self {
                ties: ties.clone(),
                index,
                opposite: usize::from(directed) - index,
                places: pairs.map(places).collect(),
                cells: 0..layout.n_cells(),
                gamma: layout.gamma(),
                extras: layout.extras(),
            }
        };
        (0..=usize::from(directed)).map(side).collect()
    }

    pub fn rows<'a>(&self, model: &Model<'a>, period: usize) -> &'a Rows {
        &model.network.periods[period].rows()[self.index]
    }

    /// Each free cell's parameter, with the sum of `term` over its places.
    #[inline(always)]
    pub fn fold<T: std::ops::Add<Output = T>>(
        &self,
        term: impl Fn(usize) -> T,
        mut put: impl FnMut(usize, T),
    ) {
        for (at, &[first, second]) in self.cells.clone().zip(&self.places) {
            put(at, if first == second { term(first) } else { term(first) + term(second) });
        }
    }
}

/// Matrices of own role by partner's role, for a vector of dyads.
pub struct Cells<V> {
    /// L over its scale, or one less that.
    pub level: Vec<V>,
    /// The derivative of that L in the linear predictor, and then in each extra parameter.
    pub slopes: Vec<V>,
    /// See [`Self::inform`] and [`Self::absent`].
    pub information: Vec<[V; 2]>,
    pub non_ties: [Vec<V>; 4],
    scaled: Vec<Scaled<V>>,
}

/// These are not inlined, so that each family is compiled once, and not once for each number of groups.
impl<V: Lanes<f32>> Cells<V> {
    #[inline(always)]
    pub fn new(zero: V, k: usize, side: &Side) -> Self {
        let blank = |n: usize| vec![zero; n * k * k];
        Self {
            level: blank(1),
            slopes: blank(1 + side.extras.len()),
            information: vec![[zero; 2]; k * k],
            non_ties: [blank(1), blank(1), blank(1), blank(1)],
            scaled: vec![Scaled::blank(zero); side.places.len()],
        }
    }

    /// Fills in the levels and slopes, and returns the log of the scale. The `DEFICIT` keeps the digits
    /// of a likelihood near one.
    #[inline(never)]
    pub fn fill<const DEFICIT: bool>(
        &mut self,
        side: &Side,
        dyad: &Observed<V>,
        is_binary: bool,
    ) -> V {
        dyad.weight.apart(
            #[inline(always)]
            || {
                let (ties, zero, one) =
                    (&*side.ties, dyad.weight.constant(0.0), dyad.weight.constant(1.0));
                let size = self.level.len();
                let (level, slopes) = (&mut self.level[..], &mut self.slopes[..]);
                if is_binary && ties.family.is_binary() {
                    let y = dyad.outcome;
                    let (kept, signed) = (if DEFICIT { one - y } else { y }, y + y - one);
                    for (cell, &[first, second]) in ties.coefficients.cells.iter().zip(&side.places)
                    {
                        let odds = dyad.shift.exp * zero.splat(cell.exp);
                        let no_tie = one / (one + odds);
                        let (own, slope) = (
                            odds.mul_add(kept, one - kept) * no_tie,
                            odds * no_tie * (no_tie * signed),
                        );
                        (level[first], level[second], slopes[first], slopes[second]) =
                            (own, own, slope, slope);
                    }
                    return zero;
                }
                let best = ties.scale(dyad, &mut self.scaled);
                for (own, places) in self.scaled.iter().zip(&side.places) {
                    let floor = zero.constant(LEAST_RATIO);
                    let live = floor.if_below(own.likelihood, own.likelihood, zero);
                    let value =
                        if DEFICIT { -own.log.exp_m1() } else { own.likelihood.at_least(floor) };
                    for &at in places {
                        (level[at], slopes[at]) = (value, live * own.score);
                        for j in 0..side.extras.len() {
                            slopes[(1 + j) * size + at] = live * own.by_extra[j];
                        }
                    }
                }
                best
            },
        )
    }

    /// The first derivative of log L, and minus the second.
    #[inline(never)]
    pub fn inform(&mut self, side: &Side, dyad: &Observed<V>) {
        dyad.weight.apart(
            #[inline(always)]
            || {
                for (cell, places) in side.ties.coefficients.cells.iter().zip(&side.places) {
                    let Linear { value, exp } = cell.splat(dyad.weight).plus(dyad.shift);
                    let linear = Linear {
                        value: Dual::new(value, value.constant(1.0)),
                        exp: Dual::new(exp, exp),
                    };
                    let score =
                        side.ties.family.log_likelihood(Dual::fixed(dyad.outcome), linear).score;
                    let own = [score.value, -score.slope];
                    (self.information[places[0]], self.information[places[1]]) = (own, own);
                }
            },
        )
    }

    /// See [`non_tie`].
    #[inline(never)]
    pub fn absent(&mut self, side: &Side, shift: Linear<V>) {
        shift.exp.apart(
            #[inline(always)]
            || {
                for (cell, &[first, second]) in
                    side.ties.coefficients.cells.iter().zip(&side.places)
                {
                    let terms = non_tie(side.ties.family, cell.splat(shift.exp).plus(shift));
                    for j in 0..4 {
                        (self.non_ties[j][first], self.non_ties[j][second]) = (terms[j], terms[j]);
                    }
                }
            },
        )
    }
}
