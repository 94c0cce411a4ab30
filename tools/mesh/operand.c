#include "tools/mesh/operand.h"

#include "tools/command/message.h"
#include "tools/mesh/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

enum { DEFAULT_CELLS = 16, PROBE_BYTES = 16384 };

typedef struct builtin_name {
    char text[32];
} builtin_name;

int fem_checked(hicond_status status)
{
    return status == HICOND_OK ? 0 : complain(exit_code_of(status), "%s", hicond_fem_last_error());
}

static builtin_name name_of(const char *operand)
{
    builtin_name name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)strcspn(operand, ":"), operand);
    return name;
}

/* A file of the same name comes first, but a folder does not. */
static bool is_builtin(const char *operand)
{
    struct stat facts;
    if (stat(operand, &facts) == 0 && !S_ISDIR(facts.st_mode))
        return false;
    hicond_mesh *mesh;
    hicond_status status = hicond_mesh_builtin(name_of(operand).text, 1, 0, 1, &mesh);
    hicond_mesh_free(mesh);
    return status != HICOND_BAD_OPTION;
}

/* Whether a line near the start opens a Gmsh file. Without its zeros, UTF-16 reads as ASCII. */
static bool starts_like_gmsh(gzFile file)
{
    char text[PROBE_BYTES + 2] = "\n";
    int size = gzread(file, text + 1, PROBE_BYTES), kept = 1;
    for (int k = 1; k <= size; k++)
        if (text[k] == '\r' || text[k] == '\n')
            text[kept++] = '\n';
        else if (text[k] > ' ' && text[k] <= '~')
            text[kept++] = text[k];
    text[kept] = 0;
    return strcasestr(text, "\n$MeshFormat\n") || strstr(text, "\n$NOD\n");
}

bool names_mesh(const char *operand)
{
    if (is_builtin(operand))
        return true;
    bool standard = strcmp(operand, "-") == 0;
    struct stat facts;
    if ((standard ? fstat(STDIN_FILENO, &facts) : stat(operand, &facts)) != 0 ||
        !S_ISREG(facts.st_mode))
        return false;
    int descriptor = standard ? dup(STDIN_FILENO) : open(operand, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    off_t start = lseek(descriptor, 0, SEEK_CUR);
    gzFile file = gzdopen(descriptor, "rb");
    bool found = file && starts_like_gmsh(file);
    lseek(descriptor, start, SEEK_SET);
    if (file)
        gzclose(file);
    else
        close(descriptor);
    return found;
}

static int build_mesh(const char *operand, hicond_mesh **mesh)
{
    builtin_name name = name_of(operand);
    int64_t cells = strcmp(name.text, "triangle") == 0 ? 1 : DEFAULT_CELLS;
    const char *colon = strchr(operand, ':');
    if (colon) {
        char *end;
        errno = 0;
        cells = strtoll(colon + 1, &end, 10);
        if (*end || errno || cells < 1)
            return complain(EXIT_BAD_INPUT,
                            "'%s' needs a number of cells after the colon, as in %s:8", operand,
                            name.text);
    }
    return fem_checked(hicond_mesh_builtin(name.text, cells, 0, 1, mesh));
}

int open_mesh(const char *operand, hicond_mesh **mesh)
{
    if (is_builtin(operand))
        return build_mesh(operand, mesh);
    /* The library has just listed its built-in meshes, in refusing this name. */
    if (strcmp(operand, "-") != 0 && !strpbrk(operand, "./") && access(operand, F_OK) != 0)
        return complain(EXIT_BAD_INPUT, "there is no file %s, and %s", operand,
                        hicond_fem_last_error());
    int code = fem_checked(hicond_mesh_read(operand, mesh));
    const char *notice;
    for (int k = 0; (notice = hicond_mesh_notice(*mesh, k)); k++)
        warning("%s: %s", shown_name(operand), notice);
    return code;
}
