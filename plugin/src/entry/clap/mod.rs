//! CLAP's entry point and factory.

mod host;
mod plugin;

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::LazyLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::PluginDescriptor;
use nice_plug::wrapper::setup_logger;

use super::ffi::is_named;
use crate::guard::contained;
use crate::plugin::Earbeam;

#[unsafe(export_name = "clap_entry")]
#[used]
static ENTRY: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(init),
    deinit: Some(deinit),
    get_factory: Some(get_factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(plugin_count),
    get_plugin_descriptor: Some(descriptor),
    create_plugin: Some(create_plugin),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> = LazyLock::new(PluginDescriptor::for_plugin::<Earbeam>);

extern "C" fn init(_library_path: *const c_char) -> bool {
    setup_logger::<Earbeam>();
    true
}

extern "C" fn deinit() {}

unsafe extern "C" fn get_factory(id: *const c_char) -> *const c_void {
    // SAFETY: CLAP's ids are C strings.
    if unsafe { is_named(id, CLAP_PLUGIN_FACTORY_ID) } { ptr::from_ref(&FACTORY).cast() } else { ptr::null() }
}

extern "C" fn plugin_count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn descriptor(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    if index == 0 { DESCRIPTOR.clap_plugin_descriptor() } else { ptr::null() }
}

unsafe extern "C" fn create_plugin(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: CLAP's ids are C strings.
    if host.is_null() || !unsafe { is_named(id, DESCRIPTOR.clap_id()) } {
        return ptr::null();
    }
    // SAFETY: a host outlives its plugins.
    contained(|| unsafe { plugin::create(host) }).unwrap_or(ptr::null())
}
