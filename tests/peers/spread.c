/* Usage: spread STRIDE. Prints the most keys in one bucket of a peer's table, for keys STRIDE
 * apart. */
#include <stdio.h>

#include "impls/peers/peer.h"

enum { KEYS = 4096 };

int main(int count, char **words) {
    static unsigned in_bucket[KEYS];
    uint64_t stride = count == 2 ? strtoull(words[1], NULL, 10) : 1;
    bool dense = peer_keys_are_dense(&(gb_config){.capacity = KEYS, .key_range = KEYS * stride});
    unsigned most = 0;
    for (uint64_t key = 1; key <= KEYS; key++) {
        unsigned held = ++in_bucket[peer_hash(dense, key * stride) % KEYS];
        most = held > most ? held : most;
    }
    return printf("%u\n", most) < 0;
}
