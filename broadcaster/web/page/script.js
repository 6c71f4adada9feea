// @ts-check
// The station's page. Text from the feed only ever goes into textContent.
"use strict";

/**
 * @typedef {{name: string, health_fault: ?string, index: string, globe: boolean, bucket: number, clock: number,
 *            figures: Record<string, number>, reports: Record<string, number>, strip: number[]}} Status
 * @typedef {{id: ?string, x?: number, y?: number, lon?: number, lat?: number, distance: number,
 *            data: Record<string, string>}} Result
 * @typedef {{cycle_buckets: number, heard: number[], tuning: number, latency: number, complete: boolean,
 *            results: Result[]}} Answer
 */

const SHOWN_MAX = 20000;
const INDEX = "#2166ac", DATA = "#dbe3ea", HEARD = "#d6402b";

/** @type {?Status} */ let station = null;
/** @type {?Answer} */ let answer = null;
/** @type {number[][]} */ let points = [];
/** @type {number[]} */ let asked = [];
/** The centre; pixels to a unit of y; how much narrower a unit of x is. */
const view = {x: 0, y: 0, scale: 0, squeeze: 1};

/** @param {string} id @returns {HTMLElement} */
const element = id => /** @type {HTMLElement} */ (document.getElementById(id));
const map = /** @type {HTMLCanvasElement} */ (element("map"));

/** @param {string} path @returns {Promise<any>} */
async function get(path) {
    const response = await fetch(path);
    if (!response.ok)
        throw new Error(await response.text());
    return response.json();
}

/** @param {string} id @param {string[][]} rows @returns {void} */
function fill(id, rows) {
    const table = /** @type {HTMLTableElement} */ (element(id));
    table.replaceChildren();
    for (const cells of rows) {
        const row = table.insertRow();
        for (const text of cells)
            row.insertCell().textContent = text;
    }
}

/** @param {number} value @returns {string} */
const whole = value => Math.round(value).toLocaleString("en");

/** @param {HTMLCanvasElement} canvas @returns {CanvasRenderingContext2D} */
function cleared(canvas) {
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
}

/** @param {number[]} point @returns {[number, number]} */
const toScreen = ([x, y]) => [map.clientWidth / 2 + (x - view.x) * view.scale * view.squeeze,
                              map.clientHeight / 2 - (y - view.y) * view.scale];

/** @param {MouseEvent} event @returns {number[]} */
const toWorld = event => [view.x + (event.offsetX - map.clientWidth / 2) / (view.scale * view.squeeze),
                          view.y - (event.offsetY - map.clientHeight / 2) / view.scale];

/** @returns {void} */
function fit() {
    if (!points.length || !station)
        return;
    const [[x0, x1], [y0, y1]] = [0, 1].map(axis => [Math.min, Math.max].map(end => end(...points.map(p => p[axis]))));
    const least = station.globe ? 0.005 : 500;
    view.x = (x0 + x1) / 2;
    view.y = (y0 + y1) / 2;
    view.squeeze = station.globe ? Math.max(Math.cos(view.y * Math.PI / 180), 0.1) : 1;
    view.scale = 0.9 * Math.min(map.clientWidth / Math.max((x1 - x0) * view.squeeze, least),
                                map.clientHeight / Math.max(y1 - y0, least));
}

/** @param {CanvasRenderingContext2D} pen @returns {void} */
function drawScale(pen) {
    const pixelsPerMetre = view.scale / (station?.globe ? 111195 : 1);
    const metres = 10 ** Math.floor(Math.log10(200 / pixelsPerMetre));
    pen.fillStyle = "#4a5866";
    pen.fillRect(8, map.clientHeight - 8, metres * pixelsPerMetre, 2);
    pen.fillText(metres >= 1000 ? `${whole(metres / 1000)} km` : `${metres} m`, 8, map.clientHeight - 13);
}

/** @returns {void} */
function drawMap() {
    const pen = cleared(map);
    const size = points.length > 3000 ? 2 : 5;
    if (!view.scale)
        return;
    pen.fillStyle = INDEX;
    for (const [x, y] of points.map(toScreen))
        pen.fillRect(x - size / 2, y - size / 2, size, size);
    pen.strokeStyle = HEARD;
    pen.lineWidth = 1.5;
    for (const result of answer?.results ?? []) {
        const at = toScreen([result.lon ?? result.x ?? 0, result.lat ?? result.y ?? 0]);
        pen.beginPath();
        pen.moveTo(...toScreen(asked));
        pen.lineTo(...at);
        pen.moveTo(at[0] + 6, at[1]);
        pen.arc(...at, 6, 0, 2 * Math.PI);
        pen.stroke();
    }
    drawScale(pen);
}

