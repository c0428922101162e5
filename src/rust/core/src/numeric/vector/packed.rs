//! Single and double precision on vector instructions, with `exp` and `ln` as short series.

use super::real::{Lanes, Real};
use super::square::{self, Square};
use bytemuck::{cast, cast_slice, pod_read_unaligned};
use pulp::Simd;
use std::f64::consts::{LN_2, LOG2_E, SQRT_2};
use std::ops::{Add, Div, Mul, Neg, Sub};

#[cfg(target_arch = "x86_64")]
pub type Native = pulp::x86::V3;
#[cfg(target_arch = "aarch64")]
pub type Native = pulp::aarch64::Neon;
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub type Native = pulp::Scalar;

pub fn detect() -> Option<Native> {
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    return Native::try_new();
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    None
}

/// pulp's own types are aligned as floats, which lets spilled ones straddle cache lines.
pub trait Aligned: Simd {
    type Alignment: Copy;
    #[inline(always)]
    fn transposed(self, square: Square) -> Square {
        square::transposed(square)
    }
}

#[derive(Clone, Copy)]
#[cfg_attr(target_arch = "x86_64", repr(align(32)))]
pub struct AsVector;

impl Aligned for Native {
    type Alignment = AsVector;
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn transposed(self, square: Square) -> Square {
        square::transposed_by_avx(self, square)
    }
}

/// ln 2 in two parts. The first has so few bits that its multiples are exact.
const LN_2_HEAD: f64 = 0.693359375;
const LN_2_REST: f64 = -2.121_944_400_546_905_8e-4;
const _: () = assert!(LN_2_HEAD + LN_2_REST == LN_2);

/// 1/1!, 1/2!, …
const INVERSE_FACTORIALS: [f64; 13] = {
    let mut terms = [1.0; 13];
    let mut n = 1;
    while n < terms.len() {
        terms[n] = terms[n - 1] / (n + 1) as f64;
        n += 1;
    }
    terms
};

macro_rules! operator {
    ($name:ident, $operator:ident, $method:ident, $call:ident) => {
        impl<S: Aligned> $operator for $name<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.0, self.0.$call(self.1, other.1))
            }
        }
    };
}

