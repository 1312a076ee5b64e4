// A spectrogram with F0 over it and the words under it.

const SIZE = 512, RANGE_DB = 70, WORDS = 44, SIDE = 110, TOP_F0 = 500;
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

export function draw(canvas, { samples, rate, f0, words }) {
  const pen = canvas.getContext("2d");
  const width = canvas.width - 2 * SIDE, height = canvas.height - WORDS;
  const across = (seconds) => SIDE + width * seconds * rate / samples.length;
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(spectrogram(samples, 900), SIDE, 0, width, height);

  pen.beginPath();
  f0.forEach((hertz, frame) => {
    const point = [SIDE + width * frame / f0.length, height * (1 - hertz / TOP_F0)];
    if (hertz) pen[f0[frame - 1] ? "lineTo" : "moveTo"](...point);
  });
  Object.assign(pen, { strokeStyle: "#d4380d", lineWidth: 4 }).stroke();

  Object.assign(pen, { font: "24px system-ui, sans-serif", textBaseline: "middle" });
  for (const share of [0.25, 0.5, 0.75]) {
    Object.assign(pen, { fillStyle: "#222", textAlign: "right" });
    pen.fillText(`${+(share * rate / 2000).toFixed(1)} kHz`, SIDE - 8, height * (1 - share));
    Object.assign(pen, { fillStyle: "#b02e0a", textAlign: "left" });
    pen.fillText(`${share * TOP_F0} Hz`, SIDE + width + 8, height * (1 - share));
  }
  pen.fillText("F0", SIDE + width + 8, 20);
  pen.textAlign = "center";
  for (const { start, end, text } of words) {
    const left = across(start), room = across(end) - left;
    pen.fillStyle = "#dbe8f5";
    pen.fillRect(left + 1, height + 4, room - 2, WORDS - 8);
    pen.fillStyle = "#111";
    if (room > 12) pen.fillText(text, left + room / 2, height + WORDS / 2, room - 4);
  }
}
