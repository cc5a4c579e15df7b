//! What every way to a sound card gives and takes.

use std::any::Any;
use std::sync::Arc;

use earbeam_plugin::standalone::Flag;
use rtrb::Producer;

use crate::options::Backend;

/// What a stream turned out to be.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct StreamInfo {
    pub backend: Backend,
    pub name: String,
    pub rate: u32,
    pub buffer: u32,
    /// 0 if there is no input.
    pub inputs: usize,
    pub outputs: usize,
}

/// Sound that runs until this is dropped.
pub(crate) struct Stream {
    pub info: StreamInfo,
    /// The device was unplugged, or the server has gone.
    pub has_died: Arc<Flag>,
    _running: Box<dyn Any>,
}

impl Stream {
    pub(super) fn new(info: StreamInfo, has_died: Arc<Flag>, running: impl Any) -> Self {
        Self { info, has_died, _running: Box::new(running) }
    }
}

/// One input of a sound card, or one of JACK's ports.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Microphone {
    pub name: String,
    /// The device, or the port.
    pub(super) id: String,
    /// Of the device, from 0.
    pub(super) channel: usize,
}

/// What a backend gets to open a microphone with.
pub(super) struct Outlet {
    pub samples: Producer<f32>,
    pub has_died: Arc<Flag>,
}
