//! The VST3 in a real DAW, driven by Ardour's own tools, which need no display.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{fs, thread};

use earbeam_dsp::Pose;
use earbeam_tests::ears::{Listener, TONES_HZ};
use earbeam_tests::osc::{free_port, message, send};
use earbeam_tests::signal::{Audio, peak, tones};
use earbeam_tests::wav::{read_wav, write_wav};
use earbeam_tests::{RATE, built, home_variables, run};

const FRAMES: usize = 6 * RATE;
/// Ardour's unit of time, at 48 kHz.
const TICKS_PER_FRAME: usize = 5_880;
const DRY_CLICK: usize = RATE / 4;
const WET_CLICK: usize = RATE / 2;
/// Seconds and degrees. The click is played from the left loudspeaker's direction, so it stays a click.
const LANE: [(usize, i32); 4] = [(0, 30), (1, 30), (2, 60), (6, -60)];

/// The folder of Ardour's libraries, and its major version.
fn installation() -> (PathBuf, u32) {
    let places = (7..20).flat_map(|version| {
        ["/usr/lib", "/usr/lib64"].map(|lib| (format!("{lib}/ardour{version}").into(), version))
    });
    places.rev().find(|(folder, _): &(PathBuf, u32)| folder.is_dir()).expect("Ardour 7 or later")
}

fn insert_after(project: &mut String, from: usize, empty_tag: &str, contents: &str) {
    let start =
        from + project[from..].find(&format!("<{empty_tag}")).unwrap_or_else(|| panic!("no {empty_tag}"));
    let end = start + project[start..].find('>').unwrap();
    if project[..end].ends_with('/') {
        project.replace_range(end - 1..=end, &format!(">{contents}</{empty_tag}>"));
    } else {
        project.insert_str(end + 1, contents);
    }
}

