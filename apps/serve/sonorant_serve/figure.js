// Panels on one time axis: the clips' F0 together, one dimension of their mel-cepstra together,
// and each one's spectrogram over its words. With a song, F0 is in semitones, over its notes.

import { noteName } from "./clip.js";
import { spectrogram } from "./spectrogram.js";

// In CSS pixels. Below NARROW, the words take several rows.
const TRACK = 110, SONG = 190, PICTURE = 96, ROW = 18, GAP = 6, SIDE = 52, NARROW = 600;
const semitones = (hertz) => 69 + 12 * Math.log2(hertz / 440);

// Round numbers from `low` to `high`, at most about `count` of them.
function ticks(low, high, count) {
  const rough = (high - low) / count, unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((times) => times * unit >= rough), first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => +((first + n) * step).toPrecision(8));
}

// The points `[seconds, value]` of a clip's track that lie in the window. A gap is NaN.
function points(clip, { from, to }, trackOf) {
  return clip.pieces.filter(({ start, end }) => end > from && start < to).flatMap((piece) => {
    const track = trackOf(piece) ?? [NaN], step = (piece.end - piece.start) / track.length;
    return Array.from(track, (value, frame) => [piece.start + frame * step, value]);
  }).filter(([time]) => from <= time && time <= to);
}

function extent(values, margin) {
  const known = values.filter(Number.isFinite);
  if (!known.length) return null;
  const [low, high] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b)));
  return [low - margin - 0.05 * (high - low), high + margin + 0.05 * (high - low)];
}

function label(pen, text, x, y, textAlign, fillStyle = "#222") {
  Object.assign(pen, { textAlign, fillStyle }).fillText(text, x, y);
}

function caption(pen, text, colour) {
  pen.fillStyle = "#fffd";
  pen.fillRect(SIDE + 1, 1, pen.measureText(text).width + 8, 16);
  label(pen, text, SIDE + 5, 9, "left", colour);
}

function drawTracks(pen, view, size, name, [low, high], marks, tracks) {
  const height = (value) => size * (high - value) / (high - low);
  Object.assign(pen, { strokeStyle: "#bbb", lineWidth: 1 }).strokeRect(SIDE, 0, view.width, size);
  for (const [value, text] of marks) {
    label(pen, text, SIDE - 4, height(value), "right");
    Object.assign(pen, { fillStyle: "#e6e6e6" }).fillRect(SIDE, height(value), view.width, 1);
  }
  caption(pen, name + (tracks.length > 1 ? ": A solid, B dashed" : ""));
  tracks.forEach(({ clip, line, notes }, index) => {
    pen.fillStyle = `${clip.colour}33`;
    for (const { start, end, pitch } of notes ?? []) {
      const left = view.across(start);
      pen.fillRect(left, height(pitch + 0.5), Math.max(view.across(end) - left - 1, 1), size / (high - low));
    }
    pen.beginPath();
    line.forEach(([time, value], at) => {
      if (Number.isFinite(value)) pen[Number.isFinite(line[at - 1]?.[1]) ? "lineTo" : "moveTo"](view.across(time), height(value));
    });
    // The second is dashed, so that colour is not all that tells them apart.
    pen.setLineDash(index ? [5, 2] : []);
    Object.assign(pen, { strokeStyle: clip.colour, lineWidth: 1.5 }).stroke();
  });
  pen.setLineDash([]);
}

function pitchPanel(clips, view) {
  const sung = clips.some((clip) => clip.notes.length);
  const tracks = clips.map((clip) => ({
    clip, line: points(clip, view, ({ f0 }) => (sung ? f0.map(semitones) : f0)), notes: clip.notes.filter(view.holds),
  }));
  const values = tracks.flatMap(({ line, notes }) => [...line.map(([, y]) => y), ...notes.map((note) => note.pitch)]);
  const range = extent(values, sung ? 1 : 10) ?? (sung ? [48, 72] : [50, 300]), size = sung ? SONG : TRACK;
  const marks = sung ? ticks(...range, 10).filter(Number.isInteger).map((pitch) => [pitch, noteName(pitch)])
    : ticks(...range, 5).map((hertz) => [hertz, `${hertz} Hz`]);
  const said = `F0 from ${marks[0][1]} to ${marks.at(-1)[1]}${sung ? ", over the notes" : ""}`;
  return { size, said, draw: (pen) => drawTracks(pen, view, size, "F0", range, marks, tracks) };
}

