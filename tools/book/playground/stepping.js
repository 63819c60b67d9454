// One packer's side of the page: its picture and account at one step, and the buttons that move it.

const byId = (id) => document.getElementById(id);
const say = (id, text) => (byId(id).textContent = text);
const MS_A_LETTER = 25; // Play gives a step the time to glance through its sentence

class Side {
  #picture = null;
  #timer = null;

  constructor(name, onMove) {
    this.name = name;
    this.slider = this.part("step");
    this.onMove = onMove;
    const byHand = (stepOf) => () => {
      this.pause();
      this.#goTo(stepOf());
    };
    this.slider.oninput = byHand(() => this.step);
    this.part("first").onclick = byHand(() => 0);
    this.part("back").onclick = byHand(() => this.step - 1);
    this.part("next").onclick = byHand(() => this.step + 1);
    this.part("play").onclick = () => (this.#timer ? this.pause() : this.#play(this.isFinished ? 0 : this.step + 1));
    this.part("view").addEventListener("focusin", ({ target }) => this.#revealFocus(target));
    new ResizeObserver(() => this.#picture && this.#drawFrame()).observe(this.part("result"));
  }

  part(name) {
    return byId(`${this.name}-${name}`);
  }

  get step() {
    return this.slider.valueAsNumber;
  }

  get isFinished() {
    return !this.#picture || this.slider.value === this.slider.max;
  }

  // Take a new packing, or none. `show` then draws it, once the page has its layout.
  load(picture, { step, placed } = {}) {
    this.pause();
    this.#picture = picture;
    this.part("result").hidden = !picture;
    if (!picture) return;
    this.slider.max = picture.steps.length - 1;
    const reached = picture.steps.findIndex((each) => each.placed === Number(placed));
    this.slider.value = step ?? (reached < 0 ? this.slider.max : reached);
    this.part("name").textContent = picture.name;
    this.part("key").hidden = !picture.bursts.some((burst) => burst.stage);
  }

  show() {
    if (!this.#picture) return;
    const { heading, sentence, view, placed, kept } = this.#picture.steps[this.step];
    this.part("heading").textContent = heading;
    add(this.part("heading"), "span", `Step ${this.step} of ${this.slider.max}`);
    this.part("sentence").textContent = sentence;
    this.part("kept").hidden = !kept.length;
    const [measures, panel] = [this.part("measures"), this.part("view")];
    measures.replaceChildren();
    for (const [name, value] of Object.entries(this.#picture.states[placed].measures)) {
      const pair = add(measures, "div");
      add(pair, "dt", name);
      add(pair, "dd", value);
    }
    panel.replaceChildren();
    panel.dataset.kind = view?.kind ?? "";
    if (view) VIEWS[view.kind](panel, view, this.part("picture"));
    this.#drawFrame();
  }

  pause() {
    clearTimeout(this.#timer);
    this.#timer = null;
    this.part("play").textContent = "Play";
  }

  #drawFrame() {
    drawFrame(this.part("picture"), this.#picture, this.#picture.steps[this.step]);
  }

  #goTo(step) {
    const { top, bottom } = this.slider.getBoundingClientRect();
    const isWatched = bottom > 0 && top < innerHeight; // Play must not fetch back a reader who has moved on
    this.slider.value = step;
    this.show();
    if (isWatched) this.#revealReason();
    this.onMove();
  }

  // Return how far down the screen the pinned frame hides whatever is in line with this box.
  #ceilingOver(box) {
    const board = this.part("result").querySelector(".board").getBoundingClientRect();
    return board.right > box.left ? Math.max(board.bottom, 0) : 0;
  }

  // On a small screen the reason, or a set's cells, may lie under the pinned frame or beyond an edge.
  #revealReason() {
    const parts = this.part("result").querySelectorAll(".telling, [data-taken]");
    const boxes = [...parts].map((part) => part.getBoundingClientRect());
    const isHidden = (box) => box.top < this.#ceilingOver(box) - 1 || box.bottom > innerHeight;
    if (boxes.some(isHidden)) this.part("result").scrollIntoView();
  }

  // The browser takes what lies under the pinned frame to be in sight.
  #revealFocus(target) {
    if (!target.matches(":focus-visible")) return;
    target.scrollIntoView({ block: "nearest" });
    const box = target.getBoundingClientRect();
    const covered = this.#ceilingOver(box) - box.top;
    if (covered > 0) scrollBy(0, -covered - 4);
  }

  #play(step) {
    this.#goTo(step);
    if (this.isFinished) return this.pause();
    this.part("play").textContent = "Pause";
    const wait = Math.max(1000, MS_A_LETTER * this.part("sentence").textContent.length);
    this.#timer = setTimeout(() => this.#play(this.step + 1), wait);
  }
}
