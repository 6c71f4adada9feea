// What the station sends to its page, and the part of Leaflet 1.7 that the page uses.

type Spot = [x: number, y: number];
type Box = [west: number, south: number, east: number, north: number];

interface Status {
    name: string;
    health_fault: string | null;
    index: string;
    globe: boolean;
    bucket: number;
    clock: number;
    figures: Record<string, number>;
    reports: Record<string, number>;
    strip: number[];
    sources: {name: string, stale: boolean, age: number, fault: string | null, failing: boolean, has_data: boolean}[];
    replay?: {time: number, ended: boolean};
    outputs: {name: string, fault: string | null}[];
    area: Box | null;
    unknown: Box[];
    blind: boolean;
    tiles: string | null;
    tiles_credit: string | null;
}

type Marker = [id: string, x: number, y: number, course: number | null, attributes?: Record<string, string>];

interface View {
    extent: Box | null;
    within: number;
    total: number;
    estimates: boolean;
    objects: Marker[];
}

interface Feature {
    id: string;
    geometry: {coordinates: Spot};
    properties: Record<string, string>;
    categories?: string[];
    age: number;
    speed?: number;
    course?: number | null;
}

interface Answer {
    cycle_buckets: number;
    heard: number[];
    tuning: number;
    latency: number;
    complete: boolean;
    status: string;
    slot_seconds: number;
    unknown: Box[];
    results: {id: string | null, x?: number, y?: number, lon?: number, lat?: number, distance: number,
              data: Record<string, string>}[];
}

/** All that is drawn on the map. */
interface Scene {
    status: Status;
    markers: Marker[];
    chosen: Spot | null;
    asked: Spot | null;
    answer: Answer | null;
}

declare namespace L {
    interface LatLng { lat: number; lng: number }
    interface Point { x: number; y: number }
    interface Layer { addTo(map: Map): void; on(names: string, handler: (event: {type: string}) => void): void }
    interface Map {
        on(names: string, handler: (event: {latlng: LatLng}) => void): void;
        setView(centre: [number, number], zoom: number): void;
        panTo(centre: [number, number], options: object): void;
        fitBounds(corners: [number, number][], options: object): void;
        getBounds(): {getWest(): number, getSouth(): number, getEast(): number, getNorth(): number};
        getCenter(): LatLng;
        getZoom(): number;
        invalidateSize(): void;
        latLngToContainerPoint(place: [number, number]): Point;
    }
    const CRS: {Simple: object, EPSG3857: object};
    const control: {scale(options: object): Layer, zoom(options: object): Layer};
    function map(id: string, options: object): Map;
    function tileLayer(url: string, options: object): Layer;
}
