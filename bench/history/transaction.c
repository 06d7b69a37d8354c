#include "history/transaction.h"

#include "history/edn.h"

static bool read_access(span form, register_access *out) {
    span items[3], pair[2];
    if (!edn_unpack(form, items, 3))
        return false;
    if (span_is(items[0], ":read") || span_is(items[0], ":r"))
        *out = (register_access){ACCESS_READ, items[1], .expected = items[2]};
    else if (span_is(items[0], ":write") || span_is(items[0], ":w"))
        *out = (register_access){ACCESS_WRITE, items[1], .written = items[2]};
    else if (span_is(items[0], ":cas") && edn_unpack(items[2], pair, 2))
        *out = (register_access){ACCESS_CAS, items[1], pair[0], pair[1]};
    else
        return false;
    return true;
}

bool transaction_is_valid(span text) {
    span form;
    if (!edn_is_sequence(text) || edn_next(&text, &form, NULL) != EDN_FORM || text.length)
        return false;
    register_access read;
    for (span rest = edn_inside(form); edn_next(&rest, &form, NULL) == EDN_FORM;)
        if (!read_access(form, &read))
            return false;
    return true;
}

bool transaction_uses_lists(span text) {
    span form, items[3];
    if (!edn_is_sequence(text) || !memmem(text.text, text.length, "append", strlen("append")))
        return false;
    for (span rest = edn_inside(text); edn_next(&rest, &form, NULL) == EDN_FORM;)
        if (edn_unpack(form, items, 3) && span_is(items[0], ":append"))
            return true;
    return false;
}

span transaction_accesses(span text) {
    return edn_inside(text);
}

bool transaction_next(span *rest, register_access *out) {
    span form;
    return edn_next(rest, &form, NULL) == EDN_FORM && read_access(form, out);
}
