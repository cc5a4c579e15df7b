//! Paths as people type and paste them.

use std::env;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

/// A path in quotes, from `~`, as a `file:` address, or relative to the folder shown.
pub(super) fn resolve(typed: &str, folder: &Path) -> Option<PathBuf> {
    // Windows puts a mark for the text's direction before the path in a file's properties.
    let typed = typed.trim().trim_start_matches('\u{202a}').trim_matches(['"', '\'']);
    if let Some((_, address)) =
        typed.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))
    {
        return Some(from_address(address, cfg!(windows)).into());
    }
    if let Ok(rest) = Path::new(typed).strip_prefix("~") {
        return Some(env::home_dir()?.join(rest));
    }
    if cfg!(windows) && typed.len() == 2 && has_drive(typed) {
        return Some(format!("{typed}\\").into());
    }
    (!typed.is_empty()).then(|| folder.join(typed))
}

fn has_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic())
}

/// The path in what follows `file:` (RFC 8089, with the forms of its appendix E).
fn from_address(address: &str, is_windows: bool) -> String {
    let address = percent_decode_str(address).decode_utf8_lossy();
    let address =
        address.strip_prefix("//localhost").filter(|rest| rest.starts_with('/')).unwrap_or(&address);
    let bare = address.trim_start_matches('/');
    if !is_windows {
        return format!("/{bare}");
    }
    let server_mark = if has_drive(bare) { "" } else { r"\\" };
    format!("{server_mark}{}", bare.replace('/', r"\"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paths_are_read_as_people_paste_them() {
        let read = |typed| resolve(typed, Path::new("/heads"));
        assert_eq!(read(" \"/a b/me.sofa\" "), Some("/a b/me.sofa".into()));
        assert_eq!(read("\u{202a}me.sofa"), Some("/heads/me.sofa".into()));
        assert_eq!(read("~/me.sofa"), env::home_dir().map(|home| home.join("me.sofa")));
        assert_eq!(read(" "), None);
        if cfg!(windows) {
            assert_eq!(read("FILE:///Z:/a%20b/me.sofa"), Some(r"Z:\a b\me.sofa".into()));
            assert_eq!(read("d:"), Some(r"d:\".into()));
        } else {
            assert_eq!(read("FILE:///a%20b/me.sofa"), Some("/a b/me.sofa".into()));
        }
    }

    #[test]
    fn an_address_is_read_in_each_form_that_programs_give_it() {
        for (address, is_windows, path) in [
            ("///a%20b/m%C3%A9.sofa", false, "/a b/mé.sofa"),
            ("//localhost/Users/me", false, "/Users/me"),
            ("/home/100% wet", false, "/home/100% wet"),
            ("///C:/Users/Zo%C3%AB/me.sofa", true, r"C:\Users\Zoë\me.sofa"),
            ("///c%3A/me.sofa", true, r"c:\me.sofa"),
            ("//localhost/C:/me.sofa", true, r"C:\me.sofa"),
            (r"//C:\me.sofa", true, r"C:\me.sofa"),
            ("//studio/heads/me.sofa", true, r"\\studio\heads\me.sofa"),
            ("////studio/heads/me.sofa", true, r"\\studio\heads\me.sofa"),
        ] {
            assert_eq!(from_address(address, is_windows), path);
        }
    }
}
