//! Settings that move over time, from a CSV file.

mod clock;
mod columns;
mod lane;
mod logs;
mod rows;
mod values;

use std::f64::consts::TAU;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use earbeam_dsp::{Setting, Settings};

use self::lane::Lane;
use self::values::Values;
use crate::{Error, Result, text};

const MAX_BYTES: usize = 100 << 20;
/// Nobody writes so many rows by hand, and a tracker does in a second.
const LEAST_LOG_ROWS: usize = 20;
/// Times that run this many times as far as the sound, and past so many seconds, may be milliseconds.
const SUSPECT_LENGTH_RATIO: f64 = 3.0;
const SUSPECT_LENGTH_S: f64 = 100.0;

/// A lane of values for each setting that moves.
///
/// Values are linear between rows, and the first and last rows hold. Two rows with one time make a jump.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Automation {
    lanes: Vec<Lane>,
    warnings: Vec<Error>,
    path: PathBuf,
    /// Whether the file says, or its clock shows, what unit the times are in.
    knows_time_unit: bool,
}

impl Automation {
    /// Reads a table with a header, a `time` column, and a column for each numeric setting that moves.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (values, warnings) = rows::read(&text::read(path, MAX_BYTES)?, path)?;
        let (may_be_radians, knows_time_unit) = (may_be_radians(&values), values.columns.time.has_unit);
        let mut automation = Self { lanes: values.lanes, warnings, path: path.to_owned(), knows_time_unit };
        if values.lost_rows > 0 {
            let rows =
                if values.lost_rows == 1 { "1 row".into() } else { format!("{} rows", values.lost_rows) };
            automation.warn(format!("the pose is lost in {rows}; the head goes straight on to the next"));
        }
        if let Some(name) = may_be_radians {
            automation
                .warn(format!("no angle passes 6.3°; if they are radians, head them as in \"{name} (rad)\""));
        }
        if automation.span_s().is_some_and(|(first_s, _)| first_s >= clock::LATEST_START_S) {
            automation.count_from_the_first_row();
        }
        Ok(automation)
    }

    /// Sees that the lanes lie within a sound of this length. A tracker's log that starts after it has a clock of
    /// its own, and is counted from its first row. Anything else that is amiss becomes a warning.
    #[doc(hidden)]
    pub fn fit_to(&mut self, sound_s: f64) {
        let is_a_log = self.lanes.iter().all(|lane| logs::is_tracked(lane.setting))
            && self.lanes.iter().any(|lane| lane.points.len() >= LEAST_LOG_ROWS);
        if is_a_log
            && self.lanes.iter().any(Lane::moves)
            && self.span_s().is_some_and(|(first_s, _)| first_s >= sound_s)
        {
            self.count_from_the_first_row();
        }
        self.check_against(sound_s);
    }

    /// Only the warnings of [`fit_to`](Self::fit_to), for a sound whose length was not known in time.
    #[doc(hidden)]
    pub fn check_against(&mut self, sound_s: f64) {
        let Some((first_s, last_s)) = self.span_s().filter(|_| self.lanes.iter().any(Lane::moves)) else {
            return;
        };
        let is_outside = |lane: &&Lane| {
            lane.moves()
                && (lane.points[0].time_s >= sound_s || lane.points[lane.points.len() - 1].time_s <= 0.0)
        };
        let outside: Vec<_> =
            self.lanes.iter().filter(is_outside).map(|lane| lane.setting.spec().name).collect();
        let extent =
            format!("the times run from {first_s:.1} to {last_s:.1} s, and the sound is {sound_s:.1} s long");
        if !outside.is_empty() {
            self.warn(format!(
                "{}: it lies outside the sound, and so moves nothing; {extent}",
                outside.join(", ")
            ));
        } else if !self.knows_time_unit && last_s > (SUSPECT_LENGTH_RATIO * sound_s).max(SUSPECT_LENGTH_S) {
            self.warn(format!("{extent}; if they are milliseconds, head the column \"time (ms)\""));
        }
    }

    fn count_from_the_first_row(&mut self) {
        let (Some((first, _)), Some(longest)) =
            (self.span_s(), self.lanes.iter().max_by_key(|it| it.points.len()))
        else {
            return;
        };
        let times: Vec<f64> = longest.points.iter().map(|point| point.time_s).collect();
        let (unit_s, unit) = if self.knows_time_unit { (1.0, "seconds") } else { clock::likely_unit(&times) };
        for point in self.lanes.iter_mut().flat_map(|lane| &mut lane.points) {
            point.time_s = (point.time_s - first) * unit_s;
        }
        self.knows_time_unit = true;
        self.warn(format!(
            "the times start at {first:.0} {unit}, as since 1970 or since a machine started; they are counted from \
             the first row"
        ));
    }

    /// The first and the last time of any lane.
    fn span_s(&self) -> Option<(f64, f64)> {
        let first = self.lanes.iter().filter_map(|lane| lane.points.first()).map(|point| point.time_s);
        let last = self.lanes.iter().filter_map(|lane| lane.points.last()).map(|point| point.time_s);
        first.reduce(f64::min).zip(last.reduce(f64::max))
    }

    fn warn(&mut self, cause: impl Display) {
        self.warnings.push(Error::new(&self.path, cause));
    }

    /// What was passed over in the file, such as columns that name no setting.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// The settings that have a lane.
    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        self.lanes.iter().map(|lane| lane.setting)
    }

    /// Gives each setting that has a lane its value at the time, in seconds, that `time_of` gives for it.
    pub fn apply(&self, settings: &mut Settings, time_of: impl Fn(Setting) -> f64) {
        for lane in &self.lanes {
            settings.set(lane.setting, lane.at(time_of(lane.setting)));
        }
    }

    /// The greatest value in a setting's lane.
    pub fn greatest(&self, setting: Setting) -> Option<f32> {
        let lane = self.lanes.iter().find(|lane| lane.setting == setting)?;
        lane.points.iter().map(|point| point.value as f32).reduce(f32::max)
    }
}

/// The name of an angle that moves, if no angle has a unit or passes a whole turn in radians.
fn may_be_radians(values: &Values) -> Option<&'static str> {
    let columns = || values.columns.lanes.iter().filter(|column| column.expected.unit == "°");
    let lanes =
        || values.lanes.iter().filter(|lane| columns().any(|column| column.setting == Some(lane.setting)));
    let are_small = lanes().flat_map(|lane| &lane.points).all(|point| point.value.abs() <= 1.001 * TAU);
    let moving = lanes().find(|lane| lane.moves()).map(|lane| lane.setting.spec().name);
    moving.filter(|_| are_small && !columns().any(|column| column.has_unit))
}
