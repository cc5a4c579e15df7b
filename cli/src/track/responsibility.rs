//! Makes the permission to film Earbeam's own on a Mac.
//!
//! macOS asks on behalf of the application that started a process, and ends the process if that application has not
//! declared the camera, as most DAWs have not. So the command starts itself again in its own place, disclaiming its
//! parent, and is then judged by the `Info.plist` that is linked into it.

use std::ffi::{CString, OsString, c_char, c_int, c_short, c_void};
use std::mem::{self, MaybeUninit};
use std::os::unix::ffi::OsStringExt;
use std::{env, ptr};

const DECLARATION: &[u8] = include_bytes!("Info.plist");

#[used]
#[unsafe(link_section = "__TEXT,__info_plist")]
static INFO_PLIST: [u8; DECLARATION.len()] = *include_bytes!("Info.plist");

/// Is set in the second start.
const TAKEN: &str = "EARBEAM_IS_RESPONSIBLE";

type Disclaim = unsafe extern "C" fn(*mut libc::posix_spawnattr_t, c_int) -> c_int;

/// Does not return if it succeeds. The process keeps its id and its standard input.
pub(super) fn take() {
    let Ok(program) = env::current_exe() else { return };
    // The standalone has declared the camera itself.
    if env::var_os(TAKEN).is_some() || program.ancestors().any(|folder| folder.ends_with("Earbeam.app")) {
        return;
    }
    // The function is in no header of Apple's, so a later system may lack it.
    // SAFETY: the name ends with a zero.
    let found = unsafe { libc::dlsym(libc::RTLD_DEFAULT, c"responsibility_spawnattrs_setdisclaim".as_ptr()) };
    if found.is_null() {
        return;
    }
    // SAFETY: this is the function's type.
    let disclaim = unsafe { mem::transmute::<*mut c_void, Disclaim>(found) };

    let words = c_strings([program.into()].into_iter().chain(env::args_os().skip(1)));
    let variables = env::vars_os().chain([(TAKEN.into(), "1".into())]);
    let variables = c_strings(variables.map(|(name, value)| [name, value].join("=".as_ref())));
    let (argv, envp) = (pointers(&words), pointers(&variables));
    let mut attributes = MaybeUninit::uninit();
    let attributes = attributes.as_mut_ptr();
    // SAFETY: the attributes are used only once they are initialised, and the lists end with null and outlive the call.
    unsafe {
        if libc::posix_spawnattr_init(attributes) != 0 {
            return;
        }
        let in_place = libc::POSIX_SPAWN_SETEXEC as c_short;
        if libc::posix_spawnattr_setflags(attributes, in_place) == 0 && disclaim(attributes, 1) == 0 {
            libc::posix_spawn(
                ptr::null_mut(),
                argv[0],
                ptr::null(),
                attributes,
                argv.as_ptr(),
                envp.as_ptr(),
            );
        }
        libc::posix_spawnattr_destroy(attributes);
    }
}

fn c_strings(texts: impl Iterator<Item = OsString>) -> Vec<CString> {
    texts.filter_map(|text| CString::new(text.into_vec()).ok()).collect()
}

fn pointers(texts: &[CString]) -> Vec<*mut c_char> {
    texts.iter().map(|text| text.as_ptr().cast_mut()).chain([ptr::null_mut()]).collect()
}
