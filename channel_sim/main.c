/* airdex-sim */
#include "channel_sim/verbs/verbs.h"

#include <string.h>

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        bool (*run)(int argc, char **argv, adx_fault *fault);
    } verbs[] = {{"run", adx_verb_run},
                 {"sweep", adx_verb_sweep},
                 {"paper", adx_verb_paper},
                 {"worst", adx_verb_worst},
                 {"relay", adx_verb_relay}};
    adx_fault fault;
    adx_arguments arguments;
    for (size_t i = 0; i < sizeof verbs / sizeof *verbs && argc > 1; i++)
        if (strcmp(argv[1], verbs[i].name) == 0)
            return verbs[i].run(argc - 1, argv + 1, &fault) ? 0 : adx_fault_report(&fault);
    const adx_command command = {
        "airdex-sim",
        "compare air indexes on real bytes",
        "run|sweep|paper|worst|relay [OPTION]...",
        "run puts a station, a channel and many clients in one process, and checks every answer. sweep repeats that "
        "for lists of values. paper reruns published evaluations. worst finds the route that costs a client most. "
        "relay puts a channel's faults between a real station and "
        "real receivers. Each verb has its own --help; the options here are run's.",
        "  airdex-sim run skew:100000 --knn 4 --index bgi --record 128\n"
        "  airdex-sim sweep towns:5000 --knn 1,4,16 --index bgi,pack --out knn.csv\n"
        "  airdex-sim paper --quick --out report\n"
        "  airdex-sim worst buses.csv --knn 4 --client-speed 50 --out worst.csv\n"
        "  airdex-sim relay --from osc.udp://127.0.0.1:7700 --to osc.udp://127.0.0.1:7702 --loss 0.1\n",
        adx_run_command.groups,
    };
    if (adx_arguments_read(&command, argc, argv, true, &arguments, &fault))
        adx_usage_error(&fault, "the first argument is a verb: run, sweep, paper, worst or relay; see --help");
    return adx_fault_report(&fault);
}
