// Compiles Verifier.sol in the working folder, deploys it under the EVM's size limit, and runs each
// line of calls.hex. Prints {bytes, functions, calls: [{accepted, gas, output}], compressed} as JSON.
// For Groth16, compressed has the first two calls again, through compressProof and verifyCompressedProof.
const fs = require("fs");
const solc = require("solc");
const { createEVM } = require("@ethereumjs/evm");
const { bytesToHex, hexToBytes } = require("@ethereumjs/util");

const gasLimit = 1n << 24n; // the most for one transaction (EIP-7825)

function compile() {
  const output = JSON.parse(solc.compile(JSON.stringify({
    language: "Solidity",
    sources: { "Verifier.sol": { content: fs.readFileSync("Verifier.sol", "utf8") } },
    settings: {
      optimizer: { enabled: true },
      evmVersion: "cancun",
      outputSelection: { "*": { "*": ["evm.bytecode.object", "evm.methodIdentifiers"] } },
    },
  })));
  const errors = (output.errors || []).filter((e) => e.severity === "error");
  if (errors.length > 0) throw new Error(errors.map((e) => e.formattedMessage).join("\n"));
  return Object.values(output.contracts["Verifier.sol"])[0].evm;
}

async function main() {
  const { bytecode, methodIdentifiers } = compile();
  const evm = await createEVM({ allowUnlimitedContractSize: false });
  const { createdAddress, execResult: deployed } = await evm.runCall({ data: hexToBytes("0x" + bytecode.object), gasLimit });
  if (deployed.exceptionError) throw new Error("cannot deploy: " + deployed.exceptionError.error);

  async function run(data) {
    const { execResult: r } = await evm.runCall({ to: createdAddress, data: hexToBytes("0x" + data), gasLimit });
    // Groth16's function returns nothing, and PLONK's a boolean.
    const accepted = !r.exceptionError && (r.returnValue.length === 0 || r.returnValue[31] === 1);
    return { accepted, gas: Number(r.executionGasUsed), output: bytesToHex(r.returnValue).slice(2) };
  }

  const functions = Object.keys(methodIdentifiers).sort();
  const signature = (name) => functions.find((f) => f.startsWith(name + "("));
  async function runCompressed(data) {
    const proofEnd = 8 + 64 * (signature("compressProof").includes(",") ? 12 : 8);
    const { output } = await run(methodIdentifiers[signature("compressProof")] + data.slice(8, proofEnd));
    return run(methodIdentifiers[signature("verifyCompressedProof")] + output + data.slice(proofEnd));
  }

  const lines = fs.readFileSync("calls.hex", "utf8").trim().split("\n");
  const report = { bytes: deployed.returnValue.length, functions, calls: [], compressed: [] };
  for (const line of lines) report.calls.push(await run(line));
  if (signature("compressProof")) {
    for (const line of lines.slice(0, 2)) report.compressed.push(await runCompressed(line));
  }
  console.log(JSON.stringify(report));
}

main().catch((e) => { console.error(e); process.exit(1); });
