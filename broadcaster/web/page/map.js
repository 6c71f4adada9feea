// @ts-check
// The map. Leaflet pans and zooms, and one canvas over it shows the graticule, the coverage and the objects.
import {HEARD, INK, OBJECT, UNKNOWN, cleared, drawLabels, drawObject, element, nameOf, ring} from "./common.js";

const GRATICULE_PIXELS = 130;
const LABEL_ROWS_PIXELS = 30;
const TOUCH_PIXELS = 14;
const CROWD = 1500;
const AREA = "#1b7a4b";

export class Chart {
    /** @param {Status} status */
    constructor(status) {
        this.globe = status.globe;
        this.hasTiles = this.globe && status.tiles !== null;
        this.nearZoom = this.globe ? 15 : -2;
        // The canvas is redrawn at each step of a move, and could not follow an animation.
        this.map = L.map("map", {
            crs: this.globe ? L.CRS.EPSG3857 : L.CRS.Simple,
            minZoom: this.globe ? 0 : -24,
            maxZoom: this.globe ? 22 : 14,
            zoomSnap: 0.25,
            zoomAnimation: false,
            attributionControl: false,
            zoomControl: false,
            tap: false,
        });
        this.map.setView([0, 0], this.globe ? 1 : -6);
        L.control.zoom({position: "topright"}).addTo(this.map);
        L.control.scale({imperial: false, position: "bottomright"}).addTo(this.map);
        this.showsTiles = false;
        if (this.hasTiles) {
            const tiles = L.tileLayer(status.tiles ?? "", {maxZoom: 22, maxNativeZoom: 19});
            tiles.on("tileload tileerror", event => this.showsTiles = event.type === "tileload");
            tiles.addTo(this.map);
        }
        new ResizeObserver(() => this.map.invalidateSize()).observe(element("map"));
    }

    /**
     * The copy of a longitude that is nearest to another.
     * @param {number} x @param {number} other @returns {number}
     */
    beside(x, other) {
        return this.globe ? x + 360 * Math.round((other - x) / 360) : x;
    }

    /** @param {L.LatLng} place @returns {Spot} */
    spotOf(place) {
        return [this.beside(place.lng, 0), place.lat];
    }

    /** @param {Spot} spot @returns {string} */
    describe([x, y]) {
        return this.globe ? `lon ${x.toFixed(5)}, lat ${y.toFixed(5)}` : `x ${x.toFixed(1)}, y ${y.toFixed(1)}`;
    }

    /** @returns {Box} */
    bounds() {
        const bounds = this.map.getBounds();
        return [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()];
    }

    /** @param {Box} box @returns {void} */
    fit([west, south, east, north]) {
        this.map.fitBounds([[south, west], [north, east < west ? east + 360 : east]], {padding: [24, 24], maxZoom: this.nearZoom + 2, animate: false});
    }

    /** @param {Spot} spot @returns {void} */
    goTo([x, y]) {
        this.map.setView([y, x], Math.max(this.map.getZoom(), this.nearZoom));
    }

    /**
     * Pans only once the spot nears the edge, so that the map does not creep.
     * @param {Spot} spot @returns {void}
     */
    keepInView([x, y]) {
        const [west, south, east, north] = this.bounds();
        const near = this.beside(x, (west + east) / 2);
        if (Math.abs(near - (west + east) / 2) > (east - west) / 3 || Math.abs(y - (south + north) / 2) > (north - south) / 3)
            this.map.panTo([y, near], {animate: false});
    }

    /** @param {Spot} spot @returns {L.Point} */
    toScreen([x, y]) {
        return this.map.latLngToContainerPoint([y, this.beside(x, this.map.getCenter().lng)]);
    }

    /**
     * The id of the nearest marker within a finger's reach.
     * @param {Marker[]} markers @param {Spot} spot @returns {?string}
     */
    touched(markers, spot) {
        const finger = this.toScreen(spot);
        let least = TOUCH_PIXELS;
        let nearest = null;
        for (const [id, x, y] of markers) {
            const at = this.toScreen([x, y]);
            const pixels = Math.hypot(at.x - finger.x, at.y - finger.y);
            if (pixels < least)
                [least, nearest] = [pixels, id];
        }
        return nearest;
    }

    /** @param {Scene} scene @returns {void} */
    draw(scene) {
        const pen = cleared("drawing");
        if (!this.showsTiles)
            this.drawGraticule(pen);
        this.drawCoverage(pen, scene.status);
        this.drawMarkers(pen, scene.markers);
        this.drawAnswer(pen, scene);
        if (scene.chosen)
            ring(pen, this.toScreen(scene.chosen), 11, INK);
    }

