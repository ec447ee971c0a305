// Drawing a map anew for another layer or month, and finding the cell under the pointer.
// A cell's code is its class, plus the marks that it bears.
const STATION_REACH = 40;

const classOf = (code) => code % data.maps.marks.hatched;
const bears = (code, mark) => Boolean(code & data.maps.marks[mark]);
const sampleOf = (month) => data.maps.samples[data.maps.months[month].sample];
const setShown = (element, isShown) => element.setAttribute("display", isShown ? "inline" : "none");

function paint(image, view, cells, colourOf) {
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [view.columns, cells.length / view.columns];
  const pixels = new ImageData(canvas.width, canvas.height);
  cells.forEach((cell, place) => {
    const colour = colourOf(cell);
    if (colour) pixels.data.set(colour, 4 * place);
  });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  image.setAttribute("href", canvas.toDataURL());
  ["x", "y", "width", "height"].forEach((name, place) => image.setAttribute(name, view.box[place]));
}

function drawGrid(svg, view, cells, codes, colours) {
  const channels = colours.map((hex) => [...[1, 3, 5].map((n) => parseInt(hex.slice(n, n + 2), 16)), 255]);
  paint(svg.querySelector("image.classes"), view, cells, (cell) => channels[classOf(codes[cell])]);
  for (const mark of Object.keys(data.maps.marks)) {
    const isUsed = codes.some((code) => bears(code, mark));
    const white = (cell) => bears(codes[cell], mark) && [255, 255, 255, 255];
    if (isUsed) paint(svg.querySelector(`image.${mark}`), view, cells, white);
    setShown(svg.querySelector(`rect.${mark}`), isUsed);
  }
}

function drawStations(svg, codes, colours) {
  for (const station of svg.querySelectorAll(".station")) {
    const code = codes[station.dataset.cell];
    const colour = colours[classOf(code)];
    station.firstElementChild.setAttribute("fill", colour ?? data.maps.noData);
    station.firstElementChild.setAttribute("transform", `scale(${colour ? 1 : 0.45})`);
    for (const mark of Object.keys(data.maps.marks)) {
      setShown(station.querySelector(`.${mark}`), bears(code, mark));
    }
  }
}

async function drawMap(svg, month) {
  const key = svg.dataset.layer;
  const wanted = (svg.dataset.wanted = `${key} ${month}`);
  const layer = data.maps.months[month].layers[key];
  const view = sampleOf(month).views[svg.dataset.view];
  const [codes, cells] = await Promise.all([layer ? unpack(layer.codes) : [], view && unpack(view.cells)]);
  // The reader may have moved on meanwhile.
  if (svg.dataset.wanted !== wanted) return;
  const { colours } = data.maps.styles[key];
  if (view) drawGrid(svg, view, cells, codes, colours);
  else drawStations(svg, codes, colours);
  svg.dataset.drawn = wanted;
}

function nearestStation(svg, { x, y }) {
  let [nearest, least] = [NaN, STATION_REACH];
  for (const station of svg.querySelectorAll(".station")) {
    const { e, f } = station.transform.baseVal[0].matrix;
    const distance = Math.hypot(e - x, f - y);
    if (distance < least) [nearest, least] = [Number(station.dataset.cell), distance];
  }
  return nearest;
}

// The number of the cell at a point of a map, or NaN.
async function cellAt(svg, point, month) {
  const view = sampleOf(month).views[svg.dataset.view];
  if (!view) return nearestStation(svg, point);
  const cells = await unpack(view.cells);
  const [across, down] = [(point.x - view.box[0]) / view.box[2], (point.y - view.box[1]) / view.box[3]];
  if (Math.min(across, down) < 0 || Math.max(across, down) >= 1) return NaN;
  const rows = cells.length / view.columns;
  return cells[Math.floor(down * rows) * view.columns + Math.floor(across * view.columns)];
}

// A cell's value in one layer, and the name of its class.
async function readingOf(key, month, cell) {
  const { codes, values } = data.maps.months[month].layers[key];
  const { labels, unit, decimals, ordered } = data.maps.styles[key];
  const [code, value] = [classOf((await unpack(codes))[cell]), (await unpack(values))[cell]];
  const text = code < ordered ? unit.replace("{number}", written(value, decimals)) : "–";
  return { text, label: labels[code] ?? data.writing.no_data };
}
