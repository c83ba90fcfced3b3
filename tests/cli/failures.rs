//! Whatever goes wrong, existing files stay.
#![cfg(target_os = "linux")]

use crate::sandbox::PROGRAM;
use crate::{Sandbox, prose};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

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
    assert_eq!((mode("out"), mode("new")), (0o640, mode("in")));
}

#[test]
fn a_write_that_runs_out_of_room() {
    let sandbox = with_old_output();
    let script = "trap '' XFSZ; ulimit -f 8; exec \"$0\" compress in -o out --force";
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
    for arguments in ["compress in -o -", "design tsg --theta 0.5 --offset 0"] {
        let (_, writer) = std::io::pipe().map(|(reader, writer)| (drop(reader), writer)).unwrap();
        let output =
            sandbox.command(PROGRAM).args(arguments.split(' ')).stdout(writer).output().unwrap();
        assert!(
            output.status.code() == Some(1)
                && String::from_utf8_lossy(&output.stderr).contains("pipe")
        );
    }
}

#[test]
fn an_interrupt() {
    let sandbox = with_old_output();
    let mut child = sandbox
        .command(PROGRAM)
        .args(["compress", "-", "-o", "out", "--force"])
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let _open_input = child.stdin.take();
    while sandbox.file_count() == 2 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(
        sandbox
            .command("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!((sandbox.read("out"), sandbox.file_count()), (b"old".into(), 2));
}
