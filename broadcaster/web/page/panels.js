// @ts-check
// The tables beside the map, and the strip of the cycle. Text from a feed only ever goes into textContent.

export const INDEX = "#2166ac";
export const HEARD = "#d6402b";
const DATA = "#dbe3ea";

/** @param {string} id @returns {HTMLElement} */
export const element = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {number} value @returns {string} */
export const whole = value => Math.round(value).toLocaleString("en");

/** @param {number} seconds @returns {string} */
function duration(seconds) {
    if (seconds < 120)
        return `${whole(seconds)} s`;
    if (seconds < 7200)
        return `${whole(seconds / 60)} min`;
    return seconds < 172800 ? `${whole(seconds / 3600)} h` : `${whole(seconds / 86400)} days`;
}

/** @param {string} id @returns {CanvasRenderingContext2D} */
export function cleared(id) {
    const canvas = /** @type {HTMLCanvasElement} */ (element(id));
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    return pen;
}

/**
 * It changes only the cells that differ, so that selected text stays selected.
 * @param {string} id @param {string[][]} rows @returns {HTMLTableRowElement[]}
 */
function fill(id, rows) {
    const table = /** @type {HTMLTableElement} */ (element(id));
    while (table.rows.length > rows.length)
        table.deleteRow(-1);
    return rows.map((texts, i) => {
        const row = table.rows[i] ?? table.insertRow();
        texts.forEach((text, j) => {
            const cell = row.cells[j] ?? row.insertCell();
            if (cell.textContent !== text)
                cell.textContent = text;
        });
        return row;
    });
}

/**
 * Each row begins with an id, which can be chosen.
 * @param {string} id @param {string[][]} rows @param {(id: string) => void} choose @returns {void}
 */
function fillChoices(id, rows, choose) {
    fill(id, []);
    fill(id, rows).forEach((row, i) => {
        const button = document.createElement("button");
        button.textContent = rows[i][0];
        button.onclick = () => choose(rows[i][0]);
        row.cells[0].replaceChildren(button);
    });
}

/** @param {Record<string, string>} attributes @returns {string} */
const listed = attributes => Object.entries(attributes).filter(([, text]) => text).map(pair => pair.join(": ")).join(", ");

/** @param {?string} fault @returns {void} */
export function showHealth(fault) {
    element("health").textContent = fault ?? "on air";
    element("health").className = fault ? "bad" : "";
}

/** @param {Status} status @returns {void} */
export function showLinks({sources, outputs}) {
    const rows = fill("links", [
        ...sources.map(({name, stale, age, fault}) =>
            [`from ${name}`, `${stale ? "stale: " : ""}data ${duration(age)} ago${fault ? `; last fault: ${fault}` : ""}`]),
        ...outputs.map(({name, fault}) => [`to ${name}`, fault ?? "sending"]),
    ]);
    const areBad = [...sources.map(source => source.stale), ...outputs.map(output => output.fault !== null)];
    rows.forEach((row, i) => row.classList.toggle("bad", areBad[i]));
}

/** @param {Status} now @param {Status} before @returns {void} */
export function showFigures(now, before) {
    const figures = now.figures;
    const seconds = now.clock - before.clock;
    /** @param {number} growth @returns {string} */
    const rate = growth => seconds > 0 && growth >= 0 ? whole(growth / seconds) : "…";
    const drops = [...Object.entries(now.reports).filter(([name]) => name !== "applied"),
                   ...Object.entries(figures).filter(([name]) => /^(failed|forbidden|overflowed|unsent|late)_/.test(name))]
        .filter(([, count]) => count > 0)
        .map(([name, count]) => [`Dropped: ${name.replace("_total", "").replaceAll("_", " ")}`, whole(count)]);
    fill("figures", [
        ["Index", now.index],
        ["Objects", whole(figures.objects)],
        ["Cycle", `${whole(figures.cycle_buckets)} buckets, ${Number(figures.cycle_seconds.toPrecision(3))} s`],
        ["Cycles sent", whole(figures.cycles_total - 1)],
        ["Bits a second", rate((figures.buckets_total - before.figures.buckets_total) * now.bucket * 8)],
        ["Updates a second", rate(now.reports.applied - before.reports.applied)],
        ...(drops.length ? drops : [["Errors", "none"]]),
    ]);
}

/** @param {Answer} answer @param {(id: string) => void} choose @returns {void} */
export function showAnswer(answer, choose) {
    element("cost").textContent = `The client woke for ${answer.tuning} of ${whole(answer.cycle_buckets)} buckets, and ` +
                                  `waited ${whole(answer.latency)}.${answer.complete ? "" : " The answer is incomplete."}`;
    fillChoices("results", answer.results.map(r => [r.id ?? "?", `${whole(r.distance)} m`, listed(r.data)]), choose);
}

/** @param {string} title @returns {void} */
function openFound(title) {
    if (element("found-title").textContent !== title)
        fill("details", []);
    element("found").hidden = false;
    element("found-title").textContent = title;
}

/** @param {string} title @param {Feature[]} features @param {(id: string) => void} choose @returns {void} */
export function showMatches(title, features, choose) {
    openFound(title);
    fillChoices("details", features.map(feature => [feature.id, listed(feature.properties)]), choose);
}

/** @param {Feature} feature @param {string} place @returns {void} */
export function showObject({id, age, speed, course, categories, properties}, place) {
    const movement = speed ? `${speed.toFixed(1)} m/s, course ${whole(course ?? 0)}°` : "at rest";
    openFound(id);
    fill("details", [
        ["Last report", `${duration(age)} ago`],
        ["Position", place],
        ...(speed === undefined ? [] : [["Movement", movement]]),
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
    pen.fillStyle = INDEX;
    strip.forEach((share, i) => pen.fillRect(i * part, 16, share ? Math.max(share * part, 1) : 0, 24));
    pen.fillStyle = HEARD;
    const slots = answer?.cycle_buckets ?? 1;
    for (const slot of answer?.heard ?? [])
        pen.fillRect(slot % slots / slots * width, 0, Math.max(width / slots - 1, 2), 13);
}
