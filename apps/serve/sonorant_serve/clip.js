// One result: its sound, tracks and timings, which grow as lines arrive, and its player.

import { byId, element } from "./widgets.js";

const NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];
export const noteName = (pitch) => `${NAMES[pitch % 12]}${Math.floor(pitch / 12) - 1}`;
const pitchOf = (name) => NAMES.indexOf(name.slice(0, -1)) + 12 * (+name.at(-1) + 1);

function decoded(base64) {
  const text = atob(base64), bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Int16Array(bytes.buffer);
}

function wav(parts, rate) {
  const size = parts.reduce((sum, part) => sum + part.size, 0), numbers = (...values) => new Uint32Array(values);
  const format = [new Uint16Array([1, 1]), numbers(rate, 2 * rate), new Uint16Array([2, 16])];
  const head = ["RIFF", numbers(size + 36), "WAVEfmt ", numbers(16), ...format, "data", numbers(size)];
  return new Blob([...head, ...parts], { type: "audio/wav" });
}

export class Clip {
  // Each piece has `start` and `end` in seconds, `samples`, `f0`, and `cepstra` by dimension.
  pieces = [];
  words = [];
  notes = [];
  rate = 0;
  silent = true;
  #blobs = [];
  #loaded = 0;
  #warnings = new Set();

  // `key` tells two orders apart. `detune` is the semitones by which the notes miss their names.
  constructor({ key, text, facts, detune = 0 }) {
    Object.assign(this, { key, text, facts, detune });
    this.section = document.importNode(byId("clip").content.firstElementChild, true);
    [this.heading, this.audio, this.saving] = this.section.querySelectorAll("h2, audio, button");
    this.section.querySelector(".said").textContent = text.slice(0, 200);
    this.saving.onclick = () => this.#save();
    // The player holds what had come when it was loaded. It takes the rest when nothing sounds.
    this.audio.addEventListener("pause", () => {
      if (this.#loaded < this.pieces.length) this.#load(this.audio.currentTime, this.audio.ended);
    });
  }

  get seconds() { return this.pieces.at(-1)?.end ?? 0; }

  warn(message) {
    if (this.#warnings.has(message) || this.#warnings.size >= 20) return;
    this.#warnings.add(message);
    this.section.querySelector(".notes").append(element("li", { textContent: message }));
  }

  get warnings() { return [...this.#warnings]; }

  add({ audio, rate, f0, cepstra = [], words, notes = [] }) {
    const samples = decoded(audio), start = this.seconds;
    const tracks = cepstra.map((track) => Float32Array.from(track, (value) => value ?? NaN));
    const hertz = Float32Array.from(f0, (value) => value || NaN);
    this.pieces.push({ start, end: start + samples.length / rate, samples, f0: hertz, cepstra: tracks });
    this.#blobs.push(new Blob([samples]));
    this.words.push(...words);
    this.notes.push(...notes.map((note) => ({ ...note, pitch: pitchOf(note.text) + this.detune })));
    this.rate = rate;
    this.silent &&= !samples.some(Boolean);
    // It has run out, and was waiting for this.
    if (this.audio.ended) this.#load(this.audio.currentTime, true);
  }

  #load(from, playing) {
    if (this.#loaded < this.pieces.length) {
      URL.revokeObjectURL(this.audio.src);
      this.audio.src = URL.createObjectURL(wav(this.#blobs, this.rate));
      this.#loaded = this.pieces.length;
    }
    this.audio.currentTime = from;
    // A browser may want a click of its own before it plays, and the player is there for that.
    if (playing) this.audio.play().catch(() => {});
  }

  play(from) { this.#load(from, true); }

  // Gives the player all that has come, unless that would break into the sound.
  complete() { if (this.audio.paused) this.#load(this.audio.currentTime, false); }

  #save() {
    const stem = this.text.replace(/<[^>]*>|\.\w+$/g, " ").match(/[\p{L}\p{M}\p{N}]+/gu)?.slice(0, 6).join("-");
    const href = URL.createObjectURL(wav(this.#blobs, this.rate));
    element("a", { href, download: `${[...stem ?? "speech"].slice(0, 60).join("")}-${this.facts.voice}.wav` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  remove() {
    this.#loaded = Infinity;
    this.audio.pause();
    URL.revokeObjectURL(this.audio.src);
    this.section.remove();
  }
}
