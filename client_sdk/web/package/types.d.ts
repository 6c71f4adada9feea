// The data that goes into a receiver and comes out of it. Queries have the options of airdex-listen in camel case, and
// answers have the keys of its --json.

export type Box = [west: number, south: number, east: number, north: number];

/** Degrees on the globe, or metres on the plane. */
export interface Position {
    lon?: number;
    lat?: number;
    x?: number;
    y?: number;
    /** Metres a second, for `approach` and `timeline`. */
    speed?: number;
    /** Degrees clockwise from north. */
    course?: number;
}

export interface QueryOptions extends Position {
    knn?: number;
    radius?: number;
    window?: number;
    bbox?: Box;
    category?: string | string[];
    ignore?: string | string[];
    /** One answer a cycle, until the query is cancelled. */
    follow?: boolean;
    every?: number;
    budget?: number;
    deadline?: number;
    at?: number;
    waitDetails?: boolean;
    count?: boolean;
    hotspots?: number;
    cell?: number;
    approach?: number;
    ahead?: number;
    maxSpeed?: number;
    cautious?: boolean;
    soonest?: boolean;
    timeline?: boolean;
    past?: number;
    lifetime?: number;
    travelSpeed?: number;
    likely?: number;
    overview?: number;
    trip?: string[];
    toLon?: number;
    toLat?: number;
    toX?: number;
    toY?: number;
    /** The position is a live fix, which an approach carries forward to each answer's time. */
    positionIsCurrent?: boolean;
    /** Room for so many results, by default 4,096. An answer with more is incomplete. */
    maxResults?: number;
}

export interface Result {
    /** It is null if the record was lost. Text is as the station sent it, so escape it. */
    id: string | null;
    lon?: number;
    lat?: number;
    x?: number;
    y?: number;
    distance?: number;
    data: Record<string, string>;
    categories?: string[];
    /** Metres within which the object is, 9 times in 10; null if the station does not say. */
    uncertainty: number | null;
    speed?: number;
    course?: number | null;
    velocity_known?: boolean;
    age?: number;
    details_age?: number | null;
    closest?: number;
    closest_at?: number;
    error?: number;
    possible?: boolean;
    from?: number;
    until?: number;
    relevance?: number;
    confidence?: number;
    probability?: number;
    represents?: number;
}

export interface Answer {
    cycle: number;
    /** Only a complete answer rules anything out. */
    complete: boolean;
    /** It lacks at most objects at rest, which `lanes` sends in turns. */
    movers_complete: boolean;
    /** AIRDEX_OK, or why it is incomplete. */
    status: string;
    results: Result[];
    /** Where further results may be. */
    unknown: Box[];
    /** The moment that the positions are for, in the station's seconds since 1970. */
    time: number | null;
    tuning: number;
    index_tuning: number;
    guard: number;
    latency: number;
    count?: number;
    hotspots?: {box: Box, count: number}[];
    length?: number;
    approximate?: boolean;
    entered?: string[];
    changed?: string[];
    left?: string[];
}

export interface Station {
    name: string | null;
    index: string;
    globe: boolean;
    run: number;
    objects: number;
    cycleBuckets: number;
    slotSeconds: number;
    extent: Box;
}

export interface State {
    link: "searching" | "following" | "silent";
    /** False while the client dozes. */
    listening: boolean;
    /** The share of the time for which it has dozed. */
    slept: number;
    /** Buckets. */
    heard: number;
    lost: number;
    damaged: number;
    /** Packets in the sound that were not buckets. */
    otherFrames: number;
    station: Station | null;
}

/** What is heard, which decides the receiver's clock. */
export type Medium = {sampleRate: number} | "kiss" | "capture";

export type Source = Uint8Array | Blob | AsyncIterable<Uint8Array>;
