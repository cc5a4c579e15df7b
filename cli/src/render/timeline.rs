//! The settings to give the engine at each frame, so that movement is heard on time.

use earbeam_dsp::{Engine, Group, Layout, Output, SPEED_OF_SOUND_M_S, Setting, Settings};
use earbeam_files::Automation;

use crate::options::Setup;

pub struct Timeline<'a> {
    still: Settings,
    automation: &'a Automation,
    rate: f64,
    /// How long after it is asked for a setting is heard, once the latency has been removed.
    ahead_s: f64,
    /// That of a layout file's loudspeakers. A named layout's is `speaker_distance`, which may be automated.
    distance_m: Option<f32>,
}

impl<'a> Timeline<'a> {
    pub fn new(setup: &Setup, automation: &'a Automation, engine: &Engine, rate: u32) -> Self {
        // A filter file's own delay holds up sound and movement alike, so only the engine's latency counts.
        let ahead = engine.lag() as f64 - engine.latency(&Settings::default()) as f64;
        let distance_m = (setup.settings.layout == Layout::File).then(|| setup.furthest_m());
        Self {
            still: setup.settings,
            automation,
            rate: rate.into(),
            ahead_s: ahead / f64::from(rate),
            distance_m,
        }
    }

    pub fn at(&self, frame: u64) -> Settings {
        let now_s = frame as f64 / self.rate + self.ahead_s;
        let mut settings = self.still;
        self.automation.apply(&mut settings, |_| now_s);
        if settings.output == Output::Speakers {
            // What the loudspeakers play now must suit the head as it will be when the sound gets there.
            let distance_m = self.distance_m.unwrap_or(settings.speaker_distance);
            let arrival_s = now_s + f64::from(distance_m / SPEED_OF_SOUND_M_S);
            let time_of =
                |setting: Setting| if setting.spec().group == Group::Listener { arrival_s } else { now_s };
            self.automation.apply(&mut settings, time_of);
        }
        settings
    }

    /// The settings whose tail is the longest.
    pub fn most_reverberant(&self) -> Settings {
        let mut settings = self.still;
        settings.reverb = self.automation.greatest(Setting::Reverb).unwrap_or(settings.reverb);
        settings
    }
}
