//! A file's rows with all their cells in memory, to be filtered, sorted and shown many times.

use std::borrow::Cow;
use std::collections::HashMap;

use super::cell::{Cell, Cells};
use super::condition::meets;
use super::fault::Severity;
use super::json::Object;
use super::names::{self, alike};
use super::own::{Own, Properties, Value};
use super::rows::Rows;
use super::table::Fields;
use crate::args::Filter;
use crate::report::{Result, quoted};

/// A column stores each of its first few values once. One that has more is unlikely to repeat them.
const MAX_SHARED_VALUES: usize = 1 << 16;

pub struct Held {
    pub rows: Rows,
    names: Vec<String>,
    columns: Vec<Coded>,
    /// The column and the code of each row's cells, and where each row's start and end.
    entries: Vec<(u32, u32)>,
    bounds: Vec<usize>,
    ids: Cells,
    position: Vec<String>,
    skips_invalid: bool,
}

/// A column as its values and, for the rows that have one, a code: its place among them. So a condition is judged
/// once for each value.
#[derive(Default)]
struct Coded {
    values: Cells,
    codes: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Rising,
    Falling,
}

impl Coded {
    /// `known` has the codes of the shared values, by their kind and their bytes.
    fn push(&mut self, row: u32, cell: Cell, known: &mut [HashMap<Box<[u8]>, u32>; 3]) -> u32 {
        let (known, key) = match cell {
            Cell::Number(number) => (&mut known[0], &number.to_le_bytes()[..]),
            Cell::Text(text) | Cell::Written(text, _) => (&mut known[1], text.as_bytes()),
            Cell::Json(json) => (&mut known[2], json.as_bytes()),
            Cell::Missing | Cell::Bytes(_) => (&mut known[2], &[][..]),
        };
        let code = known.get(key).copied().unwrap_or_else(|| {
            let code = self.values.len() as u32;
            self.values.push(cell);
            if known.len() < MAX_SHARED_VALUES {
                known.insert(key.into(), code);
            }
            code
        });
        self.codes.push((row, code));
        code
    }
}

impl Held {
    /// Holds the position's columns, and the others that are `wanted`.
    pub fn new(
        rows: Rows,
        mut properties: Properties,
        wanted: &dyn Fn(&str) -> bool,
        skips_invalid: bool,
    ) -> Result<Self> {
        let (mut names, mut columns, mut known) = (Vec::<String>::new(), Vec::<Coded>::new(), Vec::new());
        let (mut places, mut entries, mut bounds, mut ids) =
            (HashMap::new(), Vec::new(), vec![0], Cells::default());
        let position = properties.position.clone();
        for row in 0..rows.len() {
            let mut fields = if rows.kept[row] { properties.fields(row)?.0 } else { Fields::default() };
            fields.cells.retain(|(name, _)| wanted(name) || position.iter().any(|column| column == name));
            for (index, (name, cell)) in fields.cells.into_iter().enumerate() {
                let place = match names.get(index) {
                    Some(usual) if *usual == name => index,
                    _ => *places.entry(name.to_string()).or_insert_with(|| {
                        names.push(name.into());
                        columns.push(Coded::default());
                        known.push(Default::default());
                        names.len() - 1
                    }),
                };
                entries.push((place as u32, columns[place].push(row as u32, cell, &mut known[place])));
            }
            bounds.push(entries.len());
            if let Some(id) = fields.id {
                (ids.len()..row).for_each(|_| ids.push(Cell::Missing));
                ids.push(Cell::Json(id));
            }
        }
        Ok(Self { rows, names, columns, entries, bounds, ids, position, skips_invalid })
    }

