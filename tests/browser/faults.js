// Lists what is wrong with the page as it is laid out, with every fold open.
() => {
  for (const fold of document.querySelectorAll("details")) fold.open = true;
  const faults = [];
  const width = document.documentElement.clientWidth;
  if (document.documentElement.scrollWidth > width) faults.push("the page scrolls sideways");

  const labelsIn = (figure) =>
    [...figure.querySelectorAll("text, figcaption, .legend li, .label, .value, dt, dd")]
      .map((element) => ({ element, text: element.textContent, box: element.getBoundingClientRect() }))
      .filter(({ text, box }) => text.trim() && box.width > 0)
      .sort((one, other) => one.box.top - other.box.top);

  // A line of text has a little empty room above and below its letters.
  const leading = 2;
  for (const figure of document.querySelectorAll("figure")) {
    const labels = labelsIn(figure);
    labels.forEach(({ element, text, box }, index) => {
      const frame = element.closest(".diagram");
      if (!frame && (box.left < 0 || box.right > width)) faults.push(`'${text}' is off the page`);
      if (element.matches("text") && box.height < 9) faults.push(`'${text}' is too small to read`);
      const around = element.closest(".node")?.querySelector(".box").getBoundingClientRect();
      if (around && (box.left < around.left || box.right > around.right)) faults.push(`'${text}' leaves its box`);
      for (let next = index + 1; next < labels.length; ++next) {
        const other = labels[next];
        if (other.box.top >= box.bottom - leading) break;
        if (other.box.left < box.right - 0.5 && box.left < other.box.right - 0.5) {
          faults.push(`'${text}' overlaps '${other.text}'`);
        }
      }
    });
  }
  for (const plot of document.querySelectorAll(".plot")) {
    if (plot.querySelectorAll(".axis-title").length !== 2) faults.push("an axis has no title");
  }
  const markup = document.body.innerHTML;
  const garbage = markup.search(/\bnan\b|\binf\b|\{\}[<"]/);
  if (garbage >= 0) faults.push(`garbage in: ${markup.slice(Math.max(garbage - 60, 0), garbage + 20)}`);
  return faults.slice(0, 10);
}
