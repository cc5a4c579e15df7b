//! Cameras on Windows and macOS, through Media Foundation and AVFoundation.

use std::sync::mpsc;
use std::time::SystemTime;

use nokhwa::NokhwaError;
use nokhwa::utils::{
    ApiBackend, CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType,
};

use super::device::{Camera, RawFrame, Stream, time_of_exposure};
use super::mode::{Encoding, Mode};
use super::trouble::Trouble;

/// AVFoundation unpacks any mode to YUYV, and nokhwa asks it for the others by the wrong names.
const FORMATS: &[FrameFormat] = if cfg!(target_os = "macos") {
    &[FrameFormat::YUYV]
} else {
    &[FrameFormat::YUYV, FrameFormat::NV12, FrameFormat::MJPEG, FrameFormat::GRAY]
};

pub(super) fn list() -> Result<Vec<Camera>, Trouble> {
    let cameras = nokhwa::query(ApiBackend::Auto).map_err(trouble_of)?;
    Ok(cameras
        .iter()
        .map(|camera| Camera { name: camera.human_name(), id: camera.index().as_string() })
        .collect())
}

pub(super) fn open(camera: &Camera) -> Result<impl Stream + use<>, Trouble> {
    let index = camera.id.parse().map_or_else(|_| CameraIndex::String(camera.id.clone()), CameraIndex::Index);
    let request = |kind| RequestedFormat::with_formats(kind, FORMATS);
    // A Mac offers the least rate of each range too, which nokhwa then cannot set.
    let first = if cfg!(target_os = "macos") {
        RequestedFormatType::AbsoluteHighestFrameRate
    } else {
        RequestedFormatType::None
    };
    let mut opened = nokhwa::Camera::new(index, request(first)).map_err(trouble_of)?;
    let formats = formats_of(&mut opened).map_err(trouble_of)?;
    let mode = Mode::best(formats.iter().filter_map(mode_of)).ok_or(Trouble::NoUsableMode)?;
    if let Some(&format) = formats.iter().find(|format| mode_of(format) == Some(mode)) {
        #[expect(deprecated, reason = "its successor checks against the list that is wrong on a Mac")]
        opened.set_camera_format(format).map_err(trouble_of)?;
    }
    opened.open_stream().map_err(trouble_of)?;
    Ok(Native { opened, mode })
}

fn formats_of(camera: &mut nokhwa::Camera) -> Result<Vec<CameraFormat>, NokhwaError> {
    if !cfg!(target_os = "macos") {
        return camera.compatible_camera_formats();
    }
    // There nokhwa 0.10.11 lists the modes that are not of the format asked for, and it calls none NV12.
    let mut formats = Vec::new();
    for (size, rates) in camera.compatible_list_by_resolution(FrameFormat::NV12)? {
        formats.extend(rates.into_iter().map(|rate| CameraFormat::new(size, FrameFormat::YUYV, rate)));
    }
    Ok(formats)
}

/// macOS asks the user once, and this waits for the answer. Elsewhere the answer is yes, at once.
pub(super) fn ask_permission() -> Result<(), Trouble> {
    let (answer, answered) = mpsc::channel();
    nokhwa::nokhwa_initialize(move |is_granted| answer.send(is_granted).unwrap_or_default());
    if answered.recv() == Ok(true) { Ok(()) } else { Err(Trouble::Forbidden) }
}

fn mode_of(format: &CameraFormat) -> Option<Mode> {
    let encoding = match FORMATS.iter().find(|usable| **usable == format.format())? {
        FrameFormat::NV12 => Encoding::Nv12,
        FrameFormat::MJPEG => Encoding::Jpeg,
        FrameFormat::GRAY => Encoding::Grey,
        _ => Encoding::Yuyv,
    };
    let (width, height) = (format.width() as usize, format.height() as usize);
    Some(Mode { encoding, width, height, rate_hz: format.frame_rate() as f32 })
}

/// nokhwa gives the system's error as text, which on Windows has its HRESULT in it.
fn trouble_of(error: NokhwaError) -> Trouble {
    const KNOWN: [(&str, Trouble); 6] = [
        ("80070005", Trouble::Forbidden), // E_ACCESSDENIED
        ("C00D3704", Trouble::Busy),      // MF_E_HW_MFT_FAILED_START_STREAMING
        ("C00D3EA3", Trouble::Busy),      // MF_E_VIDEO_RECORDING_DEVICE_PREEMPTED
        ("80070020", Trouble::Busy),      // ERROR_SHARING_VIOLATION
        ("C00D3EA2", Trouble::Unplugged), // MF_E_VIDEO_RECORDING_DEVICE_INVALIDATED
        ("ALREADY IN USE", Trouble::Busy),
    ];
    let text = error.to_string();
    let known = KNOWN.into_iter().find(|(sign, _)| text.to_uppercase().contains(sign));
    known.map_or(Trouble::Failed(text), |(_, trouble)| trouble)
}

struct Native {
    opened: nokhwa::Camera,
    mode: Mode,
}

impl Stream for Native {
    fn next(&mut self) -> Result<Option<RawFrame>, Trouble> {
        let frame = self.opened.frame().map_err(trouble_of)?;
        // On Windows, nokhwa counts from when the stream was asked for and not from when it began.
        let stamp = frame.capture_timestamp().filter(|_| cfg!(target_os = "macos"));
        let age = stamp.and_then(|stamp| (SystemTime::UNIX_EPOCH + stamp).elapsed().ok());
        let taken = time_of_exposure(age.map(|age| age.as_secs_f64()), &self.mode);
        let size = frame.resolution();
        let mode = Mode { width: size.width() as usize, height: size.height() as usize, ..self.mode };
        Ok(Some(RawFrame { bytes: frame.buffer().to_vec(), mode, stride: None, taken }))
    }
}