function cepstrumPanel(clips, view, dimension) {
  const tracks = clips.map((clip) => ({ clip, line: points(clip, view, (piece) => piece.cepstra[dimension]) }));
  const range = extent(tracks.flatMap(({ line }) => line.map(([, y]) => y)), 0.01), name = `c${dimension}`;
  const draw = (pen) => drawTracks(pen, view, TRACK, name, range, ticks(...range, 5).map((y) => [y, `${y}`]), tracks);
  return range && { size: TRACK, said: `the mel-cepstrum's ${name}`, draw };
}

// A name goes in the first row that has room for it. With none, only its span is drawn.
function drawWords(pen, words, view) {
  const filled = Array(view.rows).fill(-Infinity), names = [];
  for (const { start, end, text } of words) {
    const left = view.across(start), room = view.across(end) - left, width = pen.measureText(text).width;
    const from = Math.max(0, Math.min(left + (room - width) / 2, SIDE + view.width - width));
    const row = filled.findIndex((edge) => edge + 2 <= from);
    pen.fillStyle = "#dbe8f5";
    pen.fillRect(left + 0.5, PICTURE + 1, Math.max(room - 1, 0.5), (Math.max(row, 0) + 1) * ROW - 2);
    if (row < 0) continue;
    filled[row] = from + width;
    names.push([text, from, PICTURE + (row + 0.5) * ROW]);
  }
  for (const name of names) label(pen, ...name, "left");
}

function spectrumPanel(clip, view) {
  function draw(pen) {
    pen.drawImage(spectrogram(clip, view.from, view.to, view.width), SIDE, 0, view.width, PICTURE);
    for (const kilohertz of ticks(1, clip.rate / 2000 - 1, 3)) {
      label(pen, `${kilohertz} kHz`, SIDE - 4, PICTURE * (1 - 2000 * kilohertz / clip.rate), "right");
    }
    caption(pen, clip.letter, clip.colour);
    drawWords(pen, clip.words.filter(view.holds), view);
  }
  return { size: PICTURE + view.rows * ROW, said: `the spectrogram of ${clip.letter}`, draw };
}

function axisPanel(view) {
  function draw(pen) {
    for (const time of ticks(view.from, view.to, Math.max(view.width / 70, 2))) {
      label(pen, `${time} s`, view.across(time), ROW / 2, "center");
      pen.fillRect(view.across(time), -GAP, 1, GAP);
    }
  }
  return { size: ROW, draw };
}

// Draws at the canvas's width on the page, so that the text has one size on every screen.
// Returns what it shows, in words.
export function draw(canvas, clips, from, to, dimension) {
  const whole = canvas.clientWidth, width = Math.max(whole - SIDE - 16, 1), scale = Math.max(2, devicePixelRatio);
  const view = {
    from, to, width, rows: whole < NARROW ? 3 : 1,
    across: (seconds) => SIDE + width * Math.max(0, Math.min((seconds - from) / (to - from), 1)),
    holds: ({ start, end }) => end > from && start < to,
  };
  const tracks = [pitchPanel(clips, view), cepstrumPanel(clips, view, dimension)].filter(Boolean);
  const panels = [...tracks, axisPanel(view), ...clips.map((clip) => spectrumPanel(clip, view))];
  const height = panels.reduce((sum, panel) => sum + panel.size + GAP, GAP);
  Object.assign(canvas, { width: whole * scale, height: height * scale });
  const pen = canvas.getContext("2d");
  Object.assign(pen, { fillStyle: "#fff" }).fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(scale, scale);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle" });
  for (const panel of panels) {
    pen.translate(0, GAP);
    panel.draw(pen);
    pen.translate(0, panel.size);
  }
  return `From ${from.toFixed(1)} to ${to.toFixed(1)} seconds: ${panels.flatMap((panel) => panel.said ?? []).join(", ")}.`;
}
