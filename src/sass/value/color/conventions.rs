//! What releases differ on in converting a colour. Each colour carries a copy, so that converting needs no context.

use super::matrices::Matrix;
use crate::sass::release::{Change, Release};

#[derive(Clone, Copy, Debug)]
pub struct Conventions {
    /// See [`super::rounded`].
    pub(super) is_rounded: bool,
    pub(super) has_exact_oklab: bool,
    pub(super) has_rec2020_gamma: bool,
    pub(super) keeps_missing_sets: bool,
    pub(super) zeroes_nan: bool,
}

impl Conventions {
    pub(super) const DEFAULT: Self = Self::of(Release::DEFAULT);

    pub const fn of(release: Release) -> Self {
        Self {
            is_rounded: !release.has(Change::ColorSpaces),
            has_exact_oklab: release.has(Change::OklabMatrices),
            has_rec2020_gamma: release.has(Change::Rec2020Gamma),
            keeps_missing_sets: release.has(Change::MissingChannelSets),
            zeroes_nan: release.has(Change::NanChannelsAreZero),
        }
    }
}

/// The matrices of Oklab as drafts of CSS Color 4 gave them until 2023.
pub(super) mod draft {
    use super::Matrix;

    pub const XYZ_TO_LMS: Matrix = [
        [0.8190224432164319, 0.3619062562801221, -0.12887378261216414],
        [0.0329836671980271, 0.9292868468965546, 0.03614466816999844],
        [0.048177199566046255, 0.26423952494422764, 0.6335478258136937],
    ];

    pub const LMS_TO_XYZ: Matrix = [
        [1.2268798733741557, -0.5578149965554813, 0.28139105017721583],
        [-0.04057576262431372, 1.1122868293970594, -0.07171106666151701],
        [-0.07637294974672142, -0.4214933239627914, 1.5869240244272418],
    ];

    /// These two go by way of XYZ with one rounding, which the hue of a grey shows.
    pub const SRGB_TO_LMS: Matrix = [
        [0.41222147080000016, 0.5363325362999999, 0.05144599290000001],
        [0.2119034982000001, 0.6806995450999999, 0.10739695660000001],
        [0.08830246190000006, 0.28171883759999994, 0.6299787005],
    ];

    pub const LMS_TO_SRGB: Matrix = [
        [4.076741661347993, -3.3077115904081924, 0.23096992872942781],
        [-1.2684380040921766, 2.6097574006633724, -0.34131939631021974],
        [-0.004196086541837201, -0.7034186144594495, 1.7076147009309448],
    ];

    pub const LMS_TO_OKLAB: Matrix = [
        [0.2104542553, 0.793617785, -0.0040720468],
        [1.9779984951, -2.428592205, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.808675766],
    ];

    pub const OKLAB_TO_LMS: Matrix = [
        [0.9999999984505198, 0.39633779217376786, 0.2158037580607588],
        [1.0000000088817609, -0.10556134232365635, -0.06385417477170591],
        [1.0000000546724108, -0.08948418209496575, -1.2914855378640917],
    ];
}
