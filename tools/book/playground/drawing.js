// Draws one step of a packing as SVG, in the look of the book's figures. It decides nothing.

const COLOURS = JSON.parse(document.getElementById("colours").textContent);
const [LEFT, TOP, PLOT_WIDTH, FONT] = [42, 8, 310, 10];

function shape(parent, tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function drawFrame(svg, picture, step) {
  const across = PLOT_WIDTH / picture.columns;
  const down = Math.min(Math.max(450 / picture.rows, 7), 11);
  const x = (column) => LEFT + column * across;
  const y = (row) => TOP + row * down;
  const box = ([row, column, height, width], look) =>
    shape(svg, "rect", { x: x(column), y: y(row), width: width * across, height: height * down, ...look });

  function write(text, left, top, { size = FONT, turned = false, ...look } = {}) {
    const transform = `translate(${left} ${top}) rotate(${turned ? -90 : 0})`;
    shape(svg, "text", { transform, "font-size": size, fill: COLOURS.ink, ...look }, text);
  }

  // A label is turned or shrunk to fit its box, and left out if it would be too small to read.
  function label(text, [row, column, height, width], fill = COLOURS.ink) {
    const length = 0.68 * text.length;
    const flat = Math.min(FONT, (width * across) / length, height * down * 1.05);
    const upward = Math.min(FONT, (height * down) / length, width * across * 1.05);
    const turned = flat < Math.min(upward, 7);
    const size = turned ? upward : flat;
    if (size >= 5) write(text, x(column + width / 2), y(row + height / 2), { size, turned, fill });
  }

  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${x(picture.columns) + 10} ${y(picture.rows) + 36}`);
  svg.setAttribute("aria-label", `A frame with ${step.placed} bursts, efficiency ${step.measures.Efficiency}`);
  const hatch = `${svg.id}-hatch`;
  const tile = { id: hatch, width: 3, height: 3, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" };
  shape(shape(svg, "pattern", tile), "rect", { width: 0.8, height: 3, fill: COLOURS.ink });

  for (const [name, runs] of Object.entries(step.overhead)) {
    for (const run of runs) box([...run, 1], { fill: COLOURS.named[name] });
    const longest = [...runs].sort((one, other) => other[2] - one[2])[0];
    if (longest) label(name, [...longest, 1], ["FCH", "UL-MAP"].includes(name) ? "white" : COLOURS.ink);
  }
  for (const { burst, row, column, height, width, size, stage, padding } of picture.bursts.slice(0, step.placed)) {
    const place = [row, column, height, width];
    const fill = COLOURS.named[stage] ?? COLOURS.bursts[burst % COLOURS.bursts.length];
    const rectangle = box(place, { class: "burst", fill, stroke: COLOURS.ink, "stroke-width": 0.6 });
    rectangle.dataset.placement = [burst, ...place];
    shape(rectangle, "title", {}, `Burst ${burst}: size ${size}, shape ${height}×${width}`);
    for (const [r, c, run] of padding) box([row + r, column + c, run, 1], { fill: `url(#${hatch})` });
    label(String(size), place);
  }

  box([0, 0, picture.rows, picture.columns], { fill: "none", stroke: COLOURS.ink });
  if (step.host) box(step.host, { fill: "none", stroke: COLOURS.host, "stroke-width": 2.5 });
  const tick = (d) => shape(svg, "path", { d, stroke: COLOURS.ink });
  for (let column = 0; column <= picture.columns; column += picture.columns > 14 ? 4 : 2) {
    tick(`M${x(column)} ${y(picture.rows)}v4`);
    write(column, x(column), y(picture.rows) + 12);
  }
  for (let row = 0; row <= picture.rows; row += picture.rows > 30 ? 10 : 5) {
    tick(`M${LEFT} ${y(row)}h-4`);
    write(row, LEFT - 14, y(row));
  }
  write("Time (columns)", x(picture.columns / 2), y(picture.rows) + 27);
  write("Frequency (subchannels)", 10, y(picture.rows / 2), { turned: true });
}
