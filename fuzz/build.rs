//! Compiles the target that is written in C, so that it runs the real headers.

fn main() {
    cc::Build::new().file("targets/c_interface.c").include("../include").compile("c_interface");
    println!("cargo::rerun-if-changed=targets/c_interface.c");
    println!("cargo::rerun-if-changed=../include");
}
