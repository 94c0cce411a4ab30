/* Columns of numbers in plain text or CSV, and plain lists. */
#include "tools/files/reader.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

enum { LONGEST_CELL = 127 };

typedef struct table {
    reader *r;
    const char *data;    /* the first line of numbers */
    char separator;      /* ' ' stands for any run of blanks */
    bool labelled;       /* the first column names the rows */
    bool has_point;      /* somewhere in the data */
    bool decimal_comma;  /* some number has a comma that cannot be grouping thousands */
    const char *grouped; /* the first number whose comma could be; or NULL */
    bool is_complex;
} table;

typedef struct cell {
    const char *begin, *end; /* without quotes or blanks */
} cell;

static bool starts_like_number(const char *at)
{
    at += strspn(at, "\"'( \t");
    at += *at == '-' || *at == '+';
    at += *at == '.';
    if (strncasecmp(at, "nan", 3) == 0 || strncasecmp(at, "inf", 3) == 0)
        return at[3] < 'A' || strncasecmp(at, "infinity", 8) == 0;
    return is_digit(*at) || *at == '#';
}

/* Like ends_data, but a spreadsheet's error such as #N/A or #DIV/0! is a cell and no comment. */
static bool ends_row(const char *at)
{
    if (*at != '#')
        return ends_data(*at);
    size_t length = strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0");
    return strncmp(at, "#N/A", 4) != 0 &&
           !(length >= 3 && (at[1 + length] == '!' || at[1 + length] == '?'));
}

/* The first line from `line` on that has more than separators and a comment, or r->end. */
static const char *skip_empty_rows(const reader *r, const char *line)
{
    while (line < r->end && ends_row(line + strspn(line, " \t\r\f\v,;\"")))
        line = next_line(r, line);
    return line;
}

/* The first line of numbers, or r->end. *header is the line of text before it, or NULL. */
static const char *skip_headers(const reader *r, const char **header)
{
    const char *line = skip_empty_rows(r, r->begin);
    for (*header = NULL; line < r->end && !starts_like_number(line);) {
        *header = line;
        line = skip_empty_rows(r, next_line(r, line));
    }
    return line;
}

/* Takes the cell at *at and its separator. Fails if only empty cells are left on the line. */
static bool take_cell(const table *t, const char **at, cell *c)
{
    const char *next = *at;
    while (is_blank(*next) || *next == t->separator)
        next++;
    if (ends_row(next))
        return false;
    for (next = *at; is_blank(*next) && (*next != '\t' || t->separator != '\t');)
        next++;
    bool quoted = false;
    for (c->begin = next; *next != '\n'; next++) {
        bool separates = t->separator == ' ' ? is_blank(*next) : *next == t->separator;
        if (!quoted && (separates || (next > c->begin && ends_row(next) && is_blank(next[-1]))))
            break;
        quoted ^= *next == '"';
    }
    for (c->end = next; c->end > c->begin && (is_blank(c->end[-1]) || c->end[-1] == '"');)
        c->end--;
    while (c->begin < c->end && (is_blank(*c->begin) || *c->begin == '"'))
        c->begin++;
    *at = next + (*next == t->separator);
    return true;
}

/* Whether the comma at `comma` could separate thousands, as in 1,234. */
static bool may_group(const char *word, const char *comma)
{
    word += *word == '-' || *word == '+';
    return comma > word && comma - word <= 3 && *word != '0' &&
           strspn(comma + 1, "0123456789") == 3 && !comma[4];
}

/* Reads a real number, or a complex one such as 1+2i or (1+2j). Parentheses around a real number
 * are refused, since accountants mean a minus by them. */
