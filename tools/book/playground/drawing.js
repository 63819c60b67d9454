// Draws one step of a packing as SVG, in the look of the book's figures. It decides nothing.

const COLOURS = JSON.parse(document.getElementById("colours").textContent);
const FONT = 11;
const MARGIN = { left: 42, top: 8, right: 12, bottom: 36 };

function shape(parent, tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function write(svg, text, left, top, { size = FONT, turned = false, ...look } = {}) {
  const transform = `translate(${left} ${top}) rotate(${turned ? -90 : 0})`;
  return shape(svg, "text", { transform, "font-size": size, fill: COLOURS.ink, ...look }, text);
}

// A label is turned or shrunk to fit its box, and left out if it would be too small to read.
function label(svg, text, { x, y, width, height }, fill = COLOURS.ink) {
  const length = 0.68 * String(text).length;
  const flat = Math.min(FONT, width / length, height * 1.05);
  const upward = Math.min(FONT, height / length, width * 1.05);
  const turned = flat < Math.min(upward, 7.5);
  const size = turned ? upward : flat;
  if (size >= 6) write(svg, text, x + width / 2, y + height / 2, { size, turned, fill });
}

let hatches = 0;
function hatchIn(svg) {
  const id = `hatch-${++hatches}`;
  const tile = { id, width: 3, height: 3, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  shape(shape(svg, "pattern", tile), "rect", { width: 0.8, height: 3, fill: COLOURS.ink });
  return `url(#${id})`;
}

function dotsIn(svg) {
  const id = `dots-${++hatches}`;
  const tile = shape(svg, "pattern", { id, width: 4, height: 4, patternUnits: "userSpaceOnUse" });
  shape(tile, "rect", { width: 4, height: 4, fill: COLOURS.named["DL-MAP"] });
  shape(tile, "circle", { cx: 2, cy: 2, r: 1, fill: COLOURS.ink });
  return `url(#${id})`;
}

function colourOfHost(number, isTightest) {
  return isTightest ? COLOURS.host : COLOURS.rectangles[number % COLOURS.rectangles.length];
}

// The frame fills the room that the style sheet gives it, so that its letters keep their size.
function drawFrame(svg, picture, step) {
  const { width, height } = svg.getBoundingClientRect();
  const across = (width - MARGIN.left - MARGIN.right) / picture.columns;
  const down = (height - MARGIN.top - MARGIN.bottom) / picture.rows;
  const x = (column) => MARGIN.left + column * across;
  const y = (row) => MARGIN.top + row * down;
  const area = ([row, column, rows, columns]) => ({ x: x(column), y: y(row), width: columns * across, height: rows * down });
  const box = (place, look) => shape(svg, "rect", { ...area(place), ...look });
  const { overhead, measures } = picture.states[step.placed];

  svg.replaceChildren();
  if (across <= 0 || down <= 0) return;
  svg.setAttribute("aria-label", `A frame with ${step.placed} bursts, efficiency ${measures.Efficiency}`);
  const hatch = hatchIn(svg);

  for (const [name, runs] of Object.entries(overhead)) {
    for (const run of runs) box([...run, 1], { fill: COLOURS.named[name] });
    const longest = [...runs].sort((one, other) => other[2] - one[2])[0];
    if (longest) label(svg, name, area([...longest, 1]), ["FCH", "UL-MAP"].includes(name) ? "white" : COLOURS.ink);
  }

  function drawBurst({ burst, row, column, height, width, name, size, padding }, look) {
    const place = [row, column, height, width];
    const rectangle = box(place, look);
    rectangle.dataset.placement = [burst, ...place];
    shape(rectangle, "title", {}, `${name}: size ${size}, shape ${height}×${width}`);
    for (const [r, c, run] of padding) box([row + r, column + c, run, 1], { fill: hatch });
    label(svg, size, area(place));
  }
  for (const burst of picture.bursts.slice(0, step.placed)) {
    const fill = COLOURS.named[burst.stage] ?? COLOURS.bursts[burst.burst % COLOURS.bursts.length];
    drawBurst(burst, { class: "burst", fill, stroke: COLOURS.ink, "stroke-width": 0.6 });
  }
  for (const burst of step.trial) {
    drawBurst(burst, { class: "trial", fill: COLOURS.trial, "fill-opacity": 0.1, stroke: COLOURS.trial, "stroke-dasharray": "4 2" });
  }

  box([0, 0, picture.rows, picture.columns], { fill: "none", stroke: COLOURS.ink });
  if (step.host) box(step.host, { fill: "none", stroke: COLOURS.host, "stroke-width": 2.5 });
  if (step.view?.kind === "Hosts") drawHosts(svg, step.view.hosts, area);
  const dots = dotsIn(svg);
  for (const run of step.kept) box([...run, 1], { class: "kept", fill: dots, stroke: COLOURS.ink }).dataset.run = run;

  const tick = (d) => shape(svg, "path", { d, stroke: COLOURS.ink });
  for (let column = 0; column <= picture.columns; column += picture.columns > 14 ? 4 : 2) {
    tick(`M${x(column)} ${y(picture.rows)}v4`);
    write(svg, column, x(column), y(picture.rows) + 12);
  }
  for (let row = 0; row <= picture.rows; row += picture.rows > 30 ? 10 : 5) {
    tick(`M${MARGIN.left} ${y(row)}h-4`);
    write(svg, row, MARGIN.left - 14, y(row));
  }
  write(svg, "Time (columns)", x(picture.columns / 2), y(picture.rows) + 27);
  write(svg, "Frequency (subchannels)", 10, y(picture.rows / 2), { turned: true });
}

// The free rectangles overlap, so each has a colour, and a letter that keeps clear of the others.
function drawHosts(svg, hosts, area) {
  hosts.forEach(([name, rectangle, , , isTightest], number) => {
    const colour = colourOfHost(number, isTightest);
    const look = { fill: colour, "fill-opacity": 0.12, stroke: colour, "stroke-width": isTightest ? 2.5 : 1.2 };
    const outline = shape(svg, "rect", { class: "host", ...area(rectangle), ...look });
    Object.assign(outline.dataset, { name, rectangle });
  });
  const taken = [];
  const isClear = ([left, top]) => taken.every(([l, t]) => Math.hypot(l - left, t - top) > 15);
  hosts.forEach(([name, rectangle, , , isTightest], number) => {
    const { x, y, width, height } = area(rectangle);
    const spots = [0.5, 0.3, 0.7, 0.12, 0.88].map((share) =>
      width > height ? [x + share * width, y + height / 2] : [x + width / 2, y + share * height],
    );
    const [cx, cy] = spots.find(isClear) ?? spots[0];
    taken.push([cx, cy]);
    shape(svg, "circle", { cx, cy, r: 7.5, fill: "white", stroke: colourOfHost(number, isTightest), "stroke-width": 2 });
    write(svg, name, cx, cy, { size: 10, "font-weight": 700 });
  });
}
