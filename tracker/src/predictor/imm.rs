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
    /// The oscillator's poles are at `-decay ± i frequency`.
    decay_per_s: f64,
    frequency_rad_s: f64,
    /// The jerk's spectral density, in m²/s⁵.
    jerk_density: f64,
    /// How often a head in this model switches to each of the others.
    switches_per_s: [f64; MODELS],
}

pub(super) const MODELS: usize = 3;

/// Resting, swaying and reaching. The figures come from a search over simulated movements of many sizes and
/// speeds, seen by trackers of many rates and noise levels.
pub(super) const MOTION_MODELS: [MotionModel; MODELS] = [
    MotionModel {
        decay_per_s: 25.0,
        frequency_rad_s: 1.3,
        jerk_density: 0.03,
        switches_per_s: [0.0, 0.02, 0.2],
    },
    MotionModel {
        decay_per_s: 0.45,
        frequency_rad_s: 2.2,
        jerk_density: 0.09,
        switches_per_s: [0.08, 0.0, 0.18],
    },
    MotionModel {
        decay_per_s: 1.0,
        frequency_rad_s: 4.5,
        jerk_density: 18.0,
        switches_per_s: [2.7, 0.4, 0.0],
    },
];

/// Each model's probability for a head that was just seen, and the standard deviation of its speed.
const INITIAL_PROBABILITIES: [f64; MODELS] = [0.9, 0.07, 0.03];
const INITIAL_SPEEDS_M_S: [f64; MODELS] = [0.002, 0.1, 0.4];
/// The standard deviation of its acceleration, over that of its speed. It is near a reach's `frequency_rad_s`, which
/// is that ratio for an oscillation.
const INITIAL_ACCELERATION_PER_S: f64 = 4.0;
/// The nodes and weights of three-point Gauss-Legendre quadrature from 0 to 1.
const QUADRATURE: [(f64, f64); 3] = [(0.1127, 5.0 / 18.0), (0.5, 8.0 / 18.0), (0.8873, 5.0 / 18.0)];

impl MotionModel {
    /// The state transition matrix, which takes a state `seconds` ahead.
    pub(super) fn transition(&self, seconds: f64) -> DMat3 {
        let (decay, frequency) = (self.decay_per_s, self.frequency_rad_s);
        let stiffness = decay * decay + frequency * frequency;
        let (sin, cos) = (frequency * seconds).sin_cos();
        let envelope = (-decay * seconds).exp();
        let column = |velocity: f64, acceleration: f64| {
            let velocity_sine = (acceleration + decay * velocity) / frequency;
            let acceleration_sine = (stiffness * velocity + decay * acceleration) / frequency;
            let later_velocity = envelope * (velocity * cos + velocity_sine * sin);
            let later_acceleration = envelope * (acceleration * cos - acceleration_sine * sin);
            // The oscillator's equation, integrated once.
            let travel =
                (acceleration - later_acceleration + 2.0 * decay * (velocity - later_velocity)) / stiffness;
            DVec3::new(travel, later_velocity, later_acceleration)
        };
        DMat3::from_cols(DVec3::X, column(1.0, 0.0), column(0.0, 1.0))
    }

    /// The process noise covariance: what the jerks of `seconds` add to that of the state.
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

fn normalised(weights: [f64; MODELS]) -> [f64; MODELS] {
    let total: f64 = weights.iter().sum();
    weights.map(|each| each / total)
}

/// What the time between two samples does to each model. It is the same for every coordinate.
pub(super) struct Step {
    transitions: [DMat3; MODELS],
    process_noises: [DMat3; MODELS],
    /// The Markov chain's probability of going `[from][to]`.
    switches: [[f64; MODELS]; MODELS],
}

impl Step {
    pub(super) fn new(seconds: f64) -> Self {
        let switches = array::from_fn(|from| {
            let mut weights = MOTION_MODELS[from].switches_per_s.map(|rate| rate * seconds);
            weights[from] = 1.0;
            normalised(weights)
        });
        Self {
            transitions: MOTION_MODELS.each_ref().map(|model| model.transition(seconds)),
            process_noises: MOTION_MODELS.each_ref().map(|model| model.process_noise(seconds)),
            switches,
        }
    }
}

/// The IMM filter of one coordinate, in metres.
#[derive(Clone, Copy, Debug)]
pub(super) struct Imm {
    states: [DVec3; MODELS],
    covariances: [DMat3; MODELS],
    /// The mode probabilities.
    probabilities: [f64; MODELS],
}

impl Imm {
    /// A head that was just seen at `position`, and is most likely resting there.
    pub(super) fn at(position: f64, variance: f64) -> Self {
        let covariance = |speed: f64| {
            let acceleration = INITIAL_ACCELERATION_PER_S * speed;
            DMat3::from_diagonal(DVec3::new(variance, speed.powi(2), acceleration.powi(2)))
        };
        Self {
            states: [DVec3::X * position; MODELS],
            covariances: INITIAL_SPEEDS_M_S.map(covariance),
            probabilities: INITIAL_PROBABILITIES,
        }
    }

    /// Each model's position, velocity and acceleration, times its probability.
    pub(super) fn weighted(&self) -> [DVec3; MODELS] {
        array::from_fn(|model| self.states[model] * self.probabilities[model])
    }

    pub(super) fn velocity(&self) -> f64 {
        self.weighted().iter().map(|state| state.y).sum()
    }

    /// Where it will be after `step`.
    pub(super) fn predicted(&self, step: &Step) -> f64 {
        self.weighted()
            .iter()
            .zip(step.transitions)
            .map(|(state, transition)| state.dot(transition.row(0)))
            .sum()
    }

    pub(super) fn update(&mut self, step: &Step, measured: f64, variance: f64) {
        let before = *self;
        let mut log_weights = [0.0; MODELS];
        for (model, log_weight) in log_weights.iter_mut().enumerate() {
            let (prior, state, covariance) = before.mixed(step.switches.map(|from| from[model]));
            let transition = step.transitions[model];
            let state = transition * state;
            let covariance = transition * covariance * transition.transpose() + step.process_noises[model];

            let innovation = measured - state.x;
            let innovation_variance = covariance.x_axis.x + variance;
            // Only the position is measured, so the Kalman gain is the covariance's first column over this variance.
            self.states[model] = state + covariance.x_axis * (innovation / innovation_variance);
            let covariance = covariance - outer_product(covariance.x_axis) * innovation_variance.recip();
            // Rounding must not leave it asymmetric.
            self.covariances[model] = (covariance + covariance.transpose()) * 0.5;
            let log_likelihood =
                -0.5 * (innovation * innovation / innovation_variance + innovation_variance.ln());
            *log_weight = prior.ln() + log_likelihood;
        }
        // Likelihoods underflow, so they are taken relative to the best.
        let best = log_weights.into_iter().fold(f64::MIN, f64::max);
        self.probabilities = normalised(log_weights.map(|each| (each - best).exp()));
    }

    /// The mixing step: the probability of entering a model, and the state and covariance with which it is entered.
    fn mixed(&self, entering: [f64; MODELS]) -> (f64, DVec3, DMat3) {
        let joint: [f64; MODELS] = array::from_fn(|from| entering[from] * self.probabilities[from]);
        let prior: f64 = joint.iter().sum();
        let state: DVec3 = (0..MODELS).map(|from| self.states[from] * (joint[from] / prior)).sum();
        let covariance = (0..MODELS)
            .map(|from| {
                (self.covariances[from] + outer_product(self.states[from] - state)) * (joint[from] / prior)
            })
            .sum();
        (prior, state, covariance)
    }
}
