// Reopens the roadside pages with no signal: the network if it answers soon, else the copy that readiness.js kept.

const CACHE = "roadside";
const PATIENCE_MS = 3000;

async function networkOrCopy(request) {
  const copy = await caches.match(request, { cacheName: CACHE, ignoreVary: true, ignoreSearch: true });
  if (!copy) return fetch(request);
  const fresh = fetch(request).then((response) => (response.status < 500 ? response : copy), () => copy);
  return Promise.race([fresh, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, copy))]);
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(networkOrCopy(event.request));
});
