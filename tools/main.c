/* The hicond command: finds the subcommand, and runs it with a solver that has its options. */
#include "common/gpu_files.h"
#include "tools/command/message.h"
#include "tools/command/output.h"
#include "tools/command/progress.h"
#include "tools/help/help.h"
#include "tools/matrix/commands.h"
#include "tools/mesh/commands.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

static const command *const commands[] = {&solve_command,          &factor_command,  &schur_command,
                                          &inverse_command,        &poisson_command, &heat_command,
                                          &magnetostatics_command, &info_command,    NULL};

static int show_solver_progress(void *user, const char *phase, double fraction)
{
    (void)user;
    progress_show(phase, fraction);
    return 0;
}

/* StarPU loads every OpenCL driver as it starts, and one for CPUs brings 60 MB of compiler. */
static void hide_needless_drivers(const invocation *call)
{
    const char *device = flag_value(call, "device");
    if (device && strcmp(device, "auto") != 0 ? strcmp(device, "opencl") != 0 : !has_gpu_files())
        setenv("OCL_ICD_VENDORS", "/dev/null", 0);
}

static int run_command(const command *subcommand, int count, char **arguments)
{
    invocation call = {.command = subcommand, .solver = hicond_new()};
    if (!call.solver)
        return out_of_memory();
    int code = parse_arguments(&call, count, arguments);
    hide_needless_drivers(&call);
    if (!code)
        code = checked(hicond_set_progress(call.solver, show_solver_progress, NULL));
    if (!code && flag_value(&call, "help"))
        print_command_help(subcommand);
    else if (!code)
        code = subcommand->run(&call);
    progress_clear();
    hicond_free(call.solver);
    free(call.given);
    return code;
}

static int dispatch(int count, char **arguments)
{
    const command *subcommand = count > 0 ? find_command(commands, arguments[0]) : NULL;
    return subcommand ? run_command(subcommand, count - 1, arguments + 1)
                      : answer_without_command(commands, count, arguments);
}

int main(int argc, char **argv)
{
    signal(SIGXFSZ, SIG_IGN); /* so that a limit on file sizes is reported like a full disk */
    output_catch_signals();
    int code = dispatch(argc - 1, argv + 1);
    return code ? code : flush_stream(stdout, "standard output");
}
