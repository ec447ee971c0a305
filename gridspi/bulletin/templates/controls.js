// What the reader can choose: a month, the lead map's layer, a point, a place, and the table's order.
const all = (selector) => [...document.querySelectorAll(selector)];
const [month, layer, place, earlier, later, pointed] = ["month", "layer", "place", "earlier", "later", "pointed"].map(
  (id) => document.getElementById(id),
);
// The map, point and province that the pointer was last over.
let pointer = null;

async function showPointed() {
  const [asked, when, key] = [pointer, month.value, layer.value];
  const cell = await cellAt(asked.svg, asked.point, when);
  if (Number.isNaN(cell)) return;
  const fields = all("[data-value]");
  const readings = await Promise.all(fields.map((field) => readingOf(field.dataset.value, when, cell)));
  const [lon, lat] = await Promise.all([sampleOf(when).lon, sampleOf(when).lat].map(unpack));
  if (asked !== pointer || when !== month.value || key !== layer.value) return;
  const write = (id, text) => (document.getElementById(id).textContent = text);
  const { text, label } = readings[layer.selectedIndex];
  write("pointed-name", place?.options[asked.place].text ?? "");
  write("pointed-position", writtenPosition(lon[cell], lat[cell]));
  write("pointed-value", `${layer.selectedOptions[0].text}: ${text}${data.writing.comma}${label}`);
  fields.forEach((field, number) => (field.textContent = readings[number].text));
  pointed.firstElementChild.hidden = true;
  pointed.lastElementChild.hidden = false;
}

function pointAt(event) {
  const svg = event.currentTarget;
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  const isGrid = sampleOf(month.value).views.length > 0;
  const number = isGrid ? Number(event.target.dataset.place) : nearestStation(svg, point) + 1;
  if (Number.isNaN(number)) return;
  pointer = { svg, point, place: number };
  showPointed();
  if (event.type === "click" && place) showPlace(number);
}

function drawMaps(selector) {
  for (const svg of all(`${selector} svg[data-layer]`)) drawMap(svg, month.value);
  if (pointer) showPointed();
}

function showLayer() {
  for (const part of all("[data-of]")) part.hidden = part.dataset.of !== layer.value;
  for (const svg of all("#map svg")) svg.dataset.layer = layer.value;
  drawMaps("#map");
}

function showMonth(number) {
  month.selectedIndex = number;
  for (const part of all("[data-month]")) part.toggleAttribute("hidden", part.dataset.month !== month.value);
  earlier.disabled = number === month.length - 1;
  later.disabled = number === 0;
  drawMaps("main");
}

async function showPlace(number) {
  place.value = number;
  for (const name of all(".chosen")) name.textContent = place.options[number].text;
  for (const target of all("[data-place], .station")) {
    const own = Number(target.dataset.place ?? Number(target.dataset.cell) + 1);
    target.classList.toggle("is-chosen", number > 0 && own === number);
  }
  for (const path of all("[data-series]").filter((path) => path.dataset.series in data.history)) {
    const { levels, base, stride } = data.history[path.dataset.series];
    const every = await unpack(levels);
    const months = every.length / place.length;
    const own = every.slice(place.value * months, (Number(place.value) + 1) * months);
    const steps = Array.from(own, (level) => `V${Number.isNaN(level) ? base : level}h${stride}`);
    path.setAttribute("d", `M0 ${base}${steps.join("")}V${base}z`);
  }
}

// Every month's table is sorted alike, so that the order holds while the reader steps.
function sortBy(column, direction) {
  const sign = direction === "ascending" ? 1 : -1;
  const names = new Intl.Collator(undefined, { numeric: true });
  const compare = (a, b) => {
    if (column === "name") return sign * names.compare(a.cells[0].textContent, b.cells[0].textContent);
    const [x, y] = [a, b].map((row) => Number(row.querySelector(`[data-column=${column}]`)?.dataset.order));
    return Number.isNaN(x) - Number.isNaN(y) || sign * (x - y) || 0;
  };
  for (const table of all("table.places")) {
    table.tBodies[0].append(...[...table.querySelectorAll("tbody tr:not(.main)")].sort(compare));
    for (const heading of table.tHead.rows[0].cells) {
      heading.ariaSort = heading.dataset.column === column ? direction : null;
    }
  }
}

month.addEventListener("change", () => showMonth(month.selectedIndex));
earlier.addEventListener("click", () => showMonth(month.selectedIndex + 1));
later.addEventListener("click", () => showMonth(month.selectedIndex - 1));
layer?.addEventListener("change", showLayer);
place?.addEventListener("change", () => showPlace(Number(place.value)));
for (const svg of all("#map svg")) {
  svg.addEventListener("pointermove", pointAt);
  svg.addEventListener("click", pointAt);
}
for (const heading of all(".places thead th")) {
  heading.addEventListener("click", () => {
    sortBy(heading.dataset.column, heading.ariaSort === "ascending" ? "descending" : "ascending");
  });
}
for (const name of all(".places tbody th")) {
  name.addEventListener("click", () => {
    showPlace(Number(name.parentElement.dataset.key));
    document.getElementById("history").scrollIntoView();
  });
}
earlier.disabled = month.length === 1;
later.disabled = true;
// An old browser, which could not draw other maps, gets the page as it is.
document.documentElement.classList.toggle("has-scripts", "DecompressionStream" in window);
