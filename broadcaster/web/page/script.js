// @ts-check
// The station's page: it asks the station once a second, and answers the operator's clicks and searches.
import {Chart} from "./map.js";
import {drawStrip, element, showAnswer, showFigures, showHealth, showLinks, showMatches, showObject, whole} from "./panels.js";

const REFRESH_MS = 1000;
const PATIENCE_MS = 10000;

/** @param {string} path @param {Record<string, string|number>} [query] @returns {Promise<any>} */
async function get(path, query = {}) {
    const words = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, `${value}`]));
    const giveUp = new AbortController();
    setTimeout(() => giveUp.abort(), PATIENCE_MS);
    const response = await fetch(`page/${path}?${words}`, {signal: giveUp.signal});
    if (!response.ok)
        throw new Error(await response.text());
    return response.json();
}

/** @param {string} id @returns {string} */
const typed = id => /** @type {HTMLInputElement} */ (element(id)).value;

/** @returns {void} */
const showSilence = () => showHealth("the station does not answer, so this is old");

class Page {
    /** @param {Status} status */
    constructor(status) {
        /** @type {Scene} */
        this.scene = {status, markers: [], chosen: null, asked: null, answer: null};
        /** @type {?string} */
        this.chosenId = null;
        /** @type {?Box} */
        this.extent = null;
        this.viewsAsked = 0;
        this.isDrawingDue = false;
        this.chart = new Chart(status);
        this.chart.map.on("move zoom resize", () => this.redraw());
        this.chart.map.on("moveend", () => this.loadView().catch(showSilence));
        this.chart.map.on("mousemove click", ({latlng}) => {
            element("place").textContent = this.chart.describe(this.chart.spotOf(latlng));
        });
        this.chart.map.on("click", ({latlng}) => this.ask(this.chart.spotOf(latlng)));
        element("fit").onclick = () => this.extent && this.chart.fit(this.extent);
        element("search").onsubmit = event => {
            event.preventDefault();
            this.search(typed("sought").trim()).catch(showSilence);
        };
        element("credit").textContent = this.chart.hasTiles ? status.tiles_credit : "";
    }

    /** @returns {void} */
    redraw() {
        if (this.isDrawingDue)
            return;
        this.isDrawingDue = true;
        requestAnimationFrame(() => {
            this.isDrawingDue = false;
            this.chart.draw(this.scene);
            drawStrip(this.scene);
        });
    }

    /**
     * A station that estimates no velocities sends no courses, so they come from the objects' last steps.
     * @param {Marker[]} markers @returns {void}
     */
    addCourses(markers) {
        const earlier = new Map(this.scene.markers.map(marker => [marker[0], marker]));
        for (const marker of markers) {
            const [id, x, y] = marker;
            const [, xBefore, yBefore, course] = earlier.get(id) ?? marker;
            const east = (this.chart.beside(x, xBefore) - xBefore) * (this.chart.globe ? Math.cos(y * Math.PI / 180) : 1);
            marker[3] = east === 0 && y === yBefore ? course : Math.atan2(east, y - yBefore) * 180 / Math.PI;
        }
    }

    /** @returns {Promise<void>} */
    async loadView() {
        const number = ++this.viewsAsked;
        const [west, south, east, north] = this.chart.bounds();
        /** @type {View} */
        const view = await get("view.json", {west, south, east, north});
        if (number !== this.viewsAsked)
            return;
        const isFirst = !this.extent;
        this.extent = view.extent ?? this.extent;
        if (!view.estimates)
            this.addCourses(view.objects);
        this.scene.markers = view.objects;
        element("shown").textContent = view.objects.length < view.within
            ? `${whole(view.objects.length)} of the ${whole(view.within)} in view; zoom in for all`
            : `${whole(view.within)} in view`;
        if (isFirst && this.extent)
            this.chart.fit(this.extent);
        this.redraw();
    }

    /** @returns {Promise<void>} */
    async loadChosen() {
        const id = this.chosenId;
        if (id === null)
            return;
        /** @type {Feature[]} */
        const [feature] = (await get("find.json", {id})).features;
        if (id !== this.chosenId)
            return;
        this.scene.chosen = feature?.id === id ? feature.geometry.coordinates : null;
        if (this.scene.chosen)
            showObject(feature, this.chart.describe(this.scene.chosen));
        else
            showMatches(`${id} is no longer on air`, [], () => {});
        this.redraw();
    }

    /** @param {string} id @returns {Promise<void>} */
    async goTo(id) {
        this.chosenId = id;
        await this.loadChosen().catch(showSilence);
        if (this.scene.chosen)
            this.chart.goTo(this.scene.chosen);
    }

    /** @param {string} id @returns {Promise<void>} */
    async search(id) {
        this.chosenId = this.scene.chosen = null;
        element("found").hidden = true;
        this.redraw();
        if (!id)
            return;
        /** @type {Feature[]} */
        const features = (await get("find.json", {id})).features;
        if (features.length === 1)
            await this.goTo(features[0].id);
        else
            showMatches(features.length ? `Some ids with “${id}”` : `No id has “${id}”`, features, other => this.goTo(other));
    }

    /** @param {Spot} spot @returns {Promise<void>} */
    async ask(spot) {
        this.chosenId = this.chart.touched(this.scene.markers, spot) ?? this.chosenId;
        try {
            /** @type {Answer} */
            const answer = await get("query.json", {x: spot[0], y: spot[1], k: typed("k"), start: Math.random()});
            this.scene.asked = spot;
            this.scene.answer = answer;
            showAnswer(answer, id => this.goTo(id));
            await this.loadChosen();
        } catch (error) {
            element("cost").textContent = `${error}`;
        }
        this.redraw();
    }

    /** @param {Status} status @returns {Promise<void>} */
    async update(status) {
        if (status.globe !== this.chart.globe)
            location.reload();
        showFigures(status, this.scene.status);
        this.scene.status = status;
        element("legend").textContent = [status.area && "Dashed: the station's area.",
                                         (status.blind || status.unknown.length) && "Shaded: unknown."].filter(Boolean).join(" ");
        await Promise.all([this.loadView(), this.loadChosen()]);
    }
}

/** @type {?Page} */
let page = null;

/** @returns {Promise<void>} */
async function refresh() {
    try {
        /** @type {Status} */
        const status = await get("status.json");
        element("name").textContent = document.title = status.name;
        showHealth(status.health_fault);
        showLinks(status);
        if (typeof L === "undefined") {
            element("shown").textContent = "The map needs Leaflet on the station's machine: install libjs-leaflet.";
            showFigures(status, status);
        } else {
            page ??= new Page(status);
            await page.update(status);
        }
    } catch {
        showSilence();
    }
    setTimeout(refresh, REFRESH_MS);
}

refresh();
