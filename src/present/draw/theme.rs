//! Colours. The palette begins with Okabe and Ito's and goes on with Tol's, both made for colour blindness.

use crate::present::Colour;
use plotters::style::RGBColor;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

const LIGHT: [u32; 12] = [
    0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x882255, 0x999933, 0x332288,
    0x44aa99, 0xaa4499, 0x8c6d4f,
];
const DARK: [u32; 12] = [
    0x4ba3e3, 0xf5853f, 0x2fc49a, 0xe39cc4, 0xf0c04a, 0xa5dcf7, 0xd1567f, 0xb9b94f, 0x9187e8,
    0x79d0c1, 0xcf72c0, 0xc2a283,
];

impl Theme {
    fn pick(self, light: u32, dark: u32) -> RGBColor {
        let [_, red, green, blue] = (if self == Self::Light { light } else { dark }).to_be_bytes();
        RGBColor(red, green, blue)
    }

    pub fn colour(self, colour: Colour) -> RGBColor {
        match colour {
            Colour::Ink => self.pick(0x1d2127, 0xe9e7e2),
            Colour::Muted => self.pick(0x9aa0a8, 0x747c87),
            Colour::Faint => self.pick(0xd9dde3, 0x3a414b),
            Colour::Nth(index) => self.pick(LIGHT[index % LIGHT.len()], DARK[index % DARK.len()]),
        }
    }

    pub fn css(self, colour: Colour) -> String {
        let RGBColor(red, green, blue) = self.colour(colour);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    pub fn paper(self) -> RGBColor {
        self.pick(0xfffefb, 0x15181d)
    }

    pub fn rule(self) -> RGBColor {
        self.pick(0xe7e4dd, 0x2b3038)
    }

    pub fn label(self) -> RGBColor {
        self.pick(0x5b626c, 0xa3aab4)
    }
}
