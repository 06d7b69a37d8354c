#!/usr/bin/env bash
# Usage: scripts/unpack.sh --headers FOLDER PACKAGE...
#        scripts/unpack.sh --architecture NAME FOLDER PACKAGE...
# Puts the files of Debian packages in FOLDER without installing them: either their headers alone,
# or the packages of another architecture together with all that they depend on.
set -euo pipefail
download=$(mktemp -d)
trap 'rm -rf "$download"' EXIT
mkdir -p "$download"/{lists/partial,archives/partial,files}
# Under root, apt downloads as a user of its own.
[ "$(id -u)" -ne 0 ] || chown -R _apt "$download"

case ${1:-}:$# in
--headers:[12] | --architecture:[123]) ;;
--headers:*)
    folder=$2 wanted=./usr/include
    echo "Downloading ${*:3} for the headers" >&2
    (cd "$download/archives" && apt-get -qq download "${@:3}")
    ;;
--architecture:*)
    folder=$3 wanted=.
    echo "Downloading ${*:4} for $2" >&2
    # With lists of its own and nothing installed, apt leaves the machine's state alone.
    : >"$download/status"
    apt=(apt-get -qq -o "APT::Architecture=$2" -o "APT::Architectures=$2" -o Debug::NoLocking=true
        -o pkgCacheGen::Essential=none
        -o "Dir::State::Lists=$download/lists" -o "Dir::State::Status=$download/status"
        -o "Dir::State::Extended_States=$download/marks" -o "Dir::Cache=$download")
    # One unreachable source fails the update, though the others may have all that is needed.
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install --download-only --no-install-recommends "${@:4}" >&2
    ;;
esac
if [ -z "${folder:-}" ]; then
    sed -n '2,3s/^# //p' "$0" >&2
    exit 2
fi

for package in "$download"/archives/*.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x -m -C "$download/files" "$wanted"
done
# A link to an absolute path would lead out of the folder.
find "$download/files" -type l -lname '/*' | while read -r link; do
    ln -sfnr "$download/files$(readlink "$link")" "$link"
done
mkdir -p "$folder"
cp -R "$download/files/." "$folder"
