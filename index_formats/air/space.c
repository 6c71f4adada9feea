#include "index_formats/air/space.h"

#include <string.h>

#define ONE (UINT64_C(1) << 62)

/* The product of two fixed-point numbers, rounded down. Both paths give the same bits. */
static uint64_t times(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    return (uint64_t)(__extension__(unsigned __int128) a * b >> 62);
#else
    uint64_t low = (a & UINT32_MAX) * (b & UINT32_MAX);
    uint64_t middle = (a >> 32) * (b & UINT32_MAX) + (low >> 32);
    uint64_t cross = (a & UINT32_MAX) * (b >> 32) + (middle & UINT32_MAX);
    uint64_t high = (a >> 32) * (b >> 32) + (middle >> 32) + (cross >> 32);
    return high << 2 | (cross & UINT32_MAX) >> 30;
#endif
}

/* The sine of t right angles, for t from 0 to ONE, by its Taylor series: term i is (pi/2)^(2i+1) / (2i+1)!. */
static uint64_t sine(uint64_t t)
{
    static const uint64_t terms[] = {0x6487ED5110B4611A, 0x295779CC4B7CA57D, 0x0519AF19DD6AB875, 0x004CB4B3398AF617,
                                     0x0002A0F0690FDCF0, 0x00000F183A7EF444, 0x0000003D1E869A03, 0x00000000B7D6DCF9,
                                     0x0000000001AAEC33, 0x0000000000031481, 0x00000000000004A2, 0x0000000000000006};
    uint64_t square = times(t, t);
    uint64_t sum = 0;
    /* Below 0.35 degrees the later terms vanish. */
    for (size_t i = t < ONE / 256 ? 4 : sizeof terms / sizeof *terms; i-- > 0;)
        sum = terms[i] - times(sum, square);
    return ADX_MIN(times(sum, t), ONE);
}

/* These two stand in for the maths library, whose own take 2 KB of a device's flash. */
static double root(double square)
{
    uint64_t bits;
    double guess;
    memcpy(&bits, &square, sizeof bits);
    bits = bits / 2 + UINT64_C(0x1FF8000000000000); /* half the exponent: within 7% */
    memcpy(&guess, &bits, sizeof guess);
    for (unsigned i = 0; i < 4; i++)
        guess = (guess + square / guess) / 2;
    return square > 0 ? guess : 0;
}

/* The angle whose sine is the root of `square`. It is halved until a short series gives it from its tangent. */
static double angle_of(double square)
{
    double tangent = root(square) / (1 + root(1 - square));
    double halves = 2;
    while (tangent > 0.01) {
        tangent /= 1 + root(1 + tangent * tangent);
        halves *= 2;
    }
    square = tangent * tangent;
    return halves * tangent * (1 - square * (1.0 / 3 - square * (1.0 / 5 - square / 7)));
}

static uint64_t haversine(const adx_space *space, uint32_t units)
{
    uint64_t half_chord = sine(units * space->turn);
    return times(half_chord, half_chord);
}

static uint32_t apart(int32_t a, int32_t b)
{
    return a < b ? (uint32_t)b - (uint32_t)a : (uint32_t)a - (uint32_t)b;
}

static uint64_t cosine(const adx_space *space, uint32_t latitude)
{
    return sine(((uint32_t)space->half - 2 * latitude) * space->turn);
}

bool adx_space_init(adx_space *space, bool globe, uint32_t step)
{
    if (step == 0 || (globe && (step == 1 || ADX_QUARTER_TURN % step != 0)))
        return false;
    *space = (adx_space){.step = step};
    if (globe) {
        space->half = (int32_t)(ADX_QUARTER_TURN / step * 2);
        space->turn = adx_divide(ONE, (uint64_t)space->half);
    }
    return true;
}

adx_box adx_space_all(const adx_space *space)
{
    if (space->half)
        return (adx_box){-space->half, -space->half / 2, space->half - 1, space->half / 2};
    return (adx_box){-ADX_PLANE_LIMIT, -ADX_PLANE_LIMIT, ADX_PLANE_LIMIT, ADX_PLANE_LIMIT};
}

double adx_space_real(const adx_space *space, int32_t units)
{
    return (double)units * space->step / (space->half ? 1e7 : 1e3);
}

double adx_space_unit_m(const adx_space *space)
{
    return space->half ? ADX_PI * ADX_EARTH_M / space->half : space->step / 1e3;
}

static int32_t round_within(const adx_space *space, double real, int32_t limit)
{
    double units = real * (space->half ? 1e7 : 1e3) / space->step + 0.5;
    return units >= limit ? limit : units > -limit ? (int32_t)units - (units < (int32_t)units) : -limit;
}

adx_point adx_space_round(const adx_space *space, double x, double y)
{
    adx_box all = adx_space_all(space);
    adx_point p = {round_within(space, x, -all.x0), round_within(space, y, all.y1)};
    if (p.x > all.x1)
        p.x = all.x0; /* 180 east is 180 west */
    return p;
}

adx_box adx_space_round_box(const adx_space *space, const double edges[4])
{
    adx_point low = adx_space_round(space, edges[0], edges[1]);
    adx_point high = adx_space_round(space, edges[2], edges[3]);
    double width = edges[2] - edges[0] + (edges[0] > edges[2] ? 360 : 0);
    if (space->half && low.x == high.x && width > 180)
        return (adx_box){-space->half, low.y, space->half - 1, high.y};
    return (adx_box){low.x, low.y, high.x, high.y};
}

