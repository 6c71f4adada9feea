// @ts-check
// A client of one station, and its queries.
import {BUFFER_BYTES, Core} from "./core.js";

/** @typedef {import("./types.js").Answer} Answer */
/** @typedef {import("./types.js").Medium} Medium */
/** @typedef {import("./types.js").Position} Position */
/** @typedef {import("./types.js").QueryOptions} QueryOptions */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./types.js").State} State */

const [ANY_SPACE, GLOBE, PLANE] = [0, 1, 2];
const OWN_OPTIONS = ["lon", "lat", "x", "y", "toLon", "toLat", "toX", "toY", "follow", "positionIsCurrent", "maxResults"];
const MOST_RESULTS = 65536;
const RADII_AFTER_S = [0, 15, 30, 60, 120, 240, 480, 960];
const DEGREE_M = 111195.08;
// Each of two sound cards may be a part in a thousand off, and a browser hands bytes over in its own time.
const SOUND_CLOCK = {tolerancePpm: 2000, jitterSeconds: 0.02};
const KISS_CLOCK = {hz: 1000, tolerancePpm: 200, jitterSeconds: 0.15};

/**
 * @param {Position} position @returns {[space: number, x: number, y: number]}
 */
function readPosition({lon, lat, x, y}) {
    const isGlobe = lon !== undefined || lat !== undefined;
    if (!isGlobe && x === undefined && y === undefined)
        return [ANY_SPACE, 0, 0];
    const [across = NaN, up = NaN] = isGlobe ? [lon, lat] : [x, y];
    if (!Number.isFinite(across) || !Number.isFinite(up) || (isGlobe && (x ?? y) !== undefined))
        throw new TypeError("a position is two numbers: lon and lat, or x and y");
    if (isGlobe && (Math.abs(across) > 180 || Math.abs(up) > 90))
        throw new RangeError("lon is from -180 to 180, and lat from -90 to 90");
    return [isGlobe ? GLOBE : PLANE, across, up];
}

/**
 * The options as the listener's command line has them.
 * @param {QueryOptions} options @returns {Generator<[name: string, value: string]>}
 */
function* settingsOf(options) {
    for (const [key, value] of Object.entries(options)) {
        const name = key.replace(/[A-Z]/g, letter => "-" + letter.toLowerCase());
        if (OWN_OPTIONS.includes(key) || value === undefined || value === false)
            continue;
        for (const each of key === "ignore" ? [value].flat() : [value])
            yield [name, `${each}`];
    }
}

/** A question that has been asked. Its answers come to its callback. */
export class Query {
    /** @type {Core} */ #core;
    /** @type {number} */ #space;
    /** @type {() => void} */ #end;
    /** @type {number} */ #number;

    /** @param {Core} core @param {number} number @param {number} space @param {() => void} end */
    constructor(core, number, space, end) {
        this.#core = core;
        this.#number = number;
        this.#space = space;
        this.#end = end;
        /** Whether more answers may come. */
        this.active = true;
    }

    /**
     * Says where the client is for its next searches.
     * @param {Position} position @returns {void}
     */
    move(position) {
        const [space, x, y] = readPosition(position);
        if (space !== this.#space)
            throw new TypeError("a query moves within the space in which it was asked");
        if (this.active)
            this.#core.calls.move(this.#number, x, y, position.speed ?? 0, position.course ?? 0);
    }

    /** @returns {void} */
    cancel() {
        if (!this.active)
            return;
        this.active = false;
        this.#end();
    }
}

export class Receiver {
    /** @type {Core} */ #core;
    /** @type {Medium} */ #medium;
    /** @type {Map<number, {query: Query, follows: boolean, answered: (answer: Answer) => void}>} */ #asked = new Map();
    /** @type {WeakMap<Answer | Result, {tick: number, radii: number[]}>} */ #outlooks = new WeakMap();
    /** @type {?number} */ #firstMs = null;
    #ticks = 0;
    #unread = new Uint8Array();
    #passedBytes = 0;
    #slotSeconds = 0;
    #isEnding = false;

    /**
     * @param {Medium} medium @returns {Promise<Receiver>}
     */
    static async open(medium) {
        const isSound = typeof medium === "object" && medium?.sampleRate >= 8000 && medium.sampleRate <= 96000;
        if (!isSound && medium !== "kiss" && medium !== "capture")
            throw new RangeError('a receiver hears "kiss", "capture", or {sampleRate} from 8000 to 96000');
        return new Receiver(await Core.create(), medium);
    }

