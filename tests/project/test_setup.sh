#!/usr/bin/env bash
# scripts/setup.sh, on a PATH where apt-get, sudo and id are stand-ins.
source tests/support/cli.sh

stand_in() {
    printf '#!/usr/bin/env bash\n%s\n' "$2" >"bin/$1"
    chmod +x "bin/$1"
}

# machine USER_ID
machine() {
    mkdir bin
    for tool in bash env grep sort dirname; do ln -s "$(command -v "$tool")" bin/; done
    stand_in cc "PATH='$PATH' exec cc \"\$@\""
    stand_in id "echo $1"
    stand_in apt-get 'echo "apt-get $*" >>calls'
    : >calls
    cat >list <<END
have   libc6-dev    <stdio.h>
have   grep         grep
have   base-files   /et*
lack   libgone-dev  <gone/gone.h>
lack   gone-tool    gone-tool
lack   grep         grep
other  gone-data    /gone/*
END
}

setup() {
    local wanted=$1 status=0
    shift
    CC=cc PATH=$PWD/bin GRAINBENCH_PACKAGES=list "$SOURCE_ROOT/scripts/setup.sh" "$@" >out 2>err ||
        status=$?
    [ "$status" -eq "$wanted" ] || fail "setup.sh $* exited $status, not $wanted"
}

test_nothing_missing_is_silent() {
    machine 0
    setup 0 have
    [[ ! -s calls && ! -s out && ! -s err ]] || fail "it did something"
}

test_root_installs_only_what_is_missing_and_says_so() {
    machine 0
    setup 0 have lack
    has err "Installing missing packages with apt-get: gone-tool libgone-dev"
    has calls " update"
    has calls "--no-remove gone-tool libgone-dev"
    lacks calls gone-data
}

test_oldest_and_newest_are_chosen_by_number_once_apt_has_lists() {
    machine 0
    for tool in cat sed; do ln -s "$(command -v "$tool")" bin/; done
    stand_in apt-get 'case $* in indextargets) grep update calls ;; *) echo "$*" >>calls ;; esac'
    stand_in apt-cache "printf '%s\n' gone-10 gone-9 gone-100 gone-200-doc"
    printf 'ends gone-%s gone-%s\n' OLDEST OLDEST NEWEST NEWEST >list
    setup 0 ends
    grep -q -- '--no-remove gone-100 gone-9$' calls || fail "it ran: $(cat calls)"
}

test_a_user_goes_through_sudo() {
    machine 1000
    stand_in sudo 'echo through-sudo >>calls; "$@"'
    setup 0 other
    has calls through-sudo
    has calls gone-data
}

test_without_sudo_or_apt_it_prints_what_to_install() {
    machine 1000
    setup 1 other
    has err "apt-get install gone-data"
    stand_in id "echo 0"
    rm bin/apt-get
    setup 1 other
    has err "apt-get install gone-data"
    lacks calls apt-get
}

test_a_failed_install_fails() {
    machine 0
    stand_in apt-get "exit 100"
    setup 1 other
    has err "apt-get install gone-data"
}

test_an_unknown_purpose_is_refused() {
    machine 0
    setup 2 lakc
    has err "'lakc' is not a purpose"
}

test_plain_make_names_a_missing_package_and_installs_nothing() {
    machine 0
    echo "build libgone-dev <gone/gone.h>" >list
    rm bin/cc
    ! PATH=$PWD/bin:$PATH GRAINBENCH_PACKAGES=$PWD/list make_here all >out 2>err || fail "it built"
    has err libgone-dev
    lacks err Installing
}

run_cases
