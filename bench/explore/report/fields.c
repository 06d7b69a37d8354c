#include "explore/report/fields.h"

#include <dwarf.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

/* Without typedefs and qualifiers. */
static bool type_of(Dwarf_Die *holder, Dwarf_Die *type) {
    Dwarf_Attribute attribute;
    return dwarf_formref_die(dwarf_attr_integrate(holder, DW_AT_type, &attribute), type) &&
           dwarf_peel_type(type, type) == 0;
}

static bool is_array(Dwarf_Die *type) {
    return dwarf_tag(type) == DW_TAG_array_type;
}

static size_t size_of(Dwarf_Die *type) {
    Dwarf_Word size;
    return dwarf_aggregate_size(type, &size) == 0 ? (size_t)size : 0;
}

static bool is_record(Dwarf_Die *type) {
    int tag = dwarf_tag(type);
    return tag == DW_TAG_structure_type || tag == DW_TAG_class_type || tag == DW_TAG_union_type;
}

static size_t element_size(Dwarf_Die *array) {
    Dwarf_Die element;
    return is_array(array) && type_of(array, &element) ? size_of(&element) : 0;
}

/* A data member or a base class. */
static bool is_part(Dwarf_Die *member, Dwarf_Die *type, size_t *start) {
    Dwarf_Attribute attribute;
    Dwarf_Word offset = 0;
    if ((dwarf_tag(member) != DW_TAG_member && dwarf_tag(member) != DW_TAG_inheritance) ||
        dwarf_hasattr(member, DW_AT_bit_size) || dwarf_hasattr(member, DW_AT_declaration) ||
        (dwarf_attr(member, DW_AT_data_member_location, &attribute) &&
         dwarf_formudata(&attribute, &offset)))
        return false;
    *start = (size_t)offset;
    return type_of(member, type);
}

/* Where the record's last member starts, if that is an array declared with [], [0] or [1], or a
 * record that ends in one. Otherwise SIZE_MAX. */
static size_t flexible_start(Dwarf_Die *record) {
    Dwarf_Die member, type, last;
    size_t start, last_start = SIZE_MAX;
    for (int done = is_record(record) ? dwarf_child(record, &member) : 1; !done;
         done = dwarf_siblingof(&member, &member)) {
        if (is_part(&member, &type, &start)) {
            last = type;
            last_start = start;
        }
    }
    if (last_start == SIZE_MAX || (is_array(&last) && size_of(&last) <= element_size(&last)))
        return last_start;
    return flexible_start(&last) == SIZE_MAX ? SIZE_MAX : last_start;
}

static type_fit fit_of(Dwarf_Die *type, size_t size) {
    size_t own = size_of(type);
    if (own == size)
        return own ? FIT_EXACT : FIT_NONE;
    if (own < size && flexible_start(type) != SIZE_MAX)
        return FIT_FLEXIBLE;
    return own && size % own == 0 ? FIT_ARRAY : FIT_NONE;
}

static bool is_library_record(Dwarf_Die *type) {
    const char *file = is_record(type) ? dwarf_decl_file(type) : NULL;
    return file && symbols_is_toolchain_file(file);
}

/* Each source file has its own copy of a header's type. */
static bool is_type(const block_type *guess, Dwarf_Die *other) {
    Dwarf_Die known = guess->type;
    int lines[2] = {0, -1};
    return block_type_is_known(guess) && size_of(&known) == size_of(other) &&
           (known.addr == other->addr ||
            (known.cu != other->cu && !dwarf_decl_line(&known, &lines[0]) &&
             !dwarf_decl_line(other, &lines[1]) && lines[0] == lines[1]));
}

block_type block_type_of_variable(Dwarf_Die *variable) {
    block_type declared = {0};
    if (type_of(variable, &declared.type) && (declared.size = size_of(&declared.type)))
        declared.fit = FIT_EXACT;
    return declared;
}

static void consider_variable(block_type *guess, Dwarf_Die *variable, type_fit least,
                              const block_type *excluded) {
    Dwarf_Die pointer, target;
    int tag = dwarf_tag(variable);
    if ((tag != DW_TAG_variable && tag != DW_TAG_formal_parameter) ||
        !type_of(variable, &pointer) || dwarf_tag(&pointer) != DW_TAG_pointer_type ||
        !type_of(&pointer, &target) || size_of(&target) == 1)
        return;
    type_fit fit = fit_of(&target, guess->size);
    if (fit < least || fit < guess->fit || is_library_record(&target) ||
        (fit == FIT_EXACT && !is_record(&target)) || is_type(guess, &target) ||
        (excluded && is_type(excluded, &target)))
        return;
    *guess = (block_type){guess->size, target, fit, .ambiguous = fit == guess->fit};
}

void block_type_consider(block_type *guess, source_frame frame, type_fit least,
                         const block_type *excluded) {

    Dwarf_Die child;
    for (size_t i = 0; i < frame.scope_count; i++)
        for (int done = dwarf_child(&frame.scopes[i], &child); !done;
             done = dwarf_siblingof(&child, &child))
            consider_variable(guess, &child, least, excluded);
}

