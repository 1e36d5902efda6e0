//! Clusters as a picture: markers on a labelled grid, with a caption and a legend.

mod frame;
mod legend;
mod marker;
mod text;

use std::io::{self, Write};

use gsq::map::Part;

use self::frame::Frame;
use self::legend::{COLOURS, Legend};
use self::marker::Marker;
use self::text::{amount, escaped, short_amount, text_width};
use super::destination::Out;
use super::layer::Scene;
use crate::progress::through;
use crate::report::{Result, counted};

/// The room round the map, for the grid's labels and the caption.
const LEFT: f64 = 72.0;
const TOP: f64 = 40.0;
const RIGHT: f64 = 28.0;
const BOTTOM: f64 = 32.0;

pub struct Picture<'a> {
    scene: &'a Scene<'a>,
    frame: Frame,
    legend: Option<Legend>,
    shows_weight: bool,
}

impl<'a> Picture<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Result<Self> {
        let legend =
            scene.layer.flags.category.as_ref().map(|column| Legend::new(scene, column)).transpose()?;
        Ok(Self { scene, frame: Frame::new(scene)?, legend, shows_weight: scene.layer.shows_weight() })
    }

    pub fn write(&self, out: &mut Out) -> io::Result<()> {
        let [map_width, map_height] = self.frame.size;
        let caption = self.caption();
        let [legend_width, legend_height] = self.legend.as_ref().map_or([0.0; 2], Legend::size);
        let width = (LEFT + map_width + RIGHT + legend_width).max(LEFT + RIGHT + text_width(&caption)).ceil();
        let height = (TOP + map_height.max(legend_height) + BOTTOM).ceil();
        writeln!(
            out,
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" font-size="13" fill="#222">
<title>{caption}</title>
<rect width="{width}" height="{height}" fill="#fff"/>
<g transform="translate({LEFT} {TOP})">
<text y="-14">{caption}</text>
<rect width="{map_width:.1}" height="{map_height:.1}" fill="#f7f8fa" stroke="#aab"/>"##
        )?;
        self.grid(out)?;
        writeln!(out, r#"<svg width="{map_width:.1}" height="{map_height:.1}" text-anchor="middle">"#)?;
        writeln!(out, r#"<g transform="scale({})">"#, self.frame.scale)?;
        through("writing", self.scene.markers.iter()).try_for_each(|marker| self.marker(out, marker))?;
        writeln!(out, "</g>\n</svg>")?;
        if let Some(legend) = &self.legend {
            legend.write(out, map_width + 20.0)?;
        }
        writeln!(out, "</g>\n</svg>")
    }

    fn caption(&self) -> String {
        let Scene { markers, zoom, .. } = self.scene;
        let clusters = || markers.iter().map(|marker| marker.cluster);
        let points = self.points(
            clusters().map(|cluster| cluster.count as usize).sum(),
            clusters().map(|cluster| cluster.weight).sum(),
        );
        let when = if self.scene.is_planar() { "time" } else { "zoom" };
        format!("{points} in {} at {when} {zoom}", counted(markers.len(), "marker"))
    }

    fn points(&self, count: usize, weight: f64) -> String {
        let points = counted(count, "point");
        if self.shows_weight { format!("{points} of weight {}", amount(weight)) } else { points }
    }

    fn grid(&self, out: &mut Out) -> io::Result<()> {
        let ([width, height], [upright, level]) = (self.frame.size, self.frame.grid());
        writeln!(out, r##"<g font-size="11" fill="#556">"##)?;
        for (x, label) in upright {
            write!(out, r##"<path d="M{x:.1} 0V{height:.1}" stroke="#dde"/>"##)?;
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle">{label}</text>"#,
                height + 16.0
            )?;
        }
        for (y, label) in level {
            write!(out, r##"<path d="M0 {y:.1}H{width:.1}" stroke="#dde"/>"##)?;
            writeln!(out, r#"<text x="-6" y="{:.1}" text-anchor="end">{label}</text>"#, y + 4.0)?;
        }
        writeln!(out, "</g>")
    }

    fn marker(&self, out: &mut Out, part: &Part) -> io::Result<()> {
        let (cluster, Scene { layer, view, .. }) = (&part.cluster, self.scene);
        let heaviest = || if part.is_whole() { view.heaviest_row(cluster.id) } else { Ok(cluster.row) };
        let heaviest =
            layer.flags.label.as_ref().map(|_| heaviest()).transpose().map_err(io::Error::other)?;
        let name = heaviest.and_then(|row| layer.summary.label(row as usize));
        let mut tooltip = name.map_or_else(String::new, |name| escaped(name) + ": ");
        tooltip += &self.points(cluster.count as usize, cluster.weight);
        let mut shares = vec![(COLOURS[0], 1.0)];
        if let Some(legend) = &self.legend {
            shares.clear();
            for (entry, share) in legend.shares(self.scene, part).map_err(io::Error::other)? {
                tooltip += &format!("; {}: {}", escaped(&entry.name), amount(share));
                shares.push((entry.colour, share));
            }
        }
        let number = short_amount(if self.shows_weight { cluster.weight } else { cluster.count.into() });
        let (shape, aspect) = (view.settings().shape, view.settings().aspect);
        let marker = Marker {
            shape,
            side: cluster.size - view.padding() * part.shrunk,
            aspect,
            shares: &shares,
            name,
            number: &number,
        };
        for [x, y] in self.frame.places(cluster) {
            write!(
                out,
                r#"<g class="marker" transform="translate({x:.2} {y:.2})"><title>{tooltip}</title>"#
            )?;
            marker.write(out)?;
            writeln!(out, "</g>")?;
        }
        Ok(())
    }
}
