// A log's own page.

import { HistoryChart } from "./chart.js";
import { moveFor } from "./gestures.js";

const chart = new HistoryChart();

chart.figure.addEventListener("keydown", (event) => {
  const move = moveFor(event);
  if (!move) return;
  event.preventDefault();
  chart.move(move);
});
