//! What `--sum` and `--category` add to a cluster.

use std::cmp::Reverse;

use crate::input::Rows;

pub struct Summary<'a> {
    /// The columns of `--sum`.
    pub sums: &'a [String],
    /// The column of `--category`.
    pub category: Option<&'a str>,
    rows: &'a Rows,
    /// The categories that have kept rows, with how many: the commonest first, then by name.
    pub categories: Vec<(&'a str, usize)>,
    /// For each of the rows' categories, its place in `categories`.
    ranks: Vec<usize>,
}

impl<'a> Summary<'a> {
    pub fn new(rows: &'a Rows, sums: &'a [String], category: Option<&'a str>) -> Self {
        let names = &rows.categories.names;
        let mut counts = vec![0; names.len()];
        for (&place, &kept) in rows.categories.of_row.iter().zip(&rows.kept) {
            counts[place as usize] += usize::from(kept);
        }
        let mut order: Vec<usize> = (0..names.len()).filter(|&place| counts[place] > 0).collect();
        order.sort_by_key(|&place| (Reverse(counts[place]), &names[place]));
        let mut ranks = vec![0; names.len()];
        for (rank, &place) in order.iter().enumerate() {
            ranks[place] = rank;
        }
        let categories = order.iter().map(|&place| (names[place].as_str(), counts[place])).collect();
        Self { sums, category, rows, categories, ranks }
    }

    /// The total of each `--sum` column over a cluster's rows.
    pub fn totals(&self, members: &[u32]) -> impl Iterator<Item = f64> {
        (0..self.sums.len()).map(move |column| {
            members.iter().fold(0.0, |total, &row| total + self.addend(row as usize, column))
        })
    }

    pub fn addend(&self, row: usize, column: usize) -> f64 {
        self.rows.addends[row * self.sums.len() + column]
    }

    /// The place of a row's category in `categories`.
    pub fn rank(&self, row: usize) -> usize {
        self.ranks[self.rows.categories.of_row[row] as usize]
    }

    /// The categories of a cluster's rows as `(place in categories, rows)`, in that order.
    pub fn counts(&self, members: &[u32]) -> Vec<(usize, usize)> {
        if self.category.is_none() {
            return Vec::new();
        }
        let mut ranks: Vec<usize> = members.iter().map(|&row| self.rank(row as usize)).collect();
        ranks.sort_unstable();
        ranks.chunk_by(usize::eq).map(|run| (run[0], run.len())).collect()
    }

    /// The name with the most rows among `counts`; between equals, the one that is commoner in the whole file.
    pub fn commonest(&self, counts: &[(usize, usize)]) -> Option<&'a str> {
        counts.iter().min_by_key(|count| Reverse(count.1)).map(|count| self.categories[count.0].0)
    }
}
