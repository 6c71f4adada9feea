// @ts-check
// The receiver's words: its state, the alarm, the list and the figures.
import {duration, element, field, fill, lackOf, length, movement, say, showHealth, whole} from "./common.js";

const LISTED_MAX = 30;
const SILENT_PEAK = 0.002;
const QUIET_PEAK = 0.01;
const CLIPPED_PEAK = 0.98;
const POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/** @typedef {import("./types.js").State} State */
/** @typedef {import("./watch.js").Watch} Watch */

/** @param {string} text @returns {string} */
const sentence = text => text[0].toUpperCase() + text.slice(1) + ".";

/** @param {import("./inputs.js").Input} input @param {State} state @param {boolean} isDeaf @returns {string} */
function hintFor({peak, ending, fault}, state, isDeaf) {
    if (ending ?? fault)
        return ending ?? fault ?? "";
    if (peak !== null && peak > CLIPPED_PEAK)
        return "The sound is too loud, and clips. Turn it down.";
    if (!state.station && state.damaged > 0)
        return "Packets come, but fail their check. Perhaps the station uses a key, which this page cannot take.";
    if (!isDeaf || peak === null)
        return "";
    if (peak < QUIET_PEAK)
        return `${peak < SILENT_PEAK ? "There is no sound." : "The sound is faint."} Hold the microphone close to the loudspeaker, or turn that up.`;
    return state.otherFrames > 0 && !state.station ? "These are packets of another kind." : "There is sound. If nothing comes of it, move closer, since echoes spoil it.";
}

/** @param {Watch} watch @param {State} state @returns {void} */
export function showInput(watch, state) {
    const {input} = watch;
    const deafness = watch.deafness(state);
    if (deafness)
        showHealth(deafness, state.station || input.ending ? "bad" : "unsure");
    else
        showHealth(`${input.isRecording ? "playing a recording" : "on air"}, asleep ${whole(100 * state.slept)}% of the time`, "good");
    say(element("name"), state.station?.name ?? "Airdex");
    say(element("hint"), hintFor(input, state, deafness !== ""));
    field("level").value = `${20 * Math.log10(Math.max(input.peak ?? 0, 1e-3))}`;
    fill("figures", [
        ...(state.station ? [["Objects", whole(state.station.objects)],
                             ["Cycle", `${whole(state.station.cycleBuckets)} buckets, ${duration(state.station.cycleBuckets * state.station.slotSeconds)}`]] : []),
        ["Asleep", `${whole(100 * state.slept)}% of ${duration(Math.round(input.receiver.seconds))}`],
        ["Buckets heard", whole(state.heard)],
        ["Windows without one", whole(state.lost + state.damaged)],
    ]);
}

/** @param {import("./watch.js").Verdict} verdict @param {boolean} isSounding @returns {void} */
export function showVerdict({mood, title, reason}, isSounding) {
    element("alarm").className = mood;
    say(element("verdict"), title);
    say(element("reason"), sentence(reason));
    element("silence").hidden = !isSounding;
}

/** @param {?Watch} watch @param {import("./radar.js").Target[]} targets @param {boolean} isOld @returns {void} */
export function showList(watch, targets, isOld) {
    const heard = watch?.picture.heard;
    let lacks = "Nothing has been heard for this position yet.";
    if (watch && heard) {
        const count = `${whole(heard.answer.results.length)} within ${length(heard.options.radius ?? 0)}`;
        lacks = `${count}, heard ${duration(Math.round(watch.seconds - heard.cameAt))} ago${isOld ? ", which is old" : ""}.`;
        if (!heard.answer.complete)
            lacks += ` There may be more: ${lackOf(heard.answer.status)}.`;
    }
    say(element("lacks"), lacks);
    document.body.classList.toggle("old", isOld && Boolean(heard));
    const rows = fill("results", targets.slice(0, LISTED_MAX).map(({name, east, north, uncertainty, result}) => [
        name,
        `${length(Math.hypot(east, north))} ${POINTS[(Math.round(Math.atan2(east, north) / Math.PI * 4) + 8) % 8]}`,
        [movement(result), uncertainty === null ? "" : `± ${length(Math.ceil(uncertainty))}`.replaceAll(" ", "\u00a0")].filter(Boolean).join(", "),
    ]));
    rows.forEach((row, i) => row.classList.toggle("bad", targets[i].isAlarming));
}

/** @param {import("./place.js").Place} place @param {?import("./types.js").Station} station @returns {void} */
export function showPlace({position, fix, trouble}, station) {
    let where = "None is set, so nothing can be shown.";
    if (position)
        where = position.lon === undefined ? `x ${whole(position.x ?? 0)}, y ${whole(position.y ?? 0)}` : `lat ${position.lat?.toFixed(5)}, lon ${position.lon.toFixed(5)}`;
    if (position)
        where += fix ? `, from this device, to within ${length(fix.coords.accuracy)}.` : ", as picked. Tap the plot to move it.";
    say(element("whereabouts"), `${where} ${trouble}`.trim());
    element("middle").hidden = !station?.objects;
    field("across").placeholder = station?.globe === false ? "x" : "Longitude";
    field("up").placeholder = station?.globe === false ? "y" : "Latitude";
    // Without a position, choosing one is the next thing to do.
    element("place").style.order = position ? "" : "-1";
}
