// The page's address holds the sizes, each other control that differs from its default, and each
// step short of the last. It holds the code only while the view uses it. Whatever comes in a link is
// only ever set as text or as a control's value.

const LESSONS = JSON.parse(byId("lessons").textContent);
const CONTROLS = [...document.querySelectorAll("[data-shared]")];
const DEFAULTS = new Map(CONTROLS.map((c) => [c, c.options ? c.options[0].value : c.defaultValue]));
const SIDES = ["a", "b"].map((name) => new Side(name, writeLink));
const packsWith = (control) => !["load", "bsr"].includes(control.id);
// In best-fit's links a "step" counts only the placements, as it always has. A "turn" counts every step.
const countsPlacements = (side) => side.part("packer").value === "best-fit";

let broughtCode = null; // somebody else's, which came in the link

function carriesCode() {
  const { value, defaultValue } = byId("code");
  return value !== defaultValue && (value === broughtCode || showsOwnRun());
}

function link() {
  const state = new URLSearchParams();
  for (const control of CONTROLS) {
    if (control.id === "sizes" || control.value !== DEFAULTS.get(control)) state.set(control.id, control.value);
  }
  if (carriesCode()) state.set("code", byId("code").value);
  for (const side of SIDES) {
    if (!side.isFinished) state.set(countsPlacements(side) ? `${side.name}-turn` : side.slider.id, side.step);
  }
  return `${location.href.split("#")[0]}#${state}`;
}

let linkTimer;
function writeLink() {
  byId("link").value = link();
  byId("carried").hidden = !carriesCode();
  say("copied", "");
  clearTimeout(linkTimer); // browsers limit how often the address may change
  linkTimer = setTimeout(() => history.replaceState(null, "", link()), 300);
}

// Set the controls from the address, and return where it puts each side: at a `step`, or once so
// many bursts are `placed`.
function readLink() {
  clearTimeout(linkTimer);
  const state = new URLSearchParams(location.hash.slice(1));
  // A link with settings but no sizes was made when the page opened on this frame.
  if (state.size && !state.has("sizes")) state.set("sizes", LESSONS.walled.controls.sizes);
  const notes = [];
  showCode(state.get("code") ?? newestDraft());
  broughtCode = state.has("code") && !isKept(byId("code").value) ? byId("code").value : null;
  if (broughtCode !== null) {
    notes.push("This link brought a packer with it. It has not been run: read it below before you press Run.");
    if (drafts().length) notes.push("Your own code is still there, under “Kept in this browser”.");
  }
  for (const control of CONTROLS) {
    const value = state.get(control.id) ?? DEFAULTS.get(control);
    const isKnown = !control.options || [...control.options].some((o) => o.value === value && !o.disabled);
    control.value = isKnown ? value : DEFAULTS.get(control);
    if (!isKnown) notes.push(`The link's ${control.name} “${value.slice(0, 40)}” is not offered here, so the default is used.`);
  }
  say("notice", notes.join(" "));
  return SIDES.map((side) => {
    const [step, turn] = ["step", "turn"].map((key) => state.get(`${side.name}-${key}`)?.match(/^\d+$/)?.[0]);
    return countsPlacements(side) ? { step: turn, placed: step } : { step };
  });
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

// A named frame is a value for every control that the packing depends on.

const valueIn = (lesson, control) => lesson.controls[control.id] ?? DEFAULTS.get(control);

function setLesson(name) {
  for (const control of CONTROLS.filter(packsWith)) control.value = valueIn(LESSONS[name], control);
}

function nameLesson() {
  const isSet = (lesson) => CONTROLS.filter(packsWith).every((control) => control.value === valueIn(lesson, control));
  const name = Object.keys(LESSONS).find((each) => isSet(LESSONS[each]));
  byId("lesson").value = name ?? "";
  say("point", LESSONS[name]?.point ?? "");
}

// The controls, as Python wants them
function settings() {
  const names = ["sizes", "frame", "room", "repetition", "load", "bsr"];
  return Object.fromEntries(names.map((name) => [name, byId(name).value]));
}
