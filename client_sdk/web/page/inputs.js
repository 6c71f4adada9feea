// @ts-check
// Where the channel comes from: a microphone, a KISS modem, or a file. Each opens a receiver, and feeds it until it is
// closed. What goes wrong is thrown or reported in words for the user.
import {Receiver} from "./airdex.js";

const FILE_BYTES_MAX = 300e6;
const MODEM_BAUD = 115200;
const TICK_MS = 250;
const OTHER_WAYS = "A file or a KISS modem needs no microphone.";

/**
 * @typedef {object} Input
 * @property {Receiver} receiver
 * @property {boolean} isRecording
 * @property {?number} peak The sound's recent loudest sample, from 0 to 1; null if it is not sound.
 * @property {number} fedMs When the receiver's clock last went on, by performance.now.
 * @property {?string} ending Why nothing more will come.
 * @property {?string} fault Why the channel cannot be read.
 * @property {() => void} close
 */

/** @param {Receiver} receiver @param {boolean} isRecording @param {() => void} close @returns {Input} */
const inputOf = (receiver, isRecording, close) => ({receiver, isRecording, peak: null, fedMs: performance.now(), ending: null, fault: null, close});

/** @param {Input} input @param {() => void} hear @returns {void} */
function feed(input, hear) {
    if (input.ending)
        return;
    input.fedMs = performance.now();
    try {
        hear();
    } catch (error) {
        input.fault = `${error}`.includes("KEY") ? "The station uses a key, which this page cannot take." : "The station needs a later release of this page.";
    }
}

/**
 * It must be made within a click, or the browser keeps it suspended.
 * @returns {AudioContext}
 */
function newContext() {
    const context = new AudioContext();
    if (context.sampleRate <= 96000)
        return context;
    context.close();
    return new AudioContext({sampleRate: 48000});
}

/** @param {AudioContext} context @param {AudioNode} source @param {boolean} isRecording @param {() => void} release @returns {Promise<Input>} */
async function hearNode(context, source, isRecording, release) {
    await context.audioWorklet.addModule("tap.js");
    const tap = new AudioWorkletNode(context, "tap", {channelCount: 1, channelCountMode: "explicit"});
    const input = inputOf(await Receiver.open({sampleRate: context.sampleRate}), isRecording, () => {
        tap.port.onmessage = null;
        release();
        context.close();
    });
    input.peak = 0;
    tap.port.onmessage = (/** @type {MessageEvent<Float32Array>} */ {data}) => {
        input.peak = data.reduce((most, sample) => Math.max(most, Math.abs(sample)), (input.peak ?? 0) * 0.9);
        feed(input, () => input.receiver.hearSound(data));
    };
    source.connect(tap).connect(context.destination);
    return input;
}

/** @returns {Promise<Input>} */
export async function openMicrophone() {
    if (!navigator.mediaDevices)
        throw new Error(`A page gets the microphone only over https, or from localhost. ${OTHER_WAYS}`);
    const context = newContext();
    // What makes speech clearer ruins a modem's tones.
    const audio = {echoCancellation: false, noiseSuppression: false, autoGainControl: false};
    const stream = await navigator.mediaDevices.getUserMedia({audio}).catch(error => {
        context.close();
        throw new Error(error.name === "NotAllowedError"
            ? `The microphone was refused. Allow it in the browser's settings for this page, and try again. ${OTHER_WAYS}`
            : `There is no microphone, or another program has it. ${OTHER_WAYS}`);
    });
    const input = await hearNode(context, context.createMediaStreamSource(stream), false, () => stream.getTracks().forEach(track => track.stop()));
    stream.getTracks()[0].onended = () => input.ending = "The microphone has gone.";
    return input;
}

/** @returns {Promise<Input>} */
export async function openModem() {
    /** @type {{requestPort(): Promise<{open(options: object): Promise<void>, close(): Promise<void>, readable: ReadableStream<Uint8Array>}>} | undefined} */
    const serial = /** @type {any} */ (navigator).serial;
    if (!serial)
        throw new Error("This browser cannot reach a serial port; Chrome and Edge can, over https. Use the microphone, or a file.");
    const port = await serial.requestPort().catch(() => {
        throw new Error("No port was chosen. Plug the modem in and try again, or use the microphone or a file.");
    });
    await port.open({baudRate: MODEM_BAUD}).catch(() => {
        throw new Error("The port cannot be opened. Another program may have it.");
    });
    const reader = port.readable.getReader();
    const input = inputOf(await Receiver.open("kiss"), false, () => {
        clearInterval(timer);
        reader.cancel().catch(() => {});
    });
    const timer = setInterval(() => feed(input, () => input.receiver.hearKiss(new Uint8Array())), TICK_MS);
    const readAll = async () => {
        for (let bytes; (bytes = (await reader.read()).value);) {
            const came = bytes;
            feed(input, () => input.receiver.hearKiss(came));
        }
    };
    readAll().catch(() => {}).then(() => {
        input.ending = "The modem has gone.";
        reader.releaseLock();
        return port.close();
    }).catch(() => {});
    return input;
}

/**
 * A capture is played at its own pace, which is known once its header has gone by.
 * @param {Uint8Array} bytes @returns {Promise<Input>}
 */
async function openCapture(bytes) {
    const [pieceBytes, mostAtOnce] = [64, 1 << 18];
    const input = inputOf(await Receiver.open("capture"), true, () => clearInterval(timer));
    const startMs = performance.now();
    let at = 0;
    const timer = setInterval(() => feed(input, () => {
        const {receiver} = input;
        for (const end = at + mostAtOnce; at < Math.min(bytes.length, end) && receiver.seconds * 1e3 < performance.now() - startMs; at += pieceBytes)
            receiver.hearCapture(bytes.subarray(at, at + pieceBytes));
        if (at >= bytes.length)
            input.ending = receiver.state.station ? "The recording has ended." : "That file is neither sound nor a capture without a key.";
    }), TICK_MS);
    return input;
}

/**
 * @param {Promise<Blob>} coming Sound of any kind that the browser plays, or a capture.
 * @param {boolean} isAloud @returns {Promise<Input>}
 */
export async function openFile(coming, isAloud) {
    const context = newContext();
    try {
        const file = await coming;
        if (file.size > FILE_BYTES_MAX)
            throw new Error("That file is beyond the limit of 300 MB.");
        const buffer = await context.decodeAudioData(await file.arrayBuffer()).catch(() => null);
        if (!buffer) {
            context.close();
            return await openCapture(new Uint8Array(await file.arrayBuffer()));
        }
        const source = new AudioBufferSourceNode(context, {buffer});
        const input = await hearNode(context, source, true, () => {});
        if (isAloud)
            source.connect(new GainNode(context, {gain: 0.2})).connect(context.destination);
        source.onended = () => setTimeout(() => input.ending = "The recording has ended.", TICK_MS);
        source.start();
        return input;
    } catch (error) {
        if (context.state !== "closed")
            context.close();
        throw error;
    }
}
