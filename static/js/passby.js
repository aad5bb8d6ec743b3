// Small comforts. Every page works without them.
"use strict";

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!menu.contains(except)) menu.open = false;
  }
}

document.addEventListener("click", (event) => {
  closeMenus(event.target.closest("a") ? null : event.target);
  const copy = event.target.closest("[data-copy]");
  if (copy) {
    const field = document.getElementById(copy.dataset.copy);
    field.select();
    navigator.clipboard?.writeText(field.value).then(() => (copy.textContent = "Copied"));
  }
});

document.addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  document.activeElement.closest("details.menu")?.querySelector("summary").focus();
  closeMenus(null);
});

// A form marked data-busy shows that it is working, and is not sent twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.ariaBusy === "true" || (form.dataset.confirm && !confirm(form.dataset.confirm))) event.preventDefault();
  else if ("busy" in form.dataset) form.ariaBusy = "true";
  if ("signOut" in form.dataset) window.caches?.delete("roadside"); // its pages; unsent entries stay
});

document.addEventListener("change", ({ target }) => {
  if (target.dataset.tickAll) {
    for (const box of document.getElementsByName(target.dataset.tickAll)) box.checked = target.checked;
  }
  if (target.dataset.mostMegabytes) {
    const most = target.dataset.mostMegabytes;
    target.setCustomValidity(target.files[0]?.size > most * 1e6 ? `This file is over ${most} MB. ${target.dataset.remedy ?? "Split it into smaller ones."}` : "");
    target.reportValidity();
  }
});

// Long work shows its progress: a file on its way to the server, then its rows on their way to the database.
function showProgress(note, words, share) {
  note.hidden = false;
  note.querySelector("span").textContent = words;
  if (share === null) note.querySelector("progress").removeAttribute("value");
  else note.querySelector("progress").value = share;
}

document.addEventListener("htmx:xhr:progress", ({ target, detail }) => {
  const note = target.querySelector(".progress-note:not([data-poll])");
  const sent = detail.loaded / detail.total;
  if (note) showProgress(note, ...(sent < 1 ? ["Sending the file…", sent] : ["Reading the file…", null]));
});

document.addEventListener("htmx:beforeRequest", async ({ target }) => {
  const note = target.querySelector(".progress-note[data-poll]");
  while (note?.isConnected && target.ariaBusy !== "false") {
    await new Promise((resolve) => setTimeout(resolve, 700));
    const state = await fetch(note.dataset.poll).then((reply) => reply.json()).catch(() => null);
    if (state) showProgress(note, ...(state.status === "draft" ? ["Reading the file…", null] : ["Storing the vehicles…", state.percent / 100]));
  }
});

document.addEventListener("htmx:sendError", ({ target }) => {
  target.ariaBusy = "false";
  alert("The server could not be reached. Check the connection and try again.");
});

addEventListener("pageshow", () => {
  for (const form of document.querySelectorAll("form[aria-busy]")) form.ariaBusy = null;
});

// A new jurisdiction starts in this browser's time zone.
const zone = document.querySelector("select[name=time_zone]");
if (zone?.value === "UTC" && !zone.form.elements.version) {
  const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if ([...zone.options].some((option) => option.value === here)) zone.value = here;
}
