// @ts-check
// Where the user is: a position that was picked, or the device's own.

const DEGREE_M = 111195.08;
const FIX_LASTS_MS = 30000;
const COARSEST_FIX_M = 200;

/** @typedef {import("./types.js").Position} Position */

/**
 * Metres to the east and to the north.
 * @param {Position} from @param {Position} to @returns {[number, number]}
 */
export function wayBetween(from, to) {
    if (from.lon === undefined || from.lat === undefined)
        return [(to.x ?? 0) - (from.x ?? 0), (to.y ?? 0) - (from.y ?? 0)];
    const across = (to.lon ?? 0) - from.lon;
    return [(across - 360 * Math.round(across / 360)) * DEGREE_M * Math.cos(from.lat * Math.PI / 180), ((to.lat ?? 0) - from.lat) * DEGREE_M];
}

/** @param {Position} from @param {number} east @param {number} north @returns {Position} */
export function shifted(from, east, north) {
    if (from.lon === undefined || from.lat === undefined)
        return {x: (from.x ?? 0) + east, y: (from.y ?? 0) + north};
    const lon = from.lon + east / DEGREE_M / Math.cos(from.lat * Math.PI / 180);
    return {lon: lon - 360 * Math.round(lon / 360), lat: Math.max(Math.min(from.lat + north / DEGREE_M, 90), -90)};
}

export class Place {
    /** @param {(isJump: boolean) => void} changed It is a jump unless the device has only moved on. */
    constructor(changed) {
        this.changed = changed;
        /** @type {?Position} */
        this.position = null;
        /** @type {?number} */
        this.watch = null;
        /** @type {?GeolocationPosition} */
        this.fix = null;
        this.fixMs = 0;
        this.trouble = "";
    }

    /** @param {Position} position @returns {void} */
    pick(position) {
        this.stopWatching();
        this.position = position;
        this.trouble = "";
        this.changed(true);
    }

    /** @returns {void} */
    stopWatching() {
        if (this.watch !== null)
            navigator.geolocation.clearWatch(this.watch);
        this.watch = this.fix = null;
    }

    /** @returns {void} */
    followDevice() {
        this.stopWatching();
        this.trouble = "Waiting for the device's position.";
        this.watch = navigator.geolocation.watchPosition(fix => this.takeFix(fix), error => {
            const isRefused = error.code === error.PERMISSION_DENIED;
            this.trouble = `${isRefused ? "The device's position was refused." : "The device has no fix."} You can type a position, or tap the plot.`;
            if (isRefused && !this.fix)
                this.stopWatching();
        }, {enableHighAccuracy: true});
    }

    /**
     * A device that gives no heading may still be under way, which its last two fixes then tell.
     * @param {GeolocationPosition} fix @returns {void}
     */
    takeFix(fix) {
        const {longitude: lon, latitude: lat, speed, heading, accuracy} = fix.coords;
        const before = this.fix;
        const seconds = before ? (fix.timestamp - before.timestamp) / 1e3 : 0;
        const [east, north] = before ? wayBetween({lon: before.coords.longitude, lat: before.coords.latitude}, {lon, lat}) : [0, 0];
        const metres = Math.hypot(east, north);
        const course = heading === null || Number.isNaN(heading) ? (Math.atan2(east, north) * 180 / Math.PI + 360) % 360 : heading;
        this.position = {lon, lat, speed: speed ?? (seconds > 0 && metres > accuracy / 2 ? Math.min(metres / seconds, 1000) : 0), course};
        this.fix = fix;
        this.fixMs = performance.now();
        this.trouble = "";
        this.changed(!before);
    }

    /**
     * Why an alarm cannot rely on the position, or nothing. A device at rest may give no further fixes.
     * @returns {string}
     */
    get doubt() {
        if (!this.position)
            return "there is no position";
        if (this.fix && (this.trouble || (this.position.speed && performance.now() - this.fixMs > FIX_LASTS_MS)))
            return "the device has lost its position";
        return this.fix && this.fix.coords.accuracy > COARSEST_FIX_M ? "the device's position is too coarse" : "";
    }
}
