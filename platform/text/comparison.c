#include "platform/text/comparison.h"

#include "platform/text/values.h"

#include <string.h>

bool adx_comparison_parse(const char *text, adx_comparison *comparison)
{
    const char *sign = text + strcspn(text, "<>=");
    bool has_equals = *sign && sign[1] == '=';
    *comparison = (adx_comparison){.name_length = (size_t)(sign - text), .value = sign + (*sign ? 1 + has_equals : 0)};
    if ((*sign == '<' || *sign == '>') && adx_parse_number(comparison->value, '.', &comparison->number) == ADX_READ) {
        comparison->sign = (adx_relation_sign)((*sign == '<' ? ADX_BELOW : ADX_ABOVE) + has_equals);
        return comparison->name_length > 0;
    }
    /* Without a number after it, such a sign is a part of the name. */
    sign = strchr(text, '=');
    if (!sign || sign == text || sign[-1] == '<' || sign[-1] == '>')
        return false;
    bool is_negated = sign[-1] == '!';
    *comparison = (adx_comparison){(size_t)(sign - text) - is_negated, is_negated ? ADX_UNEQUAL : ADX_EQUAL, sign + 1};
    return comparison->name_length > 0;
}

/* Some feeds write true and false as 1 and 0. */
static bool is_equal(const char *value, const char *wanted)
{
    if (strcmp(wanted, "true") == 0 && strcmp(value, "1") == 0)
        return true;
    return strcmp(value, wanted) == 0 || (strcmp(wanted, "false") == 0 && strcmp(value, "0") == 0);
}

bool adx_comparison_holds(const adx_comparison *comparison, const char *value)
{
    double number;
    value = value ? value : "";
    if (comparison->sign == ADX_EQUAL || comparison->sign == ADX_UNEQUAL)
        return is_equal(value, comparison->value) == (comparison->sign == ADX_EQUAL);
    if (adx_parse_number(value, strchr(value, '.') ? '.' : ',', &number) != ADX_READ)
        return false;
    if (number == comparison->number)
        return comparison->sign == ADX_AT_MOST || comparison->sign == ADX_AT_LEAST;
    return (number < comparison->number) == (comparison->sign <= ADX_AT_MOST);
}
