// Turns the forms into requests, and their answers into clips or messages.

import { Clip } from "./clip.js";
import { settings, showVoices, voiceShown } from "./controls.js";
import * as results from "./results.js";
import { ask, timedLines } from "./server.js";
import { byId, fill } from "./widgets.js";

const FIELDS = ["token", "text", "file"];
const FLAGS = { transpose: "Pitch", part: "Part", verse: "Verse", encoding: "Encoding" };
const SSML = /^\s*(<[?!][^>]*>\s*)*<(\w+:)?speak[\s>/]/, TAG = /<\/?[a-z][\w:-]*(\s[^<>]*)?\/?>/i;
// A short text has come whole by then, and so plays with no seam.
const WAIT_MS = 300;

let listing = null, making = null;

const say = (message) => { byId("status").textContent = message; };
const sentence = (message) => message.replace(/^\p{Ll}/u, (c) => c.toUpperCase()).replace(/(?<![.?])$/, ".");

// Words a message about a score in the page's terms, and shows the field that it names.
function aboutScore(message) {
  if (message.includes("--encoding")) byId("encoding").parentElement.hidden = false;
  return message.replace(/--(transpose|part|verse|encoding)\b/g, (_, flag) => `“${FLAGS[flag]}”`);
}

async function ready() {
  if (!listing) {
    listing = await (await ask("v1/audio/voices")).json();
    byId("file").accept = Object.values(listing.files).join();
    byId("perform").hidden = !Object.keys(listing.files).length;
    showVoices(listing.voices);
  }
  await voiceShown();
}

function showProgress(clip, words) {
  byId("stop").hidden = byId("progress").hidden = !clip;
  if (clip?.words.length && words) byId("progress").value = Math.min(clip.words.length / words, 0.99);
  else byId("progress").removeAttribute("value");
}

// Takes a clip's lines, and plays it while they come. `words` is about how many it will have.
async function receive(clip, lines, words, worded) {
  let playing = false;
  const play = () => {
    if (!playing && !clip.silent) clip.play(0);
    playing ||= !clip.silent;
  };
  const begun = performance.now(), timer = setTimeout(play, WAIT_MS);
  try {
    for await (const line of lines) {
      for (const warning of [line.warning ?? [], line.warnings ?? []].flat()) clip.warn(sentence(worded(warning)));
      if (line.audio === undefined) continue;
      clip.add(line);
      if (!clip.silent && !clip.letter) results.show(clip);
      if (performance.now() - begun > WAIT_MS) play();
      showProgress(clip, words);
      if (clip.pieces.length < 8 || clip.pieces.length % 16 === 0) results.redraw();
    }
    play();
  } finally {
    clearTimeout(timer);
  }
}

async function make(clip, path, body, { words = 0, worded = String }) {
  if (making?.key === clip.key) return;
  making?.stopping.abort();
  await making?.ended;
  if (results.find(clip.key)) return results.find(clip.key).play(0);
  const stopping = new AbortController(), { promise: ended, resolve } = Promise.withResolvers();
  making = { key: clip.key, stopping, ended };
  say("Making the sound…");
  showProgress(clip);
  let keep = true;
  try {
    await receive(clip, timedLines(path, body, stopping.signal), words, worded);
    if (clip.silent) throw new Error(["There is nothing here that this voice can say.", ...clip.warnings].join(" "));
    say([`${clip.letter} has ${clip.seconds.toFixed(1)} seconds of sound.`, ...clip.warnings].join(" "));
  } catch (error) {
    if (!(keep = stopping.signal.aborted)) throw error;
    clip.key = null;
    clip.warn("It was stopped before the end.");
    say("Stopped.");
  } finally {
    if (clip.letter) {
      clip.complete();
      results.settle(clip, keep);
    }
    making = null;
    showProgress(null);
    resolve();
  }
}

async function speak(withoutGv) {
  await ready();
  const input = byId("text").value, length = [...input].length, limit = listing.max_characters;
  if (!input.trim()) throw new Error("Type something to say.");
  if (length > limit) {
    const [given, most] = [length, limit].map((count) => count.toLocaleString("en"));
    throw new Error(`The text has ${given} characters, and this server takes ${most} at a time.`);
  }
  byId("ssml").checked ||= SSML.test(input);
  const { fields, facts } = settings(withoutGv), ssml = byId("ssml").checked;
  const key = JSON.stringify({ ...fields, input, ssml, stream_format: "timed", cepstra: results.DIMENSIONS });
  const clip = new Clip({ key, text: input, facts: { ...facts, ssml: ssml ? "SSML" : "plain text" } });
  if (!ssml && TAG.test(input)) clip.warn("Its tags were not obeyed, since “The text is SSML” is not ticked.");
  await make(clip, "v1/audio/speech", key, { words: input.split(/\s+/).length });
}

