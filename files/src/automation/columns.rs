//! Finding an automation file's header, and what each of its columns holds.

use earbeam_dsp::{Group, Kind, Setting};

use super::logs;
use crate::number::{Expected, is_unit, unit_factor, wrong_unit};
use crate::text::{most_like, quoted};
use crate::value::{self, find_setting, folded};

const TIME_NAMES: [&str; 4] = ["time", "t", "seconds", "timestamp"];

/// A column that is read: the time, a setting, or a part of a quaternion.
pub(super) struct Column {
    /// Its place in a row, from 0.
    pub index: usize,
    pub setting: Option<Setting>,
    pub expected: Expected,
    pub has_unit: bool,
}

pub(super) struct Columns {
    pub time: Column,
    pub lanes: Vec<Column>,
    /// Its w, x, y and z.
    pub quaternion: Option<[Column; 4]>,
    /// opentrack's log has the time since the row before.
    pub is_opentracks: bool,
    /// The number of cells in the header.
    pub width: usize,
    /// The headings that name nothing, in quotation marks and with any near name.
    pub ignored: Vec<String>,
}

/// A heading's name and unit, as in `Azimuth (°)`, `time [ms]`, `gain/dB`, `yaw_deg` or `time in s`.
fn name_and_unit(heading: &str) -> (&str, &str) {
    let heading = heading.trim_start_matches(['#', '%']).trim().trim_matches(['"', '\'']);
    if let Some((name, unit)) = heading.split_once(['(', '[']) {
        return (name.trim(), bare(unit));
    }
    let parted = match heading.strip_suffix(['°', '%']) {
        Some(name) => Some((name, &heading[name.len()..])),
        None => heading.rsplit_once(['/', '_', ' ', ',', '.']),
    };
    match parted {
        Some((name, unit)) if is_unit(unit) && find_setting(heading).is_none() => {
            (name.trim_end_matches([' ', '/', ',', '_']).trim_end_matches(" in"), unit)
        }
        _ => (heading, ""),
    }
}

/// A unit without its brackets.
pub(super) fn bare(unit: &str) -> &str {
    unit.trim_matches(['(', ')', '[', ']', ' ']).trim_start_matches("in ")
}

pub(super) fn names_the_time(heading: &str) -> bool {
    TIME_NAMES.contains(&folded(name_and_unit(heading).0).as_str())
}

pub(super) fn names_a_setting(heading: &str) -> bool {
    find_setting(name_and_unit(heading).0).is_some()
}

impl Column {
    /// One with any number in this unit.
    fn plain(index: usize, unit: &'static str) -> Self {
        let expected = Expected { unit, scale: 1.0, range: f64::MIN..=f64::MAX, mark: None };
        Self { index, setting: None, expected, has_unit: false }
    }

    pub(super) fn name(&self) -> &'static str {
        self.setting.map_or("time", |setting| setting.spec().name)
    }

    /// Takes the unit that a heading, or a row under it, gives for the column.
    pub(super) fn set_unit(&mut self, unit: &str) -> Result<(), String> {
        let is_a_clock = self.setting.is_none() && unit.contains(':');
        match unit_factor(unit, self.expected.unit) {
            Some(scale) => {
                self.expected.scale = scale;
                self.has_unit = true;
            }
            None if is_a_clock || matches!(unit, "" | "-") => {}
            None => return Err(format!("{}: {}", self.name(), wrong_unit(unit, self.expected.unit))),
        }
        Ok(())
    }
}

impl Columns {
    fn new(time: usize, width: usize) -> Self {
        let time = Column::plain(time, "s");
        Self { time, lanes: Vec::new(), quaternion: None, is_opentracks: false, width, ignored: Vec::new() }
    }

    fn of_opentrack(headings: &[&str]) -> Result<Self, String> {
        let mut columns = Self { is_opentracks: true, ..Self::new(0, headings.len()) };
        for (name, setting, scale) in logs::OPENTRACK {
            columns.add(headings.iter().position(|heading| *heading == name).unwrap_or(0), setting, "")?;
            if let Some(column) = columns.lanes.last_mut() {
                column.expected.scale = scale;
            }
        }
        for column in columns.all_mut() {
            column.has_unit = true;
        }
        Ok(columns)
    }

