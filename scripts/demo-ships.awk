# The demo's feed: so many invented `ships` in a bay, from two minutes before `now` to eleven minutes after. Cargo ships and
# ferries follow curved lanes, yachts and fishing boats wander, and some lie at anchor. Each reports every 10 to 20 s.
function spread() {
    return rand() + rand() + rand() - 1.5
}

# Puts the ship on one of three lanes, in either direction. Positions are in metres from the middle of the bay.
function join_lane(    lane, along, way, radius, angle) {
    lane = int(3 * rand())
    way = rand() < 0.5 ? 1 : -1
    along = 24000 * (rand() - 0.5)
    radius = 22000 + 350 * way + 250 * spread()
    angle = 1.9 * lane + along / radius
    x = radius * sin(angle) - (20500 + 900 * lane) * sin(1.9 * lane)
    y = radius * cos(angle) - (20500 + 900 * lane) * cos(1.9 * lane)
    course = angle + way * pi / 2
    turn = way * speed / radius
}

function launch(ship) {
    kind = kinds[1 + ship % 4]
    speed = kind == "cargo" ? 5 + 3 * rand() : kind == "ferry" ? 7 + 4 * rand() : rand() < 0.3 ? 0 : 1.5 + 3 * rand()
    wanders = kind == "yacht" || kind == "fishing"
    if (wanders) {
        x = 8000 * spread()
        y = 6000 * spread()
        course = 2 * pi * rand()
        turn = 0
    } else {
        join_lane()
    }
}

function sail(seconds) {
    if (wanders)
        turn = 0.8 * turn + 0.004 * spread()
    course += turn * seconds
    x += speed * seconds * sin(course)
    y += speed * seconds * cos(course)
}

BEGIN {
    srand(1)
    pi = atan2(0, -1)
    split("cargo ferry yacht fishing", kinds)
    split("Kiel Oslo Gdynia Riga Aarhus", ports)
    print "id,time,lon,lat,sog,cog,kind,destination"
    for (ship = 0; ship < ships; ship++) {
        launch(ship)
        interval = 10 + int(11 * rand())
        for (time = now - 120 + int(interval * rand()); time < now + 660; time += interval) {
            sail(interval)
            printf "%s-%d,%d,%.6f,%.6f,%.1f,%.1f,%s,%s\n", kind, ship, time, 10.5 + x / 64413, 54.6 + y / 111195,
                speed / 0.5144, (course * 180 / pi % 360 + 360) % 359.95, kind, ports[1 + ship % 5]
        }
    }
}
