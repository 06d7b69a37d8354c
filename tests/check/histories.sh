# shellcheck shell=bash disable=SC2034 # the tests that source this use its variables
# shellcheck source=tests/support/cli.sh
. "$SOURCE_ROOT/tests/support/cli.sh"
samples=$SOURCE_ROOT/tests/check/samples
header=thread,method,argument,result,start,end

# gives STATUS TEXT [OPTION...]: checks a file that holds TEXT, in which \n ends a line.
gives() {
    printf '%b' "$2" >h
    expect "$1" check h "${@:3}"
}

# refuses TEXT MESSAGE
refuses() {
    gives 2 "$1"
    has err "$2"
    [ ! -s out ] || fail "a verdict on bad input"
}

op() { echo "{:process $1, :type :$2, :f :$3, :value $4}"; }

# completed FUNCTION GIVEN [RETURNED]
completed() { echo "$(op 0 invoke "$1" "$2")$(op 0 ok "$1" "${3:-$2}")"; }
