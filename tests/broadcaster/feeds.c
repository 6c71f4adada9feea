/* Feeds as people save them, and as they break. */
#include "broadcaster/feeds/feed.h"
#include "channel_sim/model/setup/options.h"
#include "platform/text/csv.h"
#include "tests/support/check.h"

typedef struct {
    char objects[2048]; /* "id/field/field@x,y;" for each, or else why the feed failed */
    size_t skipped;
    int64_t time_ms;
} reading;

static reading read_bytes(const void *text, size_t size, const char *options)
{
    reading r = {""};
    adx_host host;
    adx_buffer bytes = {0};
    adx_next_cycle next_cycle = {0};
    adx_sim_options parsed = adx_sim_options_of(options);
    test_note("%.200s", (const char *)text);
    CHECK(adx_host_open(&host, &parsed.station, &(adx_fault){0}));
    adx_buffer_append(&bytes, text, size);
    adx_feed feed =
        adx_feed_of(&host, adx_station_add_source(host.station, "feed", NULL, &parsed.station.feed), ADX_IN_FILE);
    feed.terse = feed.batch.source->is_quiet = true;
    bool read = adx_feed_read(&feed, &bytes);
    adx_station_skip_to_end(host.station);
    if (!read || !adx_host_prepare_cycle(&host, &(adx_cycle){0}, &next_cycle, &feed.fault))
        snprintf(r.objects, sizeof r.objects, "%s", feed.fault.text);
    const adx_world *world = adx_station_world(host.station);
    for (uint32_t i = 0; read && i < world->count; i++) {
        const adx_object *o = &world->objects[i];
        char *end = r.objects + strlen(r.objects);
        for (const uint8_t *at = world->records + o->record; *at != ADX_RECORD_END; at++)
            *end++ = (char)(*at == 0 ? '/' : *at == ADX_FIELD_ABSENT ? '~' : *at);
        sprintf(end, "@%.4f,%.4f;", adx_space_real(&world->space, o->at.x), adx_space_real(&world->space, o->at.y));
    }
    r.skipped = feed.skipped;
    r.time_ms = next_cycle.time_ms;
    adx_edition_release(next_cycle.fresh);
    adx_buffer_free(&bytes);
    adx_host_close(&host);
    return r;
}

static reading read_feed(const char *text)
{
    return read_bytes(text, strlen(text), "");
}

static const char clean[] = "7/Café@13.5000,52.2500;8/Bar@-3.1250,40.0000;";

TEST(csv_as_people_save_it)
{
    static const char *const files[] = {
        "id,lon,lat,name\n7,13.5,52.25,Café\n8,-3.125,40,Bar\n",
        "\xEF\xBB\xBFID,Longitude,LATITUDE,name\r\n7,13.5,52.25,Café\r\n\r\n8,-3.125,40,Bar",
        "id;lng;lat;name\r7;13,5;52,25;Caf\xE9\r8;-3,125;40;Bar\r;;;\r",
        "Stops of the week\n\nstop_id\tstop_lat\tstop_lon\tname\n7\t52.25\t13.5\tCafé\n8\t40\t-3.125\tBar\n",
        "sep=;\n\"MMSI\"; \"lon\" ;\"lat\";\"name\"\n\"7\";\"13.5\";\"52.25\";\"Café\"\n 8 ; -3.125 ; 40 ; Bar ;\n",
        "id,WKT,name\n7,POINT (13.5 52.25),Café\n8,\"POINT(-3.125 40)\",Bar\n",
        "id,lat_lon,name\n7,\"52.25, 13.5\",Café\n8,\"40,-3.125\",Bar\n",
        "id,lon,lat,name\n7,13°30'E,52°15'N,Café\n8,3.125 W,40 N,Bar\n",
        "id,lon,lat,name\n7,1,1,Old\n8,-3.125,40,Bar\n7,13.5,52.25,Café\n",
    };
    for (size_t i = 0; i < COUNT(files); i++) {
        CHECK_TEXT(read_feed(files[i]).objects, clean);
        CHECK_EQUAL(read_feed(files[i]).skipped, 0);
    }
}

TEST(utf_16_in_either_order)
{
    static const char text[] = "id\tlon\tlat\tname\r\n7\t13.5\t52.25\tCaf\xE9\r\n8\t-3.125\t40\tBar\r\n";
    for (size_t big = 0; big < 2; big++) {
        uint8_t bytes[2 * sizeof text] = {big ? 0xFE : 0xFF, big ? 0xFF : 0xFE};
        for (size_t i = 0; text[i]; i++)
            bytes[2 + 2 * i + big] = (uint8_t)text[i];
        CHECK_TEXT(read_bytes(bytes, sizeof bytes, "").objects, clean);
    }
}

TEST(bad_rows_are_skipped_and_a_stray_quote_swallows_nothing)
{
    reading r = read_feed("id,lon,lat,name\n1,0,0,NoFix\n2,181,91,Out\n3,east,1,Text\n4,1,1,too,many\n5,nan,1,Nan\n"
                          "6,2,2,\"Open\n7,13.5,52.25,Café\n8,-3.125,40,Bar\n9,3,3,\"two\nlines\"\n");
    CHECK_HOLDS(r.objects, clean);
    CHECK_HOLDS(r.objects, "9/two\nlines@");
    CHECK_EQUAL(r.skipped, 5);
}

TEST(a_vehicles_id_wins_over_a_rows_and_rows_are_numbered_without_one)
{
    CHECK_TEXT(read_feed("id,vehicle_id,x,y\n1,bus,5,6\n2,bus,7,8\n").objects, "bus/2@7.0000,8.0000;");
    CHECK_TEXT(read_feed("x,y\n5,6\n7,8\n").objects, "1@5.0000,6.0000;2@7.0000,8.0000;");
}

