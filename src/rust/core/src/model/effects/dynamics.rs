//! How widely an effect varies, and how long it lasts.

/// The scale of the half-normal prior of σ.
pub const SD_SCALE: f64 = 5.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dynamics {
    /// The stationary standard deviation, σ.
    pub sd: f64,
    /// The correlation between one period and the next, ρ. At one the effect is constant.
    pub rho: f64,
}

impl Dynamics {
    /// After `gap` periods an effect is the first of these times what it was, plus the second times
    /// a standard normal innovation. A gap of zero stands for a node's first period.
    pub fn step(self, gap: usize) -> [f64; 2] {
        let decay = if gap == 0 { 0.0 } else { self.rho.powf(gap as f64) };
        [decay, self.sd * (1.0 - decay * decay).sqrt()]
    }

    /// Up to a constant. A ρ that is estimated is Beta(2, 2), which keeps it off its bounds.
    pub fn log_prior_at(self, sd_scale: f64) -> f64 {
        let of_rho = if self.rho < 1.0 { (4.0 * self.rho * (1.0 - self.rho)).ln() } else { 0.0 };
        of_rho - 0.5 * (self.sd / sd_scale).powi(2)
    }

    pub fn log_prior(self) -> f64 {
        self.log_prior_at(SD_SCALE)
    }
}

pub fn log_prior(dynamics: &[Dynamics]) -> f64 {
    dynamics.iter().map(|own| own.log_prior()).sum()
}
