// @ts-check
// The station's page: it asks the station once a second, and answers the operator's clicks and searches.
import {element, field, say, whole} from "./common.js";
import {Chart} from "./map.js";
import {drawStrip, showAnswer, showFigures, showLinks, showMatches, showNoAnswer, showObject, showSilence} from "./panels.js";

const REFRESH_MS = 1000;
const PATIENCE_MS = 10000;
const DOUBLE_CLICK_MS = 300;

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

/** @param {string} id @returns {void} */
const reveal = id => element(id).scrollIntoView({block: "nearest"});

class Page {
    /** @param {Status} status */
    constructor(status) {
        /** @type {Scene} */
        this.scene = {status, markers: [], chosen: null, asked: null, answer: null};
        /** @type {?string} */
        this.chosenId = null;
        /** @type {?Box} */
        this.extent = null;
        /** @type {?number} */
        this.objects = null;
        this.viewsAsked = this.queriesAsked = this.clickTimer = 0;
        this.start = 0;
        this.isDrawingDue = false;
        this.chart = new Chart(status);
        this.watchMap();
        element("fit").onclick = () => this.extent && this.chart.fit(this.extent);
        element("search").onsubmit = event => {
            event.preventDefault();
            this.search(field("sought").value.trim()).catch(showSilence);
        };
        element("k").oninput = () => this.loadAnswer();
        element("close-found").onclick = () => this.closeFound();
        element("close-asked").onclick = () => {
            this.scene.asked = null;
            this.loadAnswer();
        };
        if (status.area)
            this.chart.fit(this.extent = status.area);
        showNoAnswer();
        element("credit").textContent = this.chart.hasTiles ? status.tiles_credit : "";
    }

    /**
     * A click waits to see whether it is half of a double click, which zooms.
     * @returns {void}
     */
    watchMap() {
        const {chart} = this;
        chart.map.on("move zoom resize", () => this.redraw());
        chart.map.on("moveend", () => this.loadView().catch(showSilence));
        chart.map.on("dragstart", () => field("follow").checked = false);
        chart.map.on("mousemove click", ({latlng}) => say(element("place"), chart.describe(chart.spotOf(latlng))));
        chart.map.on("click dblclick", () => clearTimeout(this.clickTimer));
        chart.map.on("click", ({latlng}) => this.clickTimer = setTimeout(() => this.ask(chart.spotOf(latlng)), DOUBLE_CLICK_MS));
        element("map").addEventListener("keydown", event => {
            if (event.key === "Enter" && event.target === element("map"))
                this.ask(chart.spotOf(chart.map.getCenter()));
        });
    }

    /** @returns {void} */
    closeFound() {
        this.chosenId = this.scene.chosen = null;
        element("found").hidden = true;
        this.redraw();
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
        const isFirst = this.objects === null ? Boolean(view.extent) : !this.extent;
        this.objects = view.total;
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
        const [feature] = (await get("find.json", {id, exact: 1})).features;
        if (id !== this.chosenId)
            return;
        this.scene.chosen = feature?.id === id ? feature.geometry.coordinates : null;
        if (this.scene.chosen && field("follow").checked)
            this.chart.keepInView(this.scene.chosen);
        if (this.scene.chosen)
            showObject(feature, this.chart.describe(this.scene.chosen), this.scene.status);
        else
            showMatches(`${id} is no longer on air`, [], () => {});
        this.redraw();
    }

    /** @param {string} id @returns {Promise<void>} */
    async goTo(id) {
        this.chosenId = id;
        field("follow").checked = true;
        await this.loadChosen().catch(showSilence);
        if (this.scene.chosen)
            this.chart.goTo(this.scene.chosen);
        reveal("found");
    }

    /** @param {string} text @returns {Promise<void>} */
    async search(text) {
        this.closeFound();
        if (!text)
            return;
        /** @type {{matches: number, features: Feature[]}} */
        const {matches, features} = await get("find.json", {id: text});
        if (matches === 1)
            return this.goTo(features[0].id);
        const count = matches > features.length ? `${features.length} of ${whole(matches)}` : matches;
        showMatches(matches ? `${count} objects with “${text}”` : `No object has “${text}”`, features, other => this.goTo(other));
        reveal("found");
    }

    /**
     * The answer follows the station. Its client always tunes in at the same point of the cycle, so that its cost is steady.
     * @returns {Promise<void>}
     */
    async loadAnswer() {
        const number = ++this.queriesAsked;
        const spot = this.scene.asked;
        const isValid = field("k").value !== "" && field("k").checkValidity();
        /** @type {?Answer} */
        const answer = spot && isValid ? await get("query.json", {x: spot[0], y: spot[1], k: field("k").value, start: this.start}).catch(() => null) : null;
        if (number !== this.queriesAsked)
            return;
        this.scene.answer = answer;
        if (answer)
            showAnswer(answer, id => this.goTo(id));
        else if (spot)
            showNoAnswer(isValid ? "The station does not answer." : "The number is from 1 to 100.");
        else
            showNoAnswer();
        this.redraw();
    }

    /** @param {Spot} spot @returns {Promise<void>} */
    async ask(spot) {
        const touched = this.chart.touched(this.scene.markers, spot);
        if (touched !== null) {
            this.chosenId = touched;
            field("follow").checked = true;
        } else {
            this.closeFound();
        }
        this.scene.asked = spot;
        this.start = Math.random();
        await Promise.all([this.loadAnswer(), this.loadChosen().catch(showSilence)]);
        reveal(touched === null ? "asked" : "found");
    }

    /** @param {Status} status @returns {Promise<void>} */
    async update(status) {
        if (status.globe !== this.chart.globe)
            location.reload();
        const before = this.scene.status;
        this.scene.status = status;
        element("legend").textContent = [status.area && "Dashed: the station's area.",
                                         (status.blind || status.unknown.length) && "Shaded: unknown."].filter(Boolean).join(" ");
        await Promise.all([this.loadView(), this.loadChosen(), this.loadAnswer()]);
        showFigures(status, before, this.objects);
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
        showLinks(status);
        if (typeof L === "undefined") {
            element("shown").textContent = "The map needs Leaflet on the station's machine: install libjs-leaflet.";
            showFigures(status, status, null);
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
