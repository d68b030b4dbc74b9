//! The colour spaces and their channels.

use crate::sass::value::fuzzy;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorSpace {
    Rgb,
    Hsl,
    Hwb,
    Srgb,
    SrgbLinear,
    DisplayP3,
    DisplayP3Linear,
    A98Rgb,
    ProphotoRgb,
    Rec2020,
    XyzD65,
    XyzD50,
    Lab,
    Lch,
    Oklab,
    Oklch,
}

/// What a channel measures. A missing channel stays missing in another space that has a channel with the same role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Red,
    Green,
    Blue,
    Lightness,
    Colorfulness,
    Hue,
    OpponentA,
    OpponentB,
    Whiteness,
    Blackness,
    Alpha,
}

#[derive(Clone, Copy, Debug)]
pub struct Channel {
    pub name: &'static str,
    pub role: Role,
    pub min: f64,
    /// This is also what `100%` stands for.
    pub max: f64,
    /// Whether CSS's own function for the space stops the channel at `min`.
    pub clamps_min: bool,
    pub clamps_max: bool,
    /// Whether `color.channel()` gives it as a percentage.
    pub is_percentage: bool,
}

impl Channel {
    pub const ALPHA: Self = Self::new("alpha", Role::Alpha, 1.0);

    const fn new(name: &'static str, role: Role, max: f64) -> Self {
        Self { name, role, min: 0.0, max, clamps_min: false, clamps_max: false, is_percentage: false }
    }

    const fn clamped(self) -> Self {
        Self { clamps_min: true, clamps_max: true, ..self }
    }

    const fn clamped_below(self) -> Self {
        Self { clamps_min: true, ..self }
    }

    const fn percentage(self) -> Self {
        Self { is_percentage: true, ..self }
    }

    const fn signed(self) -> Self {
        Self { min: -self.max, ..self }
    }

    #[inline]
    pub fn is_hue(&self) -> bool {
        self.role == Role::Hue
    }
}

const HUE: Channel = Channel::new("hue", Role::Hue, 360.0);

static LEGACY_RGB: [Channel; 3] = [
    Channel::new("red", Role::Red, 255.0).clamped(),
    Channel::new("green", Role::Green, 255.0).clamped(),
    Channel::new("blue", Role::Blue, 255.0).clamped(),
];
static HSL: [Channel; 3] = [
    HUE,
    Channel::new("saturation", Role::Colorfulness, 100.0).percentage().clamped_below(),
    Channel::new("lightness", Role::Lightness, 100.0).percentage(),
];
static HWB: [Channel; 3] = [
    HUE,
    Channel::new("whiteness", Role::Whiteness, 100.0).percentage(),
    Channel::new("blackness", Role::Blackness, 100.0).percentage(),
];
static RGB: [Channel; 3] = [
    Channel::new("red", Role::Red, 1.0),
    Channel::new("green", Role::Green, 1.0),
    Channel::new("blue", Role::Blue, 1.0),
];
static XYZ: [Channel; 3] =
    [Channel::new("x", Role::Red, 1.0), Channel::new("y", Role::Green, 1.0), Channel::new("z", Role::Blue, 1.0)];
static LAB: [Channel; 3] = lab_channels(100.0, 125.0);
static OKLAB: [Channel; 3] = lab_channels(1.0, 0.4);
static LCH: [Channel; 3] = lch_channels(100.0, 150.0);
static OKLCH: [Channel; 3] = lch_channels(1.0, 0.4);

const fn lightness(max: f64) -> Channel {
    Channel::new("lightness", Role::Lightness, max).percentage().clamped()
}

const fn lab_channels(max_lightness: f64, reach: f64) -> [Channel; 3] {
    [
        lightness(max_lightness),
        Channel::new("a", Role::OpponentA, reach).signed(),
        Channel::new("b", Role::OpponentB, reach).signed(),
    ]
}

