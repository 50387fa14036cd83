// Runs a current MiniZinc on each job in a JSON list from standard input, and prints the list of results.
//
// The npm package `minizinc` has it as WebAssembly, in a script for a browser's worker. This plays the page
// that such a worker talks to. The one argument is the package's directory.
const fs = require("fs");
const path = require("path");

// Optimising the 18 MB of code takes three times as long as a small model does without.
require("v8").setFlagsFromString("--liftoff-only");

const dist = path.join(process.argv[2], "dist");
const source = fs.readFileSync(path.join(dist, "minizinc-worker.js"), "utf8");
const startWorker = new Function("addEventListener", "postMessage", "require", "__dirname", source);

// A job is {args, files}. Each gets a new worker, so that a crash spoils no other.
function run(job) {
  return new Promise((resolve) => {
    let send;
    const waiting = [job];
    function receive({ type, code, stdout, stderr, message }) {
      if (type === "ready" && waiting.length) send({ data: waiting.pop() });
      if (type === "exit") resolve([code, stdout ?? "", stderr ?? message ?? ""]);
    }
    startWorker((_, listener) => (send = listener), receive, require, dist);
    send({ data: { wasmURL: path.join(dist, "minizinc.wasm"), dataURL: path.join(dist, "minizinc.data") } });
  });
}

(async () => {
  const results = [];
  for (const job of JSON.parse(fs.readFileSync(0, "utf8"))) results.push(await run(job));
  console.log(JSON.stringify(results));
})();
