//! Judges how the camera is doing, in words that say what to do.

use std::collections::VecDeque;

use earbeam_camera::{Frame, Sighting};
use earbeam_tracker::host::Sight;

/// A face that is gone for less has only been covered or turned.
const MISSED_S: f64 = 0.7;
/// The frame rate is counted over this long.
const COUNTED_S: f64 = 2.0;
/// Below this, a reach is over before it has been seen twice. Cameras fall to 15 or 7.5 in dim light.
const SLOW_HZ: f64 = 18.0;
/// Mean levels below which noise swamps a face. That of the face itself is low enough for any skin, and is met
/// against a bright window.
const DARK_PICTURE: f32 = 0.08;
const DARK_FACE: f32 = 0.06;
/// A warning stays until things are better by this factor, so that it does not flicker.
const RECOVERY: f32 = 1.15;

#[derive(Default)]
pub(super) struct Watch {
    sight: Sight,
    /// The times of the latest frames, and of the first.
    times_s: VecDeque<f64>,
    first_s: Option<f64>,
    face: Option<LastFace>,
}

#[derive(Clone, Copy)]
struct LastFace {
    seen_s: f64,
    brightness: f32,
}

impl Watch {
    pub(super) fn judge(&mut self, frame: &Frame, sighting: Option<&Sighting>) -> (Sight, String) {
        self.weigh(frame.time_s, frame.picture.brightness(), sighting.map(|sighting| sighting.brightness))
    }

    fn weigh(&mut self, time_s: f64, picture: f32, face: Option<f32>) -> (Sight, String) {
        let running_s = time_s - *self.first_s.get_or_insert(time_s);
        let rate_hz = self.count(time_s);
        let seen = face.map(|brightness| LastFace { seen_s: time_s, brightness });
        self.face = seen.or(self.face).filter(|face| time_s - face.seen_s < MISSED_S);

        let margin = |warning: Sight| if self.sight == warning { RECOVERY } else { 1.0 };
        let is_dark = picture < DARK_PICTURE * margin(Sight::Dark)
            || self.face.is_some_and(|face| face.brightness < DARK_FACE * margin(Sight::Dark));
        let is_slow = running_s >= COUNTED_S && rate_hz < SLOW_HZ * f64::from(margin(Sight::Slow));
        let (sight, message) = match self.face {
            // A camera's first frames are dark, while it finds its exposure.
            None if running_s < 2.0 * MISSED_S && self.sight == Sight::Starting => {
                (Sight::Starting, "Looking for your face.".into())
            }
            _ if is_dark => {
                (Sight::Dark, "The picture is too dark. Light your face, and uncover the lens.".into())
            }
            None => (Sight::NoFace, "No face is in view. Sit in your seat, and face the camera.".into()),
            Some(_) if is_slow => (
                Sight::Slow,
                format!(
                    "Only {rate_hz:.0} pictures come a second, so the sound lags. More light makes most cameras faster."
                ),
            ),
            Some(_) if running_s < COUNTED_S => (Sight::Following, "Following your face.".into()),
            Some(_) => (Sight::Following, format!("Following your face, {rate_hz:.0} times a second.")),
        };
        self.sight = sight;
        (sight, message)
    }

    /// Counts a frame, and gives the frames a second.
    fn count(&mut self, time_s: f64) -> f64 {
        self.times_s.push_back(time_s);
        while self.times_s.get(1).is_some_and(|&second_s| time_s - second_s >= COUNTED_S) {
            self.times_s.pop_front();
        }
        (self.times_s.len() - 1) as f64 / (time_s - self.times_s[0]).max(f64::EPSILON)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_trouble_is_named_and_passes_by_itself() {
        let (mut watch, mut time_s) = (Watch::default(), 0.0);
        for (seconds, rate_hz, picture, face, sight, words) in [
            (0.5, 30.0, 0.0, None, Sight::Starting, "Looking"),
            (3.0, 30.0, 0.5, Some(0.4), Sight::Following, "30 times"),
            (0.3, 30.0, 0.5, None, Sight::Following, "30 times"),
            (1.0, 30.0, 0.5, None, Sight::NoFace, "No face"),
            (1.0, 30.0, 0.02, None, Sight::Dark, "too dark"),
            (1.0, 30.0, 0.7, Some(0.04), Sight::Dark, "too dark"),
            (3.0, 15.0, 0.5, Some(0.1), Sight::Slow, "Only 15"),
            (3.0, 60.0, 0.5, Some(0.1), Sight::Following, "60 times"),
        ] {
            let judged = (0..(seconds * rate_hz) as usize).map(|_| {
                time_s += 1.0 / rate_hz;
                watch.weigh(time_s, picture, face)
            });
            let (found, message) = judged.collect::<Vec<_>>().pop().unwrap();
            assert!(found == sight && message.contains(words), "{found:?}: {message}");
        }
    }
}
