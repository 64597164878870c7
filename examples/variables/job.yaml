# yaml-language-server: $schema=../../job.schema.json
input:
  from: documents.txt
  fdt: documents.fdt
  framing: lines
  record_length: 110

plugins: [variables.mjs]

stages:
  - variables: { key: AA, text: AB }

outputs:
  - to: out/variables.jsonl
