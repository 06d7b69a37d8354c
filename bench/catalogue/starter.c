#include "catalogue/starter.h"

#include <ctype.h>

#include "base/wrap.h"
#include "types/starter.h"

static void write_indented(FILE *out, const char *lines) {
    print_lines_indented(out, lines, 4);
}

static void write_create_start(FILE *out, const starter *chosen, const char *all_slots) {
    fputs("static void *create(const gb_config *config) {\n", out);
    write_indented(out, "object *o = (object *)calloc(1, sizeof *o);\nif (!o)\n    return NULL;");
    if (!chosen->slots) {
        write_indented(out, "(void)config;");
        return;
    }
    write_indented(out, chosen->merge ? "o->replicas = config->threads;" : "");
    fprintf(out, "    o->size = %s;\n    o->slots = (gb_value *)calloc(%s, sizeof *o->slots);\n",
            chosen->slots, all_slots);
    write_indented(out, "if (!o->slots) {\n    free(o);\n    return NULL;\n}");
}

static void write_structure(FILE *out, const starter *chosen) {
    fputs("typedef struct {\n    pthread_mutex_t mutex;\n", out);
    if (chosen->slots)
        write_indented(out, "gb_value *slots;\nsize_t size;");
    write_indented(out, chosen->waits ? "pthread_cond_t changed;" : "");
    write_indented(out, chosen->fields ? chosen->fields : "");
    fputs("} object;\n\n", out);
    if (chosen->waits)
        fputs("static void await_change(object *o) {\n"
              "    pthread_cond_wait(&o->changed, &o->mutex);\n}\n\n",
              out);
    write_create_start(out, chosen, "o->size");
    write_indented(out, chosen->waits ? "pthread_cond_init(&o->changed, NULL);" : "");
    write_indented(out, "pthread_mutex_init(&o->mutex, NULL);\nreturn o;");
    fputs("}\n\nstatic void destroy(void *self) {\n", out);
    write_indented(out, "object *o = (object *)self;\npthread_mutex_destroy(&o->mutex);");
    write_indented(out, chosen->waits ? "pthread_cond_destroy(&o->changed);" : "");
    write_indented(out, chosen->slots ? "free(o->slots);\nfree(o);" : "free(o);");
    fputs("}\n\n", out);
}

static void write_replicas(FILE *out, const starter *chosen) {
    fprintf(out, "/* A replica is `size` words:\n * %s. */\n", chosen->layout);
    fputs("typedef struct {\n    size_t replicas, size;\n    gb_value *slots;\n} object;\n\n"
          "enum { APART = 2 * GB_CACHE_LINE / sizeof(gb_value) }; /* words between replicas */\n\n"
          "static gb_value *replica(object *o, unsigned thread) {\n"
          "    return o->slots + thread * (o->size + APART);\n}\n\n",
          out);
    write_create_start(out, chosen, "o->replicas * (o->size + APART)");
    fputs("    return o;\n}\n\nstatic void destroy(void *self) {\n", out);
    write_indented(out, "free(((object *)self)->slots);\nfree(self);");
    fputs("}\n\n", out);
}

static void write_messages(FILE *out, const starter *chosen) {
    fputs("/* A message is the whole replica, so it may be lost, repeated or late. */\n"
          "static void my_send(void *self, unsigned thread, gb_message *message) {\n",
          out);
    write_indented(out, "object *o = (object *)self;\n"
                        "memcpy(gb_message_extend(message, o->size), replica(o, thread), o->size * "
                        "sizeof(gb_value));");
    fputs("}\n\nstatic void my_receive(void *self, unsigned thread, const gb_value *words, "
          "size_t count) {\n",
          out);
    write_indented(out, "gb_value *own = replica((object *)self, thread);");
    write_indented(out, chosen->merge);
    fputs("}\n\n", out);
}

