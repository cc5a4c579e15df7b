//! Allocations, memory, threads and ports, as the system sees them.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::fs;

use earbeam_tests::host::Plugin;
use earbeam_tests::osc::{free_port, is_free, message, send};
use earbeam_tests::signal::{Random, noise, peak};
use earbeam_tests::{RATE, alone, soon};

use crate::SCENE;
use crate::validation::LOUDEST;

thread_local!(static HEAP_CALLS: Cell<usize> = const { Cell::new(0) });

/// The plugin has its own copy of Rust's allocator, so the count is taken below it: a program's own `malloc`
/// stands in for glibc's in every library that it loads.
macro_rules! counted {
    ($($name:ident = $real:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        unsafe extern "C" {
            fn $real($($argument: $type),*) -> $result;
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $result {
            HEAP_CALLS.set(HEAP_CALLS.get() + 1);
            // SAFETY: the same call, passed on to glibc.
            unsafe { $real($($argument),*) }
        }
    )*};
}

counted! {
    malloc = __libc_malloc(size: usize) -> *mut c_void;
    calloc = __libc_calloc(count: usize, size: usize) -> *mut c_void;
    realloc = __libc_realloc(old: *mut c_void, size: usize) -> *mut c_void;
    memalign = __libc_memalign(alignment: usize, size: usize) -> *mut c_void;
    free = __libc_free(old: *mut c_void) -> ();
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(place: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    const ENOMEM: c_int = 12;
    // SAFETY: the caller gives a valid alignment, and a place to write to.
    unsafe {
        *place = memalign(alignment, size);
        if (*place).is_null() { ENOMEM } else { 0 }
    }
}

fn heap_calls(work: impl FnOnce()) -> usize {
    let before = HEAP_CALLS.get();
    work();
    HEAP_CALLS.get() - before
}

fn entries(folder: &str) -> usize {
    fs::read_dir(folder).unwrap().count()
}

fn resident_kb() -> usize {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    status.split("RssAnon:").nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap()
}

/// A session of noise in which every parameter but the port jumps at random, and a tracker wanders and jumps.
struct Session {
    plugin: Plugin,
    port: u16,
    random: Random,
    pose: [f32; 6],
    input: Vec<Vec<f32>>,
    output: Vec<Vec<f32>>,
}

impl Session {
    const BLOCK: usize = 1_000;

    fn new() -> Self {
        let (port, input) = (free_port(), noise(2, Self::BLOCK));
        Self {
            plugin: Plugin::listening(port, SCENE),
            port,
            random: Random(8),
            pose: [0.0; 6],
            output: input.clone(),
            input,
        }
    }

    /// Plays one block, and returns its peak and how often it used the heap.
    fn block(&mut self) -> (f32, usize) {
        let Self { plugin, random, .. } = self;
        let stride = if random.below(200) == 0 { 30.0 } else { 0.5 };
        for (value, size) in self.pose.iter_mut().zip([0.01, 0.01, 0.01, 3.0, 1.0, 1.0]) {
            *value = 0.999 * *value + size * stride * random.normal() as f32;
        }
        send(self.port, &message("/xyzypr", &self.pose));
        let [.., azimuth, elevation, _] = self.pose;
        send(self.port, &message("/adm/obj/[1-4]/aed", &[azimuth, elevation, random.uniform() as f32]));

        let parameter = &plugin.parameters[random.below(plugin.parameters.len())];
        let value = match parameter.name.as_str() {
            // The port stays open, so that no packet goes to a port that is not the test's.
            "OSC Port" | "Tracking" => None,
            "Bypass" | "Recentre" => Some(f64::from(random.below(10) == 0)),
            "ADM Object" => Some(random.below(8) as f64),
            _ => Some(random.uniform() * parameter.max),
        };
        let change = value.map(|value| parameter.change(random.below(Self::BLOCK), value));
        for sample in self.input.iter_mut().flatten() {
            *sample = 0.1 * (random.uniform() as f32 - 0.5);
        }
        let calls = heap_calls(|| plugin.process(&mut self.input, &mut self.output, change.as_slice()));
        (peak(&self.output[0]).max(peak(&self.output[1])), calls)
    }

    /// Returns the highest peak.
    fn play(&mut self, seconds: usize) -> f32 {
        let peaks = (0..seconds * RATE / Self::BLOCK).map(|block| {
            let (peak, heap_calls) = self.block();
            assert!(
                peak < LOUDEST && heap_calls == 0,
                "block {block}: a peak of {peak}, and {heap_calls} calls to the heap"
            );
            peak
        });
        peaks.fold(0.0, f32::max)
    }
}

#[test]
fn process_never_uses_the_heap() {
    alone(|_| {
        let mut plugin = Plugin::new(&[]);
        assert!(
            heap_calls(|| assert!(plugin.activate(RATE as f64))) > 20,
            "the plugin's calls are not counted"
        );
        let mut session = Session::new();
        assert!(session.play(20) > 0.01);

        let Session { plugin, input, output, .. } = &mut session;
        let state = Plugin::new(SCENE).save();
        let changes =
            [plugin.typed(0, "OSC Port", &free_port().to_string()), plugin.typed(500, "Tracking", "Off")];
        assert_eq!(heap_calls(|| plugin.process(input, output, &changes)), 0);
        assert!(plugin.load(&state));
        assert_eq!(heap_calls(|| plugin.process(input, output, &[])), 0);
        assert_eq!(heap_calls(|| plugin.processor().reset()), 0);
    });
}

#[test]
fn twenty_instances_leave_no_thread_port_or_file_behind() {
    alone(|_| {
        let held = || (entries("/proc/self/task"), entries("/proc/self/fd"));
        let before = held();
        for _ in 0..3 {
            let ports = [free_port(), free_port()];
            let mut plugins: Vec<_> =
                (0..20).map(|index| Plugin::listening(ports[index % 2], SCENE)).collect();
            for plugin in &mut plugins {
                plugin.play(&noise(2, 512));
            }
            assert!(ports.iter().all(|&port| !is_free(port)) && held() > before);
            drop(plugins);
            assert!(ports.into_iter().all(is_free));
            // A thread that has been joined stays listed for a moment.
            soon("the threads and files were gone", || held() == before);
        }
    });
}

#[test]
#[ignore = "takes minutes"]
fn an_hour_of_random_automation_and_tracking_stays_bounded_in_constant_memory() {
    alone(|_| {
        let mut session = Session::new();
        let early = session.play(120);
        let before_kb = resident_kb();
        let late = session.play(3_480);
        let after_kb = resident_kb();
        println!(
            "highest peak {}, memory {before_kb} kB after two minutes and {after_kb} kB after an hour",
            early.max(late)
        );
        assert!(late > 0.01 && after_kb < before_kb + 512);
    });
}
