// Draws the cycle over the lanes. An arrow runs along its first step's row, which is empty in every other lane, and then
// along the gutter of the lane that it enters, so it crosses no text.
import type { Edge, Trace } from "../src/protocol";
import { svg } from "./dom";
import type { Row } from "./lanes";

/** Distances in pixels. The gutter in panel.css has room for three tracks. */
const FIRST_TRACK = 13;
const TRACK_SPACING = 6;
const TRACKS = 3;
const CORNER = 5;
const HEAD = 6;
/** Arrows enter a step above its middle and leave below it. */
const PORT_OFFSET = 4;

export function drawArrows(canvas: SVGElement, trace: Trace, rows: Row[]): void {
  const origin = canvas.getBoundingClientRect();
  const box = (row: Row) => {
    const { x, y, width, height } = row.card.getBoundingClientRect();
    return new DOMRect(x - origin.x, y - origin.y, width, height);
  };
  canvas.replaceChildren();
  for (const [edge, track] of assignTracks(trace)) {
    const [from, to] = [rows[edge.from], rows[edge.to]];
    if (from && to) canvas.append(arrow(edge, box(from), box(to), track));
  }
}

/** Gives arrows that share a stretch of gutter separate tracks, the shortest innermost. */
function assignTracks({ cycle, steps }: Trace): Map<Edge, number> {
  const top = (edge: Edge) => Math.min(edge.from, edge.to);
  const bottom = (edge: Edge) => Math.max(edge.from, edge.to);
  const collide = (a: Edge, b: Edge) =>
    steps[a.to]?.thread === steps[b.to]?.thread && top(a) < bottom(b) && top(b) < bottom(a);
  const tracks = new Map<Edge, number>();
  for (const edge of cycle.toSorted((a, b) => bottom(a) - top(a) - (bottom(b) - top(b)))) {
    const taken = [...tracks].filter(([other]) => collide(edge, other)).map(([, track]) => track);
    tracks.set(edge, Math.min(Math.max(-1, ...taken) + 1, TRACKS - 1));
  }
  return tracks;
}

function arrow(edge: Edge, from: DOMRect, to: DOMRect, track: number): SVGElement {
  const gutter = to.left - FIRST_TRACK - track * TRACK_SPACING;
  const rightwards = gutter > from.right;
  const startY = from.top + from.height / 2 + PORT_OFFSET;
  const endY = to.top + to.height / 2 - PORT_OFFSET;
  const across = rightwards ? CORNER : -CORNER;
  const along = endY > startY ? CORNER : -CORNER;
  const line = [
    `M ${rightwards ? from.right : from.left} ${startY}`,
    `H ${gutter - across} q ${across} 0 ${across} ${along}`,
    `V ${endY - along} q 0 ${along} ${CORNER} ${along}`,
    `H ${to.left - HEAD}`,
  ];
  return svg(
    "g",
    { class: `arrow ${edge.kind}` },
    svg("path", { class: "line", d: line.join(" ") }),
    svg("path", { class: "head", d: `M ${to.left} ${endY} l ${-HEAD} -4 v 8 z` }),
  );
}
