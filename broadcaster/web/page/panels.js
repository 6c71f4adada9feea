// @ts-check
// The tables beside the map, and the strip of the cycle.
import {HEARD, OBJECT, cleared, duration, element, fill, lackOf, length, movement, say, showHealth, whole} from "./common.js";

const DATA = "#dbe3ea";

/** @type {Record<string, string>} */
const LOSSES = {
    late_builds_total: "Cycles repeated, since the next was late",
    late_buckets_total: "Buckets too late for their slots",
    unsent_buckets_total: "Buckets that an output did not take",
    failed_polls_total: "Fetches that failed",
    failed_mqtt_messages_total: "Messages without a report",
    forbidden_datagrams_total: "Datagrams from outside --allow",
    overflowed_datagrams_total: "Datagrams lost to a full socket",
};

/**
 * Each row begins with an id, which can be chosen.
 * @param {string} id @param {string[][]} rows @param {(id: string) => void} choose @returns {void}
 */
function fillChoices(id, rows, choose) {
    fill(id, rows).forEach((row, i) => {
        if (row.cells[0].firstElementChild)
            return;
        const button = document.createElement("button");
        button.textContent = rows[i][0];
        button.onclick = () => choose(rows[i][0]);
        row.cells[0].replaceChildren(button);
    });
}

/** @param {Record<string, string>} attributes @returns {string} */
const listed = attributes => Object.entries(attributes).filter(([, text]) => text).map(pair => pair.join(": ")).join(", ");

/** @param {Status["sources"][number]} source @returns {string} */
function describeSource({stale, failing, has_data: hasData, age, fault}) {
    const data = hasData ? `data ${duration(Math.round(age))} ago` : "no data yet";
    if (failing)
        return `${stale ? "stale, and " : ""}failing: ${fault}; ${data}`;
    return `${stale ? "stale: " : ""}${data}${fault ? `; recovered from: ${fault}` : ""}`;
}

/** @param {Status} status @returns {void} */
export function showLinks({health_fault: healthFault, sources, outputs, replay}) {
    const failing = sources.find(source => source.failing);
    if (healthFault)
        showHealth(healthFault, "bad");
    else if (failing || replay?.ended)
        showHealth(failing ? `on air, but ${failing.name} is failing` : "on air, but the replay has ended", "unsure");
    else
        showHealth("on air", "good");
    const time = new Date(1e3 * (replay?.time ?? 0)).toISOString().replace(/T(.*)\..*/, " $1 UTC");
    const rows = [
        ...(replay ? [["a replay", `${replay.ended ? "ended" : "playing"}, at ${time}`, replay.ended ? "unsure" : ""]] : []),
        ...sources.map(source => [`from ${source.name}`, describeSource(source), source.stale || source.failing ? "bad" : source.has_data ? "" : "unsure"]),
        ...outputs.map(({name, fault}) => [`to ${name}`, fault ?? "sending", fault ? "bad" : ""]),
    ];
    fill("links", rows.map(row => row.slice(0, 2))).forEach((row, i) => row.className = rows[i][2]);
    document.body.classList.remove("old");
}

/** @returns {void} */
export function showSilence() {
    showHealth("the station does not answer, so this is old", "bad");
    document.body.classList.add("old");
    for (const row of /** @type {HTMLTableElement} */ (element("links")).rows) {
        say(row.cells[1], "unknown");
        row.className = "unsure";
    }
}

/**
 * The station's objects may have changed since the cycle on air was built.
 * @param {Status} now @param {Status} before @param {?number} objects Those that the map has.
 * @returns {void}
 */
export function showFigures(now, before, objects) {
    const figures = now.figures;
    const seconds = now.clock - before.clock;
    const updates = now.reports.applied - before.reports.applied;
    /** @type {[string, number][]} */
    const losses = Object.entries(LOSSES).map(([name, words]) => [words, figures[name]]);
    for (const [name, count] of Object.entries(now.reports))
        if (name !== "applied")
            losses.push([`Reports not applied: ${name.replaceAll("_", " ")}`, count]);
    const rows = losses.filter(([, count]) => count > 0).map(([words, count]) => [words, whole(count)]);
    fill("figures", [
        ["Index", now.index],
        ...(objects === null ? [] : [["Objects now", whole(objects)]]),
        ["Objects in the cycle on air", whole(figures.objects)],
        ["Cycle", `${whole(figures.cycle_buckets)} buckets, ${Number(figures.cycle_seconds.toPrecision(3))} s`],
        ["Cycles sent", whole(figures.cycles_total - 1)],
        ["Bits a second, by the timing", whole(8 * now.bucket * figures.cycle_buckets / figures.cycle_seconds)],
        ["Updates a second", seconds > 0 && updates >= 0 ? whole(updates / seconds) : "…"],
        ...(rows.length ? rows : [["Errors", "none"]]),
    ]);
}

/** @param {Answer} answer @param {(id: string) => void} choose @returns {void} */
export function showAnswer(answer, choose) {
    const lack = answer.complete ? "" : ` There may be nearer ones: ${lackOf(answer.status)}.`;
    say(element("cost"), `The client woke for ${answer.tuning} of ${whole(answer.cycle_buckets)} buckets, and waited ` +
                         `${duration(answer.latency * answer.slot_seconds)}.${lack}`);
    fillChoices("results", answer.results.map(r => [r.id ?? "?", length(r.distance), listed(r.data)]), choose);
    element("close-asked").hidden = false;
}

/** @param {string} text @returns {void} */
export function showNoAnswer(text = "Click on the map, or press Enter on it, to run a client there.") {
    say(element("cost"), text);
    fill("results", []);
    element("close-asked").hidden = true;
}

/** @param {string} title @param {boolean} isObject @returns {void} */
function openFound(title, isObject) {
    if (element("found-title").textContent !== title)
        fill("details", []);
    element("found").hidden = false;
    element("following").hidden = !isObject;
    say(element("found-title"), title);
}

/** @param {string} title @param {Feature[]} features @param {(id: string) => void} choose @returns {void} */
export function showMatches(title, features, choose) {
    openFound(title, false);
    fillChoices("details", features.map(feature => [feature.id, listed(feature.properties)]), choose);
}

/** @param {Feature} feature @param {string} place @param {Status} status @returns {void} */
export function showObject(feature, place, {replay}) {
    const {id, age, speed, categories, properties} = feature;
    openFound(id, true);
    fill("details", [
        ["Last report", `${duration(Math.round(age))} ${replay?.ended ? "before the replay ended" : "ago"}`],
        ["Position", place],
        ...(speed === undefined ? [] : [["Movement", movement(feature)]]),
        ...(categories?.length ? [["Categories", categories.join(", ")]] : []),
        ...Object.entries(properties),
    ]);
}

/** @param {Scene} scene @returns {void} */
export function drawStrip({status: {strip}, answer}) {
    const pen = cleared("strip");
    const width = pen.canvas.clientWidth;
    const part = width / strip.length;
    pen.fillStyle = DATA;
    pen.fillRect(0, 16, width, 24);
    pen.fillStyle = OBJECT;
    strip.forEach((share, i) => pen.fillRect(i * part, 16, share ? Math.max(share * part, 1) : 0, 24));
    pen.fillStyle = HEARD;
    const slots = answer?.cycle_buckets ?? 1;
    for (const slot of answer?.heard ?? [])
        pen.fillRect(slot % slots / slots * width, 0, Math.max(width / slots - 1, 2), 13);
}
