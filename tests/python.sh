#!/usr/bin/env bash
# Builds the source package, and from that the wheel. It installs the wheel in a fresh environment, and there runs
# the main job, the tests and the checks of all Python source. The environment stays in target/venv.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# The wheel then shares the dependencies of a release build.
export CARGO_TARGET_DIR=$root/target
export PIP_DISABLE_PIP_VERSION_CHECK=1 PYTHONDONTWRITEBYTECODE=1

# The page of `show` is tested in Chromium.
if ! python3 -c 'import ensurepip' 2>/dev/null || ! hash chromium chromedriver 2>/dev/null; then
    apt-get update
    apt-get install -y --no-install-recommends python3-venv chromium chromium-driver
fi
python3 -m venv "$scratch/tools"
"$scratch/tools/bin/pip" install --quiet maturin
(cd "$root" && "$scratch/tools/bin/maturin" sdist --out "$scratch/dist")
# With new times on the files, cargo cannot mistake an earlier build for theirs.
tar -xzmf "$scratch"/dist/*.tar.gz -C "$scratch" --one-top-level=source --strip-components=1
"$scratch/tools/bin/pip" wheel --quiet --no-deps --wheel-dir "$scratch/dist" "$scratch/source"
wheel=$(echo "$scratch"/dist/*-abi3-*.whl)

python3 -m venv --clear "$root/target/venv"
PATH=$root/target/venv/bin:$PATH
pip install --quiet "$wheel"
mkdir "$scratch/empty"
cd "$scratch/empty"
defragsim run starter --out by-command
python -c 'import defragsim; print(defragsim.run("starter", out="by-function"))'
cmp by-command/summary.csv by-function/summary.csv

pip install --quiet "$wheel[all]" networkx selenium pytest ruff mypy matplotlib pandas-stubs
python -m mypy.stubtest defragsim._native
python "$root/scripts/plot.py" by-command
python "$root/examples/learn_routing.py"
cd "$root"
ruff check --no-cache .
mypy --strict --cache-dir target/mypy python scripts examples benches
pytest -p no:cacheprovider
