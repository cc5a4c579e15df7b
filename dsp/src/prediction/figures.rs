//! A prediction, and its figures for one place: separation, colouration and boost.

use std::ops::Range;

use rustfft::num_complex::Complex32;

use super::bands::{ALL, AVERAGED, Probes, Separation, decibels, mean};
use super::matrix::{Both, Gains, Matrix, in_series};
use super::room::Room;
use super::{fitted, typical};
use crate::{Ears, Head, HeadModel, Loudspeakers, Pose, Settings};

/// Frequencies in each third octave for a single pose: every bin up to 1 kHz, and about 12 Hz apart at 5 kHz.
const FINE: usize = 96;
/// The same for maps, which need a thousand poses at once.
const COARSE: usize = 6;

/// Whose separation is predicted.
#[derive(Clone, Copy, Debug)]
enum Listener {
    /// Someone with exactly the room's head.
    Exact,
    /// People whose HRTFs are spread around those of the room's head, which is the average one or a fitted one.
    Typical,
}

/// Fixed filters, their loudspeakers, and a listener.
#[derive(Clone, Debug)]
pub struct Prediction {
    pub(super) settings: Settings,
    pub(super) room: Room,
    listener: Listener,
    /// From the ears' signals to the loudspeakers, on the room's bins.
    filters: Gains,
    boost_db: f32,
    fine: Probes,
    coarse: Probes,
}

impl Prediction {
    pub(super) fn new(settings: Settings, room: Room, filters: Gains, boost_db: f32) -> Self {
        let (bin_hz, bins) = (room.bin_hz(), filters.frequencies());
        let (fine, coarse) =
            (Probes::new(ALL, FINE, bin_hz, bins), Probes::new(AVERAGED, COARSE, bin_hz, bins));
        Self { settings, room, listener: Listener::Exact, filters, boost_db, fine, coarse }
    }

    /// The loudspeakers that the filters play on.
    pub fn loudspeakers(&self) -> &Loudspeakers {
        &self.room.speakers
    }

    /// The same filters, heard by another head than the one that they were made for.
    #[must_use]
    pub fn heard_by(mut self, head: &Head) -> Self {
        self.room.head = head.clone();
        self.listener = Listener::Exact;
        self
    }

    /// The same filters, heard by a typical person of the head size that is set, centred between the loudspeakers.
    ///
    /// Every separation of the result, its map and sweet spot included, is the mean in dB over the measured
    /// spread of real heads. Its colouration, [`has_good_inverse`](Self::has_good_inverse) and
    /// [`listen`](Self::listen) are those of the average head.
    ///
    /// There is none if the filters were made for a head from a SOFA file, which is taken to be the listener's own.
    /// If they were made for a [fitted](Self::is_fitted) head, it is for the person who was measured.
    pub fn typical(&self) -> Option<Prediction> {
        if let Some(fitted) = &self.room.fitted {
            return Some(Self { listener: Listener::Typical, ..self.clone().heard_by(fitted) });
        }
        if self.settings.head == HeadModel::File {
            return None;
        }
        let average = self.clone().heard_by(&Head::average().sized(self.settings.head_size));
        Some(Self { listener: Listener::Typical, ..average })
    }

    /// Whether the filters were made for a head that was fitted to a measurement at someone's ears.
    pub fn is_fitted(&self) -> bool {
        self.room.fitted.is_some()
    }

    /// The separation in the pose that the filters were made for.
    pub fn separation(&self) -> Separation {
        self.separation_at(self.settings.pose())
    }

    /// The separation for a head that has moved while the filters have not.
    pub fn separation_at(&self, pose: Pose) -> Separation {
        self.separation_through(&self.filters.at(&self.fine.bins), &self.fine, pose)
    }

    /// The separation without Earbeam: the left ear's signal straight from the loudspeaker with the first channel,
    /// and the right ear's from the next.
    pub fn plain_separation(&self) -> Separation {
        let speakers = &self.room.speakers;
        let wires = speakers.iter().map(|speaker| {
            let place = speakers.iter().filter(|other| other.channel < speaker.channel).count();
            let wire: Both = [0, 1].map(|ear| Complex32::from(f32::from(ear == place)));
            vec![wire; self.fine.bins.len()]
        });
        self.separation_through(&Gains(wires.collect()), &self.fine, self.settings.pose())
    }

    /// How far an ear's own signal is from flat: the standard deviation of its third-octave levels
    /// from 250 Hz to 5 kHz, for the worse ear.
    pub fn colouration_db(&self) -> f32 {
        let filters = self.filters.at(&self.fine.bins);
        let at_ears = in_series(&filters, &self.room.paths(self.settings.pose(), &self.fine.bins));
        let deviation = Ears::from_fn(|ear| {
            let power = |path: &Matrix| path[ear][ear].norm_sqr();
            let levels = self.fine.averaged().map(|band| decibels(mean(at_ears[band].iter().map(power))));
            let levels: Vec<f32> = levels.collect();
            let middle = mean(levels.iter().copied());
            mean(levels.iter().map(|level| (level - middle).powi(2))).sqrt()
        });
        deviation.left.max(deviation.right)
    }

    /// The most that any binaural input is amplified at any frequency, with the equaliser and before `gain`.
    pub fn boost_db(&self) -> f32 {
        self.boost_db
    }

    /// Whether the ears can tell the loudspeakers apart well enough for any canceller to work: the exact
    /// inverse stays within `max_boost` in at least half of the third octaves from 250 Hz to 5 kHz.
    pub fn has_good_inverse(&self) -> bool {
        let paths = self.room.paths(self.settings.pose(), &self.coarse.bins);
        let needed_db = |band: Range<usize>| -decibels(mean(band.map(|probe| paths.power_gains(probe).0)));
        let within = self.coarse.averaged().filter(|band| needed_db(band.clone()) <= self.settings.max_boost);
        2 * within.count() >= self.coarse.averaged().count()
    }

    /// The mean separation with the head moved from its place, in the room's axes.
    pub(super) fn mean_db_moved(&self, forward_m: f32, left_m: f32) -> f32 {
        let seat = self.settings.pose();
        let pose = Pose { x: seat.x + forward_m, y: seat.y + left_m, ..seat };
        self.separation_through(&self.filters.at(&self.coarse.bins), &self.coarse, pose).mean_db()
    }

    /// The listener's separation with these filters at the probes.
    fn separation_through(&self, filters: &Gains, probes: &Probes, pose: Pose) -> Separation {
        let paths = self.room.paths(pose, &probes.bins);
        let speakers = self.room.speakers_seen(pose);
        let exact = || probes.separation(&in_series(filters, &paths));
        let typical = || typical::separation(probes, &speakers, &paths, filters);
        match (self.listener, self.room.head.fit()) {
            (Listener::Exact, _) => exact(),
            (Listener::Typical, None) => typical(),
            (Listener::Typical, Some(fit)) => fitted::separation(fit, &speakers, &exact(), &typical()),
        }
    }
}
