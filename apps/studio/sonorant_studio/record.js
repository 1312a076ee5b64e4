// Makes takes, and moves among the sentences.

import { chosenDevice, listDevices } from "./devices.js";
import { listenToKeys } from "./keys.js";
import { BEEP_SECONDS, Microphone } from "./microphone.js";
import { outbox } from "./outbox.js";
import { ask } from "./server.js";
import { $, promptInWords, show, view } from "./view.js";

// A take starts this long after the key is let go, and ends this long before it is pressed.
const AFTER_KEY = 0.15;
const BEFORE_KEY = 0.1;
const SIGNALS = {
  ready: "Ready", waiting: "Wait…", recording: "● Speak now", checking: "Checking…", playing: "Playing",
};
const MICROPHONE_ERRORS = {
  NotAllowedError: "The browser may not use the microphone. Allow it for this page, and try again.",
  NotFoundError: "No microphone was found.",
  OverconstrainedError: "The chosen microphone is not connected. Connect it, or choose another.",
  NotReadableError: "The microphone could not be opened. Another program may be using it.",
};

const sleep = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));
const player = new Audio();

let microphone = null;
let opening = null;
let phase = "ready";
// It grows with each action, so that one which was waiting can see that it has been overtaken.
let turn = 0;
let takeStart = 0;
let loudest = 0;
// Whether the press that is under way has stopped a take, so that its release starts none.
let pressStopped = false;

const capturing = () => phase === "waiting" || phase === "recording";

// Nothing that a screen reader follows may change while the microphone is in use: not a live
// region, and not the name or state of a button. So only the lamp, which is hidden from it, does.
function enter(next) {
  phase = document.body.dataset.phase = next;
  $("signal").textContent = SIGNALS[next];
}

function announce(...parts) {
  if (!capturing()) $("announcer").replaceChildren(...parts);
}

// Runs an action after ending any playback, and shows its error. `current()` tells the action
// whether it is still the latest.
async function act(action) {
  const own = ++turn;
  player.pause();
  if (phase === "playing") enter("ready");
  $("error").textContent = "";
  try {
    await action(() => own === turn);
  } catch (error) {
    if (own !== turn) return;
    enter("ready");
    $("error").textContent = MICROPHONE_ERRORS[error.name] ?? (error.message || error.name);
  }
}

async function goTo(key, said = "") {
  enter("checking");
  show(await ask(`prompts/${key}`), said || undefined);
  enter("ready");
  announce(said && `${said} `, ...promptInWords(), said ? "" : ` ${$("outcome").textContent}`);
}

async function play(current) {
  enter("playing");
  const audio = await ask(`prompts/${view.prompt.key}/audio`, null, "blob");
  if (!current()) return;
  URL.revokeObjectURL(player.src);
  player.src = URL.createObjectURL(audio);
  await new Promise((done) => {
    // A take is safe on disk even if there is nothing to play it on.
    player.onended = player.onerror = done;
    player.play().catch(done);
  });
  if (current()) enter("ready");
}

function dropMicrophone() {
  microphone?.close();
  microphone = null;
}

function lost() {
  dropMicrophone();
  if (phase !== "checking") act(() => { throw new Error("The microphone was disconnected."); });
}

async function openMicrophone() {
  microphone = await Microphone.open(await chosenDevice(), (peak) => {
    loudest = Math.max(loudest, peak);
  }, lost);
  const left = microphone.processing;
  $("processing").textContent = left.length
    ? `The browser did not turn off its ${left.join(" and ")}, which harms a voice. Try another browser.`
    : "";
  await listDevices(false);
}

async function start(current) {
  enter("waiting");
  $("announcer").replaceChildren();
  if (!microphone) {
    await (opening ??= openMicrophone().finally(() => { opening = null; }));
    // A device fades in, and its first samples are not to be trusted.
    await sleep(0.3);
  }
  if (!current()) return;
  const beep = $("beep").checked;
  microphone.start();
  if (beep) microphone.beep();
  const wait = AFTER_KEY + microphone.delay + (beep ? BEEP_SECONDS : 0);
  takeStart = microphone.now + wait;
  await sleep(wait);
  if (!current()) return;
  enter("recording");
  await sleep(view.max_seconds - 1);
  if (current()) stop(performance.now());
}

// Sends the outbox, oldest first. Returns the answer to the shown sentence's take, if it had one.
async function flush() {
  let answer = null, fault = null;
  const held = [], failed = new Set();
  for (const take of outbox.takes) {
    // A later take must not be replaced by an earlier one that is sent after it.
    if (failed.has(take.key) || (fault && !fault.refused)) continue;
    try {
      const result = await ask(`prompts/${take.key}/take?rate=${take.rate}`, take.samples);
      await outbox.remove(take);
      if (take.key === view.prompt.key) answer = result;
      else if (result.outcome !== "kept") held.push(take.number);
    } catch (error) {
      fault = error;
      failed.add(take.key);
    }
  }
  if (held.length) $("error").textContent = `Sentence ${held.join(", ")} had a fault, and is not in the corpus.`;
  if (!fault) return answer;
  show(answer ?? view);
  throw new Error(`${fault.message} ${$("unsaved").textContent}`);
}

