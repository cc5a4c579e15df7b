//! One coordinate of a head, estimated under several ways of moving at once.
//!
//! No single Kalman filter suits a head. One that follows a reach trembles on a head at rest, and one that
//! is calm at rest trails a sway. So a filter runs for each motion model, and they are weighted by how well each
//! has predicted the last samples: the interacting multiple model (IMM) algorithm of Blom and Bar-Shalom (1988).
//!
//! A state is a vector of position, velocity and acceleration.

use std::array;

use glam::{DMat3, DVec3};

/// A way of moving: the velocity is a damped oscillator that random jerks drive. It dies away by itself, so
/// no extrapolation can run off.
pub(super) struct MotionModel {
    decay_per_s: f64,
    swing_rad_s: f64,
    /// The jerk's spectral density, in m²/s⁵.
    jerk_density: f64,
    /// How often a head in this model switches to each of the others.
    switches_per_s: [f64; MODELS],
}

pub(super) const MODELS: usize = 3;

/// Resting, swaying and reaching. The figures come from a search over simulated movements of many sizes and
/// speeds, seen by trackers of many rates and noise levels.
pub(super) const ALL: [MotionModel; MODELS] = [
    MotionModel { decay_per_s: 25.0, swing_rad_s: 1.3, jerk_density: 0.03, switches_per_s: [0.0, 0.02, 0.2] },
    MotionModel {
        decay_per_s: 0.45,
        swing_rad_s: 2.2,
        jerk_density: 0.09,
        switches_per_s: [0.08, 0.0, 0.18],
    },
    MotionModel { decay_per_s: 1.0, swing_rad_s: 4.5, jerk_density: 18.0, switches_per_s: [2.7, 0.4, 0.0] },
];

/// Each model's probability for a head that was just seen, and the standard deviation of its speed.
const FIRST_WEIGHTS: [f64; MODELS] = [0.9, 0.07, 0.03];
const FIRST_SPEEDS_M_S: [f64; MODELS] = [0.002, 0.1, 0.4];
/// The standard deviation of its acceleration, over that of its speed.
const FIRST_ACCELERATION_PER_S: f64 = 4.0;
/// The nodes and weights of three-point Gauss-Legendre quadrature from 0 to 1.
const QUADRATURE: [(f64, f64); 3] = [(0.1127, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.8873, 5.0 / 18.0)];

impl MotionModel {
    /// Takes position, velocity and acceleration `seconds` ahead.
    pub(super) fn transition(&self, seconds: f64) -> DMat3 {
        let (decay, swing) = (self.decay_per_s, self.swing_rad_s);
        let stiffness = decay * decay + swing * swing;
        let (sin, cos) = (swing * seconds).sin_cos();
        let fade = (-decay * seconds).exp();
        let column = |velocity: f64, acceleration: f64| {
            let push = (acceleration + decay * velocity) / swing;
            let pull = (stiffness * velocity + decay * acceleration) / swing;
            let later_velocity = fade * (velocity * cos + push * sin);
            let later_acceleration = fade * (acceleration * cos - pull * sin);
            // The oscillator's equation, integrated once.
            let travel =
                (acceleration - later_acceleration + 2.0 * decay * (velocity - later_velocity)) / stiffness;
            DVec3::new(travel, later_velocity, later_acceleration)
        };
        DMat3::from_cols(DVec3::X, column(1.0, 0.0), column(0.0, 1.0))
    }

    /// What the jerks of `seconds` add to the covariance.
    fn process_noise(&self, seconds: f64) -> DMat3 {
        let term = |(node, weight): (f64, f64)| {
            let jerk_response = self.transition(node * seconds).z_axis;
            outer_product(jerk_response) * (weight * seconds * self.jerk_density)
        };
        QUADRATURE.map(term).iter().sum()
    }
}

fn outer_product(vector: DVec3) -> DMat3 {
    DMat3::from_cols(vector * vector.x, vector * vector.y, vector * vector.z)
}

fn normalised(odds: [f64; MODELS]) -> [f64; MODELS] {
    let total: f64 = odds.iter().sum();
    odds.map(|each| each / total)
}

