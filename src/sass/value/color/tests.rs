//! The expected values are Dart Sass's.

use bumpalo::Bump;

use super::{Color, ColorSpace, GamutMapping, HueInterpolation};
use crate::sass::deprecation::Deprecations;
use crate::sass::value::{Context, Serializer};
use crate::value::{Arena, Budget};

fn opaque(space: ColorSpace, values: [f64; 3]) -> Color<'static> {
    Color::new(space, values.map(Some), Some(1.0))
}

fn literal(text: &'static str) -> Color<'static> {
    Color::from_literal(text).unwrap()
}

/// The colour in expanded CSS, then in compressed.
fn css(color: Color<'static>) -> [String; 2] {
    let bump = Bump::new();
    let arena = Arena::new(&bump, Budget::default());
    let cx = Context::new(&arena, Default::default(), Deprecations::ALL);
    [false, true].map(|is_compressed| {
        let mut text = String::new();
        let mut out = Serializer::css(&cx, &mut text);
        out.is_compressed = is_compressed;
        out.write(cx.color(color)).unwrap();
        text
    })
}

#[test]
fn a_literal_stays_as_written_unless_it_has_an_alpha_or_is_compressed() {
    assert_eq!(css(literal("#F00")), ["#F00", "red"]);
    assert_eq!(css(literal("WHITE")), ["WHITE", "#fff"]);
    assert_eq!(css(literal("#f00f")), ["red", "red"]);
    assert_eq!(css(literal("#f008")), ["rgba(255, 0, 0, 0.5333333333)", "rgba(255,0,0,.5333333333)"]);
    assert_eq!(css(literal("transparent")), ["transparent", "rgba(0,0,0,0)"]);
    for text in ["#", "#12", "#12345", "#ggg", "#é1", "reddish", "lightgoldenrodyellowish"] {
        assert!(Color::from_literal(text).is_none(), "{text}");
    }
}

#[test]
fn a_legacy_colour_takes_the_form_that_holds_it() {
    assert_eq!(css(Color::rgb([17.0, 34.0, 51.0], 1.0)), ["#112233", "#123"]);
    assert_eq!(css(Color::rgb([127.5; 3], 1.0)), ["rgb(50%, 50%, 50%)", "hsl(0,0%,50%)"]);
    assert_eq!(css(Color::rgb([102.0; 3], 0.5)), ["rgba(102, 102, 102, 0.5)", "hsla(0,0%,40%,.5)"]);
    assert_eq!(css(Color::rgb([300.0, 0.0, 0.0], 1.0))[0], "hsl(0, 142.8571428571%, 58.8235294118%)");
    assert_eq!(css(opaque(ColorSpace::Hsl, [120.0, 50.0, 50.0])), ["hsl(120, 50%, 50%)", "rgb(25%,75%,25%)"]);
    assert_eq!(css(opaque(ColorSpace::Hwb, [120.0, 20.0, 40.0]))[0], "#339933");
    let gappy = Color::new(ColorSpace::Hsl, [Some(10.0), None, Some(1.0)], Some(0.5));
    assert_eq!(css(gappy), ["hsl(10deg none 1% / 0.5)", "hsl(10 none 1%/.5)"]);
}

#[test]
fn conversions_agree_to_the_tenth_decimal() {
    let oklch = opaque(ColorSpace::Srgb, [0.2, 0.4, 0.9]).to_space(ColorSpace::Oklch);
    assert_eq!(css(oklch)[0], "oklch(55.1802607104% 0.2014843255 264.2622727208deg)");
    let p3 = opaque(ColorSpace::Lab, [40.0, 30.0, -20.0]).to_space(ColorSpace::DisplayP3);
    assert_eq!(css(p3)[0], "color(display-p3 0.478095502 0.3038477227 0.4895090151)");
}

#[test]
fn every_space_converts_to_every_other_and_back() {
    for from in ColorSpace::ALL {
        let color = literal("#3a7bc8").to_space(from);
        for to in ColorSpace::ALL {
            let back = color.to_space(to).values_in(from);
            for (before, after) in color.values().into_iter().zip(back) {
                assert!((before - after).abs() < 1e-9, "{from:?} to {to:?}");
            }
        }
    }
}

#[test]
fn gamut_mapping_lowers_the_chroma_and_always_ends() {
    let vivid = opaque(ColorSpace::Oklch, [0.7, 0.3, 200.0]).to_space(ColorSpace::Rgb);
    let mapped = vivid.to_gamut(GamutMapping::LocalMinde).to_space(ColorSpace::Oklch);
    assert_eq!(css(mapped)[0], "oklch(70.9022266466% 0.1205720684 201.1117142166deg)");
    assert!(opaque(ColorSpace::Srgb, [f64::INFINITY, -1e300, 0.0]).to_gamut(GamutMapping::LocalMinde).is_in_gamut());
}

#[test]
fn mixes() {
    let legacy = literal("red").mix_legacy(&literal("#123456"), 0.3);
    assert_eq!(css(legacy)[0], "rgb(34.9411764706%, 14.2745098039%, 23.6078431373%)");
    let first = Color::new(ColorSpace::Lch, [Some(50.0), Some(20.0), Some(10.0)], Some(0.5));
    let second = Color::new(ColorSpace::Lch, [Some(70.0), None, Some(50.0)], Some(1.0));
    let mixed = first.interpolate(&second, 0.3, ColorSpace::Lch, HueInterpolation::Longer);
    assert_eq!(css(mixed)[0], "lch(66.4705882353% 20 290deg / 0.85)");
}

#[test]
fn only_legacy_colours_are_equal_across_spaces() {
    let (red, hsl) = (literal("red"), opaque(ColorSpace::Hsl, [0.0, 100.0, 50.0]));
    assert!(red.equals(&hsl));
    assert_eq!(red.hash(), hsl.hash());
    let srgb = red.to_space(ColorSpace::Srgb);
    assert!(!red.equals(&srgb) && red.is_same(&srgb));
}
