//! Real-time scheduling for an audio thread on Linux, where `cpal` has it only by way of libdbus.
//! On Windows `cpal` sees to it, and Core Audio's and JACK's threads have it from the start.

/// JACK's default, which is under the sound server's and the sound card's own threads.
#[cfg(target_os = "linux")]
const PRIORITY: libc::c_int = 10;

/// Raises the calling thread, if the user's `rtprio` limit allows it. It does not wait.
pub(super) fn raise() {
    #[cfg(target_os = "linux")]
    // SAFETY: zeros are a valid `sched_param`, which outlives the call. The id 0 is the calling thread.
    unsafe {
        let mut parameters: libc::sched_param = std::mem::zeroed();
        parameters.sched_priority = PRIORITY;
        libc::sched_setscheduler(0, libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, &parameters);
    }
}
