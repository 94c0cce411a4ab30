/* hicond info --plot */
#ifndef HICOND_TOOLS_PLOT_H
#define HICOND_TOOLS_PLOT_H

#include "tools/command/output.h"

/* Draws into the file of --plot, if that is open, and closes it. `a` has coordinates or elements,
 * a->n rows and that many columns, or is NULL for a saved factor. The factor and the tree are drawn
 * if the solver has analysed it. */
int plot_analysis(const invocation *call, output *plot, const hicond_matrix *a, int64_t columns);

#endif
