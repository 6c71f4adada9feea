// @ts-check
// Airdex for browsers and Node. docs/sound.md in the project has the guide.
import {BUFFER_BYTES, Core} from "./core.js";
import {Receiver} from "./receiver.js";

export {Query, Receiver} from "./receiver.js";

/** @typedef {import("./types.js").Answer} Answer */
/** @typedef {import("./types.js").QueryOptions} QueryOptions */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./types.js").Source} Source */
/** @typedef {import("./types.js").State} State */

const PIECE_BYTES = BUFFER_BYTES / 2;
const WAV_MARKS = ["RIFF", "RF64"];

/**
 * The first piece has at least four bytes, unless that is all there is.
 * @param {Source} source @returns {AsyncGenerator<Uint8Array>}
 */
async function* piecesOf(source) {
    let opening = new Uint8Array();
    const whole = "arrayBuffer" in source ? new Uint8Array(await source.arrayBuffer()) : source;
    for await (let bytes of whole instanceof Uint8Array ? [whole] : whole) {
        if (opening.length < 4)
            bytes = opening = opening.length ? Uint8Array.from([...opening, ...bytes]) : bytes;
        for (let at = 0; opening.length >= 4 && at < bytes.length; at += PIECE_BYTES)
            yield bytes.subarray(at, at + PIECE_BYTES);
    }
}

/**
 * Answers a query from a capture or a WAV file, as airdex-listen does.
 * @param {Source} source @param {QueryOptions} options @returns {AsyncGenerator<Answer>}
 */
export async function* listen(source, options) {
    /** @type {Answer[]} */
    const answers = [];
    /** @type {Core | null | undefined} */
    let wav;
    /** @type {Receiver | undefined} */
    let receiver;
    let query;
    for await (const bytes of piecesOf(source)) {
        if (wav === undefined)
            wav = WAV_MARKS.includes(String.fromCharCode(...bytes.subarray(0, 4))) ? await Core.create() : null;
        const samples = wav && samplesIn(wav, bytes);
        if (wav && wav.calls.wav_rate() === 0)
            continue;
        receiver ??= await Receiver.open(wav ? {sampleRate: wav.calls.wav_rate()} : "capture");
        query ??= receiver.ask(options, answer => answers.push(answer));
        if (samples)
            receiver.hearSound(samples);
        else
            receiver.hearCapture(bytes);
        yield* answers.splice(0);
        if (!query.active)
            return;
    }
    if (!receiver?.state.station)
        throw new Error("there is no station in it: it should be WAV, or a capture of a station without a key");
    receiver.end();
    yield* answers;
}

/** @param {Core} wav @param {Uint8Array} bytes @returns {Int16Array} */
function samplesIn(wav, bytes) {
    wav.bytes.set(bytes);
    const count = wav.calls.read_wav(bytes.length);
    if (count < 0)
        throw new Error(wav.takeFault());
    return wav.samples.subarray(0, count);
}

/** Turns buckets into sound. */
export class Modulator {
    /** @type {Core} */ #core;

    /**
     * @param {{sampleRate: number, callsign: string}} options @returns {Promise<Modulator>}
     */
    static async open({sampleRate, callsign}) {
        const core = await Core.create();
        core.putTexts(callsign);
        if (!core.calls.open_modulator(sampleRate))
            throw new RangeError("sampleRate is from 8000 to 96000, and a callsign has up to six letters and digits, and perhaps -1 to -15");
        return new Modulator(core);
    }

    /** @private @param {Core} core */
    constructor(core) {
        this.#core = core;
    }

    /**
     * The sound of one packet, which lasts as long for every bucket of its size.
     * @param {Uint8Array} bucket @returns {Float32Array}
     */
    packet(bucket) {
        /** @type {number[]} */
        const samples = [];
        this.#core.bytes.set(bucket.subarray(0, BUFFER_BYTES));
        if (!this.#core.calls.begin_packet(bucket.length))
            throw new RangeError("a bucket has 64 to 1024 bytes");
        for (let count; (count = this.#core.calls.write_packet()) > 0;)
            samples.push(...this.#core.samples.subarray(0, count));
        return Float32Array.from(samples, sample => sample / 32768);
    }
}
