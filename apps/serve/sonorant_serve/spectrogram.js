// A clip's spectrogram, as a picture with a column for each of so many times.

const SIZE = 512, RANGE_DB = 70;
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

export function spectrogram({ pieces, rate }, from, to, columns) {
  const image = new ImageData(columns, SIZE / 2);
  for (let x = 0, index = 0; x < columns; x++) {
    const time = from + (x + 0.5) * (to - from) / columns;
    while (pieces[index]?.end <= time) index++;
    if (index === pieces.length) break;
    const { samples, start } = pieces[index], first = Math.round((time - start) * rate) - SIZE / 2;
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
