// The microphone's raw samples between two times of the audio clock.

const PROCESSING = {
  echoCancellation: "echo cancellation",
  noiseSuppression: "noise suppression",
  autoGainControl: "gain control",
  voiceIsolation: "voice isolation",
};
export const BEEP_SECONDS = 0.05;

const energy = (samples) => samples.reduce((sum, sample) => sum + sample * sample, 0);

export class Microphone {
  #blocks = null;

  static async open(deviceId, onPeak, onLost) {
    const audio = Object.fromEntries(Object.keys(PROCESSING).map((name) => [name, false]));
    if (deviceId) audio.deviceId = { exact: deviceId };
    const self = new Microphone();
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    [self.track] = stream.getAudioTracks();
    self.track.onended = onLost;
    // At the device's own rate, so that nothing is resampled, and with buffers that outlast a stall.
    const { sampleRate } = self.track.getSettings();
    self.context = new AudioContext({ sampleRate, latencyHint: "playback" });
    await self.context.audioWorklet.addModule("capture.js");
    const node = new AudioWorkletNode(self.context, "capture", { numberOfOutputs: 0 });
    node.port.onmessage = ({ data }) => {
      self.#blocks?.push(data);
      onPeak(Math.max(...data.channels.map((own) => Math.max(...own.map(Math.abs)))));
    };
    self.source = self.context.createMediaStreamSource(stream);
    self.source.connect(node);
    await self.context.resume();
    return self;
  }

  get rate() { return this.context.sampleRate; }

  get now() { return this.context.currentTime; }

  // The seconds from a sound's being played to its being among the samples, as far as is known.
  get delay() {
    return (this.context.outputLatency ?? 0) + (this.track.getSettings().latency ?? 0);
  }

  // The kinds of processing that the browser left on.
  get processing() {
    const settings = this.track.getSettings();
    return Object.keys(PROCESSING).filter((name) => settings[name]).map((name) => PROCESSING[name]);
  }

  beep() {
    // Above the pitch of any voice, so that an echo of it is not taken for a word.
    const tone = new OscillatorNode(this.context, { frequency: 1320 });
    const gain = new GainNode(this.context, { gain: 0 });
    gain.gain.setValueCurveAtTime([0, 0.1, 0.1, 0.1, 0], this.now, BEEP_SECONDS);
    tone.connect(gain).connect(this.context.destination);
    tone.start();
    tone.stop(this.now + BEEP_SECONDS);
  }

  start() { this.#blocks = []; }

  discard() { this.#blocks = null; }

  // Of two channels the louder is taken, since an interface often has its microphone on one.
  async stop(from, until) {
    const blocks = this.#blocks ?? [];
    // On a busy page the key can overtake the last samples.
    for (let tries = 0; tries < 50 && !(blocks.at(-1)?.frame >= until * this.rate); tries++) {
      await new Promise((done) => setTimeout(done, 20));
    }
    this.discard();
    const inside = blocks.filter(({ frame }) => frame >= from * this.rate && frame < until * this.rate);
    const channels = (inside[0]?.channels ?? [[]]).map((first, index) => {
      const samples = new Float32Array(inside.length * first.length);
      inside.forEach((block, at) => samples.set(block.channels[index] ?? [], at * first.length));
      return samples;
    });
    return channels.reduce((best, own) => (energy(own) > energy(best) ? own : best));
  }

  close() {
    this.track.stop();
    this.context.close();
  }
}
