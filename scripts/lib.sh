# shellcheck shell=bash
# Shared by the scripts beside it: finding the checkout and installing what is missing.

root=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
target=$(realpath -m "${CARGO_TARGET_DIR:-$root/target}")
PATH=$PATH:$HOME/.cargo/bin:/usr/sbin:/sbin

say() { echo "${0##*/}: $*" >&2; }
die() { say "$@"; exit 1; }
has() { command -v "$1" >/dev/null; }

as_root() {
    if ((EUID == 0)); then
        "$@"
    elif has sudo; then
        sudo "$@"
    else
        die "this needs root, and there is no sudo: $*"
    fi
}

# apt-get, without questions, and waiting for its turn.
apt_get() {
    as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 "$@" >&2
}

# One unreachable source need not stop the others from serving.
update_package_lists() { apt_get update || say "some package lists are out of date"; }

# Installs those of the named Debian packages that are missing.
need_packages() {
    if ! has apt-get; then
        say "this is not Debian; if something fails, install the equivalents of: $*"
        return
    fi
    local package missing=()
    for package; do
        [[ $(dpkg-query -Wf '${Status}' "$package" 2>/dev/null) == *'ok installed'* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    say "installing ${missing[*]}"
    update_package_lists
    apt_get install --no-install-recommends "${missing[@]}"
}

need_build_tools() {
    has cargo || die "Rust is missing; https://rustup.rs installs it"
    need_packages gcc libc6-dev pkg-config "libasound2-dev$(has dpkg && echo ":$(dpkg --print-architecture)")"
}

# Builds the optimised binary and prints its path, unless ICTUS names one to use in its place.
build_release() {
    [[ -z ${ICTUS-} ]] || { realpath -e "$ICTUS"; return; }
    cargo build --release --locked --manifest-path "$root/Cargo.toml" --bin ictus >&2 &&
        echo "$target/release/ictus"
}

need_link_tools() { need_packages cmake g++ make libclang-dev; }

# Builds an unoptimised binary with Ableton Link, and prints its path.
build_with_link() {
    need_link_tools
    cargo build --locked --manifest-path "$root/Cargo.toml" --bin ictus --features link >&2 &&
        echo "$target/debug/ictus"
}

# Runs a command in the rig, in a scratch folder's copy of what it needs: the binary,
# config/ and the rig tests. Options before the command go to with-alsa.
in_rig() {
    local binary stage status=0
    binary=$(build_release) || return
    stage=$(mktemp -d)
    mkdir "$stage/bin"
    strip --strip-debug -o "$stage/bin/ictus" "$binary" &&
        cp -r "$root/config" "$root/scripts/rig" "$root/scripts/rig-tests" "$stage/" &&
        (cd "$stage" && "$root/scripts/rig/with-alsa" "$@") || status=$?
    rm -rf "$stage"
    return "$status"
}