    /// The names of the rows' own properties.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.names.iter().filter(|name| !self.position.contains(name)).map(String::as_str)
    }

    pub fn own(&self, row: usize) -> Own<'_> {
        let cells = self.entries[self.bounds[row]..self.bounds[row + 1]].iter().map(|&(column, code)| {
            ((&self.names[column as usize]).into(), self.columns[column as usize].values.get(code as usize))
        });
        let id = if let Cell::Json(id) = self.ids.get(row) { Some(id) } else { None };
        Own::new(Fields { id, cells: cells.collect() }, &self.position)
    }

    /// For each row, whether it is kept and meets every condition, as with `--where`.
    pub fn matching(&self, filters: &[Filter]) -> Result<Vec<bool>> {
        let (mut kept, mut unjudged) = (self.rows.kept.clone(), Vec::new());
        for filter in filters {
            let judge = |cell| meets(cell, &filter.test).map_err(|fault| fault.severity());
            let verdicts = self.of_each_row("where", &filter.column, judge)?;
            kept.iter_mut().zip(&verdicts).for_each(|(kept, verdict)| *kept &= *verdict != Ok(false));
            unjudged.extend(verdicts.iter().any(|verdict| verdict.is_err()).then_some((filter, verdicts)));
        }
        // A row that one condition rules out is not faulted for another.
        for (filter, verdicts) in unjudged {
            for (row, verdict) in verdicts.into_iter().enumerate() {
                match verdict {
                    Err(Severity::Invalid) if self.skips_invalid => kept[row] = false,
                    Err(_) if kept[row] => self.judge_again(row, filter)?,
                    _ => {}
                }
            }
        }
        Ok(kept)
    }

    /// Fails with the whole fault of a row's cell, of which a verdict keeps only the severity.
    fn judge_again(&self, row: usize, filter: &Filter) -> Result<()> {
        let cell = self.of_each_row("where", &filter.column, |cell| cell)?[row];
        let place = format!("row {row}, column {}", quoted(&filter.column));
        meets(cell, &filter.test).map(drop).map_err(|fault| fault.within(place).into())
    }

    /// Sorts numbers before text, and puts empty cells last in either order. Equal rows keep their order.
    pub fn sort(&self, rows: &mut [u32], column: &str, order: Order) -> Result<()> {
        #[derive(PartialEq, PartialOrd)]
        enum Key<'a> {
            Number(f64),
            Text(Cow<'a, str>),
        }
        let cells = self.of_each_row("sort", column, |cell| cell)?;
        let key = |cell| match Cell::value(cell) {
            _ if cell.is_empty() => None,
            Value::Number(number) => Some(Key::Number(number)),
            Value::Json(json) => Some(json.parse().map_or_else(|_| Key::Text(cell.text()), Key::Number)),
            Value::Text(text) => Some(Key::Text(text.into())),
        };
        let mut keyed: Vec<(Option<Key>, u32)> =
            rows.iter().map(|&row| (key(cells[row as usize]), row)).collect();
        keyed.sort_by(|(a, _), (b, _)| {
            let rising = a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
            a.is_none().cmp(&b.is_none()).then(if order == Order::Rising { rising } else { rising.reverse() })
        });
        rows.iter_mut().zip(keyed).for_each(|(row, (_, sorted))| *row = sorted);
        Ok(())
    }

    /// What `judge` makes of each row's cell. As in reading, the exact name prevails over one alike, and that over
    /// the member of a nested object.
    fn of_each_row<'a, T: Copy>(
        &'a self,
        role: &str,
        name: &str,
        judge: impl Fn(Cell<'a>) -> T,
    ) -> Result<Vec<T>> {
        let places = |wanted: &str| {
            (0..self.names.len()).filter(|&place| alike(&self.names[place], wanted)).collect::<Vec<_>>()
        };
        let nested = name.match_indices('.').flat_map(|(dot, _)| {
            places(&name[..dot]).into_iter().map(move |place| (place, Some(&name[dot + 1..])))
        });
        let mut sources: Vec<_> = nested.chain(places(name).into_iter().map(|place| (place, None))).collect();
        sources.sort_by_key(|&(place, _)| self.names[place] == name);
        let (mut judged, mut is_known) = (vec![judge(Cell::Missing); self.rows.len()], self.names.is_empty());
        for (place, member) in sources {
            let Coded { values, codes } = &self.columns[place];
            let cells = values.iter().map(|cell| match (cell, member) {
                (_, None) => cell,
                (Cell::Json(json), Some(member)) => Object::parse(json).cell(member),
                _ => Cell::Missing,
            });
            let verdicts: Vec<T> =
                cells.inspect(|cell| is_known |= !matches!(cell, Cell::Missing)).map(&judge).collect();
            codes.iter().for_each(|&(row, code)| judged[row as usize] = verdicts[code as usize]);
        }
        if is_known { Ok(judged) } else { Err(names::unknown(role, name, "column", &self.names)) }
    }
}
