// @ts-check
// One instance of the SDK in WebAssembly, and its buffer.

export const BUFFER_BYTES = 16384;
const FAULT = -1;
const WASI_HAS_NO_SUCH_CALL = 52;

/** @type {?Promise<WebAssembly.Module>} */
let compiled = null;

/** @returns {Promise<WebAssembly.Module>} */
async function compile() {
    const url = new URL("airdex.wasm", import.meta.url);
    if (url.protocol !== "file:")
        return WebAssembly.compile(await (await fetch(url.href)).arrayBuffer());
    // A bundler for browsers must not look for this module.
    const name = "node:fs/promises";
    return WebAssembly.compile(await (await import(name)).readFile(url));
}

/**
 * The SDK's messages name the listener's options.
 * @param {string} text @returns {string}
 */
const inOwnWords = text => text.replace(/; see --help$/, "").replace(/--([a-z-]+)/g, (_, name) => name.replace(/-./g, (/** @type {string} */ part) => part[1].toUpperCase()));

export class Core {
    /** @returns {Promise<Core>} */
    static async create() {
        const core = new Core();
        const module = await (compiled ??= compile());
        const imports = {
            host: {deliver: (/** @type {number} */ to, /** @type {number} */ address) => core.delivered.push([to, core.textAt(address)])},
            wasi_snapshot_preview1: new Proxy({}, {get: () => () => WASI_HAS_NO_SUCH_CALL}),
        };
        core.calls = (await WebAssembly.instantiate(module, imports)).exports;
        core.calls._initialize();
        return core;
    }

    constructor() {
        /** @type {Record<string, any>} */
        this.calls = {};
        /** @type {[to: number, text: string][]} */
        this.delivered = [];
    }

    /** @returns {Uint8Array} */
    get bytes() {
        return new Uint8Array(this.calls.memory.buffer, this.calls.buffer_address(), BUFFER_BYTES);
    }

    /** @returns {Int16Array} */
    get samples() {
        return new Int16Array(this.calls.memory.buffer, this.calls.buffer_address(), BUFFER_BYTES / 2);
    }

    /** @param {number} address @returns {string} */
    textAt(address) {
        const memory = new Uint8Array(this.calls.memory.buffer);
        return new TextDecoder().decode(memory.subarray(address, memory.indexOf(0, address)));
    }

    /** @param {string[]} texts @returns {void} */
    putTexts(...texts) {
        const bytes = new TextEncoder().encode(texts.map(text => text + "\0").join(""));
        if (bytes.length > BUFFER_BYTES || texts.some(text => text.includes("\0")))
            throw new RangeError(`${texts[0]} is too long, or has a NUL`);
        this.bytes.set(bytes);
    }

    /**
     * Why the last call failed.
     * @returns {string}
     */
    takeFault() {
        const [to, text] = this.delivered.pop() ?? [];
        return to === FAULT && text ? inOwnWords(text) : "the SDK refuses that";
    }
}