unsigned adx_space_unwrap(const adx_space *space, const adx_box *wrapping, adx_box pieces[2])
{
    pieces[0] = pieces[1] = *wrapping;
    if (wrapping->x0 <= wrapping->x1)
        return 1;
    pieces[0].x1 = space->half - 1;
    pieces[1].x0 = -space->half;
    return 2;
}

adx_origin adx_origin_at(const adx_space *space, adx_point at)
{
    return (adx_origin){at, space->half ? cosine(space, apart(at.y, 0)) : 0};
}

static uint32_t least_apart(int32_t at, int32_t low, int32_t high)
{
    return at < low ? apart(at, low) : at > high ? apart(at, high) : 0;
}

static uint32_t most_apart(int32_t at, int32_t low, int32_t high)
{
    return ADX_MAX(apart(at, low), apart(at, high));
}

/* The haversine formula with each factor at its extreme over the box, and room for the last bits. */
static uint64_t globe_key(const adx_space *space, const adx_origin *from, const adx_box *box, adx_key_kind how)
{
    uint32_t half = (uint32_t)space->half;
    uint32_t least = least_apart(from->at.x, box->x0, box->x1);
    uint32_t most = most_apart(from->at.x, box->x0, box->x1);
    bool far = how == ADX_FARTHEST;
    uint32_t across = far ? ADX_MIN(ADX_MIN(most, 2 * half - least), half) : ADX_MIN(least, 2 * half - most);
    uint32_t up = far ? most_apart(from->at.y, box->y0, box->y1) : least_apart(from->at.y, box->y0, box->y1);
    uint32_t latitude = far ? least_apart(0, box->y0, box->y1) : most_apart(0, box->y0, box->y1);
    uint64_t key = haversine(space, up);
    if (across > 0)
        key += times(times(from->cosine, cosine(space, latitude)), haversine(space, across));
    if (how == ADX_EXACT)
        return key;
    if (far)
        return key + (key >> 40) + 16;
    if (up == 0 || box->y1 - box->y0 > space->half / 64) {
        /* A tall box is no nearer than its nearest meridian. */
        uint64_t off_track = times(from->cosine, sine(ADX_MIN(2 * across, half) * space->turn));
        key = ADX_MAX(key, times(off_track, off_track) / 4);
    }
    uint64_t slack = (key >> 30) + 16;
    return key > slack ? key - slack : 0;
}

uint64_t adx_key(const adx_space *space, const adx_origin *from, const adx_box *box, adx_key_kind how)
{
    if (space->half)
        return globe_key(space, from, box, how);
    bool far = how == ADX_FARTHEST;
    uint64_t dx = far ? most_apart(from->at.x, box->x0, box->x1) : least_apart(from->at.x, box->x0, box->x1);
    uint64_t dy = far ? most_apart(from->at.y, box->y0, box->y1) : least_apart(from->at.y, box->y0, box->y1);
    return dx * dx + dy * dy;
}

uint64_t adx_key_of_metres(const adx_space *space, double metres)
{
    if (!space->half) {
        double units = metres * 1e3 / space->step;
        return units < 4e9 ? (uint64_t)(units * units) : ADX_ANY_KEY;
    }
    double share = metres / (ADX_PI * ADX_EARTH_M);
    if (share >= 1)
        return ADX_ANY_KEY;
    uint64_t half_chord = sine((uint64_t)(share * (double)ONE));
    return times(half_chord, half_chord);
}

double adx_key_metres(const adx_space *space, uint64_t key)
{
    if (!space->half)
        return root((double)key) * space->step / 1e3;
    return 2 * ADX_EARTH_M * angle_of((double)ADX_MIN(key, ONE) / (double)ONE);
}

static adx_box box_about(const adx_space *space, adx_point centre, double across, double up)
{
    adx_box all = adx_space_all(space);
    int64_t dx = across < 4e9 ? (uint32_t)across : UINT32_MAX;
    int64_t dy = up < 4e9 ? (uint32_t)up : UINT32_MAX;
    int64_t west = centre.x - dx;
    int64_t east = centre.x + dx;
    if (dx < space->half) {
        west += west < all.x0 ? 2 * space->half : 0;
        east -= east > all.x1 ? 2 * space->half : 0;
    } else if (space->half) {
        west = all.x0;
        east = all.x1;
    }
    return (adx_box){(int32_t)ADX_MAX(west, all.x0), (int32_t)ADX_MAX(centre.y - dy, all.y0),
                     (int32_t)ADX_MIN(east, all.x1), (int32_t)ADX_MIN(centre.y + dy, all.y1)};
}

adx_box adx_space_circle(const adx_space *space, const adx_origin *centre, double radius_m)
{
    double up = radius_m / adx_space_unit_m(space) + 0.5;
    if (!space->half)
        return box_about(space, centre->at, up, up);
    if (up + apart(centre->at.y, 0) + 1 >= space->half / 2.0)
        return box_about(space, centre->at, space->half, up); /* it holds a pole */
    double spread = (double)sine((uint64_t)(2 * up * (double)space->turn)) / (double)centre->cosine;
    return box_about(space, centre->at, angle_of(ADX_MIN(spread * spread, 1.0)) / ADX_PI * space->half + 1, up);
}

adx_box adx_space_window(const adx_space *space, const adx_origin *centre, double side_m)
{
    double up = side_m / 2 / adx_space_unit_m(space);
    double across = space->half ? up * (double)ONE / (double)ADX_MAX(centre->cosine, 1) : up;
    return box_about(space, centre->at, across, up);
}
