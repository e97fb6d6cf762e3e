# shellcheck shell=bash
# Finds a Rust toolchain for other targets, and installs one if there is none. Source it, then:
#
#   select_toolchain thumbv7m-none-eabi
#   cross_cargo build --release --target thumbv7m-none-eabi

# need COMMAND PACKAGE: installs the Debian package, unless the command is there.
need() {
    command -v "$1" >/dev/null || apt_install "$2"
}

apt_install() {
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
    [[ $EUID == 0 ]] || apt=(sudo "${apt[@]}")
    if ! { "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends "$@"; } >&2; then
        echo "error: cannot install $*" >&2
        return 1
    fi
}

# select_toolchain TARGET...: rustup's targets, or else Debian's compiler, which builds `core` itself.
# Set `build_std` to have it build other crates of the standard library.
select_toolchain() {
    cross_environment=() cross_command=(cargo)
    has_targets "$@" && return
    if ! has_debian_rust; then
        rustup target add "$@" >&2 && return
        apt_install rustc-web cargo-web rust-web-src || return
    fi

    # Debian's compiler comes with no linker for these targets, so it borrows the usual compiler's.
    local linker target
    linker=$(dirname "$(rustc --print target-libdir)")/bin/rust-lld
    if [[ ! -x $linker ]]; then
        need ld.lld lld || return
        linker=ld.lld
    fi
    cross_environment=(RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1)
    cross_command=(/usr/bin/cargo "-Zbuild-std=${build_std:-core}")
    for target in "${@//[-.]/_}"; do
        cross_environment+=("CARGO_TARGET_${target^^}_LINKER=$linker")
    done
}

# cross_cargo ARGUMENT...: cargo, of the toolchain that was selected.
cross_cargo() {
    env "${cross_environment[@]}" "${cross_command[@]}" "$@"
}

has_targets() {
    local target
    for target; do
        [[ -d $(rustc --print target-libdir --target "$target") ]] || return
    done
}

has_debian_rust() {
    [[ -x /usr/bin/cargo && -x /usr/bin/rustc ]] &&
        [[ -f $(/usr/bin/rustc --print sysroot)/lib/rustlib/src/rust/library/core/Cargo.toml ]]
}
