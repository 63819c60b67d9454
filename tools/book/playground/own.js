// The reader's own packer. It has a Python to itself, so that it cannot change the library's answers.

const own = new Python((text) => byId("own-printed").append(text));
const ownRequest = () => ({ action: "score", ...settings(), code: byId("code").value });
let scored = null; // the request whose result is shown, and that result
let failed = null; // the request whose error is shown, and whether the code was at fault
const changedFrom = (request) => Object.entries(ownRequest()).filter(([name, value]) => value !== request?.[name]);
// Whether the page shows a result or an error from the code and the controls as they are now
const showsOwnRun = () => [scored, failed].some((run) => !changedFrom(run?.request).length);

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
  if (answer.rows) showScores(request, answer);
  else {
    const outcome = answer.stopped ? "Stopped." : answer.ran ? `${answer.ran} It failed.` : "It failed.";
    say("own-status", outcome + (scored ? " The dimmed result is from the last run that worked." : ""));
    if (scored) scored.request = null;
  }
  markOwn();
  writeLink();
}

function showScores(request, { picture, rows, terms, command, ran }) {
  scored = { request, picture, ran };
  byId("own-result").hidden = false;
  drawOwn();
  say("own-terms", terms);
  say("own-command", command);
  byId("scores").replaceChildren();
  for (const [name, ...scores] of rows) {
    const row = add(byId("scores"), "tr");
    add(row, "th", name, { scope: "row" });
    for (const score of scores) add(row, "td", score);
  }
}

function drawOwn() {
  if (scored) drawFrame(byId("own-picture"), scored.picture, scored.picture.steps[0]);
}

// Dim a result that the controls no longer give, and take back its verdict. Drop an error once its
// cause has been edited.
function markOwn() {
  const isStale = changedFrom(scored?.request).length > 0;
  byId("own-result").classList.toggle("stale", isStale);
  if (scored?.request && !byId("run").disabled) {
    const verdict = isStale ? "The dimmed result is from before your change. Press Run again." : `${scored.ran} Every packing is valid.`;
    if (byId("own-status").textContent !== verdict) say("own-status", verdict); // or it is read out at each key
  }
  if (failed && changedFrom(failed.request).some(([name]) => (name === "code") === Boolean(failed.inCode))) {
    failed = null;
    say("own-error", "");
    say("own-status", "");
  }
}

byId("run").onclick = runOwn;
byId("stop").onclick = () => own.stop();
new ResizeObserver(drawOwn).observe(byId("own-result"));
