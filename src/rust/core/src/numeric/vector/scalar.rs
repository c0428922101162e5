//! The scalar reference: double precision, with the functions of `libm`.

use super::real::{Lanes, Real};

impl Real for f64 {
    const IS_REFERENCE: bool = true;

    #[inline(always)]
    fn allows_short_cut(self, _: f64) -> bool {
        false
    }
    #[inline(always)]
    fn constant(self, value: f64) -> f64 {
        value
    }
    #[inline(always)]
    fn mul_add(self, factor: f64, addend: f64) -> f64 {
        self * factor + addend
    }
    #[inline(always)]
    fn if_below(self, bound: f64, yes: f64, no: f64) -> f64 {
        if self < bound {
            yes
        } else {
            no
        }
    }
    #[inline(always)]
    fn at_least(self, floor: f64) -> f64 {
        self.max(floor)
    }
    #[inline(always)]
    fn at_most(self, cap: f64) -> f64 {
        self.min(cap)
    }
    fn sqrt(self) -> f64 {
        libm::sqrt(self)
    }

    fn exp(self) -> f64 {
        libm::exp(self)
    }
    fn exp_m1(self) -> f64 {
        libm::expm1(self)
    }
    fn ln(self) -> f64 {
        libm::log(self)
    }
    fn ln_1p(self) -> f64 {
        libm::log1p(self)
    }
}

macro_rules! one_lane {
    ($stored:ty) => {
        impl Lanes<$stored> for f64 {
            const WIDTH: usize = 1;
            #[inline(always)]
            fn splat(self, value: $stored) -> f64 {
                value.into()
            }
            #[inline(always)]
            fn load(self, from: &[$stored]) -> f64 {
                from[0].into()
            }
            #[inline(always)]
            fn store(self, to: &mut [$stored]) {
                to[0] = self as $stored;
            }
            #[inline(always)]
            fn sum(self) -> f64 {
                self
            }
            #[inline(always)]
            fn largest(self) -> $stored {
                self as $stored
            }
        }
    };
}

one_lane!(f32);
one_lane!(f64);
