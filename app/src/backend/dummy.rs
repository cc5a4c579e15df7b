//! No sound card: the clock asks for the buffers.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use super::stream::{Stream, StreamInfo};
use crate::options::{Audio, Backend};
use crate::renderer::Renderer;

/// After a longer pause, such as the computer's sleep, lost time is not made up.
const MOST_LATE_BUFFERS: u32 = 8;

pub(super) fn open(audio: &Audio, renderer: Arc<Renderer>) -> Stream {
    let &Audio { rate, buffer, inputs, outputs, .. } = audio;
    let period = Duration::from_secs_f64(f64::from(buffer) / f64::from(rate));
    let (running, stopped) = mpsc::channel::<()>();
    let renderer = Arc::downgrade(&renderer);
    thread::spawn(move || {
        let mut due = Instant::now();
        while stopped.recv_timeout(due.saturating_duration_since(Instant::now()))
            == Err(RecvTimeoutError::Timeout)
        {
            if let Some(renderer) = renderer.upgrade() {
                renderer.play(buffer as usize, |_, _, _| {}, |_, _, _| {});
            }
            due = (due + period).max(Instant::now() - MOST_LATE_BUFFERS * period);
        }
    });
    let info =
        StreamInfo { backend: Backend::Dummy, name: "no device".into(), rate, buffer, inputs, outputs };
    Stream::new(info, Arc::default(), running)
}
