//! The names that users' scripts and presets hold, and the manual's account of them.

use earbeam_dsp::{Kind, Setting, Settings};

use crate::Studio;

/// Each setting with its choices in their stored order. Lines may be added, and lists may grow at the end.
const RELEASED: &str = "\
input stereo mono binaural surround ambisonic
azimuth
elevation
distance
width
reverb
gain
listener_x
listener_y
listener_z
yaw
pitch
roll
head average kemar file
head_size
output speakers headphones
speaker_angle
speaker_distance
canceller feedforward recursive shuffler filters off
shadow measured one-pole delay
crossover
max_boost
hf_power off on
tracking off on
osc_port
prediction
layout pair lcr quad 5.1 7.1 file
keep_centre
limiter off on
ambisonic_format ambix fuma n3d
filters
equalise";

#[test]
fn every_released_setting_and_choice_keeps_its_name() {
    let line = |setting: &Setting| match setting.spec().kind {
        Kind::Choice(choices) => {
            choices.iter().fold(setting.spec().name.to_owned(), |line, choice| line + " " + choice.name)
        }
        _ => setting.spec().name.to_owned(),
    };
    assert_eq!(Setting::ALL.iter().map(line).collect::<Vec<_>>(), RELEASED.lines().collect::<Vec<_>>());
}

#[test]
fn every_released_flag_keeps_its_name() {
    let help = Studio::new().run("render -h").printed;
    let options = help.lines().map(str::trim).filter(|line| line.starts_with('-'));
    let flags: Vec<_> =
        options.filter_map(|line| line.split(' ').find(|word| word.starts_with("--"))).collect();
    assert_eq!(flags, ["--preset", "--set", "--automation", "--bits", "--programme", "--help"]);
}

#[test]
fn completions_know_the_commands_and_flags_in_every_shell_but_not_the_hidden_ones() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = Studio::new().run(&format!("completions {shell}")).printed;
        assert!(script.contains("render") && script.contains("automation"), "{shell}");
        assert!(!script.contains("choose-file") && !script.contains("attended"), "{shell}");
    }
}

#[test]
fn the_manual_gives_every_settings_default_and_values() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/settings.md")).unwrap();
    let rows: Vec<&str> = manual.lines().filter(|line| line.starts_with("| `")).collect();
    assert_eq!(rows.len(), Setting::ALL.len());
    for &setting in Setting::ALL {
        let (spec, default) = (setting.spec(), Settings::default().get(setting));
        let (default, values) = match spec.kind {
            Kind::Number(range) => {
                let unit =
                    if matches!(range.unit, "" | "°" | "×") { "" } else { " " }.to_owned() + range.unit;
                let wraps = if range.wraps { ", wraps" } else { "" };
                (default.to_string(), format!("{} to {}{unit}{wraps}", range.min, range.max))
            }
            Kind::Choice(choices) => {
                let names: Vec<_> = choices.iter().map(|choice| format!("`{}`", choice.name)).collect();
                (names[default as usize].clone(), names.join(", ").replace("`file`", "a path"))
            }
            Kind::Path => ("none".to_owned(), "a path".to_owned()),
        };
        let start = format!("| `{}` | {default} | {values} | ", spec.name);
        assert!(rows.iter().any(|row| row.starts_with(&start)), "docs/settings.md has no row {start}");
    }
}
