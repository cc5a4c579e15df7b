//! Files wherever people keep them.

use std::fs;

use super::*;

#[test]
fn names_with_spaces_and_accents_and_paths_of_over_260_characters_work_for_every_kind_of_file() {
    let studio = Studio::with(&[tone(440.0, 4_800)]);
    let expected = studio.render("--set azimuth=40");
    let deep = studio.path(&["Zoë's 100% finished mixes, 李 & co (2)"; 9].join("/"));
    for folder in [studio.path("Mes chansons préférées"), deep] {
        fs::create_dir_all(&folder).unwrap();
        let [song, preset, lane, mix] =
            ["Ångström #1.wav", "à gauche.toml", "tête.csv", "Größe 3-D.wav"].map(|name| folder.join(name));
        fs::copy(studio.path("in.wav"), &song).unwrap();
        fs::write(&preset, "azimuth = 40").unwrap();
        fs::write(&lane, "time,yaw\n0,0\n").unwrap();
        // The second time it replaces a file.
        for _ in 0..2 {
            let mut render = Command::new(EARBEAM);
            render
                .arg("render")
                .args([&song, &mix])
                .arg("--preset")
                .arg(&preset)
                .arg("--automation")
                .arg(&lane);
            let outcome = render.output().unwrap();
            assert!(outcome.status.success(), "{outcome:?}");
            assert_eq!(audio::read(&mix).unwrap().channels, expected);
        }
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 4);
    }
}
