// Runs on the audio thread, and hands every block of raw samples to the page.
registerProcessor("capture", class extends AudioWorkletProcessor {
  process([channels]) {
    if (channels.length) {
      this.port.postMessage({ frame: currentFrame, channels: channels.map((own) => own.slice()) });
    }
    return true;
  }
});
