import { useSyncExternalStore } from "react";

const KEY = "shoptwin.token";
const listeners = new Set<() => void>();
let isRefused = false;

export function currentToken(): string | undefined {
  return localStorage.getItem(KEY) ?? undefined;
}

function announce(refused: boolean): void {
  isRefused = refused;
  for (const listener of listeners) listener();
}

export function setToken(token: string | undefined): void {
  if (token === undefined) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, token);
  announce(token === undefined);
}

export function noteRefusal(): void {
  announce(true);
}

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/** Whether the server has asked for a token that this browser does not have. */
export function useNeedsToken(): boolean {
  return useSyncExternalStore(subscribe, () => isRefused);
}
