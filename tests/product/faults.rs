//! Nothing is lost to a signal, a full disk or a closed pipe.
#![cfg(unix)]

use crate::common::*;
use std::process::{Child, Command, Stdio};

const RUN: &[&str] = &["run", "a.toml", "-o", "a.h5", "--no-report", "--json"];
const EARLIER: &[u8] = b"an earlier result";

/// With a scenario that would run for hours, and an earlier result in its way.
fn workshop() -> Workshop {
    let shop = Workshop::new();
    shop.write(
        "a.toml",
        text_over("double-four-bar", "simulation = { duration = 1e7, sample = 1 }"),
    );
    shop.write("a.h5", EARLIER);
    shop
}

/// Starts the run, and sends it a signal once it has opened its file.
fn signalled(shop: &Workshop, signal: &str) -> Outcome {
    let mut child: Child =
        shop.command(RUN).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while !shop.files().iter().any(|name| name.ends_with(".partial")) {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    Command::new("sh").arg("-c").arg(format!("kill -s {signal} {}", child.id())).status().unwrap();
    child.wait_with_output().unwrap().into()
}

#[test]
fn an_interruption_saves_what_was_computed_and_marks_it() {
    for signal in ["INT", "TERM"] {
        let shop = workshop();
        let outcome = signalled(&shop, signal);
        assert_eq!(outcome.code, 130, "{}", outcome.stderr);
        assert_eq!(shop.files(), ["a.h5", "a.toml"]);
        let file = rust_hdf5::H5File::open(shop.path("a.h5")).unwrap();
        let status = file.attr("status").unwrap().read_string().unwrap();
        assert!(status.contains("interrupted"), "{status}");
        assert_eq!(outcome.json()["status"], status);
        assert_eq!(file.dataset("time").unwrap().read_raw::<f64>().unwrap()[0], 0.0);
    }
}

#[test]
fn a_kill_leaves_the_earlier_result_and_no_other() {
    let shop = workshop();
    assert_eq!(signalled(&shop, "KILL").code, KILLED);
    assert_eq!(std::fs::read(shop.path("a.h5")).unwrap(), EARLIER);
    assert_eq!(shop.files().iter().filter(|name| name.ends_with(".h5")).count(), 1);
}

#[test]
fn a_full_disk_leaves_the_earlier_result_and_no_other() {
    // In blocks: room for nothing, for the file's head, and for some rows.
    for room in [0, 16, 200] {
        let shop = workshop();
        let script = format!(
            "ulimit -f {room}; exec \"$0\" \"$@\" --set simulation.sample=1e-3 --set simulation.duration=10"
        );
        let mut shell = Command::new("sh");
        shell
            .current_dir(shop.path(""))
            .args(["-c", &script, env!("CARGO_BIN_EXE_hydrolink")])
            .args(RUN);
        let outcome = Outcome::from(shell.output().unwrap());
        assert!(
            outcome.code == 2 && outcome.stderr.contains("cannot write a.h5"),
            "{}",
            outcome.stderr
        );
        assert_eq!(std::fs::read(shop.path("a.h5")).unwrap(), EARLIER);
        assert_eq!(shop.files(), ["a.h5", "a.toml"]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_summary_lost_to_a_full_disk_is_an_error() {
    let full = std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    let outcome: Outcome =
        workshop().command(&["check", "a.toml", "--json"]).stdout(full).output().unwrap().into();
    assert!(outcome.code == 3 && outcome.stderr.contains("standard output"));
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let shop = workshop();
    let short_run = [RUN, &["--set", "simulation.duration=1"]].concat();
    for arguments in [
        &short_run[..],
        &["check", "a.toml"],
        &["keys"],
        &["new"],
        &["completions", "bash"],
        &["--help"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status =
            shop.command(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).status();
        assert_eq!(status.unwrap().code(), Some(0), "{arguments:?}");
    }
    assert_ne!(std::fs::read(shop.path("a.h5")).unwrap(), EARLIER);
}

#[test]
fn a_result_replaces_neither_its_scenario_nor_a_link_nor_a_pipe() {
    let shop = workshop();
    let run = |path: &str| {
        shop.hydrolink(&[
            "run",
            "a.toml",
            "--no-report",
            "--set",
            "simulation.duration=1",
            "-o",
            path,
        ])
        .code
    };
    std::os::unix::fs::symlink("a.h5", shop.path("link.h5")).unwrap();
    std::os::unix::fs::symlink("a.toml", shop.path("input.h5")).unwrap();
    Command::new("mkfifo").arg(shop.path("pipe.h5")).status().unwrap();
    assert_eq!(["a.toml", "input.h5", "pipe.h5", "link.h5"].map(run), [2, 2, 2, 0]);
    assert!(shop.path("link.h5").is_symlink());
    assert_ne!(std::fs::read(shop.path("a.h5")).unwrap(), EARLIER);
}
