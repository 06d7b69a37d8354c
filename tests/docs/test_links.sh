#!/usr/bin/env bash
# What the manual points to exists: links, headings, files, make targets, options and examples.
# shellcheck disable=SC2016 # the backquotes are Markdown's
# shellcheck source=tests/support/cli.sh
source "$SOURCE_ROOT/tests/support/cli.sh"

mapfile -t pages < <(find "$SOURCE_ROOT/README.md" "$SOURCE_ROOT/docs" -name '*.md' | sort)
commands=$(command_names | paste -sd '|')

anchors() { sed -nE 's/^#+ //p' "$1" | tr 'A-Z ' 'a-z-' | tr -cd 'a-z0-9_\n-'; }

# Each of these prints what is wrong with one page.
broken_links() {
    local link file
    grep -oP '\]\(\K[^) ]+|src="\K[^"]+' "$1" | grep -v '^https://' | sort -u | while read -r link; do
        file=${1%/*}/${link%#*}
        [[ $link != \#* ]] || file=$1
        [[ -e $file && ($link != *\#* || $'\n'$(anchors "$file")$'\n' == *$'\n'${link#*\#}$'\n'*) ]] || echo "$1: $link"
    done
}

# A path with a capital letter in it is a placeholder, and so are the users' own in the CI guide.
missing_files() {
    local path
    grep -oP '(?<![\w/.-])(bench|benchmarks|docs|impls|mk|refs|scripts|tests|\.ci)/[\w/.*-]*[\w/]' "$1" |
        grep -vE '[A-Z*]|^bench/queue\.c$' | sort -u | while read -r path; do
        [ -e "$SOURCE_ROOT/$path" ] || echo "$1: $path"
    done
}

missing_targets() {
    local target
    grep -oP '(`|^    )make \K[a-z][a-z-]+' "$1" | sort -u | while read -r target; do
        grep -qE "^([a-z-]+ )*$target( [a-z-]+)*:" "$SOURCE_ROOT/Makefile" "$SOURCE_ROOT"/mk/*.mk || echo "$1: make $target"
    done
}

options_of() { "$GRAINBENCH" "$1" --help | sed -nE 's/^  (-., |    )(--[a-z-]+).*/\2/p'; }

unknown_options() {
    local command rest word words
    grep -oP "grainbench \K($commands) [^\`#]*--[^\`#]*" "$1" | while read -r command rest; do
        [ -e "$command.options" ] || options_of "$command" >"$command.options"
        read -ra words <<<"$rest"
        for word in "${words[@]}"; do
            [[ $word != --* ]] || grep -qx -- "${word%%=*}" "$command.options" || echo "$1: $command $word"
        done
    done
}

# holds CHECK WRONG_TEXT: the check passes every page, and objects to that text.
holds() {
    local page
    for page in "${pages[@]}"; do "$1" "$page"; done >out
    [ ! -s out ] || fail "$1"
    echo "$2" >wrong.md
    [ -n "$("$1" "$PWD/wrong.md")" ] || fail "$1 accepts $2"
}

test_links_lead_to_a_file_and_a_heading() {
    holds broken_links '[a](absent.md)'
    echo '[a](#absent)' >wrong.md
    [ -n "$(broken_links "$PWD/wrong.md")" ] || fail "a missing heading is accepted"
}

test_files_exist() { holds missing_files '`bench/absent.c`'; }

test_make_targets_exist() { holds missing_targets '`make absent`'; }

test_options_exist() { holds unknown_options 'grainbench refine --rounds 3'; }

# Spacing aside, each block of C or C++ is part of some example.
stray_code() {
    local block examples
    examples=$(find "$SOURCE_ROOT/docs/examples" -type f -exec cat {} + | tr -d ' \n')
    sed -nE '/^```(c|cpp)$/,/^```$/p' "$1" | tr -d ' \n' | sed -E 's/```(cpp|c)([^`]*)```/\2\n/g' |
        while read -r block; do [[ $examples == *"$block"* ]] || echo "$1: $block"; done
}

test_the_code_that_is_taught_is_the_code_that_is_run() {
    pages=("$SOURCE_ROOT"/{README.md,docs/start/*.md,docs/guides/*.md})
    holds stray_code $'```c\nabsent();\n```'
}

test_the_source_names_pages_that_exist() {
    (cd "$SOURCE_ROOT" && grep -rhoP '(?<!tests/)docs/[a-z_/.-]+' bench benchmarks impls mk refs scripts tests Makefile) >named
    has named docs/reference/
    missing_files named >out
    [ ! -s out ] || fail "the source names a page that is not there"
}

test_every_page_is_linked_from_another() {
    local page
    for page in "${pages[@]}"; do
        [[ $page == */README.md ]] || grep -qE "[(/]${page##*/}[)#]" "${pages[@]}" || fail "nothing leads to $page"
    done
}

test_the_commands_page_has_every_option() {
    local command option page=$SOURCE_ROOT/docs/reference/commands.md
    for command in $(command_names); do
        has "$page" "## $command"
        # The opening covers the options of every command, and cache shares those of sweep.
        sed -n "1,/^## /p; /^## $command\$/,/^## /p; /^## ${command/cache/sweep}\$/,/^## /p" "$page" >section
        for option in $(options_of "$command" | grep -vx -- --help); do
            grep -qE -- "${option}[ \`]" section || fail "the page lacks $command $option"
        done
    done
}

test_no_command_needs_a_folder_beside_the_checkout() {
    ! grep -n '\.\./shared' "${pages[@]}" "$SOURCE_ROOT/Makefile" "$SOURCE_ROOT"/mk/*.mk >out || fail "it is named"
}

run_cases