TEST(the_latest_report_wins_in_any_order)
{
    reading r = read_feed("id,x,y,time\na,3,3,13/02/2024 10:00\na,1,1,01/02/2024 10:00\na,4,4,13/02/2024 10:00\n");
    CHECK_TEXT(r.objects, "a@4.0000,4.0000;");
    CHECK_EQUAL(r.time_ms, 1707818400000);
}

TEST(what_cannot_be_read_names_the_cause_and_the_mend)
{
    static const char *const cases[][3] = {
        {"", "", "empty"},
        {"name,colour\na,b\n", "", "--lon-column"},
        {"id,lon,lat\n1,x,y\n", "", "feed:2:"},
        {"id,x,y,time\na,1,1,01/02/2024\na,2,2,02/01/2024\n", "", "--date-order"},
        {"id,coordinates\n1,\"10.5, 20.5\"\n", "", "--position-order"},
        {"id,x,y,name\nlong,1,1,0123456789\n", "--record 8", "object long"},
        {"id,x,y\n1,1,1\n2,2,2\n", "--max-objects 1", "--max-objects"},
        {"id,x,y,k\n1,1,1,12345678901234567890123456789012345678901\n", "--category-column k", "40 bytes"},
        {"id,x,y\n1,1,1\n", "--id-column bus", "bus"},
        {"PK\x03\x04....", "", "ZIP"},
        {"{\"type\": \"FeatureCollection\",\n\"features\": [\n{]", "", "feed:3"},
        {"<fcd-export>\n<timestep time=\"0\"><vehicle", "", "feed:2"},
    };
    for (size_t i = 0; i < COUNT(cases); i++)
        CHECK_HOLDS(read_bytes(cases[i][0], strlen(cases[i][0]), cases[i][1]).objects, cases[i][2]);
}

TEST(json_of_each_kind)
{
    static const char *const files[] = {
        "{\"type\":\"FeatureCollection\",\"features\":["
        "{\"id\":7,\"properties\":{\"name\":\"Caf\\u00e9\"},\"geometry\":{\"type\":\"Point\",\"coordinates\":[13.5,52."
        "25,9]}},"
        "{\"geometry\":null},"
        "{\"properties\":{\"id\":\"8\",\"name\":\"Bar\"},\"geometry\":{\"type\":\"Point\",\"coordinates\":[\"-3.125\","
        "40]}}"
        "]}",
        "{\"mmsi\":7,\"lon\":13.5,\"lat\":52.25,\"name\":\"Café\"}\r\nbroken\r\n{\"mmsi\":9,\"ne_lon\":1,\"sw_lon\":2,"
        "\"ne_lat\":1,\"sw_lat\":2}\r\n{\"mmsi\":8,\"lon\":-3.125,\"lat\":40,"
        "\"name\":\"Bar\"}",
        "{\"last_updated\":1700000000,\"ttl\":0,\"data\":{\"bikes\":[{\"bike_id\":\"7\",\"lon\":13.5,\"lat\":52.25,"
        "\"name\":\"Café\"},"
        "{\"bike_id\":\"8\",\"lon\":\"-3.125\",\"lat\":\"40\",\"name\":\"Bar\"}]}}",
    };
    for (size_t i = 0; i < COUNT(files); i++)
        CHECK_TEXT(read_feed(files[i]).objects, clean);
}

TEST(sumo_and_gtfs_realtime)
{
    /* A header, and an entity "e" whose vehicle "v" is at the floats 52.25, 13.5. */
    static const char message[] = "\x0A\x05\x0A\x03"
                                  "2.0\x12\x16\x0A\x01"
                                  "e\x22\x11\x12\x0A\x0D\x00\x00\x51\x42\x15\x00\x00\x58\x41\x42\x03\x0A\x01v";
    CHECK_TEXT(read_bytes(message, sizeof message - 1, "").objects, "v///////@13.5000,52.2500;");
    CHECK_TEXT(read_feed("<!-- <vehicle id=\"no\" x=\"1\" y=\"1\"/> --><fcd-export><timestep time=\"00:00:01\">"
                         "<vehicle id=\"AD.0\" x=\"5\" y=\"6\"/></timestep></fcd-export>")
                   .objects,
               "AD.0@5.0000,6.0000;");
}

TEST(a_stream_of_only_a_byte_order_mark_is_no_document)
{
    uint8_t bytes[] = "\xEF\xBB\xBF<";
    CHECK(!adx_feed_is_document(&(adx_buffer){bytes, 3}));
    CHECK(adx_feed_is_document(&(adx_buffer){bytes, 4}));
}

TEST(input_past_a_limit_is_refused)
{
    enum { SIZE = ADX_LINE_MAX + 100 };
    char *text = adx_alloc(SIZE + 1, 1);
    memset(text, '[', SIZE);
    text[0] = '{', text[1] = text[2] = '"', text[3] = ':';
    CHECK_HOLDS(read_feed(text).objects, "64");
    memset(text, 'a', SIZE);
    text[sprintf(text, "id,x,y\n1,2,3\n")] = 'a';
    CHECK_EQUAL(read_feed(text).skipped, 1);
    int size = sprintf(text, "id,x,y,k\n");
    for (int i = 0; i <= ADX_CATEGORIES_MAX; i++)
        size += sprintf(text + size, "%d,1,1,k%d\n", i, i);
    CHECK_HOLDS(read_bytes(text, (size_t)size, "--category-column k").objects, "4,096");
    free(text);
}
