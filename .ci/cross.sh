# Sourced by the scripts that build for other platforms, from the root of the checkout. It installs
# the oldest supported Rust and the emulators, and keeps all of its files under target/platforms.

source .ci/packages.sh

checkout=$PWD
home=$checkout/target/platforms
rust_version=$(sed -n 's/^rust-version = "\(.*\)"/\1.0/p' Cargo.toml)
step() { printf '\n== %s (%d s)\n' "$1" "$SECONDS"; }

export CARGO_TARGET_DIR=$home/build CARGO_INCREMENTAL=0 CARGO_PROFILE_DEV_DEBUG=0
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
export CARGO_TARGET_POWERPC_UNKNOWN_LINUX_GNU_LINKER=powerpc-linux-gnu-gcc
export CARGO_TARGET_POWERPC_UNKNOWN_LINUX_GNU_RUNNER="qemu-ppc -L /usr/powerpc-linux-gnu"
export CARGO_TARGET_WASM32_WASIP1_RUNNER=$checkout/.ci/wasi.mjs
export CARGO_TARGET_WASM32_WASIP1_RUSTFLAGS=-Ctarget-feature=+simd128

install_aarch64_tools() {
    install_packages qemu-aarch64=qemu-user aarch64-linux-gnu-gcc=gcc-aarch64-linux-gnu \
        /usr/aarch64-linux-gnu/lib/crt1.o=libc6-dev-arm64-cross
}

# install_rust TARGET...: puts the oldest supported Rust on the path. It is rustup's if that has it
# or there is no micromamba, and otherwise conda-forge's, which has few targets: for the others,
# `cargo_for` builds the standard library from its source.
install_rust() {
    local target packages=()
    if ! command -v micromamba >/dev/null || rustup toolchain list 2>/dev/null | grep "^$rust_version" >/dev/null; then
        rustup toolchain install --no-self-update --profile minimal "$rust_version" "${@/#/--target=}"
        export RUSTUP_TOOLCHAIN=$rust_version
        return
    fi
    for target in "$(rustc --print host-tuple)" "$@"; do
        case $target in
        x86_64-*-gnu | aarch64-*-gnu | *-msvc | *-darwin) packages+=("rust-std-$target") ;;
        *) packages+=(rust-src) ;;
        esac
    done
    for target in rust "${packages[@]}"; do
        compgen -G "$home/rust/conda-meta/$target-$rust_version-*" >/dev/null && continue
        packages=(rust "${packages[@]}")
        micromamba "$([[ -d $home/rust/conda-meta ]] && echo install || echo create)" --quiet --yes \
            --prefix "$home/rust" --channel conda-forge --no-deps "${packages[@]/%/=$rust_version}"
        break
    done
    export PATH=$home/rust/bin:$PATH
}

# For WebAssembly, after `install_rust`. rustup's target brings its own C library.
install_wasi_tools() {
    install_packages node=nodejs
    has_std wasm32-wasip1 && return
    install_packages /usr/lib/wasm32-wasi/libc.a=wasi-libc
    CARGO_TARGET_WASM32_WASIP1_RUSTFLAGS+=" -L/usr/lib/wasm32-wasi -Clink-self-contained=no"
    CARGO_TARGET_WASM32_WASIP1_RUSTFLAGS+=" -Clink-arg=/usr/lib/wasm32-wasi/crt1-command.o"
}

has_std() { [[ -d $(rustc --print sysroot)/lib/rustlib/$1/lib ]]; }

# cargo_for TARGET COMMAND ARGUMENT...
cargo_for() {
    local target=$1 command=$2 crates=std
    shift 2
    if has_std "$target"; then
        cargo "$command" --quiet --target "$target" "$@"
        return
    fi
    case $target in
    *-none*) crates=core,alloc ;;
    wasm32-*) crates=std,panic_abort ;;
    esac
    RUSTC_BOOTSTRAP=1 cargo "$command" --quiet --target "$target" -Zbuild-std=$crates "$@"
}

# Enters a view of the crate in which warnings are errors. It leaves out criterion, which no test
# needs, and which would take as long to build for each target as the tests do. For the same
# reason, dependencies are not optimised.
enter_strict_crate() {
    mkdir -p "$home/crate"
    cd "$home/crate"
    ln -sf "$checkout"/{src,tests,benches,examples,presets,docs,include,README.md} .
    cp "$checkout/Cargo.lock" .
    sed -e '/^criterion/d' -e 's/^\[lints.rust\]/&\nwarnings = { level = "deny", priority = -1 }/' \
        -e 's/^\[profile.dev.package."\*"\]/&\nopt-level = 0/' "$checkout/Cargo.toml" >Cargo.toml
    grep -q '^\[workspace\]' Cargo.toml || printf '\n[workspace]\n' >>Cargo.toml
}

# test_for TARGET FEATURES: the tests of kernels, round trips and golden streams.
test_for() {
    EMULATED=1 cargo_for "$1" test --no-default-features --features "$2" \
        --lib --test pipe --test array --test golden --test mcoder
}

# run_parts "PART..." [CHOSEN...]: calls the functions of the chosen parts, or else of all.
run_parts() {
    local known=$1 part
    shift
    for part in ${*:-$known}; do
        [[ " $known " == *" $part "* ]] || { echo "There is no part $part, only: $known" >&2; exit 2; }
        step "$part"
        ("$part")
    done
    step "all parts passed"
}
