//! Does for an X11 window what the framework leaves undone, on a thread and a connection of its own: it starts
//! the drawing, notices when a host has hidden the window, and hands the host its keys.

use std::cell::Cell;
use std::collections::HashSet;
use std::error::Error;
use std::os::fd::AsRawFd;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nice_plug_egui::baseview::WindowContext;
use raw_window_handle::{HasWindowHandle, RawWindowHandle};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::present::ConnectionExt as _;
use x11rb::protocol::xproto::{
    ChangeWindowAttributesAux, ConnectionExt as _, EventMask, KeyButMask, KeyPressEvent, Keycode, MapState,
    Window,
};
use x11rb::rust_connection::RustConnection;

use super::presence::Presence;
use crate::flag::Flag;

/// X11 sends no event when an ancestor is unmapped, so the window is looked at this often.
const POLL_MS: i32 = 50;
/// A window whose display hangs must not hang the host too.
const LONGEST_END: Duration = Duration::from_secs(3);

/// X11's keysyms for Tab, Return, Escape and the keypad's Enter, which end typing and move among the controls.
const OWN_KEYS: [u32; 4] = [0xff09, 0xff0d, 0xff1b, 0xff8d];
/// Left, Up, Right and Down.
const ARROW_KEYS: std::ops::RangeInclusive<u32> = 0xff51..=0xff54;
/// With Control.
const UNDO_KEYS: [u32; 2] = [b'z' as u32, b'y' as u32];

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The thread, which ends when this is dropped.
pub(super) struct Watcher {
    is_done: Arc<Flag>,
    thread: Option<JoinHandle<()>>,
}

impl Watcher {
    /// Call it on the window's thread. A window that is not `embedded` has no host to hide it or to want its keys.
    pub(super) fn start(window: &WindowContext, presence: Arc<Presence>, is_embedded: bool) -> Option<Self> {
        let RawWindowHandle::Xlib(handle) = window.window_handle().ok()?.as_raw() else { return None };
        presence.has_thread.set(true);
        ON_THIS_THREAD.set(Some(ThreadExitGuard(presence.clone())));
        let is_done = Arc::<Flag>::default();
        let ends = is_done.clone();
        let watch = move || -> Result<()> {
            let (x11, _) = RustConnection::connect(None)?;
            let mut watch =
                Watch { x11, window: handle.window as Window, presence, passed_on: HashSet::new() };
            watch.run(is_embedded, &ends)
        };
        // An error means that the window or its display has gone.
        let thread = thread::Builder::new().name("earbeam-window".into()).spawn(move || drop(watch()));
        Some(Self { is_done, thread: thread.ok() })
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.is_done.set(true);
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

thread_local! {
    static ON_THIS_THREAD: Cell<Option<ThreadExitGuard>> = const { Cell::new(None) };
}

/// Dropped as the last thing that the window's thread does.
struct ThreadExitGuard(Arc<Presence>);

impl Drop for ThreadExitGuard {
    fn drop(&mut self) {
        self.0.has_thread.set(false);
    }
}

/// When dropped, waits for the window's thread. baseview often does not, and a host may then destroy the parent
/// window or unload the plugin under it.
pub(super) struct WaitForThread(pub Arc<Presence>);

impl Drop for WaitForThread {
    fn drop(&mut self) {
        let began = Instant::now();
        while self.0.has_thread.get() && began.elapsed() < LONGEST_END {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

struct Watch {
    x11: RustConnection,
    window: Window,
    presence: Arc<Presence>,
    /// Keys that the host has seen go down, and so must see come up.
    passed_on: HashSet<Keycode>,
}

impl Watch {
    fn run(&mut self, is_embedded: bool, is_done: &Flag) -> Result<()> {
        let events = EventMask::EXPOSURE | EventMask::KEY_PRESS | EventMask::KEY_RELEASE;
        self.x11
            .change_window_attributes(self.window, &ChangeWindowAttributesAux::new().event_mask(events))?;
        while !is_done.get() && (is_embedded || !self.presence.has_drawn.get()) {
            let state = self.x11.get_window_attributes(self.window)?.reply().map(|window| window.map_state);
            let is_viewable = state.is_ok_and(|state| state == MapState::VIEWABLE);
            self.presence.set_out_of_sight(is_embedded && !is_viewable);
            if is_viewable && !self.presence.has_drawn.get() {
                self.start_drawing();
            }
            while let Some(event) = self.x11.poll_for_event()? {
                if is_embedded {
                    // A key that cannot be passed on is lost, and the next one may fare better.
                    self.pass_on(&event).ok();
                }
            }
            self.x11.flush()?;
            let mut socket =
                libc::pollfd { fd: self.x11.stream().as_raw_fd(), events: libc::POLLIN, revents: 0 };
            // SAFETY: it is given one record, which lives through the call.
            unsafe { libc::poll(&mut socket, 1, POLL_MS) };
        }
        Ok(())
    }

    /// baseview draws when the Present extension answers its request number 0, but listens for answers only
    /// once the window is mapped. If it asked before that, it would wait for ever. Answers go to all who
    /// listen, so asking again from here frees it; one that it is not waiting for is ignored.
    fn start_drawing(&self) {
        // Without the extension it draws by a timer.
        self.x11.present_notify_msc(self.window, 0, 0, 0, 0).ok();
    }

    /// A click gives the window the keyboard, and baseview then keeps every key, the space bar too.
    fn pass_on(&mut self, event: &Event) -> Result<()> {
        let key = match event {
            Event::KeyPress(key) if !self.is_for_the_editor(key)? => {
                self.passed_on.insert(key.detail);
                key
            }
            Event::KeyRelease(key) if self.passed_on.remove(&key.detail) => key,
            _ => return Ok(()),
        };
        let host = self.hosts_window()?;
        let key = KeyPressEvent { event: host, child: x11rb::NONE, ..*key };
        self.x11.send_event(false, host, EventMask::NO_EVENT, key)?;
        Ok(())
    }

    fn is_for_the_editor(&self, key: &KeyPressEvent) -> Result<bool> {
        if self.presence.is_typing.get() {
            return Ok(true);
        }
        let symbols = self.x11.get_keyboard_mapping(key.detail, 1)?.reply()?.keysyms;
        let symbol = symbols.first().copied().unwrap_or_default();
        Ok(OWN_KEYS.contains(&symbol)
            || (ARROW_KEYS.contains(&symbol) && self.presence.is_navigating.get())
            || (UNDO_KEYS.contains(&symbol) && key.state.contains(KeyButMask::CONTROL)))
    }

    /// The nearest window around this one that listens for keys, or else its parent.
    fn hosts_window(&self) -> Result<Window> {
        let tree = self.x11.query_tree(self.window)?.reply()?;
        let mut ancestor = tree.parent;
        while ancestor != tree.root {
            let attributes = self.x11.get_window_attributes(ancestor)?.reply()?;
            if attributes.all_event_masks.contains(EventMask::KEY_PRESS) {
                return Ok(ancestor);
            }
            ancestor = self.x11.query_tree(ancestor)?.reply()?.parent;
        }
        Ok(tree.parent)
    }
}
