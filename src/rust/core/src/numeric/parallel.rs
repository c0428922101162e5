//! Parallel sums whose results do not depend on the thread count.

use crate::error::Result;
use ndarray::{Array, Dimension, NdFloat};

/// A partial result that can take in another.
pub trait Merge: Send {
    fn merge(&mut self, other: Self);
}

impl Merge for f64 {
    fn merge(&mut self, other: Self) {
        *self += other;
    }
}

impl<A: NdFloat, D: Dimension> Merge for Array<A, D> {
    fn merge(&mut self, other: Self) {
        *self += &other;
    }
}

impl<T: Merge> Merge for Option<T> {
    fn merge(&mut self, other: Self) {
        match (self.as_mut(), other) {
            (Some(own), Some(other)) => own.merge(other),
            (None, other) => *self = other,
            (_, None) => {}
        }
    }
}

impl<A: Merge, B: Merge> Merge for (A, B) {
    fn merge(&mut self, other: Self) {
        self.0.merge(other.0);
        self.1.merge(other.1);
    }
}

/// Sums `task` over `items`, which must not be empty, along a tree of fixed halves.
pub fn ordered_sum<T: Send, R: Merge>(
    items: impl IntoIterator<Item = T>,
    task: impl Fn(T) -> Result<R> + Sync,
) -> Result<R> {
    sum_halves(items.into_iter().collect(), &task)
}

fn sum_halves<T: Send, R: Merge>(
    mut items: Vec<T>,
    task: &(impl Fn(T) -> Result<R> + Sync),
) -> Result<R> {
    if items.len() <= 1 {
        return task(items.pop().expect("there is something to sum"));
    }
    let back = items.split_off(items.len() / 2);
    let (front, back) = rayon::join(|| sum_halves(items, task), || sum_halves(back, task));
    let mut sum = front?;
    sum.merge(back?);
    Ok(sum)
}
