// Entering and correcting vehicles, by touch or by keys.

import { DOUBLE_TAP_MS } from "./double-tap.js";
import { TypedLevel } from "./level.js";
import { TypedSpeed, speedText } from "./speed.js";
import { now, timeOfDay } from "./time.js";

const MOST_UNDOS = 50;
const UNKNOWN = { category: "unclassified", exhaust: "not judged", visibly: false, notes: "", speed_mph: null };

const $ = (id) => document.getElementById(id);

export const isDeletedInOffice = (item, outbox) => Boolean(outbox.notes.deleted?.includes(item.id));

export function describe(values, { categories, speed }) {
  const level = values.lmax_dba === null ? (values.tapped ? "Tap" : "Missed") : values.lmax_dba.toFixed(1);
  const marks = [values.exhaust === "normal" ? "" : values.exhaust, values.visibly ? "seen" : "", speedText(values.speed_mph, speed)];
  return [level, [categories[values.category] ?? values.category, ...marks].filter(Boolean).join(", ")];
}

export class Pad {
  #correcting = null; // an item's id
  #opened = null; // what the pad showed when that correction began
  #interrupted = null; // what was being typed then
  #speedFirst = false; // the speed was chosen, so it takes the digits whatever the level has
  #lastDone = null; // { id, words } of what was just stored
  #lastKey = {};

  // `onSwitch` follows the start and the end of a correction.
  constructor(outbox, setup, sessions, onSwitch) {
    Object.assign(this, { outbox, setup, sessions, onSwitch });
    this.level = new TypedLevel(setup.range);
    this.speed = new TypedSpeed(setup.speed);
    this.form = $("pad");
    this.form.addEventListener("submit", (event) => event.preventDefault());
    this.form.addEventListener("click", (event) => this.#press(event.target.closest("button")));
    this.form.addEventListener("change", (event) => this.#choose(event.target));
    // A tapped button takes no focus, or Enter would press it again instead of saving.
    this.form.addEventListener("mousedown", (event) => event.target.closest("button") && event.preventDefault());
    document.addEventListener("keydown", (event) => this.#key(event));
    this.reset();
  }

  get isCorrecting() {
    return Boolean(this.#correcting);
  }

  // The latest last. Each has a vehicle's id and, unless it added the vehicle, the values to put back.
  get #undos() {
    return this.outbox.notes.undos ?? [];
  }

  // Digits run on into the speed once the level is complete.
  get #typingSpeed() {
    return !$("to-speed").hidden && (this.#speedFirst || this.level.complete);
  }

  // Whether the vehicle in hand takes its level from the meter's log.
  get #tapping() {
    return Boolean(this.#correcting ? this.outbox.find(this.#correcting).values.tapped : this.outbox.notes.alone);
  }

  reset() {
    const usual = { category: this.outbox.notes.usual ?? "CAR", exhaust: "normal", visibly: false, notes: "", speed_mph: null };
    this.#show(this.#interrupted ?? { ...usual, digits: "" });
    this.#correcting = this.#interrupted = null;
    this.form.classList.remove("correcting");
    this.form.classList.toggle("tapping", this.#tapping);
    $("save").textContent = this.#tapping ? "Tap as it passes" : "Save";
  }

  correct(id) {
    const item = this.outbox.find(id);
    if (this.#refuseDeleted(item)) return;
    const { values } = item;
    this.#interrupted ??= { ...this.#chosen(), digits: this.level.digits };
    this.#correcting = id;
    this.level.value = values.lmax_dba;
    this.#show({ ...values, digits: this.level.digits });
    this.#opened = { ...this.#chosen(), lmax_dba: values.lmax_dba, deleted: Boolean(values.deleted) };
    this.form.classList.add("correcting");
    this.form.classList.toggle("tapping", this.#tapping);
    $("save").textContent = values.deleted ? "Restore" : "Update";
    $("delete").hidden = $("delete").disabled = this.#opened.deleted;
    this.#lastDone = null;
    const entry = `${timeOfDay(values.time, this.setup)} entry`;
    this.#say(values.deleted ? `The ${entry} was taken back.` : `Correcting the ${entry}.`);
    this.onSwitch();
    document.activeElement.blur();
    scrollTo(0, 0);
  }

  // After any change, in this tab or another, and after each reply.
  refresh() {
    $("undo-words").textContent = this.#undos.at(-1)?.values ? "Undo change" : "Undo last";
    if (this.#lastDone && this.#refuseDeleted(this.outbox.find(this.#lastDone.id))) this.#lastDone = null;
  }

  #refuseDeleted(item) {
    if (!isDeletedInOffice(item, this.outbox)) return false;
    this.#say(`Someone deleted ${describe(item.values, this.setup)[0]} on the survey’s page, so it does not count.`, "fault");
    return true;
  }

  #words(values) {
    return describe(values, this.setup).join(" · ");
  }

  #done(id, words) {
    this.#lastDone = { id, words };
    this.#say(words, "done");
    this.refresh();
  }

  #chosen() {
    const { exhaust, visibly, notes } = this.form.elements;
    return { category: this.category, exhaust: exhaust.value, visibly: visibly.checked, notes: notes.value.trim(), speed_mph: this.speed.value };
  }

  #show({ category, exhaust, visibly, notes, digits, speed_mph }) {
    const fields = this.form.elements;
    this.#showCategory(category);
    [fields.exhaust.value, fields.visibly.checked, fields.notes.value] = [exhaust, visibly, notes];
    this.level.digits = digits;
    this.speed.value = speed_mph;
    this.#speedFirst = false;
    $("to-speed").hidden = !(this.outbox.notes.withSpeed || speed_mph);
    this.#showDigits();
  }

  #showDigits() {
    $("level").textContent = this.level.text;
    $("speed").textContent = this.speed.text;
    $("to-speed").setAttribute("aria-pressed", this.#typingSpeed);
  }

  #showCategory(code) {
    this.category = code;
    for (const button of this.form.elements.category) button.checked = button.value === code;
    $("other").value = this.form.elements.category.value ? "" : code;
    $("other").classList.toggle("chosen", Boolean($("other").value));
  }

  #choose(field) {
    if (field.name === "category" || field.id === "other") this.#showCategory(field.value || this.category);
  }

