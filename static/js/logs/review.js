// Reviewing a log's peaks. A decision shows at once, and the page says "All saved" only when the server has them all.

import { survivesReload } from "../outbox.js";
import { ignoreDoubleTaps } from "../roadside/double-tap.js";
import { HistoryChart } from "./chart.js";
import { Decisions, UNDECIDED } from "./decisions.js";
import { moveFor } from "./gestures.js";
import { Listening } from "./listening.js";

const VIEW_S = 120;
const MOST_FAULTS = 5;
const REMEDIES = {
  "signed out": "Sign in again and come back to this page to send them.",
  "other user": "Sign in as yourself and come back to this page to send them.",
  "no access": "They can be sent only if you are allowed to edit this survey again.",
};
const LOOKS = {
  "": { sign: "?", look: "open", name: "Undecided" },
  accepted: { sign: "✓", look: "calm", name: "Accepted" },
  matched: { sign: "✓", look: "calm", name: "Matched to a tap" },
  rejected: { sign: "✕", look: "loud", name: "No vehicle" },
  siren: { sign: "✕", look: "loud", name: "Siren" },
  two: { sign: "2", look: "calm", name: "Two at once" },
  unsure: { sign: "~", look: "neutral", name: "Cannot tell" },
};
const PLACES = { loudest: "Loud peak", sample: "Sampled peak", time: "Peak" };

const $ = (id) => document.getElementById(id);
const setup = JSON.parse($("review-setup").textContent);
const form = $("review");
const chart = new HistoryChart();
const { peaks } = setup;
const decisions = new Decisions(setup, show);
const listening = setup.recorded ? new Listening(form, show) : null;
const earlier = []; // [index, before, after] for each decision
let current = null;
let leavingFor = null; // the address to go to once every decision is saved

const verdictOf = (peak) => decisions.of(peak.id).verdict;
const isBare = ({ verdict, category, exhaust }) => verdict === "accepted" && category === UNDECIDED.category && exhaust === UNDECIDED.exhaust;
const counted = (n, noun) => `${n} ${noun}${n === 1 ? "" : "s"}`;

// A screen reader announces a status or an alert again whenever it is written to.
function say(element, words) {
  if (element.textContent !== words) element.textContent = words;
}

// One with a clip is left until it has been heard, which a bare acceptance does not show. The sample does without the rest.
function isLeft(peak) {
  return peak.clip ? !verdictOf(peak) || isBare(decisions.of(peak.id)) : !verdictOf(peak) && setup.order !== "sample";
}

// In a few words, such as "Motorcycle, defective".
function describe({ verdict, category, exhaust }) {
  if (verdict !== "accepted") return LOOKS[verdict].name;
  if (isBare({ verdict, category, exhaust })) return "Accepted unheard";
  return `${category === UNDECIDED.category ? "Unknown kind" : setup.categories[category]}, ${exhaust}`;
}

function show() {
  const peak = peaks[current];
  const decision = decisions.of(peak.id);
  const { verdict, category, exhaust } = decision;
  const counts = verdict === "accepted" || verdict === "matched";
  say($("peak-level"), `${peak.overloaded ? "At least " : ""}${peak.level.toFixed(1)} ${chart.setup.unit} at ${setup.order === "time" ? chart.clock.time(peak.at) : chart.clock.moment(peak.at)}`);
  say($("peak-state"), peak.clip ? describe(decision) : LOOKS[verdict].name);
  $("peak-state").className = `tag ${LOOKS[verdict].look}`;
  const swing = `rises ${(peak.level - peak.before).toFixed(0)} dB, falls ${(peak.level - peak.after).toFixed(0)} dB`;
  const place = `${PLACES[setup.order]} ${(setup.first + current).toLocaleString("en-US")} of ${setup.total.toLocaleString("en-US")}`;
  say($("peak-facts"), `${[place, `${peak.quality}: ${swing}`, ...peak.flags].join(". ")}.`);
  for (const button of form.querySelectorAll(".by-eye.classes button, [data-verdict]")) {
    const { dataset } = button;
    button.ariaPressed = counts ? dataset.category === category || dataset.exhaust === exhaust : dataset.verdict === verdict;
  }
  listening?.show(decision, counts);
  const other = counts && category !== UNDECIDED.category && !form.querySelector("[data-category][aria-pressed=true]");
  $("other").value = other ? category : "";
  for (const control of form.querySelectorAll(".classes > *, [data-kind]")) control.disabled = verdict === "matched";
  $("undo").disabled = !earlier.length;
  $("reopen").hidden = !verdict;
  $("reopen").textContent = verdict === "matched" ? "Take this peak from its tap" : "Leave this peak undecided";
  showTally();
  showUnsaved();
  chart.marks = peaks.map((each, index) => ({ at: each.at, level: each.level, ...LOOKS[verdictOf(each)], chosen: index === current }));
  chart.draw();
  leaveIfSaved();
}

