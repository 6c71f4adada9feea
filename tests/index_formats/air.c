/* Framing, codes, the curve, the layout and distance. */
#include "index_formats/air/geometry/hilbert.h"
#include "index_formats/air/numbers/fixed.h"
#include "index_formats/air/numbers/real.h"
#include "tests/support/tape.h"

TEST(crc32c_has_its_check_value_on_both_paths)
{
    uint8_t bytes[1100];
    CHECK_EQUAL(adx_crc32c_by_table((const uint8_t *)"123456789", 9), 0xE3069283);
    for (size_t i = 0; i < sizeof bytes; i++)
        bytes[i] = (uint8_t)below(256);
    for (size_t size = 0; size < 1024; size++)
        CHECK_EQUAL(adx_crc32c(bytes + size % 8, size), adx_crc32c_by_table(bytes + size % 8, size));
}

TEST(every_flipped_bit_damages_a_bucket)
{
    tape *t = tape_new("--bucket 64", false);
    tape_record(t, 1);
    uint8_t *bucket = tape_bucket(t, 0);
    CHECK(adx_frame_intact(bucket, 64, NULL, NULL));
    for (unsigned bit = 0; bit < 8 * 64; bit++) {
        bucket[bit / 8] ^= 1 << bit % 8;
        CHECK(!adx_frame_intact(bucket, 64, NULL, NULL));
        bucket[bit / 8] ^= 1 << bit % 8;
    }
    tape_free(t);
}

TEST(codes_read_back)
{
    for (unsigned i = 0; i < 2000; i++) {
        uint8_t bytes[64] = {0};
        uint64_t value = adx_random_bits(&test_random) >> (3 + below(61));
        unsigned order = below(20);
        adx_writer writer = adx_writer_over(bytes, sizeof bytes);
        adx_put_varint(&writer, value >> 8);
        adx_put_signed(&writer, (int32_t)value);
        adx_put_golomb(&writer, order, value);
        adx_bits bits = adx_bits_over(bytes, sizeof bytes);
        CHECK(adx_bits_varint(&bits) == value >> 8 && adx_bits_signed(&bits) == (int32_t)value);
        CHECK(adx_bits_golomb(&bits, order) == value && bits.at == writer.at && !bits.overrun);
    }
    adx_bits zeros = adx_bits_over((uint8_t[16]){0}, 16);
    adx_bits_golomb(&zeros, 0);
    CHECK(zeros.overrun);
}

TEST(the_hilbert_curve_steps_to_a_neighbour)
{
    for (unsigned order = 1; order < 32; order++) {
        for (unsigned i = 0; i < 200; i++) {
            uint64_t value = adx_random_bits(&test_random) % ((UINT64_C(1) << 2 * order) - 1);
            adx_point a = adx_hilbert_point(order, value);
            adx_point b = adx_hilbert_point(order, value + 1);
            CHECK(adx_hilbert_value(order, (uint32_t)a.x, (uint32_t)a.y) == value);
            CHECK_EQUAL(abs(a.x - b.x) + abs(a.y - b.y), 1);
        }
    }
}

TEST(the_layout_finds_the_next_copy_as_a_scan_does)
{
    for (unsigned i = 0; i < 300; i++) {
        adx_layout layout = {
            .layers = {{2 + below(4), 1 + below(6)}}, .body = 10 + below(40), .lead = below(3), .head = 1 + below(2)};
        for (unsigned layer = 1; layer < ADX_LAYERS; layer++)
            layout.layers[layer] = below(2) ? (adx_layer){1 + below(5), 1 + below(3)} : (adx_layer){0};
        CHECK(adx_layout_settle(&layout));
        uint32_t address = below(adx_layout_lead_base(&layout) + layout.lead);
        for (uint32_t from = 0; from < 2 * layout.slots; from++) {
            uint32_t slot = from;
            while (slot < from + layout.slots && adx_layout_address(&layout, slot % layout.slots) != address)
                slot++;
            CHECK_EQUAL(adx_layout_next(&layout, address, address, from), slot);
        }
    }
}

TEST(keys_give_great_circle_distances_and_bound_boxes)
{
    adx_space space;
    CHECK(adx_space_init(&space, true, 80));
    for (unsigned i = 0; i < 3000; i++) {
        adx_origin from = adx_origin_at(&space, adx_space_round(&space, between(-180, 180), between(-90, 90)));
        adx_box box = adx_box_at(adx_space_round(&space, between(-180, 180), between(-90, 90)));
        adx_box spot = box;
        uint64_t key = adx_key(&space, &from, &spot, ADX_EXACT);
        CHECK_NEAR(adx_key_metres(&space, key),
                   metres_between(true, from.at.x * 8e-6, from.at.y * 8e-6, spot.x0 * 8e-6, spot.y0 * 8e-6), 0.01);
        for (unsigned corner = 0; corner < 2; corner++) {
            adx_box other = adx_box_at(adx_space_round(&space, between(-180, 180), between(-90, 90)));
            adx_box_grow(&box, &other);
            CHECK(adx_key(&space, &from, &box, ADX_NEAREST) <= key &&
                  key <= adx_key(&space, &from, &box, ADX_FARTHEST));
        }
    }
}

