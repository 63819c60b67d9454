// Runs in a worker. The first message brings the runtime's files, and each later one is a request.

function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

async function start(files) {
  // Pyodide asks for its files by name. They are all here, so nothing goes to the network.
  // Each answer is made from the bytes, because Firefox is very slow to fetch a long data: URL.
  self.fetch = async (url) => {
    const name = String(url).split("/").pop();
    if (!(name in files)) throw new Error("no network here");
    const headers = name.endsWith(".wasm") ? { "Content-Type": "application/wasm" } : {};
    return new Response(bytesOf(files[name]), { headers });
  };
  const load = (name) => import(`data:text/javascript;base64,${files[name]}`);
  const { loadPyodide } = await load("pyodide.mjs");
  const { default: createPyodideModule } = await load("pyodide.asm.mjs");
  const pyodide = await loadPyodide({ indexURL: "runtime:/", createPyodideModule });
  pyodide.unpackArchive(bytesOf(files["obbp.zip"]).buffer, "zip");
  return pyodide.pyimport("playground.bridge").answer;
}

self.onmessage = ({ data: files }) => {
  const started = start(files);
  const show = (printed) => self.postMessage({ printed });
  self.onmessage = async ({ data: request }) => {
    try {
      self.postMessage({ answer: (await started)(request, show) });
    } catch (error) {
      self.postMessage({ failure: String(error) });
    }
  };
};
