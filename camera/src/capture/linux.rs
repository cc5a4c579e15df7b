//! Cameras on Linux, through Video4Linux.

use std::os::fd::{AsRawFd, RawFd};
use std::{fs, io, mem};

use linuxvideo::controls::Cid;
use linuxvideo::format::{FrameIntervals, FrameSizes, PixFormat, PixelFormat};
use linuxvideo::stream::ReadStream;
use linuxvideo::{BufType, CapabilityFlags, Device, Fract};

use super::device::{Camera, RawFrame, Stream, time_of_exposure};
use super::mode::{BEST_SIZE, Encoding, Mode};
use super::trouble::Trouble;

const FORMATS: [(Encoding, PixelFormat); 5] = [
    (Encoding::Yuyv, PixelFormat::YUYV),
    (Encoding::Nv12, PixelFormat::from_fourcc(*b"NV12")),
    (Encoding::Jpeg, PixelFormat::MJPG),
    (Encoding::Jpeg, PixelFormat::JPEG),
    (Encoding::Grey, PixelFormat::from_fourcc(*b"GREY")),
];
/// For a driver that does not say.
const USUAL_RATE_HZ: f32 = 30.0;
/// The longest that a closed camera's thread goes on waiting for a frame.
const POLL_TIMEOUT_MS: i32 = 100;

/// Colour cameras come first: many laptops also have an infrared one, whose light flashes.
pub(super) fn list() -> Result<Vec<Camera>, Trouble> {
    let entries = fs::read_dir("/dev").into_iter().flatten().flatten();
    let number = |entry: fs::DirEntry| entry.file_name().to_str()?.strip_prefix("video")?.parse::<u32>().ok();
    let mut numbers: Vec<u32> = entries.filter_map(number).collect();
    numbers.sort_unstable();

    let (mut cameras, mut is_forbidden) = (Vec::new(), false);
    for id in numbers.into_iter().map(|number| format!("/dev/video{number}")) {
        match describe(&id) {
            Ok(Some((name, is_grey))) => cameras.push((is_grey, Camera { name, id })),
            Ok(None) => {}
            Err(error) => is_forbidden |= trouble_of(error) == Trouble::Forbidden,
        }
    }
    if cameras.is_empty() && is_forbidden {
        return Err(Trouble::Forbidden);
    }
    cameras.sort_by_key(|(is_grey, _)| *is_grey);
    Ok(cameras.into_iter().map(|(_, camera)| camera).collect())
}

/// A device's name, and whether it has no colour mode. A camera's second device carries only metadata.
fn describe(path: &str) -> io::Result<Option<(String, bool)>> {
    let device = Device::open(path)?;
    let capabilities = device.capabilities()?;
    let needed = CapabilityFlags::VIDEO_CAPTURE | CapabilityFlags::STREAMING;
    let is_grey = formats(&device).iter().all(|(encoding, _)| *encoding == Encoding::Grey);
    Ok(capabilities
        .device_capabilities()
        .contains(needed)
        .then(|| (capabilities.card().trim().into(), is_grey)))
}

pub(super) fn open(camera: &Camera) -> Result<impl Stream + use<>, Trouble> {
    let device = Device::open(&camera.id).map_err(trouble_of)?;
    let modes = modes(&device);
    let best = Mode::best(modes.iter().map(|(mode, _)| *mode));
    let &(asked, format) = modes.iter().find(|(mode, _)| Some(*mode) == best).ok_or(Trouble::NoUsableMode)?;
    let capture = device
        .video_capture(PixFormat::new(asked.width as u32, asked.height as u32, format))
        .map_err(trouble_of)?;
    let given = capture.format();
    if given.pixel_format() != format {
        return Err(Trouble::NoUsableMode);
    }
    let mode = Mode { width: given.width() as usize, height: given.height() as usize, ..asked };
    let stride = Some(given.bytes_per_line() as usize).filter(|&bytes| bytes > 0);
    // Not every driver lets the rate be chosen.
    capture.set_frame_interval(Fract::new(1_000, (1e3 * mode.rate_hz) as u32)).ok();
    let stream = capture.into_stream().map_err(trouble_of)?;
    Ok(Video4Linux { stream, mode, stride, _steady_rate: SteadyRate::hold(&camera.id) })
}

fn formats(device: &Device) -> Vec<(Encoding, PixelFormat)> {
    let offered = device.formats(BufType::VIDEO_CAPTURE).map_while(Result::ok);
    offered
        .filter_map(|offered| FORMATS.into_iter().find(|(_, known)| *known == offered.pixel_format()))
        .collect()
}

