#include "platform/net/allow.h"

#include "index_formats/memory/buffer.h"

bool adx_allow_list_read(const char *const *texts, size_t count, const adx_address *address, const char *what,
                         adx_allow_list *list, adx_fault *fault)
{
    if (count == 0 && !adx_address_is_loopback(address))
        return adx_usage_error(fault,
                               "%s reaches beyond this machine, and its protocol has no authentication; say who may "
                               "send with --allow CIDR",
                               what);
    *list = (adx_allow_list){adx_keep(adx_alloc(count, sizeof *list->subnets)), count};
    for (size_t i = 0; i < count; i++)
        if (!adx_subnet_parse(texts[i], &list->subnets[i]))
            return adx_usage_error(fault, "--allow takes a subnet such as 192.0.2.0/24, not \"%s\"", texts[i]);
    return true;
}

bool adx_allow_list_has(const adx_allow_list *list, const struct sockaddr_storage *sender)
{
    for (size_t i = 0; i < list->count; i++)
        if (adx_subnet_holds(&list->subnets[i], sender))
            return true;
    return list->count == 0;
}
