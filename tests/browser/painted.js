// What the next frame paints on the canvases, in the window's pixels.
async () => {
  const painted = { words: {}, inks: {}, dots: [], picture: null, marks: [] };
  const [canvas, path] = [CanvasRenderingContext2D.prototype, Path2D.prototype];
  const centres = new Map();
  const undo = [];
  const watch = (owner, name, see) => {
    const real = owner[name];
    undo.push(() => (owner[name] = real));
    owner[name] = function (...values) {
      see(this, ...values);
      return real.apply(this, values);
    };
  };
  const inWindow = (context, x, y) => {
    const point = context.getTransform().transformPoint({ x, y });
    const { left, top } = context.canvas.getBoundingClientRect();
    return [left + point.x / devicePixelRatio, top + point.y / devicePixelRatio];
  };
  const add = (shape, centre) => centres.set(shape, centres.get(shape) ?? []).get(shape).push(centre);
  watch(path, "arc", (shape, x, y) => add(shape, [x, y]));
  watch(path, "rect", (shape, x, y, width, height) => add(shape, [x + width / 2, y + height / 2]));
  // For each stage, every shape and text in order, with the name of its colour.
  const stages = [...document.querySelectorAll(".frame > canvas")];
  const style = getComputedStyle(document.body);
  const colors = new Map([..."01234567"].map((digit) => [style.getPropertyValue(`--c${digit}`).trim(), `c${digit}`]));
  painted.marks = stages.map(() => []);
  let middle = [0, 0];
  const mark = (context, place, text = null) => {
    const stage = stages.indexOf(context.canvas);
    if (stage < 0) return;
    const [x, y] = inWindow(context, ...place);
    painted.marks[stage].push({ color: colors.get(context.fillStyle) ?? null, text, x, y });
  };
  watch(canvas, "beginPath", () => (middle = [0, 0]));
  watch(canvas, "arc", (_, x, y) => (middle = [x, y]));
  watch(canvas, "fillRect", (context, x, y, width, height) => mark(context, [x + width / 2, y + height / 2]));
  watch(canvas, "fill", (context, shape) => {
    mark(context, middle);
    for (const [x, y] of centres.get(shape) ?? []) painted.dots.push(inWindow(context, x, y));
  });
  watch(canvas, "fillText", (context, text, x, y) => {
    mark(context, [x, y], text);
    painted.words[text] = inWindow(context, x, y);
    painted.inks[text] = context.fillStyle;
  });
  watch(canvas, "drawImage", (context, _, x, y, width, height) => {
    painted.picture = [...inWindow(context, x, y), ...inWindow(context, x + width, y + height)];
  });
  dispatchEvent(new HashChangeEvent("hashchange"));
  await new Promise((done) => requestAnimationFrame(done));
  undo.forEach((restore) => restore());
  return painted;
};