static bool read_cell(table *t, cell c, double value[2])
{
    if (c.end - c.begin > 2 && *c.begin == '(' && memcmp(c.end - 2, "j)", 2) == 0)
        c = (cell){c.begin + 1, c.end - 1};
    value[1] = 0;
    if (c.end - c.begin > LONGEST_CELL)
        return scan_real(c.begin, 0, value) == c.end && !isinf(*value);
    char word[LONGEST_CELL + 1 + SCAN_PADDING + 1];
    size_t length = (size_t)(c.end - c.begin);
    memcpy(word, c.begin, length);
    memset(word + length, 0, SCAN_PADDING + 2);
    for (char *comma = word; !t->has_point && (comma = strchr(comma, ',')); *comma = '.') {
        if (!may_group(word, comma))
            t->decimal_comma = true;
        else if (!t->grouped)
            t->grouped = c.begin;
    }
    const char *end = scan_real(word, 0, &value[0]), *last = word + length - 1;
    if (end && end <= last && (*last == 'i' || *last == 'j')) {
        t->is_complex = true;
        if (end == last) {
            value[1] = value[0];
            value[0] = 0;
        } else if (*end == '+' || *end == '-') {
            end = scan_real(end + (end[0] == '+' && end[1] == '-'), 0, &value[1]);
        }
        end = end == last ? last + 1 : NULL;
    }
    return end == word + length && !isinf(value[0]) && !isinf(value[1]);
}

/* Checks every row, and counts the rows and columns; or, once there is room, stores the values. */
static hicond_status walk_rows(table *t)
{
    reader *r = t->r;
    matrix_file *file = r->file;
    int64_t row = 0, width = value_width(file);
    for (const char *line = t->data; line < r->end; row++) {
        const char *at = line;
        int64_t column = 0;
        cell c;
        if (t->labelled)
            take_cell(t, &at, &c);
        for (double value[2]; take_cell(t, &at, &c); column++) {
            if (c.begin == c.end)
                return refuse(r, line, "column %" PRId64 " is empty", column + 1);
            if (!read_cell(t, c, value))
                return refuse(r, line, "'%s' in column %" PRId64 " %s",
                              excerpt_of(c.begin, c.end).text, column + 1, number_fault(c.begin));
            if (file->values)
                memcpy(file->values + (row + column * file->rows) * width, value,
                       (size_t)width * sizeof *value);
        }
        if (row > 0 && column != file->columns)
            return refuse(r, line, "this row has %" PRId64 " number%s, but the first has %" PRId64,
                          column, column == 1 ? "" : "s", file->columns);
        file->columns = column;
        line = skip_empty_rows(r, next_line(r, at));
    }
    file->rows = row;
    return HICOND_OK;
}

/* Whether a line is one number if its comma is a decimal one. */
static bool is_one_number(const char *line)
{
    const char *at = skip_blanks(line), *digits = at + (*at == '-' || *at == '+');
    const char *comma = digits + strspn(digits, "0123456789");
    double value;
    at = scan_real(*comma == ',' && is_digit(comma[1]) ? comma + 1 : at, 0, &value);
    return at && ends_data(*skip_blanks(at));
}

static int64_t count_cells(const table *t, const char *line)
{
    int64_t count = 0;
    for (cell c; take_cell(t, &line, &c);)
        count++;
    return count;
}

/* R and pandas write the names of the rows under an empty heading. R's write.table gives them no
 * heading at all, but quotes them and not the numbers. */
static bool has_row_names(const table *t, const char *header)
{
    const char *row = t->data;
    int64_t missing = count_cells(t, row) - count_cells(t, header);
    if (strncmp(header, "\"\"", 2) == 0)
        return header[2] == t->separator;
    if (*header == t->separator) /* blanks and tabs may also just indent */
        return *header == '\t' ? missing == 0 : *header != ' ';
    if (*header != '"' || *row != '"' || missing != 1)
        return false;
    const char *quote = row + 1 + strspn(row + 1, "0123456789");
    return quote[0] == '"' && quote[1] == t->separator && quote[2] != '"';
}

