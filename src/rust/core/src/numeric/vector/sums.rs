//! Running sums that add in a kernel's precision, and carry over into doubles.

use super::real::Lanes;
use ndarray::Array1;

/// Few enough terms that single precision loses nothing that matters.
const TERMS_PER_CARRY: usize = 32;

pub struct Sums<V> {
    pub partial: Vec<V>,
    total: Array1<f64>,
    terms: usize,
}

impl<V: Lanes<f32>> Sums<V> {
    #[inline(always)]
    pub fn new(zero: V, length: usize) -> Self {
        Self { partial: vec![zero; length], total: Array1::zeros(length), terms: 0 }
    }

    /// Marks that one more term has been added to each of `partial`.
    #[inline(always)]
    pub fn end_term(&mut self) {
        self.terms += 1;
        if self.terms == TERMS_PER_CARRY {
            self.carry();
        }
    }

    #[inline(always)]
    fn carry(&mut self) {
        for (total, partial) in self.total.iter_mut().zip(&mut self.partial) {
            *total += partial.sum();
            *partial = partial.constant(0.0);
        }
        self.terms = 0;
    }

    #[inline(always)]
    pub fn finish(mut self) -> Array1<f64> {
        self.carry();
        self.total
    }
}
