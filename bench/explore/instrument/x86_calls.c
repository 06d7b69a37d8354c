/* The runtime takes the step, and leaves what it found in the mailbox's slot. The instruction then
 * runs on the slot in place of memory, so the processor itself works out registers and flags. */
#include "explore/instrument/x86_calls.h"

#include "base/audit.h"
#include "base/text.h"
#include "explore/runtime/x86_mailbox.h"

#define FIELD(name) offsetof(x86_mailbox, name)
#define AT_OFFSET X86_MAILBOX "+%zu(%%rip)"

static void put(x86_writer *writer, const char *source, unsigned size, size_t field) {
    fprintf(writer->out, "\tmov%c %s, " AT_OFFSET "\n", x86_suffix(size), source, field);
}

static void get(x86_writer *writer, size_t field, unsigned size, const char *destination) {
    fprintf(writer->out, "\tmov%c " AT_OFFSET ", %s\n", x86_suffix(size), field, destination);
}

static void put_address(x86_writer *writer, const char *operand, const char *base) {
    put(writer, "%rax", 8, FIELD(spare));
    fprintf(writer->out, "\tleaq %s%s, %%rax\n", operand, base);
    put(writer, "%rax", 8, FIELD(address));
    get(writer, FIELD(spare), 8, "%rax");
}

static void request(x86_writer *writer, x86_action action, op_kind kind, unsigned size) {
    static_assert(FIELD(size) == FIELD(action) + 2, "one move fills in all three");
    fprintf(writer->out, "\tmovl $%u, " AT_OFFSET "\n\tcall gb_x86_enter%s\n",
            action | (unsigned)kind << 8 | size << 16, FIELD(action),
            writer->has_extended_registers ? "_extended" : "");
}

static void run_on_slot(x86_writer *writer, const x86_instruction *decoded) {
    fprintf(writer->out, "\t%s", decoded->mnemonic);
    for (unsigned i = 0; i < decoded->operand_count; i++)
        fprintf(writer->out, "%s %s", i ? "," : "",
                i == decoded->memory_operand ? X86_MAILBOX "(%rip)" : decoded->operands[i]);
    fputc('\n', writer->out);
}

static void put_register_pairs(x86_writer *writer, unsigned half) {
    put(writer, half == 8 ? "%rax" : "%eax", half, FIELD(expected));
    put(writer, half == 8 ? "%rdx" : "%edx", half, FIELD(expected) + half);
    put(writer, half == 8 ? "%rbx" : "%ebx", half, FIELD(operand));
    put(writer, half == 8 ? "%rcx" : "%ecx", half, FIELD(operand) + half);
}

static void write_locked_update(x86_writer *writer, const x86_instruction *decoded) {
    const char *source = x86_source_operand(decoded);
    if (source)
        put(writer, source, decoded->size, FIELD(operand));
    if (decoded->kind == OP_CAS && source)
        put(writer, "%rax", 8, FIELD(expected));
    else if (decoded->kind == OP_CAS)
        put_register_pairs(writer, decoded->size / 2);
    request(writer, decoded->effect == X86_NEGATES ? X86_NEGATE : X86_STEP, decoded->kind,
            decoded->size);
    if (decoded->kind == OP_EXCHANGE)
        get(writer, FIELD(slot), decoded->size, source); /* xchg itself is always locked */
    else
        run_on_slot(writer, decoded);
}

static void write_bit_test(x86_writer *writer, const x86_instruction *decoded) {
    const char *offset = decoded->operands[0];
    put(writer, offset, decoded->size, FIELD(operand));
    if (*offset == '$') /* unlike a register, it wraps within the operand */
        fprintf(writer->out, "\tpushfq\n\tandq $%u, " AT_OFFSET "\n\tpopfq\n",
                8 * decoded->size - 1, FIELD(operand));
    request(writer, decoded->is_locked ? X86_BIT : X86_UNLOCKED_BIT, decoded->kind, decoded->size);
    fprintf(writer->out, "\tbtl $0, " AT_OFFSET "\n", FIELD(slot));
}

static void write_counter_reading(x86_writer *writer, const x86_instruction *decoded) {
    request(writer, X86_READ_COUNTER, OP_NOTHING, 0);
    get(writer, FIELD(slot), 4, "%eax");
    get(writer, FIELD(slot) + 4, 4, "%edx");
    if (text_equal(decoded->mnemonic, "rdtscp"))
        fputs("\tmovl $0, %ecx\n", writer->out);
}

static void write_access(x86_writer *writer, const x86_instruction *decoded) {
    put_address(writer, decoded->operands[decoded->memory_operand], "");
    if (decoded->effect == X86_TESTS_BIT) {
        write_bit_test(writer, decoded);
    } else if (decoded->is_locked) {
        write_locked_update(writer, decoded);
    } else {
        if (decoded->effect != X86_WRITES)
            request(writer, X86_STEP, OP_LOAD, decoded->size);
        run_on_slot(writer, decoded);
        if (decoded->effect != X86_READS)
            request(writer, X86_STORE_SLOT, OP_STORE, decoded->size);
    }
}

void x86_write_instruction(x86_writer *writer, const x86_instruction *decoded) {
    assert(decoded->effect != X86_UNKNOWN && decoded->effect != X86_PRIVATE);
    if (decoded->effect == X86_FENCE)
        request(writer, X86_STEP, OP_FENCE, 0);
    else if (decoded->effect == X86_COUNTER)
        write_counter_reading(writer, decoded);
    else if (decoded->effect != X86_NO_ORDER)
        write_access(writer, decoded);
}

void x86_write_settling(x86_writer *writer) {
    fprintf(writer->out, "\tcmpb $0, " AT_OFFSET "\n\tje .Lgb_settled%u\n", FIELD(is_unsettled),
            writer->labels);
    request(writer, X86_SETTLE, OP_NOTHING, 0);
    fprintf(writer->out, ".Lgb_settled%u:\n", writer->labels++);
}

void x86_write_import(x86_writer *writer, const char *symbol, const char *label, bool is_refused) {
    fprintf(writer->out, "\t.text\n\t.globl __wrap_%s\n\t.hidden __wrap_%s\n", symbol, symbol);
    fprintf(writer->out, "\t.type __wrap_%s, @function\n__wrap_%s:\n\t.cfi_startproc\n", symbol,
            symbol);
    put_address(writer, label, "(%rip)");
    request(writer, is_refused ? X86_CALL_REFUSED : X86_CALL_UNSEEN, OP_NOTHING, 0);
    fprintf(writer->out, "\tjmp *__real_%s@GOTPCREL(%%rip)\n\t.cfi_endproc\n", symbol);
}
