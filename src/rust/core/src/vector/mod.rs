//! Arithmetic written once, and run on scalars or on the machine's vector instructions.
//!
//! A kernel is generic over [`Lanes`]. Everything that it calls must be `#[inline(always)]`:
//! only inlined code is compiled for the instruction set that is chosen at run time.

mod dual;
mod gamma;
mod packed;
mod scalar;
mod slices;
mod sums;
#[cfg(test)]
mod tests;

pub use dual::Dual;
pub use gamma::{ln_gamma, polygamma, tetragamma};
pub use sums::{total, Sums};

use std::ops::{Add, Div, Mul, Neg, Sub};

/// The most groups that a model can have.
pub const MAX_GROUPS: usize = 32;

/// Below this, a short series gives ln(1 + x) in single precision.
pub const SMALL: f64 = 0.1;

/// One real number or several, side by side.
pub trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    /// `value` in every lane. `self` only proves that the instruction set is there.
    fn constant(self, value: f64) -> Self;
    /// `self * factor + addend`.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `yes` in the lanes that are below `bound`, and `no` in the others.
    fn if_below(self, bound: Self, yes: Self, no: Self) -> Self;
    fn at_least(self, floor: Self) -> Self;
    fn at_most(self, cap: Self) -> Self;
    fn exp(self) -> Self;
    fn exp_m1(self) -> Self;
    /// For positive, normal numbers.
    fn ln(self) -> Self;
    fn ln_1p(self) -> Self;
    /// Whether every lane is below `bound`, to choose a short cut. Scalars say no, so that the
    /// reference takes none.
    fn allows_short_cut(self, bound: f64) -> bool;

    /// `ln_1p` at half the cost, below [`SMALL`].
    #[inline(always)]
    fn ln_1p_of_small(self) -> Self {
        let square = self * self;
        // Six terms of the series, two at a time.
        let mut series = self.constant(0.0);
        for n in [5.0, 3.0, 1.0] {
            let pair = self.mul_add(self.constant(-1.0 / (n + 1.0)), self.constant(1.0 / n));
            series = if n == 5.0 { pair } else { series.mul_add(square, pair) };
        }
        self * series
    }
}

/// Reals that are read from and written to memory as `T`.
pub trait Lanes<T>: Real {
    const WIDTH: usize;
    fn splat(self, value: T) -> Self;
    fn load(self, from: &[T]) -> Self;
    fn store(self, to: &mut [T]);
    fn sum(self) -> f64;
    fn largest(self) -> T;
}

pub trait Kernel<T> {
    type Output;
    fn run<V: Lanes<T>>(self, zero: V) -> Self::Output;
}

/// A kernel over dyads, compiled for each small number of groups so that its loops unroll.
pub trait GroupKernel {
    type Output;
    /// `k` equals `CAP`, unless that is [`MAX_GROUPS`].
    fn run<V: Lanes<f32>, const CAP: usize, const DIRECTED: bool>(
        self,
        zero: V,
        k: usize,
    ) -> Self::Output;
}

/// Calls `body` for each of `k` groups, written out if `CAP` is small. The compiler does not unroll
/// a loop over a triangle of cells by itself, and then spends most of it on the cells' places.
#[inline(always)]
pub fn each_group<const CAP: usize>(k: usize, mut body: impl FnMut(usize)) {
    macro_rules! written_out {
        ($($g:literal)*) => { $(if $g < CAP { body($g) })* };
    }
    if CAP == MAX_GROUPS {
        for g in 0..k {
            body(g);
        }
    } else {
        written_out!(0 1 2 3 4 5 6 7);
    }
}

struct Shaped<G, const CAP: usize, const DIRECTED: bool>(G, usize);

impl<G: GroupKernel, const CAP: usize, const DIRECTED: bool> Kernel<f32>
    for Shaped<G, CAP, DIRECTED>
{
    type Output = G::Output;

    #[inline(always)]
    fn run<V: Lanes<f32>>(self, zero: V) -> G::Output {
        let k = if CAP == MAX_GROUPS { self.1.min(CAP) } else { CAP };
        self.0.run::<V, CAP, DIRECTED>(zero, k)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Instructions {
    /// Double precision, one value at a time: the reference, and the fallback.
    Scalar,
    /// AVX2 with FMA on x86-64, and NEON on ARM.
    Vector(packed::Native),
}

impl Instructions {
    /// What this machine has, slowest first.
    pub fn available() -> Vec<Self> {
        let vector = packed::detect().map(Self::Vector);
        [Some(Self::Scalar), vector].into_iter().flatten().collect()
    }

    pub fn best() -> Self {
        packed::detect().map_or(Self::Scalar, Self::Vector)
    }

    pub fn single<K: Kernel<f32>>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => kernel.run(0.0),
            Self::Vector(native) => packed::run_single(native, kernel),
        }
    }

    pub fn double<K: Kernel<f64>>(self, kernel: K) -> K::Output {
        match self {
            Self::Scalar => kernel.run(0.0),
            Self::Vector(native) => packed::run_double(native, kernel),
        }
    }

    pub fn unrolled<G: GroupKernel>(self, k: usize, directed: bool, kernel: G) -> G::Output {
        match directed {
            true => self.by_groups::<G, true>(k, kernel),
            false => self.by_groups::<G, false>(k, kernel),
        }
    }

    fn by_groups<G: GroupKernel, const DIRECTED: bool>(self, k: usize, kernel: G) -> G::Output {
        // Scalar code waits on its logarithms, so unrolling it would only lengthen the build.
        let Self::Vector(native) = self else {
            return Shaped::<G, MAX_GROUPS, DIRECTED>(kernel, k).run(0.0);
        };
        match k {
            1 => packed::run_single(native, Shaped::<G, 1, false>(kernel, k)),
            2 => packed::run_single(native, Shaped::<G, 2, DIRECTED>(kernel, k)),
            3 => packed::run_single(native, Shaped::<G, 3, DIRECTED>(kernel, k)),
            4 => packed::run_single(native, Shaped::<G, 4, DIRECTED>(kernel, k)),
            5 => packed::run_single(native, Shaped::<G, 5, DIRECTED>(kernel, k)),
            6 => packed::run_single(native, Shaped::<G, 6, DIRECTED>(kernel, k)),
            7 => packed::run_single(native, Shaped::<G, 7, DIRECTED>(kernel, k)),
            8 => packed::run_single(native, Shaped::<G, 8, DIRECTED>(kernel, k)),
            _ => packed::run_single(native, Shaped::<G, MAX_GROUPS, DIRECTED>(kernel, k)),
        }
    }
}
