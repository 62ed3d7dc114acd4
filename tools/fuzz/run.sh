#!/usr/bin/env bash
# Usage: run.sh FUZZ_BUILD TESTS SECONDS [READER...]
# Fuzzes each reader for that long, from the project's own files. Findings stay in the build folder.
set -euo pipefail
build=$(realpath "$1")
tests=$2
seconds=$3
shift 3
(($# > 0)) || set -- csv dates units grids netcdf_observations obs_seq checkpoint recipe results
DASIM_SCRATCH=$(mktemp -d --tmpdir=/dev/shm)
export DASIM_SCRATCH
trap 'rm -r "$DASIM_SCRATCH"' EXIT

copy_samples() {
  find experiments tests/data tools/examples -type f -path "$1" -size -16k -exec cp --backup=numbered {} "$corpus" \;
}

# Each text in the test file becomes the first line of a sample, above the given ones.
quoted_in() {
  local count=0
  grep -oP '"\K[^"]{2,50}(?="[,)}])' "$1" | while read -r text; do
    count=$((count + 1))
    printf '%s\n%b' "$text" "$2" > "$corpus/text-$count"
  done
}

# The tests make their netCDF files with ncgen, so a stand-in for it can keep a classic copy of each.
netcdf_of_tests() {
  cat > "$DASIM_SCRATCH/ncgen" << END
#!/bin/bash
$(command -v ncgen) -k classic -o "$corpus/\$(cksum < "\${*: -1}" | tr ' ' -)" "\${*: -1}" 2> /dev/null
exec $(command -v ncgen) "\$@"
END
  chmod +x "$DASIM_SCRATCH/ncgen"
  PATH=$DASIM_SCRATCH:$PATH "$tests" -# '[#coordinates_test],[#members_test],[#observations_test],[#times_test],[#netcdf_test]'
  find "$corpus" -type f -size +6k -delete
}

seed() {
  case $1 in
    csv)
      copy_samples '*.csv'
      printf 'time;a;b;index;value;std;depth (m)\n2024-02-01 06:00;1,5;NA;0;1.0D-3;2;7\n' > "$corpus/dated.csv"
      ;;
    dates)
      quoted_in tests/io/dates_test.cpp 'days since 1950-01-01 06:00\nstandard\n1.5'
      for name in noleap all_leap 360_day julian; do
        printf '13.2.2024\nmonths since 0-1-1\n%s\n-1e9' "$name" > "$corpus/$name"
      done
      ;;
    units) quoted_in tests/io/units_test.cpp 'm s-1' ;;
    grids | netcdf_observations) netcdf_of_tests ;;
    obs_seq) copy_samples '*obs_seq*' ;;
    checkpoint) copy_samples '*.checkpoint' ;;
    recipe) copy_samples '*.toml' ;;
    results)
      for name in manifest.toml recipe.toml summary.csv claims.csv; do
        cat "tests/data/format-1/finished/$name" && printf '\0'
      done > "$corpus/folder"
      ;;
  esac
}

for reader in "$@"; do
  corpus=$build/corpus/$reader
  [[ -d $corpus ]] || { mkdir -p "$corpus" && seed "$reader"; }
  DASIM_READER=$reader "$build/dasim_fuzz" "$corpus" -max_total_time="$seconds" -max_len=8000 -timeout=10 \
    -verbosity=0 -print_final_stats=1 -artifact_prefix="$build/$reader-"
done
