#!/usr/bin/env bash
# Usage: check.sh BUILD_FOLDER
# Takes each way of getting dasim that the manual names, outside the checkout, and runs a comparison.
# `make package` comes first. All but the Debian package are built from the last commit.
set -euo pipefail
root=$PWD
build=$(realpath "$1")
name=dasim-$("$build/dasim" --version | cut -d ' ' -f 2)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
git init --quiet --bare --initial-branch=main repository
git -C "$root" push --quiet "$scratch/repository" HEAD:refs/heads/main
export DASIM_URL=file://$scratch/repository

# The blocks of a page that are in this language.
blocks() {
  awk -v fence="\`\`\`$2" '/^```/ { inside = $0 == fence; next } inside' "$root/docs/$1"
}

echo "== The Debian package"
dpkg-deb --extract "$build/${name/-/_}"_*.deb package
package/usr/bin/dasim lorenz96 benchmark --quick --check

echo "== The source archive"
tar -xzf "$build/$name.tar.gz"
time make -C "$name" run

echo "== A project that fetches dasim"
package/usr/bin/dasim new project --example program
{
  echo 'cmake_minimum_required(VERSION 3.22)'
  echo 'project(mine LANGUAGES CXX)'
  echo 'add_executable(mine nudging.cpp)'
  blocks installing.md cmake
} > project/CMakeLists.txt
cmake -S project -B project/build -DDASIM_URL="$DASIM_URL" -DCMAKE_BUILD_TYPE=Release --log-level=WARNING
cmake --build project/build --parallel "$(nproc)" --target mine
(cd project && build/mine)

echo "== The Python module"
/usr/bin/python3 -m venv --system-site-packages environment
# To pip, 0 here means that it is to use the system's build tools.
PATH=$scratch/environment/bin:$PATH PIP_NO_BUILD_ISOLATION=0 bash -eu -c "$(blocks python.md sh)"
environment/bin/python "$root/tools/examples/python/compare.py"
echo "All four work."
