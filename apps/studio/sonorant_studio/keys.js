// The keyboard's shortcuts.

const CONTROLS = "button, input, select";
const ACTIONS = { p: "play", k: "keep", arrowleft: "back", arrowright: "next" };

// On a keyboard with another alphabet, a letter counts by its place.
const nameOf = ({ key, code }) => (/^[a-z]+$/i.test(key) ? key : code.replace("Key", "")).toLowerCase();

// `page` has the functions that the keys call, and `active`, `busy` and `shortcuts` to ask.
export function listenToKeys(recordButton, page) {
  let keyIsDown = false;
  // A control that has the focus only because it was clicked.
  let clicked = null;

  document.addEventListener("pointerdown", ({ target }) => {
    clicked = target.closest("label")?.control ?? target.closest(CONTROLS);
  });
  document.addEventListener("focusin", ({ target }) => { if (target !== clicked) clicked = null; });

  function isRecordKey({ key, target }) {
    if (target === recordButton) return key === " " || key === "Enter";
    // On a control that was reached by keyboard, Space does what it usually does.
    const free = !target.closest(CONTROLS) || target === clicked || page.busy();
    return key === " " && free && page.shortcuts();
  }

  document.addEventListener("keydown", (event) => {
    if (!page.active() || event.ctrlKey || event.altKey || event.metaKey) return;
    if (isRecordKey(event)) {
      event.preventDefault();
      if (event.repeat) return;
      if (event.target === clicked) recordButton.focus({ preventScroll: true });
      keyIsDown = true;
      page.press(event);
    } else if (event.key === "Escape") {
      page.cancel();
    } else if (page.shortcuts() && !event.repeat && !event.target.closest("select")) {
      if (Object.hasOwn(ACTIONS, nameOf(event))) page.use(ACTIONS[nameOf(event)]);
    }
  });

  document.addEventListener("keyup", (event) => {
    // The Enter that gave consent comes up on the record button, and must not start a take.
    if (!keyIsDown || (event.key !== " " && event.key !== "Enter")) return;
    keyIsDown = false;
    event.preventDefault();
    page.release(event);
  });
}
