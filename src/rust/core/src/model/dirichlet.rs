//! The Dirichlet regression of memberships on node covariates.

use crate::numeric::vector::{polygamma, ColumnKernel, Columns, Instructions, Lanes, Real};
use ndarray::{s, Array1, Array2, ArrayView1, ArrayView2, Axis, Zip};

/// log α stays within this: beyond it, differences of ln Γ lose their digits.
pub const LOG_ALPHA_BOUND: f64 = 20.0;

/// The α and λ of a group that a node's mode lacks. Its share is then nothing, and so is its divergence.
pub const ABSENT: f64 = 1e-25;

/// α, from the nodes' covariates and perhaps their leanings.
struct Regression<'a> {
    beta: ArrayView2<'a, f64>,
    has_leanings: bool,
}

impl ColumnKernel<2, 1> for Regression<'_> {
    #[inline(always)]
    fn at<V: Lanes<f64>>(&self, nodes: &mut Columns<V, 2, 1>) -> V {
        for g in 0..self.beta.nrows() {
            let mut log = if self.has_leanings { nodes.get(1, g) } else { nodes.zero };
            for j in 0..self.beta.ncols() {
                log = nodes.get(0, j).mul_add(log.splat(self.beta[[g, j]]), log);
            }
            nodes.set(0, g, log.bounded_exp(LOG_ALPHA_BOUND));
        }
        nodes.zero
    }
}

/// α within its bounds, as groups × nodes, from one state's β, the nodes' covariates, and any `leanings`.
pub fn alpha(
    instructions: Instructions,
    beta: ArrayView2<f64>,
    x: ArrayView2<f64>,
    leanings: Option<ArrayView2<f64>>,
) -> Array2<f64> {
    let kernel = Regression { beta, has_leanings: leanings.is_some() };
    let inputs = [x.view(), leanings.as_ref().map_or(x.view(), |own| own.view())];
    let ([values], _) = instructions.by_columns(kernel, inputs, [beta.nrows()]);
    values
}

/// dα / d log α, which is zero where α is held at a bound.
#[inline(always)]
pub fn alpha_slope<T: Real>(alpha: T) -> T {
    // A little inside e to the ±`LOG_ALPHA_BOUND`, whatever the rounding.
    const HIGHEST: f64 = 4.8516e8;
    let (zero, lowest) = (alpha.constant(0.0), alpha.constant(1.0 / HIGHEST));
    lowest.if_below(alpha, alpha.if_below(alpha.constant(HIGHEST), alpha, zero), zero)
}

/// The derivative in one log α of both the evidence and −KL(posterior ‖ prior). The `gaps` are the
/// posterior's digamma less the prior's, for the group and for the total.
#[inline(always)]
pub fn alpha_score<T: Real>(alpha: T, gaps: [T; 2]) -> T {
    alpha_slope(alpha) * (gaps[0] - gaps[1])
}

/// Scales each column to sum to one.
pub fn shares(weights: ArrayView2<f64>) -> Array2<f64> {
    &weights / &weights.sum_axis(Axis(0))
}

/// A Dirichlet for each node. Every array has a row for each group, and a last for their total.
#[derive(Clone)]
pub struct Dirichlets {
    pub parameter: Array2<f64>,
    pub ln_gamma: Array2<f64>,
    pub digamma: Array2<f64>,
    pub trigamma: Array2<f64>,
}

/// Adds the total to so many groups, and takes the polygamma functions of each.
struct WithTotal(usize);

impl ColumnKernel<1, 4> for WithTotal {
    #[inline(always)]
    fn at<V: Lanes<f64>>(&self, nodes: &mut Columns<V, 1, 4>) -> V {
        let mut total = nodes.zero;
        for g in 0..=self.0 {
            let own = if g < self.0 { nodes.get(0, g) } else { total };
            total = total + own;
            let [ln_gamma, digamma, trigamma] = polygamma(own);
            nodes.set(0, g, own);
            nodes.set(1, g, ln_gamma);
            nodes.set(2, g, digamma);
            nodes.set(3, g, trigamma);
        }
        nodes.zero
    }
}

impl Dirichlets {
    pub fn new(instructions: Instructions, by_group: ArrayView2<f64>) -> Self {
        let k = by_group.nrows();
        let ([parameter, ln_gamma, digamma, trigamma], _) =
            instructions.by_columns(WithTotal(k), [by_group], [k + 1; 4]);
        Self { parameter, ln_gamma, digamma, trigamma }
    }

    pub fn n_groups(&self) -> usize {
        self.parameter.nrows() - 1
    }

