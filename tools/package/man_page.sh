#!/usr/bin/env bash
# Usage: man_page.sh DASIM OUTPUT
# Writes the manual page from the program's own help, so that the two cannot differ.
set -euo pipefail
dasim=$1

verbatim() {
  echo .nf
  sed 's/\\/\\e/g; s/-/\\-/g; s/^/\\\&/'
  echo .fi
}

{
  echo ".TH DASIM 1 \"\" \"$("$dasim" --version | cut -d ' ' -f 1,2)\""
  printf '.SH NAME\ndasim \\- compare data assimilation methods\n.SH DESCRIPTION\n'
  "$dasim" --help | verbatim
  echo .SH COMMANDS
  for command in $("$dasim" --help | awk 'toupper($0) ~ /^SUBCOMMANDS/ { listed = 1; next } listed && /^  [^ ]/ { print $1 }'); do
    echo ".SS $command"
    "$dasim" "$command" --help | verbatim
  done
  printf '.SH SEE ALSO\nThe full manual is in share/doc/dasim, below the prefix of this installation.\n'
} > "$2.$$"
mv -f "$2.$$" "$2"
