// The roadside screen: everything around the pad.

import { Outbox, isUnsent, survivesReload } from "../outbox.js";
import { countUnsent, saveAsCsv, vehiclesOf } from "./csv.js";
import { ignoreDoubleTaps } from "./double-tap.js";
import { EntryList, element } from "./list.js";
import { Pad } from "./pad.js";
import { progress } from "./progress.js";
import { dropOthersPages, keepForOffline, readiness } from "./readiness.js";
import { Sessions } from "./sessions.js";
import { dayOf, timeOfDay } from "./time.js";
import { adoptUnsigned } from "./unsigned.js";

const $ = (id) => document.getElementById(id);
const setup = JSON.parse($("setup").textContent);
const outbox = new Outbox(setup.outbox, { onChange: show, onReply });
adoptUnsigned(outbox, setup.survey);
outbox.remember({ name: setup.name, page: location.pathname, speed: setup.speed });
const sessions = new Sessions(outbox, setup.archived || outbox.notes.archived, show);
const pad = new Pad(outbox, setup, sessions, show);
const list = new EntryList(outbox, setup, choose);
let reopens = null;
let clockErrorMs = null;
let answer = "online"; // the server's last: losing the signal does not give back an access that was lost

function onReply({ progress, archived, deleted, now }) {
  outbox.remember({ progress, archived, deleted });
  sessions.archived = archived;
  clockErrorMs = Date.now() - Date.parse(now);
  dropOthersPages(setup).catch(() => {});
}

function show() {
  const { items, notes, connection } = outbox;
  if (["online", "no access", "other user"].includes(connection)) answer = connection;
  $("other-user").hidden = answer !== "other user";
  if (answer === "other user") open(null);
  const { vehicles, defective, l50 } = progress(notes.progress, items.filter((item) => !notes.deleted?.includes(item.id)), setup.cars);
  $("vehicles").textContent = vehicles.toLocaleString("en-US");
  $("defective").textContent = $("needed").value = defective;
  $("l50").textContent = l50?.toFixed(1) ?? "–";
  showState(items);
  pad.refresh();
  list.show(items);
  $("checks").replaceChildren(...readiness(clockErrorMs, reopens).map(([tone, words]) => element("li", tone, words)));
}

function showState(items) {
  const { state, current } = sessions;
  const unsent = items.filter(isUnsent);
  const live = state === "open" || state === "none";
  const refused = unsent.some((item) => item.refused);
  const stuck = refused || answer === "no access" || outbox.connection === "signed out";
  $("sending").textContent = `${outbox.trouble ? `${outbox.trouble} · ` : ""}${countUnsent(unsent)} unsent`;
  $("sending").classList.toggle("waiting", Boolean(outbox.trouble && unsent.length));
  $("csv").disabled = !vehiclesOf(unsent).length;
  $("pad").hidden = !live && !pad.isCorrecting;
  $("closed").hidden = !$("pad").hidden;
  $("missed").hidden = !live;
  $("archived").textContent = sessions.archived;
  const last = current && sessions.lastActive;
  const sentenceEnd = last ? `${dayOf(last)} at ${timeOfDay(last, setup, { seconds: false })}${setup.hour12 ? "" : "."}` : ""; // "a.m." has its own
  for (const each of document.querySelectorAll(".last-active")) each.textContent = sentenceEnd;
  const done = state === "ended" && !unsent.length && answer === "online";
  const applies = {
    "signed-out": outbox.connection === "signed out",
    "no-access": answer === "no access",
    refused,
    fragile: !survivesReload(),
    uncalibrated: live && !current?.values.calibration_before_db,
    [state]: true,
    resumable: state === "lapsed" || (state === "ended" && sessions.isRecent),
    startable: current || live,
    endable: current ? !current.values.ended_at : live && !outbox.notes.left && vehiclesOf(items).length,
    "has-end": current?.values.ended_at,
    "all-sent": !unsent.length,
    "will-send": unsent.length && !stuck,
    stuck: unsent.length && stuck,
    "levels-sent": done && !outbox.notes.progress?.taps,
    "taps-sent": done && outbox.notes.progress?.taps,
  };
  for (const note of document.querySelectorAll("[data-when]")) note.hidden = !applies[note.dataset.when];
}

function choose(item) {
  $("main").classList.remove("listing");
  if (item.values.kind === "vehicle") pad.correct(item.id);
  else if (item.values.kind === "session") open("start", { session: item });
}

function open(id, options) {
  document.querySelector("dialog[open]")?.close();
  if (id === "start" || id === "end") sessions.prepare(id, options);
  $(id)?.showModal();
}

// What would uncover the keypad, or undefined if nothing covers it.
function closer() {
  if (document.querySelector("dialog[open]")) return () => open(null);
  if ($("main").classList.contains("listing")) return () => $("main").classList.remove("listing");
  if (pad.isCorrecting) return () => $("cancel").click();
}

// Gives the browser's Back a step to take while anything covers the keypad.
function holdBack() {
  if (!history.state?.covered && closer()) history.pushState({ covered: true }, "");
}

ignoreDoubleTaps();
document.addEventListener("click", ({ target }) => {
  const opener = target.closest("[data-open]");
  if (opener) open(opener.dataset.open);
  if (target.closest("[data-begin]")) open("start", { session: null });
  if (target.closest(".list-switch")) {
    $("main").classList.toggle("listing");
    $("from-list").focus(); // if it is now on the screen
  }
  holdBack();
});
// The browser's Back first closes whatever covers the keypad. If a button has already closed it, Back goes on.
addEventListener("popstate", ({ state }) => {
  if (state?.covered) return; // Forward
  const close = closer();
  if (!close) return history.back();
  close();
  holdBack(); // the menu may have been open over a correction
});
for (const dialog of document.querySelectorAll("dialog")) {
  // Focus returns to the button that opened it, where Enter would open it again instead of saving.
  dialog.addEventListener("close", () => document.querySelector("dialog[open]") || document.activeElement.blur());
}
const nextPrompt = () => (sessions.state === "none" ? "start" : null);
$("go").onclick = () => {
  const first = !outbox.notes.checked;
  outbox.remember({ checked: true });
  open(first ? nextPrompt() : null);
};
$("resume").onclick = () => sessions.resume();
$("csv").onclick = () => saveAsCsv(outbox);
$("usual").value = outbox.notes.usual ?? "CAR";
$("usual").onchange = () => prefer({ usual: $("usual").value });
$("with-speed").checked = Boolean(outbox.notes.withSpeed);
$("with-speed").onchange = () => prefer({ withSpeed: $("with-speed").checked });
$("alone").checked = Boolean(outbox.notes.alone);
$("alone").onchange = () => prefer({ alone: $("alone").checked });

function prefer(values) {
  outbox.remember(values);
  pad.reset();
  show();
}

addEventListener("beforeunload", (event) => {
  const stranded = !reopens && ["offline", "server down"].includes(outbox.connection);
  if (stranded || (!survivesReload() && outbox.unsent.length)) event.preventDefault();
});

const stayAwake = () => document.hidden || navigator.wakeLock?.request().catch(() => {});
document.addEventListener("visibilitychange", () => {
  stayAwake();
  show(); // the night may have passed
});
stayAwake();

show();
open(outbox.notes.checked || sessions.archived ? nextPrompt() : "ready");
outbox.send();
keepForOffline(setup).then((kept) => {
  reopens = kept;
  show();
});
