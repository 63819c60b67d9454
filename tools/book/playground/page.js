// Reads the controls and the link, asks Python, and shows its answers.
// Whatever is typed or comes in a link is only ever set as text or as a control's value.

const byId = (id) => document.getElementById(id);
const say = (id, text) => (byId(id).textContent = text);
const SIDES = ["a", "b"];
const CONTROLS = [...document.querySelectorAll("[data-shared]")];
const DEFAULTS = new Map(CONTROLS.map((control) => [control, defaultOf(control)]));
const PATIENCE_MS = 2000; // a packing that takes longer is given up once the controls change

const library = new Python();
const own = new Python(); // apart, so that the reader's code cannot change the library's answers
const pictures = {};
let draws = 0;

function defaultOf(control) {
  return control.options ? control.options[0].value : control.defaultValue;
}

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

// The controls, as Python wants them

function settings() {
  const names = ["sizes", "frame", "room", "repetition", "load", "bsr"];
  return Object.fromEntries(names.map((name) => [name, byId(name).value]));
}

function packerOn(side) {
  const name = byId(`${side}-packer`).value;
  const options = {};
  for (const field of byId(`${side}-options`).querySelectorAll("[data-packers]")) {
    field.hidden = !field.dataset.packers.split(" ").includes(name);
    const menu = field.querySelector("select");
    if (!field.hidden) options[menu.name] = menu.value;
  }
  byId(`${side}-options`).hidden = !name;
  return [name, options];
}

// Packing. One request is under way at a time, and only the newest of those that wait is sent.

let busySince = null;
let waiting = null;
let hasStarted = false;

async function inTurn(job) {
  waiting = job;
  if (busySince !== null) return;
  byId("frames").setAttribute("aria-busy", true);
  const notice = setTimeout(() => hasStarted && say("status", "Packing…"), 400);
  while (waiting) {
    [job, waiting] = [waiting, null];
    hasStarted &&= library.isRunning;
    if (!hasStarted) say("status", "Loading Python. This takes a few seconds…");
    busySince = Date.now();
    await job();
    hasStarted = library.isRunning;
  }
  busySince = null;
  clearTimeout(notice);
  say("status", "");
  byId("frames").setAttribute("aria-busy", false);
}

setInterval(() => {
  if (waiting && hasStarted && Date.now() - busySince > PATIENCE_MS) library.stop();
}, 250);

function succeeded(answer) {
  if (!answer.stopped) say("error", answer.error ? `Cannot do this: ${answer.error}` : "");
  return !answer.stopped && !answer.error;
}

async function repack(steps = {}) {
  const packers = SIDES.map(packerOn).filter(([name]) => name);
  byId("room").disabled = byId("repetition").disabled = byId("frame").value.includes("x");
  const answer = await library.ask({ action: "pack", ...settings(), packers });
  if (!succeeded(answer)) return;
  say("idle", answer.idle ? `Sizes of 0 are idle and take no room. There are ${answer.idle}.` : "");
  SIDES.forEach((side, position) => {
    const picture = (pictures[side] = answer.pictures[position]);
    byId(`${side}-result`).hidden = !picture;
    if (!picture) return;
    const slider = byId(`${side}-step`);
    slider.max = picture.steps.length - 1;
    slider.value = steps[side] ?? slider.max;
    byId(`${side}-key`).hidden = !picture.bursts.some((burst) => burst.stage);
    say(`${side}-left`, `Sizes left out at the end: ${picture.left_out.join(", ") || "none"}.`);
    showStep(side);
  });
  writeLink();
}

async function drawSizes() {
  const answer = await library.ask({ action: "draw", ...settings(), index: ++draws });
  if (!succeeded(answer)) return;
  byId("sizes").value = answer.sizes;
  await repack();
}

function showStep(side) {
  const slider = byId(`${side}-step`);
  const step = pictures[side].steps[slider.value];
  drawFrame(byId(`${side}-picture`), pictures[side], step);
  say(`${side}-sentence`, `Step ${slider.value} of ${slider.max}. ${step.sentence}`);
  const pairs = Object.entries(step.measures);
  byId(`${side}-measures`).replaceChildren(
    ...pairs.flatMap(([name, value]) => [element("dt", name), element("dd", value)]),
  );
}