fn modes(device: &Device) -> Vec<(Mode, PixelFormat)> {
    let mut modes = Vec::new();
    for (encoding, format) in formats(device) {
        let sizes = match device.frame_sizes(format) {
            Ok(FrameSizes::Discrete(sizes)) => {
                sizes.iter().map(|size| [size.width(), size.height()]).collect()
            }
            // The driver gives the nearest size that it has.
            _ => vec![BEST_SIZE.map(|side| side as u32)],
        };
        for [width, height] in sizes {
            let intervals = match device.frame_intervals(format, width, height) {
                Ok(FrameIntervals::Discrete(list)) => list.iter().map(|interval| *interval.fract()).collect(),
                Ok(FrameIntervals::Stepwise(range) | FrameIntervals::Continuous(range)) => vec![*range.min()],
                Err(_) => Vec::new(),
            };
            let rates = intervals.iter().map(|interval| interval.as_f32().recip());
            let rate_hz =
                rates.filter(|rate| (1.0..=1e3).contains(rate)).reduce(f32::max).unwrap_or(USUAL_RATE_HZ);
            modes.push((Mode { encoding, width: width as usize, height: height as usize, rate_hz }, format));
        }
    }
    modes
}

fn trouble_of(error: io::Error) -> Trouble {
    match error.raw_os_error() {
        Some(libc::EBUSY) => Trouble::Busy,
        Some(libc::EACCES | libc::EPERM) => Trouble::Forbidden,
        Some(libc::ENODEV | libc::ENOENT | libc::ENXIO) => Trouble::Unplugged,
        _ => Trouble::Failed(error.to_string()),
    }
}

struct Video4Linux {
    stream: ReadStream,
    mode: Mode,
    stride: Option<usize>,
    _steady_rate: Option<SteadyRate>,
}

impl Stream for Video4Linux {
    fn next(&mut self) -> Result<Option<RawFrame>, Trouble> {
        let descriptor = self.stream.as_raw_fd();
        let mut waited = libc::pollfd { fd: descriptor, events: libc::POLLIN, revents: 0 };
        // SAFETY: the pointer is to one `pollfd`.
        if unsafe { libc::poll(&raw mut waited, 1, POLL_TIMEOUT_MS) } <= 0 {
            return Ok(None);
        }
        let frame = self.stream.dequeue(|frame| {
            Ok((!frame.is_error()).then(|| RawFrame {
                bytes: frame.to_vec(),
                mode: self.mode,
                stride: self.stride,
                taken: time_of_exposure(age_of_dequeued_s(descriptor), &self.mode),
            }))
        });
        frame.map_err(trouble_of)
    }
}

/// Keeps a camera from halving its rate in dim light, and afterwards leaves it as it was.
struct SteadyRate {
    device: Device,
    before: i32,
}

impl SteadyRate {
    fn hold(path: &str) -> Option<Self> {
        let mut device = Device::open(path).ok()?;
        let before = device.read_control_raw(Cid::EXPOSURE_AUTO_PRIORITY).ok()?;
        device.write_control_raw(Cid::EXPOSURE_AUTO_PRIORITY, 0).ok()?;
        Some(Self { device, before })
    }
}

impl Drop for SteadyRate {
    fn drop(&mut self) {
        self.device.write_control_raw(Cid::EXPOSURE_AUTO_PRIORITY, self.before).ok();
    }
}

/// The kernel's `v4l2_buffer`.
#[repr(C)]
struct Buffer {
    index: u32,
    kind: u32,
    bytes_used: u32,
    flags: u32,
    field: u32,
    timestamp: libc::timeval,
    timecode: [u32; 4],
    sequence: u32,
    memory: u32,
    place: libc::c_ulong,
    length: u32,
    reserved: [u32; 2],
}

/// The age of the frame that has just been dequeued, by the driver's stamp. `linuxvideo` does not pass that on.
fn age_of_dequeued_s(descriptor: RawFd) -> Option<f64> {
    // `VIDIOC_QUERYBUF`, a buffer type and two masks of flags, from `linux/videodev2.h`.
    const QUERY_BUFFER: libc::Ioctl = libc::_IOWR::<Buffer>(b'V' as u32, 9);
    const VIDEO_CAPTURE: u32 = 1;
    const QUEUED_OR_DONE: u32 = 0x2 | 0x4;
    const MONOTONIC_STAMP: u32 = 0x2000;

    let query = |index: u32| {
        // SAFETY: all of its fields are numbers.
        let mut buffer = Buffer { index, kind: VIDEO_CAPTURE, ..unsafe { mem::zeroed() } };
        // SAFETY: the request carries the buffer's size, and the kernel writes no more than that.
        (unsafe { libc::ioctl(descriptor, QUERY_BUFFER, &raw mut buffer) } == 0).then_some(buffer)
    };
    let dequeued = (0..).map_while(query).find(|buffer| buffer.flags & QUEUED_OR_DONE == 0)?;
    let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the pointer is to one `timespec`.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &raw mut now) };
    let libc::timeval { tv_sec, tv_usec } = dequeued.timestamp;
    let age_s = (now.tv_sec - tv_sec) as f64 + 1e-9 * now.tv_nsec as f64 - 1e-6 * tv_usec as f64;
    (dequeued.flags & MONOTONIC_STAMP != 0).then_some(age_s)
}
