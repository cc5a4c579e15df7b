//! Follows a programme through its contents and objects to the tracks that play (ITU-R BS.2127, section 5.2).

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io;
use std::ops::Range;

use earbeam_dsp::{AmbisonicFormat, Direction};

use super::channel::{Kind, normalization_of};
use super::chna::Entry;
use super::document::{Document, references};
use super::error::damaged;
use super::values::{gain_of, id, is_set, quoted, time_in};
use super::xml::Element;
use crate::error::invalid;
use crate::scene::Content;
use crate::scene::block::Block;
use crate::scene::master::{ALWAYS, MOST_GAIN, Master, Object, Route};
use crate::scene::position::Position;

/// The most objects and channels in a programme. Atmos allows 128.
const MAX_ITEMS: usize = 4_096;
const SILENCE: &str = "ATU_00000000";

struct Selection<'a> {
    document: &'a Document,
    entries: HashMap<&'a str, &'a Entry>,
    /// The objects that have been played, or must not be.
    passed: HashSet<String>,
    items: usize,
    objects: Vec<Object>,
    routes: Vec<Route>,
    /// Each binaural track, and its ear.
    ears: Vec<(usize, usize)>,
    ignored: BTreeSet<&'static str>,
}

pub(super) fn select(
    document: &Document,
    entries: &[Entry],
    tracks: usize,
    wanted: Option<&str>,
) -> io::Result<Content> {
    let name = |(id, programme): (&String, &Element)| {
        programme.attribute("audioProgrammeName").unwrap_or(id).to_owned()
    };
    let programmes: Vec<String> = document.programmes.iter().map(name).collect();
    let programme = wanted.map_or(Ok(0), |wanted| find_programme(document, &programmes, wanted))?;
    // Of alternatives, such as languages, the one that lists the others plays.
    let alternatives =
        document.objects.values().flat_map(|object| references(object, "audioComplementaryObjectIDRef"));
    let mut selection = Selection {
        document,
        entries: entries.iter().map(|entry| (entry.uid.as_str(), entry)).collect(),
        passed: HashSet::new(),
        items: 0,
        objects: Vec::new(),
        routes: Vec::new(),
        ears: Vec::new(),
        ignored: BTreeSet::new(),
    };
    let roots = roots(document, programme);
    selection.leave_out(alternatives.collect(), &roots);
    for root in &roots {
        selection.add_object(root, 1.0)?;
    }
    if document.objects.is_empty() {
        for entry in entries {
            selection.add_track(&entry.uid, ALWAYS, 1.0)?;
        }
    }
    let Selection { objects, routes, ears, mut ignored, .. } = selection;
    if objects.is_empty() && routes.is_empty() {
        return nothing_to_play(document, tracks, ignored.first().copied());
    }
    if tracks == 2 && programmes.len() < 2 && objects.len() == 2 && routes.is_empty() {
        if ears.contains(&(0, 0)) && ears.contains(&(1, 1)) {
            return Ok(Content::Binaural);
        } else if objects.iter().all(is_plain_stereo) {
            return Ok(Content::Channels);
        }
    }
    if !ears.is_empty() {
        ignored.insert("that some tracks are binaural (they play from the sides)");
    }
    let mut master = Master::of(objects, routes);
    master.ignored.extend(ignored);
    master.programmes = programmes;
    master.is_adm = true;
    Ok(Content::Master(master))
}

/// For a programme with no object and no channel of a field.
fn nothing_to_play(document: &Document, tracks: usize, ignored: Option<&str>) -> io::Result<Content> {
    match (document.objects.is_empty(), ignored) {
        // Some programs leave a chna of no meaning in a mono or stereo file.
        (true, _) if tracks <= 2 => Ok(Content::Channels),
        (true, _) => Err(damaged("no axml chunk describes its tracks, and bxml and sxml are not read")),
        (false, Some(what)) => Err(damaged(format!("it has only {what}"))),
        (false, None) => Err(damaged("the programme has no tracks")),
    }
}

fn is_plain_stereo(object: &Object) -> bool {
    let position = Position::Polar(Direction::new(if object.track == 0 { 30.0 } else { -30.0 }, 0.0), 1.0);
    object.is_bed
        && *object.blocks == [Block::still(position)]
        && (object.gain, object.span_s.start) == (1.0, 0.0)
}

fn find_programme(document: &Document, names: &[String], wanted: &str) -> io::Result<usize> {
    let by_name = names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    let by_id = document.programmes.keys().position(|each| *each == id(wanted));
    let by_number = (0..names.len()).find(|index| (index + 1).to_string() == wanted);
    by_number.or(by_id).or(by_name).ok_or_else(|| {
        let listed: Vec<_> =
            (1..=20).zip(names).map(|(number, name)| format!("{number} {}", quoted(name))).collect();
        let listed = if listed.is_empty() { "none".into() } else { listed.join(", ") };
        invalid(format!("it has no programme {}; it has {listed}", quoted(wanted)))
    })
}

