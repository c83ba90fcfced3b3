#!/usr/bin/env -S node --no-warnings --no-turbo-fast-api-calls
// wasi.mjs PROGRAM.wasm ARGUMENT...: runs a WASI program, with the file system and the environment.
// With its fast calls into WASI, node 20 can crash in a program that has run for long.
import { readFileSync } from "node:fs";
import { argv, env, exit } from "node:process";
import { WASI } from "node:wasi";

const args = argv.slice(2);
const wasi = new WASI({ version: "preview1", args, env, preopens: { "/": "/" }, returnOnExit: true });
const imports = { wasi_snapshot_preview1: wasi.wasiImport };
const { instance } = await WebAssembly.instantiate(readFileSync(args[0]), imports);
exit(wasi.start(instance));
