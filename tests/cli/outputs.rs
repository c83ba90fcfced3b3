//! Outputs respect modes, times, owners, links, descriptors and terminals.
#![cfg(target_os = "linux")]

use crate::sandbox::PROGRAM;
use crate::{Sandbox, pnm, prose, with_trace};
use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown, symlink};
use std::process::{Output, Stdio};
use std::time::{Duration, UNIX_EPOCH};

/// Runs a shell script in which `P` is the command.
fn shell(sandbox: &Sandbox, script: &str) -> Output {
    let script = format!("umask 022; P() {{ \"$0\" \"$@\"; }}; {script}");
    sandbox.command("sh").args(["-c", &script, PROGRAM]).output().unwrap()
}

fn set_mode(sandbox: &Sandbox, name: &str, mode: u32) {
    fs::set_permissions(sandbox.path(name), PermissionsExt::from_mode(mode)).unwrap();
}

fn mode(sandbox: &Sandbox, name: &str) -> u32 {
    sandbox.path(name).metadata().unwrap().mode() & 0o7777
}

#[test]
fn an_output_gets_its_inputs_mode_and_time() {
    for (given, expected) in [(0o600, 0o600), (0o444, 0o444), (0o666, 0o666), (0o4751, 0o751)] {
        let ((sandbox, _), time) = (with_trace(), UNIX_EPOCH + Duration::new(1_000_000_000, 5000));
        File::options()
            .write(true)
            .open(sandbox.path("a.bins"))
            .unwrap()
            .set_modified(time)
            .unwrap();
        set_mode(&sandbox, "a.bins", given);
        let script = "P compress a.bins && P decompress a.bins.pipe -o back \
            && P compress -o redirected < a.bins && P trace encode a.bins -o raw \
            && cat a.bins | P compress -o piped";
        assert!(shell(&sandbox, script).status.success());
        for name in ["a.bins.pipe", "back", "redirected", "raw"] {
            let modified = sandbox.path(name).metadata().unwrap().modified().unwrap();
            assert_eq!((mode(&sandbox, name), modified), (expected, time), "{name}");
        }
        assert_eq!(mode(&sandbox, "piped"), 0o644);
    }
}

#[test]
fn a_private_input_or_target_stays_private() {
    for (input, target) in [(0o600, 0o644), (0o644, 0o600)] {
        let sandbox = Sandbox::new();
        for (name, mode) in [("in", input), ("out", target)] {
            sandbox.write(name, b"secret");
            set_mode(&sandbox, name, mode);
        }
        sandbox.ok("compress in -o out -f");
        assert_eq!(mode(&sandbox, "out"), 0o600);
    }
}

