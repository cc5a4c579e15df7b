//! A microphone, in a stream of its own. Its sound never reaches the loudspeakers, and it may have its own clock.

use std::any::Any;
use std::sync::Arc;

use earbeam_plugin::standalone::Flag;
use rtrb::{Consumer, RingBuffer};

use super::stream::{Microphone, Outlet, StreamInfo};
use super::{jack, system};
use crate::options::Backend;

/// The samples that can wait to be read: over a second at any rate.
const WAITING: usize = 1 << 19;

/// A microphone that is open until this is dropped.
pub(crate) struct Listening {
    pub rate: u32,
    pub samples: Consumer<f32>,
    pub has_died: Arc<Flag>,
    _running: Box<dyn Any>,
}

/// The microphones that go with this stream.
pub(crate) fn microphones(info: &StreamInfo) -> Vec<Microphone> {
    match info.backend {
        Backend::Jack => jack::microphones(),
        Backend::System => system::microphones(),
        Backend::Dummy | Backend::Auto => Vec::new(),
    }
}

impl Microphone {
    /// Starts recording, or says why not and what to do.
    pub(crate) fn open(&self, info: &StreamInfo) -> Result<Listening, String> {
        let (ring, samples) = RingBuffer::new(WAITING);
        let has_died = Arc::<Flag>::default();
        let outlet = Outlet { samples: ring, has_died: has_died.clone() };
        let (rate, running) = match info.backend {
            Backend::Jack => jack::listen(self, outlet)?,
            _ => system::listen(self, info.rate, outlet)?,
        };
        Ok(Listening { rate, samples, has_died, _running: running })
    }
}
