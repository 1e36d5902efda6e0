use serde_json::json;

use crate::{TOWNS, WEIGHT_NOTE, gsq};

const GEOJSON: &str = "clusters - --zoom 4 --category kind";
const CSV: &str = "clusters - --zoom 20 --format csv";

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

fn with_delimiter(delimiter: &str) -> String {
    TOWNS.replace(", ", "~").replace(',', delimiter).replace('~', ", ")
}

#[test]
fn a_file_as_people_save_it_gives_the_result_of_a_clean_one() {
    let european = with_delimiter(";").replace('.', ",");
    let texts = [
        format!("\u{feff}{TOWNS}"),
        TOWNS.replace('\n', "\r\n"),
        TOWNS.replace('\n', "\r"),
        TOWNS.trim_end().into(),
        format!("{TOWNS}\x1a"),
        TOWNS.replace('\n', "\n\n  \n,,,,\n"),
        TOWNS.replace('\n', ",\n"),
        TOWNS.replace('\n', " \n "),
        TOWNS.replace("lon,lat", "Longitude (°),LAT"),
        TOWNS.replace("lon,lat", "X,Y"),
        TOWNS.replace('-', "−"),
        TOWNS.replace("2148000", "\"2,148,000\"").replace("1340", "\"1,340\""),
        format!("Long walks, by lat band\nExported,2024-01-31\n\n{TOWNS}"),
        format!("sep=;\n{european}"),
        with_delimiter("\t"),
        with_delimiter("|"),
        with_delimiter(" , "),
        european.replace("1340", "1.340").replace("12325,5", "12.325,5"),
        european.replace("2148000", "2\u{a0}148\u{a0}000"),
    ];
    let utf16 = |mark: &str, order: fn(u16) -> [u8; 2]| {
        format!("{mark}{TOWNS}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let encoded = [utf16("\u{feff}", u16::to_le_bytes), utf16("\u{feff}", u16::to_be_bytes)];
    let clean = gsq(GEOJSON, TOWNS);
    assert_eq!((clean.features().len(), clean.said.as_str()), (3, WEIGHT_NOTE));
    for (name, file) in [("utf-16le", utf16("", u16::to_le_bytes)), ("windows-1252", windows_1252(TOWNS))] {
        gsq(GEOJSON, &file).fails(1, &["--encoding"]);
        assert_eq!(gsq(&format!("{GEOJSON} --encoding {name}"), &file).text(), clean.text());
    }
    for file in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(gsq(GEOJSON, &file).text(), clean.text(), "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn positions_are_found_by_name_by_content_or_by_flag() {
    for (flags, file) in [
        ("", "Lat,LNG\n47.5,8.25"),
        ("", "y,long\n47.5,8.25"),
        ("", "Широта;Долгота\n47,5;8,25"),
        ("", "纬度（度）,经度（度）\n47.5,8.25"),
        ("", "Breitengrad,La\u{308}ngengrad\n47.5,8.25"),
        ("", "위도,경도\n47.5,8.25"),
        ("", "Shops\nplace,name\nPOINT(8.25 47.5),a"),
        ("", "WKT\n\"SRID=4326;Point Z (8.25 47.5 400)\""),
        ("--wkt b", "a,b\nPOINT (1 2),POINT (8.25 47.5)"),
        ("--lon O --lat n", "lon,lat,n,o\n1,2,47.5,8.25"),
        ("--lon lng", "lon,lng,lat\n1,8.25,47.5"),
        ("--swap-xy", "lon,lat\n47.5,8.25"),
        ("--no-header --lon 2 --lat 1", "47,5;8,25"),
        ("--delimiter :", "lon:lat\n8.25:47.5"),
    ] {
        let run = gsq(&format!("{CSV} {flags}"), file);
        assert_eq!(
            (run.column("lon"), run.column("lat"), run.said.as_str()),
            (vec![8.25], vec![47.5], ""),
            "{file}"
        );
    }
}

#[test]
fn every_guess_is_told() {
    assert_eq!(gsq(CSV, "stop_lat,stop_lon\n1,2").says(&["\"stop_lon\"", "--lon"]).column("lon"), [2.0]);
    assert_eq!(gsq(CSV, "x,y,lon,lat\n1,2,3,4").says(&["second pair"]).column("lon"), [3.0]);
    assert_eq!(gsq(CSV, "x\ty\tweight\n1\t2\t1.234").says(&["--decimal comma"]).column("weight"), [1.234]);
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    let file = "lon;lat;weight\n1;2;1.234\n";
    gsq(&format!("{CSV} --skip-invalid"), file).fails(1, &["line 2", "\"1.234\" is ambiguous", "--decimal"]);
    assert_eq!(gsq(&format!("{CSV} --decimal point"), file).column("weight"), [1.234]);
    assert_eq!(gsq(&format!("{CSV} --decimal comma"), file).column("weight"), [1234.0]);
    gsq(CSV, "lon;lat;weight\n1;2;1.5\n3;4;2,5").fails(1, &["line 3", "\"2,5\"", "--decimal"]);
    gsq(CSV, "lon,lng,lat\n1,2,3").fails(1, &["\"lon\", \"lng\"", "--lon"]);
    gsq(CSV, "a,b\nPOINT (1 2),POINT (3 4)").fails(1, &["--wkt"]);
    gsq(CSV, "Shops\neast,north\n1,2").fails(1, &["\"east\", \"north\"", "--lon and --lat"]);
    gsq(CSV, "8.5,47.3\n8.6,47.4").fails(1, &["--no-header"]);
    gsq(CSV, "lon lat\n1 2").fails(1, &["--delimiter"]);
}

#[test]
fn a_bad_row_is_named_by_line_column_and_value_or_skipped() {
    for (row, parts) in [
        ("x,NaN,1,1,a", &["column \"lon\"", "\"NaN\""][..]),
        ("x,1,-inf,1,a", &["column \"lat\"", "\"-inf\""]),
        ("Total,1", &["column \"lat\"", "empty", "the row is \"Total,1\""]),
        ("x,1e31,1,1,a", &["column \"lon\"", "1e31"]),
        ("x,-9999,40,1,a", &["column \"lon\"", "-9999 is outside -360 to 360"]),
        ("x,12°N,1,1,a", &["column \"lon\"", "12°N"]),
        ("x,100,120,1,a", &["column \"lat\"", "120 is outside -90 to 90"]),
        ("x,35.7,139.7,1,a", &["139.7", "swapped", "--swap-xy"]),
        ("x,530000,180000,1,a", &["180000", "projected", "--planar"]),
        ("x,1,1,0,a", &["column \"weight\"", "\"0\"", "--min-weight"]),
        ("x,1,1,-2,a", &["\"-2\" is negative"]),
        ("x,1,1,1e31,a", &["\"1e31\" is above"]),
        ("x,1,1,\x1b[31m,a", &["\"\\u{1b}[31m\""]),
        ("x,1,5,1,5,1,a", &["7 cells", "quotes"]),
    ] {
        let file = format!("Title\r\n\r\n{TOWNS}\"two\nlines\",50,50,1,a\n{row}\ny,60,60,1,a\n");
        gsq(CSV, &file).says(&["line 10", "--skip-invalid"]).fails(1, parts);
        let skipped = gsq(&format!("{CSV} --skip-invalid"), &file);
        assert_eq!(
            skipped.says(&["skipped 1 of 7 rows", "line 10"]).column("id"),
            [0.0, 1.0, 2.0, 3.0, 4.0, 6.0]
        );
    }
    gsq(&format!("{CSV} --skip-invalid"), "x,y\n530000,180000").fails(1, &["no row is valid", "projected"]);
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    let skipping = format!("{CSV} --skip-invalid");
    gsq(&skipping, "name,lon,lat\n\"a,1,2\nb,3,4\n").fails(1, &["line 2", "never closed"]);
    gsq(&skipping, "name,lon,lat\n\"a,1,2\nb,3,4\n\"c\",5,6\n").fails(1, &["line 2", "never closed"]);
    assert_eq!(gsq(CSV, "name,lon,lat\n5\" pipe,1,2\n6\" pipe,3,4\n").column("lon"), [1.0, 3.0]);
}

#[test]
fn a_line_may_be_as_long_as_the_limit_and_no_longer() {
    let file = |length: usize| format!("lon,lat,name\n1,2,a\n3,4,{}\n5,6,b\n", "x".repeat(length - 4));
    assert_eq!(gsq(CSV, file(1 << 20)).column("lon"), [1.0, 3.0, 5.0]);
    gsq(CSV, file((1 << 20) + 1)).fails(1, &["line 3", "1 MiB"]);
    gsq(CSV, "x".repeat(3 << 20)).fails(1, &["line 1", "1 MiB"]);
    gsq(CSV, format!("lon,lat\n\"{}", "1,2\n".repeat(1 << 19))).fails(1, &["line 2", "1 MiB"]);
}

#[test]
fn blocks_cut_inside_quotes_characters_and_line_ends_lose_nothing() {
    const ROWS: usize = 9000;
    let name = |row: usize| format!("{row}{}\r\n7,7,\"{row}\"", "é€\r\n1,2,x".repeat(row % 31));
    let line = |row: usize| format!("{row},0,\"{}\"\r\n", name(row).replace('"', "\"\""));
    let file: String = std::iter::once("x,y,name\r\n".into()).chain((0..ROWS).map(line)).collect();
    let last_line = format!("line {},", file.lines().count() + 1);
    let utf8 = file.clone().into_bytes();
    for (threads, bytes) in
        [("1", utf8.clone()), ("4", utf8), ("3 --encoding windows-1252", windows_1252(&file))]
    {
        let words = format!("clusters - --planar --time 0 --quotes double --threads {threads}");
        let features = gsq(&words, &bytes).features();
        assert_eq!(features.len(), ROWS);
        for (row, feature) in features.iter().enumerate() {
            assert_eq!(feature["geometry"]["coordinates"][0], row);
            assert_eq!(feature["properties"]["name"], name(row));
        }
        gsq(&words, [&bytes[..], b"bad,0,a"].concat()).fails(1, &[&last_line, "\"bad\""]);
    }
}

#[test]
fn columns_of_numbers_become_numbers_and_codes_stay_text() {
    let file = "lon;lat;price;zip;phone;id;note;note;\n1;2;1,5;01234;+4144;12345678901234567;;b;c\n50;2;2;12345;1;1;1;x;";
    let expected = json!({
        "price": 1.5, "zip": "01234", "phone": "+4144", "id": "12345678901234567", "note": null, "note_8": "b",
        "column_9": "c", "weight": 1, "size": 40, "leading_row": 0,
    });
    let features = gsq("clusters - --zoom 9", file).features();
    assert_eq!((&features[0]["properties"], &features[1]["properties"]["zip"]), (&expected, &json!("12345")));
}

#[test]
fn text_that_is_not_utf8_needs_its_encoding() {
    for (encoding, text) in
        [(encoding_rs::SHIFT_JIS, "東京都"), (encoding_rs::WINDOWS_1251, "Нижний Новгород")]
    {
        let late = format!("lon,lat,name\r\n{}1,2,{text}", ",,\r\n".repeat(100_000));
        let file = encoding.encode(&late).0;
        gsq("clusters - -z 9 --skip-invalid", &file).fails(1, &["line 100002", "not UTF-8", "--encoding"]);
        assert_eq!(
            gsq(&format!("clusters - -z 9 --encoding {}", encoding.name()), &file).property("name"),
            json!([text])
        );
    }
    gsq("merges - --encoding shift_jis", b"lon,lat,name\n1,2,\x81").fails(1, &["line 2", "not Shift_JIS"]);
}

#[test]
fn a_run_of_spaces_is_one_delimiter() {
    let file = "  lon   lat  name \r\n \r\n   10    50  \"Old  mill\"  \r\n-3 40 pond";
    let run = crate::run(crate::command("clusters - -z 9 --delimiter").arg(" "), file);
    assert_eq!(
        json!([run.coordinates(), run.property("name")]),
        json!([[[10, 50], [-3, 40]], ["Old  mill", "pond"]])
    );
}

#[test]
fn files_without_rows_and_of_other_kinds_are_told_apart() {
    assert_eq!(gsq(CSV, "lon,lat\n").table().len(), 0);
    gsq(CSV, " \n").fails(1, &["empty"]);
    gsq(CSV, b"PK\x03\x04....").fails(1, &["spreadsheet"]);
    gsq(CSV, b"\x1f\x8b\x08").fails(1, &["gzip"]);
    gsq(CSV, [0; 4096]).fails(1, &["not CSV"]);
}

#[test]
fn quotes_that_hide_rows_are_never_passed_over_in_silence() {
    let file =
        "id\tname\tlat\tlon\n1\t\"Old mill\t10\t10\n2\tbank\t20\t20\n3\tpond 12\"\t30\t30\n4\thill\t40\t40\n";
    gsq(&format!("{CSV} --skip-invalid"), file).fails(1, &["line 2", "quote", "--quotes none"]);
    assert_eq!(gsq(&format!("{CSV} --quotes none"), file).column("lon"), [10.0, 20.0, 30.0, 40.0]);
    assert_eq!(gsq(&format!("{CSV} --quotes double"), file).column("lon"), [30.0, 40.0]);
    gsq(CSV, file.replace('\t', ",")).fails(1, &["line 2", "--quotes none"]);
    gsq(CSV, "a\tb\tlon\tlat\tn\n\"x\t12\"\t1\t2\t3\n").fails(1, &["line 2", "--quotes none"]);
    let ordinary =
        gsq(CSV, "name,lon,lat,note\n\"Unit 5, 12 High St, Block 3,\nLeeds\",1,2,a\n\"b, c\",3,4\n");
    assert_eq!((ordinary.column("lon"), ordinary.said.as_str()), (vec![1.0, 3.0], ""));
    let meant = gsq(CSV, "name\tlon\tlat\n\"two\nlines\"\t1\t2\n\"a\tb\"\t3\t4\n");
    assert_eq!((meant.column("lon"), meant.said.as_str()), (vec![1.0, 3.0], ""));
}

#[test]
fn a_cell_has_the_value_that_its_notation_gives() {
    let read = |flags: &str, cell: &str| {
        gsq(&format!("clusters - --planar -t 1 -f csv --sum n {flags}"), format!("x;y;n\n0;0;{cell}"))
    };
    for (flags, cell, value) in [
        ("--decimal point", "1,234,567.5", 1_234_567.5),
        ("--decimal point", "12,34,567", 1_234_567.0),
        ("--decimal point", "1'234", 1234.0),
        ("--decimal point", "−2.5e3", -2500.0),
        ("--decimal comma", "-1\u{a0}234,5", -1234.5),
        ("--decimal comma", "1,5E+03", 1500.0),
        ("", "0,234", 0.234),
        ("", "1234,567", 1234.567),
        ("", "1 234", 1234.0),
    ] {
        assert_eq!(read(flags, cell).column("sum_n"), [value]);
    }
    read("--decimal point", "12,5").fails(1, &["not a finite number"]);
    read("", "1,234").fails(1, &["1234 with a decimal point, 1.234 with a decimal comma"]);
    read("", "0,5\n0;0;0.125").fails(1, &["does not fit the decimal comma"]);
    for cell in ["-", ".", "NaN", "-inf", "1e999", "--1", "1 2", "1,2,3", "1.2.3", "12 kg", "0x10", "1,,000"]
    {
        for flags in ["", "--decimal point", "--decimal comma"] {
            read(flags, cell).fails(1, &["not a finite number"]);
        }
        gsq(CSV, format!("lon;lat\n{cell};0")).fails(1, &["not a finite number"]);
    }
}
