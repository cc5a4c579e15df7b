//! A small VST3 host for the built plugin. It makes each call only when a test asks, as a validator does.

#![expect(
    clippy::undocumented_unsafe_blocks,
    reason = "all are calls into the plugin, with memory of this host"
)]

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;
use std::{env, mem, ptr, slice};

use libloading::Library;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComWrapper};

use crate::signal::Audio;
use crate::{RATE, built};

const BLOCK: usize = 512;

/// What a block's context says.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transport {
    /// There is no context.
    Absent,
    /// It has a tempo and stays at its start, as pedalboard's does.
    Unused,
    /// It stands still somewhere in the song.
    Stopped,
}

/// One instance of the plugin.
pub struct Vst3 {
    /// The interface for buses and state.
    pub component: ComPtr<IComponent>,
    /// The interface for sound.
    pub processor: ComPtr<IAudioProcessor>,
    /// The interface for parameters and the editor.
    pub controller: ComPtr<IEditController>,
    /// Whether blocks are marked as offline.
    pub is_offline: bool,
    /// What blocks say of the transport.
    pub transport: Transport,
}

fn mode(is_offline: bool) -> int32 {
    (if is_offline { ProcessModes_::kOffline } else { ProcessModes_::kRealtime }) as int32
}

impl Vst3 {
    /// An instance that is not set up, with parameters as typed. Tracking is off unless they turn it on.
    pub fn new(typed: &[(&str, &str)]) -> Self {
        static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
            let inside = if cfg!(windows) { "win/Earbeam.vst3" } else { "linux/Earbeam.so" };
            let path = format!("bundled/Earbeam.vst3/Contents/{}-{inside}", env::consts::ARCH);
            unsafe { Library::new(built(&path)) }.unwrap()
        });
        let component = unsafe {
            if cfg!(windows) {
                assert!(LIBRARY.get::<extern "system" fn() -> bool>(b"InitDll").unwrap()());
            } else {
                let enter = LIBRARY.get::<extern "C" fn(*mut c_void) -> bool>(b"ModuleEntry").unwrap();
                assert!(enter(ptr::null_mut()));
            }
            let factory = LIBRARY.get::<extern "system" fn() -> *mut IPluginFactory>(b"GetPluginFactory");
            let factory = ComPtr::from_raw(factory.unwrap()()).unwrap();
            // Windows keeps an id's first three fields in the other byte order, so that projects open on any system.
            let class = if cfg!(windows) { b"braEaeTmransaur1" } else { b"EarbeamTransaur1" };
            let mut made = ptr::null_mut();
            assert_eq!(
                factory.createInstance(class.as_ptr().cast(), IComponent_iid.as_ptr(), &mut made),
                kResultOk
            );
            let component = ComPtr::<IComponent>::from_raw(made.cast()).unwrap();
            assert_eq!(component.initialize(ptr::null_mut()), kResultOk);
            component
        };
        let (processor, controller) = (component.cast().unwrap(), component.cast().unwrap());
        let plugin =
            Self { component, processor, controller, is_offline: false, transport: Transport::Absent };
        for (name, text) in [("Tracking", "Off")].iter().chain(typed) {
            let (id, mut value) = (plugin.id(name), 0.0);
            let mut text: Vec<TChar> = text.encode_utf16().chain([0]).collect();
            let result =
                unsafe { plugin.controller.getParamValueByString(id, text.as_mut_ptr(), &mut value) };
            assert_eq!(result, kResultOk);
            plugin.set(id, value);
        }
        plugin
    }

    /// The parameter at this place, if the plugin has one.
    pub fn parameter(&self, index: usize) -> Option<ParameterInfo> {
        let mut info = unsafe { mem::zeroed() };
        (unsafe { self.controller.getParameterInfo(index as int32, &mut info) } == kResultOk).then_some(info)
    }

    /// The id of the parameter with this name.
    pub fn id(&self, name: &str) -> ParamID {
        let title = |info: &ParameterInfo| String::from_utf16_lossy(&info.title).replace('\0', "");
        (0..).map(|index| self.parameter(index).expect(name)).find(|info| title(info) == name).unwrap().id
    }

    /// Gives the controller a value from 0 to 1.
    pub fn set(&self, id: ParamID, value: f64) {
        assert_eq!(unsafe { self.controller.setParamNormalized(id, value) }, kResultOk);
    }

    /// The controller's value, from 0 to 1.
    pub fn get(&self, id: ParamID) -> f64 {
        unsafe { self.controller.getParamNormalized(id) }
    }

    /// Whether the plugin accepts these arrangements for its input and its output.
    pub fn arrange(&self, [mut input, mut output]: [SpeakerArrangement; 2]) -> bool {
        unsafe { self.processor.setBusArrangements(&mut input, 1, &mut output, 1) == kResultOk }
    }

    /// The arrangements that the plugin says it has.
    pub fn arrangements(&self) -> [SpeakerArrangement; 2] {
        [0, 1].map(|direction| {
            let mut arrangement = 0;
            assert_eq!(
                unsafe { self.processor.getBusArrangement(direction, 0, &mut arrangement) },
                kResultOk
            );
            arrangement
        })
    }

    /// Sets up, activates and starts processing, after stopping if need be.
    pub fn start(&self, is_offline: bool) {
        let mut setup = ProcessSetup {
            processMode: mode(is_offline),
            symbolicSampleSize: SymbolicSampleSizes_::kSample32 as int32,
            maxSamplesPerBlock: BLOCK as int32,
            sampleRate: RATE as f64,
        };
        self.set_processing(false);
        unsafe {
            self.component.setActive(0);
            assert_eq!(self.processor.setupProcessing(&mut setup), kResultOk);
            assert_eq!(self.component.setActive(1), kResultOk);
        }
        self.set_processing(true);
    }

    /// Switching it on also resets the plugin.
    pub fn set_processing(&self, is_on: bool) {
        assert_eq!(unsafe { self.processor.setProcessing(is_on.into()) }, kResultOk);
    }

    /// Sends one change in a block that has no sound and no buses.
    pub fn flush(&self, id: ParamID, value: f64) -> tresult {
        let changes = ComWrapper::new(Changes(ComWrapper::new(Change { id, value })));
        let mut data: ProcessData = unsafe { mem::zeroed() };
        data.inputParameterChanges = changes.as_com_ref().unwrap().as_ptr();
        unsafe { self.processor.process(&mut data) }
    }

    /// Plays in place, on a bus with as many outputs as inputs. The latency is left in.
    pub fn play(&self, input: &Audio) -> Audio {
        let mut audio = input.clone();
        for start in (0..input[0].len()).step_by(BLOCK) {
            let mut channels: Vec<_> =
                audio.iter_mut().map(|channel| channel[start..].as_mut_ptr()).collect();
            let (mut data, mut bus, mut context): (ProcessData, AudioBusBuffers, ProcessContext) =
                unsafe { mem::zeroed() };
            bus.numChannels = channels.len() as int32;
            bus.__field0.channelBuffers32 = channels.as_mut_ptr();
            context.state = ProcessContext_::StatesAndFlags_::kTempoValid as _;
            context.tempo = 120.0;
            context.projectTimeSamples = if self.transport == Transport::Stopped { 96_000 } else { 0 };
            if self.transport != Transport::Absent {
                data.processContext = &raw mut context;
            }
            data.processMode = mode(self.is_offline);
            data.numSamples = BLOCK.min(input[0].len() - start) as int32;
            data.numInputs = 1;
            data.inputs = &raw mut bus;
            data.numOutputs = 1;
            data.outputs = &raw mut bus;
            assert_eq!(unsafe { self.processor.process(&mut data) }, kResultOk);
        }
        audio
    }

    /// The state that a project keeps.
    pub fn save(&self) -> Vec<u8> {
        let stream = ComWrapper::new(Stream::default());
        assert_eq!(unsafe { self.component.getState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
        stream.0.take().into_inner()
    }

    /// Loads a state, which must be taken.
    pub fn load(&self, state: &[u8]) {
        let stream = ComWrapper::new(Stream(Cursor::new(state.to_vec()).into()));
        assert_eq!(unsafe { self.component.setState(stream.as_com_ref().unwrap().as_ptr()) }, kResultOk);
    }

    /// The size that the editor asks for before it is opened.
    pub fn editor_size(&self) -> (i32, i32) {
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).unwrap();
            let mut rect: ViewRect = mem::zeroed();
            assert_eq!(view.getSize(&mut rect), kResultOk);
            (rect.right - rect.left, rect.bottom - rect.top)
        }
    }

    /// Opens the editor in an X11 window, and closes it once `meanwhile` has run.
    pub fn with_editor(&self, parent: u32, meanwhile: impl FnOnce()) {
        unsafe {
            let view = ComPtr::from_raw(self.controller.createView(ViewType::kEditor)).unwrap();
            assert_eq!(
                view.attached(parent as usize as *mut c_void, kPlatformTypeX11EmbedWindowID),
                kResultOk
            );
            meanwhile();
            assert_eq!(view.removed(), kResultOk);
        }
    }
}