    /** @param {CanvasRenderingContext2D} pen @returns {void} */
    drawGraticule(pen) {
        const [west, south, east, north] = this.bounds();
        const {clientWidth: width, clientHeight: height} = pen.canvas;
        const unit = this.globe ? "°" : "";
        for (const x of roundSteps(west, east, width)) {
            const across = this.map.latLngToContainerPoint([south, x]).x;
            pen.fillStyle = "#dfe5ea";
            pen.fillRect(across, 0, 1, height);
            pen.fillStyle = "#5d6b79";
            pen.fillText(`${Number(this.beside(x, 0).toPrecision(11))}${unit}`, across + 4, 12);
        }
        for (const y of roundSteps(south, north, height)) {
            const down = this.map.latLngToContainerPoint([y, west]).y;
            pen.fillStyle = "#dfe5ea";
            pen.fillRect(0, down, width, 1);
            pen.fillStyle = "#5d6b79";
            if (down > LABEL_ROWS_PIXELS)
                pen.fillText(`${y}${unit}`, 4, down - 4);
        }
    }

    /**
     * Its left, top, width and height in pixels.
     * @param {Box} box @returns {[number, number, number, number]}
     */
    rectangleOf([west, south, east, north]) {
        const span = east >= west ? east - west : east - west + 360;
        const left = this.beside(west + span / 2, this.map.getCenter().lng) - span / 2;
        const first = this.map.latLngToContainerPoint([north, left]);
        const last = this.map.latLngToContainerPoint([south, left + span]);
        // A canvas is slow to dash a line that runs far beyond it.
        const [x0, y0, x1, y1] = [first.x, first.y, last.x, last.y].map(pixels => Math.min(Math.max(pixels, -10), 8000));
        return [x0, y0, x1 - x0, y1 - y0];
    }

    /** @param {CanvasRenderingContext2D} pen @param {Status} status @returns {void} */
    drawCoverage(pen, status) {
        pen.fillStyle = UNKNOWN;
        for (const box of status.blind ? [status.area ?? this.bounds()] : status.unknown)
            pen.fillRect(...this.rectangleOf(box));
        if (!status.area)
            return;
        pen.strokeStyle = AREA;
        pen.lineWidth = 2;
        pen.setLineDash([8, 5]);
        pen.strokeRect(...this.rectangleOf(status.area));
        pen.setLineDash([]);
    }

    /** @param {CanvasRenderingContext2D} pen @param {Marker[]} markers @returns {void} */
    drawMarkers(pen, markers) {
        pen.fillStyle = OBJECT;
        for (const [, x, y, course] of markers)
            drawObject(pen, this.toScreen([x, y]), course, markers.length > CROWD ? 3.5 : 7);
        drawLabels(pen, markers.filter(marker => marker[4]).map(([id, x, y, , attributes]) => [nameOf(id, attributes ?? {}), this.toScreen([x, y])]));
    }

    /** @param {CanvasRenderingContext2D} pen @param {Scene} scene @returns {void} */
    drawAnswer(pen, {asked, answer}) {
        if (!asked || !answer)
            return;
        const client = this.toScreen(asked);
        pen.fillStyle = UNKNOWN;
        pen.strokeStyle = HEARD;
        for (const box of answer.unknown) {
            pen.fillRect(...this.rectangleOf(box));
            pen.strokeRect(...this.rectangleOf(box));
        }
        ring(pen, client, 2, HEARD);
        for (const result of answer.results) {
            const at = this.toScreen([result.lon ?? result.x ?? 0, result.lat ?? result.y ?? 0]);
            ring(pen, at, 8, HEARD);
            pen.beginPath();
            pen.moveTo(client.x, client.y);
            pen.lineTo(at.x, at.y);
            pen.stroke();
        }
    }
}

/**
 * The multiples of 1, 2 or 5 times a power of ten that divide a span into easy steps.
 * @param {number} low @param {number} high @param {number} pixels @returns {number[]}
 */
function roundSteps(low, high, pixels) {
    const wanted = (high - low) * GRATICULE_PIXELS / Math.max(pixels, GRATICULE_PIXELS);
    const power = 10 ** Math.floor(Math.log10(wanted));
    const step = power * ([1, 2, 5].find(factor => power * factor >= 0.7 * wanted) ?? 10);
    const steps = [];
    for (let n = Math.ceil(low / step); n * step <= high; n++)
        steps.push(Number((n * step).toPrecision(12)));
    return steps;
}
