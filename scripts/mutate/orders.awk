# Finds the memory orders in one C file, and every way to weaken one of them by a step.
#   awk -f orders.awk FILE                  prints "NUMBER, LINE, SITE: CHANGE, LINE OF ITS REASON"
#   awk -v reasons=NAME -f orders.awk FILE  prints "reason, NAME:LINE, TEXT" for each reason
#   awk -v wanted=N -f orders.awk FILE      prints the file as mutant N has it
# Tabs divide the fields. A reason is the rest of a comment from "Stays ORDER:" on.

BEGIN {
    weaker["load", "seq_cst"] = "acquire"
    weaker["store", "seq_cst"] = "release"
    weaker["update", "seq_cst"] = "acq_rel"
    weaker["update", "acq_rel"] = "acquire release"
    weaker["load", "acquire"] = weaker["load", "consume"] = weaker["store", "release"] = "relaxed"
    weaker["update", "acquire"] = weaker["update", "consume"] = "relaxed"
    weaker["update", "release"] = "relaxed"
    load_half["acq_rel"] = load_half["acquire"] = "acquire"
    load_half["release"] = load_half["relaxed"] = "relaxed"
    IMPLICIT = "^atomic_(load|store|exchange|fetch_[a-z]+|compare_exchange_(weak|strong)|" \
               "flag_(clear|test_and_set))$"
}

{ source = source $0 "\n" }

END {
    code = without_comments_and_literals(source)
    for (i = 1; i <= reason_count; i++) {
        reason_end[i] = reach_of_comment(reason_start[i])
        if (reasons)
            printf "reason\t%s:%d\t%s\n", reasons, line_of(reason_start[i]), reason_text[i]
    }
    for (at = 1; match(substr(code, at), /[A-Za-z_][A-Za-z_0-9]* *\(|[{}]/); at = after) {
        start = at + RSTART - 1
        after = start + RLENGTH
        token = substr(code, start, RLENGTH)
        if (token == "{" || token == "}") {
            depth += token == "{" ? 1 : -1
            continue
        }
        sub(/ *\($/, "", token)
        if (!depth && token != "__attribute__")
            enclosing = token
        visit_call(token, start, after)
    }
}

function line_of(position,    lines) {
    return split(substr(source, 1, position), lines, "\n")
}

function without_comments_and_literals(text,    kept, found, blank) {
    while (match(text, /\/\*([^*]|\*+[^*\/])*\*+\/|\/\/[^\n]*|"([^"\\]|\\.)*"|'([^'\\]|\\.)*'/)) {
        blank = found = substr(text, RSTART, RLENGTH)
        gsub(/[^\n]/, " ", blank)
        kept = kept substr(text, 1, RSTART - 1) blank
        text = substr(text, RSTART + RLENGTH)
        if (found ~ /^\//)
            note_reason(found, length(kept) - length(found) + 1)
    }
    return kept text
}

function note_reason(comment, position) {
    gsub(/[ \t]*\*\/$/, "", comment)
    gsub(/\n[ \t]*\*?[ \t]*|\t/, " ", comment)
    if (!match(comment, /Stays [a-z_ ]+: +[^ ]/))
        return
    reason_start[++reason_count] = position
    reason_text[reason_count] = substr(comment, RSTART)
}

# The comment that opens a file speaks for all of it, and any other for the next statement or
# function. Of a statement with a block, it speaks only for the head.
function reach_of_comment(at,    before, in_function, brackets, braces, character) {
    if (at == 1)
        return length(code)
    before = substr(code, 1, at)
    in_function = gsub(/[{]/, "", before) > gsub(/[}]/, "", before)
    for (; at < length(code); at++) {
        character = substr(code, at, 1)
        brackets += (character == "(") - (character == ")")
        braces += (character == "{") - (character == "}")
        if (!brackets && (in_function ? index(";{}", character) : !braces && index(";}", character)))
            break
    }
    return at
}

# The line of the nearest reason that covers this order of the present site, or 0.
function reason_for(order, is_failure,    i, named) {
    for (i = reason_count; i; i--) {
        named = substr(reason_text[i], 1, index(reason_text[i], ":") - 1) " "
        if (reason_start[i] < start && start < reason_end[i] && index(named, " " order " ") &&
            (is_failure || named !~ / on failure $/))
            return line_of(reason_start[i])
    }
    return 0
}

# Sets argument[1..argument_count], and argument_end[] to the comma or bracket after each.
function read_arguments(from,    at, nesting, character, text) {
    argument_count = 0
    for (at = from; nesting >= 0 && at <= length(code); at++) {
        character = substr(code, at, 1)
        nesting += (index("([{", character) > 0) - (index(")]}", character) > 0)
        if (nesting < 0 || (!nesting && character == ",")) {
            text = substr(code, from, at - from)
            gsub(/[ \t\n\\]+/, " ", text)
            gsub(/^ | $/, "", text)
            argument[++argument_count] = text
            argument_end[argument_count] = at
            from = at + 1
        }
    }
}

function order_in(position) {
    return argument[position] ~ /^memory_order_[a-z_]+$/ ? substr(argument[position], 14) : ""
}

# A fence, or a wrapper that is handed an order, is weakened as an update is.
function visit_call(name, start, inside,    is_cas, orders, kind, order, failure, steps, i) {
    read_arguments(inside)
    is_cas = name ~ /^atomic_compare_exchange/
    if (name ~ IMPLICIT) {
        order = "seq_cst"
        failure = is_cas ? order : ""
        kept_end = argument_end[argument_count]
        head = name "_explicit(" substr(source, inside, kept_end - inside) ", "
    } else {
        orders = argument_count - is_cas
        order = order_in(orders)
        failure = is_cas ? order_in(argument_count) : ""
        kept_end = orders > 1 ? argument_end[orders - 1] : inside - 1
        head = substr(source, start, kept_end - start + 1)
    }
    if (!order)
        return
    head = substr(source, 1, start - 1) head
    tail = substr(source, argument_end[argument_count])
    line = line_of(start)
    site = name_site(name)
    kind = name ~ /^atomic_load/ ? "load" : name ~ /^atomic_(store|flag_clear)/ ? "store" : "update"
    # C11 lets a failure order be no stronger than the success order.
    for (i = 1; i <= split(weaker[kind, order], steps, " "); i++)
        emit(order " -> " steps[i], reason_for(order, 0), steps[i],
             failure == "" || failure == "relaxed" ? failure : load_half[steps[i]])
    if (weaker["load", failure])
        emit("failure " failure " -> " weaker["load", failure], reason_for(failure, 1), order,
             weaker["load", failure])
}

function name_site(name,    named) {
    gsub(/^atomic_|_explicit$|_strong|_weak/, "", name)
    named = enclosing ": " name "(" (order_in(1) ? "" : argument[1]) ")"
    return ++uses[named] > 1 ? named " #" uses[named] : named
}

function emit(change, reason_line, order, failure) {
    mutants++
    if (!wanted && !reasons)
        printf "%d\t%d\t%s: %s\t%d\n", mutants, line, site, change, reason_line
    else if (mutants == wanted)
        printf "%smemory_order_%s%s%s", head, order, failure ? ", memory_order_" failure : "", tail
}
