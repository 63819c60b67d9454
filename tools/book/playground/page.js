// Reads the controls, asks Python for their packings, and hands those to the two sides.

const PATIENCE_MS = 2000; // a packing that takes longer is given up once the controls change
const library = new Python();
let draws = 0;

function packerOn(side) {
  const name = side.part("packer").value;
  const options = {};
  for (const field of side.part("options").querySelectorAll("[data-packers]")) {
    field.hidden = !field.dataset.packers.split(" ").includes(name);
    const menu = field.querySelector("select");
    if (!field.hidden) options[menu.name] = menu.value;
  }
  side.part("options").hidden = !name;
  return [name, options];
}

// One request is under way at a time, and only the newest of those that wait is sent.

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

const complaint = (answer) => (answer.error ? `Cannot do this: ${answer.error}` : "");

function showCommands({ commands = [], renumbered = false }) {
  byId("command-line").hidden = !commands.length;
  byId("renumbered").hidden = !renumbered;
  byId("commands").replaceChildren();
  for (const command of commands) add(byId("commands"), "pre", command, { className: "command" });
}

async function repack(steps = []) {
  const packers = SIDES.map(packerOn).filter(([name]) => name);
  byId("room").disabled = byId("repetition").disabled = byId("frame").value.includes("x");
  const answer = await library.ask({ action: "pack", ...settings(), packers });
  if (answer.stopped) return;
  say("error", complaint(answer));
  say("notes", answer.notes?.join(" ") ?? "");
  showCommands(answer);
  byId("frames").classList.toggle("stale", Boolean(answer.error));
  if (answer.error) return SIDES.forEach((side) => side.pause());
  say("terms", answer.terms);
  byId("frames").classList.toggle("two", packers.length > 1);
  SIDES.forEach((side, position) => side.load(answer.pictures[position], steps[position]));
  SIDES.forEach((side) => side.show());
  writeLink();
}

async function drawSizes() {
  const answer = await library.ask({ action: "draw", ...settings(), index: ++draws });
  say("draw-error", complaint(answer));
  if (answer.sizes) {
    byId("sizes").value = answer.sizes;
    controlsChanged();
  }
  await repack(answer.sizes ? [] : SIDES.map((side) => (side.isFinished ? {} : { step: side.step })));
}

function controlsChanged() {
  nameLesson();
  markOwn();
  say("draw-error", "");
}

function followLink() {
  const steps = readLink();
  controlsChanged();
  inTurn(() => repack(steps));
}

function edited(packs) {
  controlsChanged();
  writeLink();
  if (byId("code").value === byId("code").defaultValue) say("notice", ""); // or else it is a caution
  if (packs) inTurn(repack);
}

for (const control of CONTROLS) control.addEventListener("input", () => edited(packsWith(control)));
byId("code").addEventListener("input", () => edited(false));
for (const swatch of document.querySelectorAll("[data-colour]")) {
  swatch.style.backgroundColor = COLOURS.named[swatch.dataset.colour];
}
byId("lesson").oninput = () => {
  setLesson(byId("lesson").value);
  edited(true);
};
byId("draw").onclick = () => inTurn(drawSizes);
byId("copy").onclick = copyLink;
window.onhashchange = followLink;
followLink();
