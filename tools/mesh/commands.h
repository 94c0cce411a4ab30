/* The subcommands that work on meshes. */
#ifndef HICOND_TOOLS_MESH_COMMANDS_H
#define HICOND_TOOLS_MESH_COMMANDS_H

#include "tools/command/output.h"

extern const command poisson_command, heat_command, magnetostatics_command;

/* Whether an operand is a built-in mesh or a Gmsh file. It takes nothing from a pipe. */
bool names_mesh(const char *operand);
/* hicond info on a mesh. */
int describe_mesh(const invocation *call, output *plot);

#endif