/** @returns {void} */
function drawStrip() {
    const canvas = /** @type {HTMLCanvasElement} */ (element("strip"));
    const pen = cleared(canvas), width = canvas.clientWidth, strip = station?.strip ?? [];
    pen.fillStyle = DATA;
    pen.fillRect(0, 18, width, 38);
    pen.fillStyle = INDEX;
    strip.forEach((share, i) => share && pen.fillRect(i * width / strip.length, 18, Math.max(share * width / strip.length, 1), 38));
    pen.fillStyle = HEARD;
    const slots = answer?.cycle_buckets ?? 1;
    for (const slot of answer?.heard ?? [])
        pen.fillRect(slot % slots / slots * width, 0, Math.max(width / slots - 1, 2), 14);
}

/** @param {Status} now @param {Status} before @returns {void} */
function showFigures(now, before) {
    const f = now.figures, seconds = now.clock - before.clock;
    /** @param {number} growth @returns {string} */
    const rate = growth => seconds > 0 && growth >= 0 ? whole(growth / seconds) : "…";
    const faults = Object.entries({...now.reports, ...f}).filter(([name, count]) => count > 0 &&
        (name in now.reports ? name !== "applied" : /^(failed|forbidden|overflowed|unsent)_/.test(name)));
    fill("figures", [
        ["Index", `${now.index}, m = ${f.m}`],
        ["Objects", whole(f.objects)],
        ["Cycle", `${whole(f.cycle_buckets)} buckets, ${f.cycle_seconds.toPrecision(3)} s`],
        ["Cycles sent", whole(f.cycles_total - 1)],
        ["Bits a second", rate((f.buckets_total - before.figures.buckets_total) * now.bucket * 8)],
        ["Updates a second", rate(now.reports.applied - before.reports.applied)],
        ...(faults.length ? faults.map(([name, count]) => [`Dropped: ${name.replace("_total", "").replaceAll("_", " ")}`, whole(count)])
                          : [["Errors", "none"]]),
    ]);
}

/** @param {?string} health_fault @returns {void} */
function showHealth(health_fault) {
    element("health").textContent = health_fault ?? "on air";
    element("health").className = health_fault ? "bad" : "";
}

/** @returns {Promise<void>} */
async function refresh() {
    try {
        const [status, objects] = await Promise.all([get("page/status.json"), get(`objects.geojson?limit=${SHOWN_MAX}`)]);
        showFigures(status, station ?? status);
        station = status;
        points = objects.features.map((/** @type {{geometry: {coordinates: number[]}}} */ f) => f.geometry.coordinates);
        element("name").textContent = document.title = status.name;
        element("shown").textContent = status.figures.objects >= SHOWN_MAX ? `Showing a sample of ${whole(points.length)}.` : "";
        showHealth(status.health_fault);
        if (!view.scale)
            fit();
        drawMap();
        drawStrip();
    } catch {
        showHealth("the station does not answer");
    }
    setTimeout(refresh, 1000);
}

/** @param {number[]} at @returns {Promise<void>} */
async function ask(at) {
    const k = /** @type {HTMLInputElement} */ (element("k")).value;
    try {
        /** @type {Answer} */
        const got = await get(`page/query.json?${new URLSearchParams({x: `${at[0]}`, y: `${at[1]}`, k, start: `${Math.random()}`})}`);
        [answer, asked] = [got, at];
        element("cost").textContent = `Heard ${got.tuning} of ${whole(got.cycle_buckets)} buckets, and waited ` +
                                      `${whole(got.latency)}.${got.complete ? "" : " The answer is incomplete."}`;
        fill("results", got.results.map(r => [r.id ?? "?", `${whole(r.distance)} m`, Object.values(r.data).filter(Boolean).join(", ")]));
    } catch (error) {
        element("cost").textContent = `${error}`;
    }
    drawMap();
    drawStrip();
}

let dragged = 0;
map.addEventListener("pointerdown", () => { dragged = 0; });
map.addEventListener("pointermove", event => {
    if (!event.buttons || !view.scale)
        return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    view.x -= event.movementX / (view.scale * view.squeeze);
    view.y += event.movementY / view.scale;
    drawMap();
});
map.addEventListener("click", event => dragged < 5 && view.scale ? ask(toWorld(event)) : undefined);
map.addEventListener("wheel", event => {
    event.preventDefault();
    if (!view.scale)
        return;
    const before = toWorld(event);
    view.scale *= event.deltaY < 0 ? 1.25 : 0.8;
    const after = toWorld(event);
    view.x += before[0] - after[0];
    view.y += before[1] - after[1];
    drawMap();
}, {passive: false});
element("fit").onclick = () => { fit(); drawMap(); };
refresh();
