// Draws what the packer had before it at one step. Each function is named for a view in
// obbp_lab/packers/story/steps.py, where its fields are explained.

const FILL = COLOURS.named["Stage II"];
const PALE = "#eeeeee";
const MOST_DRAWN = 300; // bursts of one group

function add(parent, tag, text = "", properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, ...properties }));
}

function canvasIn(parent, width, height, description) {
  const scroller = add(parent, "div", "", { className: "scroller" });
  return shape(scroller, "svg", { width, height, role: "img", "aria-label": description });
}

function tableIn(parent, headings) {
  const table = add(parent, "table");
  const row = add(add(table, "thead"), "tr");
  for (const heading of headings) add(row, "th", heading, { scope: "col" });
  return add(table, "tbody");
}

const shapeText = ([height, width]) => `${height}×${width}`;
const capital = (word) => word[0].toUpperCase() + word.slice(1);
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

function drawShapes(parent, size, shapes) {
  const tallest = Math.max(...shapes.map(([height]) => height));
  const span = sum(shapes.map(([, width]) => width));
  const slot = Math.max(3, Math.min(12, 170 / tallest, (parent.clientWidth - 30 * shapes.length) / span));
  const pitch = ([, width]) => Math.max(width * slot, 32) + 12;
  const svg = canvasIn(parent, sum(shapes.map(pitch)) + 4, tallest * slot + 28, shapes.map(shapeText).join(", "));
  const hatch = hatchIn(svg);
  let left = 2;
  for (const each of shapes) {
    const [height, width] = each;
    const [x, y] = [left + (pitch(each) - width * slot) / 2, 6 + (tallest - height) * slot];
    const outline = { x, y, width: width * slot, height: height * slot };
    shape(svg, "rect", { ...outline, class: "shape", fill: FILL }).dataset.shape = each;
    const lines = [
      ...Array.from({ length: height }, (_, row) => `M${x} ${y + row * slot}h${width * slot}`),
      ...Array.from({ length: width }, (_, column) => `M${x + column * slot} ${y}v${height * slot}`),
    ];
    shape(svg, "path", { d: lines.join(""), stroke: "white", "stroke-width": 0.5 });
    for (let at = 0; at < height * width - size; at++) {
      const corner = { x: x + Math.floor(at / height) * slot, y: y + (at % height) * slot };
      shape(svg, "rect", { ...corner, class: "padding", width: slot, height: slot, fill: hatch });
    }
    shape(svg, "rect", { ...outline, fill: "none", stroke: COLOURS.ink, "stroke-width": 0.8 });
    write(svg, shapeText(each), left + pitch(each) / 2, tallest * slot + 18);
    left += pitch(each);
  }
}

// Draws lengths end to end from the floor up, and returns the top.
function drawStack(svg, lengths, { x, width, floor, unit }, look) {
  for (const length of lengths) {
    const block = { x, y: (floor -= length * unit), width, height: length * unit };
    shape(svg, "rect", { ...block, stroke: COLOURS.ink, "stroke-width": 0.6, ...look }).dataset.length = length;
    label(svg, length, block);
  }
  return floor;
}

function drawLimit(svg, limit, side, y, width) {
  shape(svg, "path", { d: `M4 ${y}H${width - 4}`, stroke: COLOURS.ink, "stroke-dasharray": "4 3" });
  write(svg, `${capital(side)} to fill: ${limit}`, 6, y - 9, { class: "from-left" });
}

