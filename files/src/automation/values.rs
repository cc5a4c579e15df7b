//! Turns the cells of each row into points of the lanes.

use super::columns::{Column, Columns, bare};
use super::lane::{Lane, Point};
use super::{clock, logs};
use crate::number::is_unit;
use crate::value;

/// The lanes so far: those of the columns, and then any that a quaternion gives.
pub(super) struct Values {
    pub columns: Columns,
    pub lanes: Vec<Lane>,
    pub points: usize,
    /// The rows in which the tracker had no pose.
    pub lost_rows: usize,
    /// The time of the row before.
    elapsed_s: f64,
}

impl Values {
    pub(super) fn new(columns: Columns) -> Self {
        let angles = logs::ANGLES.into_iter().filter(|_| columns.quaternion.is_some());
        let settings = columns.lanes.iter().filter_map(|column| column.setting).chain(angles);
        let lanes = settings.map(|setting| Lane { setting, points: Vec::new() }).collect();
        Self { columns, lanes, points: 0, lost_rows: 0, elapsed_s: 0.0 }
    }

    pub(super) fn add_row(&mut self, cells: &[&str], line: usize) -> Result<(), String> {
        if cells.iter().skip(self.columns.width).any(|cell| !cell.is_empty()) {
            return Err(format!(
                "the row has {} cells and the header {}; with decimal commas, separate the cells by semicolons",
                cells.len(),
                self.columns.width
            ));
        }
        let cell = |column: &Column| cells.get(column.index).copied().unwrap_or("");
        let written_time = cell(&self.columns.time);
        if self.points == 0 && (is_unit(bare(written_time)) || written_time == "-") {
            // A row of units under the header.
            for column in self.columns.all_mut() {
                column.set_unit(bare(cell(column)))?;
            }
            return Ok(());
        }
        let time_s =
            clock::read(written_time, &self.columns.time.expected).map_err(|cause| format!("time: {cause}"));
        if self.columns.values().all(|column| cell(column).is_empty()) && !self.columns.is_opentracks {
            // Cells that were joined by another separator must not pass for a row with nothing in it.
            let joined = cells.len() == 1 && cells[0].starts_with(|first: char| first.is_ascii_digit());
            return if joined { time_s.map(drop) } else { Ok(()) };
        }
        let mut time_s = time_s?;
        if self.columns.is_opentracks {
            time_s += self.elapsed_s;
        } else if written_time.contains(':') {
            time_s = clock::past_midnight(time_s, self.elapsed_s);
        }
        self.elapsed_s = time_s;
        // opentrack leaves out columns where it has no pose.
        if self.columns.is_opentracks && cells.len() < self.columns.width {
            self.lost_rows += 1;
            return Ok(());
        }
        let has_settings = self.add_settings(cell, time_s, line)?;
        let has_quaternion = self.add_quaternion(cell, time_s, line)?;
        if !(has_settings && has_quaternion) {
            self.lost_rows += 1;
        }
        Ok(())
    }

    /// False if a cell says that the pose was lost.
    fn add_settings<'a>(
        &mut self,
        cell: impl Fn(&Column) -> &'a str,
        time_s: f64,
        line: usize,
    ) -> Result<bool, String> {
        let mut has_all = true;
        for (column, lane) in self.columns.lanes.iter().zip(&mut self.lanes) {
            let text = cell(column);
            let value = match value::number(lane.setting, &column.expected, text) {
                Ok(value) => value,
                Err(_) if text.is_empty() => continue,
                Err(_) if logs::is_tracked(lane.setting) && logs::is_lost(text) => {
                    has_all = false;
                    continue;
                }
                Err(error) => {
                    let unlimited = column.expected.read(text).ok();
                    unlimited.and_then(|degrees| logs::signed_pitch(lane.setting, degrees)).ok_or(error.0)?
                }
            };
            lane.points.push(Point { time_s, value, line });
            self.points += 1;
        }
        Ok(has_all)
    }

    /// Likewise.
    fn add_quaternion<'a>(
        &mut self,
        cell: impl Fn(&Column) -> &'a str,
        time_s: f64,
        line: usize,
    ) -> Result<bool, String> {
        let Some(columns) = &self.columns.quaternion else { return Ok(true) };
        let mut parts = [0.0; 4];
        for (part, column) in parts.iter_mut().zip(columns) {
            match cell(column) {
                "" => return Ok(true),
                text if logs::is_lost(text) => return Ok(false),
                text => {
                    *part = column.expected.read(text).map_err(|cause| format!("the quaternion: {cause}"))?
                }
            }
        }
        let Some(angles) = logs::angles(parts) else { return Ok(false) };
        for (lane, value) in self.lanes[self.columns.lanes.len()..].iter_mut().zip(angles) {
            lane.push_nearest(Point { time_s, value, line });
            self.points += 1;
        }
        Ok(true)
    }
}
