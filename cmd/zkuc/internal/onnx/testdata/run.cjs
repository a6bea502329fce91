// Runs each job of jobs.json in ONNX Runtime, and writes their outputs to results.json.
// Usage: node run.cjs NODE_MODULES
const fs = require("fs");
const path = require("path");
const ort = require(path.join(process.argv[2], "onnxruntime-web"));

ort.env.wasm.numThreads = 1;

async function run(job) {
  const session = await ort.InferenceSession.create(fs.readFileSync(job.File));
  const feeds = {};
  for (const { name, type } of session.inputMetadata) {
    const rows = name === "text" ? job.Text : job.Numbers.map((row) => row.map(Number));
    feeds[name] = new ort.Tensor(type, rows.flat(), [rows.length, rows[0].length]);
  }
  const outputs = Object.entries(await session.run(feeds));
  return Object.fromEntries(outputs.map(([name, tensor]) => [name, Array.from(tensor.data)]));
}

async function main() {
  const results = [];
  for (const job of JSON.parse(fs.readFileSync("jobs.json"))) {
    results.push(await run(job));
  }
  fs.writeFileSync("results.json", JSON.stringify(results));
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
