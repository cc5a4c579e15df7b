//! OpenAL Soft's HRTF renderer, through its loopback device, where the library is installed.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::null;

use anyhow::{Result, ensure};
use libloading::Library;

use crate::race::{LAP, Player, RATE, noise};
use crate::scenes::{BLOCK, DISTANCE_M, orbit};

type Handle = *mut c_void;

const NAME: &str = cfg_select! {
    windows => "soft_oal.dll",
    target_os = "macos" => "libopenal.1.dylib",
    _ => "libopenal.so.1",
};

// From `al.h`, `alc.h` and `alext.h`.
const ALC_FREQUENCY: i32 = 0x1007;
const ALC_FLOAT_SOFT: i32 = 0x1406;
const ALC_STEREO_SOFT: i32 = 0x1501;
const ALC_FORMAT_CHANNELS_SOFT: i32 = 0x1990;
const ALC_FORMAT_TYPE_SOFT: i32 = 0x1991;
const ALC_HRTF_SOFT: i32 = 0x1992;
const AL_FORMAT_MONO_FLOAT32: i32 = 0x10010;
const AL_POSITION: i32 = 0x1004;
const AL_LOOPING: i32 = 0x1007;
const AL_BUFFER: i32 = 0x1009;
const AL_VERSION: i32 = 0xB002;

/// The context's attributes and their values. A 0 ends them.
const CONTEXT: [[i32; 2]; 5] = [
    [ALC_FORMAT_CHANNELS_SOFT, ALC_STEREO_SOFT],
    [ALC_FORMAT_TYPE_SOFT, ALC_FLOAT_SOFT],
    [ALC_FREQUENCY, RATE as i32],
    [ALC_HRTF_SOFT, 1],
    [0, 0],
];

/// A function of the library, with the type that its header gives it.
macro_rules! function {
    ($library:expr, $name:literal, $($signature:tt)*) => {
        *$library.get::<unsafe extern "C" fn $($signature)*>($name.as_bytes())?
    };
}

/// Its version, and a player of so many moving sources on headphones. It can be made once in a process.
pub fn sources(count: usize) -> Result<(String, Player)> {
    // SAFETY: the library is never unloaded, each function has its header's type, and each buffer the length given.
    unsafe {
        let al: &Library = Box::leak(Box::new(Library::new(NAME)?));
        let device = function!(al, "alcLoopbackOpenDeviceSOFT", (*const c_char) -> Handle)(null());
        let context = function!(al, "alcCreateContext", (Handle, *const i32) -> Handle)(
            device,
            CONTEXT.as_ptr().cast(),
        );
        ensure!(
            function!(al, "alcMakeContextCurrent", (Handle) -> c_char)(context) != 0 && !context.is_null(),
            "no context"
        );
        let mut has_hrtf = 0;
        function!(al, "alcGetIntegerv", (Handle, i32, i32, *mut i32))(
            device,
            ALC_HRTF_SOFT,
            1,
            &mut has_hrtf,
        );
        ensure!(has_hrtf != 0, "it has no HRTF");
        let version = CStr::from_ptr(function!(al, "alGetString", (i32) -> *const c_char)(AL_VERSION));

        let (mut sources, mut buffers) = (vec![0; count], vec![0; count]);
        function!(al, "alGenSources", (i32, *mut u32))(count as i32, sources.as_mut_ptr());
        function!(al, "alGenBuffers", (i32, *mut u32))(count as i32, buffers.as_mut_ptr());
        let fill = function!(al, "alBufferData", (u32, i32, *const f32, i32, i32));
        let set = function!(al, "alSourcei", (u32, i32, i32));
        for (index, (&source, buffer)) in sources.iter().zip(buffers).enumerate() {
            fill(
                buffer,
                AL_FORMAT_MONO_FLOAT32,
                noise(index, LAP, 0.1).as_ptr(),
                4 * LAP as i32,
                RATE as i32,
            );
            set(source, AL_BUFFER, buffer as i32);
            set(source, AL_LOOPING, 1);
            function!(al, "alSourcePlay", (u32))(source);
        }
        let place = function!(al, "alSource3f", (u32, i32, f32, f32, f32));
        let render = function!(al, "alcRenderSamplesSOFT", (Handle, *mut [f32; 2], i32));
        let player = Player::new(move |frame, _, [left, right]| {
            for (index, &source) in sources.iter().enumerate() {
                let [forward, leftward, up] = orbit(index, frame).at(DISTANCE_M);
                place(source, AL_POSITION, -leftward, up, -forward);
            }
            let mut ears = [[0.0; 2]; BLOCK];
            render(device, ears.as_mut_ptr(), BLOCK as i32);
            for ((left, right), ears) in left.iter_mut().zip(right).zip(ears) {
                [*left, *right] = ears;
            }
        });
        Ok((version.to_string_lossy().into(), player))
    }
}
