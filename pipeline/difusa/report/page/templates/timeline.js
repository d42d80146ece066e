"use strict";
// Zoomable time series on a canvas, from what timeline.py packed.
// Times are minutes since 1970 on the local clock.

const MARGIN = { left: 54, right: 10, top: 10, bottom: 34 };
const STRIP = 8; // the height of the marks beneath the lines
const TICK_MINUTES = [10, 30, 60, 180, 360, 720, 1440, 2880, 10080, 20160, 43830, 87660, 175320, 525960, 1051920, 2629800, 5259600];
const NO_VALUE = -32768;

const stamp = (minute) => new Date(minute * 60000).toISOString().slice(0, 16).replace("T", " ");
const number = (value) => (+value.toPrecision(6)).toLocaleString("en");

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
}

async function unpack(text, resolution) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  const whole = new Int16Array(await new Response(stream).arrayBuffer());
  for (let row = 1; row < whole.length; row++) whole[row] += whole[row - 1];
  return Float64Array.from(whole, (value) => (value === NO_VALUE ? NaN : value * resolution));
}

async function timeline(figure) {
  const series = JSON.parse(figure.querySelector("script").textContent);
  const { unit, start, step, resolution, lines } = series;
  for (const line of lines) line.values = await unpack(line.values, resolution);
  const marks = series.marks ? await unpack(series.marks, 1) : [];
  const kinds = new Map(series.legend.map((kind) => [kind.code, kind]));
  const [canvas, output, date] = ["canvas", "output", "input"].map((tag) => figure.querySelector(tag));
  const pen = canvas.getContext("2d");
  const count = lines[0].values.length;
  const [first, last] = [start, start + Math.max(count - 1, 1) * step];
  let [from, to] = [first, last];
  let anchor = null;

  const plotWidth = () => canvas.clientWidth - MARGIN.left - MARGIN.right;
  const toX = (minute) => MARGIN.left + ((minute - from) / (to - from)) * plotWidth();
  const toMinute = (x) => from + ((x - MARGIN.left) / plotWidth()) * (to - from);
  const toRow = (minute) => Math.min(Math.max(Math.round((minute - start) / step), 0), count - 1);
  const xOfRow = (row) => toX(start + row * step);

  function drawAxes(low, high, toY) {
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(pen, { font: "12px sans-serif", textAlign: "right", textBaseline: "middle" });
    const rise = roundStep((high - low) / 6);
    for (let tick = Math.ceil(low / rise) || 0; tick * rise <= high; tick++) {
      pen.fillStyle = "#e4e7eb";
      pen.fillRect(MARGIN.left, toY(tick * rise), plotWidth(), 1);
      pen.fillStyle = "#1f2933";
      pen.fillText(number(tick * rise), MARGIN.left - 5, toY(tick * rise));
    }
    pen.textAlign = "center";
    const run = TICK_MINUTES.find((size) => (size / (to - from)) * plotWidth() > 80) ?? to - from;
    for (let minute = Math.ceil(from / run) * run; minute <= to; minute += run) {
      const label = minute % 1440 && run < 1440 ? stamp(minute).slice(11) : stamp(minute).slice(0, 10);
      pen.fillRect(toX(minute), height - 22, 1, 4);
      if (toX(minute) < width - 34) pen.fillText(label, toX(minute), height - 9);
    }
    pen.save();
    pen.rotate(-Math.PI / 2);
    pen.fillText(unit, -height / 2, 8);
    pen.restore();
  }

  // Where many rows share a pixel, one upright stroke spans their values.
  function drawLine({ colour, values }, begin, end, toY) {
    const group = Math.max(Math.floor((end - begin) / plotWidth() / 2), 1);
    let joined = false;
    pen.beginPath();
    for (let row = begin; row < end; row += group) {
      const known = values.subarray(row, row + group).filter((value) => !isNaN(value));
      if (known.length) {
        pen[joined ? "lineTo" : "moveTo"](xOfRow(row), toY(Math.min(...known)));
        pen.lineTo(xOfRow(row) + 0.1, toY(Math.max(...known)));
      }
      joined = known.length > 0;
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: end - begin > plotWidth() ? 0.8 : 1.5, lineJoin: "round", lineCap: "round" });
    pen.stroke();
  }

  function drawMarks(begin, end) {
    const [width, top] = [xOfRow(1) - xOfRow(0), canvas.clientHeight - MARGIN.bottom + 3];
    for (let row = begin, next; row < end; row = next) {
      for (next = row + 1; next < end && marks[next] === marks[row]; ) next++;
      if (!kinds.has(marks[row])) continue;
      pen.fillStyle = kinds.get(marks[row]).colour;
      pen.fillRect(xOfRow(row) - width / 2, top, Math.max(width * (next - row), 0.5), STRIP);
    }
  }

  function draw() {
    const [width, height, scale] = [canvas.clientWidth, canvas.clientHeight, devicePixelRatio];
    if (plotWidth() <= 0) return;
    [canvas.width, canvas.height] = [width * scale, height * scale];
    pen.scale(scale, scale);
    const [begin, end] = [toRow(from - step), toRow(to + step) + 1];
    let [low, high] = [0, 0];
    for (const { values } of lines) {
      for (const value of values.subarray(begin, end)) {
        if (value < low) low = value;
        if (value > high) high = value;
      }
    }
    high = high * 1.03 || 1;
    const toY = (value) => MARGIN.top + ((high - value) / (high - low)) * (height - MARGIN.top - MARGIN.bottom);
    drawAxes(low, high, toY);
    pen.save();
    pen.rect(MARGIN.left, 0, plotWidth(), height);
    pen.clip();
    for (const line of lines) drawLine(line, begin, end, toY);
    drawMarks(begin, end);
    pen.restore();
    output.textContent = `${stamp(from)} to ${stamp(to)}`;
  }

  function view(begin, end) {
    const length = Math.min(Math.max(end - begin, 6 * step), last - first);
    from = Math.min(Math.max((begin + end - length) / 2, first), last - length);
    to = from + length;
    draw();
  }

  function readOut(x) {
    const row = toRow(toMinute(x));
    const known = lines.filter(({ values }) => !isNaN(values[row]));
    const values = known.map(({ name, values }) => `${name} ${number(values[row])}`).join("; ");
    const mark = kinds.has(marks[row]) ? ` (${kinds.get(marks[row]).name})` : "";
    output.textContent = `${stamp(start + row * step)}: ${values ? `${values} ${unit}` : "no data"}${mark}`;
  }

  // Each button's new view, in lengths of the present one from its start.
  const moves = { in: [1 / 3, 2 / 3], out: [-1, 2], earlier: [-0.5, 0.5], later: [0.5, 1.5], all: [-1e9, 1e9] };
  for (const button of figure.querySelectorAll("button")) {
    button.onclick = () => view(...moves[button.dataset.move].map((share) => from + share * (to - from)));
  }
  [date.min, date.max] = [first, last].map((minute) => stamp(minute).slice(0, 10));
  date.onchange = () => {
    const midnight = date.valueAsNumber / 60000;
    if (!isNaN(midnight)) view(midnight, midnight + 1440);
  };
  canvas.onpointerdown = (event) => {
    anchor = event.offsetX;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (anchor === null) return readOut(event.offsetX);
    draw();
    pen.fillStyle = "#0072b226";
    pen.fillRect(anchor, 0, event.offsetX - anchor, canvas.clientHeight - MARGIN.bottom);
  };
  canvas.onpointerup = canvas.onpointercancel = (event) => {
    const dragged = event.type === "pointerup" && anchor !== null && Math.abs(event.offsetX - anchor) > 4;
    const ends = [anchor, event.offsetX].map(toMinute).sort((a, b) => a - b);
    anchor = null;
    if (dragged) return view(...ends);
    draw();
    readOut(event.offsetX);
  };
  addEventListener("resize", draw);

  // A whole year is a smear, so open on a few days: about one for each 100 pixels.
  const middle = series.focus ?? (first + last) / 2;
  const half = Math.max(Math.round(plotWidth() / 200) * 1440, 48 * step);
  view(middle - half, middle + half);
}

document.querySelectorAll(".timeline").forEach(timeline);
