//! Where pictures come from.

use crate::Picture;

/// A picture and its time.
pub struct Frame {
    /// What the camera saw.
    pub picture: Picture,
    /// Seconds from the source's start to the middle of the exposure.
    pub time_s: f64,
}

/// A video or a camera.
pub trait Source {
    /// Why it gives no frame.
    type Error;

    /// The next frame of a video, or the newest of a camera. `None` after the last.
    fn next_frame(&mut self) -> Result<Option<Frame>, Self::Error>;
}
