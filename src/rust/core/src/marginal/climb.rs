//! A quasi-Newton ascent within a trust region, from the curvature that each renewal measures.
//!
//! Between renewals the objective is one smooth function, which holds near where they were made.

use super::evidence::Point;
use super::latent::{Latent, WARMING_ROUNDS};
use super::space;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::numeric::anderson::{CLOSELY, ROUGHLY};
use crate::numeric::linalg::largest_magnitude;
use crate::numeric::trust_region::{TrustRegion, MEMORY};
use ndarray::{Array1, Array2};

/// No coordinate moves further in a step.
pub const LONGEST_STEP: f64 = 0.7;
/// A renewal is due once a coordinate has moved two such steps, or each node-period has gained so much.
const STALE_GAIN: f64 = 0.03;
/// A climb has all but ended when it promises less than this, in nats.
pub const SLOW: f64 = 0.05;
/// So many times a climb may end on new points and be no higher, or at a saddle.
pub const MOST_ROUNDS: usize = 4;
/// So many points are tried along one line.
pub const MOST_TRIES: usize = 6;

#[derive(Clone)]
pub struct Climber<'a> {
    pub model: Model<'a>,
    pub latent: Latent,
    pub point: Point,
    /// The free coordinates, in which the rest is kept.
    pub directions: Array2<f64>,
    pub region: TrustRegion,
    /// The position at the last renewal, and what steps have gained since.
    renewed_at: Array1<f64>,
    gain: f64,
    /// How far that renewal moved the value.
    jump: f64,
    /// The highest value after a renewal, and how many have since failed to pass it.
    record: (f64, usize),
    /// How closely the messages settle, which follows the size of the steps.
    reduction: f64,
}

impl<'a> Climber<'a> {
    pub fn new(model: Model<'a>, mut latent: Latent, position: Array1<f64>) -> Result<Self> {
        let mut new = Self {
            point: latent.evaluate(&model, position.clone(), 1.0)?,
            directions: space::directions(&model, position.len()),
            region: TrustRegion { radius: LONGEST_STEP, ..TrustRegion::default() },
            renewed_at: position,
            gain: 0.0,
            jump: 0.0,
            record: (f64::MIN, 0),
            reduction: ROUGHLY,
            model,
            latent,
        };
        (0..WARMING_ROUNDS).try_for_each(|_| new.renew())?;
        Ok(new)
    }

    /// After the latent variables have been changed.
    pub fn settle(&mut self, reduction: f64) -> Result<()> {
        self.point = self.latent.evaluate(&self.model, self.point.position.clone(), reduction)?;
        self.point.value.is_finite().then_some(()).ok_or(Error::NotFinite)
    }

    /// Starts a new climb, after a change to the latent variables or to their effective points.
    pub fn renew(&mut self) -> Result<()> {
        let metric = self.latent.renew(&self.model, &self.point)?;
        self.region.metric = self.directions.t().dot(&metric).dot(&self.directions);
        (self.renewed_at, self.gain, self.record) =
            (self.point.position.clone(), 0.0, (f64::MIN, 0));
        self.region.radius = self.region.radius.max(0.1 * LONGEST_STEP);
        self.jump = 0.0;
        self.settle(self.reduction)
    }

    /// Renews if the steps have gained more than `enough`, beyond what fitting the points' noise would.
    fn renew_after(&mut self, enough: f64) -> Result<bool> {
        let (best, idle) = self.record;
        let noise = self.directions.ncols() as f64 / self.latent.effective as f64;
        let is_due =
            idle < MOST_ROUNDS - 1 && self.gain > enough + noise.max(self.jump.min(4.0 * noise));
        if is_due {
            let before = self.point.value;
            self.renew()?;
            self.jump = (self.point.value - before).abs();
            self.record =
                if self.point.value > best { (self.point.value, 0) } else { (best, idle + 1) };
        }
        Ok(is_due)
    }

    fn slope(&self, point: &Point) -> Array1<f64> {
        point.gradient.dot(&self.directions)
    }

    fn propose(&self) -> (Array1<f64>, f64) {
        self.region.propose(&self.slope(&self.point))
    }

    /// Takes a step, unless it promises less than `tolerance`. Returns the further rise that is promised, and
    /// whether no step delivered any.
    pub fn step(&mut self, tolerance: f64) -> Result<(f64, bool)> {
        let stale = 1.0 + STALE_GAIN * self.model.network.n_node_periods() as f64;
        for _ in 0..MOST_TRIES {
            let (step, promised) = self.propose();
            // A step that single precision cannot see follows only the gradient's rounding.
            let is_lost = largest_magnitude(&step) < 0.01 * f64::from(f32::EPSILON);
            if promised < 0.1 * tolerance || is_lost {
                return Ok((promised, is_lost));
            }
            self.reduction = (0.1 * promised.sqrt()).clamp(self.latent.closely(), ROUGHLY);
            let (mut latent, length) = (self.latent.clone(), largest_magnitude(&step));
            let next = latent.evaluate(
                &self.model,
                &self.point.position + &self.directions.dot(&step),
                self.reduction,
            )?;
            let (rise, there) = (next.value - self.point.value, self.slope(&next));
            // Slopes tell two points apart where values no longer can.
            let by_slopes = 0.5 * (self.slope(&self.point) + &there).dot(&step);
            let is_clear = rise.abs() > 4.0 * (next.noise + self.point.noise);
            let rise = if is_clear || !rise.is_finite() { rise } else { by_slopes };
            self.region.remember(step, self.slope(&self.point) - there);
            // Where the messages do not settle, the value means nothing, and may be as high as any.
            let has_settled = next.error < 1.0 + promised + self.point.error;
            if rise > 0.0 && by_slopes.is_finite() && has_settled {
                (self.latent, self.point) = (latent, next);
                self.region.radius = LONGEST_STEP.min(self.region.radius.max(2.0 * length));
                self.gain += rise;
                let has_moved = largest_magnitude(&(&self.point.position - &self.renewed_at))
                    > 2.0 * LONGEST_STEP;
                self.renew_after(if has_moved { 0.0 } else { stale })?;
                return Ok((self.propose().1.max(rise), false));
            }
            drop(latent);
            self.region.radius = 0.4 * length;
            // The gradient may have misled because the messages had not settled.
            self.settle(ROUGHLY)?;
        }
        self.region.secants.clear();
        Ok((self.propose().1, true))
    }

    /// Takes a step. Returns what the next promises, if that is below `slow` and nothing is stale.
    pub fn climb(&mut self, slow: f64) -> Result<Option<f64>> {
        let (mut promised, has_failed) = self.step(slow)?;
        // A promise is no smaller for messages that have yet to settle.
        if slow < promised && promised < self.point.error {
            self.settle(CLOSELY)?;
            promised = self.propose().1;
        }
        let has_slowed = promised < slow.max(self.point.error) || has_failed;
        Ok((has_slowed && !self.renew_after(0.5 + slow)?).then_some(promised))
    }

    /// At the same maximum, with so many `effective` points.
    pub fn with_points(&self, effective: usize) -> Result<Self> {
        let mut new = self.clone();
        new.latent.effective = effective;
        new.renew()?;
        new.converge(SLOW)?;
        Ok(new)
    }

    /// From near a maximum, which a memory's worth of steps will reach.
    pub fn converge(&mut self, slow: f64) -> Result<()> {
        for _ in 0..MEMORY {
            if self.climb(slow)?.is_some() {
                break;
            }
        }
        Ok(())
    }
}
