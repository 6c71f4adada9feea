// @ts-check
// The words and the marks that the receiver's page and the station's share. Text from a feed or from the air only ever
// goes into textContent, or on to a canvas.

export const OBJECT = "#2166ac";
export const HEARD = "#d6402b";
export const UNKNOWN = "rgba(184, 134, 11, 0.25)";
export const INK = "#1c2733";

/** @type {Record<string, string>} */
const LACKS = {
    AIRDEX_UNHEARD: "some packets were lost",
    AIRDEX_UNCOVERED: "the station does not know of all that is in the shaded part",
    AIRDEX_SLOW_LANE: "objects at rest have yet to go by",
    AIRDEX_SHORT_MEMORY: "there are more objects than there is room for",
    AIRDEX_COMPRESSED: "the station compresses its records, which this page cannot read",
    AIRDEX_NO_SIGNAL: "there is no signal",
    AIRDEX_WRONG_SPACE: "the position is not of the station's kind",
    AIRDEX_NOT_ON_AIR: "the station does not send how its objects move",
};

/**
 * Why an answer with this status is incomplete.
 * @param {string} status @returns {string}
 */
export const lackOf = status => LACKS[status] ?? status;

/** @param {string} id @returns {HTMLElement} */
export const element = id => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id @returns {HTMLInputElement} */
export const field = id => /** @type {HTMLInputElement} */ (element(id));

/**
 * It leaves an unchanged text alone, so that a selection stays and a screen reader does not say it again.
 * @param {HTMLElement} target @param {string} text @returns {void}
 */
export function say(target, text) {
    if (target.textContent !== text)
        target.textContent = text;
}

/** @param {number} value @returns {string} */
export const whole = value => Math.round(value).toLocaleString("en");

/** @param {number} seconds @returns {string} */
export function duration(seconds) {
    if (seconds < 120)
        return `${seconds > 0 && seconds < 10 ? Number(seconds.toPrecision(2)) : whole(seconds)} s`;
    if (seconds < 7200)
        return `${whole(seconds / 60)} min`;
    return seconds < 172800 ? `${whole(seconds / 3600)} h` : `${whole(seconds / 86400)} days`;
}

/** @param {number} metres @returns {string} */
export const length = metres => metres < 1000 ? `${whole(metres)} m` : `${Number((metres / 1000).toFixed(metres < 1e5 ? 1 : 0))} km`;

/** @param {{speed?: number, course?: ?number, velocity_known?: boolean}} object @returns {string} */
export function movement({speed, course, velocity_known: isKnown}) {
    if (speed === undefined)
        return "";
    if (isKnown === false)
        return "velocity unknown";
    return speed ? `${speed.toFixed(1)} m/s, course ${whole(course ?? 0) === "360" ? 0 : whole(course ?? 0)}°` : "at rest";
}

/**
 * What people call an object: an attribute such as `name` or `callsign`, or else its id.
 * @param {?string} id @param {Record<string, string>} attributes @returns {string}
 */
export function nameOf(id, attributes) {
    const named = Object.entries(attributes).filter(([, text]) => text);
    return (named.find(([key]) => /name$/i.test(key)) ?? named.find(([key]) => /^(call_?sign|flight|label)$/i.test(key)))?.[1] ?? id ?? "?";
}

/** @param {string} text @param {"good" | "unsure" | "bad"} mood @returns {void} */
export function showHealth(text, mood) {
    say(element("health"), text);
    element("health").className = mood;
}

/** @param {string} id @param {string[][]} rows @returns {HTMLTableRowElement[]} */
export function fill(id, rows) {
    const table = /** @type {HTMLTableElement} */ (element(id));
    while (table.rows.length > rows.length)
        table.deleteRow(-1);
    return rows.map((texts, i) => {
        const row = table.rows[i] ?? table.insertRow();
        texts.forEach((text, j) => say(row.cells[j] ?? row.insertCell(), text));
        return row;
    });
}

/** @param {string} id @returns {CanvasRenderingContext2D} */
export function cleared(id) {
    const canvas = /** @type {HTMLCanvasElement} */ (element(id));
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "11px system-ui, sans-serif";
    return pen;
}

/** @param {CanvasRenderingContext2D} pen @param {{x: number, y: number}} at @param {number} radius @param {string} colour @returns {void} */
export function ring(pen, at, radius, colour) {
    pen.strokeStyle = colour;
    pen.lineWidth = 1.5;
    pen.beginPath();
    pen.arc(at.x, at.y, radius, 0, 2 * Math.PI);
    pen.stroke();
}

/**
 * An object that moves is an arrowhead, and any other is a dot.
 * @param {CanvasRenderingContext2D} pen @param {{x: number, y: number}} at @param {?number} course @param {number} size @returns {void}
 */
export function drawObject(pen, at, course, size) {
    pen.beginPath();
    if (course === null) {
        pen.arc(at.x, at.y, size / 2, 0, 2 * Math.PI);
    } else {
        for (const [turn, reach] of [[0, 1], [140, 0.9], [180, 0.35], [220, 0.9]]) {
            const angle = (course + turn) * Math.PI / 180;
            pen.lineTo(at.x + size * reach * Math.sin(angle), at.y - size * reach * Math.cos(angle));
        }
    }
    pen.fill();
}

/**
 * Writes each label beside its point, unless it would cover an earlier one.
 * @param {CanvasRenderingContext2D} pen @param {[text: string, at: {x: number, y: number}][]} labels @returns {void}
 */
export function drawLabels(pen, labels) {
    const [height, apart, longest] = [13, 10, 20];
    /** @type {[left: number, right: number, y: number][]} */
    const taken = [];
    pen.fillStyle = INK;
    for (const [name, {x, y}] of labels) {
        const text = name.length > longest ? name.slice(0, longest - 1) + "…" : name;
        const width = pen.measureText(text).width;
        const left = x + apart + width > pen.canvas.clientWidth ? x - apart - width : x + apart;
        if (taken.some(other => left < other[1] && other[0] < left + width && Math.abs(y - other[2]) < height))
            continue;
        taken.push([left, left + width, y]);
        pen.fillText(text, left, y + 4);
    }
}
