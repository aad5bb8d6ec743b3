// Moving about a chart by mouse, touch and keys.

const TAP_PX = 5;
const MOVES = { "+": "in", "=": "in", "-": "out", 0: "all", ArrowLeft: "earlier", ArrowRight: "later" };

export function moveFor(event) {
  return event.ctrlKey || event.metaKey || event.altKey ? undefined : MOVES[event.key];
}

export function listen(chart) {
  const { svg } = chart;
  const fingers = new Map(); // each pointer that is down, and the time that it holds
  const xOf = (event) => event.clientX - svg.getBoundingClientRect().left;
  let pressedAt = null; // until it becomes a drag

  svg.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    svg.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, { x: xOf(event), at: chart.timeAt(xOf(event)) });
    pressedAt = fingers.size === 1 ? xOf(event) : null;
  });

  svg.addEventListener("pointermove", (event) => {
    const finger = fingers.get(event.pointerId);
    if (!finger) return chart.point(xOf(event));
    finger.x = xOf(event);
    if (pressedAt !== null && Math.abs(finger.x - pressedAt) < TAP_PX) return;
    pressedAt = null;
    const [one, other] = fingers.values();
    const pinched = other && Math.abs(other.x - one.x) > TAP_PX && Math.abs((other.at - one.at) / (other.x - one.x));
    chart.hold(one.at, one.x, pinched ? pinched * chart.plotWidth : chart.seconds);
  });

  for (const name of ["pointerup", "pointercancel"]) {
    svg.addEventListener(name, (event) => {
      if (fingers.delete(event.pointerId) && name === "pointerup" && pressedAt !== null) chart.pick(xOf(event));
      pressedAt = null;
    });
  }
  svg.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && chart.point(null));
  svg.addEventListener("dblclick", (event) => chart.hold(chart.timeAt(xOf(event)), xOf(event), chart.seconds / 3));

  // The wheel alone scrolls the page. A touchpad's pinch comes as Ctrl and the wheel.
  const wheel = (event) => {
    const sideways = Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (!(sideways || event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    const x = xOf(event);
    if (sideways) chart.hold(chart.timeAt(x), x - event.deltaX, chart.seconds);
    else chart.hold(chart.timeAt(x), x, chart.seconds * Math.exp(Math.max(-50, Math.min(event.deltaY, 50)) / 100));
  };
  svg.addEventListener("wheel", wheel, { passive: false });

  chart.figure.addEventListener("click", ({ target }) => target.dataset?.move && chart.move(target.dataset.move));
}
