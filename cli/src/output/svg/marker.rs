//! One marker: a band divided by category, round a white centre with its name or number.

use std::f64::consts::TAU;
use std::io::{self, Write};

use gsq::Shape;

use super::text::{escaped, text_width};
use crate::output::destination::Out;

/// The centre's side as a share of the marker's.
const CENTRE: f64 = 0.66;
/// Smaller digits cannot be read, so a marker that would need them has none.
const MIN_FONT: f64 = 4.0;
/// A name that would need smaller letters gives way to the number.
const MIN_NAME_FONT: f64 = 6.0;

pub struct Marker<'a> {
    pub shape: Shape,
    /// The width, and the height as a multiple of it.
    pub side: f64,
    pub aspect: f64,
    /// Colours, each with its rows or weight.
    pub shares: &'a [(&'static str, f64)],
    pub name: Option<&'a str>,
    pub number: &'a str,
}

impl Marker<'_> {
    /// Draws it round the origin.
    pub fn write(&self, out: &mut Out) -> io::Result<()> {
        let centre = self.side * CENTRE;
        let tallest = centre * 0.5 * self.aspect.sqrt().min(1.7 * self.aspect);
        let name = self.name.map(|name| (name, tallest.min(centre * 12.5 / text_width(name))));
        let number = (self.number, tallest.min(centre * 1.38 / self.number.len() as f64));
        let (words, font) = name.filter(|&(_, font)| font >= MIN_NAME_FONT).unwrap_or(number);
        let centre = (font >= MIN_FONT).then_some(centre);
        if self.aspect == 1.0 {
            self.shapes(out, centre)?;
        } else {
            write!(out, r#"<g transform="scale(1 {})">"#, self.aspect)?;
            self.shapes(out, centre)?;
            out.write_all(b"</g>")?;
        }
        centre.map_or(Ok(()), |_| {
            write!(out, r#"<text y="{:.1}" font-size="{font:.1}">{}</text>"#, font * 0.36, escaped(words))
        })
    }

    /// Draws the band, and a centre of the given side, as if the marker were as high as it is wide.
    fn shapes(&self, out: &mut Out, centre: Option<f64>) -> io::Result<()> {
        // A hairline of background keeps apart markers that nearly touch.
        let half = self.side / 2.0 - (self.side / 40.0).min(0.5);
        if let [(colour, _)] = self.shares {
            self.outline(out, half, colour)?;
        } else {
            let total: f64 = self.shares.iter().map(|share| share.1).sum();
            let mut before = 0.0;
            for &(colour, share) in self.shares {
                self.wedge(out, half, [before / total, (before + share) / total], colour)?;
                before += share;
            }
        }
        centre.map_or(Ok(()), |centre| self.outline(out, centre / 2.0, "#fff"))
    }

    fn outline(&self, out: &mut Out, half: f64, colour: &str) -> io::Result<()> {
        if self.shape == Shape::Circle {
            return write!(out, r#"<circle r="{half:.2}" fill="{colour}"/>"#);
        }
        let side = 2.0 * half;
        write!(
            out,
            r#"<rect x="-{half:.2}" y="-{half:.2}" width="{side:.2}" height="{side:.2}" fill="{colour}"/>"#
        )
    }

    /// The part between two shares of the outline, clockwise from the top. Its area is in proportion, on a
    /// square too.
    fn wedge(&self, out: &mut Out, half: f64, [from, to]: [f64; 2], colour: &str) -> io::Result<()> {
        write!(out, r#"<path fill="{colour}" d="M0 0"#)?;
        if self.shape == Shape::Circle {
            // Two arcs, as one whose ends round to the same point would not be drawn.
            for (index, share) in [from, (from + to) / 2.0, to].into_iter().enumerate() {
                let (sine, cosine) = (share * TAU).sin_cos();
                let command = if index == 0 { "L".into() } else { format!("A{half:.2} {half:.2} 0 0 1 ") };
                write!(out, "{command}{:.2} {:.2}", half * sine, -half * cosine)?;
            }
        } else {
            let corners =
                [0.125, 0.375, 0.625, 0.875].into_iter().filter(|corner| (from..to).contains(corner));
            for share in std::iter::once(from).chain(corners).chain([to]) {
                write!(out, "L{:.2} {:.2}", half * square_sine(share), -half * square_sine(share + 0.25))?;
            }
        }
        out.write_all(br#"Z"/>"#)
    }
}

/// What the sine of a share of a turn is to a circle.
fn square_sine(share: f64) -> f64 {
    (8.0 * ((share - 0.25).rem_euclid(1.0) - 0.5).abs() - 2.0).clamp(-1.0, 1.0)
}
