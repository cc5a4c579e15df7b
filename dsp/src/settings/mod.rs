//! The one table of settings, from which host parameters, `--set`, presets and automation all come.

mod choices;
mod spec;
mod table;

pub use choices::{AmbisonicFormat, Canceller, HeadModel, Input, Layout, Output, Shadow};
pub use spec::{Choice, Group, Kind, Range, Spec};
pub use table::{Setting, Settings};

use crate::geometry::{Pose, wrap_degrees};

impl Setting {
    /// The setting with exactly this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|setting| setting.spec().name == name)
    }

    /// Whether it may move over time. Lists and the port may not, so that a list can grow without
    /// changing the meaning of anyone's lanes.
    pub fn is_automatable(self) -> bool {
        matches!(self.spec().kind, Kind::Number(_)) && self != Self::OscPort
    }

    /// The nearest plain value that the setting can take. NaN and infinity give its default.
    pub fn limit(self, plain: f32) -> f32 {
        match self.spec().kind {
            _ if !plain.is_finite() => Settings::default().get(self),
            Kind::Number(range) if range.wraps => wrap_degrees(plain),
            Kind::Number(range) => plain.clamp(range.min, range.max),
            Kind::Choice(choices) => plain.round().clamp(0.0, (choices.len() - 1) as f32),
            Kind::Path => 0.0,
        }
    }
}

impl Settings {
    /// These settings with each one brought into its range, as the engine plays them.
    #[must_use]
    pub fn limited(mut self) -> Self {
        for &setting in Setting::ALL {
            self.set(setting, self.get(setting));
        }
        self
    }

    /// Where the listener's head is and which way it faces.
    pub fn pose(&self) -> Pose {
        let (x, y, z) = (self.listener_x, self.listener_y, self.listener_z);
        Pose { x, y, z, yaw: self.yaw, pitch: self.pitch, roll: self.roll }
    }

    /// Puts the listener's head in a pose.
    pub fn set_pose(&mut self, pose: Pose) {
        self.listener_x = pose.x;
        self.listener_y = pose.y;
        self.listener_z = pose.z;
        self.yaw = pose.yaw;
        self.pitch = pose.pitch;
        self.roll = pose.roll;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_default_is_in_range_and_every_name_finds_its_setting() {
        assert_eq!(Settings::default().limited(), Settings::default());
        for &setting in Setting::ALL {
            assert_eq!(Setting::named(setting.spec().name), Some(setting));
        }
    }

    #[test]
    fn angles_wrap_other_numbers_stop_and_nan_is_the_default() {
        let mut settings = Settings::default();
        settings.set(Setting::Azimuth, 270.0);
        settings.set(Setting::Elevation, 270.0);
        settings.set(Setting::Width, f32::NAN);
        settings.set(Setting::Canceller, 99.0);
        assert_eq!((settings.azimuth, settings.elevation, settings.width), (-90.0, 90.0, 60.0));
        assert_eq!(settings.canceller, Canceller::Off);
    }
}