/// The objects of a programme, or with no programme all that are part of no other.
fn roots(document: &Document, programme: usize) -> Vec<String> {
    let inner = |element| references(element, "audioObjectIDRef");
    match document.programmes.values().nth(programme) {
        Some(programme) => {
            let contents: BTreeSet<String> = references(programme, "audioContentIDRef").collect();
            contents.iter().filter_map(|id| document.contents.get(id)).flat_map(inner).collect()
        }
        None => {
            let parts: HashSet<String> = document.objects.values().flat_map(inner).collect();
            document.objects.keys().filter(|id| !parts.contains(*id)).cloned().collect()
        }
    }
}

impl Selection<'_> {
    /// Leaves out the alternatives, but for those whose default is not in the programme: it has chosen them.
    fn leave_out(&mut self, alternatives: HashSet<String>, roots: &[String]) {
        let (mut waiting, mut reached) = (roots.to_vec(), HashSet::new());
        while let Some(id) = waiting.pop() {
            let Some(object) = self.document.objects.get(&id).filter(|_| reached.insert(id.clone())) else {
                continue;
            };
            waiting.extend(references(object, "audioObjectIDRef"));
            if !alternatives.contains(&id) {
                self.passed.extend(references(object, "audioComplementaryObjectIDRef"));
            }
        }
        if !self.passed.is_disjoint(&reached) {
            self.ignored.insert("alternative objects");
        }
    }

    fn add_object(&mut self, id: &str, outer_gain: f32) -> io::Result<()> {
        let Some(object) = self.document.objects.get(id) else {
            self.ignored.insert("references to what is not in the file");
            return Ok(());
        };
        if !self.passed.insert(id.to_owned()) {
            return Ok(());
        }
        let gain = if is_set(object, "mute") {
            0.0
        } else {
            (outer_gain * gain_of(object)?).clamp(-MOST_GAIN, MOST_GAIN)
        };
        let start_s = time_in(object, "start")?.unwrap_or(0.0);
        let span_s = start_s..start_s + time_in(object, "duration")?.unwrap_or(f64::INFINITY);
        if is_set(object, "headLocked") {
            self.ignored.insert("locking to the head");
        }
        if object.child("positionOffset").is_some() {
            self.ignored.insert("offsets of position");
        }
        for uid in references(object, "audioTrackUIDRef").filter(|uid| uid != SILENCE) {
            self.add_track(&uid, span_s.clone(), gain)?;
        }
        for inner in references(object, "audioObjectIDRef") {
            self.add_object(&inner, gain)?;
        }
        Ok(())
    }

    fn add_track(&mut self, uid: &str, span_s: Range<f64>, gain: f32) -> io::Result<()> {
        self.items += 1;
        if self.items > MAX_ITEMS {
            return Err(damaged(format!("the programme has more than {MAX_ITEMS} objects and channels")));
        }
        let Some(&Entry { track, ref format, ref pack, .. }) = self.entries.get(uid).copied() else {
            self.ignored.insert("references to what is not in the file");
            return Ok(());
        };
        let linked = |name| self.document.uids.get(uid).and_then(|uid| references(uid, name).next());
        let format =
            linked("audioChannelFormatIDRef").or(linked("audioTrackFormatIDRef")).unwrap_or(format.clone());
        let Some(channel) = self.document.channel(&format) else {
            self.ignored.insert("tracks that are not described");
            return Ok(());
        };
        self.ignored.extend(channel.ignored);
        let is_bed = !matches!(channel.kind, Kind::Object(_));
        match channel.kind {
            Kind::Bed(blocks) | Kind::Object(blocks) => {
                self.objects.push(Object { track, blocks, span_s, gain, is_bed })
            }
            Kind::Ear(ear) => {
                let side = Position::Polar(Direction::new([90.0, -90.0][ear], 0.0), 1.0);
                self.objects.push(Object {
                    track,
                    blocks: [Block::still(side)].into(),
                    span_s,
                    gain,
                    is_bed,
                });
                self.ears.push((track, ear));
            }
            Kind::Harmonic { acn: channel, normalization, gain: own_gain } => {
                let normalization =
                    normalization.or_else(|| normalization_of(self.document.packs.get(pack)?));
                let gain =
                    gain * own_gain * to_sn3d(channel, normalization.unwrap_or(AmbisonicFormat::Ambix));
                self.routes.push(Route { track, channel, gain, span_s });
            }
            Kind::Unplayable(what) => {
                self.ignored.insert(what);
            }
        }
        Ok(())
    }
}

/// ADM numbers its channels by ACN whatever their normalization.
fn to_sn3d(channel: usize, normalization: AmbisonicFormat) -> f32 {
    let order = channel.isqrt();
    let mut of_this_order = (order * order..).take(2 * order + 1).map(|each| normalization.to_ambix(each));
    of_this_order.find(|&(acn, _)| acn == channel).map_or(0.0, |(_, gain)| gain)
}