/* A way down from a block to the field that holds some bytes. */
typedef struct {
    Dwarf_Die type;
    size_t offset; /* of the bytes in `type` */
    size_t extent; /* of `type`, with its flexible array */
    char path[96];
    size_t unnamed; /* the offset in what `path` names */
    bool is_hidden; /* inside the private parts of a library's type */
} descent;

static void add_to_path(descent *at, const char *member, size_t index) {
    size_t length = strlen(at->path), room = sizeof at->path - length;
    int added = member ? snprintf(at->path + length, room, ".%s", member)
                       : snprintf(at->path + length, room, "[%zu]", index);
    if ((size_t)added < room)
        at->unnamed = at->offset;
    else
        at->path[length] = '\0';
}

static void enter_index(descent *at, size_t stride) {
    size_t index = at->offset / stride;
    at->offset %= stride;
    at->extent = stride;
    if (!at->is_hidden)
        add_to_path(at, NULL, index);
}

static size_t length_of_dimension(Dwarf_Die *range) {
    Dwarf_Attribute attribute;
    Dwarf_Word bound;
    if (!dwarf_formudata(dwarf_attr(range, DW_AT_count, &attribute), &bound))
        return (size_t)bound;
    return dwarf_formudata(dwarf_attr(range, DW_AT_upper_bound, &attribute), &bound)
               ? 0
               : (size_t)bound + 1;
}

static size_t stride_of_dimension(Dwarf_Die range, size_t element) {
    while (!dwarf_siblingof(&range, &range))
        element *= length_of_dimension(&range);
    return element;
}

static bool enter_element(descent *at, size_t size) {
    Dwarf_Die element, range;
    if (!type_of(&at->type, &element))
        return false;
    for (int done = dwarf_child(&at->type, &range); !done; done = dwarf_siblingof(&range, &range)) {
        size_t stride = stride_of_dimension(range, size_of(&element));
        if (!stride || at->offset % stride + size > stride)
            return false;
        enter_index(at, stride);
    }
    at->type = element;
    return true;
}

/* Of a library's members, only std::array's elements and public ones like `first` are shown. */
static void name_member(descent *at, const char *name, bool of_library) {
    if (name && of_library && *name == '_')
        at->is_hidden = !text_equal(name, "_M_elems") && !text_equal(name, "__elems_");
    else if (name && (!of_library || !at->is_hidden)) {
        at->is_hidden = false;
        add_to_path(at, name, 0);
    }
}

/* An empty base class overlaps a member, and so do the members of a union. The first that is just
 * the bytes is taken, or else the largest. */
static bool enter_member(descent *at, size_t size) {
    Dwarf_Die member, type;
    descent best = {.extent = 0};
    const char *name = NULL;
    size_t start, flexible = at->extent > size_of(&at->type) ? flexible_start(&at->type) : SIZE_MAX;
    for (int done = dwarf_child(&at->type, &member); !done;
         done = dwarf_siblingof(&member, &member)) {
        if (!is_part(&member, &type, &start) || start > at->offset)
            continue;
        size_t extent = start == flexible ? at->extent - start : size_of(&type);
        if (at->offset - start + (size ? size : 1) > extent ||
            (best.extent && (best.extent == size || (extent <= best.extent && extent != size))))
            continue;
        best = *at;
        best.type = type;
        best.offset -= start;
        best.extent = extent;
        name = dwarf_diename(&member);
    }
    if (!best.extent)
        return false;
    name_member(&best, name, is_library_record(&at->type));
    *at = best;
    return true;
}

static descent descend(const block_type *guess, size_t offset, size_t size) {
    descent at = {guess->type, offset, guess->size, "", offset, false};
    if (guess->fit == FIT_ARRAY) {
        size_t stride = size_of(&at.type);
        if (!stride || offset % stride + size > stride)
            return at;
        enter_index(&at, stride);
    }
    while ((size || at.offset) &&
           (is_record(&at.type) ? enter_member(&at, size)
                                : is_array(&at.type) && enter_element(&at, size)))
        continue;
    return at;
}

block_type block_type_held_at(const block_type *holder, size_t offset, size_t size) {
    block_type held = {.size = size};
    if (!block_type_is_known(holder))
        return held;
    descent at = descend(holder, offset, sizeof(void *));
    if (dwarf_tag(&at.type) == DW_TAG_pointer_type && type_of(&at.type, &held.type))
        held.fit = fit_of(&held.type, size);
    return held;
}

block_type block_type_of_element(const block_type *array) {
    Dwarf_Die element = array->type;
    return (block_type){size_of(&element), element, FIT_EXACT, array->ambiguous};
}

bool block_type_has_field(const block_type *guess, size_t offset, size_t size) {
    descent at = descend(guess, offset, size);
    return is_record(&at.type) || is_array(&at.type) || at.extent == size;
}

size_t block_type_field(const block_type *guess, size_t offset, size_t size, char *path,
                        size_t capacity) {
    descent at = {.unnamed = offset};
    if (block_type_is_known(guess))
        at = descend(guess, offset, size);
    snprintf(path, capacity, "%s", at.path);
    return at.unnamed;
}
