# shellcheck shell=bash
# Completion for camsim. The commands and their options come from its own help.
_camsim() {
    local word=${COMP_WORDS[COMP_CWORD]} choices
    if ((COMP_CWORD == 1)); then
        choices="--help --version $("$1" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p')"
    elif [[ ${COMP_WORDS[1]} == gpif ]] && ((COMP_CWORD == 2)); then
        choices="compile decode"
    elif [[ $3 == --engine ]]; then
        choices="fast step"
    elif [[ $word == -* ]]; then
        choices="--help $("$1" "${COMP_WORDS[1]}" --help 2>/dev/null | sed -n 's/^  \(-., \)\?\(--[a-z-]*\).*/\2/p')"
    fi
    mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
}
complete -o default -F _camsim camsim
