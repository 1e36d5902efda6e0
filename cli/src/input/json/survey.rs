//! JSON declares no table, so this finds the list that holds the records, and the columns that they have.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::object::Object;
use super::walk::{FEATURES, Lists, Walk};
use super::{GEOMETRY, Parts};
use crate::args::RowFlags;
use crate::input::cell::Cell;
use crate::input::crs::Crs;
use crate::input::layers::{self, Fit};
use crate::input::names::composed;
use crate::input::request::{Needs, Request};
use crate::input::table::{Column, Schema};
use crate::report::Result;

/// How many records the columns are first learnt from.
pub const SURVEYED_RECORDS: usize = 1000;
/// How deep the members of nested objects are columns, named like `place.lat`.
const MAX_NESTING: usize = 3;

/// Looks through the first outermost value.
pub fn find_list(walk: &mut Walk, request: &Request) -> Result<Lists> {
    let (mut lists, mut outermost) = (BTreeMap::<String, Survey>::new(), Survey::default());
    while let Some(range) = walk.next(&Lists::Every)? {
        let json = &walk.text.held.text[range];
        let is_geojson = || Parts::of(json).geometry.is_some() || Object::parse(json).is("FeatureCollection");
        if (walk.path.is_empty() && walk.is_inside())
            || ([FEATURES, ""].contains(&&*walk.path) && is_geojson())
        {
            return layers::refuse_flag(request).map(|()| Lists::At(FEATURES.into()));
        } else if !walk.is_inside() {
            outermost.add(json);
            break;
        }
        let list = lists.entry(walk.path.clone()).or_default();
        if list.records < SURVEYED_RECORDS {
            list.add(json);
        }
    }
    // An object with a position of its own is a record, unless it is alone and a list in it has positions too.
    let fit = |survey: &Survey| Fit::of(&survey.schema, request);
    let is_alone = matches!(walk.next(&Lists::None), Ok(None));
    let (has_position, wraps_positions) =
        (fit(&outermost) > Fit::NoPositions, lists.values().any(|list| fit(list) > Fit::NoPositions));
    let is_wrapper = if has_position { is_alone && wraps_positions } else { is_alone || wraps_positions };
    if lists.is_empty() || !(is_wrapper || request.flags.layer.is_some()) {
        return layers::refuse_flag(request).map(|()| Lists::None);
    }
    let (mut paths, lists): (Vec<String>, Vec<Survey>) = lists.into_iter().unzip();
    let chosen = layers::choose("lists", &paths, request, |index| fit(&lists[index]))?;
    Ok(Lists::At(paths.swap_remove(chosen)))
}

#[derive(Default)]
pub struct Survey {
    pub schema: Schema,
    pub records: usize,
    /// The `crs` member that the schema goes by.
    pub crs: Option<String>,
    /// The columns by their names, and by their names in lower case.
    exact: HashMap<String, usize>,
    alike: HashMap<String, usize>,
}

impl Survey {
    pub fn add(&mut self, json: &str) {
        let parts = Parts::of(json);
        self.records += 1;
        self.schema.has_properties = true;
        if parts.geometry.is_some() {
            self.declare_geometry();
        }
        self.add_members("", &parts.properties, MAX_NESTING);
    }

    fn declare_geometry(&mut self) {
        if self.schema.geometries.is_empty() {
            let column = Column { index: GEOMETRY, name: String::new(), label: "geometry".into() };
            self.schema.geometries.push((column, Crs::Degrees));
        }
    }

    /// Names that differ in case are one column, unless one object has both.
    fn add_members(&mut self, prefix: &str, object: &Object, nesting: usize) {
        let names: Vec<String> = object.0.iter().map(|(name, _)| format!("{prefix}{}", name.0)).collect();
        let mut taken: HashSet<usize> =
            names.iter().filter_map(|name| self.exact.get(name).copied()).collect();
        for (name, (_, json)) in names.iter().zip(&object.0) {
            let index = self.exact.get(name).copied().unwrap_or_else(|| {
                let known = self.alike.get(&composed(name).to_lowercase()).copied();
                known.filter(|index| !taken.contains(index)).unwrap_or_else(|| self.add_column(name))
            });
            taken.insert(index);
            self.schema.learn_cell(index, Cell::Json(json.get()));
            if nesting > 0 && json.get().starts_with('{') {
                self.add_members(&format!("{name}."), &Object::parse(json.get()), nesting - 1);
            }
        }
    }

    fn add_column(&mut self, name: &str) -> usize {
        let index = self.schema.names.len();
        self.exact.insert(name.into(), index);
        self.alike.insert(composed(name).to_lowercase(), index);
        self.schema.names.push(name.into());
        self.schema.sample.push(String::new());
        index
    }

    pub fn finish(&mut self, crs: Option<&str>, request: &Request) {
        // A collection without features has whatever properties are asked for.
        if self.records == 0 {
            self.declare_geometry();
            let RowFlags { weight, lon, lat, wkt, lat_lon, filters, .. } = request.flags;
            let Needs { numbers, texts, named, .. } = request.needs;
            let named = [numbers, texts, named].into_iter().flatten().map(|(_, name)| name);
            let named = named.chain([weight, lon, lat, wkt, lat_lon].into_iter().flatten());
            let names: HashSet<&String> = named.chain(filters.iter().map(|filter| &filter.column)).collect();
            self.schema.names.extend(names.into_iter().cloned());
        }
        self.crs = crs.map(String::from);
        let crs =
            crs.and_then(|crs| serde_json::from_str(crs).ok()).map_or(Crs::Degrees, |crs| Crs::of_json(&crs));
        // The member speaks of geometries. Beside them, properties with a position are in degrees.
        *self.schema.geometries.first_mut().map_or(&mut self.schema.crs, |(_, crs)| crs) = crs;
    }
}
