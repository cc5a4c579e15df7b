//! The host as the framework sees it. CLAP lets a host open an editor without offering `clap.gui` itself,
//! which the framework answers with an abort. So it gets a proxy that always offers it.

use std::ffi::{CStr, c_char, c_void};
use std::ptr;
use std::sync::OnceLock;

use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_host_params, clap_param_rescan_flags};
use clap_sys::ext::thread_check::{CLAP_EXT_THREAD_CHECK, clap_host_thread_check};
use clap_sys::host::clap_host;

use crate::entry::ffi::is_named;

#[repr(C)]
pub(super) struct Proxy {
    /// First, so that the framework's pointer to it is one to the whole.
    table: clap_host,
    real: *const clap_host,
    /// A host may be asked for them only once the plugin's `init` has begun.
    extensions: OnceLock<Extensions>,
}

/// Those of the real host that Earbeam has a use for.
struct Extensions {
    gui: Option<clap_host_gui>,
    latency: Option<clap_host_latency>,
    params: Option<clap_host_params>,
    thread_check: Option<clap_host_thread_check>,
}

impl Proxy {
    /// # Safety
    /// `real` is valid for as long as the proxy is used.
    pub(super) unsafe fn new(real: *const clap_host) -> Box<Self> {
        let table = clap_host {
            get_extension: Some(get_extension),
            request_restart: Some(request_restart),
            request_process: Some(request_process),
            request_callback: Some(request_callback),
            // SAFETY: the caller vouches for it.
            ..unsafe { *real }
        };
        Box::new(Self { table, real, extensions: OnceLock::new() })
    }

    pub(super) fn table(&self) -> *const clap_host {
        ptr::from_ref(self).cast()
    }

    fn real(&self) -> &clap_host {
        // SAFETY: `new` was promised this.
        unsafe { &*self.real }
    }

    fn extensions(&self) -> &Extensions {
        // SAFETY: each id is given with its own type.
        self.extensions.get_or_init(|| unsafe {
            Extensions {
                gui: self.extension(CLAP_EXT_GUI),
                latency: self.extension(CLAP_EXT_LATENCY),
                params: self.extension(CLAP_EXT_PARAMS),
                thread_check: self.extension(CLAP_EXT_THREAD_CHECK),
            }
        })
    }

    /// # Safety
    /// `T` is the table of the extension `id`.
    unsafe fn extension<T: Copy>(&self, id: &CStr) -> Option<T> {
        // SAFETY: a host answers with null or with that table.
        unsafe { self.real().get_extension?(self.real, id.as_ptr()).cast::<T>().as_ref().copied() }
    }
}

/// Defines functions that call the real host's function of the same name, with the real host's own pointer.
/// Where it has none, they do nothing and answer `false`.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)? = |$host:ident| $table:expr;)*) => {$(
        unsafe extern "C" fn $name(table: *const clap_host, $($argument: $type),*) $(-> $result)? {
            // SAFETY: the framework passes the proxy's table, and the other arguments go on unchanged.
            unsafe {
                let $host = &*table.cast::<Proxy>();
                let function = $table.and_then(|table| table.$name);
                function.map_or(Default::default(), |function| function($host.real, $($argument),*))
            }
        }
    )*};
}

forward! {
    fn request_restart() = |host| Some(host.real());
    fn request_process() = |host| Some(host.real());
    fn request_callback() = |host| Some(host.real());
    fn request_resize(width: u32, height: u32) -> bool = |host| host.extensions().gui;
    fn closed(was_destroyed: bool) = |host| host.extensions().gui;
    fn changed() = |host| host.extensions().latency;
    fn rescan(flags: clap_param_rescan_flags) = |host| host.extensions().params;
    fn request_flush() = |host| host.extensions().params;
    fn is_main_thread() -> bool = |host| host.extensions().thread_check;
    fn is_audio_thread() -> bool = |host| host.extensions().thread_check;
}

static GUI: clap_host_gui = clap_host_gui {
    request_resize: Some(request_resize),
    closed: Some(closed),
    resize_hints_changed: None,
    request_show: None,
    request_hide: None,
};
static LATENCY: clap_host_latency = clap_host_latency { changed: Some(changed) };
static PARAMS: clap_host_params =
    clap_host_params { rescan: Some(rescan), request_flush: Some(request_flush), clear: None };
static THREAD_CHECK: clap_host_thread_check =
    clap_host_thread_check { is_main_thread: Some(is_main_thread), is_audio_thread: Some(is_audio_thread) };

unsafe extern "C" fn get_extension(table: *const clap_host, id: *const c_char) -> *const c_void {
    // SAFETY: the framework passes the proxy's table and a C string.
    unsafe {
        let real = (*table.cast::<Proxy>()).extensions();
        if is_named(id, CLAP_EXT_GUI) {
            ptr::from_ref(&GUI).cast()
        } else if is_named(id, CLAP_EXT_LATENCY) {
            ptr::from_ref(&LATENCY).cast()
        } else if is_named(id, CLAP_EXT_PARAMS) {
            ptr::from_ref(&PARAMS).cast()
        } else if is_named(id, CLAP_EXT_THREAD_CHECK) && real.thread_check.is_some() {
            ptr::from_ref(&THREAD_CHECK).cast()
        } else {
            ptr::null()
        }
    }
}
