#!/usr/bin/env bash
# Usage: scripts/unpack-headers.sh PACKAGE FOLDER
# Puts a Debian package's headers in FOLDER/usr/include, without installing it or what it depends on.
set -euo pipefail
package=$1 folder=$2
download=$(mktemp -d)
trap 'rm -rf "$download"' EXIT
# Under root, apt downloads as a user of its own.
[ "$(id -u)" -ne 0 ] || chown _apt "$download"

echo "Downloading $package for its headers" >&2
(cd "$download" && apt-get -qq download "$package")
dpkg-deb --fsys-tarfile "$download"/*.deb | tar -x -m -C "$download" ./usr/include
mkdir -p "$folder"
cp -R "$download/usr" "$folder"
