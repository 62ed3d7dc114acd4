#!/usr/bin/env bash
# Usage: lint.sh BUILD_FOLDER JOBS
set -euo pipefail
build=$1
jobs=$2

shellcheck .ci/run tools/*.sh tools/*/*.sh tools/package/dasim.bash
flake8 --max-line-length 100 app tools tests
mypy --strict --cache-dir "$build/mypy" tools/examples/model/*.py
# The libraries of these need not be installed.
mypy --strict --ignore-missing-imports --cache-dir "$build/mypy" tools/bench/*.py tools/examples/winds/*.py
with_module=(mypy --config-file app/python/pyproject.toml --cache-dir "$build/mypy")
"${with_module[@]}" app/python/dasim app/python/setup.py tools/bench/numpy_model.py
# The example is to be short, so its arrays have no element type.
"${with_module[@]}" --allow-any-generics --no-warn-return-any app/python/dasim tools/examples/python/compare.py
find app lib tests tools -regex '.*\.[ch]\(pp\)?' -exec clang-format-19 --dry-run --Werror {} +

# CMake has written one source per group of files, and the flags to parse them with.
find "$build/lint" -name '*.cpp' -printf '%s %p\n' | sort -rn | cut -d ' ' -f 2- |
  xargs --delimiter='\n' --max-procs="$jobs" --max-args=1 \
    clang-tidy-19 --quiet --config-file=.clang-tidy -p "$build/lint"
echo "Format and lint are clean."
