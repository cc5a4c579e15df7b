//! An open camera, which always gives its newest frame.
//!
//! Systems queue frames, and each one in a queue is 6 mm of error in a sway. So a thread takes them as they
//! come, and keeps only the last.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use super::device::{RawFrame, Stream};
use super::trouble::Trouble;
use crate::{Frame, Source};

/// Some cameras take three seconds to wake.
const SILENT_AFTER: Duration = Duration::from_secs(5);
/// A driver that takes longer to close has hung, and is left behind.
const CLOSING: Duration = Duration::from_millis(500);

#[derive(Default)]
struct Slot {
    newest: Option<RawFrame>,
    trouble: Option<Trouble>,
    is_wanted: bool,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    slot: Mutex<Slot>,
    changed: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Slot> {
        self.slot.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_while(&self, longest: Duration, waits: impl FnMut(&mut Slot) -> bool) -> MutexGuard<'_, Slot> {
        let waited = self.changed.wait_timeout_while(self.lock(), longest, waits);
        waited.unwrap_or_else(PoisonError::into_inner).0
    }

    fn drain(&self, mut stream: impl Stream) -> Result<(), Trouble> {
        while self.lock().is_wanted {
            if let Some(frame) = stream.next()? {
                self.lock().newest = Some(frame);
                self.changed.notify_all();
            }
        }
        Ok(())
    }
}

/// A camera that is filming. Dropping it switches the camera off.
pub struct Webcam {
    shared: Arc<Shared>,
    start: Instant,
}

impl Webcam {
    /// The stream is opened on its own thread, since not every system lets it move.
    pub(super) fn start<S: Stream>(
        open: impl FnOnce() -> Result<S, Trouble> + Send + 'static,
        start: Instant,
    ) -> Self {
        let shared = Arc::new(Shared::default());
        shared.lock().is_wanted = true;
        let theirs = shared.clone();
        thread::spawn(move || {
            let outcome = open().and_then(|stream| theirs.drain(stream));
            let mut slot = theirs.lock();
            slot.trouble = outcome.err();
            slot.is_closed = true;
            theirs.changed.notify_all();
        });
        Self { shared, start }
    }
}

impl Source for Webcam {
    type Error = Trouble;

    fn next_frame(&mut self) -> Result<Option<Frame>, Trouble> {
        let deadline = Instant::now() + SILENT_AFTER;
        loop {
            let left = deadline.checked_duration_since(Instant::now()).ok_or(Trouble::Silent)?;
            let mut slot = self.shared.wait_while(left, |slot| slot.newest.is_none() && !slot.is_closed);
            let Some(RawFrame { bytes, mode, stride, taken }) = slot.newest.take() else {
                return Err(slot.trouble.clone().unwrap_or(Trouble::Silent));
            };
            drop(slot);
            if let Some(picture) = mode.decode(bytes, stride) {
                let time_s = taken.saturating_duration_since(self.start).as_secs_f64();
                return Ok(Some(Frame { picture, time_s }));
            }
        }
    }
}

impl Drop for Webcam {
    fn drop(&mut self) {
        self.shared.lock().is_wanted = false;
        drop(self.shared.wait_while(CLOSING, |slot| !slot.is_closed));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{self, Receiver, SyncSender};

    use super::super::mode::{Encoding, Mode};
    use super::*;

    type Event = Result<Option<RawFrame>, Trouble>;

    impl Stream for Receiver<Event> {
        fn next(&mut self) -> Event {
            self.recv_timeout(Duration::from_millis(10)).unwrap_or(Ok(None))
        }
    }

    /// A camera, and what feeds it. Sending returns once the camera's thread has taken the event.
    fn camera(start: Instant) -> (Webcam, SyncSender<Event>) {
        let (feed, stream) = mpsc::sync_channel(0);
        (Webcam::start(|| Ok(stream), start), feed)
    }

    fn exposure(bytes: usize, taken: Instant) -> Event {
        let mode = Mode { encoding: Encoding::Grey, width: 2, height: 2, rate_hz: 30.0 };
        Ok(Some(RawFrame { bytes: vec![0; bytes], mode, stride: None, taken }))
    }

    #[test]
    fn a_slow_reader_gets_the_newest_frame_with_the_time_of_its_exposure() {
        let start = Instant::now();
        let (mut webcam, feed) = camera(start);
        for second in 1..=4 {
            feed.send(exposure(4, start + Duration::from_secs(second))).unwrap();
        }
        feed.send(Ok(None)).unwrap();
        assert_eq!(webcam.next_frame().unwrap().unwrap().time_s, 4.0);
    }

    #[test]
    fn a_damaged_frame_is_passed_over_and_an_unplugged_camera_is_told_of() {
        let (mut webcam, feed) = camera(Instant::now());
        feed.send(exposure(1, Instant::now())).unwrap();
        feed.send(Err(Trouble::Unplugged)).unwrap();
        assert_eq!(webcam.next_frame().err(), Some(Trouble::Unplugged));
    }

    #[test]
    fn the_camera_is_closed_when_it_has_been_dropped() {
        let (webcam, feed) = camera(Instant::now());
        drop(webcam);
        assert!(feed.send(Ok(None)).is_err());
    }
}