/// Importing a file belongs to Ardour's window, so the region is written into the saved project.
fn import(project: &mut String, folder: &Path, track: &str, id: usize, sound: Vec<f32>) {
    let path = folder.join(format!("{track}.wav"));
    write_wav(&path, &vec![sound]);
    let source = format!(
        r#"<Source name="{0}" type="audio" flags="" id="{id}" channel="0" origin="{0}" gain="1"/>"#,
        path.display()
    );
    insert_after(project, 0, "Sources", &source);
    let sources = format!(
        r#"source-0="{id}" source-1="{id}" master-source-0="{id}" master-source-1="{id}" channels="2""#
    );
    let length = FRAMES * TICKS_PER_FRAME;
    let region = format!(
        r#"<Region name="{track}" start="a0" length="a{length}@a0" id="{}" type="audio" {sources}/>"#,
        id + 1
    );
    let is_the_tracks =
        |at: &usize| project[*at..].split('>').next().unwrap().contains(&format!(r#"name="{track}"#));
    let playlist = project.match_indices("<Playlist ").map(|(at, _)| at).find(is_the_tracks).unwrap();
    insert_after(project, playlist, "Playlist", &region);
}

/// Ardour shows scripts only the parameters that may have a lane. So the lists are set in the plugin's saved
/// state, with text of the same length: mono input, and KEMAR.
fn choose_from_lists(project: &mut String, folder: &Path) {
    let chunk = project.find("<chunk>").unwrap() + "<chunk>".len()..project.find("</chunk>").unwrap();
    let base64 = |option: &str, bytes: &[u8]| {
        fs::write(folder.join("chunk"), bytes).unwrap();
        Command::new("base64").arg(option).arg(folder.join("chunk")).output().unwrap().stdout
    };
    let mut state = base64("--decode", project[chunk.clone()].trim().as_bytes());
    for (old, new) in
        [(r#""input":{"i32":0}"#, r#""input":{"i32":1}"#), (r#""head":{"i32":0}"#, r#""head":{"i32":1}"#)]
    {
        let at = state.windows(old.len()).position(|window| window == old.as_bytes()).expect(old);
        state[at..at + old.len()].copy_from_slice(new.as_bytes());
    }
    project.replace_range(chunk, &String::from_utf8(base64("--wrap=0", &state)).unwrap());
}

/// Does `work` while a tracker says that the head is far from its seat, from the moment that `port` opens.
fn while_a_head_is_turned<T: Send>(port: u16, work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| {
        let (work, mut poses) = (scope.spawn(work), 0);
        while !work.is_finished() {
            // Binding the port to look at it could keep the plugin from getting it.
            if fs::read_to_string("/proc/net/udp").unwrap().contains(&format!(":{port:04X} ")) {
                send(port, &message("/xyzypr", &[0.0, 0.3, 0.0, 40.0 + (poses % 2) as f32, 0.0, 0.0]));
                poses += 1;
            }
            thread::sleep(Duration::from_millis(5));
        }
        let result = work.join().unwrap();
        assert!(poses > 0, "the plugin never listened");
        result
    })
}

fn export(home: &Path) -> Audio {
    let (libraries, version) = installation();
    let tool = |program: PathBuf| {
        let mut tool = Command::new(program);
        tool.envs(home_variables(home)).env("XDG_CACHE_HOME", home).env("LD_LIBRARY_PATH", &libraries);
        tool
    };
    let (bundle, folder) = (home.join(".vst3/Earbeam.vst3"), home.join("project"));
    let port = free_port();
    fs::create_dir(home.join("earbeam")).unwrap();
    fs::write(home.join("earbeam/config.toml"), format!("[set_up]\nosc_port = {port}\n")).unwrap();
    fs::create_dir(home.join(".vst3")).unwrap();
    run(Command::new("cp").arg("-r").arg(built("bundled/Earbeam.vst3")).arg(&bundle));
    // Ardour ignores a scan that is not clearly younger than the bundle.
    thread::sleep(Duration::from_secs(2));
    assert!(run(tool(libraries.join("ardour-vst3-scanner")).arg("-f").arg(&bundle)).contains("Found Plugin"));

    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/plugin/ardour.lua");
    let points =
        LANE.iter().flat_map(|(seconds, degrees)| [(seconds * RATE).to_string(), degrees.to_string()]);
    println!(
        "{}",
        run(tool(format!("ardour{version}-lua").into()).arg("--").arg(script).arg(&folder).args(points))
    );

    let click = |at| (0..FRAMES).map(|frame| if frame == at { 0.5 } else { 0.0 }).collect::<Vec<f32>>();
    let wet = [&click(WET_CLICK)[..RATE], &tones(&TONES_HZ[..1], FRAMES - RATE)].concat();
    let mut project = fs::read_to_string(folder.join("test.ardour")).unwrap();
    choose_from_lists(&mut project, home);
    import(&mut project, home, "wet", 90_000, wet);
    import(&mut project, home, "dry", 90_010, click(DRY_CLICK));
    let end = FRAMES * TICKS_PER_FRAME;
    let range = format!(
        r#"<Location id="90020" name="session" start="a0" end="a{end}" flags="IsSessionRange" locked="0"/>"#
    );
    insert_after(&mut project, 0, "Locations", &range);
    fs::write(folder.join("test.ardour"), project).unwrap();

    let exported = home.join("export.wav");
    let mut exporter = tool(format!("ardour{version}-export").into());
    exporter.args(["-b", "float", "-o"]).arg(&exported).arg(&folder).arg("test");
    let said = while_a_head_is_turned(port, || run(&mut exporter));
    assert!(!said.contains("panicked"), "{said}");
    read_wav(&exported)
}

#[test]
#[ignore = "needs ardour"]
fn an_export_follows_its_lane_in_time_with_a_dry_track_for_the_seat_whatever_a_tracker_says() {
    let home = tempfile::tempdir().unwrap();
    let exported = export(home.path());

    for click in [DRY_CLICK, WET_CLICK] {
        let around = &exported[0][click - 2_000..click + 2_000];
        assert!(peak(around) > 0.4, "the click at {click} has a peak of {}", peak(around));
        assert_eq!(around.iter().position(|sample| sample.abs() == peak(around)), Some(2_000));
    }
    assert!(peak(&exported[1][WET_CLICK - 2_000..WET_CLICK + 2_000]) < 0.01);

    let listener = Listener::kemar();
    for (seconds, azimuth) in [(1.5, 45.0), (2.5, 45.0), (3.0, 30.0), (4.0, 0.0), (4.5, -15.0), (5.8, -54.0)]
    {
        let heard =
            listener.locates(listener.hears(&exported, Pose::default(), TONES_HZ[0], seconds), TONES_HZ[0]);
        println!("{seconds} s: the lane is at {azimuth}° and the sound at {heard}°");
        assert!((heard - azimuth).abs() <= 3.0);
    }
}
