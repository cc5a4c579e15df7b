//! The poses as an automation file.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;
use earbeam_camera::Centre;
use earbeam_dsp::Pose;

use crate::console::warn;

#[derive(Default)]
pub(super) struct Table {
    /// Each frame's time, and its pose from the camera.
    rows: Vec<(f64, Pose)>,
}

impl Table {
    pub(super) fn add(&mut self, time_s: f64, pose: Pose) {
        self.rows.push((time_s, pose));
    }

    /// Every row counts from the mean of the whole first half second, also those within it.
    pub(super) fn write(&self, path: &Path) -> Result<()> {
        let mut centre = Centre::default();
        for &(time_s, pose) in &self.rows {
            centre.add(time_s, pose);
        }
        let mut text = String::from("time,listener_x,listener_y,listener_z,yaw,pitch,roll\n");
        for &(time_s, pose) in &self.rows {
            let Pose { x, y, z, yaw, pitch, roll } = centre.relative(pose);
            writeln!(text, "{time_s:.6},{x:.5},{y:.5},{z:.5},{yaw:.3},{pitch:.3},{roll:.3}")?;
        }
        earbeam_files::text::write(path, &text)?;
        if self.rows.is_empty() {
            warn(format_args!("{} has no rows, since no face was seen", path.display()));
        }
        Ok(())
    }
}