#[test]
fn a_temporary_file_is_no_more_open_than_its_target() {
    let sandbox = Sandbox::new();
    sandbox.write("out", b"old");
    set_mode(&sandbox, "out", 0o600);
    let script = "umask 0; exec \"$0\" compress - -o out -f";
    let mut child =
        sandbox.command("sh").args(["-c", script, PROGRAM]).stdin(Stdio::piped()).spawn().unwrap();
    while sandbox.file_count() == 1 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    let modes = fs::read_dir(sandbox.path("."))
        .unwrap()
        .map(|entry| entry.unwrap().metadata().unwrap().mode() & 0o777);
    assert_eq!(Vec::from_iter(modes), [0o600; 2]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn owners_are_kept() {
    let sandbox = Sandbox::new();
    let owner = |name| sandbox.path(name).metadata().map(|file| (file.uid(), file.gid())).unwrap();
    for (name, id) in [("in", 1234), ("out", 4321)] {
        sandbox.write(name, b"text");
        // Only root may. For anyone else, the test is that the files stay theirs.
        let _ = chown(sandbox.path(name), Some(id), Some(id + 1));
    }
    let before = [owner("in"), owner("out")];
    sandbox.ok("compress in");
    sandbox.ok("compress in -o out --force");
    assert_eq!([owner("in.pipe"), owner("out")], before);
}

#[test]
fn links_are_followed_and_stay() {
    let sandbox = Sandbox::new();
    sandbox.write("in", b"text");
    fs::create_dir(sandbox.path("folder")).unwrap();
    for (target, name) in [("folder/second", "first"), ("new", "folder/second"), ("loop", "loop")] {
        symlink(target, sandbox.path(name)).unwrap();
    }
    sandbox.ok("compress in -o first");
    assert!(sandbox.path("first").is_symlink() && sandbox.path("folder/second").is_symlink());
    assert_eq!(sandbox.ok("decompress folder/new -c"), b"text");
    sandbox.fails("compress in -o loop -f", 1, "symbolic links");
}

#[test]
fn a_descriptor_is_written_at_its_position() {
    let sandbox = Sandbox::new();
    // Each is open only on a file in the sandbox, if at all.
    for number in [1, 2, 7, 777] {
        symlink(format!("/proc/self/fd/{number}"), sandbox.path(&format!("fd{number}"))).unwrap();
    }
    sandbox.write("in", b"body\n");
    sandbox.ok("compress in");
    for script in [
        "echo head > log; P decompress in.pipe -o fd1 >> log; echo foot >> log",
        "{ echo head; P decompress in.pipe -o fd1; echo foot; } > log",
        "{ echo head >&2; P decompress in.pipe -o fd2; echo foot >&2; } 2> log",
        "{ echo head >&7; P decompress in.pipe -o fd7; echo foot >&7; } 7> log",
    ] {
        shell(&sandbox, script);
        assert_eq!(sandbox.read("log"), b"head\nbody\nfoot\n", "{script}");
    }
    shell(&sandbox, "P plot code -o fd1 >> log");
    assert!(sandbox.read("log").starts_with(b"head\nbody\nfoot\n<svg"));
    sandbox.fails("compress in -o fd777", 1, "fd777");
}

#[test]
fn a_named_pipe_is_written_to_and_stays() {
    let sandbox = Sandbox::new();
    sandbox.write("in", b"text");
    let output = shell(&sandbox, "mkfifo fifo; P decompress fifo -c & P compress in -o fifo; wait");
    assert_eq!(output.stdout, b"text");
    assert!(sandbox.path("fifo").metadata().unwrap().file_type().is_fifo());
}

#[test]
fn no_input_is_ever_replaced() {
    let (sandbox, trace) = with_trace();
    fs::hard_link(sandbox.path("a.bins"), sandbox.path("hard")).unwrap();
    symlink("a.bins", sandbox.path("soft")).unwrap();
    symlink("a.bins", sandbox.path("other.pipe")).unwrap();
    sandbox.write("other", b"");
    for script in [
        "P compress - -o a.bins -f < a.bins",
        "P compress /dev/stdin -o a.bins -f < a.bins",
        "P compress a.bins -o hard -f",
        "P compress a.bins -o soft -f",
        "P compress a.bins -c >> a.bins",
        "P compress other a.bins -f",
        "P trace encode - -o a.bins -f < a.bins",
        "P trace decode other --like - -o a.bins < a.bins",
        "P plot states - -o a.bins -f < a.bins",
        "P design train - --codes 3 -o a.bins -f < a.bins",
    ] {
        let output = shell(&sandbox, script);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains("replace an input"),
            "{script}"
        );
        assert!(sandbox.read("a.bins") == trace.to_bytes(), "{script}");
    }
}

#[test]
fn only_force_turns_a_trace_into_something_else() {
    let (sandbox, trace) = with_trace();
    for command in
        ["plot states", "trace encode", "design train --codes 2 --source-height 4 --code-height 3"]
    {
        sandbox.write("b.bins", &trace.to_bytes());
        sandbox.fails(&format!("{command} -o b.bins a.bins"), 1, "is a trace; --force");
        assert!(sandbox.read("b.bins") == trace.to_bytes());
        sandbox.ok(&format!("{command} -o b.bins a.bins --force"));
        // Its own earlier output needs no force.
        sandbox.ok(&format!("{command} -o b.bins a.bins"));
    }
    sandbox.ok("trace encode a.bins -o raw");
    (0..2).for_each(|_| drop(sandbox.ok("trace decode raw --like a.bins -o c.bins")));
}

/// Whether the command succeeds with a terminal as its standard output, and what that shows.
fn on_terminal(sandbox: &Sandbox, arguments: &str) -> (bool, Vec<u8>) {
    let terminal = nix::pty::openpty(None, None).unwrap();
    let (mut screen, mut device) = (File::from(terminal.master), File::from(terminal.slave));
    let output = sandbox
        .command(PROGRAM)
        .args(arguments.split(' '))
        .stdout(device.try_clone().unwrap())
        .output()
        .unwrap();
    assert!(
        output.status.success()
            || String::from_utf8_lossy(&output.stderr).contains("terminal only with --force")
    );
    // Other tests' children may hold the device open, so a mark stands for the end.
    device.write_all(b"<end>").unwrap();
    let mut shown = Vec::new();
    while !shown.ends_with(b"<end>") {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        shown.extend(byte);
    }
    (output.status.success(), shown[..shown.len() - 5].into())
}

#[test]
fn a_terminal_gets_only_text() {
    let (sandbox, _) = with_trace();
    sandbox.write("text", &prose(300));
    sandbox.write("latin", b"caf\xE9 \x1B[1mcr\xE8me\x1B[0m");
    sandbox.write("image", &pnm([40, 40, 1, 8], |_, _, _| 255));
    sandbox.write("zeros", b"text, then \0");
    sandbox.ok("compress text latin image zeros");
    for arguments in
        ["decompress text.pipe -c", "decompress latin.pipe -o -", "decompress zeros.pipe -cf"]
    {
        assert!(
            matches!(on_terminal(&sandbox, arguments), (true, shown) if shown.len() > 10),
            "{arguments}"
        );
    }
    for arguments in [
        "decompress image.pipe -c",
        "decompress zeros.pipe -o -",
        "compress text -c",
        "trace encode a.bins -o -",
    ] {
        assert_eq!(on_terminal(&sandbox, arguments), (false, Vec::new()), "{arguments}");
    }
}
