
// One worker runs one check. The auditor reads `job`, and calls `tell` with its progress and then its finding.
"use strict";

async function unpack(base64) {
  const text = atob(base64);
  const packed = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
  const unpacked = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(unpacked).arrayBuffer();
}

// Returns null if the file has changed or gone since it was picked.
self.readPicked = (file) => {
  try {
    return new Uint8Array(new FileReaderSync().readAsArrayBuffer(file));
  } catch {
    return null;
  }
};

self.tell = (json) => postMessage(JSON.parse(json));

self.onmessage = async ({ data }) => {
  self.job = data.job;
  try {
    const go = new Go();
    go.exit = (code) => {
      if (code !== 0) postMessage({ crash: `the checker ended with status ${code}` });
    };
    const { instance } = await WebAssembly.instantiate(await unpack(data.auditor), go.importObject);
    await go.run(instance);
  } catch (error) {
    postMessage({ crash: String(error) });
  }
};
