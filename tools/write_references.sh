#!/usr/bin/env bash
# Usage: write_references.sh DASIM SCRATCH_FOLDER FAMILY/RECIPE...
# Runs each recipe at both sizes and keeps the tables that the regression check reads, and from the
# full size those that the docs quote.
set -euo pipefail
dasim=$1
scratch=$2
shift 2

for recipe in "$@"; do
  "$dasim" run "experiments/$recipe.toml" --out "$scratch/$recipe"
  "$dasim" run "experiments/$recipe.toml" --out "$scratch/$recipe/quick" --quick
  for size in . quick; do
    mkdir -p "reference_results/$recipe/$size"
    cp "$scratch/$recipe/$size/"{summary,first_cycles}.csv "reference_results/$recipe/$size/"
    [[ ! -f $scratch/$recipe/$size/claims.csv ]] || cp "$scratch/$recipe/$size/claims.csv" "reference_results/$recipe/$size/"
  done
  find "$scratch/$recipe" -path '*/quick' -prune -o -path '*/figures/*.csv' \
    -exec cp {} "reference_results/$recipe/" \;
done
