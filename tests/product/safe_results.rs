//! Results are never lost, and other tools can read them.

use crate::common::*;

const BENCH: &str = "format = 1
parameters.p = '10 MPa'
source.S.pressure = 'p'
orifice.o = { from = 'S', to = 'tank', diameter = '1 mm' }
simulation = { duration = 1, sample = 0.5 }
metrics.flow = 'max(o.flow)'
";

fn bench() -> Workshop {
    let shop = Workshop::new();
    shop.write("a.toml", BENCH);
    shop
}

#[track_caller]
fn succeed(shop: &Workshop, arguments: &[&str]) -> Outcome {
    let outcome = shop.hydrolink(arguments);
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    outcome
}

fn sweep(shop: &Workshop, flags: &[&str]) -> Outcome {
    succeed(shop, &[&["sweep", "a.toml", "--vary=p=1 MPa:9 MPa:40", "--no-report"], flags].concat())
}

#[test]
fn names_that_differ_after_a_point_share_no_file() {
    let shop = bench();
    for name in ["load27.5", "load27.8"] {
        succeed(&shop, &["run", "a.toml", "-o", name]);
        succeed(&shop, &["export", name]);
    }
    assert_eq!(shop.files().len(), 1 + 2 * 4, "{:?}", shop.files());
}

#[test]
fn a_name_is_no_formula_whichever_separator_is_assumed() {
    let shop = Workshop::new();
    let node = "node.'a;=2+2,@b' = { volume = '1 L' }
        orifice.'-x' = { from = 'S', to = 'a;=2+2,@b', diameter = '1 mm' }";
    shop.write("a.toml", format!("{BENCH}{node}"));
    succeed(&shop, &["run", "a.toml", "-o", "a.h5", "--no-report"]);
    for flags in [&[][..], &["--decimal-comma"]] {
        succeed(&shop, &[&["export", "a.h5"], flags].concat());
        let table = std::fs::read_to_string(shop.path("a.csv")).unwrap();
        let header = table.lines().next().unwrap();
        assert!(header.contains("=2+2"));
        for cell in header.split([',', ';']) {
            assert!(!cell.trim_start_matches('"').starts_with(['=', '+', '-', '@']), "{header}");
        }
    }
}

#[test]
fn merge_expands_a_pattern_itself() {
    let shop = bench();
    for shard in ["1", "2"] {
        sweep(&shop, &["--shard", &format!("{shard}/2"), "-o", &format!("shard{shard}.h5")]);
    }
    let merge =
        |pattern| shop.hydrolink(&["merge", pattern, "-o", "all.h5", "--json", "--no-report"]);
    assert_eq!(merge("shard*.h5").json()["done"], 40);
    assert!(merge("part?.h5").stderr.contains("no file fits part?.h5"));
}

#[test]
fn a_finished_shard_is_not_written_again() {
    let shop = bench();
    let modified = || std::fs::metadata(shop.path("s.h5")).unwrap().modified().unwrap();
    sweep(&shop, &["--shard=1/2", "-o", "s.h5"]);
    let first = modified();
    assert_eq!(sweep(&shop, &["--shard=1/2", "-o", "s.h5", "--json"]).json()["done"], 20);
    assert_eq!(modified(), first);
}

#[test]
fn a_flipped_bit_in_a_case_number_or_a_status_is_found() {
    let shop = bench();
    shop.write("a.toml", BENCH.replace("'1 mm'", "'1 mm * (p / 1 MPa - 8.9)'"));
    sweep(&shop, &["-o", "s.h5"]);
    let sound = std::fs::read(shop.path("s.h5")).unwrap();
    // Only the last case has a diameter, so the others have the status 2.
    for (name, values) in [("case", [36_i64, 37, 38, 39]), ("status", [2, 2, 2, 0])] {
        let bytes: Vec<u8> = values.into_iter().flat_map(i64::to_le_bytes).collect();
        let mut damaged = sound.clone();
        damaged[sound.windows(bytes.len()).position(|stretch| stretch == bytes).unwrap()] ^= 2;
        shop.write("d.h5", damaged);
        let outcome = shop.hydrolink(&["export", "d.h5"]);
        assert!(
            outcome.stderr.contains(&format!("`{name}` fails its checksum")),
            "{}",
            outcome.stderr
        );
    }
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let (shop, names) = (bench(), ["r.h5", "r.html", "r.png"]);
    for name in names {
        shop.write(name, "old");
        std::fs::set_permissions(shop.path(name), PermissionsExt::from_mode(0o640)).unwrap();
    }
    succeed(&shop, &["run", "a.toml", "-o", "r.h5"]);
    for name in names {
        let found = std::fs::metadata(shop.path(name)).unwrap();
        assert!(found.len() > 3 && found.permissions().mode() & 0o777 == 0o640, "{name}");
    }
}

#[cfg(unix)]
#[test]
fn a_failed_write_is_one_error() {
    let shop = bench();
    for blocks in [1, 8, 100] {
        let script = format!(
            "ulimit -f {blocks}; exec \"$0\" run a.toml -o r.h5 --set simulation.sample=1e-5"
        );
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(shop.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_hydrolink")]);
        let said = Outcome::from(shell.output().unwrap()).stderr;
        assert!(said.starts_with("error: cannot write r.h5") && !said.contains("hdf5"), "{said}");
        assert_eq!(shop.files(), ["a.toml"]);
    }
}
