// Compiles Verifier.sol in the working folder, and runs each line of calls.hex in an EVM.
// Prints {accepted, gas} for each, as a JSON list.
const fs = require("fs");
const solc = require("solc");
const { createEVM } = require("@ethereumjs/evm");
const { hexToBytes } = require("@ethereumjs/util");

async function main() {
  const output = JSON.parse(solc.compile(JSON.stringify({
    language: "Solidity",
    sources: { "Verifier.sol": { content: fs.readFileSync("Verifier.sol", "utf8") } },
    settings: { optimizer: { enabled: true }, evmVersion: "cancun", outputSelection: { "*": { "*": ["evm.bytecode.object"] } } },
  })));
  const errors = (output.errors || []).filter((e) => e.severity === "error");
  if (errors.length > 0) throw new Error(errors.map((e) => e.formattedMessage).join("\n"));
  const code = Object.values(output.contracts["Verifier.sol"])[0].evm.bytecode.object;
  const evm = await createEVM();
  const gasLimit = 30000000n;
  const { createdAddress } = await evm.runCall({ data: hexToBytes("0x" + code), gasLimit });
  const results = [];
  for (const line of fs.readFileSync("calls.hex", "utf8").trim().split("\n")) {
    const { execResult: r } = await evm.runCall({ to: createdAddress, data: hexToBytes(line), gasLimit });
    // Groth16's function returns nothing, and PLONK's a boolean.
    const accepted = !r.exceptionError && (r.returnValue.length === 0 || r.returnValue[31] === 1);
    results.push({ accepted, gas: Number(r.executionGasUsed) });
  }
  console.log(JSON.stringify(results));
}

main().catch((e) => { console.error(e); process.exit(1); });
