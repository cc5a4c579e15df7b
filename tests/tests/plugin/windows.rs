//! The embedded editor on Windows.

use earbeam_tests::host::Plugin;
use earbeam_tests::win32::Frame;
use earbeam_tests::{alone, soon};

#[test]
#[ignore = "needs OpenGL"]
fn the_editor_opens_in_a_hosts_window_at_its_size_and_goes_again() {
    alone(|_| {
        let (frame, mut plugin) = (Frame::open(), Plugin::playing(&[]));
        for _ in 0..3 {
            plugin.create_editor();
            let size = plugin.editor_size();
            plugin.embed_editor(&frame);
            plugin.show_editor(true);
            soon("the editor was there", || frame.child_size() == Some(size));
            plugin.resize_editor(900, 590);
            soon("it had its new size", || frame.child_size() == Some((900, 590)));
            plugin.destroy_editor();
            soon("it went", || frame.child_size().is_none());
        }
    });
}
