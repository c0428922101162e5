//! Dual numbers, which turn the code of a gradient into that of a Hessian's column.

use super::real::Real;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// A value, and its derivative along one direction.
#[derive(Clone, Copy, Debug)]
pub struct Dual<T> {
    pub value: T,
    pub slope: T,
}

impl<T: Real> Dual<T> {
    #[inline(always)]
    pub fn new(value: T, slope: T) -> Self {
        Self { value, slope }
    }

    #[inline(always)]
    pub fn fixed(value: T) -> Self {
        Self::new(value, value.constant(0.0))
    }
}

impl<T: Real> Add for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.value + other.value, self.slope + other.slope)
    }
}

impl<T: Real> Sub for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.value - other.value, self.slope - other.slope)
    }
}

impl<T: Real> Mul for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.value * other.value,
            self.slope.mul_add(other.value, self.value * other.slope),
        )
    }
}

impl<T: Real> Div for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let inverse = self.value.constant(1.0) / other.value;
        let ratio = self.value * inverse;
        Self::new(ratio, (self.slope - ratio * other.slope) * inverse)
    }
}

impl<T: Real> Neg for Dual<T> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.value, -self.slope)
    }
}

impl<T: Real> Real for Dual<T> {
    const IS_REFERENCE: bool = T::IS_REFERENCE;

    #[inline(always)]
    fn allows_short_cut(self, bound: f64) -> bool {
        self.value.allows_short_cut(bound)
    }
    #[inline(always)]
    fn held_still(self) -> Self {
        Self::fixed(self.value)
    }
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::fixed(self.value.constant(value))
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        let slope =
            self.slope.mul_add(factor.value, self.value.mul_add(factor.slope, addend.slope));
        Self::new(self.value.mul_add(factor.value, addend.value), slope)
    }
    #[inline(always)]
    fn if_below(self, bound: Self, yes: Self, no: Self) -> Self {
        Self::new(
            self.value.if_below(bound.value, yes.value, no.value),
            self.value.if_below(bound.value, yes.slope, no.slope),
        )
    }
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        self.if_below(floor, floor, self)
    }
    #[inline(always)]
    fn at_most(self, cap: Self) -> Self {
        self.if_below(cap, self, cap)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        let value = self.value.sqrt();
        Self::new(value, self.slope / (value + value))
    }

    #[inline(always)]
    fn exp(self) -> Self {
        let value = self.value.exp();
        Self::new(value, value * self.slope)
    }
    #[inline(always)]
    fn exp_m1(self) -> Self {
        let value = self.value.exp_m1();
        Self::new(value, value.mul_add(self.slope, self.slope))
    }
    #[inline(always)]
    fn ln(self) -> Self {
        Self::new(self.value.ln(), self.slope / self.value)
    }
    #[inline(always)]
    fn ln_1p(self) -> Self {
        Self::new(self.value.ln_1p(), self.slope / (self.value + self.value.constant(1.0)))
    }
}
