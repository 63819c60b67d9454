// Runs in a worker. The first message brings the runtime's files, and each later one is a request.

const TYPES = { mjs: "text/javascript", wasm: "application/wasm" };

async function start(files) {
  const address = (name) => `data:${TYPES[name.split(".").pop()] ?? ""};base64,${files[name]}`;
  // Pyodide asks for its files by name. They are all here, so nothing goes to the network.
  const fetchData = fetch;
  self.fetch = (url) => {
    const name = String(url).split("/").pop();
    return name in files ? fetchData(address(name)) : Promise.reject(new Error("no network here"));
  };
  const { loadPyodide } = await import(address("pyodide.mjs"));
  const { default: createPyodideModule } = await import(address("pyodide.asm.mjs"));
  const pyodide = await loadPyodide({ indexURL: "runtime:/", createPyodideModule });
  pyodide.unpackArchive(await (await fetch("obbp.zip")).arrayBuffer(), "zip");
  return pyodide.pyimport("bridge").answer;
}

self.onmessage = ({ data: files }) => {
  const started = start(files);
  self.onmessage = async ({ data: request }) => {
    try {
      self.postMessage({ answer: (await started)(request) });
    } catch (error) {
      self.postMessage({ failure: String(error) });
    }
  };
};
