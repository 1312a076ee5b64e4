// Small makers of elements.

export const byId = (id) => document.getElementById(id);
export const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

// `choices` are pairs of a value and its text.
export function fill(id, choices, selected) {
  byId(id).replaceChildren(...choices.map(([value, text]) => new Option(text, value, false, value === selected)));
}

// A labelled slider. `set` moves it, and `moved` is called when the user has.
export function slider(parent, id, name, [min, max, step], shown, moved = () => {}) {
  const value = element("span", { className: "value", ariaHidden: "true" });
  const input = element("input", { id, type: "range", min, max, step });
  parent.appendChild(element("div")).append(value, element("label", { htmlFor: id, textContent: name }), input);
  input.set = (number) => {
    input.value = number;
    input.setAttribute("aria-valuetext", value.textContent = shown(input.valueAsNumber));
  };
  // A finger may have come only to scroll. So its change counts once it is lifted, and is undone
  // if it went further down the page than along the slider.
  let touch = null;
  const place = ({ changedTouches: [{ screenX, screenY }] }) => [screenX, screenY];
  function lift(event) {
    const [along, down] = place(event).map((at, axis) => Math.abs(at - touch.place[axis]));
    const before = touch.value;
    touch = null;
    if (event.type === "touchcancel" || down > Math.max(along, 10)) input.set(before);
    else if (input.value !== before) moved();
  }
  let before = null;
  input.addEventListener("pointerdown", () => { before = input.value; });
  input.addEventListener("touchstart", (event) => { touch = { place: place(event), value: before }; }, { passive: true });
  input.addEventListener("touchend", lift);
  input.addEventListener("touchcancel", lift);
  input.addEventListener("input", () => {
    input.set(input.value);
    if (!touch) moved();
  });
  return input;
}
