#include "channel_sim/plots/gnuplot.h"

#include "platform/text/text.h"

#include <ctype.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

const char adx_gnuplot_style[] = "set encoding utf8\n"
                                 "set key below Left reverse samplen 2.5\n"
                                 "set border 3\n"
                                 "set tics nomirror\n"
                                 "set bars 0.6\n"
                                 "set xlabel offset 0, 0.6\n"
                                 "set grid ytics lc rgb '#dddddd' lt 1\n";

bool adx_gnuplot_run(const char *folder, FILE *script, FILE *out)
{
    posix_spawn_file_actions_t actions;
    pid_t child;
    int status = 1;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addchdir_np(&actions, folder);
    if (script)
        posix_spawn_file_actions_adddup2(&actions, fileno(script), STDIN_FILENO);
    if (out)
        posix_spawn_file_actions_adddup2(&actions, fileno(out), STDOUT_FILENO);
    else
        posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    /* Given the script as a file, gnuplot stops at the first error, and fails. */
    char *arguments[] = {"gnuplot", script ? "/dev/stdin" : "--version", NULL};
    if (posix_spawnp(&child, "gnuplot", &actions, NULL, arguments, environ) == 0)
        waitpid(child, &status, 0);
    posix_spawn_file_actions_destroy(&actions);
    return status == 0;
}

bool adx_gnuplot_require(adx_fault *fault)
{
    if (!adx_gnuplot_run(".", NULL, NULL))
        return adx_fault_set(fault, "the plots need gnuplot; on Debian, install gnuplot-nox");
    return true;
}

/* Punctuation is written as octal escapes, which gnuplot never takes for a quote, a command or a macro. Its SVG
 * terminal writes titles unescaped, so the signs of markup give way to others that look alike. */
void adx_gnuplot_write_text(FILE *script, const char *text)
{
    fputc('"', script);
    for (size_t left = strlen(text); left > 0;) {
        size_t length = adx_utf8_length(text, left);
        unsigned char first = (unsigned char)*text;
        if (length == 0 || iscntrl(first) || first == '\\')
            fputc('?', script);
        else if (strchr("<>&", first))
            fputs(first == '<' ? "‹" : first == '>' ? "›" : "＆", script);
        else if (length > 1 || isalpha(first)) /* A digit would be taken into the escape before it. */
            fwrite(text, 1, length, script);
        else
            fprintf(script, "\\%03o", first);
        text += ADX_MAX(length, 1);
        left -= ADX_MAX(length, 1);
    }
    fputc('"', script);
}
