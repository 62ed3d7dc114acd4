#!/usr/bin/env bash
# Usage: files.sh DASIM SCRATCH
# Times `dasim analyze` on large files, with reading and writing. Each row is the best of three.
#   PEER    a command that analyzes the ocean in the folder given to it, to be timed beside dasim
#   BEFORE  another build of dasim, to be timed on the million variables
#   HUGE    if set, also 10 and 100 million variables, once each; that takes 16 GB of disk
set -euo pipefail
dasim=$1
here=$(dirname "$0")
python=${PYTHON:-/usr/bin/python3}
scratch=$(mktemp -d "$(realpath "$2")/bench-files.XXXXXX")
trap 'rm -r "$scratch"' EXIT
export OPENBLAS_NUM_THREADS=1
rounds=3

# row LABEL COMMAND...: the last column compares with the first row of the table.
row() {
  local label=$1
  shift
  for _ in $(seq $rounds); do
    rm -rf "$scratch"/out*
    sync
    env time --format '%e %U %S %M' --append --output "$scratch/times" "$@" > "$scratch/log" 2>&1 ||
      { cat "$scratch/log" >&2; exit 1; }
  done
  read -r wall user system peak < <(sort -n "$scratch/times")
  rm "$scratch/times"
  first=${first:-$wall}
  awk -v l="$label" -v w="$wall" -v u="$user" -v s="$system" -v p="$peak" -v f="$first" \
    'BEGIN { printf "  %-36s %8.2f %12.2f %8.0f %9.2f\n", l, w, u + s, p * 1.024e-3, f / w }'
}

table() {
  first=
  printf '\n%-38s %8s %12s %8s %9s\n' "$1" 'wall s' 'processor s' 'peak MB' speed-up
}

"$python" "$here/ocean.py" "$scratch/ocean"
ocean=(--observations "$scratch/ocean/obs.csv" --set localization=400 --out "$scratch/out")
members=("$scratch"/ocean/ens/*.nc)
plain=(analyze --ensemble "${members[@]}" "${ocean[@]}" --memory 100M)
table 'Ocean: 1.7 million variables, 40 members'
[[ -z ${PEER:-} ]] || row 'the peer' "$PEER" "$scratch/ocean"
row letkf "$dasim" "${plain[@]}" --method letkf --threads 1
row 'letkf, 2 threads' "$dasim" "${plain[@]}" --method letkf --threads 2
if command -v mpirun > /dev/null; then
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 row 'letkf, 2 ranks' \
    mpirun -n 2 --oversubscribe --bind-to none "$dasim" "${plain[@]}" --method letkf --threads 1
fi
row 'letkf, transform_stride=3' "$dasim" "${plain[@]}" --method letkf --threads 1 --set transform_stride=3
row eakf "$dasim" analyze --ensemble "${members[@]}" "${ocean[@]}" --memory 200M --method eakf --threads 1
mkdir "$scratch/ocean/deflated"
for file in "${members[@]}"; do nccopy -d 1 -s "$file" "${file/\/ens\///deflated/}"; done
row 'letkf, compressed files' "$dasim" analyze --ensemble "$scratch"/ocean/deflated/*.nc "${ocean[@]}" \
  --memory 300M --method letkf --threads 1
rm -r "$scratch/ocean"

waves=(analyze --ensemble "$scratch/waves/ensemble.nc" --observations "$scratch/waves/obs.csv"
  --set vertical_localization=3 --out "$scratch/out.nc")
"$python" "$here/waves.py" "$scratch/waves" 250 200
for method in letkf eakf; do
  table "A million variables, 20 members: $method"
  [[ -z ${BEFORE:-} ]] || row 'the other build' "$BEFORE" "${waves[@]}" --method $method --set localization=500
  for threads in 1 2; do
    row "--threads $threads" "$dasim" "${waves[@]}" --method $method --set localization=500 --threads $threads
  done
done

[[ -n ${HUGE:-} ]] || exit 0
rounds=1
table 'letkf, 40 observations in reach'
# The length shrinks with the spacing, so that the work per variable stays the same.
for case in '10 790 633 158' '100 2500 2000 50'; do
  read -r millions lons lats length <<< "$case"
  rm -f "$scratch/out.nc"
  "$python" "$here/waves.py" "$scratch/waves" "$lons" "$lats"
  row "$millions million variables" "$dasim" "${waves[@]}" --method letkf --set "localization=$length" \
    --threads 1 --memory 1.9G
done
