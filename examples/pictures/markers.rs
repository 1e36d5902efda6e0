//! Markers that stand on a row, keep categories apart, are in proportion, or tell of their rows.

use gsq::map::{Describer, Feature, Fit, Split, Statistic, Value};
use gsq::{MapOptions, Placement, Shape, SizeLaw};

use crate::places::Places;
use crate::svg::{Panel, picture};
use crate::{PAIR, Result, WIDE, above, drawn, ground, on_screen};

pub fn placements(places: &Places) -> Result<String> {
    let pose = above(13.0, 41.0, 4.0, PAIR)?;
    let panel = |caption, placement| -> Result<Panel> {
        let options = MapOptions::new().size(SizeLaw::constant(84.0)).aspect(0.22).placement(placement);
        let map = places.by_population(options)?;
        let mut panel = ground(caption, &map, &pose);
        for marker in on_screen(&map, &pose)? {
            let (at, size) = ([marker.x, marker.y], marker.cluster.size);
            let name = places.names[map.heaviest_row(marker.cluster.id)? as usize];
            panel.rectangle("many", at, [size, size * map.settings().aspect], 3.0);
            panel.text(at, &String::from_iter(name.chars().take(13)));
        }
        Ok(panel)
    };
    Ok(picture(
        &[panel("at the mean", Placement::Mean)?, panel("on the largest town", Placement::Row)?],
        PAIR,
    ))
}

pub fn split(places: &Places) -> Result<String> {
    const ZOOM: f64 = 5.0;
    let pose = above(7.5, 48.5, ZOOM, PAIR)?;
    let map = places.map(MapOptions::new().size(SizeLaw::constant(48.0)))?;
    let countries = ["DE", "FR", "BE", "CH", "LU", "AT", "NL", "CZ", "IT"];
    let code =
        |country| countries.iter().position(|known| known == country).unwrap_or(countries.len()) as u32;
    let codes = Vec::from_iter(places.countries.iter().map(code));
    let (mut split, mut panel) = (Split::new(&codes), ground("split by country", &map, &pose));
    for whole in on_screen(&map, &pose)? {
        for part in split.parts(&map, whole.cluster, ZOOM)? {
            let at = [whole.x + part.dx, whole.y + part.dy];
            let class = part.category.map_or("mixed".into(), |code| format!("kind{}", code % 6));
            panel.rectangle(&class, at, [part.cluster.size; 2], 3.0);
            panel.text(at, &part.cluster.count.to_string());
        }
    }
    Ok(picture(&[drawn("whole clusters", &map, &pose)?, panel], PAIR))
}

pub fn fit(places: &Places) -> Result<String> {
    let map = places.by_population(MapOptions::new().size(SizeLaw::sqrt(2.0)).shape(Shape::Circle))?;
    let fit = Fit::new(&map, 60.0)?;
    let panel = |lon, lat, zoom| -> Result<Panel> {
        let mut panel = Panel::new(format!("zoom {zoom}"));
        for marker in on_screen(&map.fitted(&fit, zoom)?, &above(lon, lat, zoom, PAIR)?)? {
            panel.circle([marker.x, marker.y], marker.cluster.size);
        }
        Ok(panel)
    };
    Ok(picture(&[panel(100.0, 24.0, 2.0)?, panel(135.5, 35.5, 4.5)?], PAIR))
}

pub fn properties(places: &Places) -> Result<String> {
    let pose = above(9.0, 49.0, 4.3, WIDE)?;
    let map = places.by_population(MapOptions::new().size(SizeLaw::constant(124.0)).aspect(0.42))?;
    let (mut describer, mut panel) =
        (Describer::new(), ground("label, and statistics of the population", &map, &pose));
    let describe = |feature: &mut Feature| {
        feature.label(|row| Value::Text(places.names[row]))?;
        feature.summarize(Statistic::Max, "people", |row| places.people[row])?;
        feature.summarize(Statistic::Mean, "people", |row| places.people[row])
    };
    for marker in on_screen(&map, &pose)? {
        let mut lines = Vec::new();
        describer.describe(&map, marker.cluster, describe, |name, value| match (name, value) {
            ("label", Value::Text(label)) => lines.push(String::from_iter(label.chars().take(20))),
            ("max_people" | "mean_people", Value::Number(people)) => {
                lines.push(format!("{name} {:.0}k", people / 1000.0));
            }
            _ => (),
        })?;
        let size = marker.cluster.size;
        panel.rectangle("many", [marker.x, marker.y], [size, size * map.settings().aspect], 3.0);
        for (line, down) in lines.iter().zip([-14.0, 0.0, 14.0]) {
            panel.text([marker.x, marker.y + down], line);
        }
    }
    Ok(picture(&[panel], WIDE))
}
