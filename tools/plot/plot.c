#include "tools/plot/plot.h"

#include "tools/command/output.h"
#include "tools/command/report.h"
#include "tools/plot/pictures.h"

#include <math.h>

enum { MARGIN = 20, HEADING = 54, STEP = PICTURE_SIDE + MARGIN };

/* The caller closes the group. */
static void begin_picture(FILE *stream, int place, const char *title, const char *caption)
{
    fprintf(stream,
            "<g id=\"%s\" transform=\"translate(%d %d)\">\n"
            "<text y=\"-28\" font-size=\"15\" font-weight=\"bold\">%s</text>\n"
            "<text y=\"-10\" font-size=\"12\">%s</text>\n",
            title, MARGIN + place * STEP, HEADING, title, caption);
}

static int draw_pictures(FILE *stream, hicond_solver *solver, const hicond_matrix *a,
                         int64_t columns)
{
    bool is_analysed = !isnan(hicond_stat(solver, "fronts"));
    int first = a ? 1 : 0, code = 0;
    int width = MARGIN + (first + 2 * is_analysed) * STEP, height = HEADING + STEP;
    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"white\"/>\n",
            width, height, width, height);
    char caption[160];
    if (a) {
        snprintf(caption, sizeof caption, "%s by %s, in the given order",
                 count_text((double)a->n).text, count_text((double)columns).text);
        begin_picture(stream, 0, "Matrix", caption);
        code = draw_matrix(stream, a, columns);
        fputs("</g>\n", stream);
    }
    if (!code && is_analysed) {
        snprintf(caption, sizeof caption, "%s entries, in the order of elimination",
                 count_text(hicond_stat(solver, "factor_entries")).text);
        begin_picture(stream, first, "Factor", caption);
        code = draw_factor(stream, solver);
        fputs("</g>\n", stream);
    }
    if (!code && is_analysed) {
        snprintf(caption, sizeof caption, "%s in all; the largest has %s rows",
                 count_text(hicond_stat(solver, "fronts")).text,
                 count_text(hicond_stat(solver, "largest_front")).text);
        begin_picture(stream, first + 1, "Fronts", caption);
        code = draw_tree(stream, solver);
        fputs("</g>\n", stream);
    }
    fputs("</svg>\n", stream);
    return code;
}

int plot_analysis(const invocation *call, output *plot, const hicond_matrix *a, int64_t columns)
{
    return output_close(plot,
                        plot->stream ? draw_pictures(plot->stream, call->solver, a, columns) : 0);
}
