#!/usr/bin/env bash
# Installs the package, and the last commit by its git URL, and runs every built-in example from an empty folder.
# It then does the same with pip for the main job. That takes about twenty minutes.
# With --check it only makes sure that the package compiles.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR=$root/target

rm -f "$CARGO_TARGET_DIR"/package/defragsim-*.crate
cargo package --locked --allow-dirty --no-verify --manifest-path "$root/Cargo.toml"
# With new times on the files, cargo cannot mistake an earlier build for theirs.
tar -xzmf "$CARGO_TARGET_DIR"/package/defragsim-*.crate -C "$scratch" --one-top-level=package --strip-components=1
if [[ ${1:-} == --check ]]; then
    cargo check --locked --all-targets --manifest-path "$scratch/package/Cargo.toml"
    exit
fi

cargo install --locked --root "$scratch/from-package" --path "$scratch/package"
cargo install --locked --root "$scratch/from-git" --git "file://$root"
mkdir "$scratch/empty"
cd "$scratch/empty"
for example in $("$scratch/from-package/bin/defragsim" init --list | cut -d' ' -f1); do
    "$scratch/from-package/bin/defragsim" run "$example" >/dev/null
    "$scratch/from-git/bin/defragsim" check "$example" >/dev/null
done
"$scratch/from-git/bin/defragsim" run starter --out from-git
cmp from-git/runs.csv out/starter/runs.csv

python3 -m venv "$scratch/tools"
"$scratch/tools/bin/pip" install --quiet maturin
(cd "$root" && "$scratch/tools/bin/maturin" sdist --out "$scratch/dist")
for source in "$scratch"/dist/*.tar.gz "git+file://$root"; do
    python3 -m venv --clear "$scratch/venv"
    # The files of a source package have old times, so cargo would take the last build for theirs.
    cargo clean --release --package defragsim --manifest-path "$root/Cargo.toml"
    "$scratch/venv/bin/pip" install --quiet --no-cache-dir "$source"
    rm -rf from-pip
    "$scratch/venv/bin/python" -c 'import defragsim; defragsim.run("starter", out="from-pip")'
    "$scratch/venv/bin/defragsim" report from-pip
    cmp from-pip/runs.csv out/starter/runs.csv
done
