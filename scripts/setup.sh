#!/usr/bin/env bash
# Usage: scripts/setup.sh [--check] PURPOSE...
# Installs what packages.txt lists for those purposes and this machine lacks. With --check, or
# without apt-get and the right to use it, names the packages and fails instead.
set -euo pipefail
list=${GRAINBENCH_PACKAGES:-$(dirname "$0")/packages.txt}
read -ra compiler <<<"${CC:-cc} ${CPPFLAGS:-}"

has_header() {
    printf '#if !__has_include(%s)\n#error\n#endif\n' "$1" | "${compiler[@]}" -E -x c - &>/dev/null
}

is_present() {
    case $1 in
    '<'*) has_header "$1" ;;
    /*) compgen -G "$1" >/dev/null ;;
    cc) command -v "${compiler[0]}" >/dev/null ;;
    *) command -v "$1" >/dev/null ;;
    esac
}

rows_for() {
    local rows IFS='|'
    rows=$(grep -E "^($*) " "$list")
    if [[ $rows =~ -(OLDEST|NEWEST) ]]; then
        "$(dirname "$0")/versions.sh" <<<"$rows"
    else
        echo "$rows"
    fi
}

missing_packages() {
    local package evidence
    rows_for "$@" | while read -r _ package evidence; do
        is_present "$evidence" || echo "$package"
    done | sort -u
}

give_up() {
    echo "Missing packages (by their Debian names): ${missing[*]}" >&2
    echo "Install them with: sudo apt-get install ${missing[*]}" >&2
    exit 1
}

may_install=true
if [ "${1:-}" = --check ]; then may_install=false && shift; fi
for purpose in "${@:-}"; do
    if ! [[ $purpose =~ ^[a-z]+$ ]] || ! grep -q "^$purpose " "$list"; then
        echo "setup.sh: '$purpose' is not a purpose in $list" >&2
        exit 2
    fi
done

mapfile -t missing < <(missing_packages "$@")
[ "${#missing[@]}" -gt 0 ] || exit 0
if ! $may_install || ! command -v apt-get >/dev/null; then give_up; fi
apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
if [ "$(id -u)" -ne 0 ]; then
    command -v sudo >/dev/null || give_up
    apt=(sudo "${apt[@]}")
fi

echo "Installing missing packages with apt-get: ${missing[*]}" >&2
# One unreachable source fails the update, though the others may have all that is needed.
"${apt[@]}" update >&2 || true
# The new lists may offer other versions.
mapfile -t missing < <(missing_packages "$@")
"${apt[@]}" install -y --no-install-recommends --no-remove "${missing[@]}" >&2 || give_up