macro_rules! packed {
    (
        $name:ident, $float:ty, $floats:ident, $width:ident,
        exp_terms = $exp_terms:expr, ln_terms = $ln_terms:expr, exp_limit = $limit:expr,
        $add:ident $sub:ident $mul:ident $div:ident $neg:ident $fma:ident $min:ident $max:ident
        $less:ident $select:ident $splat:ident $sum:ident $largest:ident $and:ident $or:ident $sqrt:ident
    ) => {
        #[derive(Clone, Copy)]
        pub struct $name<S: Aligned>(pub(super) S, pub(super) S::$floats, [S::Alignment; 0]);

        operator!($name, Add, add, $add);
        operator!($name, Sub, sub, $sub);
        operator!($name, Mul, mul, $mul);
        operator!($name, Div, div, $div);

        impl<S: Aligned> Neg for $name<S> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                Self::new(self.0, self.0.$neg(self.1))
            }
        }

        impl<S: Aligned> $name<S> {
            /// Where the exponent starts, in the 32 bits that hold it.
            const SHIFT: u32 = (<$float>::MANTISSA_DIGITS - 1) % 32;
            /// Adding this puts a whole number in the lowest of those 32 bits.
            const PIVOT: f64 = (1u32 << Self::SHIFT) as f64;
            const BIAS: f64 = (<$float>::MAX_EXP - 1) as f64;

            #[inline(always)]
            pub(super) fn new(simd: S, values: S::$floats) -> Self {
                Self(simd, values, [])
            }

            #[inline(always)]
            pub(super) fn zero(simd: S) -> Self {
                Self::new(simd, simd.$splat(0.0))
            }

            /// 2 to the power of a whole number.
            #[inline(always)]
            fn power_of_two(self) -> Self {
                let biased = self + self.constant(Self::PIVOT + Self::BIAS);
                let shift = self.0.splat_u32s(Self::SHIFT);
                Self::new(self.0, cast(self.0.wrapping_dyn_shl_u32s(cast(biased.1), shift)))
            }

            /// The whole number n for which `self` / 2ⁿ lies between √½ and √2.
            #[inline(always)]
            fn nearest_exponent(self) -> Self {
                let simd = self.0;
                let scaled = self * self.constant(SQRT_2);
                let exponent = simd.$and(scaled.1, simd.$splat(<$float>::INFINITY));
                let low = simd.wrapping_dyn_shr_u32s(cast(exponent), simd.splat_u32s(Self::SHIFT));
                let pivoted = simd.$or(cast(low), self.constant(Self::PIVOT).1);
                Self::new(simd, pivoted) - self.constant(Self::PIVOT + Self::BIAS)
            }

            /// 2ⁿ and eʳ − 1, where `self` = n ln 2 + r.
            #[inline(always)]
            fn exp_parts(self) -> (Self, Self) {
                let x = self.at_least(self.constant(-$limit)).at_most(self.constant($limit));
                let rounder = self.constant(1.5 / f64::from(<$float>::EPSILON));
                let n = x.mul_add(self.constant(LOG2_E), rounder) - rounder;
                let r =
                    n.mul_add(self.constant(-LN_2_REST), n.mul_add(self.constant(-LN_2_HEAD), x));
                let mut series = self.constant(INVERSE_FACTORIALS[$exp_terms - 1]);
                for term in (0..$exp_terms - 1).rev() {
                    series = series.mul_add(r, self.constant(INVERSE_FACTORIALS[term]));
                }
                (n.power_of_two(), series * r)
            }

            /// n ln 2 + ln(1 + `self`) for small `self`, by the series of 2 artanh.
            #[inline(always)]
            fn ln_from_parts(self, n: Self) -> Self {
                let s = self / (self + self.constant(2.0));
                let square = s * s;
                let mut series = self.constant(2.0 / f64::from(2 * $ln_terms - 1));
                for term in (0..$ln_terms - 1).rev() {
                    series = series.mul_add(square, self.constant(2.0 / f64::from(2 * term + 1)));
                }
                n.mul_add(self.constant(LN_2), series * s)
            }
        }

        impl<S: Aligned> Real for $name<S> {
            #[inline(always)]
            fn apart<R>(self, work: impl FnOnce() -> R) -> R {
                with(self.0, work)
            }
            #[inline(always)]
            fn allows_short_cut(self, bound: f64) -> bool {
                self.largest() < bound as $float
            }
            #[inline(always)]
            fn constant(self, value: f64) -> Self {
                self.splat(value as $float)
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                Self::new(self.0, self.0.$fma(self.1, factor.1, addend.1))
            }
            #[inline(always)]
            fn if_below(self, bound: Self, yes: Self, no: Self) -> Self {
                Self::new(self.0, self.0.$select(self.0.$less(self.1, bound.1), yes.1, no.1))
            }
            #[inline(always)]
            fn at_least(self, floor: Self) -> Self {
                Self::new(self.0, self.0.$max(self.1, floor.1))
            }
            #[inline(always)]
            fn at_most(self, cap: Self) -> Self {
                Self::new(self.0, self.0.$min(self.1, cap.1))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self::new(self.0, self.0.$sqrt(self.1))
            }

            #[inline(always)]
            fn exp(self) -> Self {
                let (scale, rest) = self.exp_parts();
                scale.mul_add(rest, scale)
            }
            #[inline(always)]
            fn exp_m1(self) -> Self {
                let (scale, rest) = self.exp_parts();
                scale.mul_add(rest, scale - self.constant(1.0))
            }
            #[inline(always)]
            fn ln(self) -> Self {
                let n = self.nearest_exponent();
                self.mul_add((-n).power_of_two(), self.constant(-1.0)).ln_from_parts(n)
            }
            /// 1 + `self` picks the exponent only, so a tiny `self` keeps all its digits.
            #[inline(always)]
            fn ln_1p(self) -> Self {
                let n = (self + self.constant(1.0)).nearest_exponent();
                let scale = (-n).power_of_two();
                self.mul_add(scale, scale - self.constant(1.0)).ln_from_parts(n)
            }
        }

        impl<S: Aligned> Lanes<$float> for $name<S> {
            const WIDTH: usize = S::$width;
            #[inline(always)]
            fn splat(self, value: $float) -> Self {
                Self::new(self.0, self.0.$splat(value))
            }
            #[inline(always)]
            fn load(self, from: &[$float]) -> Self {
                Self::new(self.0, pod_read_unaligned(cast_slice(&from[..S::$width])))
            }
            #[inline(always)]
            fn store(self, to: &mut [$float]) {
                to[..S::$width].copy_from_slice(cast_slice(&[self.1]));
            }
            #[inline(always)]
            fn sum(self) -> f64 {
                self.0.$sum(self.1).into()
            }
            #[inline(always)]
            fn largest(self) -> $float {
                self.0.$largest(self.1)
            }
            #[inline(always)]
            fn transposed(self, square: Square) -> Square {
                self.0.transposed(square)
            }
        }
    };
}

packed!(
    Single, f32, f32s, F32_LANES,
    exp_terms = 7, ln_terms = 4, exp_limit = 80.0,
    add_f32s sub_f32s mul_f32s div_f32s neg_f32s mul_add_e_f32s min_f32s max_f32s
    less_than_f32s select_f32s splat_f32s reduce_sum_f32s reduce_max_f32s and_f32s or_f32s sqrt_f32s
);

packed!(
    Double, f64, f64s, F64_LANES,
    exp_terms = 13, ln_terms = 10, exp_limit = 700.0,
    add_f64s sub_f64s mul_f64s div_f64s neg_f64s mul_add_e_f64s min_f64s max_f64s
    less_than_f64s select_f64s splat_f64s reduce_sum_f64s reduce_max_f64s and_f64s or_f64s sqrt_f64s
);

/// Runs `work`, compiled for these instructions as far as it is inlined.
pub fn with<S: Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}
