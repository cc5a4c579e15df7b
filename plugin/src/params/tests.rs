use earbeam_files::config::Config;
use earbeam_tracker::host::Follower;

use super::*;

fn parameters() -> Parameters {
    Parameters::new(
        &Settings::default(),
        &Follower::new(&Config::in_folder(tempfile::tempdir().unwrap().path())).1,
    )
}

/// Types into a host's field for the parameter, and gives the value that then plays.
fn typed(parameters: &Parameters, id: impl Into<Id>, text: &str) -> Option<f32> {
    let id = id.into();
    let pointer = parameters.pointer(id)?;
    // SAFETY: `parameters` outlives the pointer.
    unsafe { pointer._internal_set_normalized_value(pointer.string_to_normalized_value(text)?) };
    Some(parameters.get(id))
}

#[test]
fn the_ids_that_projects_hold_never_change() {
    let ids: Vec<_> = parameters().map().into_iter().map(|(id, ..)| id).collect();
    assert_eq!(
        ids.join(" "),
        "input azimuth elevation distance width reverb gain listener_x listener_y listener_z yaw pitch roll head \
         head_size output speaker_angle speaker_distance canceller shadow crossover max_boost hf_power tracking \
         osc_port prediction recentre adm_object bypass layout keep_centre limiter ambisonic_format"
    );
}

#[test]
fn new_parameters_hold_the_default_settings() {
    assert_eq!(parameters().settings(), Settings::default());
}

#[test]
fn a_typed_number_plays_exactly_as_typed() {
    let parameters = parameters();
    for id in Id::all() {
        let Shape::Number(range) = id.shape() else { continue };
        let decimals = text::shown_decimals(range);
        for step in 0..=997 {
            let text = text::trimmed(range.min + (range.max - range.min) * step as f32 / 997.0, decimals);
            assert_eq!(typed(&parameters, id, &text), text.parse().ok(), "{}", id.name());
        }
    }
}

#[test]
fn every_parameters_text_comes_back_as_the_same_text() {
    let parameters = parameters();
    for (id, pointer, _) in parameters.map() {
        for (step, with_unit) in (0..=211).flat_map(|step| [(step, false), (step, true)]) {
            // SAFETY: `parameters` outlives the pointer.
            let text_of = |normalised| unsafe { pointer.normalized_value_to_string(normalised, with_unit) };
            let text = text_of(step as f32 / 211.0);
            // SAFETY: as above.
            let back = unsafe { pointer.string_to_normalized_value(&text) };
            assert_eq!(back.map(text_of), Some(text), "{id}");
        }
    }
}

#[test]
fn typed_angles_wrap_other_numbers_stop_and_lists_take_words_or_places() {
    let parameters = parameters();
    assert_eq!(typed(&parameters, Setting::Azimuth, "270"), Some(-90.0));
    assert_eq!(typed(&parameters, Setting::Gain, "99 dB"), Some(12.0));
    assert_eq!(typed(&parameters, Setting::OscPort, "54321.0"), Some(54_321.0));
    assert_eq!(typed(&parameters, Setting::Shadow, "one-POLE"), Some(1.0));
    assert_eq!(typed(&parameters, Setting::Shadow, "2"), Some(2.0));
    assert_eq!(typed(&parameters, Setting::Shadow, "3"), None);
    assert_eq!(typed(&parameters, Setting::HfPower, "0"), Some(0.0));
}

#[test]
fn only_numbers_recentre_and_bypass_can_be_automated() {
    let parameters = parameters();
    for (id, (_, pointer, _)) in Id::all().zip(parameters.map()) {
        let wanted =
            if let Id::Setting(setting) = id { setting.is_automatable() } else { id != Id::AdmObject };
        // SAFETY: `parameters` outlives the pointer.
        assert_eq!(!unsafe { pointer.flags() }.contains(ParamFlags::NON_AUTOMATABLE), wanted, "{id:?}");
    }
}

#[test]
fn a_nan_from_the_host_is_neither_played_nor_kept() {
    let parameters = parameters();
    let pointer = parameters.pointer(Setting::Width.into()).unwrap();
    // SAFETY: `parameters` outlives the pointer.
    unsafe { pointer._internal_set_normalized_value(f32::NAN) };
    assert_eq!(parameters.settings().width, 60.0);
    parameters.mend();
    // SAFETY: as above.
    assert_eq!(unsafe { pointer.unmodulated_plain_value() }, 60.0);
}
