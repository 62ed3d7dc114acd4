#!/usr/bin/env bash
# Usage: setup.sh GROUP...
# Installs the Debian packages that are missing for the groups. Where it cannot, it says what to install.
set -euo pipefail

# The column of packages.txt with this number.
needed_on() {
  awk -v column="$1" '!/^#/ && $column != "-" { printf " %s", $column }' "$(dirname "$0")/packages.txt"
}

packages=
for group in "$@"; do
  case $group in
    build) packages+=$(needed_on 1) ;;
    test) packages+=" catch2 librapidcheck-dev gcc gfortran python3 netcdf-bin python3-pytest python3-xarray" ;;
    python) packages+=" python3-dev pybind11-dev python3-numpy python3-setuptools python3-wheel" ;;
    winds) packages+=" ferret-datasets python3-netcdf4" ;;
    bench) packages+=" time netcdf-bin python3-netcdf4 python3-scipy" ;;
    package) packages+=" dpkg-dev file git python3-venv" ;;
    sanitize) packages+=" clang-19 libclang-rt-19-dev libomp-19-dev llvm-19" ;;
    lint) packages+=" clang-format-19 clang-tidy-19 libomp-19-dev shellcheck flake8 mypy" ;;
    *)
      echo "setup.sh: unknown group '$group'; choose from build, test, python, lint, winds, bench, package, sanitize" >&2
      exit 2
      ;;
  esac
done

# The packages may have come some other way, so the build still goes on.
advise_and_leave() {
  cat >&2 << END
$1 If the build fails, install these:

  Debian, Ubuntu:  sudo apt-get install$2
  Fedora:          sudo dnf install$(needed_on 2)
  Homebrew:        brew install$(needed_on 3)
  Without root:    conda create -n dasim -c conda-forge$(needed_on 4)
                   conda activate dasim

The last three cover the program, but not the tests. Then run 'make clean' and 'make'; docs/installing.md has more.
END
  exit 0
}

if ! command -v apt-get > /dev/null || ! command -v dpkg-query > /dev/null; then
  advise_and_leave "This system has no apt, so nothing was installed." "$packages"
fi

missing=
for package in $packages; do
  status=$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2> /dev/null || true)
  # Any variant of gnuplot will do.
  [[ $package == gnuplot-nox ]] && command -v gnuplot > /dev/null && continue
  [[ $status == installed* ]] || missing+=" $package"
done
[[ -n $missing ]] || exit 0

as_root=()
if ((EUID != 0)); then
  as_root=(sudo)
  if ! command -v sudo > /dev/null || ! sudo -p "Password of %u, to install$missing: " true; then
    advise_and_leave "Some packages are missing, and only root can install them." "$missing"
  fi
fi
echo "Installing:$missing"
"${as_root[@]}" apt-get update -qq
# shellcheck disable=SC2086
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --yes --no-install-recommends $missing
