//! Builds the loops around the C peers, which `./fetch` has put in `third-party/`.

fn main() {
    // Linting needs nothing to link.
    println!("cargo::rerun-if-env-changed=PEERS_LINT_ONLY");
    if std::env::var_os("PEERS_LINT_ONLY").is_some() {
        return;
    }
    let ffmpeg = "third-party/ffmpeg";
    assert!(std::path::Path::new("third-party/complete").exists(), "run benches/peers/fetch first");
    cc::Build::new()
        .files(["src/loops.c", &format!("{ffmpeg}/libavcodec/cabac.c")])
        .include(ffmpeg)
        // As FFmpeg builds itself.
        .define("HAVE_AV_CONFIG_H", None)
        .define("PIC", None)
        .flags(["-O3", "-fomit-frame-pointer", "-fno-tree-vectorize"])
        .warnings(false)
        .compile("loops");
    // As a user's C code is commonly built.
    cc::Build::new()
        .file("src/through_c.c")
        .include("../../include")
        .opt_level(2)
        .compile("through_c");
    println!("cargo::rerun-if-changed=../../include");
    println!("cargo::rustc-link-search={}/third-party", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-lib=static=x264");
    println!("cargo::rerun-if-changed=src");
}
