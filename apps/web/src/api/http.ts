import type { Fault } from "#formats/file-error";
import type { Effect } from "#twin/what-if/effects";
import { inShopWords } from "./shop-words";
import { currentToken, noteRefusal } from "./token";

interface Problem {
  detail?: string;
  field?: string;
  errors?: Fault[];
}

/** The server's refusal. Its status is 0 if there was no answer at all. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly problem: Problem,
  ) {
    const { detail = `the server answered ${status}`, field } = problem;
    // A person sees the form, so the name of the field in the request would only puzzle.
    super(inShopWords(field && detail.startsWith(`${field}: `) ? detail.slice(field.length + 2) : detail));
  }
}

/** The page's own refusal, which a form shows at that field as it does the server's. */
export function refusal(field: string, detail: string): ApiError {
  return new ApiError(400, { field, detail });
}

export function plantPath(plant: string, ...parts: string[]): string {
  return ["plants", plant, ...parts].map(encodeURIComponent).join("/");
}

async function send(method: string, path: string, body?: unknown, token = currentToken()): Promise<Response> {
  const isFile = body instanceof Blob;
  const headers = {
    ...(body !== undefined && { "content-type": isFile ? "application/octet-stream" : "application/json" }),
    ...(token && { authorization: `Bearer ${token}` }),
  };
  const response = await fetch(`api/${path}`, { method, headers, body: isFile ? body : JSON.stringify(body) }).catch(
    () => {
      throw new ApiError(0, { detail: "the server cannot be reached" });
    },
  );
  if (response.ok) return response;
  if (response.status === 401) noteRefusal();
  throw new ApiError(response.status, (await response.json().catch(() => ({}))) as Problem);
}

export async function request<T>(method: string, path: string, body?: unknown): Promise<T> {
  return (await send(method, path, body)).json() as Promise<T>;
}

export function get<T>(path: string): Promise<T> {
  return request("GET", path);
}

/** Throws unless the server accepts this token. */
export async function tryToken(token: string): Promise<void> {
  await send("GET", "plants", undefined, token);
}

/** A plain link could not carry the token. */
export async function download(plant: string, file: string): Promise<void> {
  const href = URL.createObjectURL(await (await send("GET", plantPath(plant, file))).blob());
  Object.assign(document.createElement("a"), { href, download: `${plant}-${file}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export interface PlantEvent {
  /** Without its prefix. */
  type: string;
  data: object;
}

export function sendEvent(plant: string, type: string, data: object): Promise<void> {
  return sendEvents(plant, [{ type, data }]);
}

/** All or nothing. */
export async function sendEvents(plant: string, events: readonly PlantEvent[]): Promise<void> {
  await request("POST", plantPath(plant, "events"), cloudEventsOf(events));
}

/** What they would do to the orders. */
export async function previewEvents(plant: string, events: readonly PlantEvent[]): Promise<Effect[]> {
  return (await request<{ effects: Effect[] }>("POST", plantPath(plant, "previews"), cloudEventsOf(events))).effects;
}

function cloudEventsOf(events: readonly PlantEvent[]): object[] {
  return events.map(({ type, data }) => ({
    specversion: "1.0",
    // crypto.randomUUID exists only on https and localhost.
    id: crypto.getRandomValues(new Uint32Array(4)).join("-"),
    source: "control-room",
    type: `shoptwin.${type}`,
    data,
  }));
}

export interface Upload {
  name: string;
  base64: string;
}

export function uploadOf(file: File): Promise<Upload> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ name: file.name, base64: String(reader.result).replace(/^data:.*?(,|$)/, "") });
    reader.onerror = () =>
      reject(
        new Error(
          `${file.name} cannot be read; choose it again if it has changed, or the files in it if it is a folder`,
        ),
      );
    reader.readAsDataURL(file);
  });
}
