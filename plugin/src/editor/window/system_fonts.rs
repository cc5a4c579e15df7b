//! The system's fonts, for the letters that Inter lacks: a song's title or a user's name may be in any script.

use std::sync::{Arc, OnceLock};

use egui::FontData;
use egui::epaint::text::{FallbackRequest, FontInsert, FontProvider};
use fontdb::{Database, FaceInfo, Style, Weight};

/// They are listed only when the first such letter is met.
#[derive(Default)]
pub(super) struct SystemFonts(OnceLock<Database>);

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        let letter = request
            .cluster
            .chars()
            .next()
            .filter(|letter| letter.is_alphanumeric() || is_cjk_sign(*letter))?;
        let fonts = self.0.get_or_init(|| {
            let mut fonts = Database::new();
            fonts.load_system_fonts();
            fonts
        });
        let mut faces: Vec<_> = fonts.faces().collect();
        faces.sort_by_key(|face| (face.style != Style::Normal, face.weight.0.abs_diff(Weight::NORMAL.0)));
        faces.into_iter().find_map(|face| load_if_it_has(fonts, face, letter))
    }
}

/// Punctuation and full-width forms. Other signs are left out, since an emoji would load a font of many megabytes.
fn is_cjk_sign(letter: char) -> bool {
    matches!(letter, '\u{3000}'..='\u{30ff}' | '\u{ff00}'..='\u{ffef}')
}

fn load_if_it_has(fonts: &Database, face: &FaceInfo, letter: char) -> Option<FontInsert> {
    let data = fonts.with_face_data(face.id, |bytes, index| {
        let parsed = ttf_parser::Face::parse(bytes, index).ok()?;
        parsed.glyph_bounding_box(parsed.glyph_index(letter)?)?;
        Some(FontData::from_blob(Arc::new(bytes.to_vec()), index))
    })??;
    Some(FontInsert::new(&face.post_script_name, data, Vec::new()))
}
