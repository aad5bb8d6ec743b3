// Reviewing a log's peaks. A decision shows at once, and is taken back with a message if the server does not store it.

import { HistoryChart } from "./chart.js";
import { moveFor } from "./gestures.js";

const VIEW_S = 120;
const TIMEOUT_MS = 20000;
const UNDECIDED = { verdict: "", category: "unclassified", exhaust: "not judged" };
const LOOKS = {
  "": { sign: "?", look: "open", name: "Undecided" },
  accepted: { sign: "✓", look: "calm", name: "Accepted" },
  matched: { sign: "✓", look: "calm", name: "Matched to a tap" },
  rejected: { sign: "✕", look: "loud", name: "Rejected" },
};

const $ = (id) => document.getElementById(id);
const setup = JSON.parse($("review-setup").textContent);
const form = $("review");
const chart = new HistoryChart();
const peaks = setup.peaks.map((peak) => ({ ...peak, state: peak.state ?? UNDECIDED, stored: peak.state ?? UNDECIDED, unsent: 0 }));
const earlier = []; // [index, state] before each decision
let sending = Promise.resolve();
let current = 0;

function show() {
  const peak = peaks[current];
  const { verdict, category, exhaust } = peak.state;
  const counts = verdict === "accepted" || verdict === "matched";
  $("peak-level").textContent = `${peak.level.toFixed(1)} dB at ${chart.clock.time(peak.at)}`;
  $("peak-state").textContent = LOOKS[verdict].name;
  $("peak-state").className = `tag ${LOOKS[verdict].look}`;
  const swing = `rises ${(peak.level - peak.before).toFixed(0)} dB, falls ${(peak.level - peak.after).toFixed(0)} dB`;
  const place = `Peak ${(setup.first + current).toLocaleString("en-US")} of ${setup.total.toLocaleString("en-US")}`;
  $("peak-facts").textContent = `${[place, `${peak.quality}: ${swing}`, ...peak.flags].join(". ")}.`;
  for (const button of form.querySelectorAll(".classes button")) {
    button.ariaPressed = counts && (button.dataset.category === category || button.dataset.exhaust === exhaust);
  }
  const other = counts && category !== UNDECIDED.category && !form.querySelector("[data-category][aria-pressed=true]");
  $("other").value = other ? category : "";
  for (const control of form.querySelectorAll(".classes > *, #reject")) control.disabled = verdict === "matched";
  $("unmatch").hidden = verdict !== "matched";
  showTally();
  chart.marks = peaks.map((each, index) => ({ at: each.at, level: each.level, ...LOOKS[each.state.verdict], chosen: index === current }));
  chart.draw();
}

function showTally() {
  const count = (...verdicts) => peaks.filter((peak) => verdicts.includes(peak.state.verdict)).length;
  const where = peaks.length < setup.total ? " on this page" : "";
  const saved = peaks.some((peak) => peak.unsent) ? "Saving…" : "All saved.";
  $("tally").textContent = `${count("accepted", "matched")} accepted, ${count("rejected")} rejected, ${count("")} to go${where}. ${saved}`;
}

function go(index, seconds = chart.seconds) {
  current = Math.max(0, Math.min(index, peaks.length - 1));
  const { at } = peaks[current];
  const margin = chart.seconds / 6;
  if (seconds !== chart.seconds || at < chart.from + margin || at > chart.to - margin) chart.centre(at, seconds);
  show();
}

function goOn() {
  const undecided = peaks.findIndex((peak, index) => index > current && !peak.state.verdict);
  go(undecided < 0 ? current + 1 : undecided);
}

async function post(peak, values) {
  const body = new URLSearchParams({ ...values, peak: peak.id, csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value });
  const reply = await fetch(setup.address, { method: "POST", body, signal: AbortSignal.timeout(TIMEOUT_MS) })
    .then((response) => response.json())
    .catch(() => ({ error: "The server could not be reached, or you have been signed out. Reload the page." }));
  if (reply.error) {
    $("review-fault").textContent = `The peak at ${chart.clock.time(peak.at)} was not saved. ${reply.error}`;
    $("review-fault").hidden = false;
  } else peak.stored = reply.state ?? UNDECIDED;
  if (!--peak.unsent) peak.state = peak.stored;
  show();
}

// One at a time, so that they arrive in order.
function send(peak, values) {
  peak.unsent += 1;
  sending = sending.then(() => post(peak, values));
}

function decide(change) {
  const peak = peaks[current];
  if (peak.state.verdict === "matched") return;
  $("review-fault").hidden = true;
  earlier.push([current, peak.state]);
  peak.state = { ...peak.state, ...change };
  send(peak, peak.state);
  show();
}

// The last decision, or with none since the page opened, this peak's.
function undo() {
  const [index, state] = earlier.pop() ?? [current, UNDECIDED];
  const peak = peaks[index];
  if (peak.state.verdict !== "matched") send(peak, (peak.state = state));
  go(index);
}

const actions = {
  previous: () => go(current - 1),
  next: () => go(current + 1),
  accept: () => (decide({ verdict: "accepted" }), goOn()),
  reject: () => (decide({ verdict: "rejected" }), goOn()),
  unmatch: () => send(peaks[current], { ...UNDECIDED, unmatch: 1 }),
  undo,
};

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.id) actions[button.id]();
  else if (button) decide({ verdict: "accepted", ...button.dataset });
});
$("other").addEventListener("change", ({ target }) => target.value && decide({ verdict: "accepted", category: target.value }));

document.addEventListener("keydown", (event) => {
  const undoing = event.key === "z" && (event.ctrlKey || event.metaKey);
  if (event.target.matches("input, select") || event.altKey || ((event.ctrlKey || event.metaKey) && !undoing)) return;
  const key = undoing ? "u" : event.key === "Enter" && !event.target.matches("a, button, summary") ? "a" : event.key;
  const control = form.querySelector(`[aria-keyshortcuts="${CSS.escape(key)}" i]`);
  const move = moveFor(event);
  if (!control && !move) return;
  event.preventDefault();
  if (move && (event.shiftKey || !control)) chart.move(move);
  else if (!event.repeat || move) control.click();
});

addEventListener("beforeunload", (event) => peaks.some((peak) => peak.unsent) && event.preventDefault());

chart.onPick = go;
const asked = peaks.findIndex((peak) => peak.id === setup.asked);
go(asked >= 0 ? asked : peaks.findIndex((peak) => !peak.state.verdict), chart.plotWidth < 400 ? VIEW_S / 2 : VIEW_S);