  #say(words, tone = "") {
    $("said").textContent = $("closed-said").textContent = words;
    $("said").className = tone;
    this.#showDigits();
    if (tone) navigator.vibrate?.(tone === "fault" ? [60, 60, 60] : 25);
  }

  #press(button) {
    if (!button || (this.#tapping && (button.dataset.digit || button.id === "missed"))) return;
    if (button.dataset.digit) return this.#type(button.dataset.digit);
    const actions = {
      save: () => this.#save(),
      missed: () => this.#missed(),
      backspace: () => this.#backspace(),
      "to-speed": () => ((this.#speedFirst = !this.#speedFirst && !button.hidden), this.#say("")),
      undo: () => this.#undo(),
      delete: () => this.#change({ deleted: true }, "Took back"),
      cancel: () => (this.reset(), this.#say(""), this.onSwitch()),
    };
    actions[button.id]();
  }

  get #staysMissed() {
    if (this.#tapping) return true;
    return this.#correcting && !this.level.digits && this.#opened.lmax_dba === null;
  }

  #type(digit) {
    const fault = (this.#typingSpeed ? this.speed : this.level).type(digit);
    this.#say(fault, fault && "fault");
  }

  #backspace() {
    if (!this.speed.digits) this.#speedFirst = false;
    (this.#typingSpeed && this.speed.digits ? this.speed : this.level).backspace();
    this.#say("");
  }

  #save() {
    const missed = this.#staysMissed;
    if (!missed && !this.level.digits && this.#lastDone) return this.#say(`${this.#lastDone.words}. Type the next level.`);
    if (!missed && this.level.fault) return this.#say(this.level.fault, "fault");
    const values = { ...this.#chosen(), lmax_dba: missed ? null : this.level.value, deleted: false };
    if (this.#correcting) return this.#change(values, this.#opened.deleted ? "Restored" : "Updated");
    if (this.#add(this.#tapping ? { ...values, tapped: true } : values)) this.#clear();
  }

  // A vehicle may be missed while another's level is half typed, or is being corrected. That one stays in hand.
  #missed() {
    const inHand = this.#correcting ? "Your correction" : this.level.digits && "This level";
    if (!this.#add({ ...(inHand ? UNKNOWN : this.#chosen()), lmax_dba: null, deleted: false })) return;
    if (!inHand) return this.#clear();
    this.#lastDone = null;
    this.#say(`Saved a missed vehicle. ${inHand} is not saved yet.`, "done");
  }

  // Returns whether it was taken.
  #add(values) {
    if (!this.sessions.admit()) {
      this.#say("Not saved, because no session is open.", "fault");
      this.onSwitch();
      return false;
    }
    const { id } = this.outbox.add({ ...values, kind: "vehicle", time: now({ precise: values.tapped }) });
    this.#keepUndos([...this.#undos, { id }]);
    this.#done(id, `Saved: ${this.#words(values)}`);
    return true;
  }

  // Only what was changed here is stored, so a correction made meanwhile in another tab stays.
  #change(wanted, verb) {
    const { id, values } = this.outbox.find(this.#correcting);
    const names = Object.keys(wanted).filter((name) => wanted[name] !== this.#opened[name]);
    const picked = (from) => Object.fromEntries(names.map((name) => [name, from[name] ?? null]));
    this.#clear();
    if (names.length) {
      this.#keepUndos([...this.#undos, { id, values: picked(values) }]);
      const changed = this.outbox.correct(id, picked(wanted)).values;
      const undone = changed.deleted && !wanted.deleted ? ", but it was undone in another tab" : "";
      this.#done(id, `${verb}: ${this.#words(changed)}${undone}`);
    } else this.#done(id, `Not changed: ${this.#words(values)}`);
    this.onSwitch();
  }

  #clear() {
    this.reset();
    if (document.activeElement.matches("input, select")) document.activeElement.blur();
  }

  // It reverses the last thing that was done. It sits beside Save, so a slip of the thumb must cost little.
  #undo() {
    if (this.level.digits) return this.reset(), this.#say("Cleared. Nothing that was saved has changed.");
    const undos = this.#undos.filter(({ id }) => this.outbox.find(id));
    if (!undos.length) return this.#say("There is nothing to undo.", "fault");
    const { id, values = { deleted: true } } = undos.pop();
    this.#keepUndos(undos);
    const changed = this.outbox.correct(id, values).values;
    this.#done(id, `${changed.deleted ? "Took back" : "Put back"}: ${this.#words(changed)}`);
  }

  #keepUndos(undos) {
    this.outbox.remember({ undos: undos.slice(-MOST_UNDOS) });
    this.refresh();
  }

  #key(event) {
    const key = event.key?.toLowerCase();
    const undo = key === "z" && (event.ctrlKey || event.metaKey);
    if (document.querySelector("dialog[open], #other-user:not([hidden])") || event.altKey || ((event.ctrlKey || event.metaKey) && !undo)) return;
    if (event.target.matches("[type=text]") && key !== "enter" && key !== "escape") return;
    if (key === "enter" && event.target.matches("button, a, summary, select")) return;
    if (key === "arrowup" && !event.target.matches("input, select")) {
      const vehicles = this.outbox.items.filter((item) => item.values.kind === "vehicle" && !isDeletedInOffice(item, this.outbox));
      const at = this.#correcting ? vehicles.findIndex((item) => item.id === this.#correcting) : vehicles.length;
      this.#lastKey = {};
      if (at > 0) this.correct(vehicles[at - 1].id);
      return event.preventDefault();
    }
    const control = [...this.form.querySelectorAll("[aria-keyshortcuts]")].find(
      (each) => each.getAttribute("aria-keyshortcuts").toLowerCase() === (undo ? "u" : key),
    );
    if (!control || !this.form.offsetParent) return;
    event.preventDefault();
    if (!this.form.contains(event.target) || event.target.matches("button, select")) event.target.blur();
    const idle = control.id === (this.#correcting ? "undo" : "delete");
    const bounced = control === this.#lastKey.control && Math.abs(Date.now() - this.#lastKey.at) < DOUBLE_TAP_MS;
    if (bounced && ["save", "missed", "undo"].includes(control.id)) return;
    this.#lastKey = { control, at: Date.now() };
    if (!idle && (!event.repeat || key === "backspace")) control.click();
  }
}
