//! A source that an ADM-OSC sender places.
//!
//! ADM-OSC holds an object's level constant inside a reference volume, whose radius is `dRef`, and lets it
//! fall as 1/r beyond. The surface of that volume is put on the loudspeakers' circle, where a source has the
//! level of its input. So the engine's own law serves outside, and inside the gain takes back what it adds.

use earbeam_dsp::{Direction, Setting, Settings};
use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::packet::Change;

/// The `distance` inside which the engine's level stops rising, at +6 dB.
const LOUDEST_DISTANCE: f32 = 0.5;
/// `dRef` until it is sent: the whole of ADM's space is the reference volume.
const DEFAULT_REFERENCE: f32 = 1.0;
/// A smaller reference volume leaves nothing to hear: -120 dB at a distance of 1.
const LEAST_REFERENCE: f32 = 1e-6;

/// What has been said of one object. What has not is left to the instance's own settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[doc(hidden)]
pub struct Object {
    azimuth: Option<f32>,
    elevation: Option<f32>,
    distance: Option<f32>,
    /// The same place as a point, for a sender that moves one coordinate at a time.
    point: [f32; 3],
    /// The least `dRef` that takes it in. The volume is a sphere for angles, and a cube for coordinates.
    reach: f32,
    /// `dRef`. At 0 there is no reference volume.
    reference: Option<f32>,
    /// `dMax`.
    metres: Option<f32>,
    gain: Option<f32>,
    muted: bool,
}

impl Object {
    pub(crate) fn change(&mut self, change: Change) {
        match change {
            Change::Polar(parts) => {
                let [azimuth, elevation, distance] = parts.map(|part| part.map(|value| value as f32));
                self.azimuth = azimuth.or(self.azimuth);
                self.elevation = elevation.or(self.elevation);
                self.distance = distance.or(self.distance);
                self.reach = distance.unwrap_or(self.reach);
                let direction = Direction::new(self.azimuth.unwrap_or(0.0), self.elevation.unwrap_or(0.0));
                self.point = direction.at(self.distance.unwrap_or(1.0));
            }
            Change::Cartesian(parts) => {
                for (kept, part) in self.point.iter_mut().zip(parts) {
                    // Adding zero turns -0 into 0, whose azimuth is ahead instead of behind.
                    *kept = part.map_or(*kept, |value| value as f32) + 0.0;
                }
                let direction = Direction::of(self.point);
                self.azimuth = Some(direction.azimuth);
                self.elevation = Some(direction.elevation);
                self.distance = Some(Vec3::from(self.point).length());
                self.reach = Vec3::from(self.point).abs().max_element();
            }
            Change::Reference(distance) => self.reference = Some(distance as f32),
            Change::Metres(metres) => self.metres = Some(metres as f32).filter(|metres| *metres > 0.0),
            Change::Gain(gain) => self.gain = Some(gain as f32),
            Change::Mute(muted) => self.muted = muted,
        }
    }

    /// Whether it is safe to play, for one that has not come through the decoder.
    pub(crate) fn is_plausible(&self) -> bool {
        let optional = [self.azimuth, self.elevation, self.distance, self.reference, self.metres];
        let mut numbers = optional.into_iter().flatten().chain(self.point).chain([self.reach]);
        numbers.all(f32::is_finite)
            && self.distance.is_none_or(|distance| distance >= 0.0)
            && self.gain.is_none_or(|gain| (0.0..=1.0).contains(&gain))
    }

    /// Puts the source in this object's place. Its gain reaches down to silence, which the setting cannot, so
    /// the setting gives way to [`Self::level`].
    pub(crate) fn apply(&self, settings: &mut Settings) {
        if let Some(azimuth) = self.azimuth {
            settings.set(Setting::Azimuth, azimuth);
        }
        if let Some(elevation) = self.elevation {
            settings.set(Setting::Elevation, elevation);
        }
        if self.gain.is_some() {
            settings.gain = 0.0;
        }
        let Some(distance) = self.distance else { return };
        match self.reference() {
            Some(reference) => {
                settings.set(Setting::Distance, distance / reference);
                hold_level(settings, distance / self.reach.max(reference));
            }
            None => {
                let speakers_m = Setting::SpeakerDistance.limit(settings.speaker_distance);
                settings
                    .set(Setting::Distance, distance * self.metres.map_or(1.0, |unit_m| unit_m / speakers_m));
            }
        }
    }

    /// The factor on the input.
    pub(crate) fn level(&self) -> f32 {
        if self.muted { 0.0 } else { self.gain.unwrap_or(1.0) * self.fall_beyond_the_setting() }
    }

    /// The rest of 1/r, for an object that is further away than `distance` can say.
    fn fall_beyond_the_setting(&self) -> f32 {
        let (Some(distance), Some(reference)) = (self.distance, self.reference()) else { return 1.0 };
        let wanted = distance / reference;
        (Setting::Distance.limit(wanted) / wanted).min(1.0)
    }

    /// The radius of the reference volume, if there is one.
    fn reference(&self) -> Option<f32> {
        let radius = self.reference.unwrap_or(DEFAULT_REFERENCE);
        (radius > 0.0).then_some(radius.max(LEAST_REFERENCE))
    }
}

/// Gives a source the level of its input when it is at `distance`. This is done with the `gain` setting, and
/// not on the input, because the engine moves that in step with the source.
fn hold_level(settings: &mut Settings, distance: f32) {
    let wanted_db = Setting::Gain.limit(settings.gain) + 20.0 * distance.max(LOUDEST_DISTANCE).log10();
    settings.gain = Setting::Gain.limit(wanted_db);
    // Where the setting has no more room, the source stays nearer to the loudspeakers' circle instead.
    let excess_db = settings.gain - wanted_db;
    if excess_db != 0.0 {
        let heard_at = Setting::Distance.limit(settings.distance).max(LOUDEST_DISTANCE);
        settings.distance = heard_at * 10.0_f32.powf(excess_db / 20.0);
    }
}