/// What the time between two samples does to each model. It is the same for every coordinate.
pub(super) struct Step {
    transitions: [DMat3; MODELS],
    process_noises: [DMat3; MODELS],
    /// The probability of going `[from][to]`.
    switches: [[f64; MODELS]; MODELS],
}

impl Step {
    pub(super) fn new(seconds: f64) -> Self {
        let switches = array::from_fn(|from| {
            let mut odds = ALL[from].switches_per_s.map(|rate| rate * seconds);
            odds[from] = 1.0;
            normalised(odds)
        });
        Self {
            transitions: ALL.each_ref().map(|model| model.transition(seconds)),
            process_noises: ALL.each_ref().map(|model| model.process_noise(seconds)),
            switches,
        }
    }
}

/// One coordinate, in metres.
#[derive(Clone, Copy, Debug)]
pub(super) struct Coordinate {
    states: [DVec3; MODELS],
    covariances: [DMat3; MODELS],
    weights: [f64; MODELS],
}

impl Coordinate {
    /// A head that was just seen at `position`, and is most likely resting there.
    pub(super) fn at(position: f64, variance: f64) -> Self {
        let covariance = |speed: f64| {
            let acceleration = FIRST_ACCELERATION_PER_S * speed;
            DMat3::from_diagonal(DVec3::new(variance, speed.powi(2), acceleration.powi(2)))
        };
        Self {
            states: [DVec3::X * position; MODELS],
            covariances: FIRST_SPEEDS_M_S.map(covariance),
            weights: FIRST_WEIGHTS,
        }
    }

    /// Each model's position, velocity and acceleration, times its probability.
    pub(super) fn weighted(&self) -> [DVec3; MODELS] {
        array::from_fn(|model| self.states[model] * self.weights[model])
    }

    pub(super) fn velocity(&self) -> f64 {
        self.weighted().iter().map(|state| state.y).sum()
    }

    /// Where it will be after `step`.
    pub(super) fn expected(&self, step: &Step) -> f64 {
        self.weighted()
            .iter()
            .zip(step.transitions)
            .map(|(state, transition)| state.dot(transition.row(0)))
            .sum()
    }

    pub(super) fn update(&mut self, step: &Step, measured: f64, variance: f64) {
        let before = *self;
        let mut log_odds = [0.0; MODELS];
        for (model, log_odds) in log_odds.iter_mut().enumerate() {
            let (prior, state, covariance) = before.mixed(step.switches.map(|from| from[model]));
            let transition = step.transitions[model];
            let state = transition * state;
            let covariance = transition * covariance * transition.transpose() + step.process_noises[model];

            let innovation = measured - state.x;
            let innovation_variance = covariance.x_axis.x + variance;
            self.states[model] = state + covariance.x_axis * (innovation / innovation_variance);
            let covariance = covariance - outer_product(covariance.x_axis) * innovation_variance.recip();
            // Rounding must not leave it asymmetric.
            self.covariances[model] = (covariance + covariance.transpose()) * 0.5;
            let log_likelihood =
                -0.5 * (innovation * innovation / innovation_variance + innovation_variance.ln());
            *log_odds = prior.ln() + log_likelihood;
        }
        let best = log_odds.into_iter().fold(f64::MIN, f64::max);
        self.weights = normalised(log_odds.map(|each| (each - best).exp()));
    }

    /// The probability of entering a model, and the state and covariance with which it is entered.
    fn mixed(&self, entering: [f64; MODELS]) -> (f64, DVec3, DMat3) {
        let shares: [f64; MODELS] = array::from_fn(|from| entering[from] * self.weights[from]);
        let prior: f64 = shares.iter().sum();
        let state: DVec3 = (0..MODELS).map(|from| self.states[from] * (shares[from] / prior)).sum();
        let covariance = (0..MODELS)
            .map(|from| {
                (self.covariances[from] + outer_product(self.states[from] - state)) * (shares[from] / prior)
            })
            .sum();
        (prior, state, covariance)
    }
}