    /** @private @param {Core} core @param {Medium} medium */
    constructor(core, medium) {
        const clock = medium === "kiss" ? KISS_CLOCK : SOUND_CLOCK;
        this.#core = core;
        this.#medium = medium;
        core.calls.open(this.#hz, clock.tolerancePpm, clock.jitterSeconds * this.#hz);
    }

    /** @returns {number} */
    get #hz() {
        if (typeof this.#medium === "object")
            return Math.round(this.#medium.sampleRate);
        return this.#medium === "kiss" ? KISS_CLOCK.hz : 0;
    }

    /** @param {number} ticks @returns {number} */
    #secondsOf(ticks) {
        return this.#hz ? ticks / this.#hz : ticks * (this.#slotSeconds ||= this.state.station?.slotSeconds ?? 0);
    }

    /**
     * The receiver's clock: how much of the channel has gone by.
     * @returns {number}
     */
    get seconds() {
        return this.#secondsOf(this.#ticks);
    }

    /** @returns {State} */
    get state() {
        this.#core.calls.report();
        const {awakeTicks, ...state} = JSON.parse(this.#core.delivered.pop()?.[1] ?? "");
        return {...state, slept: this.#ticks > 0 ? Math.max(1 - awakeTicks / this.#ticks, 0) : 0};
    }

    /**
     * Asks a query. Its answers are given within the calls that hear. It throws if the options make no sense.
     * @param {QueryOptions} options @param {(answer: Answer) => void} answered @returns {Query}
     */
    ask(options, answered) {
        const {calls} = this.#core;
        const [space, x, y] = readPosition(options);
        const [goalSpace, toX, toY] = readPosition({lon: options.toLon, lat: options.toLat, x: options.toX, y: options.toY});
        const {follow = false, positionIsCurrent = false, maxResults = 4096} = options;
        if (!(maxResults >= 1 && maxResults <= MOST_RESULTS))
            throw new RangeError(`maxResults is from 1 to ${MOST_RESULTS}`);
        const number = calls.new_query();
        if (number < 0)
            throw new RangeError(this.#core.takeFault());
        const query = new Query(this.#core, number, space, () => this.#forget(number));
        try {
            for (const setting of settingsOf(options)) {
                this.#core.putTexts(...setting);
                if (!calls.set_option(number))
                    throw new TypeError(this.#core.takeFault());
            }
            if (!calls.ask(number, space, x, y, goalSpace === space && space ? toX : NaN, toY, follow, positionIsCurrent, maxResults, this.#ticks))
                throw new TypeError(this.#core.takeFault());
        } catch (error) {
            query.cancel();
            throw error;
        }
        this.#asked.set(number, {query, follows: follow, answered});
        return query;
    }

    /**
     * Its number may be used again, so an answer that waits for it is dropped.
     * @param {number} number @returns {void}
     */
    #forget(number) {
        this.#core.calls.free_query(number);
        this.#core.delivered = this.#core.delivered.filter(([to]) => to !== number);
        this.#asked.delete(number);
    }

    /**
     * Callbacks run only once the SDK has returned, so they may ask and cancel.
     * @param {number} fault The address of the name of what is wrong with the channel, or 0.
     * @returns {void}
     */
    #finishCall(fault) {
        for (let next; (next = this.#core.delivered.shift());) {
            const asked = this.#asked.get(next[0]);
            /** @type {{answer: Answer, tick: number, radii: number[][]}} */
            const {answer, tick: shortTick, radii} = JSON.parse(next[1]);
            const tick = this.#ticks + ((shortTick - this.#ticks) | 0);
            this.#outlooks.set(answer, {tick, radii: []});
            answer.results.forEach((result, i) => this.#outlooks.set(result, {tick, radii: radii[i]}));
            if (asked && !asked.follows)
                asked.query.cancel();
            if (!(asked?.follows && this.#isEnding && answer.status === "AIRDEX_NO_SIGNAL"))
                asked?.answered(answer);
        }
        if (fault)
            throw new Error(`this receiver cannot read the channel: ${this.#core.textAt(fault)}`);
    }

    /** @param {"sound" | "kiss" | "capture"} kind @returns {void} */
    #require(kind) {
        if (kind !== (typeof this.#medium === "object" ? "sound" : this.#medium))
            throw new TypeError(`this receiver was not opened for ${kind}`);
    }

    /**
     * Takes the next mono samples. It throws if the channel has a key, or needs a later release.
     * @param {Float32Array | Int16Array} samples @returns {void}
     */
    hearSound(samples) {
        this.#require("sound");
        for (let at = 0; at < samples.length; at += BUFFER_BYTES / 2) {
            const part = samples.subarray(at, at + BUFFER_BYTES / 2);
            this.#core.samples.set(part instanceof Int16Array ? part : part.map(value => Math.max(Math.min(value, 1), -1) * 32767));
            const fault = this.#core.calls.hear_sound(part.length, this.#ticks);
            this.#ticks += part.length;
            this.#finishCall(fault);
        }
    }

    /**
     * Takes a KISS modem's bytes as they come. Call it about every second with none too, so that silence is noticed.
     * @param {Uint8Array} bytes @param {number} [nowMs] @returns {void}
     */
    hearKiss(bytes, nowMs = performance.now()) {
        this.#require("kiss");
        this.#ticks = Math.max(Math.round(nowMs - (this.#firstMs ??= nowMs)), this.#ticks);
        for (let at = 0; at < bytes.length; at += BUFFER_BYTES) {
            const part = bytes.subarray(at, at + BUFFER_BYTES);
            this.#core.bytes.set(part);
            this.#finishCall(this.#core.calls.hear_kiss(part.length, this.#ticks));
        }
        this.#core.calls.wait_until(this.#ticks);
        this.#finishCall(0);
    }

    /**
     * Takes the next bytes of a capture, in any pieces. Damaged bytes count as the slots that they would fill.
     * @param {Uint8Array} bytes @returns {void}
     */
    hearCapture(bytes) {
        const lookAhead = 4096;
        this.#require("capture");
        let unread = new Uint8Array(this.#unread.length + bytes.length);
        unread.set(this.#unread);
        unread.set(bytes, this.#unread.length);
        for (let passed = 1; passed > 0;) {
            const part = unread.subarray(0, lookAhead);
            this.#core.bytes.set(part);
            const found = this.#core.calls.find_bucket(part.length);
            const [size, at] = [found >>> 16, found & 0xFFFF];
            passed = at + size;
            this.#unread = unread = unread.subarray(passed);
            this.#passedBytes += at;
            if (size === 0)
                continue;
            this.#ticks += 1 + (this.#ticks > 0 ? Math.round(this.#passedBytes / size) : Math.floor(this.#passedBytes / size));
            this.#passedBytes = 0;
            this.#core.bytes.set(part.subarray(at, passed));
            this.#finishCall(this.#core.calls.hear_bucket(size, this.#ticks));
        }
    }

    /**
     * Ends every query. One that is in mid-search answers with what it has.
     * @returns {void}
     */
    end() {
        this.#isEnding = true;
        this.#core.calls.end();
        this.#finishCall(0);
        for (const {query} of [...this.#asked.values()])
            query.cancel();
        this.#isEnding = false;
    }

    /**
     * When an answer's positions are for, on this receiver's clock.
     * @param {Answer} answer @returns {number}
     */
    secondsAt(answer) {
        return this.#secondsOf(this.#outlooks.get(answer)?.tick ?? NaN);
    }

    /**
     * Where a result is at some time on this receiver's clock, if it has kept its velocity, and how sure that is.
     * @param {Result} result @param {number} [seconds] @returns {Position & {uncertainty: ?number}}
     */
    estimate(result, seconds = this.seconds) {
        const outlook = this.#outlooks.get(result);
        if (!outlook)
            throw new TypeError("that is no result of this receiver's");
        const after = seconds - this.#secondsOf(outlook.tick);
        const metres = (result.speed ?? 0) * after;
        const [east, north] = [Math.sin, Math.cos].map(part => metres * part((result.course ?? 0) * Math.PI / 180));
        const uncertainty = radiusAfter(outlook.radii, Math.max(after, 0));
        if (result.lon === undefined || result.lat === undefined)
            return {x: (result.x ?? 0) + east, y: (result.y ?? 0) + north, uncertainty};
        const lon = result.lon + east / DEGREE_M / Math.max(Math.cos(result.lat * Math.PI / 180), 1e-6);
        return {lon: lon - 360 * Math.round(lon / 360), lat: Math.max(Math.min(result.lat + north / DEGREE_M, 90), -90), uncertainty};
    }
}

/**
 * It is straight between the known radii, and goes on so after the last.
 * @param {number[]} radii @param {number} seconds @returns {?number}
 */
function radiusAfter(radii, seconds) {
    if (radii.length === 0)
        return null;
    let next = 1;
    while (next + 1 < radii.length && RADII_AFTER_S[next] < seconds)
        next++;
    const share = (seconds - RADII_AFTER_S[next - 1]) / (RADII_AFTER_S[next] - RADII_AFTER_S[next - 1]);
    return radii[next - 1] + (radii[next] - radii[next - 1]) * share;
}
