/** A named result. Times are in s, rates in Hz and roots in 1/s; `null` means that it does not exist. */
export type Value = number | string | boolean | null | (number | string | boolean | null)[];

/** Plotted data: one list of numbers for each key of `units`. */
export type Series = {
  /** The name of the figure that shows it. */
  figure: string;
  label: string;
  units: Record<string, string>;
} & { [column: string]: (number | null)[] };

/** The same document that `homeolab run LINK --json` prints. */
export interface Result {
  version: number;
  lab: string;
  /** The canonical link. Running it gives this result again. */
  link: string;
  values: Record<string, Value>;
  series: Record<string, Series>;
  warnings: string[];
}

export interface RunOptions {
  /** The content of input files, by the name of their parameter. */
  files?: Record<string, string | Blob | ArrayBuffer | ArrayBufferView>;
  /** Stops the run. */
  signal?: AbortSignal;
  /** Called as the run proceeds; `fraction` goes from 0 to 1. */
  onProgress?: (progress: { fraction: number }) => void;
}

/**
 * Computes a link, such as `"lab=loop&w=0.8"`, in a worker.
 * Bad input rejects with a message that names the parameter, the cause and what is allowed.
 */
export function run(link: string, options?: RunOptions): Promise<Result>;

export interface HomeoLabEventMap extends HTMLElementEventMap {
  /** A run has ended and is drawn. The element's `result` holds it. */
  result: CustomEvent;
  /** A picture was drawn, final or not. */
  draw: CustomEvent;
}

/** `<homeo-lab>`, which importing this module defines. */
export interface HomeoLabElement extends HTMLElement {
  /** The canonical link of what is shown. Setting it runs it. */
  link: string;
  /** The last result. */
  readonly result: Result | null;
  /** `idle` means out of view, stopped, or awaiting a click or a file. */
  readonly state: "idle" | "running" | "ready" | "error" | null;
  addEventListener<Name extends keyof HomeoLabEventMap>(
    type: Name,
    listener: (this: HomeoLabElement, event: HomeoLabEventMap[Name]) => unknown,
    options?: boolean | AddEventListenerOptions,
  ): void;
  addEventListener(
    type: string,
    listener: EventListenerOrEventListenerObject,
    options?: boolean | AddEventListenerOptions,
  ): void;
}

declare global {
  interface HTMLElementTagNameMap {
    "homeo-lab": HomeoLabElement;
  }
}
