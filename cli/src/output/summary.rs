//! What `--sum`, `--min`, `--max`, `--mean`, `--label` and `--category` add to a marker.

use std::cmp::Reverse;
use std::collections::HashSet;

use gsq::map::{Feature, Statistic, Value};

use crate::args::MarkerFlags;
use crate::input::{Categories, Named, Needs, Rows};

/// The columns that the flags ask for. [`Rows`] has their values in the same order.
pub struct Columns {
    numbers: Vec<Named>,
    statistics: Vec<Statistic>,
    texts: Vec<Named>,
    included: Vec<Named>,
    split: bool,
}

impl Columns {
    pub fn new(flags: &MarkerFlags) -> Self {
        let asked = [
            ("--sum", Statistic::Sum, &flags.sums),
            ("--min", Statistic::Min, &flags.minima),
            ("--max", Statistic::Max, &flags.maxima),
            ("--mean", Statistic::Mean, &flags.means),
        ];
        let asked = asked.into_iter().flat_map(|(flag, statistic, names)| {
            let mut seen = HashSet::new();
            let distinct = names.iter().filter(move |&name| seen.insert(name));
            distinct.map(move |name| ((flag, name.clone()), statistic))
        });
        let (numbers, statistics) = asked.unzip();
        let texts = [("--category", &flags.category), ("--label", &flags.label)];
        let texts = texts.into_iter().filter_map(|(flag, name)| Some((flag, name.clone()?))).collect();
        let included = flags.included.iter().map(|name| ("--include", name.clone())).collect();
        Self { numbers, statistics, texts, included, split: flags.split }
    }

    /// What must be read, without the rows' own properties.
    pub fn needs(&self) -> Needs<'_> {
        Needs { numbers: &self.numbers, texts: &self.texts, named: &self.included, ..Needs::default() }
    }

    /// `sum_NAME` and the like.
    pub fn statistic_names(&self) -> impl Iterator<Item = String> {
        self.numbers
            .iter()
            .zip(&self.statistics)
            .map(|((_, name), statistic)| statistic.prefix().to_owned() + name)
    }

    fn text<'a>(&self, flag: &str, rows: &'a Rows) -> Option<&'a Categories> {
        self.texts.iter().zip(&rows.texts).find(|(named, _)| named.0 == flag).map(|(_, values)| values)
    }
}

/// The categories that a map's rows have, numbered from the commonest, and between equals by name. The library gives
/// a tie to the lower number.
#[derive(Default)]
pub struct Ranking {
    /// Each number's place among the column's names, and the reverse.
    places: Vec<u32>,
    ranks: Vec<u32>,
    /// Each row's number. Only `--split` needs it, so without that it is empty.
    pub of_row: Vec<u32>,
}

impl Ranking {
    pub fn new(columns: &Columns, rows: &Rows, kept: &[bool]) -> Self {
        let Some(Categories { of_row, names, .. }) = columns.text("--category", rows) else {
            return Self::default();
        };
        let mut counts = vec![0; names.len()];
        for (&place, &kept) in of_row.iter().zip(kept) {
            counts[place as usize] += u32::from(kept);
        }
        let mut places: Vec<u32> =
            (0..names.len() as u32).filter(|&place| counts[place as usize] > 0).collect();
        places.sort_unstable_by_key(|&place| (Reverse(counts[place as usize]), &names[place as usize]));
        let mut ranks = vec![0; names.len()];
        for (&place, rank) in places.iter().zip(0..) {
            ranks[place as usize] = rank;
        }
        let of_row = if columns.split { &of_row[..] } else { &[] };
        Self { of_row: of_row.iter().map(|&place| ranks[place as usize]).collect(), places, ranks }
    }

    pub fn bytes(&self) -> usize {
        size_of::<u32>() * (self.places.len() + self.ranks.len() + self.of_row.len())
    }
}

#[derive(Clone, Copy)]
pub struct Summary<'a> {
    pub columns: &'a Columns,
    pub ranking: &'a Ranking,
    rows: &'a Rows,
    categories: Option<&'a Categories>,
    labels: Option<&'a Categories>,
}

impl<'a> Summary<'a> {
    pub fn new(columns: &'a Columns, ranking: &'a Ranking, rows: &'a Rows) -> Self {
        let [categories, labels] = ["--category", "--label"].map(|flag| columns.text(flag, rows));
        Self { columns, ranking, rows, categories, labels }
    }

    /// The names of the categories, the commonest first.
    pub fn categories(&self) -> impl ExactSizeIterator<Item = &'a str> {
        (0..self.ranking.places.len() as u32).map(|rank| self.category(rank))
    }

    pub fn category(&self, rank: u32) -> &'a str {
        self.categories.map_or("", |column| &column.names[self.ranking.places[rank as usize] as usize])
    }

    /// The number of a row's category.
    pub fn rank(&self, row: usize) -> u32 {
        self.categories.map_or(0, |column| self.ranking.ranks[column.of_row[row] as usize])
    }

    pub fn label(&self, row: usize) -> Option<&'a str> {
        let labels = self.labels?;
        Some(labels.names[labels.of_row[row] as usize].as_str()).filter(|label| !label.is_empty())
    }

    /// Has the library work out the summaries, for any format.
    pub fn describe(&self, feature: &mut Feature) -> Result<(), gsq::Error> {
        let Columns { numbers, statistics, .. } = self.columns;
        for (((_, name), &statistic), values) in numbers.iter().zip(statistics).zip(&self.rows.numbers) {
            feature.summarize(statistic, name, |row| values[row])?;
        }
        if self.labels.is_some() {
            feature.label(|row| self.label(row).map_or(Value::Null, Value::Text))?;
        }
        if self.categories.is_some() {
            feature.categories(|row| Some(self.rank(row)), |rank| self.category(rank))?;
        }
        Ok(())
    }
}
