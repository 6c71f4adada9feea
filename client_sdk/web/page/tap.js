// @ts-check
// Runs on the audio thread, and hands the page its samples in blocks.

const BLOCK = 2048;
const QUANTUM = 128;

/** @type {{AudioWorkletProcessor: new () => {port: MessagePort}, registerProcessor(name: string, kind: object): void}} */
const scope = /** @type {any} */ (globalThis);

class Tap extends scope.AudioWorkletProcessor {
    block = new Float32Array(BLOCK);
    filled = 0;

    /**
     * Without an input it hands silence on, so that the receiver's clock still runs.
     * @param {Float32Array[][]} inputs @returns {boolean}
     */
    process([[samples]]) {
        this.block.set(samples ?? new Float32Array(QUANTUM), this.filled);
        this.filled += QUANTUM;
        if (this.filled === BLOCK) {
            this.port.postMessage(this.block);
            this.filled = 0;
        }
        return true;
    }
}

scope.registerProcessor("tap", Tap);
