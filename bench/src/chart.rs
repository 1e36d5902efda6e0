//! Charts of times.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::report::duration;

const WIDTH: i32 = 760;
const LEFT: i32 = 160;
const LONGEST_BAR: f64 = 520.0;
const LINE: i32 = 22;
const INK: RGBColor = RGBColor(0x24, 0x29, 0x2f);

pub const OURS: RGBColor = RGBColor(0x1f, 0x6f, 0xd0);
pub const THEIRS: RGBColor = RGBColor(0xa8, 0xb0, 0xb9);

/// Times that are drawn to one scale.
pub struct Group {
    pub title: String,
    pub bars: Vec<(&'static str, RGBColor, f64)>,
}

pub fn bars(title: &str, groups: &[Group]) -> Result<String> {
    let lines: usize = groups.iter().map(|group| group.bars.len() + 2).sum();
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (WIDTH as u32, LINE as u32 * (lines as u32 + 2)));
        let area = area.into_drawing_area();
        let write = |text: &str, style: FontStyle, side: HPos, at: (i32, i32)| {
            let font = ("sans-serif", 17, style).into_font().color(&INK);
            area.draw_text(text, &font.pos(Pos::new(side, VPos::Center)), at)
        };
        area.fill(&WHITE)?;
        let mut y = LINE;
        write(title, FontStyle::Normal, HPos::Center, (WIDTH / 2, y))?;
        for group in groups {
            y += 2 * LINE;
            write(&group.title, FontStyle::Bold, HPos::Left, (LEFT, y))?;
            let longest = group.bars.iter().map(|bar| bar.2).fold(0.0, f64::max);
            for &(name, colour, seconds) in &group.bars {
                y += LINE;
                let right = LEFT + (LONGEST_BAR * seconds / longest).ceil() as i32;
                write(name, FontStyle::Normal, HPos::Right, (LEFT - 8, y))?;
                area.draw(&Rectangle::new([(LEFT, y - 8), (right, y + 8)], colour.filled()))?;
                write(&duration(seconds), FontStyle::Normal, HPos::Left, (right + 8, y))?;
            }
        }
        area.present()?;
    }
    Ok(svg)
}

/// A named series of shares and their times.
pub type Line = (&'static str, RGBColor, Vec<(f64, f64)>);

/// Times against shares, both on logarithmic axes.
pub fn lines(title: &str, across: &str, lines: &[Line]) -> Result<String> {
    let points = || lines.iter().flat_map(|line| &line.2);
    let least_share = points().map(|point| point.0).fold(1.0, f64::min);
    let (quickest, slowest) =
        points().fold((f64::MAX, 0.0_f64), |(low, high), point| (low.min(point.1), high.max(point.1)));
    let font = |size: i32| ("sans-serif", size).into_font().color(&INK);
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, (WIDTH as u32, 440)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .caption(title, font(17))
            .margin(16)
            .margin_right(36)
            .x_label_area_size(48)
            .y_label_area_size(72)
            .build_cartesian_2d(
                (least_share..1.0).log_scale(),
                (quickest / 2.0..slowest * 2.0).log_scale(),
            )?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style(font(15))
            .x_desc(across)
            .x_label_formatter(&|share| format!("{}%", (share * 1e8).round() / 1e6))
            .y_label_formatter(&|&seconds| duration(seconds * (1.0 + 1e-9)))
            .draw()?;
        for &(name, colour, ref points) in lines {
            let style = colour.stroke_width(3);
            let series = chart.draw_series(LineSeries::new(points.iter().copied(), style))?;
            series.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        let mut legend = chart.configure_series_labels();
        legend
            .position(SeriesLabelPosition::LowerRight)
            .background_style(WHITE)
            .label_font(font(15))
            .draw()?;
        area.present()?;
    }
    Ok(svg)
}
