//! The plugin as a CLAP host sees it: the framework's own table of functions, with a few replaced.

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::Arc;

use clap_sys::ext::params::{CLAP_EXT_PARAMS, clap_param_info, clap_plugin_params};
use clap_sys::ext::render::{
    CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, CLAP_RENDER_REALTIME, clap_plugin_render, clap_plugin_render_mode,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;
use nice_plug::wrapper::clap::Wrapper;

use super::host::Proxy;
use crate::entry::ffi::is_named;
use crate::instance::Instance;
use crate::params::Id;
use crate::plugin::Earbeam;

#[repr(C)]
struct Plugin {
    /// First, so that the host's pointer to it is one to the whole. Its `plugin_data` is the framework's,
    /// and that is all that the framework's functions read.
    table: clap_plugin,
    framework: clap_plugin,
    params: Option<clap_plugin_params>,
    framework_params: Option<clap_plugin_params>,
    instance: Arc<Instance>,
    _host: Box<Proxy>,
}

static RENDER: clap_plugin_render =
    clap_plugin_render { has_hard_realtime_requirement: Some(needs_real_time), set: Some(set_render_mode) };

/// A new plugin, which lives until the host calls its `destroy`.
///
/// # Safety
/// `host` is valid until then.
pub(super) unsafe fn create(host: *const clap_host) -> *const clap_plugin {
    // SAFETY: the caller vouches for the host, and the proxy is freed after the wrapper.
    let host = unsafe { Proxy::new(host) };
    // SAFETY: as above.
    let (wrapper, instance) = Earbeam::wrapped(|| unsafe { Wrapper::<Earbeam>::new(host.table()) });
    let framework = *wrapper.clap_plugin.borrow();
    // The framework's `destroy` takes this reference back.
    std::mem::forget(wrapper);
    // SAFETY: the wrapper is alive, and this id's extension has this type.
    let framework_params = framework.get_extension.and_then(|get| unsafe {
        get(&framework, CLAP_EXT_PARAMS.as_ptr()).cast::<clap_plugin_params>().as_ref().copied()
    });
    let plugin = Plugin {
        table: clap_plugin { destroy: Some(destroy), get_extension: Some(get_extension), ..framework },
        framework,
        params: framework_params.map(|params| clap_plugin_params { get_info: Some(param_info), ..params }),
        framework_params,
        instance,
        _host: host,
    };
    Box::into_raw(Box::new(plugin)).cast()
}

/// # Safety
/// `table` is null, or came from [`create`] and has not been destroyed.
unsafe fn whole<'a>(table: *const clap_plugin) -> Option<&'a Plugin> {
    // SAFETY: the caller vouches for it.
    unsafe { table.cast::<Plugin>().as_ref() }
}

unsafe extern "C" fn destroy(table: *const clap_plugin) {
    if table.is_null() {
        return;
    }
    // SAFETY: a host destroys a plugin once, and uses it no more.
    unsafe {
        let plugin = Box::from_raw(table.cast::<Plugin>().cast_mut());
        if let Some(destroy) = plugin.framework.destroy {
            destroy(&plugin.framework);
        }
    }
}

unsafe extern "C" fn get_extension(table: *const clap_plugin, id: *const c_char) -> *const c_void {
    // SAFETY: a host passes a living plugin and a C string.
    unsafe {
        let Some(plugin) = whole(table) else { return ptr::null() };
        if is_named(id, CLAP_EXT_RENDER) {
            ptr::from_ref(&RENDER).cast()
        } else if is_named(id, CLAP_EXT_PARAMS) {
            plugin.params.as_ref().map_or(ptr::null(), |params| ptr::from_ref(params).cast())
        } else {
            plugin.framework.get_extension.map_or(ptr::null(), |get| get(table, id))
        }
    }
}

/// The framework aborts when it is asked for the parameter after its last.
unsafe extern "C" fn param_info(table: *const clap_plugin, index: u32, info: *mut clap_param_info) -> bool {
    // SAFETY: a host passes a living plugin, and its other arguments go on unchanged.
    unsafe {
        let get_info = whole(table).and_then(|plugin| plugin.framework_params?.get_info);
        (index as usize) < Id::all().count() && get_info.is_some_and(|get_info| get_info(table, index, info))
    }
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

/// The framework would pass the mode on only at the next activation, which a host need not make.
unsafe extern "C" fn set_render_mode(table: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
    // SAFETY: a host passes a living plugin.
    let Some(plugin) = (unsafe { whole(table) }) else { return false };
    plugin.instance.is_offline.set(mode == CLAP_RENDER_OFFLINE);
    mode == CLAP_RENDER_OFFLINE || mode == CLAP_RENDER_REALTIME
}
