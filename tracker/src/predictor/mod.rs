//! Filters a tracker's samples and says where the head will be.
//!
//! A predictor follows a few coordinates that are sampled together, in metres. It runs on the listener's
//! thread, and hands the audio thread a [`Forecast`] that can be read for any moment. Times are in seconds.
//!
//! The decibels at the constants are of crosstalk separation, for the heads and trackers that `tests/movement.rs`
//! simulates. A *stall* there holds packets up for some 25 ms, after which they come in a burst.

mod forecast;
mod imm;
mod noise;
mod sample_clock;
mod track;

pub(crate) use forecast::Forecast;
use noise::NoiseEstimator;
use track::Track;

/// Samples closer than this are one sample, and the last counts. So yaw, pitch and roll may come in three
/// packets, a burst counts as its newest pose, and no sender can ask for more than 333 steps a second.
const SAME_SAMPLE_S: f64 = 0.003;

/// Follows `N` coordinates.
#[derive(Debug, Default)]
pub(crate) struct Predictor<const N: usize> {
    track: Option<Track<N>>,
    /// The track without its last sample, which may yet be replaced, and when that sample began.
    before: Option<Track<N>>,
    began: f64,
    /// How old the last sample was when it came, if that is known.
    age_s: Option<f64>,
}

impl<const N: usize> Predictor<N> {
    /// Takes a sample that arrived at `time`, and was measured `age_s` before if the sender says so.
    pub(crate) fn observe_aged(&mut self, time: f64, age_s: Option<f64>, sample: [f64; N]) {
        if age_s.is_some() != self.age_s.is_some() {
            self.track = None;
        }
        self.age_s = age_s;
        let measured = time - age_s.unwrap_or(0.0);
        // One that was overtaken on its way is no news.
        if age_s.is_none() || self.track.is_none() || measured >= self.began {
            self.observe(measured, sample);
        }
    }

    /// Takes the last sample again, as a new calibration reads it.
    pub(crate) fn revise(&mut self, now: f64, sample: [f64; N]) {
        self.restart(now - self.age_s.unwrap_or(0.0), sample);
    }

    /// Takes a sample that arrived at `time`.
    pub(crate) fn observe(&mut self, time: f64, sample: [f64; N]) {
        let Some(track) = self.track else { return self.restart(time, sample) };
        // opentrack sends each pose of its camera about eight times. Only the first says where the head was.
        if sample == track.last {
            return;
        }
        if time - self.began >= SAME_SAMPLE_S {
            self.before = Some(track);
            self.began = time;
        }
        self.track = Some(match self.before {
            Some(before) => before.followed_by(time, sample),
            None => Track::starting(time, sample, track.noises),
        });
    }

    /// Takes a sample that does not continue the last ones.
    fn restart(&mut self, time: f64, sample: [f64; N]) {
        let noises = self.track.map_or([NoiseEstimator::UNKNOWN; N], |track| track.noises);
        *self =
            Self { track: Some(Track::starting(time, sample, noises)), before: None, began: time, ..*self };
    }

    pub(crate) fn forecast(&self) -> Option<Forecast<N>> {
        let forecast = self.track.as_ref()?.forecast();
        let overdue = forecast.overdue + self.age_s.unwrap_or(0.0);
        Some(Forecast { is_timed: self.age_s.is_some(), overdue, ..forecast })
    }
}
