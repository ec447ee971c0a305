// Reading and writing the numbers that script_data.py has packed.
const data = JSON.parse(document.getElementById("data").textContent);

async function inflated({ least, decimals, planes, bytes }) {
  const packed = new Blob([Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0))]);
  const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
  const content = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = content.length / planes;
  return Float64Array.from({ length: count }, (_, place) => {
    let step = 0;
    for (let plane = planes - 1; plane >= 0; plane--) step = 256 * step + content[plane * count + place];
    return step ? (step - 1 + least) / 10 ** decimals : NaN;
  });
}

function unpack(packed) {
  packed.numbers ??= inflated(packed);
  return packed.numbers;
}

function written(number, decimals) {
  const { digits, decimal, minus } = data.writing;
  const text = decimals === undefined ? String(number) : number.toFixed(decimals);
  return text.replace(".", decimal).replace("-", minus).replace(/\d/g, (digit) => [...digits][digit]);
}

function writtenPosition(lon, lat) {
  const { north, south, east, west, comma } = data.writing;
  const side = (pattern, degrees) => pattern.replace("{degrees}", written(Math.abs(degrees)));
  return side(lat < 0 ? south : north, lat) + comma + side(lon < 0 ? west : east, lon);
}
