//! `earbeam track`: follows a face, and sends or writes its poses.

mod attended;
mod feed;
#[cfg(target_os = "macos")]
mod responsibility;
mod session;
mod table;
mod watch;

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::Result;
use clap::{Args, ValueHint, value_parser};
use earbeam_camera::{FaceFollower, Models, Trouble, Video};
use earbeam_dsp::Settings;
use earbeam_files::output;

use self::feed::Camera;
use self::session::Session;
use self::table::Table;
use crate::console::{note, print};

/// A camera has no end of its own, so Ctrl-C ends it in good order.
static IS_FILMING: AtomicBool = AtomicBool::new(false);
static IS_STOPPING: AtomicBool = AtomicBool::new(false);

/// Follow a face with a webcam, so that the sweet spot follows you
#[derive(Args)]
#[command(
    after_help = "Sit in your seat and face between the loudspeakers: poses count from the first half \
second.\nCtrl-C stops. No picture is stored or sent anywhere."
)]
pub struct Track {
    /// The camera: a part of its name, or its id from --list. The first if absent
    #[arg(long, value_name = "NAME", conflicts_with = "video")]
    camera: Option<String>,

    /// Follow the face in an 8-bit Y4M video instead. With --send, it plays in real time
    #[arg(long, value_name = "FILE.y4m", value_hint = ValueHint::FilePath)]
    video: Option<PathBuf>,

    /// The picture's angle from side to side. If absent, that of most webcams: 60 for 4:3, and 64 for 16:9
    #[arg(long, value_name = "DEGREES", value_parser = field_of_view)]
    fov: Option<f32>,

    /// Send the poses to this port of this machine. Without --output, it is 9000 if absent
    #[arg(long, value_name = "PORT", value_parser = value_parser!(u16).range(1_024..))]
    send: Option<u16>,

    /// Write the poses as an automation file, for earbeam render
    #[arg(long, value_name = "POSES.csv", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// The folder with the face models, if not those that came with Earbeam
    #[arg(long, value_name = "FOLDER", value_hint = ValueHint::DirPath)]
    models: Option<PathBuf>,

    /// Print the cameras and exit
    #[arg(long, exclusive = true)]
    list: bool,

    /// How the editor runs it: see `attended`.
    #[arg(long, hide = true, requires = "send", conflicts_with = "output")]
    attended: bool,
}

fn field_of_view(text: &str) -> Result<f32, &'static str> {
    let degrees = text.trim_end_matches('°').parse().ok();
    degrees
        .filter(|degrees| (5.0..=150.0).contains(degrees))
        .ok_or("give the degrees as a number from 5 to 150")
}

/// Asks a camera's run to end, and tells whether there is one that has not been asked before.
pub fn stop() -> bool {
    !IS_STOPPING.swap(true, Relaxed) && IS_FILMING.load(Relaxed)
}

impl Track {
    /// Whether it writes a camera's poses until it is stopped.
    pub fn is_recording(&self) -> bool {
        self.video.is_none() && self.output.is_some()
    }

    pub fn run(self) -> Result<()> {
        if self.list {
            return list();
        }
        #[cfg(target_os = "macos")]
        if self.attended {
            responsibility::take();
        }
        let port = self.send.or(self.output.is_none().then(|| Settings::default().osc_port));
        match port {
            Some(port) if self.attended => attended::run(port, &IS_STOPPING, |session| self.follow(session)),
            _ => self.run_for_user(port),
        }
    }

    fn run_for_user(&self, port: Option<u16>) -> Result<()> {
        if let Some(path) = &self.output {
            output::refuse_overwrite(path, &self.video)?;
            output::check(path)?;
        }
        IS_FILMING.store(self.video.is_none(), Relaxed);
        let mut session = Session::for_user(port, self.output.is_some().then(Table::default), &IS_STOPPING)?;
        self.follow(&mut session)?;
        if let Some((path, table)) = self.output.as_ref().zip(session.into_table()) {
            table.write(path)?;
        }
        Ok(())
    }

    fn follow(&self, session: &mut Session) -> Result<()> {
        // What the user named is refused before the models are looked for.
        let video = self.video.as_ref().map(Video::open).transpose()?;
        let models = self.models.as_deref().map_or_else(Models::find, Models::load)?;
        let mut follower = FaceFollower::new(models, self.fov);
        match video {
            Some(video) => feed::play(video, &mut follower, session),
            None => Camera::new(self.camera.clone()).film(&mut follower, session),
        }
    }
}

fn list() -> Result<()> {
    let cameras = earbeam_camera::cameras()?;
    if cameras.is_empty() {
        note(Trouble::NoCamera);
    }
    for camera in cameras {
        print(&format!("{:14} {}", camera.id, camera.name))?;
    }
    Ok(())
}