// `chosen` has the lengths of a set, which are marked in the column of its breadth. Return the key.
function drawMatrix(parent, { sides, cells, emptied, sums, heaviest }, set = { chosen: [] }) {
  const used = (side) => [...new Set([...cells, ...emptied].map((cell) => cell[side]))].sort((a, b) => a - b);
  const [lengths, breadths] = [used(0), used(1)];
  const scroller = add(parent, "div", "", { className: "scroller" });
  const table = add(scroller, "table", "", { className: "matrix" });
  function addRow(section, heading, tag, textOf) {
    const row = add(section, "tr");
    add(row, "th", heading, { scope: "row" });
    const cellOf = (breadth) => add(row, tag, textOf(breadth), { className: breadth === heaviest ? "heaviest" : "" });
    return new Map(breadths.map((breadth) => [breadth, cellOf(breadth)]));
  }
  const [head, body] = [add(table, "thead"), add(table, "tbody")];
  addRow(head, capital(sides[1]), "th", (breadth) => breadth);
  const totals = addRow(head, "Sum", "td", (breadth) => sums[breadth] ?? 0);
  for (const [breadth, cell] of totals) cell.dataset.breadth = breadth;
  const rows = new Map(lengths.map((length) => [length, addRow(body, length, "td", () => "")]));
  for (const [length, breadth] of emptied) add(rows.get(length).get(breadth), "s", length * breadth);
  for (const [length, breadth, bursts] of cells) {
    const cell = rows.get(length).get(breadth);
    Object.assign(cell, { textContent: length * breadth }).classList.add("filled");
    cell.dataset.cell = [length, breadth, bursts];
    const taken = breadth === set.breadth ? set.chosen.filter((each) => each === length).length : 0;
    if (taken) cell.dataset.taken = taken;
    if (bursts > 1) add(cell, "sup", taken && taken < bursts ? `${taken}/${bursts}` : bursts);
  }
  const key = [`Each row is a ${sides[0]}. Empty rows and columns are not shown.`];
  if (cells.some(([, , bursts]) => bursts > 1)) key.push("A raised number counts equal bursts.");
  if (set.chosen.length) key.push("The set takes the dark cells.");
  if (table.textContent.includes("/")) key.push("A fraction says how many of them it takes.");
  if (emptied.length) key.push("Those struck out have just left.");
  scroller.scrollLeft = (totals.get(heaviest)?.offsetLeft ?? 0) - scroller.clientWidth / 2;
  return key.join(" ");
}

// Every bar is in sight, however many there are. Where their labels would collide, the chosen win.
function drawBars(parent, { sides, lengths, limit, chosen }) {
  const first = chosen.length ? 60 : 8;
  const pitch = Math.min(36, (parent.clientWidth - first - 8) / lengths.length);
  const [width, ceiling, floor] = [Math.max(first + pitch * lengths.length + 8, 220), 18, 118];
  const unit = (floor - ceiling) / limit;
  const svg = canvasIn(parent, width, floor + 20, `${capital(sides[0])}s ${lengths.join(", ")}`);
  drawLimit(svg, limit, sides[0], ceiling, width);
  const toMark = [...chosen];
  const bars = lengths.map((length, at) => {
    const isChosen = toMark[0] === length && Boolean(toMark.shift());
    const box = { x: first + at * pitch, y: floor - length * unit, width: 0.85 * pitch, height: length * unit };
    const look = { class: "bar", fill: isChosen ? FILL : PALE, stroke: COLOURS.ink, "stroke-width": Math.min(0.6, pitch / 10) };
    shape(svg, "rect", { ...box, ...look }).dataset.length = length;
    return { length, isChosen, middle: box.x + box.width / 2, top: box.y };
  });
  const labelled = [];
  for (const { length, isChosen, middle, top } of bars.sort((one, other) => other.isChosen - one.isChosen)) {
    if (labelled.some((other) => Math.abs(other - middle) < 14)) continue;
    labelled.push(middle);
    const y = top - 8 < ceiling ? top + 8 : top - 8;
    write(svg, length, middle, y, { size: 10, "font-weight": isChosen ? 700 : 400 });
  }
  write(svg, "the column's bursts", first, floor + 12, { class: "from-left" });
  if (!chosen.length) return;
  drawStack(svg, chosen, { x: 12, width: 36, floor, unit }, { class: "chosen", fill: FILL });
  write(svg, "the set", 30, floor + 12);
}

