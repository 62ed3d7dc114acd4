#!/usr/bin/env bash
# Usage: retune.sh DASIM SCRATCH_FOLDER FAMILY/RECIPE...
# Tunes each recipe that has tuned keys, puts the values at its end, and stores the trials.
set -euo pipefail
dasim=$1
scratch=$2
shift 2

for recipe in "$@"; do
  file=experiments/$recipe.toml
  grep -q 'tune *=' "$file" || continue
  "$dasim" run "$file" --retune --set run.repeats=1 --out "$scratch/$recipe"
  written=$(sed '/^# Tuned values, written by dasim/,$d' "$file")
  printf '%s\n' "$written" | cat - "$scratch/$recipe/tuned.toml" > "$scratch/recipe.toml"
  mv "$scratch/recipe.toml" "$file"
  mkdir -p "reference_results/$recipe"
  cp "$scratch/$recipe/tuning.csv" "reference_results/$recipe/"
done
