#!/usr/bin/env bash
# Installs orf outside the checkout, from its packages and from a git URL, and has each copy do the
# main job with the built-in library. Debug builds in the checkout's target folder keep it quick.
set -euo pipefail

repository=$PWD
export CARGO_TARGET_DIR=$repository/target
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

does_the_main_job() (
    export PATH=$1/bin:$PATH
    cd "$1"
    cat >model.orf <<'MODEL'
import "std/spinlock.orf";
shared lock: Spinlock;
shared wanted;
thread owner {
    lock.acquire();
    lock.release();
    let saw = wanted;
}
thread visitor {
    wanted = true;
    let got = lock.try_acquire();
}
MODEL
    status=0
    orf check --confirm >report.txt || status=$?
    [[ $status == 1 ]]
    grep -q 'late flush' report.txt
    orf fix
    orf check
    orf verify model.orf >/dev/null
)

cargo package --quiet --workspace --locked --no-verify --allow-dirty
version=$(cargo pkgid -p orf | sed 's/.*[@#]//')
mkdir "$scratch/.cargo"
echo '[patch.crates-io]' >"$scratch/.cargo/config.toml"
for name in orf-analysis tree-sitter-orf; do
    echo "$name.path = '$name-$version'" >>"$scratch/.cargo/config.toml"
done
for name in orf orf-analysis tree-sitter-orf; do
    tar -xzf "target/package/$name-$version.crate" -C "$scratch"
done
(
    cd "$scratch/orf-$version"
    # The package's lock file expects its two libraries from a registry.
    cargo update --quiet --workspace
    cargo install --quiet --debug --locked --path . --root "$scratch/from-package"
)
does_the_main_job "$scratch/from-package"

rm -r "$scratch/.cargo"
(
    cd "$scratch"
    cargo install --quiet --debug --locked --git "file://$repository" \
        --rev "$(git -C "$repository" rev-parse HEAD)" orf --root "$scratch/from-git"
)
does_the_main_job "$scratch/from-git"

# The installs have replaced target/debug/orf.
cargo build --quiet --locked
