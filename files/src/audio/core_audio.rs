//! Apple's channel layout, which AIFF and CAF have in the place of a channel mask.

use super::layout::Speaker::{self, *};
use super::layout::{BY_BIT, of_mask};

/// Tags that say that the layout is in the labels that follow, or in the mask.
const BY_LABELS: u32 = 0;
const BY_MASK: u32 = 1;
/// A label, flags and three coordinates.
const DESCRIPTION_BYTES: usize = 20;

/// The named layouts, by the upper half of their tag, in Apple's abbreviations.
const NAMED: &[(u32, &str)] = &[
    (108, "L R Ls Rs"),
    (109, "L R Ls Rs C"),
    (110, "L R Ls Rs C Cs"),
    (111, "L R Ls Rs C Cs Lw Rw"),
    (113, "L R C"),
    (114, "C L R"),
    (115, "L R C Cs"),
    (116, "C L R Cs"),
    (117, "L R C Ls Rs"),
    (118, "L R Ls Rs C"),
    (119, "L C R Ls Rs"),
    (120, "C L R Ls Rs"),
    (121, "L R C LFE Ls Rs"),
    (122, "L R Ls Rs C LFE"),
    (123, "L C R Ls Rs LFE"),
    (124, "C L R Ls Rs LFE"),
    (125, "L R C LFE Ls Rs Cs"),
    (126, "L R C LFE Ls Rs Lc Rc"),
    (127, "C Lc Rc L R Ls Rs LFE"),
    (128, "L R C LFE Ls Rs Rls Rrs"),
    (129, "L R Ls Rs C LFE Lc Rc"),
    (131, "L R Cs"),
    (132, "L R Lsd Rsd"),
    (133, "L R LFE"),
    (134, "L R LFE Cs"),
    (135, "L R LFE Ls Rs"),
    (136, "L R C LFE"),
    (137, "L R C LFE Cs"),
    (138, "L R Ls Rs LFE"),
    (139, "L R Ls Rs C Cs"),
    (140, "L R Ls Rs C Rls Rrs"),
    (141, "C L R Ls Rs Cs"),
    (142, "C L R Ls Rs Cs LFE"),
    (143, "C L R Ls Rs Rls Rrs"),
    (144, "C L R Ls Rs Rls Rrs Cs"),
    (148, "L R Ls Rs C Lc Rc"),
    (150, "L C R"),
    (151, "L C R Cs"),
    (152, "L C R LFE"),
    (153, "L R Cs LFE"),
    (154, "L C R Cs LFE"),
    (183, "C L R Ls Rs Rls Rrs LFE"),
    (192, "L R C LFE Ls Rs Rls Rrs Vhl Vhr Ltr Rtr"),
    (193, "L R C LFE Ls Rs Rls Rrs Lw Rw Vhl Vhr Ltm Rtm Ltr Rtr"),
    (194, "L R C LFE Ls Rs Ltm Rtm"),
    (195, "L R C LFE Ls Rs Vhl Vhr Ltr Rtr"),
    (196, "L R C LFE Ls Rs Rls Rrs Ltm Rtm"),
];

const REAR_LEFT: u32 = 33;
const REAR_RIGHT: u32 = 34;
/// The number of each abbreviation's label.
#[rustfmt::skip]
const LABELS: &[(&str, u32)] = &[
    ("L", 1), ("R", 2), ("C", 3), ("LFE", 4), ("Ls", 5), ("Rs", 6), ("Lc", 7), ("Rc", 8), ("Cs", 9), ("Lsd", 10),
    ("Rsd", 11), ("Vhl", 13), ("Vhr", 15), ("Rls", REAR_LEFT), ("Rrs", REAR_RIGHT), ("Lw", 35), ("Rw", 36),
    ("Ltm", 49), ("Rtm", 51), ("Ltr", 52), ("Rtr", 54),
];

/// The loudspeakers of a `chan` chunk; none if it names any that is not known.
pub(super) fn speakers(chunk: &[u8]) -> Vec<Speaker> {
    let word = |bytes: &[u8]| bytes.first_chunk().map(|bytes| u32::from_be_bytes(*bytes));
    let labels: Vec<u32> = match (word(chunk).map(|tag| tag >> 16), chunk.get(4..)) {
        (Some(BY_MASK), Some(mask)) => return of_mask(word(mask).unwrap_or(0)),
        (Some(BY_LABELS), _) => {
            chunk.get(12..).unwrap_or_default().chunks_exact(DESCRIPTION_BYTES).filter_map(word).collect()
        }
        (tag, _) => {
            let names = NAMED.iter().find(|(its, _)| Some(*its) == tag).map_or("", |(_, names)| names);
            let label = |name: &str| LABELS.iter().find(|(its, _)| *its == name).map(|&(_, label)| label);
            names.split(' ').filter_map(label).collect()
        }
    };
    let has_rear = labels.contains(&REAR_LEFT) || labels.contains(&REAR_RIGHT);
    labels.into_iter().map(|label| speaker(label, has_rear)).collect::<Option<_>>().unwrap_or_default()
}

/// The first 18 labels are a WAV's loudspeakers, but that the surround pair is at the sides if there is a rear one.
fn speaker(label: u32, has_rear: bool) -> Option<Speaker> {
    Some(match label {
        5 if has_rear => SideLeft,
        6 if has_rear => SideRight,
        1..=18 => BY_BIT[label as usize - 1],
        REAR_LEFT => BackLeft,
        REAR_RIGHT => BackRight,
        35 => WideLeft,
        36 => WideRight,
        37 => Lfe,
        38 => Left,
        39 => Right,
        49 => TopSideLeft,
        51 => TopSideRight,
        52 => TopBackLeft,
        53 => TopBackCentre,
        54 => TopBackRight,
        55 => SideLeft,
        56 => SideRight,
        _ => return None,
    })
}