// The link holds each control that differs from its default, and each step short of the last.

function link() {
  const state = new URLSearchParams();
  for (const control of CONTROLS) {
    if (control.value !== DEFAULTS.get(control)) state.set(control.id, control.value);
  }
  for (const side of SIDES) {
    const slider = byId(`${side}-step`);
    if (pictures[side] && slider.value !== slider.max) state.set(slider.id, slider.value);
  }
  return `${location.href.split("#")[0]}#${state}`;
}

let linkTimer;
function writeLink() {
  byId("link").value = link();
  say("copied", "");
  clearTimeout(linkTimer); // browsers limit how often the address may change
  linkTimer = setTimeout(() => history.replaceState(null, "", link()), 300);
}

function followLink() {
  clearTimeout(linkTimer);
  const state = new URLSearchParams(location.hash.slice(1));
  const notes = [];
  for (const control of CONTROLS) {
    const value = state.get(control.id) ?? DEFAULTS.get(control);
    const isKnown = !control.options || [...control.options].some((o) => o.value === value && !o.disabled);
    control.value = isKnown ? value : DEFAULTS.get(control);
    if (!isKnown) notes.push(`The link's ${control.name} “${value.slice(0, 40)}” is not offered here, so the default is used.`);
  }
  if (state.has("code")) notes.push("This link brought a packer with it. It has not been run: read it below before you press Run.");
  say("notice", notes.join(" "));
  const stepOn = (side) => state.get(`${side}-step`)?.match(/^\d+$/)?.[0];
  inTurn(() => repack({ a: stepOn("a"), b: stepOn("b") }));
}

async function copyLink() {
  byId("link").select();
  try {
    await navigator.clipboard.writeText(byId("link").value);
    say("copied", "The link is copied.");
  } catch {
    say("copied", "The link is selected. Copy it with your keyboard or menu.");
  }
}

// The reader's own packer

async function runOwn() {
  if (byId("run").disabled) return;
  [byId("run").disabled, byId("stop").disabled] = [true, false];
  byId("stop").focus();
  say("own-status", own.isRunning ? "Running…" : "Loading a second Python, and running…");
  say("own-error", "");
  const answer = await own.ask({ action: "score", ...settings(), code: byId("code").value });
  const hadFocus = document.activeElement === byId("stop");
  [byId("run").disabled, byId("stop").disabled] = [false, true];
  if (hadFocus) byId("run").focus();
  say("own-printed", answer.printed ?? "");
  say("own-error", answer.error ?? "");
  const kept = byId("own-result").hidden ? "" : " The result below is from the last run that worked.";
  if (!answer.rows) return say("own-status", (answer.stopped ? "Stopped." : "It failed.") + kept);
  say("own-status", "Every packing is valid.");
  byId("own-result").hidden = false;
  drawFrame(byId("own-picture"), answer.picture, answer.picture.steps[0]);
  byId("scores").replaceChildren(
    ...answer.rows.map(([name, ...scores]) => {
      const option = [...byId("a-packer").options].find((choice) => choice.value === name);
      const row = element("tr", "");
      row.append(element("th", option?.textContent ?? name), ...scores.map((score) => element("td", score)));
      return row;
    }),
  );
}

// Wiring

for (const control of CONTROLS) {
  const packs = !["load", "bsr", "code"].includes(control.id);
  control.addEventListener("input", () => {
    writeLink();
    if (packs) inTurn(repack);
  });
}
for (const side of SIDES) {
  const slider = byId(`${side}-step`);
  const goTo = (step) => {
    slider.value = step;
    showStep(side);
    writeLink();
  };
  slider.oninput = () => goTo(slider.value);
  byId(`${side}-first`).onclick = () => goTo(0);
  byId(`${side}-back`).onclick = () => goTo(slider.valueAsNumber - 1);
  byId(`${side}-next`).onclick = () => goTo(slider.valueAsNumber + 1);
}
for (const swatch of document.querySelectorAll("[data-colour]")) {
  swatch.style.background = COLOURS.named[swatch.dataset.colour];
}
byId("draw").onclick = () => inTurn(drawSizes);
byId("copy").onclick = copyLink;
byId("run").onclick = runOwn;
byId("stop").onclick = () => own.stop();
window.onhashchange = followLink;
followLink();
