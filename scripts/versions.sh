#!/usr/bin/env bash
# Copies its input, with each NAME-OLDEST and NAME-NEWEST changed to the package NAME-N that has the
# lowest or highest N in apt's lists. A word stays as it is while there are no lists.
set -euo pipefail
text=$(cat)
offered=
if command -v apt-cache >/dev/null && [ -n "$(apt-get indextargets)" ]; then
    offered=$(apt-cache pkgnames)
fi

mapfile -t words < <(grep -oE '[a-z+]+-(OLDEST|NEWEST)' <<<"$text" | sort -u)
for word in "${words[@]}"; do
    name=${word%-*}
    mapfile -t versions < <(sed -n "s/^$name-\([0-9][0-9]*\)$/\1/p" <<<"$offered" | sort -n)
    [ "${#versions[@]}" -gt 0 ] || continue
    version=${versions[0]}
    [[ $word == *-OLDEST ]] || version=${versions[-1]}
    text=${text//"$word"/$name-$version}
done
printf '%s\n' "$text"
