// Keeps the code that the reader typed in their browser, so that it outlasts a visit to another page.
//
// Each stretch of typing is a draft under a key of its own, and a tab changes only the draft that it
// is typing. So no other tab, link or button can write over one.

const DRAFT = "obbp-playground-code"; // a key goes on with its time. The bare one is read as the oldest.
const TAB = Math.random().toString(36).slice(2);
const refused = new Map(); // drafts that the browser would not store, which last as long as the page
let typedKeys = []; // where this tab has put the draft that it is typing
let keystrokes = 0;

function storedDrafts() {
  try {
    return Object.entries(localStorage).filter(([key]) => key.startsWith(DRAFT));
  } catch {
    return [];
  }
}

// Return each draft's key and code, the newest first.
const drafts = () => [...storedDrafts(), ...refused].sort(([one], [other]) => (one < other ? 1 : -1));
const isKept = (code) => drafts().some(([, kept]) => kept === code);
const newestDraft = () => drafts()[0]?.[1];

// Return whether the browser took it.
function store(key, code) {
  try {
    localStorage.setItem(key, code);
    refused.delete(key);
    return true;
  } catch {
    refused.set(key, code);
    return false;
  }
}

function forget(key) {
  if (!refused.delete(key)) localStorage.removeItem(key);
}

// Call this before the whole of the code is replaced. What was typed so far then stays as it is.
function closeDraft() {
  typedKeys = [];
}

function keepDraft() {
  const { value, defaultValue } = byId("code");
  const key = `${DRAFT} ${Date.now()} ${TAB} ${keystrokes++}`;
  const isWork = value.trim() !== "" && value !== defaultValue;
  const wasRefused = isWork && !store(key, value);
  // The last version that was stored stays until a newer one is.
  const staying = wasRefused ? typedKeys.filter((each) => !refused.has(each)) : [];
  typedKeys.filter((each) => !staying.includes(each)).forEach(forget);
  typedKeys = isWork ? [...staying, key] : [];
  listDrafts();
}

function deleteDraft() {
  const code = byId("code").value;
  if (!confirm("Delete the code that is shown from this browser? This cannot be undone.")) return;
  for (const [key, kept] of drafts()) if (kept === code) forget(key);
  for (const [key, kept] of [...refused]) store(key, kept); // there may be room now
  openCode(newestDraft());
}

// Show this code, or else the example. It becomes a draft only once it is edited.
function showCode(code = byId("code").defaultValue) {
  closeDraft();
  byId("code").value = code;
  updateEditor();
  listDrafts();
}

function openCode(code) {
  showCode(code);
  say("notice", "");
  edited(false);
}

function nameOfDraft(key, code) {
  const time = Number(key.split(" ")[1]);
  const when = time ? new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" }) : "Earlier";
  return `${when}: ${code.trim().split("\n")[0].slice(0, 40)}`;
}

function listDrafts() {
  const menu = byId("drafts");
  const listed = new Set();
  menu.replaceChildren(menu.options[0]);
  for (const [key, code] of drafts()) {
    if (!listed.has(code)) menu.add(new Option(nameOfDraft(key, code), code));
    listed.add(code);
  }
  const isListed = listed.has(byId("code").value);
  menu.value = isListed ? byId("code").value : "";
  byId("delete").disabled = !isListed;
  byId("kept-code").hidden = !listed.size;
  byId("unkept").hidden = !refused.size;
  window.onbeforeunload = refused.size ? (event) => event.preventDefault() : null;
}

byId("editor").addEventListener("beforeinput", ({ target }) => {
  if (target.selectionEnd - target.selectionStart === target.value.length) closeDraft();
}, { capture: true });
byId("code").addEventListener("input", keepDraft);
byId("drafts").oninput = () => openCode(byId("drafts").value);
byId("delete").onclick = deleteDraft;
window.onstorage = listDrafts;