const VIEWS = {
  Queue(parent, { groups, shapes, chosen }) {
    const queue = add(parent, "div", "", { className: "queue" });
    const detail = add(parent, "div");
    function choose(button, size) {
      for (const other of queue.querySelectorAll("button")) other.setAttribute("aria-pressed", other === button);
      const [itsShapes, sentence] = shapes[size];
      detail.replaceChildren();
      add(detail, "p", sentence, { className: "why" });
      if (itsShapes.length) drawShapes(detail, size, itsShapes);
    }
    for (const [name, sizes] of Object.entries(groups).filter(([, sizes]) => sizes.length)) {
      const group = add(queue, "div", "", { className: "group" });
      group.dataset.group = name;
      add(group, "b", capital(name));
      for (const size of sizes.slice(0, MOST_DRAWN)) {
        const chip = add(group, size in shapes ? "button" : "span", size, { className: "chip" });
        chip.style.background = name === "admitted" ? FILL : PALE;
        if (size in shapes) chip.onclick = () => choose(chip, size);
        if (size === chosen && !detail.childElementCount) choose(chip, size);
      }
      if (sizes.length > MOST_DRAWN) add(group, "span", `and ${sizes.length - MOST_DRAWN} more`);
    }
    if (Object.keys(shapes).length) add(queue, "small", "Choose a burst to see its shapes.");
  },

  OfMatrix(parent, matrix) {
    const key = drawMatrix(parent, matrix);
    add(parent, "small", key);
  },

  Column(parent, column) {
    const pair = add(parent, "div", "", { className: "pair" });
    const key = drawMatrix(pair, column.matrix, column);
    drawBars(add(pair, "div"), column);
    const small = add(parent, "small", key);
    if (column.chosen.length) add(small, "span", " Only the set's rows are shown here.", { className: "note-on-rows" });
  },

  // The sets stand as they will in the frame: the first on the right.
  Stacks(parent, { sides, stacks, limit, current }) {
    const span = sum(stacks.map(([, breadth]) => breadth));
    const slot = Math.min(12, (parent.clientWidth - 60 - 12 * stacks.length) / span);
    const widthOf = (breadth) => Math.max(breadth * slot, 15);
    const width = Math.max(54 + sum(stacks.map(([, breadth]) => widthOf(breadth) + 5)), 220);
    const floor = parent.closest(".two") ? 134 : 224; // in a comparison the view starts low on the screen
    const svg = canvasIn(parent, width, floor + 40, `Sets ${stacks.map(([number]) => number).join(", ")}`);
    drawLimit(svg, limit, sides[0], 24, width);
    write(svg, "Set", 6, floor + 12, { class: "from-left" });
    write(svg, capital(sides[1]), 6, floor + 28, { class: "from-left" });
    let x = width;
    for (const [number, breadth, lengths, fate] of stacks) {
      const place = { x: (x -= widthOf(breadth) + 5), width: widthOf(breadth), floor, unit: (floor - 24) / limit };
      const group = shape(svg, "g", { class: "stack" });
      Object.assign(group.dataset, { number, breadth, fate });
      const fill = { "laid down": FILL, "passed over": COLOURS.named["Stage III"] }[fate] ?? PALE;
      const top = drawStack(group, lengths, place, { fill });
      const isCurrent = number === current;
      write(svg, number, x + place.width / 2, floor + 12, { "font-weight": 700, fill: isCurrent ? COLOURS.host : COLOURS.ink });
      write(svg, breadth, x + place.width / 2, floor + 28);
      if (!isCurrent) continue;
      shape(svg, "rect", { x, y: top, width: place.width, height: floor - top, fill: "none", stroke: COLOURS.host, "stroke-width": 2.5 });
      svg.parentNode.scrollLeft = x - parent.clientWidth / 2;
    }
    if (current === null) svg.parentNode.scrollLeft = width;
    add(parent, "small", "The sets take their turns from the right. Blue ones are laid down, and orange ones are passed over.");
  },

  Hosts(parent, { size, shapes, hosts }, picture) {
    if (!hosts.length) return;
    add(parent, "p", `Shapes of the burst of ${size}: ${shapes.map(shapeText).join(", ")}.`, { className: "why" });
    const body = tableIn(parent, ["Rectangle", "Slots", "To spare", "Holds"]);
    hosts.forEach(([name, [, , height, width], spare, holds, isTightest], number) => {
      const row = add(body, "tr", "", { className: isTightest ? "best" : "" });
      const heading = add(row, "th", "", { scope: "row" });
      add(heading, "span", name, { className: "letter" }).style.borderColor = colourOfHost(number, isTightest);
      heading.append(` ${height}×${width}`);
      for (const text of [height * width, spare < 0 ? "too small" : spare]) add(row, "td", text);
      add(row, "td", (holds.map(shapeText).join(", ") || "none") + (isTightest ? " ✓" : ""));
      const outline = () => picture.querySelector(`[data-name="${name}"]`);
      row.onpointerenter = () => outline()?.setAttribute("fill-opacity", 0.55);
      row.onpointerleave = () => outline()?.setAttribute("fill-opacity", 0.12);
    });
  },

  Ways(parent, { ways }) {
    const body = tableIn(parent, ["Rectangle", "Shape", "Largest rectangle left"]);
    ways.forEach(([host, itsShape, leftOver], rank) => {
      const row = add(body, "tr", "", { className: rank ? "" : "best" });
      add(row, "th", host, { scope: "row" });
      add(row, "td", shapeText(itsShape));
      add(row, "td", `${leftOver} ${leftOver === 1 ? "slot" : "slots"}${rank ? "" : " ✓"}`);
    });
  },

  LeftOut(parent, { reasons, when }) {
    const body = tableIn(parent, [when, "Sizes left out"]);
    for (const [reason, sizes] of Object.entries(reasons)) {
      const row = add(body, "tr");
      add(row, "th", reason, { scope: "row" });
      add(row, "td", sizes.join(", "));
    }
  },
};
