//! VST3's entry points and factory.

mod arrangement;
mod component;

use std::ffi::c_void;
use std::ptr;

use nice_plug::wrapper::setup_logger;
use nice_plug::wrapper::vst3::PluginInfo;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComWrapper};

use self::component::Component;
use super::ffi::reply;
use crate::guard::contained;
use crate::plugin::Earbeam;

#[unsafe(no_mangle)]
extern "system" fn GetPluginFactory() -> *mut IPluginFactory {
    let factory = ComWrapper::new(Factory(PluginInfo::for_plugin::<Earbeam>()));
    factory.to_com_ptr().map_or(ptr::null_mut(), ComPtr::into_raw)
}

/// Called when the library is loaded.
#[cfg_attr(windows, unsafe(export_name = "InitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
extern "system" fn enter(#[cfg(not(windows))] _library: *mut c_void) -> bool {
    setup_logger::<Earbeam>();
    true
}

#[cfg_attr(windows, unsafe(export_name = "ExitDll"))]
#[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
#[cfg_attr(not(any(windows, target_os = "macos")), unsafe(export_name = "ModuleExit"))]
extern "system" fn exit() -> bool {
    true
}

struct Factory(PluginInfo);

impl Factory {
    fn class(&self, index: int32) -> Option<&PluginInfo> {
        (index == 0).then_some(&self.0)
    }
}

impl Class for Factory {
    type Interfaces = (IPluginFactory, IPluginFactory2, IPluginFactory3);
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host has made room for the answer.
        unsafe { reply(info, Some(self.0.create_factory_info())) }
    }

    unsafe fn countClasses(&self) -> int32 {
        1
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host has made room for the answer.
        unsafe { reply(info, self.class(index).map(PluginInfo::create_class_info)) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        made: *mut *mut c_void,
    ) -> tresult {
        // SAFETY: VST3's ids are 16 bytes.
        let is_ours = unsafe { class.cast::<[u8; 16]>().as_ref() } == Some(self.0.cid);
        if !is_ours || interface.is_null() || made.is_null() {
            return kInvalidArgument;
        }
        let component = contained(|| ComWrapper::new(Component::new()).to_com_ptr::<FUnknown>());
        let Some(component) = component.flatten() else { return kInternalError };
        let component = component.as_ptr();
        // SAFETY: the object lives to the end of this function, and after it by the host's new reference.
        unsafe { ((*(*component).vtbl).queryInterface)(component, interface.cast(), made) }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host has made room for the answer.
        unsafe { reply(info, self.class(index).map(PluginInfo::create_class_info_2)) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host has made room for the answer.
        unsafe { reply(info, self.class(index).map(PluginInfo::create_class_info_unicode)) }
    }

    unsafe fn setHostContext(&self, _: *mut FUnknown) -> tresult {
        kResultOk
    }
}
