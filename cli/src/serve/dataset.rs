//! One version of the file, with the maps and answers that have been made from it. They all go when it is replaced.

use std::hash::Hash;
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::{Duration, Instant, SystemTime};

use gsq::Map;
use moka::future::Cache;
use moka::policy::EvictionPolicy;

use super::Server;
use super::follow::{Stamp, is_database};
use super::limits::{KEPT_ANSWERS, MEGABYTE};
use super::question::Conditions;
use super::refusal::Refusal;
use super::reply::{Encoding, Reply};
use crate::args::{MarkerFlags, Serve};
use crate::build::{self, Content};
use crate::input::{Held, Needs, Rows, alike};
use crate::output::tiles::{self, Fields};
use crate::output::{Columns, Layer, Purpose, Ranking, Survey, included};
use crate::report::Failure;

pub struct Dataset {
    /// A saved map has no columns.
    pub held: Option<Held>,
    columns: Columns,
    fields: OnceLock<Result<Fields, gsq::Error>>,
    /// When it was read, which tells one version from the next.
    pub read_at: SystemTime,
    all: Arc<Selection>,
    filtered: Cache<Vec<String>, Arc<Selection>>,
    /// By the address that was asked for.
    pub answers: Cache<(String, Encoding), Reply>,
}

/// The map of the rows that meet some conditions.
pub struct Selection {
    map: Stored,
    survey: Survey,
    bytes: usize,
}

enum Stored {
    Built(Box<Map<'static>>),
    /// The bytes have been verified, so to open them again for each request costs next to nothing.
    Saved(Vec<u8>),
}

impl Dataset {
    pub fn read(flags: &Serve) -> Result<Self, Failure> {
        let columns = Columns::new(&flags.markers);
        tiles::check_geographic(flags.shared.map.planar)?;
        let (all, held) = match hold(flags, &columns)? {
            Content::Rows(held) => {
                (Selection::build(flags, &columns, &held.rows, &held.rows.kept)?, Some(*held))
            }
            Content::Saved(bytes) => (Selection::open(flags, bytes)?, None),
        };
        let capacity = (flags.cache as usize).saturating_mul(MEGABYTE).max(all.bytes);
        Ok(Self {
            held,
            columns,
            fields: OnceLock::new(),
            read_at: SystemTime::now(),
            all: Arc::new(all),
            filtered: cache(capacity, |texts: &Vec<String>, selection: &Arc<Selection>| {
                texts.iter().map(String::len).sum::<usize>() + selection.bytes
            }),
            answers: cache(KEPT_ANSWERS, |key: &(String, _), reply: &Reply| key.0.len() + reply.len()),
        })
    }

    pub fn tell_of_fit(&self) {
        self.all.survey.tell_of_fit();
    }

    /// The map of a filter, and the time that it took if this call is the one that built it.
    pub async fn selection(
        self: &Arc<Self>,
        conditions: &Conditions,
        server: &Server,
    ) -> Result<(Arc<Selection>, Option<Duration>), Refusal> {
        if conditions.filters.is_empty() {
            return Ok((self.all.clone(), None));
        }
        let mut build_time = None;
        let build = async {
            let (dataset, flags, filters) = (self.clone(), server.flags.clone(), conditions.filters.clone());
            let job = move || {
                let (start, held) = (Instant::now(), dataset.need_columns("where")?);
                let kept = held.matching(&filters).map_err(Refusal::bad)?;
                let selection = Selection::build(&flags, &dataset.columns, &held.rows, &kept);
                Ok((selection.map_err(Refusal::internal)?, start.elapsed()))
            };
            let (selection, time) = server.builds.run(job).await?;
            build_time = Some(time);
            Ok(Arc::new(selection))
        };
        let selection = self.filtered.try_get_with_by_ref(&conditions.texts, build).await;
        if build_time.is_some() {
            // The cache would evict only at some later call.
            self.filtered.run_pending_tasks().await;
        }
        Ok((selection.map_err(Arc::<Refusal>::unwrap_or_clone)?, build_time))
    }

    pub fn need_columns(&self, parameter: &str) -> Result<&Held, Refusal> {
        let refusal =
            || Refusal::Bad(format!("{parameter} does not apply to a saved map, which has no columns"));
        self.held.as_ref().ok_or_else(refusal)
    }

