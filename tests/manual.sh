#!/usr/bin/env bash
# Runs the `sh` blocks of some pages, each in an empty folder, and looks for each line of their `text` blocks in the
# output. The README's commands include the tests, and install the binary that the other pages use.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_INSTALL_ROOT=$scratch/cargo
PATH=$CARGO_INSTALL_ROOT/bin:$PATH

blocks() {
    awk -v fence="\`\`\`$1" '/^```/ { inside = ($0 == fence); next } inside' "$root/$2"
}

cargo() {
    if [[ $1 == install ]]; then
        (cd "$root" && command cargo "$@")
    else
        command cargo "$1" --locked --manifest-path "$root/Cargo.toml" "${@:2}"
    fi
}

pages=(
    README.md
    docs/tutorials/first-study.md
    docs/guides/{compare-routing,does-defragmentation-help,flexgrid-study,read-an-interval,see-a-defragmentation}.md
)
for page in "${pages[@]}"; do
    folder=$(mktemp -d -p "$scratch")
    (cd "$folder" && eval "$(blocks sh "$page")") 2>&1 | tee "$scratch/output"
    while IFS= read -r line; do
        grep -qFx -- "$line" "$scratch/output" || { echo "$page shows a line that was not printed: $line" >&2; exit 1; }
    done < <(blocks text "$page")
done
