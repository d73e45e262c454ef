// Draws the region and the posture at the slider's time. Points are in millimetres.
const { frames, without, radii, surfaces } = JSON.parse(document.getElementById("data").textContent);
const [BLUE, GREY, ORANGE, GREEN, AMBER] = ["#0072b2", "#8a93a1", "#d55e00", "#009e73", "#e69f00"];
const everyFrame = [...frames, ...without];

/** A view that fits the points, with pens that draw in it. */
function view(project, points) {
  const flat = points.map(project);
  const [low, high] = [Math.min, Math.max].map((pick) => [0, 1].map((axis) => flat.reduce((best, point) => pick(best, point[axis]), flat[0]?.[axis] ?? 0)));
  const scale = 340 / Math.max(high[0] - low[0], high[1] - low[1], 100);
  const at = (point) => project(point).map((value, axis) => [200, 222][axis] + (value - (low[axis] + high[axis]) / 2) * scale);
  const path = (corners) => (corners.length > 0 ? `M${corners.map(at).join("L")}` : "");
  const shape = (corners, color) => `<path d="${path(corners)}${corners.length > 0 ? "Z" : ""}" fill="${color}" fill-opacity=".15" stroke="${color}" stroke-width="2"/>`;
  const stroke = (ends, color, width) => `<path d="${path(ends)}" stroke="${color}" stroke-width="${width}" stroke-linecap="round"/>`;
  return {
    shape,
    dot: (point, color, size) => (point ? stroke([point, point], color, size) : ""),
    body: (frame, color) => frame.limbs.map((ends, index) => `<g opacity=".45">${stroke(ends, color, 2 * (radii[index] ?? 10) * scale)}</g>`).join(""),
    frame: (title) => `<text x="16" y="26" font-weight="600" fill="#39414d">${title}</text>
      <path d="M16 406h${100 * scale}" stroke="#39414d" stroke-width="2"/><text x="${22 + 100 * scale}" y="410" font-size="12" fill="#39414d">10 cm</text>`,
  };
}

// A region can reach metres away, so the view from above keeps to what is within a metre of the CoM.
const near = (frame) => frame.region.filter(([x, y]) => Math.hypot(x - frame.com[0], y - frame.com[1]) < 1000);
const above = view(([x, y]) => [-y, -x], everyFrame.flatMap((frame) => [...near(frame), ...frame.contacts, frame.com]));
const bodies = everyFrame.flatMap((frame) => frame.limbs.flat());
const postures = [
  ["side", "From the right", view(([x, , z]) => [x, -z], bodies)],
  ["behind", "From behind", view(([, y, z]) => [-y, -z], bodies)],
];
const slider = document.getElementById("time");

function draw() {
  const [frame, other] = [frames[slider.value], without[slider.value]];
  if (!frame) return;
  const margin = frame.margin === null ? "no region" : `margin ${(frame.margin * 100).toFixed(1)} cm`;
  document.getElementById("readout").textContent = `${frame.time.toFixed(2)} s · ${margin} · ${frame.mode}`;
  document.getElementById("above").innerHTML = [
    above.shape(other?.region ?? [], GREY),
    above.shape(frame.region, BLUE),
    ...frame.contacts.map((point) => above.dot(point, GREEN, 7)),
    above.dot(frame.com, ORANGE, 11),
    above.frame("The region from above, facing up the page"),
  ].join("");
  for (const [id, title, pens] of postures) {
    document.getElementById(id).innerHTML = [
      ...surfaces.map((corners) => pens.shape(corners, AMBER)),
      other ? pens.body(other, GREY) : "",
      pens.body(frame, BLUE),
      ...frame.contacts.map((point) => pens.dot(point, GREEN, 6)),
      pens.dot(frame.object, "#cc79a7", 13),
      pens.dot(frame.com, ORANGE, 11),
      pens.frame(title),
    ].join("");
  }
}

slider.max = frames.length - 1;
slider.value = Math.floor(frames.length * 0.55);
slider.addEventListener("input", draw);
draw();
