//! The thread that reads one of an owner's sockets.

use std::io;
use std::net::IpAddr;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, JoinHandle};

use super::relay::Relay;
use super::socket::Socket;
use crate::packet::MAX_BYTES;

/// The socket is closed when this has been dropped.
pub(super) struct Listener {
    pub address: IpAddr,
    closing: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Listener {
    pub(super) fn start(address: IpAddr, port: u16, relay: &Arc<Relay>) -> io::Result<Self> {
        let socket = Socket::open(address, port)?;
        let closing = Arc::new(AtomicBool::new(false));
        let (is_closing, relay) = (closing.clone(), relay.clone());
        let thread = thread::Builder::new().name("earbeam-osc".into()).spawn(move || {
            let mut buffer = vec![0; MAX_BYTES];
            while !is_closing.load(Relaxed) {
                if let Some((bytes, arrived)) = socket.receive(&mut buffer) {
                    relay.receive(bytes, arrived);
                }
            }
        })?;
        Ok(Self { address, closing, thread: Some(thread) })
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.closing.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}