async function score() {
  const [file] = byId("file").files;
  if (!file) throw new Error("Choose a score first.");
  const bytes = await file.arrayBuffer().catch(() => {
    byId("file").value = "";
    throw new Error(`${file.name} has changed or moved since it was chosen. Choose it again.`);
  });
  const kinds = Object.entries(listing.files), name = file.name.toLowerCase();
  const [kind] = kinds.find(([, suffixes]) => suffixes.some((suffix) => name.endsWith(suffix))) ?? kinds[0];
  const options = Object.fromEntries(["part", "verse", "encoding"].map((id) => [id, byId(id).value]));
  return { file, bytes, options: { kind, ...options } };
}

// Fills these lists from the score. A part goes by its number, since two may have one name.
async function list(...ids) {
  for (const id of ids) {
    fill(id, []);
    byId(id).parentElement.hidden = true;
  }
  if (!byId("file").files.length) return;
  const { bytes: body, options } = await score();
  const choices = await (await ask(`page/file?${new URLSearchParams(options)}`, { method: "POST", body })).json();
  for (const id of ids) {
    const values = (choices[id] ?? []).map((text, index) => [id === "part" ? index + 1 : text, text]);
    fill(id, [["", id === "part" ? "(the one with the words)" : "(each in its turn)"], ...values]);
    byId(id).parentElement.hidden = values.length < (id === "part" ? 1 : 2);
  }
}

async function sing() {
  await ready();
  const { file, bytes, options } = await score(), { fields: { pitch, ...fields }, facts } = settings(false);
  const given = Object.entries({ ...fields, ...options, transpose: pitch }).filter(([, value]) => value !== null);
  const path = `v1/audio/perform?${new URLSearchParams(given)}`;
  for (const id of ["part", "verse"]) facts[id] = options[id] && `${id} ${byId(id).selectedOptions[0].text}`;
  // By its content, since Firefox reads an edited file anew but keeps its old size and date.
  const hash = new Uint8Array(bytes).reduce((sum, byte) => Math.imul(sum ^ byte, 16777619), 0);
  const key = `${path} ${file.name} ${hash}`, detune = pitch - Math.round(pitch);
  await make(new Clip({ key, text: file.name, facts, detune }), path, bytes, { worded: aboutScore });
}

// Runs an action, and shows its error beside `field`, unless the error names its own.
async function attempt(field, action) {
  for (const id of FIELDS) [byId(`${id}-error`).textContent, byId(id).ariaInvalid] = ["", null];
  try {
    await action();
  } catch (error) {
    const id = error.field ?? field, place = byId(`${id}-error`);
    say("");
    place.textContent = sentence(id === "file" ? aboutScore(error.message) : error.message);
    byId(id).ariaInvalid = "true";
    place.scrollIntoView({ block: "nearest" });
  }
}

function on(id, type, field, action) {
  byId(id).addEventListener(type, (event) => {
    if (type === "submit") event.preventDefault();
    attempt(field, action);
  });
}

on("unlock", "submit", "token", async () => {
  await ready();
  byId("unlock").hidden = true;
  byId("text").focus();
});
on("order", "submit", "text", () => speak(false));
on("plain", "click", "text", () => speak(true));
on("voice", "change", "text", () => voiceShown(true));
on("perform", "submit", "file", sing);
on("file", "change", "file", () => list("part", "verse"));
on("encoding", "change", "file", () => list("part", "verse"));
on("part", "change", "file", () => list("verse"));
byId("stop").onclick = () => {
  making?.stopping.abort();
  results.silence();
  byId("speak").focus({ preventScroll: true });
};
byId("text").onkeydown = ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) byId("order").requestSubmit();
};

// The text is kept for this tab alone, so the computer's next user does not find it.
byId("text").value = sessionStorage.getItem("text") ?? byId("text").value;
addEventListener("pagehide", () => sessionStorage.setItem("text", byId("text").value));
attempt("text", () => ready().catch((error) => {
  if (error.field !== "token") throw error;
}));