function leaveIfSaved() {
  const { waiting, refused, outbox } = decisions;
  if (refused.length || outbox.trouble) leavingFor = null;
  if (!leavingFor || waiting.length) return;
  location.assign(leavingFor);
  leavingFor = null;
}

function showTally() {
  const settled = peaks.filter((peak) => !isLeft(peak));
  const count = (...verdicts) => settled.filter((peak) => verdicts.includes(verdictOf(peak))).length;
  const where = peaks.length < setup.total ? " on this page" : "";
  const { waiting, refused, outbox } = decisions;
  const unsaved = waiting.length + refused.length;
  const saved = !unsaved ? "All saved." : outbox.trouble || refused.length ? `${counted(unsaved, "decision")} not saved.` : "Saving…";
  const left = peaks.length - settled.length;
  const unsure = count("unsure") ? `${count("unsure")} unidentified, ` : "";
  $("tally").textContent = `${count("accepted", "matched", "two")} accepted, ${count("rejected", "siren")} set aside, ${unsure}${left} to go${where}. ${saved}`;
  if (listening) say($("unsaved"), outbox.trouble || refused.length ? (unsaved ? `${unsaved} not saved` : outbox.trouble) : ""); // on a phone, the tally is out of sight
  if (setup.order !== "time") showProgress(left + setup.leftElsewhere);
}

function showProgress(left) {
  const [decided, total, more] = [setup.total - left, setup.total, left].map((n) => n.toLocaleString("en-US"));
  $("progress").value = setup.total - left;
  say($("decided"), setup.order === "sample" && left ? `${more} more to hear` : `${decided} of ${total} decided`);
  $("done").hidden = left > 0;
}

function showUnsaved() {
  const { waiting, refused, outbox } = decisions;
  const kept = survivesReload() ? "Your decisions are kept in this browser." : "This browser cannot keep your decisions, so do not close this page.";
  const remedy = REMEDIES[outbox.connection] ?? "This page will send them when it can reach the server.";
  $("review-waiting").hidden = !(waiting.length && outbox.trouble);
  say($("review-waiting"), `${outbox.trouble}. ${kept} ${remedy}`);
  // These act on what the server has, so they would overtake the decisions that wait here.
  for (const button of document.querySelectorAll(".after-saving button")) button.disabled = waiting.length > 0;

  const reasons = new Map(refused.map((item) => [item.values.peak, item.refused]));
  const faults = [...reasons].map(([peak, why]) => `Your decision on the peak at ${chart.clock.time(peak / 1000)} was not saved. ${why}`);
  if (faults.length > MOST_FAULTS) faults.push(`${counted(faults.splice(MOST_FAULTS).length, "other peak")} could not be saved either.`);
  $("review-fault").hidden = !faults.length;
  say($("review-fault").firstElementChild, faults.join("\n\n"));
}

// The undecided peaks in the order that they will come: those after this one, and then any that were skipped.
function upcoming() {
  return [...peaks.slice(current + 1), ...peaks.slice(0, current)].filter(isLeft);
}

function go(index, seconds = chart.seconds) {
  current = Math.max(0, Math.min(index, peaks.length - 1));
  const { at } = peaks[current];
  const margin = chart.seconds / 6;
  if (seconds !== chart.seconds || at < chart.from + margin || at > chart.to - margin) chart.center(at, seconds);
  listening?.open(peaks[current], upcoming());
  show();
}

function goOn() {
  const next = peaks.indexOf(upcoming()[0]);
  if (next > current || (next >= 0 && peaks[current].clip)) go(next);
  else if (!peaks[current].clip) go(current + 1);
  else listening.finish(), $("done")?.querySelector("a")?.focus();
}

