/* Columns in plain text or CSV, and lists. */
#include "tests/check.h"
#include "tests/tools/scratch.h"

static bool reads_as(const char *text, const char *rows)
{
    matrix_file file;
    read_columns_file(scratch_text(text), 0, &file);
    bool right = holds_matrix(&file, rows);
    free_matrix_file(&file);
    return right;
}

static bool refuses(const char *text, const char *message)
{
    matrix_file file;
    return was_refused(read_columns_file(scratch_text(text), 0, &file), &file, message);
}

static void reads_any_separator(void)
{
    const char *rows = "1.5 2; -3 40";
    CHECK(reads_as("1.5 2\n-3 4D1", rows));
    CHECK(reads_as("\t1.5\t\t2\n-3 \t 40\t\n", rows));
    CHECK(reads_as("1.5\t2\n-3\t40\n", rows));
    CHECK(reads_as("1.5,2\r\n-3,40\r\n", rows));
    CHECK(reads_as(" 1.5 , 2,\n,,\n\"-3\",\"40\",\n\n", rows));
    CHECK(reads_as("1.5;2;;\n-3;40;;\n", rows));
    CHECK(reads_as("1, 2\n3, 4\n", "1 2; 3 4"));
    CHECK(reads_as("1,-2\n3,4\n", "1 -2; 3 4"));
    CHECK(reads_as("\xef\xbc\x91\n2\n", "1; 2"));
    CHECK(reads_as("1,2,3\n", "1 2 3"));
}

static void skips_headings_comments_and_row_names(void)
{
    CHECK(reads_as("Load case 1\n\ninflow,wind\n1,2\n# a note\n3,4 % another\n", "1 2; 3 4"));
    CHECK(reads_as("sep=;\n1;2\n", "1 2"));
    CHECK(reads_as(",0\n0,1.5\n1,2.5\n", "1.5; 2.5"));
    CHECK(reads_as("\"\",\"x\"\n\"1\",7\n\"2\",8\n", "7; 8"));
    CHECK(reads_as("\tload\n0\t7\n1\t8\n", "7; 8"));
    CHECK(reads_as("\"\"\t\"x\"\n\"1\"\t7\n", "7"));
    CHECK(reads_as("\"x\" \"y\"\n\"1\" 7 8\n\"2\" 9 10\n", "7 8; 9 10"));
    CHECK(reads_as("\"x\",\"y\"\n\"1\",7,8\n", "7 8"));
}

static void keeps_a_first_column_of_numbers(void)
{
    CHECK(reads_as("\tx\ty\n\t1\t7\n", "1 7"));
    CHECK(reads_as("\tx\ty\n1\t7\n", "1 7"));
    CHECK(reads_as(" x\n1 7\n", "1 7"));
    CHECK(reads_as("\"Loads\"\n\"1\",\"7\"\n", "1 7"));
    CHECK(reads_as("\"Loads\"\n\"1,5\",7\n", "1.5 7"));
    CHECK(reads_as("\"x\" \"y\"\n\"1\" 7\n", "1 7"));
}

static void reads_complex_numbers(void)
{
    CHECK(reads_as(" (1.0e+00+2.0e+00j)  (3+-4j)\n5 -6i\n", "1+2j 3-4j; 5+0j 0-6j"));
}

static void reads_decimal_commas_only_where_they_are_certain(void)
{
    CHECK(reads_as("1,5;2\n-3,125;4,0e1\n", "1.5 2; -3.125 40"));
    CHECK(reads_as("1,5\t2,5\n", "1.5 2.5"));
    CHECK(reads_as("1,5 2,5\n", "1.5 2.5"));
    CHECK(reads_as("\"1,5\",2\n", "1.5 2"));
    CHECK(
        refuses("1,5\n2,25\n", "line 1: the comma may be a decimal comma or separate two columns"));
    CHECK(refuses("load\n1\n2,25\n", "line 3: the comma may be a decimal comma"));
    CHECK(refuses("1,234;2\n", "decimal comma or separate thousands"));
    CHECK(refuses("1.5;2,5\n", "decimal comma"));
    CHECK(refuses("\"1,234,567\"\n", "thousands"));
}

static void names_the_line_and_the_cause(void)
{
    CHECK(refuses("a\nb\n", "no line starts with a number"));
    CHECK(refuses("1 2\n3\n", "line 2: this row has 1 number"));
    CHECK(refuses("1.0,2,3\n4,,6\n", "line 2: column 2 is empty"));
    CHECK(refuses("1\ntwo\n", "line 2: 'two' in column 1 is not a number"));
    CHECK(refuses("1\n(2.5)\n", "line 2: '(2.5)'"));
    CHECK(refuses("#N/A\n1\n", "line 1: '#N/A'"));
    CHECK(refuses("1.0,#DIV/0!\n", "'#DIV/0!' in column 2"));
    CHECK(refuses("nan\n1\n", "line 1: 'nan'"));
    CHECK(refuses("%%MatrixMarkt matrix array real general\n1 1\n", "unknown banner"));
}

static void reads_lists_of_any_shape(void)
{
    static const char *const texts[] = {
        "3\n1\n2\n", "3 1\n2", "unknown\n3,1, 2 # ends\n", "[3 1 2]",
        "%%MatrixMarket matrix array integer general\n1 3\n3\n1\n2\n"};
    matrix_file file;
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++) {
        read_list_file(scratch_text(texts[k]), &file);
        CHECK(holds_matrix(&file, "3; 1; 2"));
        free_matrix_file(&file);
    }
    CHECK(was_refused(read_list_file(scratch_text("1\n2-5\n"), &file), &file, "line 2: '2-5'"));
    CHECK(was_refused(read_list_file(scratch_text("x1\n2\n"), &file), &file, "line 1: 'x1'"));
    CHECK(was_refused(read_list_file(scratch_text("NaN\n2\n"), &file), &file, "line 1: 'NaN'"));
    CHECK(was_refused(read_list_file(scratch_text("\"2,500\"\n"), &file), &file, "thousands"));
}

int main(void)
{
    RUN(reads_any_separator);
    RUN(skips_headings_comments_and_row_names);
    RUN(keeps_a_first_column_of_numbers);
    RUN(reads_complex_numbers);
    RUN(reads_decimal_commas_only_where_they_are_certain);
    RUN(names_the_line_and_the_cause);
    RUN(reads_lists_of_any_shape);
    return finish_tests();
}
