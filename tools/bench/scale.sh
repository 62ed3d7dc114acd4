#!/usr/bin/env bash
# Usage: scale.sh DASIM
# Times Lorenz-96 cycles against the number of variables and of threads. Needs GNU time.
set -euo pipefail
dasim=$1
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# measure METHOD SIZE CYCLES THREADS REPEATS: prints the run's seconds, those of its cycles, and its peak kilobytes.
measure() {
  awk -v name="name = \"$1\"" 'BEGIN { RS = ""; ORS = "\n\n" } !/method/ || index($0, name)' \
    "$(dirname "$0")/lorenz96.toml" > "$scratch/recipe.toml"
  env time --format '%e %M' --output "$scratch/time" "$dasim" run "$scratch/recipe.toml" --out "$scratch/out" \
    --set "model.size=$2" --set "run.cycles=$3" --threads "$4" --set "run.repeats=$5" --quiet > /dev/null
  awk -F , -v totals="$(cat "$scratch/time")" 'BEGIN { split(totals, total, " ") }
    NR == 1 { for (i = 1; i <= NF; ++i) column[$i] = i }
    NR == 2 { print total[1], $column["wall_seconds"], total[2] }' "$scratch/out/timing.csv"
}

echo 'method  variables  ns per variable and cycle  peak MB'
for method in letkf eakf lutkf; do
  for size in 1000 10000 100000 1000000; do
    cycles=$((size > 10000 ? 30 : 3000000 / size))
    measure $method $size $cycles 1 1 |
      awk -v m=$method -v n=$size -v k=$cycles '{ printf "%-6s  %9d  %25.0f  %7.0f\n", m, n, 1e9 * $2 / n / k, $3 * 1.024e-3 }'
  done
done

# Rounds alternate between one thread and all, and each keeps its best, since a machine's speed drifts.
echo
threads=$(nproc)
for shape in '100000 60 1' "1000 1000 $((2 * threads))"; do
  read -r size cycles repeats <<< "$shape"
  for _ in 1 2 3; do
    echo "$(measure letkf "$size" "$cycles" 1 "$repeats") $(measure letkf "$size" "$cycles" "$threads" "$repeats")"
  done | awk -v n="$size" -v r="$repeats" -v t="$threads" '
    NR == 1 || $1 < one { one = $1 }
    NR == 1 || $4 < all { all = $4 }
    END { printf "LETKF, %d variables, %d runs: %.2f times as fast on %d threads, set-up included\n", n, r, one / all, t }'
done
