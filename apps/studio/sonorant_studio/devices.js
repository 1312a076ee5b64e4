// The list of microphones, and the one that was chosen, which outlasts a reload.

const select = document.getElementById("device"), button = document.getElementById("list");
const remembered = () => JSON.parse(localStorage.getItem("device"));

// A browser names its microphones only once it may use one. With `ask`, that is asked for.
export async function listDevices(ask) {
  const named = async () => (await navigator.mediaDevices.enumerateDevices())
    .filter((device) => device.kind === "audioinput" && device.label);
  let devices = await named();
  if (ask && !devices.length) {
    const stream = await navigator.mediaDevices.getUserMedia({ audio: true });
    devices = await named();
    for (const track of stream.getTracks()) track.stop();
  }
  // A device's id may change between visits, and its name does not.
  const wanted = remembered(), like = (key) => devices.find((device) => device[key] === wanted[key]);
  const chosen = wanted && (like("deviceId") ?? like("label") ?? wanted);
  const shown = chosen && chosen === wanted ? [...devices, wanted] : devices;
  select.replaceChildren(select.options[0], ...shown.map(({ label, deviceId }) => new Option(label, deviceId)));
  select.value = chosen?.deviceId ?? "";
  button.toggleAttribute("hidden", devices.length > 0);
}

// Returns the id of the chosen microphone, which is empty for the default one.
export async function chosenDevice() {
  if (remembered()) await listDevices(true);
  return select.value;
}

select.addEventListener("change", () => {
  const [{ value: deviceId, text: label }] = select.selectedOptions;
  localStorage.setItem("device", JSON.stringify(deviceId ? { deviceId, label } : null));
});
