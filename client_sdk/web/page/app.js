// @ts-check
// The receiver's page: it joins an input, a position and the two queries, and draws what they give.
import {Buzzer} from "./buzzer.js";
import {element, field, nameOf, say, showHealth} from "./common.js";
import {openFile, openMicrophone, openModem} from "./inputs.js";
import {showInput, showList, showPlace, showVerdict} from "./panels.js";
import {Place, shifted, wayBetween} from "./place.js";
import {drawRadar, pixelsAMetre} from "./radar.js";
import {Watch} from "./watch.js";

const RANGES_M = [250, 500, 1000, 2000, 5000, 10000, 20000, 50000, 100000, 200000];
const REFRESH_MS = 250;
const FRAME_MS = 50;

/** @typedef {import("./types.js").Position} Position */

/** @type {?Watch} */
let watch = null;
/** @type {?import("./types.js").State} */
let state = null;
let range = 5000;
let isOpening = false;
const buzzer = new Buzzer();
const place = new Place(isJump => {
    if (isJump)
        ask();
    else if (place.position)
        watch?.move(place.position);
});

/** @returns {void} */
function askPicture() {
    if (place.position)
        watch?.askPicture(place.position, range);
}

/** @returns {void} */
function askAlarm() {
    const own = field("own").value.trim();
    if (place.position)
        watch?.askAlarm({...place.position, approach: Number(field("circle").value), ahead: Number(field("ahead").value),
                         ignore: own || undefined, positionIsCurrent: place.fix !== null});
}

/** @returns {void} */
function ask() {
    askPicture();
    askAlarm();
}

/** @returns {void} */
function stop() {
    watch?.input.close();
    watch = state = null;
    showHealth("not listening", "unsure");
}

/** @returns {void} */
function keepScreenOn() {
    if (watch && !document.hidden)
        /** @type {any} */ (navigator).wakeLock?.request("screen").catch(() => {});
}

/** @param {() => Promise<import("./inputs.js").Input>} open @returns {Promise<void>} */
async function listen(open) {
    if (isOpening)
        return;
    isOpening = true;
    stop();
    buzzer.prepare();
    try {
        watch = new Watch(await open());
        ask();
        keepScreenOn();
    } catch (error) {
        say(element("hint"), /** @type {Error} */ (error).message);
    }
    isOpening = false;
}

/**
 * The objects of the picture, and those of the alarm that are beyond it, where they are now.
 * @returns {import("./radar.js").Target[]}
 */
function targetsNow() {
    if (!watch || !place.position)
        return [];
    const {input: {receiver}, seconds} = watch;
    const position = place.position;
    const alarming = watch.alarm.heard?.answer.results ?? [];
    const pictured = watch.picture.heard?.answer.results ?? [];
    const own = field("own").value.trim();
    const results = [...pictured, ...alarming.filter(result => !pictured.some(other => other.id === result.id))];
    return results.filter(result => result.id !== own && ("lon" in result) === ("lon" in position)).map(result => {
        const estimate = receiver.estimate(result, seconds);
        const [east, north] = wayBetween(position, estimate);
        const isAlarming = alarming.some(other => other.id === result.id);
        return {name: nameOf(result.id, result.data), east, north, uncertainty: estimate.uncertainty, isAlarming, result};
    }).sort((a, b) => Math.hypot(a.east, a.north) - Math.hypot(b.east, b.north));
}

/** @returns {boolean} */
const isPictureOld = () => Boolean(watch && state && (watch.deafness(state) || watch.isOld(watch.picture.heard, state)));

/** @returns {void} */
function draw() {
    const heard = isPictureOld() ? null : watch?.picture.heard;
    const isOfThisPlace = heard && heard.answer.status !== "AIRDEX_WRONG_SPACE" && ("lon" in heard.options) === ("lon" in (place.position ?? {}));
    drawRadar(place.position && {
        position: place.position,
        range,
        circle: Number(field("circle").value),
        targets: targetsNow(),
        known: isOfThisPlace ? {centre: place.fix ? place.position : heard.options, radius: heard.options.radius ?? 0, unknown: heard.answer.unknown} : null,
    });
}

