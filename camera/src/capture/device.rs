//! What each system's cameras have in common.

use std::time::Instant;

use super::mode::Mode;
use super::trouble::Trouble;

/// A camera that the system lists.
#[derive(Clone, Debug, PartialEq)]
pub struct Camera {
    /// What its maker calls it.
    pub name: String,
    /// What the system calls it: a path on Linux, and elsewhere a number.
    pub id: String,
}

impl Camera {
    /// The camera with this id, this name or this part of a name. With no name, the first.
    pub(super) fn choose(cameras: &[Self], wanted: Option<&str>) -> Result<Self, Trouble> {
        let first = cameras.first().ok_or(Trouble::NoCamera)?;
        let Some(wanted) = wanted else { return Ok(first.clone()) };
        let exact = cameras.iter().find(|camera| camera.id == wanted || camera.name == wanted);
        let partial =
            || cameras.iter().find(|camera| camera.name.to_lowercase().contains(&wanted.to_lowercase()));
        let names = || cameras.iter().map(|camera| camera.name.clone()).collect();
        exact.or_else(partial).cloned().ok_or_else(|| Trouble::NotFound(wanted.into(), names()))
    }
}

/// A frame as the camera sent it.
pub(super) struct RawFrame {
    pub bytes: Vec<u8>,
    pub mode: Mode,
    /// Bytes from row to row, if the system says.
    pub stride: Option<usize>,
    pub taken: Instant,
}

/// An open camera.
pub(super) trait Stream {
    /// Waits for the next frame. `None` if there is none yet, so that the caller may give up.
    fn next(&mut self) -> Result<Option<RawFrame>, Trouble>;
}

/// When a frame that has just arrived was taken. Without a believable age from the system, it is as old as
/// the time between frames, which is about what reading the sensor out takes.
pub(super) fn time_of_exposure(age_s: Option<f64>, mode: &Mode) -> Instant {
    const OLDEST_S: f64 = 0.3;
    let age_s = age_s.filter(|age_s| (0.0..OLDEST_S).contains(age_s));
    let age_s = age_s.unwrap_or(f64::from(mode.rate_hz.recip())).clamp(0.0, OLDEST_S);
    let now = Instant::now();
    now.checked_sub(std::time::Duration::from_secs_f64(age_s)).unwrap_or(now)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_camera_is_chosen_by_its_id_its_name_or_a_part_of_that() {
        let cameras = [("HD Pro Webcam C920", "/dev/video0"), ("Webcam", "/dev/video2")]
            .map(|(name, id)| Camera { name: name.into(), id: id.into() });
        for (wanted, place) in [(None, 0), (Some("/dev/video2"), 1), (Some("Webcam"), 1), (Some("c920"), 0)] {
            assert_eq!(Camera::choose(&cameras, wanted).as_ref(), Ok(&cameras[place]));
        }
        let message = Camera::choose(&cameras, Some("Brio")).unwrap_err().to_string();
        assert!(message.contains("\"Brio\"") && message.contains("HD Pro Webcam C920; Webcam"), "{message}");
        assert_eq!(Camera::choose(&[], Some("Brio")), Err(Trouble::NoCamera));
    }
}
