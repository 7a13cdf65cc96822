# shellcheck shell=bash
# Completion for bash. The program itself says what may come next.

_display2mqtt() {
    # Bash splits words at "=" and ":", so they are taken afresh from the line.
    local line=${COMP_LINE:0:COMP_POINT} words
    read -ra words <<<"$line"
    [[ $line == *[[:space:]] ]] && words+=("")
    mapfile -t COMPREPLY < <("${words[0]/#\~/$HOME}" --complete "${words[@]:1}" 2>/dev/null)
    [[ ${#COMPREPLY[@]} -eq 1 && ${COMPREPLY[0]} == *= ]] && compopt -o nospace 2>/dev/null
    # It replaces only what follows the last of those characters.
    local kept=${words[-1]%"${words[-1]##*[=:]}"}
    COMPREPLY=("${COMPREPLY[@]#"$kept"}")
}

complete -o default -F _display2mqtt display2mqtt
