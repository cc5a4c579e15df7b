//! Earbeam as a VST3 and CLAP plugin.

// Nothing here is public but for `earbeam-app`, in `standalone`.
#![allow(missing_docs)]

mod assets;
mod editor;
mod entry;
mod flag;
mod guard;
mod history;
mod instance;
mod loaded_preset;
mod meters;
mod own_presets;
mod params;
mod plugin;
mod processor;
mod set_up;
#[doc(hidden)]
pub mod standalone;
mod state;
mod stored_layout;
mod test_sound;
#[cfg(test)]
mod testing;
mod window_size;
