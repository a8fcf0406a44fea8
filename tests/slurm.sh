#!/usr/bin/env bash
# A study through a real Slurm gives the bytes of a plain run. Run as: scripts/with-slurm tests/slurm.sh BINARY
set -euo pipefail
submit=$(realpath "$(dirname "$0")/../scripts/slurm-submit")
DEFRAGSIM=$(realpath "$1")
export DEFRAGSIM
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Names that a shell or Slurm would expand, if they were not kept as text.
scenario='my $(touch hacked) study.toml'
out='100%j "results"'
"$DEFRAGSIM" init >"$scenario"

wait_for_jobs() {
    for _ in {1..240}; do
        [[ -n $(squeue --noheader) ]] || break
        sleep 0.5
    done
}

for replications in 2 4; do
    settings=(--set "replications=$replications" --set 'traffic.load_factor=[0.7, 1.0]')
    "$DEFRAGSIM" run "$scenario" "${settings[@]}" --out plain --quiet
    "$submit" 3 "$out" --time=5 -- "$scenario" "${settings[@]}"
    wait_for_jobs
    tail -n 1 "$out"/shards/*.log
    for file in runs.csv summary.csv defrags.csv timeseries.csv links.csv manifest.json report.html; do
        cmp "plain/$file" "$out/$file"
    done
done
grep -q reused "$out/shards/1.log"
[[ ! -e hacked ]]

# --fresh reaches the merged tables, whose wall-clock seconds then differ, and the user's throttle reaches Slurm.
cp "$out/timings.csv" old-timings.csv
"$submit" 3 "$out" --time=5 --array=%1 --begin=now+3 -- "$scenario" "${settings[@]}" --fresh
[[ $(squeue --noheader --format=%i) == *'[1-3%1]'* ]]
wait_for_jobs
cmp plain/runs.csv "$out/runs.csv"
if cmp --silent old-timings.csv "$out/timings.csv" || [[ -e $out/shards/fresh-id ]]; then
    echo "the merge after --fresh kept the old runs, or did not finish" >&2
    exit 1
fi

status=0
"$submit" 3 bad -- "$scenario" --set seed=-1 2>/dev/null || status=$?
[[ $status == 2 && ! -e bad ]]
