//! The colours of both themes. The hues follow Okabe and Ito's palette for colour-blind readers.

use homeolab_schema::figure::{Ink, Palette};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Theme {
    Light,
    Dark,
}

/// Red, green, blue and opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colour(pub [u8; 4]);

impl Colour {
    pub const CLEAR: Self = Self([0; 4]);

    const fn hex(rgb: u32) -> Self {
        let [_, r, g, b] = rgb.to_be_bytes();
        Self([r, g, b, 255])
    }

    pub fn opacity(self) -> f64 {
        f64::from(self.0[3]) / 255.0
    }

    pub fn faded(mut self, factor: f64) -> Self {
        self.0[3] = (f64::from(self.0[3]) * factor).round() as u8;
        self
    }

    /// The colour `share` of the way to `other`.
    pub fn towards(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|i| {
            (f64::from(self.0[i]) * (1.0 - share) + f64::from(other.0[i]) * share).round() as u8
        }))
    }

    /// Without its opacity.
    pub fn css(self) -> String {
        format!("#{:06x}", u32::from_be_bytes(self.0) >> 8)
    }
}

/// For marks on white, for text on white, and for both on the dark background.
type Hue = [u32; 3];

const BLUE: Hue = [0x1170c9, 0x0d65b8, 0x62b0f5];
const ORANGE: Hue = [0xe07a0b, 0xab5500, 0xf5a54a];
const GREEN: Hue = [0x089a74, 0x00785a, 0x3fcfa4];
const PURPLE: Hue = [0xa548a8, 0x983c9c, 0xdc98e0];
const RED: Hue = [0xd13a3f, 0xbf2b33, 0xff7f7a];
const SLATE: Hue = [0x64748b, 0x56657b, 0x9aa9be];
const SKY: Hue = [0x36a9d6, 0x0e7399, 0x9be3f2];
const OCHRE: Hue = [0xd9a208, 0x876400, 0xe8c84f];
const BROWN: Hue = [0x7d5233, 0x7d5233, 0xc7a384];
const TEXT: Hue = [0x1d2430, 0x1d2430, 0xe6eaf0];
const GREY: Hue = [0xaab2be, 0x687180, 0x8a94a3];

const VIRIDIS: [u32; 9] =
    [0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725];

fn hue(ink: Ink) -> Hue {
    match ink {
        Ink::Rate => BLUE,
        Ink::Threshold => ORANGE,
        Ink::Sensor | Ink::Good => GREEN,
        Ink::Gain => PURPLE,
        Ink::Input => SLATE,
        Ink::Theory => TEXT,
        Ink::Faint => GREY,
        Ink::Contrast | Ink::Bad => RED,
        Ink::Caution => OCHRE,
        Ink::Nth(n) => [BLUE, ORANGE, GREEN, PURPLE, RED, SKY, BROWN, SLATE][usize::from(n % 8)],
    }
}

impl Theme {
    /// A CSS colour for text in this ink, with a contrast of at least 4.5:1 on the theme's background.
    pub fn colour(self, ink: Ink) -> String {
        self.text(ink).css()
    }

    fn pick<T>(self, light: T, dark: T) -> T {
        if self == Self::Light { light } else { dark }
    }

    pub(crate) fn text(self, ink: Ink) -> Colour {
        Colour::hex(hue(ink)[self.pick(1, 2)])
    }

    /// Brighter than text, which lines and fills can afford.
    pub(crate) fn mark(self, ink: Ink) -> Colour {
        if (self, ink) == (Self::Dark, Ink::Faint) {
            return Colour::hex(0x5f6a7a);
        }
        Colour::hex(hue(ink)[self.pick(0, 2)])
    }

    pub(crate) fn background(self) -> Colour {
        Colour::hex(self.pick(0xffffff, 0x14181f))
    }

    /// For tick labels.
    pub(crate) fn muted(self) -> Colour {
        Colour::hex(self.pick(0x5d6776, 0x9ca6b5))
    }

    /// For the names of axes.
    pub(crate) fn caption(self) -> Colour {
        Colour::hex(self.pick(0x394352, 0xc5ccd7))
    }

    pub(crate) fn axis(self) -> Colour {
        Colour::hex(self.pick(0x9aa3b0, 0x5a6473))
    }

    pub(crate) fn grid(self) -> Colour {
        self.text(Ink::Theory).faded(0.07)
    }

    /// The fill of a cell in a map of categories.
    pub(crate) fn category(self, ink: Ink) -> Colour {
        self.background().towards(self.mark(ink), 0.36)
    }

    /// The colour at `share`, from 0 to 1, of a continuous palette.
    pub(crate) fn ramp(self, palette: &Palette, share: f64) -> Colour {
        let stops: &[u32] = match (palette, self) {
            (Palette::Backdrop, Self::Light) => &[0xfbfcfd, 0xdde8f1, 0xadc6de],
            (Palette::Backdrop, Self::Dark) => &[0x171c25, 0x213144, 0x34506f],
            (Palette::Diverging, Self::Light) => &[0x174f94, 0x5ba0d0, 0xf6f6f5, 0xe88a64, 0xa51c2c],
            (Palette::Diverging, Self::Dark) => &[0x9ad2ff, 0x3579b8, 0x1f242d, 0xb8543c, 0xffb496],
            _ => &VIRIDIS,
        };
        let position = share.clamp(0.0, 1.0) * (stops.len() - 1) as f64;
        let below = (position as usize).min(stops.len() - 2);
        Colour::hex(stops[below]).towards(Colour::hex(stops[below + 1]), position - below as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Relative luminance, as WCAG 2 defines it.
    fn luminance(colour: Colour) -> f64 {
        let linear = |channel: u8| {
            let c = f64::from(channel) / 255.0;
            if c <= 0.04045 { c / 12.92 } else { libm::pow((c + 0.055) / 1.055, 2.4) }
        };
        0.2126 * linear(colour.0[0]) + 0.7152 * linear(colour.0[1]) + 0.0722 * linear(colour.0[2])
    }

    #[test]
    fn all_text_is_readable_on_its_background() {
        use Ink::*;
        let named = [Rate, Threshold, Sensor, Gain, Input, Theory, Faint, Contrast, Good, Caution, Bad];
        for theme in [Theme::Light, Theme::Dark] {
            let inks = named.into_iter().chain((0..8).map(Nth)).map(|ink| theme.text(ink));
            for colour in inks.chain([theme.muted(), theme.caption()]) {
                let (a, b) = (luminance(colour) + 0.05, luminance(theme.background()) + 0.05);
                assert!(a.max(b) / a.min(b) >= 4.5, "{} in {theme:?}", colour.css());
            }
        }
    }
}
