// The reader's own packer. It has a Python to itself, so that it cannot change the library's answers.

const own = new Python((text) => byId("own-printed").append(text));
const ownRequest = () => ({ action: "score", ...settings(), code: byId("code").value });
let scored = null; // the request whose result is shown, and that result
let failed = null; // the request whose error is shown, and whether the code was at fault

async function runOwn() {
  if (byId("run").disabled) return;
  [byId("run").disabled, byId("stop").disabled] = [true, false];
  byId("stop").focus();
  say("own-status", own.isRunning ? "Running…" : "Loading a second Python, and running…");
  for (const id of ["own-error", "own-printed", "notice"]) say(id, "");
  const request = ownRequest();
  const answer = await own.ask(request);
  const hadFocus = document.activeElement === byId("stop");
  [byId("run").disabled, byId("stop").disabled] = [false, true];
  if (hadFocus) byId("run").focus();
  say("own-error", answer.error ?? "");
  failed = answer.error ? { request, inCode: answer.in_code } : null;
  const kept = scored ? " The dimmed result is from the last run that worked." : "";
  say("own-status", answer.rows ? "Every packing is valid." : (answer.stopped ? "Stopped." : "It failed.") + kept);
  if (answer.rows) showScores(request, answer);
  else if (scored) scored.request = null;
  markOwn();
}

function showScores(request, { picture, rows, terms }) {
  scored = { request, picture };
  byId("own-result").hidden = false;
  drawOwn();
  say("own-terms", terms);
  byId("scores").replaceChildren();
  for (const [name, ...scores] of rows) {
    const row = add(byId("scores"), "tr");
    add(row, "th", [...byId("a-packer").options].find((choice) => choice.value === name)?.textContent ?? name);
    for (const score of scores) add(row, "td", score);
  }
}

function drawOwn() {
  if (scored) drawFrame(byId("own-picture"), scored.picture, scored.picture.steps[0]);
}

// Dim a result that the controls no longer give, and drop an error once its cause has been edited.
function markOwn() {
  const now = ownRequest();
  const changedFrom = (request) => Object.keys(now).filter((name) => now[name] !== request?.[name]);
  byId("own-result").classList.toggle("stale", changedFrom(scored?.request).length > 0);
  if (failed && changedFrom(failed.request).some((name) => (name === "code") === Boolean(failed.inCode))) {
    failed = null;
    say("own-error", "");
    say("own-status", "");
  }
}

byId("run").onclick = runOwn;
byId("stop").onclick = () => own.stop();
new ResizeObserver(drawOwn).observe(byId("own-result"));
