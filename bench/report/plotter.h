/* Draws figures with gnuplot. Add them all, then render once: starting gnuplot costs more than a
 * figure does. The page shows every figure that was added. */
#pragma once

#include "base/failure.h"
#include "base/words.h"

enum { FORMAT_SVG, FORMAT_PNG, FORMAT_PDF, FORMAT_COUNT };
extern const char *const format_names[FORMAT_COUNT];

enum { FIGURE_WIDTH = 560 }; /* narrow enough to read on a phone */

/* The script is style.gp, then `definitions`, then the template; both files come from
 * scripts/gnuplot/. The variables `width` and `height` are set. */
typedef struct {
    const char *name;    /* any text; made into a safe file name that no other figure has */
    const char *section; /* the page's heading above this figure and its neighbours */
    const char *caption;
    const char *template;
    const char *definitions; /* variables and data blocks; write text with put_gnuplot */
    unsigned height;         /* in pixels */
    bool secondary;          /* folded away on the page */
} figure_request;

typedef struct {
    char *name, *section, *caption, *script;
    unsigned height;
    bool secondary;
    char *svg; /* once rendered */
} figure;

typedef struct {
    figure *figures;
    size_t count, capacity;
} plotter;

/* Copies what it is given. */
void plotter_add(plotter *plots, figure_request request);

/* Writes FOLDER/NAME.svg, and the other formats that have their bit set in `formats`. */
bool plotter_render(plotter *plots, const char *folder, unsigned formats, failure *why);
void plotter_free(plotter *plots);
