# Lists the survivors with their reasons. Fails if either lacks the other.
# Each line of input is one of these, with tabs between the fields:
#   reason  PLACE  TEXT
#   mutant  PLACE OF ITS REASON  FILE:LINE: SITE: CHANGE  VERDICT

BEGIN { FS = "\t" }

$1 == "reason" {
    places[++reasons] = $2
    text[$2] = $3
    next
}

{
    mutants++
    site = $3
    sub(/: [^:]*$/, "", site)
    sites += !seen[site]++
    if ($4 != "survived")
        next
    if ($2 in text) {
        explained++
        survivors[$2] = survivors[$2] $3 "\n"
    } else {
        unexplained++
        problems = problems "unexplained: " $3 "\n"
    }
}

END {
    for (i = 1; i <= reasons; i++) {
        if (places[i] in survivors) {
            print survivors[places[i]] "    " text[places[i]] "\n"
        } else {
            stale++
            problems = problems "stale: " places[i] ": " text[places[i]] "\n"
        }
    }
    printf "%s%d sites, %d mutants: %d killed, %d explained, %d unexplained; %d stale\n", problems,
           sites, mutants, mutants - explained - unexplained, explained, unexplained, stale
    exit problems != ""
}
