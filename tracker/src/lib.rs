//! Follows a head tracker over UDP, and says where the head will be when a sound is heard.
//!
//! It understands opentrack, `earbeam track`, and the OSC of SPARTA, IEM, ADM, BRT, Mach1, VMC and others, all
//! on one port. It has no window and no plugin framework.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! let mut tracker = earbeam_tracker::HeadTracker::listen(9000);
//! // For each block of sound, which will be heard in 40 ms:
//! if let Some(pose) = tracker.pose(Duration::from_millis(40)) {
//!     println!("{:.2} m to the left, turned by {:.0}°", pose.y, pose.yaw);
//! }
//! ```

// each port's threads   port (a socket, or the process that has it) -> receiver
//                       receiver: packet -> head (claim, calibration, predictor), object and traffic
//                                              |  a triple buffer for each instance
// the audio thread      follower -> steering (clock, pose_forecast) -> the engine's settings -> recorder
// any other thread      control -> hub (ports, configuration, webcam), status

mod adjustment;
mod calibration;
mod claim;
mod clock;
mod control;
mod file_watch;
mod follower;
mod head;
mod head_tracker;
mod hub;
mod mutex;
mod object;
mod packet;
mod port;
mod pose;
mod pose_forecast;
mod predictor;
mod preference;
mod real_time;
mod receiver;
mod recorder;
mod status;
mod steering;
#[cfg(test)]
mod tests;
mod traffic;
mod webcam;

pub use earbeam_dsp::Pose;
pub use head_tracker::HeadTracker;

/// What Earbeam's plugin and command need beyond that. Nothing here is promised to any other program.
#[doc(hidden)]
pub mod host {
    pub use crate::calibration::{Alignment, Calibration, WebcamCalibration};
    pub use crate::control::Tracker;
    pub use crate::follower::{Block, Follower, Timeline};
    pub use crate::packet::{MAX_OBJECT, Origin, Report, Sender, Sight, pose_packet};
    pub use crate::recorder::Recording;
    pub use crate::status::{State, Status};
    pub use crate::webcam::{Choice, Progress, Turns, WebcamStatus};
}
