/* Non-linearizable Objects, section 5: two threads exchange their lists, element by element.
 *
 *     run(1) || run(2)
 *
 * The paper retries for ever, which has no last schedule. Here a thread gives up after a few
 * failures, and what it has by then must be the start of the other's list. */
#include "tests/claims/subject.h"

#ifndef SUBJECT
#define SUBJECT "impls/exchanger/standalone.c"
#endif
#include SUBJECT // NOLINT(bugprone-suspicious-include): subject.h captures its description

enum { LENGTH = 2, RETRIES = 1 };

static const gb_value lists[2][LENGTH] = {{1, 2}, {3, 4}};

/* Returns the values it received as the digits of a number. */
static gb_value ex_seq(void *self, unsigned thread, gb_value part) {
    const gb_value *vs = lists[part == 2];
    const gb_value *theirs = lists[part != 2];
    gb_value ac = 0;
    for (unsigned done = 0, failures = 0; done < LENGTH && failures <= RETRIES;) {
        gb_value w = the_exchanger.exchange(self, thread, vs[done]);
        if (w == GB_NONE) {
            failures++;
            continue;
        }
        assert(w == theirs[done]);
        ac = 10 * ac + w;
        done++;
    }
    return ac;
}

GB_SCENARIO(.name = "ex-seq", .create = the_exchanger.create, .destroy = the_exchanger.destroy,
            .run = ex_seq, .invariant = the_exchanger.invariant);
