//! The editor's colours, type and spacing.
//!
//! Colour has one meaning everywhere: amber is the sound, teal the listener, blue the loudspeakers.

use std::sync::Arc;

use egui::epaint::Shadow;
use egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Margin, Stroke, TextStyle, Theme, vec2,
};

pub(crate) const BACKGROUND: Color32 = Color32::from_rgb(0x0b, 0x0e, 0x13);
pub(crate) const CARD: Color32 = Color32::from_rgb(0x14, 0x19, 0x21);
pub const RAISED: Color32 = Color32::from_rgb(0x20, 0x27, 0x33);
pub(crate) const HOVERED: Color32 = Color32::from_rgb(0x2c, 0x35, 0x44);
pub(crate) const LINE: Color32 = Color32::from_rgb(0x23, 0x2b, 0x37);
pub const TEXT: Color32 = Color32::from_rgb(0xe9, 0xed, 0xf3);
pub(crate) const MUTED: Color32 = Color32::from_rgb(0xa3, 0xae, 0xbe);
pub(crate) const FAINT: Color32 = Color32::from_rgb(0x74, 0x80, 0x92);

pub const SOURCE: Color32 = Color32::from_rgb(0xff, 0xb2, 0x57);
pub const LISTENER: Color32 = Color32::from_rgb(0x4f, 0xd8, 0xc4);
pub(crate) const SPEAKER: Color32 = Color32::from_rgb(0x86, 0xad, 0xff);
pub const WARNING: Color32 = Color32::from_rgb(0xf5, 0xd0, 0x62);
pub const ERROR: Color32 = Color32::from_rgb(0xff, 0x7a, 0x7a);

/// Between cards, and around them.
pub(crate) const GAP: f32 = 8.0;
/// Inside a card.
pub(crate) const PADDING: f32 = 14.0;
pub(crate) const ROW_HEIGHT: f32 = 26.0;
pub(crate) const CARD_RADIUS: u8 = 10;
pub(crate) const CONTROL_RADIUS: u8 = 6;

const STRONG: &str = "strong";

pub(crate) fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// Gives a new window its looks. Call it before the first frame, since fonts change only between frames.
pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
    for (name, family, weight) in [
        ("Inter", FontFamily::Proportional, 400.0),
        ("Inter SemiBold", FontFamily::Name(STRONG.into()), 600.0),
    ] {
        let mut font = FontData::from_static(damascene_fonts_inter::INTER_VARIABLE);
        font.tweak.coords.push("wght", weight);
        fonts.font_data.insert(name.into(), Arc::new(font));
        fonts.families.insert(family, [name.into()].into_iter().chain(fallbacks.clone()).collect());
    }
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    // Control and plus belongs to the DAW.
    context.options_mut(|options| options.zoom_with_keyboard = false);

    context.all_styles_mut(|style| {
        for (text, size) in [(TextStyle::Body, 12.5), (TextStyle::Button, 12.5), (TextStyle::Small, 11.0)] {
            style.text_styles.insert(text, regular(size));
        }
        style.text_styles.insert(TextStyle::Heading, strong(17.0));
        style.interaction.selectable_labels = false;
        style.interaction.tooltip_delay = 0.6;

        let spacing = &mut style.spacing;
        spacing.item_spacing = vec2(6.0, 4.0);
        spacing.button_padding = vec2(10.0, 4.0);
        spacing.interact_size = vec2(24.0, ROW_HEIGHT);
        spacing.menu_margin = Margin::same(8);
        spacing.tooltip_width = 280.0;
        spacing.extra_text_line_spacing = 2.0;
        spacing.scroll.floating_width = 3.0;
        spacing.scroll.bar_width = 6.0;
        spacing.scroll.floating_allocated_width = 8.0;
        spacing.scroll.dormant_handle_opacity = 0.3;

        let visuals = &mut style.visuals;
        visuals.panel_fill = BACKGROUND;
        visuals.window_fill = RAISED;
        visuals.extreme_bg_color = BACKGROUND;
        visuals.window_stroke = Stroke::new(1.0, HOVERED);
        visuals.menu_corner_radius = 8.into();
        visuals.popup_shadow =
            Shadow { offset: [0, 6], blur: 20, spread: 0, color: Color32::from_black_alpha(140) };
        visuals.selection.bg_fill = LISTENER.gamma_multiply(0.25);
        visuals.selection.stroke = Stroke::new(1.0, LISTENER);
        visuals.text_cursor.stroke = Stroke::new(1.5, LISTENER);
        visuals.text_cursor.blink = false;
        visuals.weak_text_color = Some(FAINT);
        visuals.disabled_alpha = 0.4;
        let widgets = &mut visuals.widgets;
        for (state, fill, text, edge) in [
            (&mut widgets.noninteractive, CARD, MUTED, Stroke::new(1.0, LINE)),
            (&mut widgets.inactive, RAISED, TEXT, Stroke::NONE),
            (&mut widgets.hovered, HOVERED, TEXT, Stroke::NONE),
            (&mut widgets.open, HOVERED, TEXT, Stroke::NONE),
            (&mut widgets.active, HOVERED, TEXT, Stroke::new(1.0, LISTENER)),
        ] {
            state.bg_fill = fill;
            state.weak_bg_fill = fill;
            state.bg_stroke = edge;
            state.fg_stroke = Stroke::new(1.2, text);
            state.corner_radius = CONTROL_RADIUS.into();
            state.expansion = 0.0;
        }
    });
}
