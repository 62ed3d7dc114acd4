#!/usr/bin/env bash
# Installs the Debian packages that are missing for the named groups: build, test, python, lint, winds, bench, package, sanitize.
# On other systems it lists them.
set -euo pipefail

packages=()
for group in "$@"; do
  case $group in
    build)
      packages+=(g++ make cmake ninja-build ccache libarmadillo-dev libopenblas-dev libcli11-dev
        libfmt-dev libspdlog-dev libtomlplusplus-dev librandom123-dev libhwy-dev libnanoflann-dev
        libfftw3-dev liblbfgs-dev libnetcdf-dev libboost-dev libudunits2-dev
        libopenmpi-dev openmpi-bin gnuplot-nox fonts-dejavu-core)
      ;;
    test) packages+=(catch2 librapidcheck-dev gcc gfortran python3 netcdf-bin python3-pytest python3-xarray) ;;
    python) packages+=(python3-dev pybind11-dev python3-numpy python3-setuptools python3-wheel) ;;
    winds) packages+=(ferret-datasets python3-netcdf4) ;;
    bench) packages+=(time netcdf-bin python3-netcdf4 python3-scipy) ;;
    package) packages+=(dpkg-dev file git) ;;
    sanitize) packages+=(clang-19 libclang-rt-19-dev libomp-19-dev llvm-19) ;;
    lint) packages+=(clang-format-19 clang-tidy-19 libomp-19-dev shellcheck flake8 mypy) ;;
    *)
      echo "setup.sh: unknown group '$group'; choose from build, test, python, lint, winds, bench, package, sanitize" >&2
      exit 2
      ;;
  esac
done

if ! command -v apt-get > /dev/null || ! command -v dpkg-query > /dev/null; then
  echo "This is not Debian, so nothing is installed. dasim needs your system's versions of:"
  printf '  %s\n' "${packages[@]}"
  exit 0
fi

missing=()
for package in "${packages[@]}"; do
  status=$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2> /dev/null || true)
  # Any variant of gnuplot will do.
  [[ $package == gnuplot-nox ]] && command -v gnuplot > /dev/null && continue
  [[ $status == installed* ]] || missing+=("$package")
done
((${#missing[@]} > 0)) || exit 0

as_root=()
if ((EUID != 0)); then
  if ! command -v sudo > /dev/null; then
    echo "Ask an administrator to run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo)
fi
echo "Installing${as_root:+ with sudo}: ${missing[*]}"
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
  apt-get install -qq --yes --no-install-recommends "${missing[@]}"
