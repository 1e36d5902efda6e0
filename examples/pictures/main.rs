//! Draws the pictures of `docs/queries.md` from `data/places.csv`: `cargo run --example pictures`.

mod cameras;
mod markers;
mod places;
mod svg;

use gsq::map::{ScreenBuffer, ScreenCluster, project, unproject, zoom_to_time};
use gsq::{Bounds, Input, Map, MapOptions, QueryOptions, SizeLaw, View};
use gsq_testkit::camera::Pose;

use places::Places;
use svg::{Panel, picture};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const PAIR: [f64; 2] = [420.0, 280.0];
const TRIPLE: [f64; 2] = [276.0, 280.0];
const WIDE: [f64; 2] = [852.0, 440.0];
const SIZE: f64 = 26.0;

/// Looking straight down on a place.
fn above(lon: f64, lat: f64, zoom: f64, screen: [f64; 2]) -> Result<Pose> {
    let centre = project(lon, lat)?.into();
    Ok(Pose { centre, time: zoom_to_time(zoom, 512.0), pitch: 0.0, bearing: 0.0, screen })
}

/// The pixel of a point, in the copy of the world that is nearest.
fn pixel(pose: &Pose, x: f64, y: f64) -> Option<[f64; 2]> {
    pose.see(x + (pose.centre[0] - x).round(), y)
}

/// A panel with a dot for each row, where `see` puts its world units.
fn dotted(caption: &str, map: &View, screen: [f64; 2], see: impl Fn(f64, f64) -> Option<[f64; 2]>) -> Panel {
    let mut panel = Panel::new(caption);
    let rows = (0..map.row_count() as u32).filter_map(|row| map.cluster(row).ok());
    let is_inside = |at: &[f64; 2]| (0..2).all(|axis| (0.0..=screen[axis]).contains(&at[axis]));
    panel.dots(rows.filter_map(|row| see(row.x, row.y)).filter(is_inside));
    panel
}

fn ground(caption: &str, map: &View, pose: &Pose) -> Panel {
    dotted(caption, map, pose.screen, |x, y| pixel(pose, x, y))
}

fn on_screen(map: &View, pose: &Pose) -> Result<Vec<ScreenCluster>> {
    Ok(map.on_screen(&pose.camera(), &mut ScreenBuffer::new())?.collect())
}

/// A panel with the rows and the markers.
fn drawn(caption: &str, map: &Map, pose: &Pose) -> Result<Panel> {
    let mut panel = ground(caption, map, pose);
    for marker in on_screen(map, pose)? {
        panel.marker(&marker.cluster, [marker.x, marker.y], map.settings().aspect);
    }
    Ok(panel)
}

fn least_count(map: &Map) -> Result<String> {
    let (pose, view) = (above(17.0, 59.6, 4.6, PAIR)?, map.view(QueryOptions::new().min_count(4))?);
    Ok(picture(&[drawn("every cluster", map, &pose)?, drawn("a least count of 4", &view, &pose)?], PAIR))
}

fn scales(map: &Map) -> Result<String> {
    let pose = above(-4.0, 40.0, 4.0, TRIPLE)?;
    let panel = |scale| drawn(&format!("scale {scale}"), &map.view(QueryOptions::new().scale(scale))?, &pose);
    Ok(picture(&[panel(0.5)?, panel(1.0)?, panel(1.75)?], TRIPLE))
}

fn aspects(places: &Places) -> Result<String> {
    let (pose, options) = (above(-4.0, 40.0, 4.2, PAIR)?, MapOptions::new().size(SizeLaw::constant(54.0)));
    let panel = |aspect| {
        drawn(&format!("size 54, aspect {aspect}"), &places.map(options.clone().aspect(aspect))?, &pose)
    };
    Ok(picture(&[panel(1.0)?, panel(0.3)?], PAIR))
}

