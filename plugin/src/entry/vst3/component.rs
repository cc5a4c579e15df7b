//! The plugin as a VST3 host sees it.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use nice_plug::wrapper::vst3::Wrapper;
use nice_plug::wrapper::vst3::vst3::Class;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::kPlaying;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{self, *};
use nice_plug::wrapper::vst3::vst3::Steinberg::*;

use super::arrangement;
use crate::entry::ffi::reply;
use crate::flag::Flag;
use crate::guard::{contained, lock};
use crate::instance::Instance;
use crate::params::Id;
use crate::plugin::Earbeam;

/// A host that has sent no sound for this long is not about to: it is more than any block lasts.
const IDLE: Duration = Duration::from_millis(250);

pub(super) struct Component {
    framework: Wrapper<Earbeam>,
    instance: Arc<Instance>,
    /// The input's and the output's arrangement, as accepted.
    arrangements: Mutex<[SpeakerArrangement; 2]>,
    is_set_up: Flag,
    is_set_up_offline: Flag,
    /// Whether the host has ever shown a transport that runs, or stands anywhere but at its start.
    has_transport: Flag,
    made: Instant,
    /// Milliseconds from `made` until which more sound is to be expected.
    busy_until_ms: AtomicU64,
}

impl Class for Component {
    type Interfaces = (IComponent, IEditController, IAudioProcessor, IProcessContextRequirements, IUnitInfo);
}

impl Component {
    pub(super) fn new() -> Self {
        let (framework, instance) = Earbeam::wrapped(Wrapper::new);
        Self {
            framework,
            instance,
            arrangements: Mutex::new([SpeakerArr::kStereo; 2]),
            is_set_up: Flag::default(),
            is_set_up_offline: Flag::default(),
            has_transport: Flag::default(),
            made: Instant::now(),
            busy_until_ms: AtomicU64::new(0),
        }
    }

    /// The parameter that a host knows by this number.
    fn parameter(&self, number: ParamID) -> Option<Id> {
        let has_number = |(_, index): &(Id, int32)| {
            // SAFETY: the record is plain numbers, and the framework only fills it in.
            unsafe {
                let mut info: ParameterInfo = std::mem::zeroed();
                self.framework.getParameterInfo(*index, &mut info) == kResultOk && info.id == number
            }
        };
        Id::all().zip(0..).find(has_number).map(|(id, _)| id)
    }

    /// Whether a block belongs to a bounce. Hosts say so when they set up, or as Ardour does with each block.
    /// A script's host, such as pedalboard, is set up offline for all its work, and its transport never moves.
    fn is_bounce(&self, data: &ProcessData) -> bool {
        // SAFETY: a block's context is null or valid.
        let context = unsafe { data.processContext.as_ref() };
        let has_moved = |context: &ProcessContext| {
            u64::from(context.state) & kPlaying as u64 != 0 || context.projectTimeSamples != 0
        };
        if context.is_some_and(has_moved) {
            self.has_transport.set(true);
        }
        let is_script = self.is_set_up_offline.get() && context.is_some() && !self.has_transport.get();
        (self.is_set_up_offline.get() || is_offline(data.processMode)) && !is_script
    }
}

fn is_offline(mode: int32) -> bool {
    i64::from(mode) == i64::from(ProcessModes_::kOffline)
}

/// Passes calls on to the framework as they are. If it panics, the host gets `$failure`, and lives.
macro_rules! forward {
    ($interface:ident, $failure:expr; $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe fn $name(&self, $($argument: $type),*) -> $result {
            // SAFETY: the host's promises are passed on.
            contained(|| unsafe { $interface::$name(&self.framework, $($argument),*) }).unwrap_or($failure)
        }
    )*};
}

impl IPluginBaseTrait for Component {
    forward! { IPluginBaseTrait, kInternalError;
        fn initialize(context: *mut FUnknown) -> tresult;
        fn terminate() -> tresult;
    }
}

impl IComponentTrait for Component {
    forward! { IComponentTrait, 0;
        fn getBusCount(media: MediaType, direction: BusDirection) -> int32;
    }
    forward! { IComponentTrait, kInternalError;
        fn getControllerClassId(class: *mut TUID) -> tresult;
        fn setIoMode(mode: IoMode) -> tresult;
        fn getBusInfo(media: MediaType, direction: BusDirection, index: int32, bus: *mut BusInfo) -> tresult;
        fn getRoutingInfo(input: *mut RoutingInfo, output: *mut RoutingInfo) -> tresult;
        fn activateBus(media: MediaType, direction: BusDirection, index: int32, state: TBool) -> tresult;
        fn setActive(state: TBool) -> tresult;
        fn setState(state: *mut IBStream) -> tresult;
        fn getState(state: *mut IBStream) -> tresult;
    }
}

impl IEditControllerTrait for Component {
    forward! { IEditControllerTrait, kInternalError;
        fn setComponentState(state: *mut IBStream) -> tresult;
        fn setState(state: *mut IBStream) -> tresult;
        fn getState(state: *mut IBStream) -> tresult;
        fn getParamStringByValue(id: ParamID, value: ParamValue, text: *mut String128) -> tresult;
        fn getParamValueByString(id: ParamID, text: *mut TChar, value: *mut ParamValue) -> tresult;
        fn setComponentHandler(handler: *mut IComponentHandler) -> tresult;
    }
    forward! { IEditControllerTrait, Default::default();
        fn getParameterCount() -> int32;
        fn normalizedParamToPlain(id: ParamID, value: ParamValue) -> ParamValue;
        fn plainParamToNormalized(id: ParamID, value: ParamValue) -> ParamValue;
        fn getParamNormalized(id: ParamID) -> ParamValue;
        fn createView(name: FIDString) -> *mut IPlugView;
    }