async function send(current) {
  enter("checking");
  const result = await flush();
  if (!result) return goTo(view.prompt.key);
  const saved = result.checked ? "Saved." : "Saved. Its words cannot be checked yet.";
  show(result, { kept: saved, silent: result.message }[result.outcome]);
  enter("ready");
  const processing = $("processing").textContent;
  if (result.outcome !== "kept") {
    const warnings = result.outcome === "held" ? Object.values(view.prompt.warnings) : [];
    announce([...warnings, $("outcome").textContent, processing].join(" "));
    return;
  }
  if ($("replay").checked) await play(current);
  if (current()) await moveOn(`${saved} ${processing}`.trim());
}

async function moveOn(said) {
  if ($("advance").checked && view.prompt.next_open) {
    await goTo(view.prompt.next_open, said.replace("Saved.", `Sentence ${view.prompt.number} is saved.`));
  } else {
    announce(said, view.finished ? " There are no more sentences to read." : "");
  }
}

// `pressed` is when the key went down, which is earlier than now if the page was busy.
function stop(pressed) {
  const until = microphone.now - (performance.now() - pressed) / 1000 - BEFORE_KEY;
  act(async (current) => {
    enter("checking");
    const { rate } = microphone, { corpus, prompt: { key, number } } = view;
    const samples = await microphone.stop(takeStart, until);
    $("outcome").textContent = "";
    await outbox.add({ time: Date.now(), corpus, key, number, rate, samples });
    await send(current);
  });
}

function cancel() {
  if (phase === "checking") return;
  act(() => {
    const dropped = capturing();
    microphone?.discard();
    enter("ready");
    if (dropped) announce($("outcome").textContent = "The take was dropped.");
  });
}

// A take stops when the key or button goes down, and starts when it comes up, so that neither
// sound is in it.
function press(event) {
  pressStopped = phase === "recording";
  if (pressStopped) stop(event.timeStamp);
}

function release(event) {
  const stopped = pressStopped;
  pressStopped = false;
  if (stopped) return;
  // A screen reader clicks with no press before.
  if (phase === "recording") stop(event.timeStamp);
  else if (phase === "ready" || phase === "playing") act(start);
}

const actions = {
  play,
  resend: send,
  async discard() {
    if (!confirm("Discard what is not saved? It cannot be brought back.")) return;
    for (const take of outbox.takes) await outbox.remove(take);
    show(view);
    $("record").focus();
  },
  list: () => listDevices(true).then(() => $("device").focus()),
  async keep() {
    enter("checking");
    show(await ask(`prompts/${view.prompt.key}/keep`, { take: view.prompt.held }), "Saved.");
    enter("ready");
    return moveOn("Saved.");
  },
  back: () => goTo(view.prompt.back),
  async next() {
    const { key, kept, next, number } = view.prompt, skips = !kept && !outbox.has(key);
    enter("checking");
    if (skips) await ask(`prompts/${key}/skip`, {});
    await goTo(next, skips ? `Sentence ${number} is skipped.` : "");
  },
};

function use(id) {
  if ($(id).ariaDisabled !== "true" && (phase === "ready" || phase === "playing")) act(actions[id]);
}

for (const id of Object.keys(actions)) $(id).onclick = () => use(id);
$("record").onpointerdown = (event) => event.button === 0 && press(event);
$("record").onpointerleave = ({ pointerType }) => { pressStopped &&= pointerType === "touch"; };
$("record").onclick = release;
$("device").onchange = () => {
  cancel();
  dropMicrophone();
};

listenToKeys($("record"), {
  active: () => view?.consent && view.prompt,
  busy: () => capturing() || pressStopped,
  shortcuts: () => $("shortcuts").checked,
  press, release, cancel, use,
});

$("consent").onsubmit = (event) => {
  event.preventDefault();
  act(async () => {
    show(await ask("consent", { name: $("name").value, agreed: $("agreed").checked }));
    $("record").focus();
  });
};

for (const box of $("studio").querySelectorAll("[type=checkbox]")) {
  box.checked = localStorage.getItem(box.id) !== "false";
  box.onchange = () => localStorage.setItem(box.id, box.checked);
}

window.onbeforeunload = (event) => {
  if (outbox.takes.length) event.preventDefault();
};

setInterval(() => {
  $("level").value = Math.max(20 * Math.log10(loudest), -60);
  loudest = 0;
}, 100);

act(async () => {
  const first = await ask("current");
  await outbox.load(first.corpus);
  show(first);
  enter("ready");
  $(view.consent ? "record" : "name").focus();
  await listDevices(false);
});
