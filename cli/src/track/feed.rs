//! Feeds a video's or a camera's frames to the follower.

use std::time::{Duration, Instant};

use anyhow::Result;
use earbeam_camera::{FaceFollower, Source, Trouble, Video};

use super::session::Session;
use crate::progress::Progress;

/// How often a camera that gives no pictures is tried again.
const RETRY: Duration = Duration::from_secs(1);
/// A frame that takes longer to read was waited for: it comes from a pipe, and is as new as it can be.
const AWAITED: Duration = Duration::from_millis(10);

/// Plays a video as fast as it can, unless somebody is listening.
pub(super) fn play(mut video: Video, follower: &mut FaceFollower, session: &mut Session) -> Result<()> {
    let progress = (!session.is_sending()).then(|| Progress::new("Following", video.estimated_frames()));
    let period = Duration::from_secs_f64(video.rate_hz().recip());
    let (is_pipe, mut start) = (video.estimated_frames().is_none(), Instant::now());
    while !session.is_stopping() {
        let asked = Instant::now();
        let Some(frame) = video.next_frame()? else { break };
        let time = Duration::from_secs_f64(frame.time_s);
        if session.is_sending() {
            if is_pipe && asked.elapsed() > AWAITED {
                start = Instant::now().checked_sub(time).unwrap_or(start);
            }
            session.sleep_until(start + time);
            // As with a camera, only the newest frame is worth following, unless each one's row is wanted.
            if start.elapsed() > time + period && !session.is_writing() {
                continue;
            }
        }
        session.take(&frame, follower.follow(&frame), start + time);
        if let Some(progress) = &progress {
            progress.advance();
        }
    }
    Ok(())
}

pub(super) struct Camera {
    wanted: Option<String>,
    /// Whether it has ever given a picture.
    has_worked: bool,
    start: Instant,
}

impl Camera {
    pub(super) fn new(wanted: Option<String>) -> Self {
        Self { wanted, has_worked: false, start: Instant::now() }
    }

    /// Films until the session stops. A camera that fails is tried until it works again, but a user at a
    /// terminal is told at once of one that has never worked.
    pub(super) fn film(mut self, follower: &mut FaceFollower, session: &mut Session) -> Result<()> {
        while let Err(trouble) = self.film_until_trouble(follower, session) {
            let trouble = match trouble {
                _ if !self.has_worked && !session.is_attended() => return Err(trouble.into()),
                Trouble::NoCamera | Trouble::NotFound(..) if self.has_worked => Trouble::Unplugged,
                trouble => trouble,
            };
            session.tell_trouble(trouble.to_string());
            session.sleep_until(Instant::now() + RETRY);
        }
        Ok(())
    }

    fn film_until_trouble(
        &mut self,
        follower: &mut FaceFollower,
        session: &mut Session,
    ) -> Result<(), Trouble> {
        if session.is_stopping() {
            return Ok(());
        }
        let cameras = earbeam_camera::cameras()?;
        session.tell_cameras(&cameras);
        let (camera, mut webcam) = earbeam_camera::open(&cameras, self.wanted.as_deref(), self.start)?;
        while !session.is_stopping()
            && let Some(frame) = webcam.next_frame()?
        {
            if !std::mem::replace(&mut self.has_worked, true) {
                // Another camera stands elsewhere, so it must not step in when this one is unplugged.
                self.wanted.get_or_insert_with(|| camera.name.clone());
                session.tell_camera(&camera);
            }
            session.take(&frame, follower.follow(&frame), self.start + Duration::from_secs_f64(frame.time_s));
        }
        Ok(())
    }
}
