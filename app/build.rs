//! Gives the standalone its icon and its name on Windows.

use std::{env, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=icon/earbeam.ico");
    if env::var_os("CARGO_CFG_WINDOWS").is_none() {
        return Ok(());
    }
    let mut resources = winresource::WindowsResource::new();
    resources
        .set_icon("icon/earbeam.ico")
        .set("ProductName", "Earbeam")
        .set("FileDescription", "Earbeam")
        .compile()
}
