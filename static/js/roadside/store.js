// What is kept on this device. Each item has its own key, so that two tabs cannot overwrite each other's.
// localStorage writes at once and, unlike most of the alternatives, also exists over plain HTTP.

const PREFIX = "passby:roadside:";
const KEEP_SENT_MS = 7 * 24 * 3600 * 1000;
const unwritten = new Map(); // what localStorage refused: it lasts as long as the tab

function storedKeys() {
  try {
    return Object.keys(localStorage);
  } catch {
    return [];
  }
}

export function read(key) {
  if (unwritten.has(key)) return structuredClone(unwritten.get(key));
  try {
    return JSON.parse(localStorage.getItem(PREFIX + key));
  } catch {
    return null;
  }
}

export function write(key, value) {
  try {
    localStorage.setItem(PREFIX + key, JSON.stringify(value));
    unwritten.delete(key);
  } catch {
    unwritten.set(key, value);
  }
}

// The [key, value] pairs whose keys begin this way.
export function readAll(start) {
  const stored = storedKeys().filter((key) => key.startsWith(PREFIX)).map((key) => key.slice(PREFIX.length));
  const keys = [...new Set([...stored, ...unwritten.keys()])].filter((key) => key.startsWith(start));
  return keys.map((key) => [key, read(key)]).filter(([, value]) => value);
}

export const survivesReload = () => unwritten.size === 0;
export const isUnsent = (item) => item.revision > item.confirmed;

// Unsent items are never forgotten.
export function forgetOldItems() {
  for (const [key, item] of readAll("item:")) {
    if (!isUnsent(item) && Date.now() - item.sentAt > KEEP_SENT_MS) localStorage.removeItem(PREFIX + key);
  }
}
