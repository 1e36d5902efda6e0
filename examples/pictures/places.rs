//! The columns of `data/places.csv`.

use gsq::{Input, Map, MapOptions};

use crate::Result;

#[derive(Default)]
pub struct Places<'a> {
    pub names: Vec<&'a str>,
    pub countries: Vec<&'a str>,
    pub people: Vec<f64>,
    lon: Vec<f64>,
    lat: Vec<f64>,
}

impl<'a> Places<'a> {
    pub fn parse(file: &'a str) -> Result<Self> {
        let mut places = Self::default();
        for line in file.lines().skip(1) {
            // Only the name, which comes first, is ever quoted.
            let [lat, lon, people, country, name] = Vec::from_iter(line.rsplitn(5, ','))[..] else {
                return Err(format!("too few columns in {line:?}").into());
            };
            places.names.push(name.trim_matches('"'));
            places.countries.push(country);
            places.people.push(people.parse::<f64>()?.max(1.0));
            places.lon.push(lon.parse()?);
            places.lat.push(lat.parse()?);
        }
        Ok(places)
    }

    pub fn map(&self, options: MapOptions) -> Result<Map<'static>> {
        Ok(Map::build(options, Input::new(&self.lon, &self.lat))?)
    }

    pub fn by_population(&self, options: MapOptions) -> Result<Map<'static>> {
        Ok(Map::build(options, Input::weighted(&self.lon, &self.lat, &self.people))?)
    }
}