    pub fn with_layer<T>(
        &self,
        flags: &Serve,
        selection: &Selection,
        read: impl FnOnce(&Layer) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        static NO_ROWS: LazyLock<Rows> = LazyLock::new(Rows::default);
        let map = match &selection.map {
            Stored::Built(map) => &**map,
            Stored::Saved(bytes) => &Map::open_unverified(bytes)?,
        };
        let rows = self.held.as_ref().map_or(&*NO_ROWS, |held| &held.rows);
        read(&Layer::new(map, rows, &flags.markers, &self.columns, &selection.survey)?)
    }

    /// The properties that single points may have. It takes a pass over all cells, so it waits until it is needed.
    pub fn fields(&self, flags: &Serve) -> Result<&Fields, gsq::Error> {
        let find = || {
            let mut fields = Fields::default();
            let Some(held) = &self.held else { return Ok(fields) };
            for row in (0..held.rows.len()).filter(|&row| held.rows.kept[row]) {
                fields.look_at(&included(held.own(row), &flags.markers), row as u32, &held.rows.ids)?;
            }
            Ok(fields)
        };
        self.fields.get_or_init(find).as_ref().map_err(Clone::clone)
    }
}

/// A database whose writer connects only for a moment at a time looks idle, and is read without locks. If it then
/// changes, the second try takes them.
fn hold(flags: &Serve, columns: &Columns) -> Result<Content, Failure> {
    let (file, before) = (&flags.shared.file, Stamp::of(&flags.shared.file));
    let wanted = |column: &str| is_published(column, &flags.markers);
    let read = |has_writer| build::hold(&flags.shared, Needs { has_writer, ..columns.needs() }, &wanted);
    read(false).or_else(|failure| {
        if Stamp::of(file) != before && is_database(file) { read(true) } else { Err(failure) }
    })
}

/// Filters and orders would give away the values of a column that no answer shows, so such a column is not held.
fn is_published(column: &str, flags: &MarkerFlags) -> bool {
    let MarkerFlags { included, category, label, sums, minima, maxima, means, .. } = flags;
    let mut named =
        [included, sums, minima, maxima, means].into_iter().flatten().chain(category).chain(label);
    included.is_empty() || named.any(|name| alike(name, column))
}

impl Selection {
    fn build(flags: &Serve, columns: &Columns, rows: &Rows, kept: &[bool]) -> Result<Self, Failure> {
        let map = Map::build(build::options(&flags.shared)?, build::points(rows, kept))?;
        let survey = Survey::new(&map, Ranking::new(columns, rows, kept), &flags.markers, Purpose::Drawing)?;
        // A map lies in memory as it would in a file.
        let bytes = map.saved_len() + survey.ranking.bytes();
        Ok(Self { map: Stored::Built(Box::new(map)), survey, bytes })
    }

    fn open(flags: &Serve, saved: Vec<u8>) -> Result<Self, Failure> {
        let map = Map::open_unverified(&saved)?;
        tiles::check_geographic(map.settings().planar)?;
        let survey = Survey::new(&map, Ranking::default(), &flags.markers, Purpose::Drawing)?;
        drop(map);
        Ok(Self { bytes: saved.len(), map: Stored::Saved(saved), survey })
    }
}

/// A cache that holds about `capacity` bytes, or any one entry that is no larger.
fn cache<K, V>(capacity: usize, bytes: impl Fn(&K, &V) -> usize + Send + Sync + 'static) -> Cache<K, V>
where
    K: Hash + Eq + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
{
    // Weights have 32 bits, so they count in units, and one more for the cache's own record of the entry.
    const UNIT: usize = 512;
    const LONGEST_KEY: usize = super::limits::REQUEST_HEAD;
    let weight =
        move |key: &K, value: &V| u32::try_from(bytes(key, value).div_ceil(UNIT) + 1).unwrap_or(u32::MAX);
    // The default policy may turn a new entry away in favour of popular ones, and each tile would then build it anew.
    let builder = Cache::builder().eviction_policy(EvictionPolicy::lru());
    builder.max_capacity((capacity / UNIT + LONGEST_KEY / UNIT + 2) as u64).weigher(weight).build()
}
