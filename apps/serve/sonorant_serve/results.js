// The last two clips side by side, and their pictures over one window of time.

import { draw } from "./figure.js";
import { byId, element, fill, slider } from "./widgets.js";

const KEPT = 2, LOOKS = [["A", "#c2350a"], ["B", "#1463b8"]];
// Seconds. Over a longer window than the usual one, a spectrogram is a smear.
const USUAL_SPAN = 12, LEAST_SPAN = 0.25, LONGEST_SPAN = 96;
export const DIMENSIONS = 13;

// Newest first. A third waits unseen until the newest has come whole.
let clips = [], from = 0, zoom = 1, due = false;
const shown = () => clips.slice(0, KEPT).sort((a, b) => a.letter.localeCompare(b.letter));
const longest = () => Math.max(0, ...shown().map((clip) => clip.seconds));
const span = () => Math.min(longest(), Math.min(longest(), USUAL_SPAN) * zoom);

const position = slider(byId("window"), "from", "From", [0, 0, 0.01], (x) => `${x.toFixed(2)} s`, () => {
  from = position.valueAsNumber;
  redraw();
});
fill("dimension", Array.from({ length: DIMENSIONS }, (_, d) => [d, `c${d}`]), 6);

function titleOf(clip, other) {
  const differing = Object.entries(other ? clip.facts : {}).flatMap(([name, fact]) =>
    [fact].flat().filter((item) => item && ![other.facts[name]].flat().includes(item)).slice(0, 3));
  if (other && other.text !== clip.text) differing.push("another text");
  return `${clip.letter}: ${[...new Set([clip.facts.voice, ...differing])].join(" · ")}`;
}

function wordList(clip, to) {
  const label = `Words of ${clip.letter}. Choose one to hear from there.`;
  const list = element("ol", { className: "words", ariaLabel: label });
  list.style.setProperty("--colour", clip.colour);
  clip.buttons = clip.words.filter((word) => word.end > from && word.start < to).map((word) => {
    const { start, end, text } = word, textContent = `${text} ${start.toFixed(2)}`;
    const ariaLabel = `${textContent} to ${end.toFixed(2)} seconds`, onclick = () => clip.play(start);
    const button = element("button", { className: "quiet", textContent, ariaLabel, onclick });
    list.appendChild(element("li")).append(button);
    return [word, button];
  });
  return list;
}

function paint() {
  due = false;
  byId("figures").hidden = !(byId("hint").hidden = clips.length > 0);
  if (!clips.length) return;
  from = Math.max(0, Math.min(from, longest() - span()));
  position.max = (longest() - span()).toFixed(2);
  position.set(from);
  byId("window").hidden = span() >= longest();
  byId("closer").ariaDisabled = String(span() <= LEAST_SPAN);
  byId("wider").ariaDisabled = String(span() >= Math.min(longest(), LONGEST_SPAN));
  byId("plot").ariaLabel = draw(byId("plot"), shown(), from, from + span(), +byId("dimension").value);
  byId("words").replaceChildren(...shown().map((clip) => wordList(clip, from + span())));
}

// Many changes in a row are drawn once.
export function redraw() {
  if (!due) requestAnimationFrame(paint);
  due = true;
}

function arrange() {
  for (const clip of clips.slice(KEPT)) clip.section.remove();
  for (const clip of shown()) {
    clip.heading.textContent = clip.audio.ariaLabel = titleOf(clip, shown().find((other) => other !== clip));
    clip.saving.ariaLabel = `Save ${clip.letter}`;
    clip.section.style.setProperty("--colour", clip.colour);
    if (!clip.section.isConnected) byId("clips")[clip.letter === LOOKS[0][0] ? "prepend" : "append"](clip.section);
  }
  paint();
}

export function silence(but) {
  for (const clip of clips) if (clip !== but) clip.audio.pause();
}

function follow(clip) {
  const now = clip.audio.currentTime;
  for (const [{ start, end }, button] of clip.buttons ?? []) button.classList.toggle("now", start <= now && now < end);
  // Not under the hands of someone who is in the list of words.
  if (clip.audio.paused || byId("words").contains(document.activeElement)) return;
  if (now > from + span() + 0.01 || now < from - 0.01) {
    from = now;
    redraw();
  }
}

// Shows a new clip in the place of the older one.
export function show(clip) {
  [clip.letter, clip.colour] = LOOKS.find(([letter]) => letter !== clips[0]?.letter);
  clip.audio.addEventListener("play", () => silence(clip));
  clip.audio.addEventListener("timeupdate", () => follow(clip));
  clips.unshift(clip);
  [from, zoom] = [0, 1];
  silence();
  arrange();
  clip.section.scrollIntoView({ block: "nearest" });
}

// Keeps the newest clip, or with `keep` false takes it back and restores the one that it replaced.
export function settle(clip, keep) {
  const dropped = keep ? clips.slice(KEPT) : [clip];
  clips = clips.filter((other) => !dropped.includes(other));
  for (const old of dropped) old.remove();
  arrange();
}

export const find = (key) => shown().find((clip) => clip.key === key);

for (const [id, factor] of [["closer", 0.5], ["wider", 2]]) {
  byId(id).onclick = () => {
    if (byId(id).ariaDisabled === "true") return;
    zoom *= factor;
    paint();
  };
}
byId("dimension").onchange = paint;
let width = 0;
new ResizeObserver(() => {
  if (width !== (width = byId("results").clientWidth)) redraw();
}).observe(byId("results"));
