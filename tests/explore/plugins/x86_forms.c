/* Each everyday instruction must leave in memory, registers and flags what the processor would.
 * With -DNATIVE this is a program, so that the assertions are themselves checked. */
#include <assert.h>
#include <grainbench.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct {
    _Alignas(16) uint64_t word[2];
} cells;

#define ASM(...) __asm__ volatile(__VA_ARGS__ : "memory", "cc")

static void moves(uint64_t *word) {
    uint64_t got;
    double real = 1.5, back;
    ASM("movq $-2, %0" : "=m"(*word) :);
    ASM("movb %b1, 1(%0) # the second byte" : : "r"(word), "q"(0x85));
    ASM("mov %1, %0" : "=r"(got) : "m"(*word));
    assert(got == 0xffffffffffff85fe);
    ASM("movzwl (%0), %k0" : "=r"(got) : "0"(word));
    assert(got == 0x85fe);
    ASM("movsbq 1(%1), %0" : "=r"(got) : "r"(word));
    assert(got == (uint64_t)-0x7b);
    ASM("movsd %2, %1; movq %1, %0" : "=x"(back), "+m"(*word) : "x"(real));
    assert(back == real);
}

#define UPDATE(instruction, before, after, zero, carry)                                            \
    do {                                                                                           \
        uint8_t is_zero, has_carry;                                                                \
        *word = before;                                                                            \
        ASM("cmpq %3, %3; stc\n" instruction "; setz %1; setc %2"                                  \
            : "+m"(*word), "=q"(is_zero), "=m"(has_carry)                                          \
            : "r"((uint64_t)6));                                                                   \
        assert(*word == (uint64_t)(after) && is_zero == (zero) && has_carry == (carry));           \
    } while (0)

static void updates(uint64_t *word) {
    UPDATE("lock addq %3, %0", -6, 0, 1, 1);
    UPDATE("lock; subl %k3, %0", 0x100000005, 0x1ffffffff, 0, 1);
    UPDATE("lock\n\tandw $5, %0", 0x10002, 0x10000, 1, 0);
    UPDATE("LOCK orb %b3, %0", 0x101, 0x107, 0, 0);
    UPDATE("lock xorq $-1, %0", 1, -2, 0, 0);
    UPDATE("lock incb %0", 0x1ff, 0x100, 1, 1);
    UPDATE("lock decq %0", 2, 1, 0, 1);
    UPDATE("lock notl %0", 1, 0xfffffffe, 1, 1);
    UPDATE("lock negq %0", 3, -3, 0, 1);
    UPDATE("adcq %3, %0", 1, 8, 0, 0);
    UPDATE("shlq $2, %0", 3, 12, 0, 0);
    UPDATE("cmpq $7, %0", 7, 7, 1, 0);
    UPDATE("lock; orl $0, (%%rsp); mfence; lfence; sfence; rep; nop; cmpq %3, %0", 1, 1, 0, 1);
}

static void bits(uint64_t word[2]) {
    bool was_set;
    word[0] = word[1] = 0;
    ASM("lock btsq %2, (%1)" : "=@ccc"(was_set) : "r"(word), "r"((uint64_t)65));
    assert(!was_set && word[0] == 0 && word[1] == 2);
    ASM("btcl %2, 8(%1)" : "=@ccc"(was_set) : "r"(word), "r"(-1));
    assert(!was_set && word[0] == (uint64_t)1 << 63);
    ASM("lock btrl $33, 8(%1)" : "=@ccc"(was_set) : "r"(word));
    assert(was_set && word[1] == 0);
    ASM("btq $63, (%1)" : "=@ccc"(was_set) : "r"(word));
    assert(was_set);
}

static void exchanges(uint64_t *word) {
    uint64_t value = 5, expected = 1;
    bool swapped;
    *word = 9;
    ASM("xchg %1, %0" : "+r"(value), "+m"(*word) :);
    assert(value == 9 && *word == 5);
    ASM("lock xaddl %k0, %1" : "+r"(value), "+m"(*word) :);
    assert(value == 5 && *word == 14);
    for (int turn = 0; turn < 2; turn++) {
        ASM("lock cmpxchgq %3, %1" : "+a"(expected), "+m"(*word), "=@ccz"(swapped) : "r"(value));
        assert(swapped == turn && expected == 14 && *word == (turn ? 5 : 14));
    }
    ASM("1: movl %1, %%eax; leal 2(%%rax), %k0; lock cmpxchgl %k0, %1; jnz 1b"
        : "=&r"(value), "+m"(*word), "=&a"(expected)
        :);
    assert(*word == 7);
}

static void double_words(cells *both) {
    uint64_t low = 0, high = 0;
    bool swapped;
    *both = (cells){{1, 2}};
    for (int turn = 0; turn < 2; turn++) {
        ASM("lock cmpxchg16b %0"
            : "+m"(*both), "+a"(low), "+d"(high), "=@ccz"(swapped)
            : "b"((uint64_t)3), "c"((uint64_t)4));
        assert(swapped == turn && low == 1 && high == 2);
    }
    assert(both->word[0] == 3 && both->word[1] == 4);
    low = 3, high = 0;
    ASM("lock cmpxchg8b %0"
        : "+m"(*both), "+a"(low), "+d"(high), "=@ccz"(swapped)
        : "b"(5), "c"(6));
    assert(swapped && both->word[0] == 0x600000005);
}

/* Other threads run in the middle of each instruction. */
static void registers_survive(uint64_t *shared, gb_value part) {
    double real = (double)part;
    long double wide = (long double)part;
    uint64_t whole = part;
    ASM("lock incq %0" : "+m"(*shared), "+x"(real), "+t"(wide), "+c"(whole) :);
    assert(real == (double)part && wide == (long double)part && whole == part);
}

static void *create(const gb_config *config) {
    (void)config;
    return calloc(1, sizeof(cells));
}

static gb_value run(void *self, unsigned thread, gb_value part) {
    (void)thread;
    registers_survive(self, part);
    if (part > 1)
        return 0;
    cells *own = create(NULL);
    moves(own->word);
    updates(own->word);
    bits(own->word);
    exchanges(own->word);
    double_words(own);
    free(own);
    return 0;
}

GB_SCENARIO(.name = "x86-forms", .create = create, .destroy = free, .run = run);

#ifdef NATIVE
void gb_register(const char *type, const void *description, size_t size) {
    (void)type, (void)description, (void)size;
}

int main(void) {
    cells shared = {0};
    return (int)run(&shared, 0, 1);
}
#endif
