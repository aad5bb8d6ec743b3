// This observer's sessions on this device, and the prompts at their start and end. Each is one item in the outbox.

import { now } from "./time.js";

const LONG_GAP_MS = 3 * 3600 * 1000; // after this, the next vehicle is probably of another outing

const $ = (id) => document.getElementById(id);

// As on the keypad, 940 is 94.0. The range is so narrow that 94 and 114 can only mean themselves.
function placePoint(field) {
  const level = field.value / 10;
  if (/^\d+$/.test(field.value) && level >= field.min && level <= field.max) field.value = level.toFixed(1);
}

export class Sessions {
  #prompt = null; // { id, shown }: the session that the open prompt is about, and what its fields began with

  constructor(outbox, archived, onChange) {
    Object.assign(this, { outbox, archived, onChange });
    for (const kind of ["start", "end"]) {
      const form = $(kind).querySelector("form");
      form.addEventListener("submit", (event) => {
        event.preventDefault();
        this.#answer(kind, Object.fromEntries(new FormData(form)));
      });
      form.querySelector("[data-skip]").onclick = () => this.#answer(kind, null);
      form.querySelector("[name^=calibration_]").oninput = ({ target }) => placePoint(target);
    }
  }

  // The latest, unless the observer has put it behind them.
  get current() {
    const latest = this.outbox.items.findLast((item) => item.values.kind === "session");
    return latest?.id === this.outbox.notes.left ? undefined : latest;
  }

  // When the current session ended, or else last saw anything.
  get lastActive() {
    const { order, values } = this.current;
    const vehicle = this.outbox.items.findLast((item) => item.order > order && item.values.kind === "vehicle");
    return values.ended_at ?? vehicle?.values.time ?? values.started_at;
  }

  // "none", "open", "ended", "lapsed" or "archived". Only the first two take vehicles.
  get state() {
    const session = this.current;
    if (this.archived) return "archived";
    if (!session) return "none";
    if (session.values.ended_at) return "ended";
    return this.isRecent ? "open" : "lapsed";
  }

  get isRecent() {
    return [this.lastActive, this.outbox.notes.resumed].some((time) => Math.abs(Date.now() - Date.parse(time)) < LONG_GAP_MS);
  }

  // Whether a new vehicle may be stored. If the prompt was skipped, the first vehicle begins the session.
  admit() {
    if (this.state === "none") this.#begin({});
    return this.state === "open";
  }

  resume() {
    this.outbox.remember({ resumed: now() });
    if (this.current.values.ended_at) this.outbox.correct(this.current.id, { ended_at: null });
    this.onChange();
  }

  // Fills in a prompt with a session's values, or with none for a new one.
  prepare(kind, { session = this.current } = {}) {
    const form = $(kind).querySelector("form");
    form.reset();
    for (const field of form.querySelectorAll("[name]")) {
      const value = session?.values[field.name];
      if (value !== undefined) field.value = value;
    }
    const again = kind === "start" ? session : session?.values.ended_at;
    for (const part of $(kind).querySelectorAll("[data-prompt]")) part.hidden = part.dataset.prompt !== (again ? "again" : "new");
    this.#prompt = { id: session?.id, shown: Object.fromEntries(new FormData(form)) };
  }

  // `answers` is null if the prompt was skipped.
  #answer(kind, answers) {
    const { id, shown } = this.#prompt;
    // Another tab may have begun a session, or corrected this one, since the prompt was opened.
    const session = id ? this.outbox.find(id) : this.state === "open" && this.current;
    const isNews = ([name, value]) => value !== shown[name] || (value && session?.values?.[name] === undefined);
    const values = Object.fromEntries(Object.entries(answers ?? {}).filter(isNews));
    if (kind === "end" && !session?.values?.ended_at) values.ended_at = this.state === "lapsed" ? this.lastActive : now();
    if (session) {
      if (Object.keys(values).length) this.outbox.correct(session.id, values);
    } else if (kind === "end") this.outbox.add({ kind: "session", ...values });
    else if (!this.archived) {
      this.#leave();
      if (answers) this.#begin(values);
    }
    $(kind).close();
    this.onChange();
  }

  // One that was never ended lasted until its last vehicle.
  #leave() {
    if (this.state === "lapsed") this.outbox.correct(this.current.id, { ended_at: this.lastActive });
    if (this.current) this.outbox.remember({ left: this.current.id, undos: [] });
  }

  #begin(values) {
    this.outbox.remember({ undos: [] });
    this.outbox.add({ kind: "session", ...values, started_at: now() });
  }
}
