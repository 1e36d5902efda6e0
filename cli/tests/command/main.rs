//! The command, run as its users run it.

mod csv_input;
mod files;
mod gdal;
mod geojson_input;
mod options;
mod outputs;
mod positions;
mod samples;
mod tables;

use std::collections::HashMap;
use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

const PLACES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../data/places.csv");
const INPUTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs");

/// At zoom 4, Zürich and Bern are one cluster.
const TOWNS: &str = "\
name,lon,lat,weight,kind
Zürich,8.54169,47.37689,421878,city
\"Paris, France\",2.3522,48.8566,2148000,capital
São Paulo,-46.6333,-23.5505,12325.5,city
Bern,7.4474,46.948,1340,capital
";

const WEIGHT_NOTE: &str = "note: the column \"weight\" weighs the rows; --no-weight lets every row weigh 1\n";

struct Run {
    code: i32,
    bytes: Vec<u8>,
    said: String,
}

fn command(words: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gsq"));
    command.args(words.split_whitespace());
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    let mut child = command.spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        // The command may stop reading early.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    Run {
        code: output.status.code().unwrap(),
        bytes: output.stdout,
        said: String::from_utf8(output.stderr).unwrap(),
    }
}

fn gsq(words: &str, input: impl AsRef<[u8]>) -> Run {
    run(&mut command(words), input)
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn with_towns() -> Self {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("towns.csv"), TOWNS).unwrap();
        Self(folder)
    }

    fn gsq(&self, words: &str) -> Run {
        run(command(words).current_dir(&self.0), "")
    }

    /// Runs a script in which `$0` is the command.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Run {
        let mut shell = Command::new("sh");
        shell.args(["-c", script, env!("CARGO_BIN_EXE_gsq")]).current_dir(&self.0);
        run(shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()), "")
    }

    fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    fn zip_of(&self, archive: &str, members: &[(&str, impl AsRef<[u8]>)]) {
        let mut zip = zip::ZipWriter::new(fs::File::create(self.path(archive)).unwrap());
        for (name, content) in members {
            zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            zip.write_all(content.as_ref()).unwrap();
        }
        zip.finish().unwrap();
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

impl Run {
    #[track_caller]
    fn text(&self) -> &str {
        assert_eq!(self.code, 0, "{}", self.said);
        str::from_utf8(&self.bytes).unwrap()
    }

    #[track_caller]
    fn says(&self, parts: &[&str]) -> &Self {
        for part in parts {
            assert!(self.said.contains(part), "{part:?} is not in {:?}", self.said);
        }
        self
    }

    #[track_caller]
    fn fails(&self, code: i32, parts: &[&str]) {
        assert_eq!((self.code, self.bytes.len()), (code, 0), "{}", self.said);
        self.says(parts);
    }

    #[track_caller]
    fn features(&self) -> Vec<Value> {
        let collection: Value = serde_json::from_str(self.text()).unwrap();
        assert_eq!(collection["type"], "FeatureCollection");
        collection["features"].as_array().unwrap().clone()
    }

    /// The rows of CSV that holds only numbers.
    #[track_caller]
    fn table(&self) -> Vec<HashMap<&str, f64>> {
        let mut lines = self.text().lines().map(|line| line.split(','));
        let header = lines.next().unwrap();
        lines.map(|cells| header.clone().zip(cells.map(|cell| cell.parse().unwrap())).collect()).collect()
    }

    #[track_caller]
    fn coordinates(&self) -> Value {
        self.features().iter().map(|feature| feature["geometry"]["coordinates"].clone()).collect()
    }

    #[track_caller]
    fn property(&self, name: &str) -> Value {
        self.features().iter().map(|feature| feature["properties"][name].clone()).collect()
    }

    #[track_caller]
    fn column(&self, name: &str) -> Vec<f64> {
        self.table().iter().map(|row| row[name]).collect()
    }
}
