// @ts-check
// The alarm's sound. Its tones lie above the modem's, and are brief, since the microphone hears them too.

const ALARM_HZ = 3800;
const DOUBT_HZ = 3200;
const REPEAT_MS = 5000;
const LATEST_REPEAT_MS = 20000;

export class Buzzer {
    constructor() {
        /** @type {?AudioContext} */
        this.context = null;
        /** @type {Set<string>} */
        this.silenced = new Set();
        /** @type {string[]} */
        this.ids = [];
        this.wasClear = false;
        this.soundedMs = -Infinity;
    }

    /**
     * Call it within a click, or the browser will not let it sound.
     * @returns {void}
     */
    prepare() {
        this.context ??= new AudioContext();
        this.context.resume();
        this.silenced.clear();
        this.wasClear = false;
    }

    /** @returns {boolean} */
    get isSounding() {
        return this.ids.some(id => !this.silenced.has(id));
    }

    /** @returns {void} */
    silence() {
        this.ids.forEach(id => this.silenced.add(id));
    }

    /**
     * A new object sounds at once, and is repeated while the client dozes, if it can be. An all-clear that is lost
     * sounds once.
     * @param {import("./watch.js").Verdict} verdict @param {boolean} isListening @returns {void}
     */
    update({mood, ids}, isListening) {
        const isNew = ids.some(id => !this.ids.includes(id) && !this.silenced.has(id));
        const waitedMs = performance.now() - this.soundedMs;
        this.ids = ids;
        if (mood === "good")
            this.silenced.clear();
        if (isNew || (this.isSounding && waitedMs > (isListening ? LATEST_REPEAT_MS : REPEAT_MS)))
            this.beep(ALARM_HZ, 3);
        else if (this.wasClear && mood === "unsure")
            this.beep(DOUBT_HZ, 1);
        this.wasClear = mood === "good";
    }

    /** @param {number} frequency @param {number} times @returns {void} */
    beep(frequency, times) {
        const [apartSeconds, lengthSeconds] = [0.25, 0.15];
        this.soundedMs = performance.now();
        navigator.vibrate?.(Array(2 * times - 1).fill(1e3 * lengthSeconds));
        for (let i = 0; this.context && i < times; i++) {
            const tone = new OscillatorNode(this.context, {frequency});
            tone.connect(this.context.destination);
            tone.start(this.context.currentTime + i * apartSeconds);
            tone.stop(this.context.currentTime + i * apartSeconds + lengthSeconds);
        }
    }
}
