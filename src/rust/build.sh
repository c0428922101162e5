#!/bin/sh
# Builds libdynmmsbm.a. Makevars runs it in src/, and on Windows names a target: build.sh [target]
set -eu
# `make test` installs the tarball with the library that the checkout has built from the same files.
[ -z "${DYNMMSBM_BUILT_CORE:-}" ] || exec cp "$DYNMMSBM_BUILT_CORE" libdynmmsbm.a

PATH="$PATH:$HOME/.cargo/bin"
# Cargo's flags override its variables, so those are read here. CRAN allows two jobs.
target=${1:-${CARGO_BUILD_TARGET:-}}
jobs=${CARGO_BUILD_JOBS:-2}
set -- --release --locked --jobs "$jobs" --manifest-path rust/Cargo.toml --package dynmmsbm
[ -z "$target" ] || set -- "$@" --target "$target"
# Rust has had AVX-512 since 1.89. Whether a processor has it is found when the package runs.
version=$(rustc --version) || version=
minor=${version#*.}
minor=${minor%%.*}
[ "${minor:-0}" -lt 89 ] || set -- "$@" --features dynmmsbm-core/wide
output=rust/target

# A release carries its crates. It needs no network, and leaves nothing in the user's home.
if [ -f rust/vendor.tar.xz ]; then
  trap 'rm -rf rust/offline' EXIT
  mkdir -p rust/offline
  tar -xJf rust/vendor.tar.xz -C rust/offline
  export CARGO_HOME="$PWD/rust/offline/home"
  output=rust/offline/target
  set -- "$@" --offline --config "source.crates-io.replace-with='shipped'" \
    --config "source.shipped.directory='rust/offline/vendor'"
fi

output=${CARGO_TARGET_DIR:-${CARGO_BUILD_TARGET_DIR:-$output}}
echo cargo build "$@"
cargo build "$@" --target-dir "$output"
cp "$output/$target/release/libdynmmsbm.a" .