#[derive(Default)]
struct Stream(RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    if let Some(place) = unsafe { place.as_mut() } {
        *place = value;
    }
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, count: int32, done: *mut int32) -> tresult {
        let buffer = unsafe { slice::from_raw_parts_mut(buffer.cast(), count as usize) };
        unsafe { answer(done, self.0.borrow_mut().read(buffer).unwrap() as int32) }
    }

    unsafe fn write(&self, buffer: *mut c_void, count: int32, done: *mut int32) -> tresult {
        let buffer = unsafe { slice::from_raw_parts(buffer.cast(), count as usize) };
        unsafe { answer(done, self.0.borrow_mut().write(buffer).unwrap() as int32) }
    }

    unsafe fn seek(&self, offset: int64, from: int32, place: *mut int64) -> tresult {
        let to =
            [SeekFrom::Start(offset as u64), SeekFrom::Current(offset), SeekFrom::End(offset)][from as usize];
        unsafe { answer(place, self.0.borrow_mut().seek(to).unwrap() as int64) }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        unsafe { answer(place, self.0.borrow().position() as int64) }
    }
}

struct Change {
    id: ParamID,
    value: f64,
}

impl Class for Change {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Change {
    unsafe fn getParameterId(&self) -> ParamID {
        self.id
    }

    unsafe fn getPointCount(&self) -> int32 {
        1
    }

    unsafe fn getPoint(&self, _: int32, frame: *mut int32, value: *mut ParamValue) -> tresult {
        unsafe {
            answer(frame, 0);
            answer(value, self.value)
        }
    }

    unsafe fn addPoint(&self, _: int32, _: ParamValue, _: *mut int32) -> tresult {
        kNotImplemented
    }
}

struct Changes(ComWrapper<Change>);

impl Class for Changes {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Changes {
    unsafe fn getParameterCount(&self) -> int32 {
        1
    }

    unsafe fn getParameterData(&self, _: int32) -> *mut IParamValueQueue {
        self.0.as_com_ref().unwrap().as_ptr()
    }

    unsafe fn addParameterData(&self, _: *const ParamID, _: *mut int32) -> *mut IParamValueQueue {
        ptr::null_mut()
    }
}
