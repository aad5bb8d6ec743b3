// Work that must reach the server: kept on this device, for the person who did it, and sent until it is confirmed.
// surveys/common/outbox.py is the other half.
//
//   const outbox = new Outbox(setup.outbox, { onChange, onReply });  // setup.outbox is `outbox_setup(...)`
//   outbox.send();                // once, when the page is ready. It then sends by itself
//
//   outbox.add(values)            // a new item, with a random id
//   outbox.correct(id, values)    // its next revision. Values that are left out stay
//   outbox.forget(id)             // drops it from this device
//   outbox.find(id), .items, .unsent
//   outbox.notes, .remember({})   // whatever else the page keeps on this device
//   outbox.connection             // "trying", "online", or a key of TROUBLE
//   outbox.trouble                // why nothing can be sent, in a few words, or ""
//
// An item is { id, order, revision, confirmed, corrected, values, onServer, refused }. Its id is a string, and its
// values are flat. It is saved only when `isUnsent(item)` is false. `refused` is the server's reason: such an item
// stays unsent, and is not tried again until it is corrected or the page is opened again.
//
// A request is  { items: [{ ...values, id, revision, corrected }] }, oldest first, and may be empty. `corrected` names
// the values changed since the server last confirmed the item. Any request may arrive twice, or late.
// A reply is    { refused: { id: reason }, ... }, and confirms every item that it does not refuse.
// `onReply(reply)` gets the whole reply. `onChange()` follows every change, including one made in another tab.

import { read, readAll, remove, write } from "./outbox-store.js";

export { survivesReload } from "./outbox-store.js";

const TIMEOUT_MS = 15000;
const RETRY_MS = 4000;
const REFRESH_MS = 20000; // for what other people have done
const KEEP_SENT_MS = 7 * 24 * 3600 * 1000;
// The first two pass by themselves. The rest need a person.
const TROUBLE = {
  offline: "No signal",
  "server down": "Server down",
  "signed out": "Signed out",
  "other user": "Someone else is signed in",
  "no access": "No access",
};

// crypto.randomUUID does not exist over plain HTTP.
const newId = () => Array.from(crypto.getRandomValues(new Uint8Array(16)), (n) => n.toString(16).padStart(2, "0")).join("");

// Read each time, because signing in again changes it.
export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";

const differing = (values, from) => Object.keys(values).filter((name) => (values[name] ?? null) !== (from[name] ?? null));

export const isUnsent = (item) => item.revision > item.confirmed;

// One person's outbox as this device holds it. It sends nothing.
export class StoredOutbox {
  constructor({ user, name }) {
    this.user = user;
    this.name = name;
  }

  // Those of this person's outboxes that have notes, and whose names begin this way.
  static all(user, start) {
    return readAll(`notes:${user}:${start}`).map(([rest]) => new StoredOutbox({ user, name: start + rest }));
  }

  get notes() {
    return read(`notes:${this.user}:${this.name}`) ?? {};
  }

  remember(values) {
    write(`notes:${this.user}:${this.name}`, { ...this.notes, ...values });
  }

  get items() {
    return readAll(this.#key("")).map(([, item]) => item).sort((a, b) => a.order - b.order);
  }

  get unsent() {
    return this.items.filter(isUnsent);
  }

  find(id) {
    return read(this.#key(id));
  }

  // Stores an item as it is. Returns whether it will outlast the tab.
  keep(item) {
    return write(this.#key(item.id), item);
  }

  forget(id) {
    remove(this.#key(id));
  }

  #key(id) {
    return `item:${this.user}:${this.name}:${id}`;
  }
}

export class Outbox extends StoredOutbox {
  connection = "trying";
  #sending = false;
  #timer;

  constructor({ user, name, address, batch }, { onChange, onReply = () => {} }) {
    super({ user, name });
    Object.assign(this, { address, batch, onChange, onReply });
    for (const [key, item] of readAll("item:")) {
      if (!isUnsent(item) && Date.now() - item.sentAt > KEEP_SENT_MS) remove(`item:${key}`);
    }
    for (const item of this.items) if (item.refused) this.keep({ ...item, refused: null }); // its cause may be gone
    addEventListener("online", () => this.send());
    addEventListener("storage", () => this.onChange());
    document.addEventListener("visibilitychange", () => document.hidden || this.send());
  }

  get trouble() {
    return TROUBLE[this.connection] ?? "";
  }

  add(values) {
    const order = (this.items.at(-1)?.order ?? 0) + 1; // the clock may be put back
    return this.#changed({ id: newId(), order, revision: 1, confirmed: 0, corrected: [], values });
  }

  correct(id, values) {
    const item = this.find(id);
    return this.#changed({
      ...item,
      revision: item.revision + 1,
      corrected: [...new Set([...item.corrected, ...differing(values, item.values)])],
      values: { ...item.values, ...values },
      refused: null,
    });
  }

  async send() {
    if (this.#sending) return;
    this.#sending = true;
    clearTimeout(this.#timer);
    const waiting = () => this.unsent.filter((item) => !item.refused);
    try {
      do this.connection = await this.#post(waiting().slice(0, this.batch));
      while (this.connection === "online" && waiting().length);
    } finally {
      this.#sending = false;
      this.#timer = setTimeout(() => this.send(), this.connection === "online" ? REFRESH_MS : RETRY_MS);
    }
    this.onChange();
  }

  async #post(batch) {
    const giveUp = new AbortController();
    setTimeout(() => giveUp.abort(), TIMEOUT_MS);
    const items = batch.map(({ id, revision, corrected, values }) => ({ ...values, id, revision, corrected }));
    const response = await fetch(this.address, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken(), "X-Outbox-User": this.user },
      body: JSON.stringify({ items }),
      redirect: "manual",
      signal: giveUp.signal,
    }).catch(() => null);
    if (!response) return "offline";
    if (response.type === "opaqueredirect" || [401, 403].includes(response.status)) return "signed out";
    if (response.status === 404) return "no access";
    if (response.status === 409) return "other user";
    if (response.status >= 500) return "server down";
    // A Wi-Fi portal's page, or a proxy's, confirms nothing.
    const reply = await response.json().catch(() => null);
    if (!response.ok || !reply?.refused) return "offline";
    for (const sent of batch) this.#settle(sent, reply.refused[sent.id]);
    this.onReply(reply);
    return "online";
  }

  #settle(sent, refused) {
    const item = this.find(sent.id); // it may have been corrected or forgotten meanwhile
    const current = item?.revision === sent.revision;
    if (refused) {
      if (current) this.keep({ ...item, refused });
    } else if (sent.revision > item?.confirmed) {
      this.keep({ ...item, onServer: sent.values, corrected: current ? [] : item.corrected, confirmed: sent.revision, sentAt: Date.now() });
    }
  }

  #changed(item) {
    this.keep(item);
    this.onChange();
    this.send();
    return item;
  }
}
