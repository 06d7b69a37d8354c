# shellcheck shell=bash
# Sourced, after cli.sh, by the tests that open a page. CHROMIUM names another binary.

# probe_in_browser PAGE SCRIPT FUNCTION WIDTH: opens a copy of the page, away from any other file,
# and calls the script's function with its window. That leaves a line for each check in a <pre>.
# The page is framed, since a headless window cannot be as narrow as a phone.
probe_in_browser() {
    mkdir alone
    cp "$1" alone/index.html
    cp "$2" alone/probe.js
    echo "<!DOCTYPE html><pre></pre><script src=probe.js></script>
          <iframe src=index.html width=$4 height=800 onload='$3(this.contentWindow)'></iframe>" >alone/frame.html
    local options=(--headless --disable-gpu --disable-quic --no-first-run --disable-sync
        --disable-background-networking --disable-component-update --allow-file-access-from-files
        --host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir="$PWD/profile" --virtual-time-budget=5000)
    [ "$(id -u)" -ne 0 ] || options+=(--no-sandbox)
    timeout 120 "${CHROMIUM:-chromium}" "${options[@]}" --dump-dom "file://$PWD/alone/frame.html" >out 2>err ||
        fail "chromium did not run"
    lacks out "wrong:"
    has out "right: every check ran"
}
