#include "channel_sim/verbs/verbs.h"
int adx_verb_paper(int argc, char **argv)
{
    (void)argv;
    return argc;
}
