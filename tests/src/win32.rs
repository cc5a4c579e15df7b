//! A host's window on Windows, for an editor to be put into.

#![expect(clippy::undocumented_unsafe_blocks, reason = "all are calls into user32, with memory of this host")]

use std::ffi::{c_char, c_void};
use std::ptr;

type Handle = *mut c_void;
/// Room for a `MSG`.
type Message = [usize; 8];

const WS_OVERLAPPEDWINDOW: u32 = 0x00cf_0000;
const WS_VISIBLE: u32 = 0x1000_0000;
const GW_CHILD: u32 = 5;
const PM_REMOVE: u32 = 1;

#[link(name = "user32")]
unsafe extern "system" {
    fn CreateWindowExA(
        extended_style: u32,
        class: *const c_char,
        title: *const c_char,
        style: u32,
        x: i32,
        y: i32,
        width: i32,
        height: i32,
        parent: Handle,
        menu: Handle,
        instance: Handle,
        parameter: Handle,
    ) -> Handle;
    fn GetWindow(window: Handle, relation: u32) -> Handle;
    fn GetClientRect(window: Handle, edges: *mut [i32; 4]) -> i32;
    fn PeekMessageW(message: *mut Message, window: Handle, first: u32, last: u32, removal: u32) -> i32;
    fn DispatchMessageW(message: *const Message) -> isize;
}

/// A window, which lasts as long as its thread.
pub struct Frame(Handle);

impl Frame {
    /// Opens one that has room for the editor.
    pub fn open() -> Self {
        let (class, style, none) = (c"STATIC".as_ptr(), WS_OVERLAPPEDWINDOW | WS_VISIBLE, ptr::null_mut());
        let window = unsafe {
            CreateWindowExA(0, class, c"Host".as_ptr(), style, 0, 0, 1_100, 700, none, none, none, none)
        };
        assert!(!window.is_null());
        Self(window)
    }

    /// Its `HWND`.
    pub fn handle(&self) -> *mut c_void {
        self.0
    }

    /// Handles the thread's messages, and gives the size of the window inside this one, if there is any.
    pub fn child_size(&self) -> Option<(u32, u32)> {
        let (mut message, mut edges) = (Message::default(), [0; 4]);
        unsafe {
            while PeekMessageW(&mut message, ptr::null_mut(), 0, 0, PM_REMOVE) != 0 {
                DispatchMessageW(&message);
            }
            (GetClientRect(GetWindow(self.0, GW_CHILD), &mut edges) != 0)
                .then_some((edges[2] as u32, edges[3] as u32))
        }
    }
}
