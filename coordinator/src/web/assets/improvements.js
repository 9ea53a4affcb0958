// The best value and the lower bound against time. Most happens early, so time is on a log scale.

import { $, fill, seconds, shape } from "./tools.js";

const [TOP, BOTTOM] = [8, 146];
const LETTER_WIDTH = 7.4;
const LEAST_SECONDS = 0.001;

export function showImprovements({ improvements, objective, statistics }) {
  $("#improvements").hidden = improvements.length === 0;
  if (improvements.length === 0) return;
  const [first, last] = [improvements[0], improvements.at(-1)];
  const [high, low] = [first.value, first.lower_bound ?? last.value];
  const plot = $("#improvements svg");
  const left = 8 + LETTER_WIDTH * Math.max(...[high, low, last.value].map(({ text }) => text.length));
  const right = plot.getBoundingClientRect().width - 4;

  const decade = (time) => Math.log10(Math.max(time, LEAST_SECONDS));
  const now = Math.max(statistics.elapsed_seconds, last.seconds);
  const from = Math.floor(decade(first.seconds));
  const to = Math.max(decade(now), from + 1);
  const x = (time) => (left + ((right - left) * (decade(time) - from)) / (to - from)).toFixed(1);
  const y = ({ at }) => TOP + (BOTTOM - TOP) * (high.at > low.at ? (high.at - at) / (high.at - low.at) : 0.5);

  const ticks = Array.from({ length: Math.floor(to) - from + 1 }, (_, index) => 10 ** (from + index));
  const tick = (time) => shape("g", {},
    shape("line", { x1: x(time), x2: x(time), y1: TOP, y2: BOTTOM }),
    shape("text", { x: x(time), y: BOTTOM + 18, "text-anchor": x(time) > right - 20 ? "end" : "middle" }, seconds(time)));
  // The last value matters most, so a label that would touch it gives way.
  const levels = [last.value, ...[high, low].filter((level) => Math.abs(y(level) - y(last.value)) > 13)];
  const level = (point) => shape("g", {},
    shape("line", { x1: left, x2: right, y1: y(point), y2: y(point) }),
    shape("text", { x: left - 8, y: y(point) + 4, "text-anchor": "end" }, point.text));

  const curve = (field, kind) => {
    const moves = improvements.filter((point, index) => point[field] && point[field].at !== improvements[index - 1]?.[field]?.at);
    const steps = moves.map((point, index) => `${index ? "H" : "M"}${x(point.seconds)}${index ? "V" : " "}${y(point[field])}`);
    const dot = (point) => shape("circle", { cx: x(point.seconds), cy: y(point[field]), r: 2.5 },
      shape("title", {}, `${point[field].text} after ${seconds(point.seconds)}`));
    return shape("g", { class: kind }, shape("path", { d: steps.length ? `${steps.join("")}H${x(now)}` : "" }), ...moves.map(dot));
  };
  plot.setAttribute("aria-label", `The ${objective} went from ${high.text} to ${last.value.text}.`);
  fill(plot, [...ticks.map(tick), ...levels.map(level), curve("lower_bound", "bound"), curve("value", "best")]);
}
