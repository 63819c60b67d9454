// Keeps the code that the reader typed in their browser, so that it outlasts a visit to another page.

const DRAFT = "obbp-playground-code";
const warn = (event) => event.preventDefault();

// Return the code that was kept, or null.
function keptDraft() {
  try {
    return localStorage.getItem(DRAFT);
  } catch {
    return null;
  }
}

function keepDraft() {
  const { value, defaultValue } = byId("code");
  window.onbeforeunload = null;
  try {
    if (value === defaultValue) localStorage.removeItem(DRAFT);
    else localStorage.setItem(DRAFT, value);
  } catch {
    if (value !== defaultValue) window.onbeforeunload = warn; // this browser keeps nothing
  }
}

byId("code").addEventListener("input", keepDraft);