// One press that settles a peak, and moves on.
function settle(change) {
  if (!admit()) return;
  decide(change);
  if (listening) say($("said"), `Last: ${describe(decisions.of(peaks[current].id))}`);
  goOn();
}

// With neither a kind nor an exhaust, it could not be told from a peak that nobody had heard.
const label = (decision) => (isBare(decision) ? actions.unsure() : settle(decision));

function admit() {
  if (!listening || listening.admit()) return true;
  say($("said"), "Hear this clip first.");
  return false;
}

function decide(change) {
  const { id } = peaks[current];
  const before = decisions.of(id);
  const after = { ...before, ...change };
  if (before.verdict === "matched") return;
  if (Object.keys(change).some((name) => before[name] !== after[name])) earlier.push([current, before, after]);
  decisions.change(id, before, after);
}

// The server refuses it if the peak is no longer as that decision left it.
function undo() {
  const [index, before, after] = earlier.pop();
  decisions.change(peaks[index].id, after, before);
  if (listening) say($("said"), `Took back: ${describe(after)}`);
  go(index);
}

function reopen() {
  const { id } = peaks[current];
  if (decisions.of(id).verdict === "matched") decisions.change(id, decisions.of(id), UNDECIDED);
  else decide(UNDECIDED);
}

const actions = {
  previous: () => go(current - 1),
  next: () => go(current + 1),
  accept: () => settle({ verdict: "accepted" }),
  reject: () => settle({ verdict: "rejected" }),
  siren: () => settle({ verdict: "siren" }),
  two: () => settle({ ...UNDECIDED, verdict: "two" }),
  unsure: () => settle({ ...UNDECIDED, verdict: "unsure" }),
  dismiss: () => decisions.dismissRefused(),
  reopen,
  undo,
  ...listening?.actions,
};

// The second tap would decide a peak that nobody has looked at.
ignoreDoubleTaps("#previous, #next, [data-move]");
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("click", (event) => {
  const button = event.target.closest("button");
  if (!button || button.closest(".player")) return;
  button.closest("details")?.removeAttribute("open");
  if (button.id) actions[button.id]();
  else if (button.dataset.kind) label({ verdict: "accepted", ...listening.labelOf(button) });
  else if (admit()) decide({ verdict: "accepted", ...button.dataset });
});
$("other").addEventListener("change", ({ target }) => target.value && decide({ verdict: "accepted", category: target.value }));

document.addEventListener("keydown", (event) => {
  const undoing = event.key === "z" && (event.ctrlKey || event.metaKey);
  if (event.target.matches("input, select") || event.altKey || ((event.ctrlKey || event.metaKey) && !undoing)) return;
  const key = undoing ? "u" : event.key === "Enter" && !event.target.matches("a, button, summary") ? "a" : event.key.toLowerCase();
  const shortcut = listening && !event.repeat ? listening.shortcut(key, event.shiftKey) : key;
  const control = [...form.querySelectorAll(`[aria-keyshortcuts="${CSS.escape(shortcut)}" i]`)].find((each) => each.offsetParent);
  const move = moveFor(event);
  if (!control && !move) return;
  event.preventDefault();
  if (move && (event.shiftKey || !control)) chart.move(move);
  else if (!event.repeat || move) control.click();
});

// The next page would otherwise be made without the last decision.
$("done")?.addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (!link || !decisions.waiting.length || decisions.refused.length || decisions.outbox.trouble) return;
  event.preventDefault();
  leavingFor = link.href;
});
addEventListener("beforeunload", (event) => decisions.waiting.length && event.preventDefault());

chart.onPick = go;
const asked = peaks.findIndex((peak) => peak.id === setup.asked);
go(asked >= 0 ? asked : peaks.findIndex(isLeft), chart.plotWidth < 400 ? VIEW_S / 2 : VIEW_S);
decisions.outbox.send();

// The clip and its buttons fill a phone's screen, so they are lined up with it, and again when it is turned.
const showDesk = () => peaks[current].clip && $("desk").scrollIntoView({ behavior: "instant" });
if (!document.querySelector("main > .alert[role=status]")) showDesk(); // a message is read first
matchMedia("(orientation: portrait)").addEventListener("change", () => {
  const { top, bottom } = form.getBoundingClientRect();
  if (top < innerHeight && bottom > 0) showDesk();
});
