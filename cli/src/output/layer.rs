//! A map with what its markers show: all that the writers of the formats share.

use gsq::map::{Fit, Part, QueryOptions, Split};
use gsq::{Bounds, Cluster, Map, View};

use super::summary::{Columns, Ranking, Summary};
use crate::args::MarkerFlags;
use crate::input::{self, Own, Rows};
use crate::report::note;

type Result<T> = std::result::Result<T, gsq::Error>;

/// Whether the markers will be drawn at their size. If so, a size that grows without a cap is fitted unasked.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Drawing,
    Data,
}

/// What takes a pass over all of a map's rows, and is worked out once.
pub struct Survey {
    pub ranking: Ranking,
    fit: Option<Fit>,
    /// The size that the markers were fitted to, if no flag asked for it.
    default_fit: Option<f64>,
}

impl Survey {
    pub fn new(map: &Map, ranking: Ranking, flags: &MarkerFlags, purpose: Purpose) -> Result<Self> {
        let view = unfitted(map, flags)?;
        let is_left_to_us = purpose == Purpose::Drawing && flags.fit.or(flags.scale).is_none();
        let default_fit = Fit::default_pixels(&view).filter(|_| is_left_to_us);
        let fit = flags.fit.or(default_fit).map(|pixels| Fit::new(&view, pixels)).transpose()?;
        Ok(Self { ranking, fit, default_fit })
    }

    pub fn tell_of_fit(&self) {
        if let Some(pixels) = self.default_fit {
            note(format!(
                "the size grows without a cap, so it is fitted as by --fit {pixels}; --scale 1 leaves it alone"
            ));
        }
    }
}

fn unfitted<'a>(map: &'a View, flags: &MarkerFlags) -> Result<View<'a>> {
    map.view(QueryOptions::new().min_count(flags.min_count.unwrap_or(0)).scale(flags.scale.unwrap_or(1.0)))
}

pub struct Layer<'a> {
    pub map: &'a Map<'a>,
    /// Empty for a saved map.
    pub rows: &'a Rows,
    pub flags: &'a MarkerFlags,
    pub summary: Summary<'a>,
    unfitted: View<'a>,
    fit: Option<&'a Fit>,
}

impl<'a> Layer<'a> {
    pub fn new(
        map: &'a Map<'a>,
        rows: &'a Rows,
        flags: &'a MarkerFlags,
        columns: &'a Columns,
        survey: &'a Survey,
    ) -> Result<Self> {
        let summary = Summary::new(columns, &survey.ranking, rows);
        Ok(Self { map, rows, flags, summary, unfitted: unfitted(map, flags)?, fit: survey.fit.as_ref() })
    }

    /// The view that answers at a zoom, or on a planar map at a time.
    pub fn view(&self, zoom: f64) -> Result<View<'_>> {
        match self.fit {
            Some(fit) => self.unfitted.fitted(fit, zoom),
            None => unfitted(self.map, self.flags),
        }
    }

    /// Whether size follows weights that are not all 1. All else that is drawn must then show them too.
    pub fn shows_weight(&self) -> bool {
        let root = self.map.root().and_then(|root| self.map.cluster(root).ok());
        let has_weights =
            !self.rows.weights.is_empty() || root.is_some_and(|root| root.weight != f64::from(root.count));
        has_weights && self.map.size_shows_weight()
    }

    /// The means to split markers, if that is asked for. Each thread needs its own.
    pub fn split(&self) -> Option<Split<'a>> {
        self.flags.split.then(|| Split::new(&self.summary.ranking.of_row))
    }

    /// Visits the markers that reach a box, of at most `limit` clusters.
    pub fn each_marker(
        &self,
        zoom: f64,
        bbox: Bounds,
        limit: usize,
        mut visit: impl FnMut(Part<'a>),
    ) -> Result<()> {
        let (view, mut split) = (self.view(zoom)?, self.split());
        for cluster in view.clusters(bbox, zoom)?.take(limit) {
            match &mut split {
                Some(split) => split.parts(&view, cluster, zoom)?.into_iter().for_each(&mut visit),
                None => visit(cluster.into()),
            }
        }
        Ok(())
    }

    pub fn scene(&'a self, zoom: f64, bbox: Option<Bounds>, limit: usize) -> Result<Scene<'a>> {
        let mut markers = Vec::new();
        self.each_marker(zoom, bbox.unwrap_or(Bounds::ALL), limit, |marker| markers.push(marker))?;
        markers.sort_unstable_by_key(Part::id);
        Ok(Scene { layer: self, view: self.view(zoom)?, zoom, bbox, markers })
    }

    /// The rows of the marker that holds `row`.
    pub fn rows_with(&self, row: u32, zoom: f64) -> Result<Vec<u32>> {
        let view = self.view(zoom)?;
        Ok(match self.split() {
            Some(mut split) => split.part_of(&view, row, zoom)?.rows(&view)?.collect(),
            None => view.rows(view.cluster_of(row, zoom)?.id)?.collect(),
        })
    }
}

/// A row's own properties, as far as `--include` keeps them.
pub fn included<'a>(mut own: Own<'a>, flags: &MarkerFlags) -> Own<'a> {
    if !flags.included.is_empty() {
        own.properties.retain(|(name, _)| flags.included.iter().any(|kept| input::alike(kept, name)));
    }
    own
}

/// The markers of one zoom.
pub struct Scene<'a> {
    pub layer: &'a Layer<'a>,
    pub view: View<'a>,
    /// On a planar map, the time.
    pub zoom: f64,
    pub bbox: Option<Bounds>,
    /// In the order of their ids, and so those of a single row in the order of the rows.
    pub markers: Vec<Part<'a>>,
}

impl Scene<'_> {
    pub fn is_planar(&self) -> bool {
        self.view.settings().planar
    }
}

/// A cluster's centre in the input's units.
pub fn position(view: &View, cluster: &Cluster) -> [f64; 2] {
    if view.settings().planar { [cluster.x, cluster.y] } else { cluster.lon_lat().into() }
}
