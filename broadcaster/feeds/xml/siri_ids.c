/* Which vehicle a SIRI activity or cancellation is of. A cancellation has no VehicleRef, so what else an activity was
 * called is remembered. */
#include "broadcaster/feeds/xml/xml.h"

#include <string.h>

enum { KEY_SIZE = 300, VEHICLES_KEPT = 50000 };

/* These are each the name in an activity and in a cancellation. The surest comes first. */
static const char *const references[][2] = {{"ItemIdentifier", "ItemRef"},
                                            {"DatedVehicleJourneyRef", "DatedVehicleJourneyRef"},
                                            {"VehicleJourneyRef", "VehicleJourneyRef"},
                                            {"VehicleMonitoringRef", "VehicleMonitoringRef"}};

enum { ITEM, DATED_JOURNEY, JOURNEY, MONITORING, REFERENCES };

static const char *key_of(char key[KEY_SIZE], size_t reference, const char *value)
{
    snprintf(key, KEY_SIZE, "%zu %.255s", reference == JOURNEY ? DATED_JOURNEY : reference, value);
    return key;
}

static bool recall(const adx_xml_reader *r, size_t reference, const char *value, adx_siri_vehicle *vehicle)
{
    char key[KEY_SIZE];
    return value && adx_recent_get(&r->feed->batch.source->notes.aliases, key_of(key, reference, value), vehicle,
                                   sizeof *vehicle);
}

static const char *journey_of(const adx_xml_reader *r)
{
    const char *journey = adx_fields_value(&r->fields, references[DATED_JOURNEY][0]);
    return journey ? journey : adx_fields_value(&r->fields, references[JOURNEY][0]);
}

/* A VehicleMonitoringRef may stand for a whole line. So it is the id of only the first journey to have it. */
static const char *id_name_of(const adx_xml_reader *r)
{
    const char *monitoring = adx_fields_value(&r->fields, "VehicleMonitoringRef");
    const char *journey = journey_of(r);
    adx_siri_vehicle known;
    if (adx_fields_value(&r->fields, "VehicleRef"))
        return "VehicleRef";
    bool is_other_journey = journey && recall(r, MONITORING, monitoring, &known);
    if (is_other_journey && recall(r, JOURNEY, journey, &known))
        is_other_journey = strcmp(known.id, monitoring) != 0;
    if (monitoring && !is_other_journey)
        return "VehicleMonitoringRef";
    return adx_fields_value(&r->fields, "DatedVehicleJourneyRef") ? "DatedVehicleJourneyRef" : "VehicleJourneyRef";
}

const char *adx_siri_name_activity(const adx_xml_reader *r, adx_report *report)
{
    char key[KEY_SIZE];
    adx_siri_vehicle vehicle = {0};
    const char *name = id_name_of(r);
    report->id = adx_fields_value(&r->fields, name);
    report->scope = adx_fields_value(&r->fields, "OperatorRef");
    if (!report->id)
        return NULL;
    snprintf(vehicle.id, sizeof vehicle.id, "%s", report->id);
    snprintf(vehicle.scope, sizeof vehicle.scope, "%s", report->scope ? report->scope : "");
    for (size_t i = 0; i < REFERENCES; i++) {
        const char *value = adx_fields_value(&r->fields, references[i][0]);
        if (value)
            adx_recent_set(&r->feed->batch.source->notes.aliases, key_of(key, i, value), &vehicle, sizeof vehicle,
                           VEHICLES_KEPT);
    }
    return name;
}

void adx_siri_name_cancellation(const adx_xml_reader *r, adx_report *report, adx_siri_vehicle *vehicle)
{
    bool has_own_id = adx_fields_value(&r->fields, "VehicleRef") != NULL;
    report->id = adx_fields_value(&r->fields, id_name_of(r));
    report->scope = adx_fields_value(&r->fields, "OperatorRef");
    /* A journey that is not known must not take another of its line with it. */
    for (size_t i = 0; i < (journey_of(r) ? MONITORING : REFERENCES) && !has_own_id; i++) {
        if (recall(r, i, adx_fields_value(&r->fields, references[i][1]), vehicle)) {
            report->id = vehicle->id;
            report->scope = *vehicle->scope ? vehicle->scope : NULL;
            return;
        }
    }
}