fn outlines(map: &Map) -> Result<String> {
    let mut outline = Vec::new();
    let mut panel = |caption, pose: Pose, zoom| -> Result<Panel> {
        let mut panel = ground(caption, map, &pose);
        let [across, down] = pose.screen.map(|pixels| pixels / 2.0 * pose.time);
        let [x, y] = pose.centre;
        let ((west, south), (east, north)) =
            (unproject(x - across, y + down), unproject(x + across, y - down));
        for cluster in map.clusters(Bounds::new(west, south, east, north), zoom)? {
            map.outline(cluster.id, &mut outline)?;
            panel.polygon(outline.iter().filter_map(|vertex| pixel(&pose, vertex.x, vertex.y)));
        }
        Ok(panel)
    };
    let iberia = panel("the clusters of zoom 3", above(-4.0, 40.0, 4.2, PAIR)?, 3.0)?;
    let pose = above(180.0, -27.0, 2.0, PAIR)?;
    let mut pacific = panel("across the antimeridian", pose, 0.0)?;
    pacific.line([[PAIR[0] / 2.0, 0.0], [PAIR[0] / 2.0, PAIR[1]]]);
    Ok(picture(&[iberia, pacific], PAIR))
}

fn stacks() -> Result<String> {
    let panel = |count: usize| -> Result<Panel> {
        let spot = vec![0.0; count];
        let map = Map::build(MapOptions::new().size(SizeLaw::constant(SIZE)), Input::new(&spot, &spot))?;
        let (stack, [x, y]) = (map.root().ok_or("no rows")?, TRIPLE.map(|side| side / 2.0));
        let mut panel = Panel::new(format!("{count} rows on one spot"));
        let rows: Vec<_> = map.spread(stack, 0, count)?.collect();
        rows.iter().for_each(|row| panel.line([[x, y], [x + row.x, y + row.y]]));
        rows.iter().for_each(|row| panel.marker(&row.cluster, [x + row.x, y + row.y], 1.0));
        panel.marker(&map.cluster(stack)?, [x, y], 1.0);
        Ok(panel)
    };
    Ok(picture(&[panel(4)?, panel(12)?, panel(25)?], TRIPLE))
}

fn tiles(map: &Map) -> Result<String> {
    const ZOOM: u32 = 6;
    let (pose, across) = (above(135.0, -26.5, 3.0, WIDE)?, f64::from(1 << ZOOM));
    let mut panel = ground("Australia's places, and the tiles of zoom 6 that are not empty", map, &pose);
    for tile in map.tiles(ZOOM, 4096, 0)? {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(right, down)| [tile.x + right, tile.y + down]);
        let corners = corners.map(|corner| corner.map(|index| f64::from(index) / across));
        let pixels: Vec<_> = corners.iter().filter_map(|&[x, y]| pose.see(x, y)).collect();
        if pixels.iter().any(|at| (0..2).all(|axis| (0.0..=WIDE[axis]).contains(&at[axis]))) {
            panel.polygon(pixels);
        }
    }
    Ok(picture(&[panel], WIDE))
}

fn main() -> Result<()> {
    let file = std::fs::read_to_string("data/places.csv")?;
    let places = Places::parse(&file)?;
    let map = places.map(MapOptions::new().size(SizeLaw::constant(SIZE)))?;
    let pictures = [
        ("least-count", least_count(&map)?),
        ("scale", scales(&map)?),
        ("aspect", aspects(&places)?),
        ("outlines", outlines(&map)?),
        ("spread", stacks()?),
        ("placement", markers::placements(&places)?),
        ("split", markers::split(&places)?),
        ("fit", markers::fit(&places)?),
        ("properties", markers::properties(&places)?),
        ("tilted", cameras::tilted(&map)?),
        ("cameras", cameras::others(&map)?),
        ("tiles", tiles(&map)?),
    ];
    std::fs::create_dir_all("docs/images/queries")?;
    for (name, svg) in pictures {
        std::fs::write(format!("docs/images/queries/{name}.svg"), svg)?;
    }
    Ok(())
}