    /// All that are read but the time.
    pub(super) fn values(&self) -> impl Iterator<Item = &Column> {
        self.lanes.iter().chain(self.quaternion.iter().flatten())
    }

    pub(super) fn all_mut(&mut self) -> impl Iterator<Item = &mut Column> {
        self.lanes.iter_mut().chain(self.quaternion.iter_mut().flatten()).chain([&mut self.time])
    }

    pub(super) fn of(headings: &[&str]) -> Result<Self, String> {
        if logs::is_opentracks(headings) {
            return Self::of_opentrack(headings);
        }
        // Where there are both, `time` is the time and `timestamp` is something else.
        let named = |wanted: &str| headings.iter().position(|each| folded(name_and_unit(each).0) == wanted);
        let index = TIME_NAMES.into_iter().find_map(named).ok_or("the header has no time column")?;
        let mut columns = Self::new(index, headings.len());
        columns.time.set_unit(name_and_unit(headings[index]).1)?;

        let mut unknown = Vec::new();
        for (index, heading) in headings.iter().enumerate().filter(|(other, _)| *other != index) {
            let (name, unit) = name_and_unit(heading);
            match find_setting(name) {
                Some(setting) => columns.add(index, setting, unit)?,
                None if folded(name) == "time" => return Err("the header has two time columns".to_owned()),
                None if name.is_empty() => {}
                None => unknown.push((index, name)),
            }
        }
        // A log that has both is read by its angles.
        let has_angles = logs::ANGLES.into_iter().any(|angle| columns.holds(angle));
        let quaternion = logs::quaternion_columns(headings).filter(|_| !has_angles);
        columns.quaternion = quaternion.map(|parts| parts.map(|index| Column::plain(index, "")));
        for (index, name) in unknown {
            if !quaternion.is_some_and(|parts| parts.contains(&index)) {
                columns.ignore(name)?;
            }
        }
        if columns.values().next().is_none() {
            let found = columns.ignored.iter().take(8).map(|name| format!("; {name} is none"));
            return Err(format!("no column names a setting{}", found.collect::<String>()));
        }
        Ok(columns)
    }

    fn add(&mut self, index: usize, setting: Setting, unit: &str) -> Result<(), String> {
        let name = setting.spec().name;
        match setting.spec().kind {
            _ if setting.spec().group == Group::Tracker => {
                Err(format!("{name}: only the plugin has a head tracker; remove this column"))
            }
            _ if self.holds(setting) => Err(format!("{name}: it has two columns")),
            Kind::Number(range) => {
                let mut column = Column {
                    index,
                    setting: Some(setting),
                    expected: value::expected(range),
                    has_unit: false,
                };
                column.set_unit(unit).map(|()| self.lanes.push(column))
            }
            _ => Err(format!("{name}: only numbers can move; remove this column and use --set {name}=…")),
        }
    }

    fn holds(&self, setting: Setting) -> bool {
        self.lanes.iter().any(|column| column.setting == Some(setting))
    }

    /// Passes over an extra column, unless it is a slip of the pen that would lose a lane.
    fn ignore(&mut self, name: &str) -> Result<(), String> {
        let free = Setting::ALL.iter().filter(|&&setting| setting.is_automatable() && !self.holds(setting));
        let Some(near) = most_like(name, free.map(|setting| setting.spec().name)) else {
            self.ignored.push(quoted(name));
            return Ok(());
        };
        // Short words such as "raw" and "role" are one letter from a setting by chance.
        let slips = strsim::damerau_levenshtein(&folded(name), &folded(near));
        if near.len() > 4 && slips <= near.len() / 4 {
            return Err(format!("there is no setting {}; did you mean {near}?", quoted(name)));
        }
        self.ignored.push(format!("{} (did you mean {near}?)", quoted(name)));
        Ok(())
    }
}
