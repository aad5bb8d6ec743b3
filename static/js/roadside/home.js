// Lists the surveys that have unsent entries on this device, so that none is forgotten.

import { saveAsCsv } from "./csv.js";
import { isUnsent, readAll } from "./store.js";

for (const [key, survey] of readAll("survey:")) {
  const unsent = readAll(`${key.replace("survey:", "item:")}:`).map(([, item]) => item).filter(isUnsent);
  if (!unsent.length) continue;
  const template = document.getElementById("unsent");
  const notice = template.content.cloneNode(true);
  notice.querySelector("span").textContent = `${survey.name}: ${unsent.length} unsent on this device.`;
  notice.querySelector("a").href = survey.page;
  notice.querySelector("button").onclick = () => saveAsCsv(unsent.sort((a, b) => a.order - b.order));
  template.before(notice);
}