TEST(a_full_set_of_boxes_merges_outward)
{
    adx_box room[3];
    adx_box added[50];
    adx_boxes set = {room, 0, COUNT(room)};
    for (size_t i = 0; i < COUNT(added); i++) {
        added[i] = adx_box_at((adx_point){(int32_t)below(1000), (int32_t)below(1000)});
        adx_boxes_add(&set, &added[i]);
        for (size_t j = 0; j <= i; j++)
            CHECK(adx_boxes_meet(&set, &added[j]));
    }
}

static double any_double(int exponents)
{
    double value = below(4) ? between(-1, 1) : (double)below(2000) - 1000;
    return ldexp(value, (int)below(2 * exponents) - exponents);
}

TEST(integer_routines_give_the_bits_of_hardware_doubles)
{
    for (unsigned i = 0; i < 300000; i++) {
        double a = any_double(i % 2 ? 400 : 40);
        double b = any_double(i % 2 ? 400 : 40);
        int64_t integer = (int64_t)adx_random_bits(&test_random) >> below(64);
        test_note("%a, %a, %lld", a, b, (long long)integer);
        CHECK(adx_soft_multiply(a, b) == a * b && (b == 0 || adx_soft_divide(a, b) == a / b));
        CHECK(adx_soft_real(integer, -3) == (double)integer / 8 && adx_real_is_less(a, b) == (a < b));
        CHECK((double)adx_real_floor(a, 2) == fmax(-0x1p63, fmin(floor(4 * a), 0x1p63)));
    }
    CHECK(adx_soft_multiply(1e300, 1e300) == INFINITY && adx_soft_divide(1e-300, 1e300) == 0);
    CHECK(!adx_real_is_finite(NAN) && !adx_real_is_finite(-INFINITY) && adx_real_is_finite(1e308));
    CHECK(!adx_real_is_less(-0.0, 0.0));
}

TEST(rough_sines_roots_and_angles_keep_their_bounds)
{
    for (unsigned i = 0; i < 100000; i++) {
        uint64_t angle = i == 0 ? ADX_ONE : adx_random_bits(&test_random) >> (2 + below(i % 2 ? 40 : 1));
        uint64_t sine = adx_fixed_sine(angle);
        test_note("%llu", (unsigned long long)angle);
        CHECK((uint64_t)llabs((int64_t)(adx_fixed_rough_sine(angle) - sine)) <=
              (sine >> ADX_ROUGH_SINE_ERROR_SHIFT) + 2);
        uint64_t root = adx_root(angle, 0);
        CHECK(root * root <= angle && angle < (root + 1) * (root + 1));
        if (angle < ADX_ONE / 10 * 9)
            CHECK_NEAR((double)adx_fixed_angle(angle) / 0x1p62, asin(sqrt((double)angle / 0x1p62)) / (ADX_PI / 2),
                       1e-14);
    }
}

TEST(a_circles_box_holds_all_of_it_and_little_more)
{
    for (unsigned i = 0; i < 20000; i++) {
        adx_space space;
        CHECK(adx_space_init(&space, i % 4 > 0, i % 3 ? 80 : 2));
        double reach = ldexp(90, -(int)below(24));
        double x = between(-180, 180);
        double y = between(-90, 90);
        adx_origin from = adx_origin_at(&space, adx_space_round(&space, x, y));
        adx_point other = adx_space_round(&space, remainder(x + between(-reach, reach), 360),
                                          y + (below(3) ? between(-reach, reach) : 0));
        adx_box spot = adx_box_at(other);
        uint64_t key = adx_key(&space, &from, &spot, ADX_EXACT);
        adx_box circle = adx_space_circle(&space, &from, key);
        adx_box pieces[2];
        adx_space_unwrap(&space, &circle, pieces);
        test_note("case %u", i);
        CHECK(adx_box_holds(&pieces[0], &spot) || adx_box_holds(&pieces[1], &spot));
        CHECK((double)circle.y1 - from.at.y <= adx_key_metres(&space, key) / adx_space_unit_m(&space) + 1);
        CHECK(adx_key(&space, &from, &spot, ADX_NEAREST) <= key && key <= adx_key(&space, &from, &spot, ADX_FARTHEST));
    }
}
