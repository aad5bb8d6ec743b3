// A survey's items (vehicles, and the conditions at its start and end), and sending each exactly once.
// An item is sent until the server confirms its revision, and the server ignores a revision that it has seen.

import { isUnsent, read, readAll, write } from "./store.js";

const TIMEOUT_MS = 15000;
const RETRY_MS = 4000;
const REFRESH_MS = 20000; // for what other observers have entered

// crypto.randomUUID does not exist over plain HTTP.
const newId = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (n) => n.toString(16).padStart(2, "0")).join("");

// Read each time, because signing in again changes it.
const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";

export class Outbox {
  connection = "trying"; // or "online", "offline", "server down", "signed out", "no access"
  clockErrorMs = null;
  #sending = false;
  #timer;

  constructor(setup, onChange) {
    this.setup = setup;
    this.onChange = onChange;
    this.remember({ name: setup.name, page: location.pathname });
    addEventListener("online", () => this.send());
    addEventListener("storage", onChange); // another tab
    document.addEventListener("visibilitychange", () => document.hidden || this.send());
  }

  // What this device knows of the survey.
  get notes() {
    return read(`survey:${this.setup.survey}`) ?? {};
  }

  remember(values) {
    write(`survey:${this.setup.survey}`, { ...this.notes, ...values });
  }

  get items() {
    return readAll(this.#key("")).map(([, item]) => item).sort((a, b) => a.order - b.order);
  }

  find(id) {
    return read(this.#key(id));
  }

  add(kind, values) {
    const order = (this.items.at(-1)?.order ?? 0) + 1; // the clock may be put back
    const item = { id: newId(), kind, order, revision: 1, confirmed: 0, corrected: [], values };
    this.#changed(item);
    return item;
  }

  correct(id, values) {
    const item = this.find(id);
    const differing = Object.keys(values).filter((name) => values[name] !== (item.values[name] ?? null));
    this.#changed({
      ...item,
      revision: item.revision + 1,
      corrected: [...new Set([...item.corrected, ...differing])],
      values: { ...item.values, ...values },
      refused: null,
    });
  }

  async send() {
    if (this.#sending) return;
    this.#sending = true;
    clearTimeout(this.#timer);
    const waiting = () => this.items.filter((item) => isUnsent(item) && !item.refused);
    try {
      do this.connection = await this.#post(waiting().slice(0, this.setup.batch));
      while (this.connection === "online" && waiting().length);
    } catch {
      this.connection = "offline";
    }
    this.#sending = false;
    this.#timer = setTimeout(() => this.send(), this.connection === "online" ? REFRESH_MS : RETRY_MS);
    this.onChange();
  }

  async #post(batch) {
    const giveUp = new AbortController();
    setTimeout(() => giveUp.abort(), TIMEOUT_MS);
    const items = batch.map(({ id, kind, revision, corrected, values }) => ({ ...values, id, kind, revision, corrected }));
    const response = await fetch(this.setup.send, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
      body: JSON.stringify({ items }),
      redirect: "manual",
      signal: giveUp.signal,
    });
    if (response.type === "opaqueredirect" || response.status === 403) return "signed out";
    if (response.status === 404) return "no access";
    if (response.status === 503) return "server down";
    // A Wi-Fi portal's page, or a proxy's, confirms nothing.
    const reply = await response.json();
    if (!response.ok || !reply.progress) return "offline";
    this.remember({ progress: reply.progress, archived: reply.archived });
    this.clockErrorMs = Date.now() - Date.parse(reply.now);
    for (const sent of batch) this.#settle(sent, reply.refused[sent.id]);
    return "online";
  }

  #settle(sent, refused) {
    const item = this.find(sent.id); // it may have been corrected meanwhile
    const current = item.revision === sent.revision;
    if (refused) {
      if (current) write(this.#key(item.id), { ...item, refused });
    } else if (sent.revision > item.confirmed) {
      const corrected = current ? [] : item.corrected;
      write(this.#key(item.id), { ...item, corrected, confirmed: sent.revision, onServer: sent.values, sentAt: Date.now() });
    }
  }

  #changed(item) {
    write(this.#key(item.id), item);
    this.onChange();
    this.send();
  }

  #key(id) {
    return `item:${this.setup.survey}:${id}`;
  }
}
