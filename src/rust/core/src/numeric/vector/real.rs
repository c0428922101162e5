//! What a kernel may ask of its numbers.

use super::square::{self, Square};
use std::ops::{Add, Div, Mul, Neg, Sub};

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
    /// Whether this is the scalar reference, which takes no short cut.
    const IS_REFERENCE: bool = false;

    /// `value` in every lane. `self` only proves that the instruction set is there.
    fn constant(self, value: f64) -> Self;
    /// `self * factor + addend`.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// `yes` in the lanes that are below `bound`, and `no` in the others.
    fn if_below(self, bound: Self, yes: Self, no: Self) -> Self;
    fn at_least(self, floor: Self) -> Self;
    fn at_most(self, cap: Self) -> Self;
    fn sqrt(self) -> Self;
    fn exp(self) -> Self;
    fn exp_m1(self) -> Self;
    /// For positive, normal numbers.
    fn ln(self) -> Self;
    fn ln_1p(self) -> Self;
    /// Whether every lane is below `bound`, to choose a short cut. Scalars say no, so that the
    /// reference takes none.
    fn allows_short_cut(self, bound: f64) -> bool;

    /// Runs `work` with this type's instructions, from a function that is not inlined. A kernel then has
    /// one copy of that function's code, however often it calls it.
    #[inline(always)]
    fn apart<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    /// The same value, as a constant in any derivative that it carries.
    #[inline(always)]
    fn held_still(self) -> Self {
        self
    }

    /// The exponential, once it is brought within ±`bound`.
    #[inline(always)]
    fn bounded_exp(self, bound: f64) -> Self {
        self.at_least(self.constant(-bound)).at_most(self.constant(bound)).exp()
    }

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

    /// 0, 1, 2, …
    #[inline(always)]
    fn lane_numbers(self) -> Self
    where
        T: From<u8>,
    {
        self.load(&[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15].map(T::from))
    }
    /// `self` only names the instructions.
    #[inline(always)]
    fn transposed(self, square: Square) -> Square {
        square::transposed(square)
    }
}

pub trait Kernel<T> {
    type Output;
    fn run<V: Lanes<T>>(self, zero: V) -> Self::Output;
}
