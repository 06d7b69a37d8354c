/* One quantity of one panel, by thread count or by a second quantity. */
#pragma once

#include "report/panel.h"
#include "report/plotter.h"
#include "report/styles.h"

typedef enum {
    FROM_COLUMN,
    FROM_LOCK_RATIO,
    FROM_STEADY_RATIO,
    FROM_PEER_RATIO,
    FROM_SCALING
} quantity_source;

typedef struct {
    const char *name; /* ends the file name */
    const char *heading, *unit;
    size_t field;          /* of a column */
    double divisor;        /* 0 for none */
    const char *statistic; /* only the series whose rows name this one */
    const char *level;     /* what a ratio of 1 stands for */
    double top;            /* of the axis, at least */
    const char *x_unit;    /* if given, points lie by the column x_field and not by their threads */
    size_t x_field;
    quantity_source source;
    bool logarithmic, secondary;
    bool modelled; /* the cache model gives every thread a CPU */
} quantity;

/* Adds nothing if no series has the quantity. `styles` has one for each member of the panel. */
void chart_add(plotter *plots, const panel *shown, const line_style *styles, const quantity *drawn);
