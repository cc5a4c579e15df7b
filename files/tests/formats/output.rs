use std::fs;

use earbeam_files::audio::Writer;
use earbeam_files::output::{refuse_overwrite, write};

use crate::{Scratch, assert_says};

#[test]
fn an_unfinished_file_leaves_the_old_one_and_nothing_else() {
    let scratch = Scratch::new();
    let path = scratch.file("mix.wav", "old");
    let mut writer = Writer::create(&path, 48_000, 1).unwrap();
    writer.write(&[vec![0.5; 100_000]]).unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"old");
    drop(writer);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 1);
}

#[test]
fn a_place_that_cannot_take_a_file_is_named() {
    let scratch = Scratch::new();
    assert_says(write(scratch.path("absent/a.wav"), b"").unwrap_err(), "there is no folder");
    assert_says(write(scratch.path(""), b"").unwrap_err(), "a folder, not a file");
    let locked = scratch.file("locked.wav", "old");
    let mut permissions = locked.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&locked, permissions).unwrap();
    assert_says(write(&locked, b"").unwrap_err(), "locked.wav: the file is read-only");
}

#[test]
fn an_input_is_recognised_by_another_spelling() {
    let scratch = Scratch::new();
    let input = scratch.file("in.wav", "");
    fs::create_dir(scratch.path("below")).unwrap();
    assert_says(refuse_overwrite(scratch.path("below/../in.wav"), [&input]).unwrap_err(), "overwrite");
    assert_eq!(refuse_overwrite(scratch.file("out.wav", ""), [&input]), Ok(()));
}

#[cfg(unix)]
#[test]
fn links_are_seen_through_and_kept_and_permissions_are_the_usual_ones() {
    let scratch = Scratch::new();
    let (input, soft, hard) = (scratch.file("in.wav", "old"), scratch.path("soft"), scratch.path("hard"));
    std::os::unix::fs::symlink(&input, &soft).unwrap();
    fs::hard_link(&input, &hard).unwrap();
    assert!(refuse_overwrite(&soft, [&input]).is_err() && refuse_overwrite(&hard, [&input]).is_err());

    write(&soft, b"new").unwrap();
    assert!(soft.is_symlink());
    assert_eq!(fs::read(&input).unwrap(), b"new");
    write(scratch.path("fresh"), b"").unwrap();
    assert_eq!(
        scratch.path("fresh").metadata().unwrap().permissions(),
        hard.metadata().unwrap().permissions()
    );
}

#[test]
fn a_finished_file_that_cannot_have_its_name_is_kept_under_another() {
    let scratch = Scratch::new();
    scratch.file("mix-2.wav", "another");
    let mut writer = Writer::create(scratch.path("mix.wav"), 48_000, 1).unwrap();
    writer.write(&[vec![0.5; 100]]).unwrap();
    fs::create_dir_all(scratch.path("mix.wav/in the way")).unwrap();
    assert_says(writer.finish().unwrap_err(), "the new file is beside it as mix-3.wav");
    assert_eq!(earbeam_files::audio::read(scratch.path("mix-3.wav")).unwrap().channels, [[0.5; 100]]);
    assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 3);
}

#[cfg(windows)]
mod while_another_program_has_the_file_open {
    use std::collections::BTreeMap;
    use std::os::windows::fs::OpenOptionsExt;
    use std::path::Path;

    use earbeam_dsp::FilterSet;
    use earbeam_files::config::Config;
    use earbeam_files::filters;

    use super::*;

    /// As a player does, it lets others only read.
    fn hold(path: &Path) -> fs::File {
        fs::File::options().read(true).share_mode(1).open(path).unwrap()
    }

    #[test]
    fn a_moments_use_is_waited_out() {
        let scratch = Scratch::new();
        let path = scratch.file("mix.wav", "old");
        let scanner = hold(&path);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                while path.is_file() && fs::read_dir(scratch.path("")).unwrap().count() == 1 {}
                std::thread::sleep(std::time::Duration::from_millis(50));
                drop(scanner);
            });
            write(&path, b"new").unwrap();
        });
        assert_eq!(fs::read(&path).unwrap(), b"new");
    }

    #[test]
    fn old_and_new_filters_each_have_their_own_description() {
        let scratch = Scratch::new();
        let delayed = |delay| FilterSet::new(48_000, delay, vec![vec![vec![0.1; 16]; 2]; 2]).unwrap();
        let path = scratch.path("room.wav");
        filters::save(&path, &delayed(3)).unwrap();
        let _convolver = hold(&path);
        assert_says(filters::save(&path, &delayed(7)).unwrap_err(), "another program has it open");
        let delays =
            ["room.wav", "room-2.wav"].map(|name| filters::load(scratch.path(name)).unwrap().delay());
        assert_eq!(delays, [3, 7]);
    }

    #[test]
    fn the_configuration_leaves_no_copies() {
        let scratch = Scratch::new();
        let _editor = hold(&scratch.file("config.toml", ""));
        let saved = Config::in_folder(&scratch.path("")).update("mine", |_: &mut BTreeMap<String, i64>| {});
        assert!(saved.unwrap_err().to_string().contains("another program has it open"));
        assert_eq!(fs::read_dir(scratch.path("")).unwrap().count(), 2, "the file and its lock");
    }
}
