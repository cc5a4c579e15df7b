//! The names and the routing of the exported files, which every configuration refers to.

use crate::design::wording::counted;

/// What a configuration needs to know of the files.
pub(super) struct Layout {
    /// The absolute path of their folder, with a separator at its end.
    pub folder: String,
    pub rate: u32,
    /// The rates that have filters in a folder of their own.
    pub other_rates: Vec<u32>,
    pub inputs: usize,
    pub speakers: usize,
    pub taps: usize,
    pub header_bytes: u64,
}

/// The filter from one input to one loudspeaker, both counted from 1.
#[derive(Clone, Copy)]
pub(super) struct Route {
    pub input: usize,
    pub speaker: usize,
}

impl Route {
    pub fn name(self) -> String {
        format!("input{}_speaker{}", self.input, self.speaker)
    }

    pub fn file_name(self) -> String {
        self.name() + ".wav"
    }
}

pub(super) fn folder_of(rate: u32) -> String {
    format!("{rate}Hz")
}

impl Layout {
    /// Such as "2 inputs to 3 loudspeakers".
    pub fn routing(&self) -> String {
        format!("{} to {}", counted(self.inputs, "input"), counted(self.speakers, "loudspeaker"))
    }

    /// In the order of a filter file's channels.
    pub fn routes(&self) -> impl Iterator<Item = Route> {
        (1..=self.inputs).flat_map(|input| (1..=self.speakers).map(move |speaker| Route { input, speaker }))
    }

    pub fn routes_to(&self, speaker: usize) -> impl Iterator<Item = Route> {
        self.routes().filter(move |route| route.speaker == speaker)
    }

    /// A filter's absolute path in double quotes, with backslashes before quotes and backslashes.
    pub fn quoted_path(&self, route: Route) -> String {
        format!("\"{}{}\"", self.folder.replace('\\', r"\\").replace('"', "\\\""), route.file_name())
    }
}

pub(super) fn joined(items: impl Iterator<Item = String>, separator: &str) -> String {
    items.collect::<Vec<_>>().join(separator)
}
