#!/usr/bin/env bash
# Usage: run.sh BUILD_FOLDER SECONDS
# Fuzzes each reader for that long, from the project's own files. Findings stay in the build folder.
set -euo pipefail
build=$1
seconds=$2
DASIM_SCRATCH=$(mktemp -d)
export DASIM_SCRATCH
trap 'rm -r "$DASIM_SCRATCH"' EXIT

fuzz() {
  local corpus=$build/corpus/$1
  mkdir -p "$corpus"
  find experiments tests/data tools/examples -type f -path "$2" -size -16k -exec cp --backup=numbered {} "$corpus" \;
  DASIM_READER=$1 "$build/dasim_fuzz" "$corpus" -max_total_time="$seconds" -max_len=6000 -timeout=10 \
    -verbosity=0 -print_final_stats=1 -artifact_prefix="$build/$1-"
}

mkdir -p "$build/corpus/csv"
printf 'time;a;b;index;value;std\n2024-02-01 06:00;1,5;NA;0;1.0D-3;2\n' > "$build/corpus/csv/dated.csv"
fuzz csv '*.csv'
fuzz obs_seq '*obs_seq*'
fuzz checkpoint '*.checkpoint'
fuzz recipe '*.toml'
