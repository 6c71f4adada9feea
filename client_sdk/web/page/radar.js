// @ts-check
// The plot: the user in the middle, north up, and the objects where they are now thought to be.
import {HEARD, INK, OBJECT, UNKNOWN, cleared, drawLabels, drawObject, length, ring} from "./common.js";
import {wayBetween} from "./place.js";

const MARGIN_PIXELS = 4;
const LABELS_MAX = 24;
const COURSE_LINE_SECONDS = 60;
const GRID = "#d3dbe2";

/** @typedef {import("./types.js").Position} Position */
/** @typedef {{name: string, east: number, north: number, uncertainty: ?number, isAlarming: boolean, result: import("./types.js").Result}} Target */
/**
 * @typedef {object} Scene
 * @property {Position} position
 * @property {number} range
 * @property {number} circle The alarm's.
 * @property {Target[]} targets The nearest first.
 * @property {?{centre: Position, radius: number, unknown: import("./types.js").Box[]}} known What the latest answer covers.
 */

/** @param {HTMLElement} canvas @param {number} range @returns {number} */
export const pixelsAMetre = (canvas, range) => (canvas.clientWidth / 2 - MARGIN_PIXELS) / range;

/** @param {?Scene} scene @returns {void} */
export function drawRadar(scene) {
    const pen = cleared("drawing");
    const half = pen.canvas.clientWidth / 2;
    const middle = {x: half, y: half};
    const scale = pixelsAMetre(pen.canvas, scene?.range ?? 1);
    /** @param {number} east @param {number} north @returns {{x: number, y: number}} */
    const toScreen = (east, north) => ({x: half + east * scale, y: half - north * scale});
    pen.save();
    ring(pen, middle, Math.max(half - MARGIN_PIXELS, 0), GRID);
    pen.clip();
    drawUnknown(pen, scene, toScreen, scale);
    pen.restore();
    if (!scene)
        return;
    for (const share of [0.5, 1]) {
        ring(pen, middle, share * scene.range * scale, GRID);
        pen.fillStyle = "#5d6b79";
        pen.fillText(`${share === 1 ? "N  " : ""}${length(share * scene.range)}`, half + 3, half - share * scene.range * scale + 13);
    }
    pen.setLineDash([4, 4]);
    ring(pen, middle, scene.circle * scale, HEARD);
    pen.setLineDash([]);
    const targets = scene.targets.filter(target => Math.hypot(target.east, target.north) <= scene.range);
    for (const target of targets)
        drawTarget(pen, target, toScreen(target.east, target.north), scale);
    pen.fillStyle = INK;
    drawObject(pen, middle, scene.position.speed ? scene.position.course ?? null : null, 8);
    const named = [...targets.filter(target => target.isAlarming), ...targets.filter(target => !target.isAlarming)];
    drawLabels(pen, named.slice(0, LABELS_MAX).map(target => [target.name, toScreen(target.east, target.north)]));
}

/**
 * All is shaded but what the latest answer vouches for.
 * @param {CanvasRenderingContext2D} pen @param {?Scene} scene
 * @param {(east: number, north: number) => {x: number, y: number}} toScreen @param {number} scale @returns {void}
 */
function drawUnknown(pen, scene, toScreen, scale) {
    pen.fillStyle = UNKNOWN;
    pen.fillRect(0, 0, pen.canvas.clientWidth, pen.canvas.clientWidth);
    if (!scene?.known)
        return;
    const {position, known: {centre, radius, unknown}} = scene;
    const at = toScreen(...wayBetween(position, centre));
    pen.beginPath();
    pen.arc(at.x, at.y, radius * scale, 0, 2 * Math.PI);
    pen.clip();
    pen.fillStyle = "#fff";
    pen.fill();
    pen.beginPath();
    for (const [west, south, east, north] of unknown) {
        const [low, high] = [[west, south], [east, north]].map(([x, y]) => toScreen(...wayBetween(position, {x, y, lon: x, lat: y})));
        pen.rect(low.x, high.y, Math.max(high.x - low.x, 2), Math.max(low.y - high.y, 2));
    }
    pen.fillStyle = UNKNOWN;
    pen.fill();
}

/** @param {CanvasRenderingContext2D} pen @param {Target} target @param {{x: number, y: number}} at @param {number} scale @returns {void} */
function drawTarget(pen, {result: {speed = 0, course = null}, uncertainty, isAlarming}, at, scale) {
    const colour = isAlarming ? HEARD : OBJECT;
    const angle = (course ?? 0) * Math.PI / 180;
    pen.fillStyle = pen.strokeStyle = colour;
    pen.globalAlpha = 0.13;
    pen.beginPath();
    pen.arc(at.x, at.y, (uncertainty ?? 0) * scale, 0, 2 * Math.PI);
    pen.fill();
    pen.globalAlpha = 1;
    pen.lineWidth = 1;
    pen.beginPath();
    pen.moveTo(at.x, at.y);
    pen.lineTo(at.x + speed * COURSE_LINE_SECONDS * scale * Math.sin(angle), at.y - speed * COURSE_LINE_SECONDS * scale * Math.cos(angle));
    pen.stroke();
    drawObject(pen, at, course, 7);
}
