//! Whatever goes wrong, existing files stay.
#![cfg(target_os = "linux")]

use crate::sandbox::PROGRAM;
use crate::{Sandbox, prose};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Stdio};
use std::time::Duration;

fn with_old_output() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in", &prose(400_000));
    sandbox.write("out", b"old");
    sandbox
}

#[test]
fn only_force_replaces_a_file_and_its_mode_stays() {
    let sandbox = with_old_output();
    std::fs::set_permissions(sandbox.path("out"), PermissionsExt::from_mode(0o640)).unwrap();
    std::fs::set_permissions(sandbox.path("in"), PermissionsExt::from_mode(0o644)).unwrap();
    std::os::unix::fs::symlink("out", sandbox.path("link")).unwrap();
    sandbox.fails("compress in -o link", 1, "--force");
    sandbox.fails("compress in -o in --force", 1, "would replace an input");
    sandbox.fails("decompress in -o out --force", 1, "not a pipecoder file");
    sandbox.fails("compress in -o absent/out", 1, "absent/out");
    sandbox.fails("compress . -o new", 1, "directory");
    assert_eq!(sandbox.read("out"), b"old");
    sandbox.ok("compress in -o link --force");
    sandbox.ok("decompress out -o new");
    let mode = |name| sandbox.path(name).metadata().unwrap().permissions().mode() & 0o777;
    assert_eq!((mode("out"), mode("new")), (0o640, 0o640));
}

#[test]
fn a_write_that_runs_out_of_room() {
    let sandbox = with_old_output();
    let script = "ulimit -f 8; exec \"$0\" compress in -o out --force";
    let output = sandbox.command("sh").args(["-c", script, PROGRAM]).output().unwrap();
    assert!(
        output.status.code() == Some(1)
            && String::from_utf8_lossy(&output.stderr).contains("out: ")
    );
    assert_eq!((sandbox.read("out"), sandbox.file_count()), (b"old".into(), 2));
}

#[test]
fn a_closed_pipe() {
    let sandbox = with_old_output();
    for arguments in ["compress in -o -", "design tsg --theta 0.5 --offset 0", "completions bash"] {
        let (_, writer) = std::io::pipe().map(|(reader, writer)| (drop(reader), writer)).unwrap();
        let output =
            sandbox.command(PROGRAM).args(arguments.split(' ')).stdout(writer).output().unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("pipe")
        );
    }
}

/// Starts `compress` on an open pipe, after `setup` in the shell, and sends it `signal` once its
/// temporary file exists.
fn signalled(sandbox: &Sandbox, setup: &str, signal: &str) -> Child {
    let script = format!("{setup} exec \"$0\" compress - -o out --force");
    let mut child =
        sandbox.command("sh").args(["-c", &script, PROGRAM]).stdin(Stdio::piped()).spawn().unwrap();
    while sandbox.file_count() == 2 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    let kill = format!("kill -{signal} {}", child.id());
    assert!(sandbox.command("sh").args(["-c", &kill]).status().unwrap().success());
    child
}

#[test]
fn an_interrupt() {
    // Another ignored signal must not cost the clean-up.
    for setup in ["", "trap '' HUP;"] {
        let sandbox = with_old_output();
        let mut child = signalled(&sandbox, setup, "TERM");
        let _open_input = child.stdin.take();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_eq!((sandbox.read("out"), sandbox.file_count()), (b"old".into(), 2));
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for signal in ["HUP", "INT", "TERM"] {
        let sandbox = with_old_output();
        let mut child = signalled(&sandbox, &format!("trap '' {signal};"), signal);
        // Time for a handler to end it, if there were one.
        std::thread::sleep(Duration::from_millis(100));
        child.stdin.take().unwrap().write_all(b"late").unwrap();
        assert!(child.wait().unwrap().success(), "{signal}");
        assert_eq!(sandbox.ok("decompress out -c"), b"late");
    }
}
