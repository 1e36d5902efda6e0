use std::fs;
use std::io::Read;

use crate::{Folder, PLACES, TOWNS, command, gsq};

#[test]
fn a_saved_map_answers_as_its_source_does() {
    let (folder, flags) = (Folder::with_towns(), "--size log:9 --shape circle --where kind=capital");
    folder.gsq(&format!("build towns.csv {flags} -o towns.gsq")).text();
    for words in ["merges", "clusters --zoom 4 -f csv", "clusters --zoom 1", "clusters --zoom 2 -f svg"] {
        let direct = folder.gsq(&format!("{words} towns.csv {flags}"));
        assert_eq!(folder.gsq(&format!("{words} towns.gsq")).text(), direct.text());
    }
    let planar = gsq("build - --planar -o -", TOWNS).bytes;
    assert_eq!(gsq("clusters - --time 99 -f csv", &planar).column("count"), [4.0]);
    assert_eq!(gsq("merges - --planar", &planar).table().len(), 3);
    gsq("clusters - --zoom 1", &planar).fails(2, &["--time"]);
}

#[test]
fn a_saved_map_refuses_flags_that_it_cannot_honour() {
    let saved = gsq("build - -o -", TOWNS).bytes;
    for flag in [
        "--size log:8",
        "--no-wrap",
        "--planar",
        "--weight a",
        "--where a=b",
        "--lon a",
        "--sum a",
        "--category a",
    ] {
        gsq(&format!("clusters - --zoom 1 {flag}"), &saved)
            .fails(2, &[flag.split(' ').next().unwrap(), "saved map"]);
    }
}

#[test]
fn a_cut_or_damaged_map_is_bad_input() {
    let mut saved = gsq("build - -o -", TOWNS).bytes;
    gsq("merges -", &saved[..saved.len() - 1]).fails(1, &["cut short"]);
    let middle = saved.len() / 2;
    saved[middle] ^= 1;
    gsq("merges -", &saved).fails(1, &["damaged"]);
}

#[test]
fn an_output_file_takes_its_format_from_its_name_and_survives_a_failed_run() {
    let folder = Folder::with_towns();
    for (name, start) in [("out.CSV", "id,"), ("out.svg", "<svg"), ("out.geojson", "{")] {
        assert_eq!(folder.gsq(&format!("clusters towns.csv -z 4 -o {name}")).text(), "");
        let whole = folder.read(name);
        assert!(whole.starts_with(start));
        folder
            .gsq(&format!("clusters towns.csv -z 4 --weight name -o {name}"))
            .fails(1, &["towns.csv: line 2"]);
        assert_eq!(folder.read(name), whole);
    }
    assert_eq!(folder.read("out.geojson"), gsq("clusters - -z 4", TOWNS).text());
    folder.gsq("merges towns.csv -o ./towns.csv").fails(2, &["overwrite the input"]);
    folder.gsq("merges towns.csv -o none/out.csv").fails(1, &["cannot write none/out.csv"]);
    folder.gsq("merges none.csv").fails(1, &["none.csv"]);
    assert_eq!(fs::read_dir(&folder.0).unwrap().count(), 4);
}

#[cfg(unix)]
#[test]
fn an_output_file_survives_a_failed_write_and_keeps_its_link_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with_towns();
    let [real, link] = ["real.csv", "link.csv"].map(|name| folder.0.path().join(name));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();

    // A limit on the size of files stands in for a full disk.
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" merges \"$1\" -o link.csv";
    let mut limited = std::process::Command::new("sh");
    let limited = limited.args(["-c", script, env!("CARGO_BIN_EXE_gsq"), PLACES]).current_dir(&folder.0);
    assert_eq!(limited.output().unwrap().status.code(), Some(1));
    assert_eq!((folder.read("real.csv").as_str(), fs::read_dir(&folder.0).unwrap().count()), ("old", 3));

    folder.gsq("merges towns.csv -o link.csv").text();
    assert!(link.is_symlink() && folder.read("real.csv").starts_with("zoom,"));
    assert_eq!(fs::metadata(real).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for words in ["merges", "clusters --zoom 12"] {
        let mut child = command(words).arg(PLACES).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
    }
}

#[test]
fn gzip_is_read_from_a_file_or_a_pipe() {
    let gzip = |bytes: &[u8]| {
        let mut packed = Vec::new();
        flate2::read::GzEncoder::new(bytes, flate2::Compression::fast()).read_to_end(&mut packed).unwrap();
        packed
    };
    let (folder, (first, second)) = (Folder::with_towns(), TOWNS.as_bytes().split_at(40));
    let packed = [gzip(first), gzip(second)].concat();
    folder.write("towns.csv.gz", &packed);
    let expected = gsq("clusters - -z 4", TOWNS);
    assert_eq!(folder.gsq("clusters towns.csv.gz -z 4").text(), expected.text());
    assert_eq!(gsq("clusters - -z 4", &packed).text(), expected.text());
    assert_eq!(gsq("merges -", gzip(&gsq("build - -o -", TOWNS).bytes)).table().len(), 3);
    let places = gzip(&fs::read(PLACES).unwrap());
    gsq("merges -", &places[..places.len() / 2]).fails(1, &["gzip"]);
}

#[test]
fn the_file_behind_standard_input_is_not_replaced() {
    let folder = Folder::with_towns();
    let input = fs::File::open(folder.0.path().join("towns.csv")).unwrap();
    let run =
        command("clusters - --zoom 3 -o towns.csv").current_dir(&folder.0).stdin(input).output().unwrap();
    assert_eq!((run.status.code(), folder.read("towns.csv").as_str()), (Some(2), TOWNS));
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_an_ordinary_error() {
    let script = "(echo x,y; yes 1,2) | (ulimit -v 200000; exec \"$0\" merges - --threads 1)";
    let run =
        std::process::Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_gsq")]).output().unwrap();
    assert_eq!((run.status.code(), &run.stderr[..]), (Some(1), &b"error: out of memory\n"[..]));
}

#[cfg(unix)]
#[test]
fn a_signal_leaves_no_partial_file() {
    use std::os::unix::process::ExitStatusExt;

    for (signal, number, name) in [("INT", 2, "out.mbtiles"), ("TERM", 15, "out.pmtiles")] {
        let folder = Folder::with_towns();
        let files = || fs::read_dir(&folder.0).unwrap().flatten();
        let mut child = command(&format!("tiles --max-zoom 24 -o {name}"))
            .arg(PLACES)
            .current_dir(&folder.0)
            .spawn()
            .unwrap();
        while !files().any(|file| file.metadata().is_ok_and(|file| file.len() > 1000)) {
            assert!(child.try_wait().unwrap().is_none(), "the run ended before it wrote");
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        let kill = format!("kill -{signal} {}", child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        // A job in the background of a script ignores interrupts, and so must the command.
        let status = child.wait().unwrap();
        let is_ignored = signal == "INT" && status.success();
        assert_eq!(
            (status.signal(), files().count()),
            if is_ignored { (None, 2) } else { (Some(number), 1) }
        );
    }
}