    pub fn by_group(&self) -> ArrayView2<'_, f64> {
        self.parameter.slice(s![..-1, ..])
    }

    /// Σ_i ln B(parameter_i).
    pub fn log_normalizer(&self) -> f64 {
        self.ln_gamma.sum() - 2.0 * self.ln_gamma.row(self.n_groups()).sum()
    }

    /// Σ_i ln B(posterior_i) − ln B(prior_i): the evidence D, if they differ by counts.
    pub fn evidence(&self, prior: &Self) -> f64 {
        let by_row = (&self.ln_gamma - &prior.ln_gamma).sum_axis(Axis(1));
        by_row.sum() - 2.0 * by_row[self.n_groups()]
    }

    /// Each [`alpha_score`], as groups × nodes.
    pub fn score(&self, prior: &Self) -> Array2<f64> {
        let k = self.n_groups();
        let gap = &self.digamma - &prior.digamma;
        let mut score = gap.slice(s![..k, ..]).to_owned();
        Zip::from(&mut score)
            .and(prior.by_group())
            .and_broadcast(gap.row(k))
            .for_each(|score, &alpha, &total| *score = alpha_score(alpha, [*score, total]));
        score
    }

    /// Minus the Hessian in log α of the evidence. `trigamma` is the posterior's, or zero to hold
    /// the posterior fixed, which gives the Hessian of KL.
    pub fn node_information(
        &self,
        trigamma: ArrayView2<f64>,
        score: ArrayView2<f64>,
    ) -> NodeInformation {
        let k = self.n_groups();
        let gap = &self.trigamma - &trigamma;
        let slope = self.by_group().mapv(alpha_slope);
        let diagonal = &slope * &slope * gap.slice(s![..k, ..]) - score;
        NodeInformation { diagonal, slope, weight: -&gap.row(k) }
    }

    /// The same in β.
    pub fn information(
        &self,
        trigamma: ArrayView2<f64>,
        score: ArrayView2<f64>,
        x: ArrayView2<f64>,
    ) -> Array2<f64> {
        self.node_information(trigamma, score).about_beta(x)
    }
}

/// For each node, a matrix in log α: diag(`diagonal`) + `weight` `slope` `slope`′.
pub struct NodeInformation {
    diagonal: Array2<f64>,
    slope: Array2<f64>,
    weight: Array1<f64>,
}

impl NodeInformation {
    pub fn about_beta(&self, x: ArrayView2<f64>) -> Array2<f64> {
        let mut curvature = beta_curvature(x, self.slope.view(), self.weight.view());
        let q = x.nrows();
        for (g, row) in self.diagonal.rows().into_iter().enumerate() {
            let mut block = curvature.slice_mut(s![g * q..(g + 1) * q, g * q..(g + 1) * q]);
            block += &(&x * &row).dot(&x.t());
        }
        curvature
    }
}

/// Carries derivatives in log α, groups × nodes, over to β.
pub fn beta_gradient(
    instructions: Instructions,
    x: ArrayView2<f64>,
    score: ArrayView2<f64>,
) -> Array1<f64> {
    instructions.row_products(score, x).into()
}

/// Carries each node's matrix `weight` `vector` `vector`′ in log α over to β.
pub fn beta_curvature(
    x: ArrayView2<f64>,
    vector: ArrayView2<f64>,
    weight: ArrayView1<f64>,
) -> Array2<f64> {
    let (q, n_nodes) = x.dim();
    let mut spread = Array2::zeros((vector.nrows() * q, n_nodes));
    for (g, row) in vector.rows().into_iter().enumerate() {
        spread.slice_mut(s![g * q..(g + 1) * q, ..]).assign(&(&x * &row));
    }
    (&spread * &weight).dot(&spread.t())
}

/// The shape in a Dirichlet of this `total` that best fits shares with this mean `log`, of which a share are
/// known only to be `in_tail`: the root of ψ(shape + 1) − (1 − `in_tail`) / shape = ψ(`total`) + `log`.
pub fn fitted_shape(total: f64, log: f64, in_tail: f64) -> f64 {
    // ψ(x + 1) is near ln(x + this) for every x.
    const OFFSET: f64 = 0.56;
    let (seen, target) = ((1.0 - in_tail).max(1e-9), (total - 1.0 + OFFSET).ln() + log);
    let mut shape = (target.exp() - OFFSET).max(seen / (0.5 - target).max(1.0));
    for _ in 0..2 {
        shape -= ((shape + OFFSET).ln() - seen / shape - target)
            / ((shape + OFFSET).recip() + seen / (shape * shape));
    }
    shape
}

/// The log density of a pinned `membership`, as that of very many roles, and its gradient in log α.
pub fn pinned_evidence(
    n_roles: f64,
    alpha: ArrayView1<f64>,
    membership: ArrayView1<f64>,
    by_log_alpha: &mut [f32],
) -> f64 {
    let rise = |from: f64, by: f64| {
        [
            crate::numeric::vector::ln_gamma(from + by) - crate::numeric::vector::ln_gamma(from),
            polygamma(from + by)[1] - polygamma(from)[1],
        ]
    };
    let total = rise(alpha.sum(), n_roles);
    let mut evidence = -total[0];
    for ((&alpha, &share), to) in alpha.iter().zip(membership).zip(by_log_alpha) {
        let count = share * n_roles;
        let own = rise(alpha, count);
        evidence += own[0] - count * share.max(f64::MIN_POSITIVE).ln();
        *to = (alpha * (own[1] - total[1])) as f32;
    }
    evidence
}
