// @ts-check
// The service worker, which keeps the page's files so that it opens without a network. scripts/web fills in both texts.

const CACHE = "airdex-BUILD_DIGEST";
const FILES = [".", ..."BUILD_FILES".split(" ")];

/** @type {{addEventListener(name: string, handler: (event: any) => void): void, skipWaiting(): Promise<void>, clients: {claim(): Promise<void>}}} */
const worker = /** @type {any} */ (self);

/** @returns {Promise<void>} */
async function keepFiles() {
    await (await caches.open(CACHE)).addAll(FILES.map(name => new Request(name, {cache: "reload"})));
    await worker.skipWaiting();
}

/** @returns {Promise<void>} */
async function dropOlderFiles() {
    const older = (await caches.keys()).filter(name => name.startsWith("airdex-") && name !== CACHE);
    await Promise.all(older.map(name => caches.delete(name)));
    await worker.clients.claim();
}

/** @param {Request} request @returns {Promise<Response>} */
async function answerRequest(request) {
    return await (await caches.open(CACHE)).match(request, {ignoreSearch: true}) ?? fetch(request);
}

worker.addEventListener("install", event => event.waitUntil(keepFiles()));
worker.addEventListener("activate", event => event.waitUntil(dropOlderFiles()));
worker.addEventListener("fetch", event => event.respondWith(answerRequest(event.request)));
