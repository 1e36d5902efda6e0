//! SQLite, Parquet, spreadsheets and zip archives.

use std::fs::{self, File};
use std::sync::Arc;

use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::file::writer::SerializedFileWriter;
use rusqlite::Connection;
use serde_json::json;

use crate::{Folder, INPUTS, TOWNS, gsq};

const TABLE: &str = "
    CREATE TABLE towns (name TEXT, lon REAL, lat REAL, weight REAL, kind TEXT);
    INSERT INTO towns VALUES ('Zürich', 8.54169, 47.37689, 421878, 'city'), ('Paris, France', 2.3522, 48.8566, 2148000, 'capital'),
        ('São Paulo', -46.6333, -23.5505, 12325.5, 'city'), ('Bern', 7.4474, 46.948, 1340, 'capital');";

impl Folder {
    fn database(&self, name: &str, sql: &str) -> Connection {
        let database = Connection::open(self.path(name)).unwrap();
        database.execute_batch(sql).unwrap();
        database
    }

    fn file_count(&self) -> usize {
        fs::read_dir(&self.0).unwrap().count()
    }

    /// Rows at x = 0, 1, 2, … in groups, with a name, a time and an integer, of which every third is null.
    fn parquet(&self, name: &str, groups: &[usize]) {
        let schema = "message m { required double x; required double y; required binary name (STRING);
            required int64 at (TIMESTAMP(NANOS, true)); optional int64 n; }";
        let schema = Arc::new(parquet::schema::parser::parse_message_type(schema).unwrap());
        let mut file =
            SerializedFileWriter::new(File::create(self.path(name)).unwrap(), schema, Arc::default())
                .unwrap();
        let mut start = 0;
        for &count in groups {
            let (rows, mut group) = (start..start + count as i64, file.next_row_group().unwrap());
            macro_rules! column {
                ($type:ty, $values:expr, $levels:expr) => {
                    let mut column = group.next_column().unwrap().unwrap();
                    column.typed::<$type>().write_batch(&$values.collect::<Vec<_>>(), $levels, None).unwrap();
                    column.close().unwrap();
                };
            }
            column!(DoubleType, rows.clone().map(|row| row as f64), None);
            column!(DoubleType, rows.clone().map(|_| 0.0), None);
            column!(ByteArrayType, rows.clone().map(|row| ByteArray::from(&*format!("0{row}"))), None);
            column!(Int64Type, rows.clone().map(|row| 1_706_702_400_000_000_000 + row), None);
            let levels: Vec<i16> = rows.clone().map(|row| (row % 3 != 0).into()).collect();
            column!(Int64Type, rows.filter(|row| row % 3 != 0).map(|row| i64::MIN + row), Some(&levels));
            group.close().unwrap();
            start += count as i64;
        }
        file.close().unwrap();
    }

    fn xlsx(&self, name: &str, rows: &str) {
        let relations = |kind: &str, target: &str| {
            format!(
                r#"<Relationships><Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}" Target="{target}"/></Relationships>"#
            )
        };
        self.zip_of(
            name,
            &[
                ("_rels/.rels", relations("officeDocument", "xl/workbook.xml")),
                ("xl/_rels/workbook.xml.rels", relations("worksheet", "worksheets/a.xml")),
                (
                    "xl/workbook.xml",
                    r#"<workbook><sheets><sheet name="A" sheetId="1" r:id="r"/></sheets></workbook>"#.into(),
                ),
                (
                    "xl/styles.xml",
                    r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#
                        .into(),
                ),
                ("xl/worksheets/a.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
            ],
        );
    }

    fn ods(&self, name: &str, rows: &str) {
        self.zip_of(name, &[
            ("mimetype", "application/vnd.oasis.opendocument.spreadsheet".into()),
            ("META-INF/manifest.xml", "<manifest:manifest/>".into()),
            ("content.xml", format!(r#"<office:document-content><table:table table:name="A">{rows}</table:table></office:document-content>"#)),
        ]);
    }
}

#[test]
fn flags_mean_the_same_in_a_table_a_view_and_csv() {
    let folder = Folder::with_towns();
    let others =
        "CREATE VIEW seen AS SELECT * FROM towns; CREATE TABLE notes (text); INSERT INTO notes VALUES ('a')";
    folder.database("a b?#%.db", &format!("{TABLE}{others}"));
    fs::copy(folder.path("a b?#%.db"), folder.path("a.db")).unwrap();
    for flags in
        ["", "--where kind=city --sum weight", "--where weight=1340.0", "--lon lat --lat lon --category kind"]
    {
        let expected = folder.gsq(&format!("clusters towns.csv -z 4 {flags}"));
        for layer in ["towns", "seen"] {
            assert_eq!(
                folder.gsq(&format!("clusters a.db -z 4 --layer {layer} {flags}")).text(),
                expected.text()
            );
        }
    }
    let odd_name = crate::run(crate::command("merges --layer towns").arg(folder.path("a b?#%.db")), "");
    assert_eq!(odd_name.table().len(), 3);
    folder.gsq("merges a.db").fails(2, &["\"towns\", \"seen\" have positions", "--layer"]);
    folder.gsq("merges a.db --layer notes").fails(1, &["found no columns", "\"text\""]);
    folder.gsq("merges a.db --layer towns --where size=1").fails(2, &["no column \"size\""]);
}

#[test]
fn values_of_sqlite_arrive_as_stored() {
    let folder = Folder::with_towns();
    folder.database("a.db", "CREATE TABLE t (code INTEGER PRIMARY KEY, lon, lat, big, zip, open BOOLEAN, raw);
        INSERT INTO t VALUES (-7, 10, '50,5', -9007199254740993, '12345', 1, x'00ff'), (8, NULL, NULL, 0, '', 0, NULL)");
    folder.gsq("merges a.db").fails(1, &["record 2, column \"lon\"", "--skip-invalid"]);
    let feature = &folder.gsq("clusters a.db -z 9 --skip-invalid").features()[0];
    let values = ["code", "big", "zip", "open", "raw"].map(|name| &feature["properties"][name]);
    assert_eq!(
        json!([feature["id"], values]),
        json!([-7, [-7, -9_007_199_254_740_993_i64, "12345", true, "00FF"]])
    );
    assert_eq!(feature["geometry"]["coordinates"], json!([10, 50.5]));
    folder.gsq("merges a.db --skip-invalid --lon zip").fails(1, &["no row is valid"]);
}

#[test]
fn names_that_sqlite_uses_too_hide_no_data() {
    let folder = Folder::with_towns();
    folder.database(
        "a.db",
        "CREATE TABLE idx_all_shops (_rowid_, lon, lat, name); CREATE VIRTUAL TABLE r USING rtree(id, a, b);
        INSERT INTO idx_all_shops VALUES (1, 1, 2, 'a'), (1, 5, 6, 'b')",
    );
    let run = folder.gsq("clusters a.db -z 9");
    assert_eq!((run.property("name"), &*run.said), (json!(["a", "b"]), ""));
}

#[test]
fn a_database_is_read_while_it_is_written_and_nothing_is_left_beside_it() {
    let folder = Folder::with_towns();
    let writer =
        folder.database("a.db", &format!("PRAGMA journal_mode = WAL; {TABLE} BEGIN; DELETE FROM towns"));
    assert_eq!(folder.gsq("merges a.db").table().len(), 3);
    for suffix in ["", "-wal"] {
        fs::copy(folder.path(&format!("a.db{suffix}")), folder.path(&format!("b.db{suffix}"))).unwrap();
    }
    drop(writer);
    for name in ["a.db", "b.db"] {
        assert_eq!((folder.gsq(&format!("merges {name}")).table().len(), folder.file_count()), (3, 4));
    }
}

#[test]
fn parquet_keeps_its_values_across_batches_and_groups() {
    let folder = Folder::with_towns();
    folder.parquet("a.parquet", &[2500, 1, 3000]);
    for (range, rows) in [("0..", 0..5501), ("2400..2600", 2400..2601), ("5000..", 5000..5501)] {
        let run = folder.gsq(&format!("clusters a.parquet --planar -t 0 --where x={range}"));
        assert_eq!(
            run.property("name"),
            json!(rows.clone().map(|row| format!("0{row}")).collect::<Vec<_>>())
        );
        assert_eq!(
            run.property("n"),
            json!(rows.map(|row| (row % 3 != 0).then_some(i64::MIN + row)).collect::<Vec<_>>())
        );
    }
    let piped = gsq(
        "clusters - --planar -t 0 --where x=..1 --where at=2024-01-31..",
        fs::read(folder.path("a.parquet")).unwrap(),
    );
    assert_eq!(piped.property("at"), json!(["2024-01-31T12:00:00Z", "2024-01-31T12:00:00.000000001Z"]));
    folder.parquet("empty.parquet", &[]);
    assert!(folder.gsq("merges empty.parquet").table().is_empty());
}

#[test]
fn a_damaged_file_is_an_error_and_never_a_crash() {
    for name in ["plain-table.parquet", "plain-table.sqlite", "sheet.xlsx"] {
        let whole = fs::read(format!("{INPUTS}/{name}")).unwrap();
        gsq("clusters - -z 9", &whole[..whole.len() / 2]).fails(1, &["error: standard input: "]);
        for at in (20..whole.len()).step_by(whole.len() / 40) {
            let mut damaged = whole.clone();
            damaged[at] ^= 0x55;
            let run = gsq("clusters - -z 9", damaged);
            assert!(run.code <= 1 && !run.said.contains("panicked"), "{name}, byte {at}: {}", run.said);
        }
    }
}

#[test]
fn a_sheet_has_titles_blank_rows_and_types() {
    let text = |at: &str, text: &str| format!(r#"<c r="{at}" t="inlineStr"><is><t>{text}</t></is></c>"#);
    let header = [("B3", "lon"), ("C3", "lat"), ("D3", "zip"), ("E3", "day")]
        .map(|(at, name)| text(at, name))
        .concat();
    let row = format!(
        r#"<c r="B5"><v>10</v></c>{}{}<c r="E5" s="1"><v>45322</v></c>"#,
        text("C5", "50°N"),
        text("D5", "12345")
    );
    let (folder, title, stray) =
        (Folder::with_towns(), text("A1", "Shops by lon and lat"), text("XFD1048576", "Total"));
    folder
        .xlsx("a.xlsx", &format!("<row>{title}</row><row>{header}</row><row>{row}</row><row>{stray}</row>"));
    folder.gsq("merges a.xlsx").fails(1, &["row 1048576, column \"lon\""]);
    let run = folder.gsq("clusters a.xlsx -z 9 --skip-invalid");
    assert_eq!(
        json!([run.coordinates(), run.property("zip"), run.property("day")]),
        json!([[[10, 50]], ["12345"], ["2024-01-31"]])
    );
}

fn ods_rows(repeats: [u32; 2]) -> String {
    let name =
        |name| format!(r#"<table:table-cell office:value-type="string" office:string-value="{name}"/>"#);
    let [rows, columns] = repeats;
    let cell = format!(
        r#"<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" office:value="5"/>"#
    );
    let blank = r#"<table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="1024"/></table:table-row>"#;
    format!(
        r#"<table:table-row>{}{}</table:table-row><table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>{blank}"#,
        name("lon"),
        name("lat")
    )
}

#[test]
fn repeated_cells_of_opendocument_are_read() {
    let folder = Folder::with_towns();
    folder.ods("a.ods", &ods_rows([3, 2]));
    assert_eq!(folder.gsq("clusters a.ods -z 9 -f csv").column("count"), [3.0]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_expands_hugely_is_refused_under_a_memory_cap() {
    let folder = Folder::with_towns();
    folder.ods("a.ods", &ods_rows([40_000, 2_000]));
    let endless = "CREATE VIEW v AS WITH RECURSIVE r(lon, lat) AS (SELECT 1, 2 UNION ALL SELECT * FROM r) SELECT * FROM r WHERE lon = 0";
    folder.database("a.db", endless);
    folder.database("b.db", "CREATE VIEW v AS SELECT 1 AS lon, 2 AS lat, zeroblob(900000000)");
    // The archive's directory says that its last part unpacks to 2 GB.
    folder.xlsx("a.xlsx", "");
    let mut bytes = fs::read(folder.path("a.xlsx")).unwrap();
    let entry = memchr::memmem::rfind(&bytes, b"PK\x01\x02").unwrap();
    bytes[entry + 27] = 0x7f;
    folder.write("a.xlsx", bytes);
    // The footer says that the group has a hundred million rows.
    folder.parquet("a.parquet", &[1]);
    let mut bytes = fs::read(folder.path("a.parquet")).unwrap();
    let footer = parquet::file::metadata::ParquetMetaDataReader::new()
        .parse_and_finish(&File::open(folder.path("a.parquet")).unwrap())
        .unwrap();
    let group = footer.row_group(0).clone().into_builder().set_num_rows(100_000_000).build().unwrap();
    let footer = footer.into_builder().set_row_groups(vec![group]).build();
    parquet::file::metadata::ParquetMetaDataWriter::new(&mut bytes, &footer).finish().unwrap();
    folder.write("a.parquet", bytes);
    for name in ["a.ods", "a.db", "b.db", "a.xlsx", "a.parquet"] {
        folder
            .shell(&format!("ulimit -v 300000; exec \"$0\" merges {name}"))
            .fails(1, &["expands beyond the limit"]);
    }
}

#[test]
fn the_file_with_positions_is_taken_from_an_archive() {
    let (folder, expected) = (Folder::with_towns(), gsq("merges -", TOWNS));
    let [towns, other, shapes] = [TOWNS, "a,b\n1,2", "shape_pt_lat,shape_pt_lon\n1,2"].map(String::from);
    folder.zip_of("a.zip", &[("other.csv", other.clone()), ("../towns.csv", towns.clone())]);
    folder.zip_of("gtfs.zip", &[("routes.txt", other), ("shapes.txt", shapes), ("stops.txt", towns.clone())]);
    folder.zip_of("two.zip", &[("a.csv", towns.clone()), ("b.csv", towns)]);
    for words in ["a.zip", "gtfs.zip", "two.zip --layer b"] {
        assert_eq!(folder.gsq(&format!("merges {words}")).text(), expected.text());
    }
    folder.gsq("merges two.zip").fails(2, &["\"a.csv\", \"b.csv\"", "--layer"]);
}

#[cfg(unix)]
#[test]
fn a_failed_temporary_copy_is_not_blamed_on_the_input() {
    let folder = Folder::with_towns();
    folder.write("long.csv", TOWNS.to_owned() + &"a,1,2,3,b\n".repeat(1000));
    folder.database("a.db", TABLE);
    for name in ["long.csv", "a.db"] {
        let run = folder.shell(&format!("cat {name} | (ulimit -f 1; exec \"$0\" clusters - -z 1)"));
        run.fails(1, &["error: cannot keep a copy in"]);
    }
}