/* Chooses the separator from what stands outside quotes, and notes any decimal point. */
static hicond_status choose_separator(table *t, const char *header)
{
    reader *r = t->r;
    const char *comma = NULL;
    bool semicolon = false, tab = false, spaced = false, listed = false, single = true;
    for (const char *line = t->data; line < r->end; line = skip_empty_rows(r, next_line(r, line))) {
        bool quoted = false;
        const char *first = skip_blanks(line);
        for (const char *at = first; !ends_data(*at); at++) {
            quoted ^= *at == '"';
            t->has_point |= *at == '.';
            if (quoted || is_digit(*at))
                continue;
            bool gap = is_blank(*at) && !ends_data(*skip_blanks(at));
            semicolon |= *at == ';';
            tab |= gap && *at == '\t';
            spaced |= gap && *at == ' ';
            listed |= *at == ',' && (!is_digit(at[1]) || at == first || !is_digit(at[-1]));
            comma = !comma && *at == ',' ? at : comma;
        }
        single = single && is_one_number(line);
    }
    t->separator = semicolon                               ? ';'
                   : comma && (listed || !(tab || spaced)) ? ','
                   : tab && !spaced                        ? '\t'
                                                           : ' ';
    bool header_has_comma = header && memchr(header, ',', (size_t)(next_line(r, header) - header));
    if (t->separator == ',' && single && !t->has_point && !header_has_comma)
        return refuse(r, comma,
                      "the comma may be a decimal comma or separate two columns: write numbers "
                      "with a point, or separate columns with blanks");
    t->labelled = header && has_row_names(t, header);
    return HICOND_OK;
}

hicond_status read_table(reader *r)
{
    matrix_file *file = r->file;
    const char *header;
    table t = {.r = r, .data = skip_headers(r, &header)};
    if (t.data == r->end)
        return refuse(r, header ? header : r->begin, "no line starts with a number");
    file->format = "table";
    if (header)
        snprintf(file->heading, sizeof file->heading, "%s",
                 excerpt_of(header, next_line(r, header)).text);
    hicond_status status = choose_separator(&t, header);
    if (!status)
        status = walk_rows(&t);
    if (!status && t.grouped && !t.decimal_comma)
        status = refuse(r, t.grouped,
                        "the comma may be a decimal comma or separate thousands: write numbers "
                        "as 1234.5");
    if (!status)
        status = check_shape(r, t.data, file);
    file->field = t.is_complex ? FIELD_COMPLEX : FIELD_REAL;
    file->listed = file->rows * file->columns;
    if (!status)
        status = allocate_entries(r, file, file->listed, true);
    return status ? status : walk_rows(&t);
}

/* Counts the numbers from `at` on; or, once there is room, stores them. */
static hicond_status walk_list(reader *r, const char *at)
{
    static const char separators[] = " \t\r\n\f\v,;\"[]";
    matrix_file *file = r->file;
    for (file->rows = 0; (at += strspn(at, separators)) < r->end;) {
        if (ends_row(at)) {
            at = next_line(r, at);
            continue;
        }
        double value;
        const char *end = scan_real(at, 0, &value);
        bool grouped = end && *end == ',' && at > r->begin && at[-1] == '"';
        if (!end || isinf(value) || !*end || !strchr(separators, *end) || grouped)
            return refuse(r, at, "'%s' %s", word_at(at).text, number_fault(at));
        if (file->values)
            file->values[file->rows] = value;
        file->rows++;
        at = end;
    }
    return HICOND_OK;
}

hicond_status read_list(reader *r)
{
    const char *first = skip_empty_rows(r, r->begin);
    /* One heading may come first. Nothing else is skipped, since no known length would show it. */
    if (first < r->end && first[strcspn(first, "0123456789[\n")] == '\n' &&
        !starts_like_number(first)) {
        add_warning(r, "'%s' is skipped as a heading", excerpt_of(first, next_line(r, first)).text);
        first = next_line(r, first);
    }
    r->file->format = "list";
    r->file->columns = 1;
    hicond_status status = walk_list(r, first);
    if (!status)
        status = allocate_entries(r, r->file, r->file->rows, true);
    return status ? status : walk_list(r, first);
}
