// Notes all that the next frame fills and writes on each stage's canvas, with where on the page it lies.
async () => {
  const style = getComputedStyle(document.body);
  const probe = document.createElement("canvas").getContext("2d");
  const names = new Map();
  for (const name of "c0 c1 c2 c3 c4 c5 c6 c7 ink paper data".split(" ")) {
    probe.fillStyle = style.getPropertyValue(`--${name}`);
    if (!names.has(probe.fillStyle)) names.set(probe.fillStyle, name);
  }
  const canvases = [...document.querySelectorAll(".frame > canvas")];
  const paintings = canvases.map(() => []);
  const spied = ["clearRect", "beginPath", "arc", "fill", "fillRect", "fillText"];
  canvases.forEach((canvas, stage) => {
    const context = canvas.getContext("2d");
    const box = canvas.getBoundingClientRect();
    let centre = [0, 0];
    const note = ([across, down], text = null) => {
      const { x, y } = context.getTransform().transformPoint({ x: across, y: down });
      const color = names.get(context.fillStyle) ?? null;
      paintings[stage].push({ color, text, x: box.left + x / devicePixelRatio, y: box.top + y / devicePixelRatio });
    };
    const spies = {
      clearRect: () => (paintings[stage] = []),
      beginPath: () => (centre = [0, 0]),
      arc: (x, y) => (centre = [x, y]),
      fill: () => note(centre),
      fillRect: (x, y, width, height) => note([x + width / 2, y + height / 2]),
      fillText: (text, x, y) => note([x, y], text),
    };
    for (const name of spied) {
      context[name] = (...values) => {
        spies[name](...values);
        CanvasRenderingContext2D.prototype[name].apply(context, values);
      };
    }
  });
  dispatchEvent(new HashChangeEvent("hashchange"));
  await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  for (const canvas of canvases) for (const name of spied) delete canvas.getContext("2d")[name];
  return paintings;
}
