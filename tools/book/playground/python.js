// Python in a worker of its own, so that no computation can freeze the page.

class Python {
  #worker = null;
  #settle = null;
  #show;

  // `show` is given whatever the reader's code prints, as soon as it is printed.
  constructor(show = () => {}) {
    this.#show = show;
  }

  get isRunning() {
    return this.#worker !== null;
  }

  // Send one request, and wait for its answer before the next. A failure comes back as `error`.
  ask(request) {
    return new Promise((resolve) => {
      this.#settle = resolve;
      try {
        this.#worker ??= this.#start();
        this.#worker.postMessage(JSON.stringify(request));
      } catch (error) {
        this.stop({ error: `Python could not start in this browser: ${error}` });
      }
    });
  }

  // End the worker, whatever it is doing. The next request starts a new one.
  stop(answer = { stopped: true }) {
    this.#worker?.terminate();
    this.#worker = null;
    this.#settle?.(answer);
  }

  #start() {
    const worker = new Worker(`data:text/javascript;base64,${RUNTIME["worker.js"]}`, { type: "module" });
    const fail = (cause) => this.stop({ error: `Python broke down, and will start afresh. ${cause}` });
    worker.onerror = (event) => fail(event.message ?? "");
    worker.onmessage = ({ data }) => {
      if ("printed" in data) this.#show(data.printed);
      else if ("answer" in data) this.#settle(JSON.parse(data.answer));
      else fail(data.failure);
    };
    worker.postMessage(RUNTIME);
    return worker;
  }
}