const fn lch_channels(max_lightness: f64, max_chroma: f64) -> [Channel; 3] {
    [lightness(max_lightness), Channel::new("chroma", Role::Colorfulness, max_chroma).clamped_below(), HUE]
}

impl ColorSpace {
    pub const ALL: [Self; 16] = [
        Self::Rgb,
        Self::Hsl,
        Self::Hwb,
        Self::Srgb,
        Self::SrgbLinear,
        Self::DisplayP3,
        Self::DisplayP3Linear,
        Self::A98Rgb,
        Self::ProphotoRgb,
        Self::Rec2020,
        Self::XyzD65,
        Self::XyzD50,
        Self::Lab,
        Self::Lch,
        Self::Oklab,
        Self::Oklch,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Rgb => "rgb",
            Self::Hsl => "hsl",
            Self::Hwb => "hwb",
            Self::Srgb => "srgb",
            Self::SrgbLinear => "srgb-linear",
            Self::DisplayP3 => "display-p3",
            Self::DisplayP3Linear => "display-p3-linear",
            Self::A98Rgb => "a98-rgb",
            Self::ProphotoRgb => "prophoto-rgb",
            Self::Rec2020 => "rec2020",
            Self::XyzD65 => "xyz",
            Self::XyzD50 => "xyz-d50",
            Self::Lab => "lab",
            Self::Lch => "lch",
            Self::Oklab => "oklab",
            Self::Oklch => "oklch",
        }
    }

    /// The name may be in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        let found = Self::ALL.into_iter().find(|space| space.name().eq_ignore_ascii_case(name));
        found.or_else(|| name.eq_ignore_ascii_case("xyz-d65").then_some(Self::XyzD65))
    }

    #[inline]
    pub fn channels(self) -> &'static [Channel; 3] {
        match self {
            Self::Rgb => &LEGACY_RGB,
            Self::Hsl => &HSL,
            Self::Hwb => &HWB,
            Self::Srgb
            | Self::SrgbLinear
            | Self::DisplayP3
            | Self::DisplayP3Linear
            | Self::A98Rgb
            | Self::ProphotoRgb
            | Self::Rec2020 => &RGB,
            Self::XyzD65 | Self::XyzD50 => &XYZ,
            Self::Lab => &LAB,
            Self::Lch => &LCH,
            Self::Oklab => &OKLAB,
            Self::Oklch => &OKLCH,
        }
    }

    pub fn channel_index(self, name: &str) -> Option<usize> {
        self.channels().iter().position(|channel| channel.name == name)
    }

    /// Where the hue is, in a polar space.
    #[inline]
    pub fn hue_index(self) -> Option<usize> {
        match self {
            Self::Hsl | Self::Hwb => Some(0),
            Self::Lch | Self::Oklch => Some(2),
            _ => None,
        }
    }

    /// Whether it is one of the three forms of sRGB that Sass treats as interchangeable.
    #[inline]
    pub fn is_legacy(self) -> bool {
        matches!(self, Self::Rgb | Self::Hsl | Self::Hwb)
    }

    /// Whether CSS writes it with `color()`, for want of a function of its own.
    pub fn is_predefined(self) -> bool {
        !self.is_legacy() && !matches!(self, Self::Lab | Self::Lch | Self::Oklab | Self::Oklch)
    }

    /// Whether it has a gamut that a colour can be out of.
    #[inline]
    pub fn is_bounded(self) -> bool {
        !matches!(self, Self::XyzD65 | Self::XyzD50 | Self::Lab | Self::Lch | Self::Oklab | Self::Oklch)
    }

    /// Whether these channels of a polar space are a grey.
    pub(super) fn is_achromatic(self, values: [f64; 3]) -> bool {
        match self {
            Self::Hwb => fuzzy::less_or_equal(100.0, values[1] + values[2]),
            _ => fuzzy::equals(values[1], 0.0),
        }
    }
}