static const char *argument_name(const method *described, unsigned index) {
    argument_kind kind = described->arguments[index];
    if (kind == ARGUMENT_KEY || kind == ARGUMENT_BIT)
        return kind == ARGUMENT_KEY ? "key" : "bit";
    return index > 0 && described->arguments[0] == kind ? "timestamp" : "value";
}

/* Functions are named my_METHOD, since the C library has taken remove, read and write. */
static void write_method(FILE *out, const object_type *type, unsigned index) {
    const starter *chosen = type->starter;
    const method *described = &type->methods[index];
    bool locked = !chosen->is_the_mutex && !chosen->merge;
    bool returns = described->result != RESULT_NOTHING && described->result != RESULT_LIST &&
                   !described->adapter;
    const char *result = !returns ? "void" : described->result == RESULT_BOOL ? "bool" : "gb_value";
    const char *initial = described->result == RESULT_BOOL    ? "false"
                          : described->result == RESULT_VALUE ? "GB_NONE"
                                                              : "0";
    fprintf(out, "static %s my_%s(void *self, unsigned thread", result, described->name);
    if (described->adapter)
        fprintf(out, ", %s", chosen->parameters[index]);
    for (unsigned i = 0; !described->adapter && i < method_arity(described); i++)
        fprintf(out, ", gb_value %s", argument_name(described, i));
    fputs(described->result == RESULT_LIST ? ", gb_visitor visit, void *context) {\n" : ") {\n",
          out);
    write_indented(out, chosen->merge
                            ? "object *o = (object *)self;\ngb_value *own = replica(o, thread);"
                            : "(void)thread;\nobject *o = (object *)self;");
    if (returns)
        fprintf(out, "    %s result = %s;\n", result, initial);
    write_indented(out, locked ? "pthread_mutex_lock(&o->mutex);" : "");
    write_indented(out, chosen->bodies[index]);
    write_indented(out, chosen->waits ? "pthread_cond_broadcast(&o->changed);" : "");
    write_indented(out, locked ? "pthread_mutex_unlock(&o->mutex);" : "");
    fputs(returns ? "    return result;\n}\n\n" : "}\n\n", out);
}

static void write_description(FILE *out, const object_type *type, const char *name) {
    const starter *chosen = type->starter;
    fputs("/* Optional fields, such as .progress = \"lock-free\", are listed in grainbench.h. "
          "*/\nGB_",
          out);
    for (const char *letter = type->name; *letter; letter++)
        fputc(*letter == '-' ? '_' : toupper(*letter), out);
    fprintf(out, "(\n    .name = \"%s\",\n    .create = create,\n    .destroy = destroy", name);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (chosen->bodies[i])
            fprintf(out, ",\n    .%s = my_%s", type->methods[i].name, type->methods[i].name);
    fputs(chosen->merge ? ",\n    .send = my_send,\n    .receive = my_receive);\n" : ");\n", out);
}