    /// The framework panics when it is asked for the parameter after its last.
    unsafe fn getParameterInfo(&self, index: int32, info: *mut ParameterInfo) -> tresult {
        if index as usize >= Id::all().count() {
            return kInvalidArgument;
        }
        // SAFETY: the host's promises are passed on.
        unsafe { self.framework.getParameterInfo(index, info) }
    }

    /// Once processing is on, the framework leaves values to come with the sound, each at its own sample.
    /// While no sound comes, the controller and the saved state would never have them.
    unsafe fn setParamNormalized(&self, number: ParamID, value: ParamValue) -> tresult {
        // SAFETY: it takes plain numbers.
        let result = unsafe { self.framework.setParamNormalized(number, value) };
        let is_idle = self.made.elapsed().as_millis() >= self.busy_until_ms.load(Relaxed).into();
        if is_idle && let Some(id) = self.parameter(number) {
            self.instance.params.store_normalised(id, value as f32);
        }
        result
    }
}

impl IAudioProcessorTrait for Component {
    forward! { IAudioProcessorTrait, 0;
        fn getLatencySamples() -> uint32;
        fn getTailSamples() -> uint32;
    }
    forward! { IAudioProcessorTrait, kInternalError;
        fn canProcessSampleSize(size: int32) -> tresult;
    }

    /// The framework keeps only the number of channels.
    unsafe fn setBusArrangements(
        &self,
        inputs: *mut SpeakerArrangement,
        input_count: int32,
        outputs: *mut SpeakerArrangement,
        output_count: int32,
    ) -> tresult {
        // SAFETY: the host's promises are passed on.
        let result = unsafe { self.framework.setBusArrangements(inputs, input_count, outputs, output_count) };
        if result == kResultOk {
            // SAFETY: the framework accepts only one bus each way.
            let [input, output] = unsafe { [*inputs, *outputs] };
            *lock(&self.arrangements) = [input, output];
            *lock(&self.instance.channel_directions) = arrangement::directions(input);
        }
        result
    }

    unsafe fn getBusArrangement(
        &self,
        direction: BusDirection,
        index: int32,
        arrangement: *mut SpeakerArrangement,
    ) -> tresult {
        let accepted = lock(&self.arrangements).get(direction as usize).copied();
        // SAFETY: the host has made room for the answer.
        unsafe { reply(arrangement, accepted.filter(|_| index == 0)) }
    }

    /// The framework passes the mode on one call late.
    unsafe fn setupProcessing(&self, setup: *mut ProcessSetup) -> tresult {
        // SAFETY: the host's promises are passed on.
        unsafe {
            let Some(&ProcessSetup { processMode, .. }) = setup.as_ref() else { return kInvalidArgument };
            self.is_set_up_offline.set(is_offline(processMode));
            let result = self.framework.setupProcessing(setup);
            self.is_set_up.set(true);
            result
        }
    }

    unsafe fn setProcessing(&self, state: TBool) -> tresult {
        self.busy_until_ms.store(0, Relaxed);
        // SAFETY: it takes a plain number.
        unsafe { self.framework.setProcessing(state) }
    }

    unsafe fn process(&self, data: *mut ProcessData) -> tresult {
        // SAFETY: the host's block is null or valid.
        let Some(block) = (unsafe { data.as_ref() }).filter(|block| block.numSamples >= 0) else {
            return kInvalidArgument;
        };
        if !self.is_set_up.get() {
            return kNotInitialized;
        }
        if block.numSamples > 0 {
            self.instance.is_offline.set(self.is_bounce(block));
            self.busy_until_ms.store((self.made.elapsed() + IDLE).as_millis() as u64, Relaxed);
        }
        // SAFETY: the host's promises are passed on.
        contained(|| unsafe { self.framework.process(data) }).unwrap_or(kInternalError)
    }
}

impl IProcessContextRequirementsTrait for Component {
    forward! { IProcessContextRequirementsTrait, 0;
        fn getProcessContextRequirements() -> uint32;
    }
}

impl IUnitInfoTrait for Component {
    forward! { IUnitInfoTrait, 0;
        fn getUnitCount() -> int32;
        fn getProgramListCount() -> int32;
        fn getSelectedUnit() -> UnitID;
    }
    forward! { IUnitInfoTrait, kInternalError;
        fn getUnitInfo(index: int32, info: *mut UnitInfo) -> tresult;
        fn selectUnit(unit: UnitID) -> tresult;
        fn getUnitByBus(media: MediaType, way: BusDirection, bus: int32, channel: int32, unit: *mut UnitID) -> tresult;
        fn getProgramListInfo(index: int32, info: *mut ProgramListInfo) -> tresult;
        fn getProgramName(list: ProgramListID, index: int32, name: *mut String128) -> tresult;
        fn getProgramInfo(list: ProgramListID, index: int32, key: Vst::CString, value: *mut String128) -> tresult;
        fn hasProgramPitchNames(list: ProgramListID, index: int32) -> tresult;
        fn getProgramPitchName(list: ProgramListID, index: int32, pitch: int16, name: *mut String128) -> tresult;
        fn setUnitProgramData(list: int32, index: int32, data: *mut IBStream) -> tresult;
    }
}
