# shellcheck shell=bash
# Completion for dasim. It asks the program for its words, and else falls back on file names.
_dasim() {
  local dasim=${COMP_WORDS[0]} command=${COMP_WORDS[1]} word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]}
  local heading words=
  if ((COMP_CWORD == 1)); then
    words="--help --version $("$dasim" --help | awk 'toupper($0) ~ /^SUBCOMMANDS/ { listed = 1; next } listed && /^  [^ ]/ { print $1 }')"
  elif [[ $word == -* ]]; then
    words=$("$dasim" "$command" --help 2> /dev/null | grep -E '^ {2,10}-' | cut -c 1-30 | grep -oE -- '--[a-z-]+')
  else
    case $before in
      --model) heading=Models ;;
      --method) heading=Methods ;;
      describe) heading='Models|Methods' ;;
      --all | --quick | --check | --resume | --retune | --dry-run | --quiet | [!-]*) heading="dasim ${command//[^a-z0-9-]/}" ;;
      *) return ;;
    esac
    words=$("$dasim" list | awk -v heading="^($heading)\$" '/^[^ ]/ { listed = $0 ~ heading } listed && /^  / { print $1 }')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}
complete -o default -F _dasim dasim