/* What `new object` writes: a GB_OBJECT with methods of its own and a plain version. */
static const char OWN_METHODS[] =
    "/* A grainbench plug-in with methods of its own: here, a mailbox for one value. It starts\n"
    " * out correct: put your methods in their place. `grainbench refine FILE` checks it against\n"
    " * the plain version below, and `grainbench sweep FILE` times it against that, locked.\n"
    " * `thread` is below config->threads, and no two calls share one at a time. */\n"
    "#include <grainbench.h>\n"
    "#include <pthread.h>\n"
    "#include <stdlib.h>\n"
    "\n"
    "typedef struct {\n"
    "    pthread_mutex_t mutex;\n"
    "    gb_value held;\n"
    "} object;\n"
    "\n"
    "static void *create(const gb_config *config) {\n"
    "    (void)config;\n"
    "    object *o = (object *)calloc(1, sizeof *o);\n"
    "    if (o)\n"
    "        pthread_mutex_init(&o->mutex, NULL);\n"
    "    return o;\n"
    "}\n"
    "\n"
    "static void destroy(void *self) {\n"
    "    pthread_mutex_destroy(&((object *)self)->mutex);\n"
    "    free(self);\n"
    "}\n"
    "\n"
    "static gb_value my_offer(void *self, unsigned thread, const gb_value *arguments) {\n"
    "    (void)thread;\n"
    "    object *o = (object *)self;\n"
    "    pthread_mutex_lock(&o->mutex);\n"
    "    bool accepted = o->held == GB_NONE;\n"
    "    if (accepted)\n"
    "        o->held = arguments[0];\n"
    "    pthread_mutex_unlock(&o->mutex);\n"
    "    return accepted;\n"
    "}\n"
    "\n"
    "static gb_value my_take(void *self, unsigned thread, const gb_value *arguments) {\n"
    "    (void)thread, (void)arguments;\n"
    "    object *o = (object *)self;\n"
    "    pthread_mutex_lock(&o->mutex);\n"
    "    gb_value result = o->held;\n"
    "    o->held = GB_NONE;\n"
    "    pthread_mutex_unlock(&o->mutex);\n"
    "    return result;\n"
    "}\n"
    "\n"
    "/* The plain version says what the methods mean. It is ordinary sequential code, and\n"
    " * deterministic. A method that would have to wait returns GB_WAIT and changes nothing. */\n"
    "typedef struct {\n"
    "    gb_value held;\n"
    "} plain;\n"
    "\n"
    "static void *create_plain(const gb_config *config) {\n"
    "    (void)config;\n"
    "    return calloc(1, sizeof(plain));\n"
    "}\n"
    "\n"
    "static gb_value plain_offer(void *self, unsigned thread, const gb_value *arguments) {\n"
    "    (void)thread;\n"
    "    plain *p = (plain *)self;\n"
    "    if (p->held != GB_NONE)\n"
    "        return false;\n"
    "    p->held = arguments[0];\n"
    "    return true;\n"
    "}\n"
    "\n"
    "static gb_value plain_take(void *self, unsigned thread, const gb_value *arguments) {\n"
    "    (void)thread, (void)arguments;\n"
    "    plain *p = (plain *)self;\n"
    "    gb_value result = p->held;\n"
    "    p->held = GB_NONE;\n"
    "    return result;\n"
    "}\n"
    "\n";

static const char OWN_DESCRIPTION[] =
    "/* An argument is a value, a key or a number; a result is a value, a number, a bool or\n"
    " * absent. Optional fields, such as .single_caller = \"take\", are listed in grainbench.h. "
    "*/\n"
    "GB_OBJECT(\n"
    "    .name = \"%s\",\n"
    "    .create = create,\n"
    "    .destroy = destroy,\n"
    "    .methods = {{\"offer(value) -> bool\", my_offer, plain_offer},\n"
    "                {\"take() -> value\", my_take, plain_take}},\n"
    "    .create_plain = create_plain,\n"
    "    .destroy_plain = free);\n";

void starter_write(FILE *out, const object_type *type, const char *name) {
    if (!type) {
        fputs(OWN_METHODS, out);
        fprintf(out, OWN_DESCRIPTION, name);
        return;
    }
    const starter *chosen = type->starter;
    fprintf(
        out,
        "/* A grainbench plug-in of type %s. It starts out correct: put your algorithm in\n"
        " * its place. `grainbench refine FILE` checks it, and `grainbench sweep FILE` times it.\n"
        " * `thread` is below config->threads, and no two calls share one at a time.%s */\n"
        "#include <grainbench.h>\n#include <%s.h>\n#include <%s.h>\n\n",
        type->name,
        chosen->merge ? "\n * Each thread is a replica, and touches only its own words." : "",
        chosen->merge ? "stdlib" : "pthread", chosen->merge ? "string" : "stdlib");
    (chosen->merge ? write_replicas : write_structure)(out, chosen);
    for (unsigned i = 0; i < MAX_METHODS; i++)
        if (chosen->bodies[i])
            write_method(out, type, i);
    if (chosen->merge)
        write_messages(out, chosen);
    write_description(out, type, name);
}
