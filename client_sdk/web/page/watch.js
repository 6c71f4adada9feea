// @ts-check
// The two queries of the page, and what can be said from their latest answers.
import {duration, lackOf, length, nameOf} from "./common.js";

const STALL_MS = 3000;
// An answer is due in each cycle. One that has not been replaced in so many, and some seconds, is old.
const OLD_CYCLES = 2;
const OLD_SECONDS = 10;

/** @typedef {import("./types.js").Answer} Answer */
/** @typedef {import("./types.js").Position} Position */
/** @typedef {import("./types.js").QueryOptions} QueryOptions */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./types.js").State} State */
/** @typedef {{answer: Answer, cameAt: number, options: QueryOptions}} Heard */
/** @typedef {{mood: "good" | "unsure" | "bad", title: string, reason: string, ids: string[]}} Verdict */

/** One continuous query. An answer without a signal leaves the last real one in place. */
class Follower {
    /** @param {import("./receiver.js").Receiver} receiver */
    constructor(receiver) {
        this.receiver = receiver;
        /** @type {?import("./receiver.js").Query} */
        this.query = null;
        /** @type {?Heard} */
        this.heard = null;
        this.isSilent = false;
    }

    /** @param {QueryOptions} options @returns {void} */
    ask(options) {
        this.query?.cancel();
        this.query = this.receiver.ask({...options, follow: true}, answer => {
            this.isSilent = answer.status === "AIRDEX_NO_SIGNAL";
            if (!this.isSilent)
                this.heard = {answer, cameAt: this.receiver.seconds, options};
        });
    }
}

export class Watch {
    /** @param {import("./inputs.js").Input} input */
    constructor(input) {
        this.input = input;
        this.picture = new Follower(input.receiver);
        this.alarm = new Follower(input.receiver);
        // Any query makes the client find the station, and this one needs no position.
        this.probe = input.receiver.ask({bbox: [0, 0, 0, 0], count: true, follow: true}, () => {});
    }

    /**
     * The last picture stays until the next comes, since it is still true of its own circle.
     * @param {Position} position @param {number} radius @returns {void}
     */
    askPicture({speed, course, ...place}, radius) {
        this.picture.ask({...place, radius});
        this.probe.cancel();
    }

    /**
     * The last answer was to another question, so it is forgotten.
     * @param {QueryOptions} options @returns {void}
     */
    askAlarm(options) {
        this.alarm.heard = null;
        this.alarm.ask({...options, cautious: true, soonest: true});
    }

    /** @param {Position} position @returns {void} */
    move(position) {
        this.picture.query?.move(position);
        this.alarm.query?.move(position);
    }

    /**
     * The receiver's clock, run on smoothly between its blocks. A recording's stops at its end.
     * @returns {number}
     */
    get seconds() {
        const {receiver, fedMs, ending, isRecording} = this.input;
        return receiver.seconds + (ending && isRecording ? 0 : (performance.now() - fedMs) / 1e3);
    }

    /**
     * Why nothing is being heard, or nothing.
     * @param {State} state @returns {string}
     */
    deafness(state) {
        if (this.input.ending)
            return this.input.isRecording ? "the recording has ended" : "the input has gone";
        if (performance.now() - this.input.fedMs > STALL_MS)
            return "the browser has paused the input";
        if (!state.station)
            return "searching for a station";
        return state.link !== "following" || this.picture.isSilent || this.alarm.isSilent ? "the signal is lost" : "";
    }

    /** @param {?Heard} heard @param {State} state @returns {boolean} */
    isOld(heard, {station}) {
        const cycleSeconds = station ? station.cycleBuckets * station.slotSeconds : 0;
        return heard !== null && this.seconds - heard.cameAt > OLD_CYCLES * cycleSeconds + OLD_SECONDS;
    }

    /**
     * Only a complete, fresh and empty answer for a sure position is an all-clear.
     * @param {State} state @param {string} doubt Of the position. @returns {Verdict}
     */
    verdict(state, doubt) {
        const heard = this.alarm.heard;
        let unsure = this.deafness(state) || doubt;
        if (!heard)
            return {mood: "unsure", title: "Cannot tell", reason: unsure || "waiting for the first answer", ids: []};
        const {answer, options} = heard;
        unsure ||= this.isOld(heard, state) ? `the last answer is ${duration(this.seconds - heard.cameAt)} old` : "";
        unsure ||= answer.complete ? "" : lackOf(answer.status);
        const [first] = answer.results;
        if (!first && unsure)
            return {mood: "unsure", title: "Cannot tell", reason: unsure, ids: []};
        if (!first)
            return {mood: "good", title: "Nothing is coming near", reason: `no object on air is expected within ${length(options.approach ?? 0)} in ${duration(options.ahead ?? 0)}`, ids: []};
        const seconds = this.input.receiver.secondsAt(answer) + (first.closest_at ?? 0) - this.seconds;
        const others = answer.results.length > 1 ? `, and ${answer.results.length - 1} more` : "";
        return {mood: "bad",
                title: `${nameOf(first.id, first.data)} ${first.possible ? "may come" : "comes"} near${others}`,
                reason: `closest ${length(first.closest ?? 0)}, ${seconds > 1 ? "in " + duration(Math.round(seconds)) : "now"}${unsure ? `; ${unsure}` : ""}`,
                ids: answer.results.map(result => result.id ?? "?")};
    }
}