/** @returns {void} */
function refresh() {
    state = watch?.input.receiver.state ?? null;
    /** @type {import("./watch.js").Verdict} */
    let verdict = {mood: "unsure", title: "Cannot tell", reason: "the page is not listening", ids: []};
    if (watch && state) {
        showInput(watch, state);
        verdict = watch.verdict(state, place.doubt);
    }
    const isOn = watch !== null && !watch.input.ending;
    buzzer.update(isOn || !watch?.input.isRecording ? verdict : {...verdict, ids: []}, state?.listening ?? false);
    showVerdict(verdict, buzzer.isSounding);
    showList(watch, targetsNow(), isPictureOld());
    showPlace(place, state?.station ?? null);
    element("sources").hidden = isOn;
    element("stop").hidden = !watch;
    element("metering").hidden = !isOn || watch?.input.peak === null;
}

/**
 * People write a comma for the point, and a true minus sign.
 * @param {?string} text @returns {number}
 */
const numberIn = text => text?.trim() ? Number(text.replace(",", ".").replace("−", "-")) : NaN;

/** @param {number} across @param {number} up @param {boolean} isGlobe @returns {void} */
function pick(across, up, isGlobe) {
    if (Math.abs(across) <= (isGlobe ? 180 : 1e11) && Math.abs(up) <= (isGlobe ? 90 : 1e11))
        place.pick(isGlobe ? {lon: across, lat: up} : {x: across, y: up});
    else
        place.trouble = "A position is two numbers, such as 54.6 and 10.5, with a minus for south and west.";
}

/** @param {number} steps @returns {void} */
function zoom(steps) {
    range = RANGES_M[RANGES_M.indexOf(range) + steps] ?? range;
    if (range > (watch?.picture.heard?.options.radius ?? 0))
        askPicture();
}

/** @param {MouseEvent} event @returns {void} */
function moveToTap({offsetX, offsetY}) {
    const canvas = element("drawing");
    const scale = pixelsAMetre(canvas, range);
    if (place.position && !place.fix)
        place.pick(shifted(place.position, (offsetX - canvas.clientWidth / 2) / scale, (canvas.clientWidth / 2 - offsetY) / scale));
}

/**
 * A link may give a position, and say that the demo's sound lies beside the page.
 * @returns {void}
 */
function readLink() {
    const words = new URLSearchParams(location.search);
    if (words.has("lon") || words.has("x"))
        pick(numberIn(words.get("lon") ?? words.get("x")), numberIn(words.get("lat") ?? words.get("y")), words.has("lon"));
    element("demo").hidden = !words.has("demo");
}

/** @returns {Promise<Blob>} */
async function fetchDemo() {
    const reply = await fetch("demo.wav").catch(() => null);
    if (!reply?.ok)
        throw new Error("The demo's sound is no longer being served.");
    return reply.blob();
}

element("demo").onclick = () => listen(() => openFile(fetchDemo(), true));
element("microphone").onclick = () => listen(openMicrophone);
element("modem").onclick = () => listen(openModem);
element("pick").onclick = () => element("file").click();
element("file").onchange = () => {
    const file = field("file").files?.[0];
    field("file").value = "";
    if (file)
        listen(() => openFile(Promise.resolve(file), false));
};
element("stop").onclick = stop;
element("silence").onclick = () => buzzer.silence();
element("nearer").onclick = () => zoom(-1);
element("farther").onclick = () => zoom(1);
element("drawing").onclick = moveToTap;
element("locate").onclick = () => place.followDevice();
element("middle").onclick = () => {
    const [west, south, east, north] = state?.station?.extent ?? [0, 0, 0, 0];
    pick((west + east) / 2, (south + north) / 2, state?.station?.globe ?? true);
};
element("typed").onsubmit = event => {
    event.preventDefault();
    pick(numberIn(field("across").value), numberIn(field("up").value), state?.station?.globe ?? true);
};
for (const id of ["circle", "ahead", "own"])
    element(id).onchange = askAlarm;
document.addEventListener("visibilitychange", keepScreenOn);

readLink();
refresh();
setInterval(refresh, REFRESH_MS);
setInterval(() => document.hidden || draw(), FRAME_MS);
navigator.serviceWorker?.register("offline.js").catch(() => {});
