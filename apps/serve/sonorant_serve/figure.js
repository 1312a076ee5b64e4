// A spectrogram with F0 over it and the words under it. A song has its notes in place of the spectrum.

const SIZE = 512, RANGE_DB = 70, TOP_F0 = 500;
// In CSS pixels. Below NARROW, the axes' labels lie on the picture and the words take several rows.
const PICTURE = 198, ROW = 22, SIDE = 55, NARROW = 600;
const HANN = Float32Array.from({ length: SIZE }, (_, n) => Math.sin(Math.PI * n / SIZE) ** 2);

function transform(real, imaginary) {
  for (let half = SIZE / 2; half >= 1; half /= 2) {
    for (let k = 0; k < half; k++) {
      const cos = Math.cos(Math.PI * k / half), sin = -Math.sin(Math.PI * k / half);
      for (let a = k; a < SIZE; a += 2 * half) {
        const b = a + half, re = real[a] - real[b], im = imaginary[a] - imaginary[b];
        real[a] += real[b];
        imaginary[a] += imaginary[b];
        real[b] = re * cos - im * sin;
        imaginary[b] = re * sin + im * cos;
      }
    }
  }
}

// The transform leaves its bins in bit-reversed order.
const PLACES = Array.from({ length: SIZE / 2 }, (_, bin) =>
  parseInt([...bin.toString(2).padStart(Math.log2(SIZE), "0")].reverse().join(""), 2));

function spectrogram(samples, columns) {
  const image = new ImageData(columns, SIZE / 2);
  for (let x = 0; x < columns; x++) {
    const first = Math.round((x + 0.5) * samples.length / columns) - SIZE / 2;
    const at = (n) => (samples[first + n] ?? 0) / 32768;
    const real = HANN.map((weight, n) => weight * (at(n) - 0.9 * at(n - 1)));
    const imaginary = new Float32Array(SIZE);
    transform(real, imaginary);
    PLACES.forEach((place, bin) => {
      const decibels = 10 * Math.log10(real[place] ** 2 + imaginary[place] ** 2 + 1e-20) - 12;
      const grey = -255 * decibels / RANGE_DB;
      image.data.set([grey, grey, grey, 255], 4 * ((SIZE / 2 - 1 - bin) * columns + x));
    });
  }
  const canvas = new OffscreenCanvas(columns, SIZE / 2);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

const NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
const pitchOf = (name) => NAMES.indexOf(name.slice(0, -1)) + 12 * (+name.at(-1) + 1);

// Draws the notes on a scale of semitones, and returns the height of a frequency on that scale.
function drawNotes(pen, notes, across) {
  const pitches = notes.map((note) => pitchOf(note.text));
  const low = Math.min(...pitches) - 2, high = Math.max(...pitches) + 2;
  const step = PICTURE / (high - low), height = (pitch) => (high - pitch) * step;
  pen.fillStyle = "#9cc3e8";
  notes.forEach(({ start, end }, index) => pen.fillRect(
    across(start), height(pitches[index] + 0.5), Math.max(across(end) - across(start) - 1, 1), step));
  pen.fillStyle = "#222";
  for (let pitch = low + 2; pitch < high - 1; pitch += Math.ceil(16 / step)) {
    pen.fillText(`${NAMES[pitch % 12]}${Math.floor(pitch / 12) - 1}`, 16, height(pitch));
  }
  return (hertz) => height(69 + 12 * Math.log2(hertz / 440));
}

function drawF0(pen, f0, left, width, height) {
  pen.beginPath();
  f0.forEach((hertz, frame) => {
    const point = [left + width * frame / f0.length, height(hertz)];
    if (hertz) pen[f0[frame - 1] ? "lineTo" : "moveTo"](...point);
  });
  Object.assign(pen, { strokeStyle: "#d4380d", lineWidth: 2 }).stroke();
}

function drawAxes(pen, rate, whole) {
  const label = (text, y, onRight) => {
    const width = pen.measureText(text).width + 4, x = onRight ? whole - width - 2 : 2;
    pen.fillStyle = "#fffd";
    pen.fillRect(x, y - 8, width, 16);
    pen.fillStyle = onRight ? "#b02e0a" : "#222";
    pen.fillText(text, x + width / 2, y);
  };
  for (const share of [0.25, 0.5, 0.75]) {
    label(`${+(share * rate / 2000).toFixed(1)} kHz`, PICTURE * (1 - share), false);
    label(`${share * TOP_F0} Hz`, PICTURE * (1 - share), true);
  }
  label("F0", 10, true);
}

// A name goes in the first row that has room for it. With none, only its span is drawn.
function drawWords(pen, words, across, rows, whole) {
  const filled = Array(rows).fill(-Infinity), names = [];
  for (const { start, end, text } of words) {
    const left = across(start), room = across(end) - left, width = pen.measureText(text).width;
    const from = Math.max(0, Math.min(left + (room - width) / 2, whole - width));
    const row = filled.findIndex((edge) => edge + 2 <= from);
    pen.fillStyle = "#dbe8f5";
    pen.fillRect(left + 0.5, PICTURE + 2, Math.max(room - 1, 0.5), (Math.max(row, 0) + 1) * ROW - 4);
    if (row < 0) continue;
    filled[row] = from + width;
    names.push([text, from + width / 2, PICTURE + (row + 0.5) * ROW]);
  }
  pen.fillStyle = "#111";
  for (const name of names) pen.fillText(...name);
}

// Draws at the canvas's width on the page, so that the text has one size on every screen.
export function draw(canvas, { samples, rate, f0, words, notes }) {
  const whole = canvas.clientWidth, [side, rows] = whole < NARROW ? [0, 3] : [SIDE, 1];
  const width = whole - 2 * side, scale = Math.max(2, devicePixelRatio);
  Object.assign(canvas, { width: whole * scale, height: (PICTURE + rows * ROW) * scale });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(scale, scale);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle", textAlign: "center" });
  const across = (seconds) => side + width * seconds * rate / samples.length;
  if (notes.length) {
    drawF0(pen, f0, side, width, drawNotes(pen, notes, across));
  } else {
    pen.drawImage(spectrogram(samples, width), side, 0, width, PICTURE);
    drawF0(pen, f0, side, width, (hertz) => PICTURE * (1 - hertz / TOP_F0));
    drawAxes(pen, rate, whole);
  }
  drawWords(pen, words, across, rows, whole);
}
