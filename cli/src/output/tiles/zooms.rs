//! Where an archive ends if no flag says so.

use gsq::Cluster;

use super::encoder::EXTENT;
use crate::output::layer::Layer;
use crate::report::{Result, note};

/// The default stops here, where a marker of 40 pixels covers 12 m of the equator.
const CAP: u8 = 18;
/// Below this zoom, a tile's grid is coarser than 10 m.
const FINE: u8 = 10;
const EQUATOR_METRES: f64 = 40_075_017.0;

/// The first zoom from `min_zoom` on at which all that can split has split, or else the cap.
pub fn default_max_zoom(layer: &Layer, min_zoom: u8) -> Result<u8> {
    let (map, view) = (layer.map, layer.view(min_zoom.into())?);
    let is_marker =
        |cluster: &Cluster| !cluster.never_splits && cluster.count >= layer.flags.min_count.unwrap_or(0);
    // Merges come in order of time, so the first that ever show as markers are the last to split.
    let split_of_all_but = |left: usize| -> Result<i32> {
        let last = map.merges().map(|merge| merge.cluster).filter(is_marker).nth(left);
        Ok(last.map(|cluster| view.expansion_zoom(cluster.id)).transpose()?.flatten().unwrap_or(0))
    };
    let needed = split_of_all_but(0)?;
    let zoom = (needed.clamp(0, CAP.into()) as u8).max(min_zoom);
    if needed > zoom.into() {
        note(format!(
            "stopped at zoom {zoom}, though some clusters only split at zoom {needed}; --max-zoom goes further"
        ));
    } else if zoom < FINE && map.root().is_some() {
        let metres = EQUATOR_METRES / f64::from(EXTENT << zoom);
        note(format!(
            "all has split at zoom {zoom}, where tiles round positions by up to {metres:.0} m; a higher --max-zoom is finer"
        ));
    }
    let enough = split_of_all_but(map.kept_count() / 100)?.max(min_zoom.max(FINE).into());
    if enough + 2 <= zoom.into() {
        note(format!(
            "the zooms above {enough} part only the last 1% of the rows, and each holds all rows again; --max-zoom {enough} makes a much smaller archive"
        ));
    }
    Ok(zoom)
}
